"""Figures 7, 8 and 9: landscapes of the four-level system."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.crossovers import draw_branches
from qrlab.figures.labels import energies_label, horizon_label, symbol
from qrlab.figures.landscape import (
    COLOUR_BAR_ROOM,
    MARKS_NOTE,
    RIVAL,
    STAR,
    TWO_LINE_TITLE_ROOM,
    Case,
    cases,
    draw_maps,
    maxima_statuses,
    outline,
    surface,
)
from qrlab.figures.layout import LEFT_MARGIN, PAGE_WIDTH, box_of, grid, letter_panels, place
from qrlab.figures.notes import note_status
from qrlab.figures.parts import GREY, Tables, legend_if_any, series_colour

# The caption of the paper's Figure 9: its N and ε′, and the range in which it puts the crossover.
_PAPER_CASE = (8, 1)
_PAPER_RANGE = (2.47, 2.48)
# The panel under the landscapes, in inches.
_WIDE_PANEL_HEIGHT = 1.55
_WIDE_PANEL_GAP = 0.8
_WIDE_PANEL_ROOM = _WIDE_PANEL_HEIGHT + _WIDE_PANEL_GAP
# Figure 9 outlines the policies that reach this fraction of the maximum. Chosen by eye.
_NEAR_BEST = 0.985
_BESIDE_LINE: dict[str, Any] = {
    "xycoords": ("data", "axes fraction"),
    "textcoords": "offset points",
    "fontsize": 9,
}


def _title(case: Case) -> str:
    return f"{horizon_label(case.grid['horizon'].iloc[0])}, {energies_label(case.maxima, 3)}"


def _wide_panel(figure: Figure, over: Axes) -> Axes:
    """A panel under the landscapes, as wide as they are together."""
    _, top, _, height = box_of(over)
    return place(
        figure,
        LEFT_MARGIN,
        top + height + _WIDE_PANEL_GAP,
        PAGE_WIDTH - LEFT_MARGIN - COLOUR_BAR_ROOM,
        _WIDE_PANEL_HEIGHT,
    )


def energy_landscapes(tables: Tables) -> Figure:
    """Figure 7."""
    shown = cases(tables)
    figure, panels = grid(len(shown), 2, right=COLOUR_BAR_ROOM, title=TWO_LINE_TITLE_ROOM)
    draw_maps(panels, shown, [_title(case) for case in shown], 2)
    note_status(figure, maxima_statuses(tables), more=MARKS_NOTE)
    return letter_panels(figure, panels)


def plateau_landscapes(tables: Tables, within: float) -> Figure:
    """Figure 8. The plateau is where J falls short of J* by at most the fraction `within`."""
    shown = cases(tables)
    figure, panels = grid(
        len(shown), 2, right=COLOUR_BAR_ROOM, title=TWO_LINE_TITLE_ROOM, below=_WIDE_PANEL_ROOM
    )
    draw_maps(panels, shown, [_title(case) for case in shown], 2)
    ridge = _wide_panel(figure, panels[-1])
    for index, (axes, case) in enumerate(zip(panels, shown, strict=True)):
        x, y, values = surface(case)
        best = case.maxima.iloc[0]
        top = best["expected_return"]
        outline(axes, case, 1 - within)
        if top > 0:
            nearest_line = np.abs(x[0] - best["x"]).argmin()
            ridge.plot(
                y[:, 0],
                values[:, nearest_line] / top,
                color=series_colour(index),
                linestyle=("--", "-", "-.")[index % 3],
                label=horizon_label(best["horizon"]),
            )
    ridge.axhline(1 - within, color=GREY, linewidth=0.7, linestyle=":")
    ridge.set(xlabel=symbol("x_prime"), ylabel=r"$J/J^{\ast}$", xlim=(0, 1))
    ridge.set(title=f"along the grid line nearest to {symbol('x', optimal=True)}")
    ridge.set_ylim(max(0, 1 - 15 * within), 1 + within)
    legend_if_any(ridge, loc="lower right")
    more = f"{MARKS_NOTE}\nWhite outline and dotted line: {100 * (1 - within):g}% of the maximum."
    note_status(figure, maxima_statuses(tables), more=more)
    return letter_panels(figure, [*panels, ridge])


def _draw_peak_heights(axes: Axes, tables: Tables, as_in_paper: bool) -> None:
    """Each peak's J against ε, so that the crossing can be seen."""
    maxima = tables["maxima"]
    branches = tables.get("branches", pd.DataFrame())
    first = maxima.iloc[0]
    if len(branches):
        same = (branches[["horizon", "eps_prime"]] == first[["horizon", "eps_prime"]]).all(axis=1)
        draw_branches(axes, branches[same], "expected_return")
    leading = maxima.groupby("eps", sort=False).head(2)
    for role, style in (("maximum", STAR), ("rival", RIVAL)):
        rows = leading[leading["role"] == role]
        axes.plot(rows["eps"], rows["expected_return"], **style)
    for eps in tables["crossovers"]["eps"].unique():
        axes.axvline(eps, color="black", linewidth=0.6)
        axes.annotate("the peaks tie", (eps, 1), (4, -4), va="top", **_BESIDE_LINE)
    if as_in_paper:
        axes.axvspan(*_PAPER_RANGE, color="0.8", linewidth=0, zorder=0)
        stated = "where the paper puts the tie"
        axes.annotate(stated, (_PAPER_RANGE[0], 1), (-4, -4), va="top", ha="right", **_BESIDE_LINE)
    axes.margins(x=0.02, y=0.12)
    axes.set(xlabel=f"energy {symbol('eps')} of a middle level", ylabel="$J$ at the peak")
    axes.set_title("the heights of the two leading peaks")
    legend_if_any(axes, loc="lower left")


