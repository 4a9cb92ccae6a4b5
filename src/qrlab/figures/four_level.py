"""Figures 7, 8 and 9: landscapes of the four-level system."""

from dataclasses import replace
from functools import partial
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
    draw_with_colour_bar,
    map_panels,
    surface,
    title_with_maximum,
)
from qrlab.figures.layout import LEFT_MARGIN, PAGE_WIDTH, box_of, grid, letter_panels, place
from qrlab.figures.notes import note_status
from qrlab.figures.panel import Panel, statuses_of
from qrlab.figures.parts import GREY, Tables, legend_if_any, series_colour

# The caption of the paper's Figure 9: its N and ε′, and the range in which it puts the crossover.
_PAPER_CASE = (8, 1)
_PAPER_RANGE = (2.47, 2.48)
# The panel under the landscapes, in inches.
_WIDE_PANEL_HEIGHT = 1.55
_WIDE_PANEL_GAP = 0.8
_WIDE_PANEL_ROOM = _WIDE_PANEL_HEIGHT + _WIDE_PANEL_GAP
# Its height over its width, when it stands alone.
_WIDE_SHAPE = 0.65
# Figure 9 outlines the policies that reach this fraction of the maximum. Chosen by eye.
_NEAR_BEST = 0.985
_BESIDE_LINE: dict[str, Any] = {
    "xycoords": ("data", "axes fraction"),
    "textcoords": "offset points",
    "fontsize": 9,
}


def _setting(case: Case, digits: int = 3) -> str:
    return f"{horizon_label(case.grid['horizon'].iloc[0])}, {energies_label(case.maxima, digits)}"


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


def energy_panels(tables: Tables) -> list[Panel]:
    shown = cases(tables)
    return map_panels(shown, list(map(_setting, shown)))


def energy_landscapes(tables: Tables) -> Figure:
    """Figure 7."""
    panels = energy_panels(tables)
    figure, places = grid(len(panels), 2, right=COLOUR_BAR_ROOM, title=TWO_LINE_TITLE_ROOM)
    draw_with_colour_bar(places, panels, 2)
    note_status(figure, statuses_of(panels), more=MARKS_NOTE)
    return letter_panels(figure, places)


def _draw_ridges(axes: Axes, shown: list[Case], within: float) -> None:
    for index, case in enumerate(shown):
        x, y, values = surface(case)
        best = case.maxima.iloc[0]
        top = best["expected_return"]
        if top > 0:
            nearest_line = np.abs(x[0] - best["x"]).argmin()
            axes.plot(
                y[:, 0],
                values[:, nearest_line] / top,
                color=series_colour(index),
                linestyle=("--", "-", "-.")[index % 3],
                label=horizon_label(best["horizon"]),
            )
    axes.axhline(1 - within, color=GREY, linewidth=0.7, linestyle=":")
    axes.set(xlabel=symbol("x_prime"), ylabel=r"$J/J^{\ast}$", xlim=(0, 1))
    axes.set_ylim(max(0, 1 - 15 * within), 1 + within)
    legend_if_any(axes, loc="lower right")


def plateau_panels(tables: Tables, within: float) -> list[Panel]:
    """The plateau is where J falls short of J* by at most the fraction `within`."""
    shown = cases(tables)
    maps = map_panels(shown, list(map(_setting, shown)), outlined=1 - within)
    along = f"along the grid line nearest to {symbol('x', optimal=True)}"
    ridges = Panel(
        partial(_draw_ridges, shown=shown, within=within),
        rf"$J$ {along}, with a dotted line at {100 * (1 - within):g}\% of the maximum",
        statuses=statuses_of(maps),
        title=along,
        shape=_WIDE_SHAPE,
    )
    return [*maps, ridges]


def plateau_landscapes(tables: Tables, within: float) -> Figure:
    """Figure 8."""
    panels = plateau_panels(tables, within)
    figure, places = grid(
        len(panels) - 1, 2, right=COLOUR_BAR_ROOM, title=TWO_LINE_TITLE_ROOM, below=_WIDE_PANEL_ROOM
    )
    places.append(_wide_panel(figure, places[-1]))
    draw_with_colour_bar(places, panels, 2)
    more = f"{MARKS_NOTE}\nWhite outline and dotted line: {100 * (1 - within):g}% of the maximum."
    note_status(figure, statuses_of(panels), more=more)
    return letter_panels(figure, places)


