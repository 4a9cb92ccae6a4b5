"""Panels of J over one or two controls, with its maxima marked."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.contour import QuadContourSet
from matplotlib.ticker import MaxNLocator

from qrlab.arrays import Floats
from qrlab.figures.idle import without_idle
from qrlab.figures.labels import number, symbol
from qrlab.figures.layout import box_of, place
from qrlab.figures.panel import Panel, draw_panels
from qrlab.figures.parts import COLOURS, ENERGIES, Tables, groups, square_array
from qrlab.model.names import columns_by_control

_CASE = ("horizon", *ENERGIES)
_MARK: dict[str, Any] = {"linestyle": "none", "mec": "black", "mfc": "white", "clip_on": False}
STAR: dict[str, Any] = {**_MARK, "marker": "*", "markersize": 9, "mew": 0.6, "zorder": 5}
RIVAL: dict[str, Any] = {**_MARK, "marker": "o", "markersize": 3.6, "mew": 0.6, "zorder": 4}
_RIDGE: dict[str, Any] = {"color": "black", "linewidth": 1.2, "clip_on": False, "zorder": 5}
MARKS_NOTE = "Star: global maximum. Circle: lower peak, by search. Dashed: zero return."
_MAP_ABOUT = (
    "the return $J$ of each policy. A star marks the maximum, a circle a lower peak, and a dashed "
    "line $J = 0$"
)
# The room that a colour bar needs on the right, and that a title of two lines needs on top.
COLOUR_BAR_ROOM = 0.8
TWO_LINE_TITLE_ROOM = 0.48
# A maximum this near a corner is shown magnified, since its star would hide its peak.
_CORNER = 0.06
# The inset is this many times as wide as that distance, and must span this many points of the grid.
# All three were chosen by eye.
_INSET_REACH = 3
_INSET_POINTS = 5
# Less than this fraction of the largest |J| is taken for rounding error.
ROUNDING = 1e-12
_MOST_EVEN_BANDS = 28
_CROWDED_EDGES = 25
# Crowded bands are even in this power of J. Their colours darken with the same power.
_CROWDED_POWER = 3
_EVEN_POWER = 1.3


def band_edges(low: float, high: float, crowded: bool) -> Floats:
    """Edges of the bands: even, or crowded towards the top so that close peaks part."""
    # The floor keeps this above zero where J is zero throughout.
    noise = ROUNDING * max(-low, high, 1e-200)
    if high - low <= noise:
        return np.array([high - 1, high + 1])
    locator = MaxNLocator(_MOST_EVEN_BANDS, steps=[1, 2, 2.5, 5, 10])
    even = np.array(locator.tick_values(low + noise, high - noise))
    if not crowded or high <= noise:
        return even
    negative = even[even < -noise]
    positive = high * np.linspace(0, 1, _CROWDED_EDGES) ** (1 / _CROWDED_POWER)
    return np.concatenate([negative, positive])


def band_colours(edges: Floats, crowded: bool) -> Floats:
    """Warm above zero and blue below, each darker away from it."""
    middles = (edges[1:] + edges[:-1]) / 2
    depth = np.abs(middles) / np.abs(edges).max()
    warm = colormaps["YlOrRd"](depth ** (_CROWDED_POWER if crowded else _EVEN_POWER))
    blue = colormaps["Blues"](0.1 + 0.9 * depth)
    return np.array(np.where((middles >= 0)[:, None], warm, blue))


class Case(NamedTuple):
    """One landscape: J on a grid of policies, and its peaks."""

    grid: pd.DataFrame
    maxima: pd.DataFrame
    # The one or two controls that vary, each with its column.
    controls: dict[str, str]
    # These, and the model's other controls.
    names: set[str]


def case_of(grid: pd.DataFrame, maxima: pd.DataFrame, others: Iterable[str] = ()) -> Case:
    """A control's column depends on the names of the model's `others`."""
    names = [name for name in (grid["across"].iloc[0], grid["up"].iloc[0]) if name]
    columns = columns_by_control([*names, *others])
    # A peak has no place along a control that is idle there.
    maxima = without_idle(maxima, list(columns))
    return Case(grid, maxima, {name: columns[name] for name in names}, set(columns))


def cases(tables: Tables) -> list[Case]:
    """Each landscape of a built-in model, with its maxima."""
    pairs = zip(groups(tables["landscape"], *_CASE), groups(tables["maxima"], *_CASE), strict=True)
    return [case_of(*pair) for pair in pairs]


def _statuses(case: Case) -> list[str]:
    return list(case.maxima["status"][case.maxima["role"] == "maximum"])


def surface(case: Case) -> list[Floats]:
    """The two controls and J, each as a square array."""
    return [square_array(case.grid[name]) for name in (*case.controls.values(), "expected_return")]


def _mark_peaks(axes: Axes, maxima: pd.DataFrame, across: str, up: str) -> None:
    for role, style in (("maximum", STAR), ("rival", RIVAL)):
        rows = maxima[maxima["role"] == role]
        if len(rows):
            axes.plot(rows[across], rows[up], **style)
    # A maximum with one idle control is a whole line.
    for x, y in maxima.loc[maxima["role"] == "maximum", [across, up]].to_numpy(float):
        if np.isnan(y) and not np.isnan(x):
            axes.axvline(x, **_RIDGE)
        elif np.isnan(x) and not np.isnan(y):
            axes.axhline(y, **_RIDGE)


def _control_text(control: float) -> str:
    """Three decimals at most, or one digit of a control that is too small for them."""
    if math.isnan(control):
        return "any"
    if control > 1e-3:
        return f"{control:.3f}".rstrip("0").rstrip(".")
    return f"{control:.1g}"


def title_with_maximum(case: Case, heading: str) -> str:
    """Two lines, of which the second gives J* and its place."""
    best = case.maxima[case.maxima["role"] == "maximum"]
    columns = list(case.controls.values())
    first = best.iloc[0]
    if first["genuine_degeneracy"] == "continuum":
        where = "on a continuum"
    elif len(best) > 1:
        where = f"at {len(best)} points"
    else:
        where = ", ".join(_control_text(first[column]) for column in columns)
        where = f"at ({where})" if len(columns) > 1 else f"at {where}"
    if first["status"] != "certified":
        heading += f" ({first['status']})"
    return f"{heading}\n$J^{{\\ast}}$ = {number(first['expected_return'])} {where}"


def _label_controls(axes: Axes, case: Case) -> list[str]:
    """Label the axes, and give the columns of their controls."""
    for axis, name in zip((axes.xaxis, axes.yaxis), case.controls, strict=False):
        axis.set_label_text(symbol(name, among=case.names))
        axis.set_ticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
    axes.set_xlim(0, 1)
    return list(case.controls.values())


def _draw_curve(axes: Axes, case: Case) -> None:
    [column] = _label_controls(axes, case)
    axes.plot(case.grid[column], case.grid["expected_return"], color=COLOURS[0])
    axes.set_ylabel("$J$")
    axes.margins(y=0.08)
    _mark_peaks(axes, case.maxima, column, "expected_return")


def curve_panel(case: Case, setting: str) -> Panel:
    return Panel(
        partial(_draw_curve, case=case),
        "the return $J$ against the control. A star marks the maximum",
        statuses=_statuses(case),
        title=title_with_maximum(case, setting),
        setting=setting,
    )


def _fill_contours(axes: Axes, case: Case, levels: Floats, colours: Floats) -> QuadContourSet:
    x, y, values = surface(case)
    filled = axes.contourf(x, y, values.clip(levels[0], levels[-1]), levels, colors=colours)
    # Without an edge, PDF viewers show seams between the bands.
    filled.set(edgecolor="face", linewidth=0.2)
    # The line J = 0. The edges are left out, since J can be 0 along them without changing sign.
    inner = np.s_[1:-1, 1:-1]
    noise = ROUNDING * np.abs(levels).max()
    signed = np.ma.masked_inside(values[inner], -noise, noise)
    if signed.count() and min(signed.shape) > 1 and signed.min() < 0 < signed.max():
        axes.contour(x[inner], y[inner], signed, [0], colors="k", linewidths=0.6, linestyles="--")
    return filled


def _outline(axes: Axes, case: Case, fraction: float) -> None:
    """A white line around the policies that reach this fraction of the maximum."""
    x, y, values = surface(case)
    level = fraction * case.maxima["expected_return"].max()
    if values.min() < level < values.max():
        axes.contour(x, y, values, [level], colors="white", linewidths=0.7)


def _magnify(axes: Axes, case: Case, columns: list[str], levels: Floats, colours: Floats) -> bool:
    """Give a lone maximum in a corner an inset, if the grid is fine enough to fill one."""
    best = case.maxima[case.maxima["role"] == "maximum"]
    point = best[columns].to_numpy()[0]
    corner = point.round()
    reach = _INSET_REACH * np.abs(point - corner).max()
    least_reach = _INSET_POINTS / math.isqrt(len(case.grid))
    if len(best) > 1 or not least_reach < reach < _INSET_REACH * _CORNER:
        return False
    left, bottom = np.where(corner, 0.36, 0.26)
    inset = axes.inset_axes((left, bottom, 0.4, 0.4), xticks=[], yticks=[])
    _fill_contours(inset, case, levels, colours)
    x, y = corner * (1 - reach)
    inset.set(xlim=(x, x + reach), ylim=(y, y + reach))
    _mark_peaks(inset, best, *columns)
    axes.indicate_inset_zoom(inset, edgecolor="black", alpha=1, linewidth=0.5)
    return True


def _draw_map(
    axes: Axes, case: Case, levels: Floats, colours: Floats, insets: bool, outlined: float | None
) -> QuadContourSet:
    filled = _fill_contours(axes, case, levels, colours)
    controls = _label_controls(axes, case)
    marked = case.maxima
    axes.set_ylim(0, 1)
    if insets and _magnify(axes, case, controls, levels, colours):
        marked = marked[marked["role"] == "rival"]
    _mark_peaks(axes, marked, *controls)
    if outlined:
        _outline(axes, case, outlined)
    return filled


def map_panels(
    shown: Sequence[Case],
    settings: Sequence[str],
    crowded: bool = False,
    insets: bool = False,
    outlined: float | None = None,
) -> list[Panel]:
    """Landscapes over two controls, on one colour scale.

    `crowded` spends more colours near the top. `insets` magnifies a maximum in a corner.
    `outlined` is a fraction of the maximum, at which a white line is drawn.
    """
    returns = [table["expected_return"] for case in shown for table in (case.grid, case.maxima)]
    low = min(values.min() for values in returns)
    high = max(values.max() for values in returns)
    levels = band_edges(low, high, crowded)
    draw = partial(
        _draw_map,
        levels=levels,
        colours=band_colours(levels, crowded),
        insets=insets,
        outlined=outlined,
    )
    about = _MAP_ABOUT
    if outlined:
        about += rf". A white line is at {100 * outlined:g}\% of the maximum"
    return [
        Panel(
            partial(draw, case=case),
            about,
            statuses=_statuses(case),
            title=title_with_maximum(case, setting),
            setting=setting,
            colours="$J$",
            shape=1,
        )
        for case, setting in zip(shown, settings, strict=True)
    ]


def _add_colour_bar(beside: Axes, filled: ScalarMappable) -> None:
    figure = beside.figure.figure
    left, top, width, height = box_of(beside)
    bar = place(figure, left + width + 0.14, top, 0.11, height)
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10])
    figure.colorbar(filled, cax=bar, ticks=ticks, spacing="proportional")
    bar.yaxis.set_offset_position("left")
    bar.set_xlabel("$J$")


def draw_with_colour_bar(places: Sequence[Axes], panels: Sequence[Panel], columns: int) -> None:
    """The maps among the panels come first, and their one bar stands beside their first row."""
    maps = [filled for filled in draw_panels(places, panels) if filled is not None]
    if maps:
        last_in_row = min(columns, len(maps)) - 1
        _add_colour_bar(places[last_in_row], maps[last_in_row])
