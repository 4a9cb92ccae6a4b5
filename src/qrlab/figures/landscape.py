"""Panels of J over one or two controls, with its maxima marked."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.ticker import MaxNLocator

from qrlab.arrays import Floats
from qrlab.figures.layout import box_of, place
from qrlab.figures.parts import COLOURS, Tables, groups, number, symbol
from qrlab.model.names import columns_by_control

_CASE = ("horizon", "eps", "eps_prime")
_MARK: dict[str, Any] = {"linestyle": "none", "mec": "black", "mfc": "white", "clip_on": False}
STAR: dict[str, Any] = {**_MARK, "marker": "*", "markersize": 9, "mew": 0.6, "zorder": 5}
RIVAL: dict[str, Any] = {**_MARK, "marker": "o", "markersize": 3.6, "mew": 0.6, "zorder": 4}
LEGEND = "Star: global maximum. Circle: lower peak, by search. Dashed: zero return."
# The room that a colour bar needs on the right, and that a title of two lines needs on top.
BAR, TITLE = 0.8, 0.48
# A maximum this near a corner is shown magnified, since its star would hide its peak.
_CORNER = 0.06


class Case(NamedTuple):
    grid: pd.DataFrame
    maxima: pd.DataFrame
    # The one or two controls that vary, each with its column.
    controls: dict[str, str]


def case_of(grid: pd.DataFrame, maxima: pd.DataFrame, others: Iterable[str] = ()) -> Case:
    """A control's column depends on the names of the model's `others`."""
    names = [name for name in (grid["across"].iloc[0], grid["up"].iloc[0]) if name]
    columns = columns_by_control([*names, *others])
    return Case(grid, maxima, {name: columns[name] for name in names})


def cases(tables: Tables) -> list[Case]:
    """Each landscape of a built-in model, with its maxima."""
    pairs = zip(groups(tables["landscape"], *_CASE), groups(tables["maxima"], *_CASE), strict=True)
    return [case_of(*pair) for pair in pairs]


def statuses(tables: Tables) -> list[str]:
    return list(tables["maxima"]["status"][tables["maxima"]["role"] == "maximum"])


def surface(case: Case) -> tuple[Floats, Floats, Floats]:
    """The two controls and J, each as a square array."""
    side, columns = math.isqrt(len(case.grid)), [*case.controls.values(), "expected_return"]
    x, y, values = (case.grid[column].to_numpy().reshape(side, side) for column in columns)
    return x, y, values


def _mark(axes: Axes, maxima: pd.DataFrame, across: str, up: str) -> None:
    for role, style in (("maximum", STAR), ("rival", RIVAL)):
        rows = maxima[maxima["role"] == role]
        if len(rows):
            axes.plot(rows[across], rows[up], **style)


def _place(control: float) -> str:
    return f"{control:.3f}".rstrip("0").rstrip(".") if control > 1e-3 else f"{control:.1g}"


def _frame(axes: Axes, case: Case, title: str) -> list[str]:
    """Label a panel, and give the columns of its controls."""
    best = case.maxima[case.maxima["role"] == "maximum"]
    columns, first = list(case.controls.values()), best.iloc[0]
    if first["degeneracy"] == "continuum":
        where = "on a continuum"
    elif len(best) > 1:
        where = f"at {len(best)} points"
    else:
        where = ", ".join(_place(first[column]) for column in columns)
        where = f"at ({where})" if len(columns) > 1 else f"at {where}"
    title += "" if first["status"] == "certified" else f" ({first['status']})"
    value = number(first["expected_return"])
    axes.set_title(
        f"{title}\n$J^{{\\ast}}$ = {value} {where}", fontsize=9.5, linespacing=1.15, pad=8
    )
    for axis, name in zip((axes.xaxis, axes.yaxis), case.controls, strict=False):
        axis.set_label_text(symbol(name))
        axis.set_ticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
    axes.set_xlim(0, 1)
    return columns


def draw_curve(axes: Axes, case: Case, title: str) -> None:
    [column] = _frame(axes, case, title)
    axes.plot(case.grid[column], case.grid["expected_return"], color=COLOURS[0])
    axes.set_ylabel("$J$")
    axes.margins(y=0.08)
    _mark(axes, case.maxima, column, "expected_return")


def _levels(shown: Sequence[Case], crowded: bool) -> Floats:
    """Edges of the colour bands: even, or crowded towards the top so that close peaks part."""
    values = [table["expected_return"] for case in shown for table in (case.grid, case.maxima)]
    low, high = min(value.min() for value in values), max(value.max() for value in values)
    noise = 1e-12 * max(-low, high, 1e-200)
    if high - low <= noise:
        return np.array([high - 1, high + 1])
    even = np.array(
        MaxNLocator(28, steps=[1, 2, 2.5, 5, 10]).tick_values(low + noise, high - noise)
    )
    if not crowded or high <= noise:
        return even
    return np.concatenate([even[even < -noise], high * np.linspace(0, 1, 25) ** (1 / 3)])


def _colours(levels: Floats, crowded: bool) -> Floats:
    """Warm above zero and blue below, each darker away from it."""
    middles = (levels[1:] + levels[:-1]) / 2
    depth = np.abs(middles) / np.abs(levels).max()
    warm = colormaps["YlOrRd"](depth ** (3 if crowded else 1.3))
    return np.array(np.where((middles >= 0)[:, None], warm, colormaps["Blues"](0.1 + 0.9 * depth)))


def _fill(axes: Axes, case: Case, levels: Floats, colours: Floats) -> QuadContourSet:
    x, y, values = surface(case)
    filled = axes.contourf(x, y, values.clip(levels[0], levels[-1]), levels, colors=colours)
    # Without an edge, PDF viewers show seams between the bands.
    filled.set(edgecolor="face", linewidth=0.2)
    # The edges are left out, since J can be 0 along them without changing sign.
    inner = np.s_[1:-1, 1:-1]
    signed = np.ma.masked_inside(values[inner], *np.array([-1e-12, 1e-12]) * np.abs(levels).max())
    if signed.count() and min(signed.shape) > 1 and signed.min() < 0 < signed.max():
        axes.contour(x[inner], y[inner], signed, [0], colors="k", linewidths=0.6, linestyles="--")
    return filled


def outline(axes: Axes, case: Case, fraction: float) -> None:
    """A white line around the policies that reach this fraction of the maximum."""
    (x, y, values), level = surface(case), fraction * case.maxima["expected_return"].max()
    if values.min() < level < values.max():
        axes.contour(x, y, values, [level], colors="white", linewidths=0.7)


def _magnify(axes: Axes, case: Case, columns: list[str], levels: Floats, colours: Floats) -> bool:
    """Give a lone maximum in a corner an inset, if the grid is fine enough to fill one."""
    best = case.maxima[case.maxima["role"] == "maximum"]
    point = best[columns].to_numpy()[0]
    corner = point.round()
    reach = 3 * np.abs(point - corner).max()
    if len(best) > 1 or not 5 / math.isqrt(len(case.grid)) < reach < 3 * _CORNER:
        return False
    left, bottom = np.where(corner, 0.36, 0.26)
    inset = axes.inset_axes((left, bottom, 0.4, 0.4), xticks=[], yticks=[])
    _fill(inset, case, levels, colours)
    x, y = corner * (1 - reach)
    inset.set(xlim=(x, x + reach), ylim=(y, y + reach))
    _mark(inset, best, *columns)
    axes.indicate_inset_zoom(inset, edgecolor="black", alpha=1, linewidth=0.5)
    return True


def draw_maps(
    each: Sequence[Axes],
    shown: Sequence[Case],
    titles: Sequence[str],
    columns: int,
    crowded: bool = False,
    insets: bool = False,
) -> None:
    """Landscapes over two controls, on one colour scale. Its bar stands beside the first row."""
    levels = _levels(shown, crowded)
    colours = _colours(levels, crowded)
    for index, (axes, case, title) in enumerate(zip(each, shown, titles, strict=True)):
        filled = _fill(axes, case, levels, colours)
        controls, marked = _frame(axes, case, title), case.maxima
        axes.set_ylim(0, 1)
        if insets and _magnify(axes, case, controls, levels, colours):
            marked = marked[marked["role"] == "rival"]
        _mark(axes, marked, *controls)
        if index == min(columns, len(shown)) - 1:
            left, top, width, height = box_of(axes)
            bar = place(axes.figure.figure, left + width + 0.14, top, 0.11, height)
            ticks = MaxNLocator(8, steps=[1, 2, 5, 10])
            axes.figure.colorbar(filled, cax=bar, ticks=ticks, spacing="proportional")
            bar.yaxis.set_offset_position("left")
            bar.set_xlabel("$J$")