def _draw_peak_heights(axes: Axes, tables: Tables) -> None:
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
    axes.margins(x=0.02, y=0.12)
    axes.set(xlabel=symbol("eps"), ylabel="$J$ at the peak")
    legend_if_any(axes, loc="lower left")


def _remark_on_ties(heights: Axes, ties: list[float], as_in_paper: bool) -> None:
    for eps in ties:
        heights.annotate("the peaks tie", (eps, 1), (4, -4), va="top", **_BESIDE_LINE)
    if as_in_paper:
        heights.axvspan(*_PAPER_RANGE, color="0.8", linewidth=0, zorder=0)
        stated, corner = "where the paper puts the tie", (_PAPER_RANGE[0], 1)
        heights.annotate(stated, corner, (-4, -4), va="top", ha="right", **_BESIDE_LINE)
    heights.set_xlabel(f"energy {symbol('eps')} of a middle level")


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


def _is_as_in_paper(tables: Tables) -> bool:
    first = tables["maxima"].iloc[0]
    return (first["horizon"], first["eps_prime"]) == _PAPER_CASE


def degenerate_panels(tables: Tables) -> list[Panel]:
    """`branches`, if it is among the tables, joins the peaks' heights by curves."""
    shown = sorted(cases(tables), key=lambda case: case.maxima["eps"].iloc[0])
    ties = list(tables["crossovers"]["eps"])
    settings = [_setting(case, digits=8) for case in shown]
    maps = map_panels(shown, settings, crowded=True, outlined=_NEAR_BEST)
    for index, case in enumerate(shown):
        heading = _energy_title(case.maxima["eps"].iloc[0], ties, _is_as_in_paper(tables))
        maps[index] = replace(maps[index], title=title_with_maximum(case, heading))
    heights = Panel(
        partial(_draw_peak_heights, tables=tables),
        "the heights of the two leading peaks. A star is a maximum, a circle a search result, and "
        "a vertical line a tie. Any curves are search results, solid where the peak is the higher",
        statuses=statuses_of(maps),
        title="the heights of the two leading peaks",
        shape=_WIDE_SHAPE,
    )
    return [*maps, heights]


def degenerate_optima(tables: Tables) -> Figure:
    """Figure 9."""
    panels = degenerate_panels(tables)
    ties = sorted(set(tables["crossovers"]["eps"]))
    first = tables["maxima"].iloc[0]
    as_in_paper = _is_as_in_paper(tables)
    figure, maps = grid(
        len(panels) - 1,
        3,
        gap=0.42,
        right=COLOUR_BAR_ROOM,
        title=TWO_LINE_TITLE_ROOM,
        above=0.55,
        below=_WIDE_PANEL_ROOM,
    )
    heights = _wide_panel(figure, maps[-1])
    draw_with_colour_bar([*maps, heights], panels, 3)
    for index, axes in enumerate(maps):
        axes.set_xlabel(f"control {symbol('x')}")
        axes.set_ylabel("" if index % 3 else f"control {symbol('x_prime')}")
    _remark_on_ties(heights, ties, as_in_paper)
    setting = f"{first['horizon']} steps, with ε′ = {first['eps_prime']:g}"
    about = f"Colour: the expected return of each policy of the four-level model over {setting}."
    for depth, text, size in ((0.22, _headline(ties, as_in_paper), 12), (0.42, about, 9.5)):
        figure.text(0.5, 1 - depth / figure.get_figheight(), text, ha="center", fontsize=size)
    more = f"{MARKS_NOTE}\nWhite outline: {100 * _NEAR_BEST:g}% of the maximum."
    more += " Colours darken fastest near the top. Curves are search results."
    note_status(figure, statuses_of(panels), more=more)
    return letter_panels(figure, [*maps, heights])
