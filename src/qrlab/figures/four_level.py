"""Figures 7, 8 and 9: landscapes of the four-level system."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.crossings import draw_branches
from qrlab.figures.landscape import (
    BAR,
    LEGEND,
    RIVAL,
    STAR,
    TITLE,
    Case,
    cases,
    draw_maps,
    outline,
    statuses,
    surface,
)
from qrlab.figures.layout import LEFT, PAGE, box_of, grid, letter_panels, place
from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    energies_of,
    horizon_name,
    note_status,
    symbol,
)

# The caption of the paper's Figure 9: its N and ε′, and the range in which it puts the crossover.
_PAPER_CASE, _PAPER_RANGE = (8, 1), (2.47, 2.48)
_WIDE_PANEL = 1.55
_NEAR_BEST = 0.985
_BESIDE_LINE: dict[str, Any] = {
    "xycoords": ("data", "axes fraction"),
    "textcoords": "offset points",
    "fontsize": 9,
}


def _title(case: Case) -> str:
    return f"{horizon_name(case.grid['horizon'].iloc[0])}, {energies_of(case.maxima, 3)}"


def _wide_panel(figure: Figure, over: Axes) -> Axes:
    """A panel under the landscapes, as wide as they are together."""
    _, top, _, height = box_of(over)
    return place(figure, LEFT, top + height + 0.8, PAGE - LEFT - BAR, _WIDE_PANEL)


def energy_panels(tables: Tables) -> Figure:
    shown = cases(tables)
    figure, each = grid(len(shown), 2, right=BAR, title=TITLE)
    draw_maps(each, shown, [_title(case) for case in shown], 2)
    note_status(figure, statuses(tables), more=LEGEND)
    return letter_panels(figure, each)


def plateau_panels(tables: Tables, within: float) -> Figure:
    shown = cases(tables)
    figure, each = grid(len(shown), 2, right=BAR, title=TITLE, below=_WIDE_PANEL + 0.8)
    draw_maps(each, shown, [_title(case) for case in shown], 2)
    ridge = _wide_panel(figure, each[-1])
    for index, (axes, case) in enumerate(zip(each, shown, strict=True)):
        (x, y, values), best = surface(case), case.maxima.iloc[0]
        top = best["expected_return"]
        outline(axes, case, 1 - within)
        if top > 0:
            ridge.plot(
                y[:, 0],
                values[:, np.abs(x[0] - best["x"]).argmin()] / top,
                color=COLOURS[index % len(COLOURS)],
                linestyle=("--", "-", "-.")[index % 3],
                label=horizon_name(best["horizon"]),
            )
    ridge.axhline(1 - within, color=GREY, linewidth=0.7, linestyle=":")
    ridge.set(xlabel=symbol("x_prime"), ylabel=r"$J/J^{\ast}$", xlim=(0, 1))
    ridge.set(title=f"along the grid line nearest to {symbol('x', optimal=True)}")
    ridge.set_ylim(max(0, 1 - 15 * within), 1 + within)
    if ridge.get_legend_handles_labels()[0]:
        ridge.legend(loc="lower right")
    more = f"{LEGEND}\nWhite outline and dotted line: {100 * (1 - within):g}% of the maximum."
    note_status(figure, statuses(tables), more=more)
    return letter_panels(figure, [*each, ridge])


def _heights(axes: Axes, tables: Tables, as_in_paper: bool) -> None:
    """Each peak's J against ε, so that the crossing can be seen."""
    maxima, branches = tables["maxima"], tables.get("branches", pd.DataFrame())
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
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left")


def _finding(found: list[float], as_in_paper: bool) -> str:
    low, high = _PAPER_RANGE
    if not found:
        return "No two peaks tie in the range searched"
    text = "Two different policies tie for best at ε = " + ", ".join(f"{at:.4f}" for at in found)
    differs = as_in_paper and not any(low < at < high for at in found)
    return text + f"; the paper puts this between {low} and {high}" * differs


def degenerate_panels(tables: Tables) -> Figure:
    """`branches`, if it is among the tables, joins the peaks' heights by curves."""
    shown = sorted(cases(tables), key=lambda case: case.maxima["eps"].iloc[0])
    found, first = sorted(set(tables["crossovers"]["eps"])), tables["maxima"].iloc[0]
    as_in_paper = (first["horizon"], first["eps_prime"]) == _PAPER_CASE
    figure, each = grid(
        len(shown), 3, gap=0.42, right=BAR, title=TITLE, above=0.55, below=_WIDE_PANEL + 0.8
    )
    titles = []
    for eps in (case.maxima["eps"].iloc[0] for case in shown):
        papers = ", the paper’s" * bool(as_in_paper and eps in _PAPER_RANGE)
        titles.append(f"ε = {eps:.8g}" + (", the tie" if eps in found else papers))
    draw_maps(each, shown, titles, 3, crowded=True)
    for index, (axes, case) in enumerate(zip(each, shown, strict=True)):
        outline(axes, case, _NEAR_BEST)
        axes.set_xlabel(f"control {symbol('x')}")
        axes.set_ylabel("" if index % 3 else f"control {symbol('x_prime')}")
    heights = _wide_panel(figure, each[-1])
    _heights(heights, tables, as_in_paper)
    setting = f"{first['horizon']} steps, with ε′ = {first['eps_prime']:g}"
    about = f"Colour: the expected return of each policy of the four-level model over {setting}."
    for depth, text, size in ((0.22, _finding(found, as_in_paper), 12), (0.42, about, 9.5)):
        figure.text(0.5, 1 - depth / figure.get_figheight(), text, ha="center", fontsize=size)
    more = f"{LEGEND}\nWhite outline: {100 * _NEAR_BEST:g}% of the maximum."
    more += " Colours darken fastest near the top. Curves are search results."
    note_status(figure, statuses(tables), more=more)
    return letter_panels(figure, [*each, heights])
