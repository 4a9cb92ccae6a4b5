"""Crossovers of the four-level optimum: the branches, and the critical ε."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import horizon_label, symbol
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note, note_empty
from qrlab.figures.parts import (
    GREY,
    Tables,
    groups,
    plot_against_horizon,
    series_colour,
)
from qrlab.figures.scales import horizon_axis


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
