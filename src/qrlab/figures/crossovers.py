"""Crossovers of the four-level optimum: the branches, the critical ε, and the phase diagram."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qrlab.figures.labels import horizon_label, symbol
from qrlab.figures.layout import box_of, grid, letter_panels, place
from qrlab.figures.notes import note, note_empty, note_status
from qrlab.figures.parts import (
    GREY,
    Tables,
    groups,
    plot_against_horizon,
    series_colour,
    square_array,
)
from qrlab.figures.scales import horizon_axis

# A shorter jump, between two points of an all but flat ridge, cannot be seen in the colours.
_SHORTEST_JUMP = 0.05


def draw_branches(axes: Axes, table: pd.DataFrame, column: str) -> None:
    """Each peak through a crossover: solid where it is the highest, and dotted where not."""
    for index, rows in enumerate(groups(table, "crossover", "side")):
        crossover = rows["crossover"].iloc[0]
        before = rows[rows["eps"] <= crossover]
        after = rows[rows["eps"] >= crossover]
        best, rival = (before, after) if rows["side"].iloc[0] == "below" else (after, before)
        x_at_tie = before["x"].iloc[-1]
        colour = series_colour(index)
        axes.plot(best["eps"], best[column], color=colour, label=f"peak near $x$ = {x_at_tie:.1f}")
        axes.plot(rival["eps"], rival[column], ":", color=colour)


def branches(tables: Tables) -> Figure:
    figure, panels = grid(4, 2, 1.8)
    value, first, second, critical = panels
    table = tables["branches"]
    found = tables["critical"]
    searched = tables["searched"]
    for axes, column, label, title in (
        (value, "expected_return", "$J$", "the peaks’ heights"),
        (first, "x", symbol("x"), "their first control"),
        (second, "x_prime", symbol("x_prime"), "their second control"),
    ):
        draw_branches(axes, table, column)
        for crossover in table["crossover"].unique():
            axes.axvline(crossover, color=GREY, linewidth=0.6)
        axes.set(xlabel=symbol("eps"), ylabel=label, title=title)
        if table.empty:
            note_empty(axes, "no crossover found")
    if len(table):
        value.set_title(f"{value.get_title()}, {horizon_label(table['horizon'].iloc[0])}")
        value.legend(loc="lower left", handlelength=1.2, borderaxespad=0.2)
    points = found[found["side"] == "below"]
    plot_against_horizon(critical, points, "eps", color="black", marker="o", linestyle="none")
    critical.set(title="every crossover found", ylabel=r"$\varepsilon^{\ast}$")
    critical.set_ylim(searched["low"].iloc[0], searched["high"].iloc[0])
    horizon_axis(critical, searched["horizon"])
    note(
        figure,
        "(a)–(c) are search results. Solid: the higher peak. Dotted: the lower.\n"
        "(d) A filled marker’s tie is certified to be the global maximum; a hollow one’s is not.",
    )
    return letter_panels(figure, panels)


def _visible_jumps(jumps: pd.DataFrame) -> pd.DataFrame:
    """A row for each jump that is long enough. The table has one for each side of a jump."""
    below = jumps[jumps["side"] == "below"]
    above = jumps[jumps["side"] == "above"]
    steps = above[["x", "x_prime"]].to_numpy(float) - below[["x", "x_prime"]].to_numpy(float)
    return below[np.hypot(steps[:, 0], steps[:, 1]) >= _SHORTEST_JUMP]


def phase_diagram(tables: Tables) -> Figure:
    """The best controls and J* over the plane of ε and ε′."""
    optima = tables["optima"]
    jumps = _visible_jumps(tables["jumps"])
    figure, panels = grid(3, 3, gap=0.4, title=0.72)
    eps = square_array(optima["eps"])
    eps_prime = square_array(optima["eps_prime"])
    titles = {
        "x": symbol("x", optimal=True),
        "x_prime": symbol("x_prime", optimal=True),
        "expected_return": r"$J^{\ast}$",
    }
    bars = []
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        mesh = axes.pcolormesh(eps, eps_prime, square_array(optima[column]), rasterized=True)
        left, top, width, _ = box_of(axes)
        bar = place(figure, left, top - 0.4, width, 0.1)
        bars.append(bar)
        figure.colorbar(mesh, cax=bar, orientation="horizontal", ticks=MaxNLocator(4))
        bar.set_title(title)
        axes.plot(jumps["eps"], jumps["eps_prime"], "o", c="white", ms=2.2, mec="black", mew=0.3)
        axes.set_xlabel(symbol("eps"))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panels[0].set_ylabel(symbol("eps_prime"))
    more = f"White dots: the best policy jumps by {_SHORTEST_JUMP} or more."
    note_status(figure, ["search"], more=f"{horizon_label(optima['horizon'].iloc[0])}. {more}")
    return letter_panels(figure, bars)
