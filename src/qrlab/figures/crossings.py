"""Crossovers of the four-level optimum: the branches, the critical ε, and the phase diagram."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qrlab.figures.layout import box_of, grid, letter_panels, place
from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    against_horizon,
    groups,
    horizon_axis,
    horizon_name,
    note,
    note_empty,
    note_status,
    symbol,
)

# A shorter jump, between two points of an all but flat ridge, cannot be seen in the colours.
_SHORTEST_JUMP = 0.05


def draw_branches(axes: Axes, table: pd.DataFrame, column: str) -> None:
    """Each peak through a crossover: solid where it is the highest, and dotted where not."""
    for index, rows in enumerate(groups(table, "crossover", "side")):
        at, below = rows["crossover"].iloc[0], rows["side"].iloc[0] == "below"
        before, after = rows[rows["eps"] <= at], rows[rows["eps"] >= at]
        best, rival = (before, after) if below else (after, before)
        colour, start = COLOURS[index % len(COLOURS)], best["x"].iloc[-1 if below else 0]
        axes.plot(best["eps"], best[column], color=colour, label=f"peak near $x$ = {start:.1f}")
        axes.plot(rival["eps"], rival[column], ":", color=colour)


def branches(tables: Tables) -> Figure:
    figure, each = grid(4, 2, 1.8)
    value, first, second, critical = each
    table, found, searched = tables["branches"], tables["critical"], tables["searched"]
    for axes, column, label, title in (
        (value, "expected_return", "$J$", "the peaks’ heights"),
        (first, "x", symbol("x"), "their first control"),
        (second, "x_prime", symbol("x_prime"), "their second control"),
    ):
        draw_branches(axes, table, column)
        for at in table["crossover"].unique():
            axes.axvline(at, color=GREY, linewidth=0.6)
        axes.set(xlabel=symbol("eps"), ylabel=label, title=title)
        if table.empty:
            note_empty(axes, "no crossover found")
    if len(table):
        value.set_title(f"{value.get_title()}, {horizon_name(table['horizon'].iloc[0])}")
        value.legend(loc="lower left", handlelength=1.2, borderaxespad=0.2)
    points = found[found["side"] == "below"]
    against_horizon(critical, points, "eps", color="black", marker="o", linestyle="none")
    critical.set(title="every crossover found", ylabel=r"$\varepsilon^{\ast}$")
    critical.set_ylim(searched["low"].iloc[0], searched["high"].iloc[0])
    horizon_axis(critical, searched["horizon"])
    note(
        figure,
        "(a)–(c) are search results. Solid: the higher peak. Dotted: the lower.\n"
        "(d) A filled marker’s tie is certified to be the global maximum; a hollow one’s is not.",
    )
    return letter_panels(figure, each)


def phase_diagram(tables: Tables) -> Figure:
    optima, side = tables["optima"], math.isqrt(len(tables["optima"]))
    below, above = (tables["jumps"][tables["jumps"]["side"] == s] for s in ("below", "above"))
    steps = above[["x", "x_prime"]].to_numpy(float) - below[["x", "x_prime"]].to_numpy(float)
    jumps = below[np.hypot(*steps.T) >= _SHORTEST_JUMP]
    figure, each = grid(3, 3, gap=0.4, title=0.72)
    across, up = (optima[name].to_numpy().reshape(side, side) for name in ("eps", "eps_prime"))
    titles = {
        "x": symbol("x", optimal=True),
        "x_prime": symbol("x_prime", optimal=True),
        "expected_return": r"$J^{\ast}$",
    }
    bars = []
    for axes, (column, title) in zip(each, titles.items(), strict=True):
        values = optima[column].to_numpy().reshape(side, side)
        mesh = axes.pcolormesh(across, up, values, rasterized=True)
        left, top, width, _ = box_of(axes)
        bars.append(place(figure, left, top - 0.4, width, 0.1))
        figure.colorbar(mesh, cax=bars[-1], orientation="horizontal", ticks=MaxNLocator(4))
        bars[-1].set_title(title)
        axes.plot(jumps["eps"], jumps["eps_prime"], "o", c="white", ms=2.2, mec="black", mew=0.3)
        axes.set_xlabel(symbol("eps"))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    each[0].set_ylabel(symbol("eps_prime"))
    more = f"White dots: the best policy jumps by {_SHORTEST_JUMP} or more."
    note_status(figure, ["search"], more=f"{horizon_name(optima['horizon'].iloc[0])}. {more}")
    return letter_panels(figure, bars)
