"""A panel of J over one or two controls, with its maxima marked."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from qrlab.figures.parts import COLOURS, Tables, groups, symbol
from qrlab.model.names import control_column

_CASE = ("horizon", "eps", "eps_prime")
_OVER_EDGE: dict[str, Any] = {"clip_on": False, "in_layout": False}
_STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 11,
    "markeredgewidth": 0.6,
    "zorder": 5,
    **_OVER_EDGE,
}
LEGEND = "Star: global maximum. Circle: rival peak, by search."


def cases(tables: Tables) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each landscape of a built-in model, with its maxima."""
    return zip(groups(tables["landscape"], *_CASE), groups(tables["maxima"], *_CASE), strict=True)


def _mark(axes: Axes, maxima: pd.DataFrame, across: str, up: str, rivals: bool) -> None:
    best, lower = (maxima[maxima["role"] == role] for role in ("maximum", "rival"))
    axes.plot(best[across], best[up], ls="none", color=COLOURS[1], markeredgecolor="white", **_STAR)
    if rivals:
        axes.plot(
            lower[across],
            lower[up],
            "o",
            ms=4.5,
            mfc="white",
            mec="black",
            mew=0.6,
            zorder=4,
            **_OVER_EDGE,
        )


def _headline(maxima: pd.DataFrame, columns: list[str]) -> str:
    best = maxima[maxima["role"] == "maximum"]
    first = best.iloc[0]
    if first["degeneracy"] == "unique":
        where = ", ".join(f"{first[column]:.3g}" for column in columns)
        where = f"at ({where})" if len(columns) > 1 else f"at {where}"
    else:
        where = "on a continuum" if first["degeneracy"] == "continuum" else f"at {len(best)} points"
    return rf"$J^{{\ast}}$ = {first['expected_return']:.6g} {where}"


def draw_landscape(
    axes: Axes,
    grid: pd.DataFrame,
    maxima: pd.DataFrame,
    title: str,
    floor: float | None = None,
    outline: float | None = None,
    rivals: bool = True,
) -> None:
    """`floor` is where the colours start and `outline` is traced: fractions of the maximum."""
    names = [name for name in (grid["across"].iloc[0], grid["up"].iloc[0]) if name]
    columns = [control_column(name) for name in names]
    axes.set(xlabel=symbol(names[0]), xlim=(0, 1))
    status = maxima["status"].iloc[0]
    title += "" if status == "certified" else f" ({status})"
    axes.set_title(f"{title}\n{_headline(maxima, columns)}")
    if len(names) == 1:
        axes.plot(grid[columns[0]], grid["expected_return"])
        axes.set_ylabel("$J$")
        axes.margins(y=0.08)
        _mark(axes, maxima, columns[0], "expected_return", rivals)
        return
    side = math.isqrt(len(grid))
    x, y, values = (grid[c].to_numpy().reshape(side, side) for c in (*columns, "expected_return"))
    top = max(values.max(), maxima["expected_return"].max())
    noise = 1e-12 * max(np.abs(values).max(), 1e-200)
    bottom = max(values.min(), floor * top) if floor is not None and top > noise else values.min()
    levels = (
        MaxNLocator(24, steps=[1, 2, 2.5, 5, 10]).tick_values(bottom, top)
        if top - bottom > noise
        else [top - 1, top + 1]
    )
    extend = "min" if values.min() < levels[0] - noise else "neither"
    filled = axes.contourf(
        x, y, values.clip(min=None if extend == "min" else levels[0]), levels, extend=extend
    )
    filled.set_edgecolor("face")
    filled.set_linewidth(0.2)
    bar = axes.figure.colorbar(filled, ax=axes, ticks=levels[:: max(1, len(levels) // 5)], pad=0.03)
    bar.set_label("$J$", rotation=0)
    if outline and values.min() < outline * top < values.max():
        axes.contour(x, y, values, [outline * top], colors="black", linewidths=0.7)
    axes.set(ylabel=symbol(names[1]), ylim=(0, 1))
    _mark(axes, maxima, columns[0], columns[1], rivals)