def _headline(ties: list[float], as_in_paper: bool) -> str:
    low, high = _PAPER_RANGE
    if not ties:
        return "No two peaks tie in the range searched"
    text = "Two different policies tie for best at ε = " + ", ".join(f"{eps:.4f}" for eps in ties)
    if as_in_paper and not any(low < eps < high for eps in ties):
        text += f"; the paper puts this between {low} and {high}"
    return text


def _energy_title(eps: float, ties: list[float], as_in_paper: bool) -> str:
    title = f"ε = {eps:.8g}"
    if eps in ties:
        return f"{title}, the tie"
    if as_in_paper and eps in _PAPER_RANGE:
        return f"{title}, the paper’s"
    return title


def degenerate_optima(tables: Tables) -> Figure:
    """Figure 9. `branches`, if it is among the tables, joins the peaks' heights by curves."""
    shown = sorted(cases(tables), key=lambda case: case.maxima["eps"].iloc[0])
    ties = sorted(set(tables["crossovers"]["eps"]))
    first = tables["maxima"].iloc[0]
    as_in_paper = (first["horizon"], first["eps_prime"]) == _PAPER_CASE
    figure, panels = grid(
        len(shown),
        3,
        gap=0.42,
        right=COLOUR_BAR_ROOM,
        title=TWO_LINE_TITLE_ROOM,
        above=0.55,
        below=_WIDE_PANEL_ROOM,
    )
    titles = [_energy_title(case.maxima["eps"].iloc[0], ties, as_in_paper) for case in shown]
    draw_maps(panels, shown, titles, 3, crowded=True)
    for index, (axes, case) in enumerate(zip(panels, shown, strict=True)):
        outline(axes, case, _NEAR_BEST)
        axes.set_xlabel(f"control {symbol('x')}")
        axes.set_ylabel("" if index % 3 else f"control {symbol('x_prime')}")
    heights = _wide_panel(figure, panels[-1])
    _draw_peak_heights(heights, tables, as_in_paper)
    setting = f"{first['horizon']} steps, with ε′ = {first['eps_prime']:g}"
    about = f"Colour: the expected return of each policy of the four-level model over {setting}."
    for depth, text, size in ((0.22, _headline(ties, as_in_paper), 12), (0.42, about, 9.5)):
        figure.text(0.5, 1 - depth / figure.get_figheight(), text, ha="center", fontsize=size)
    more = f"{MARKS_NOTE}\nWhite outline: {100 * _NEAR_BEST:g}% of the maximum."
    more += " Colours darken fastest near the top. Curves are search results."
    note_status(figure, maxima_statuses(tables), more=more)
    return letter_panels(figure, [*panels, heights])
