"""Plateau widths and Hessian eigenvalues against the horizon."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.parts import (
    GREY,
    Tables,
    against_horizon,
    energies_of,
    groups,
    horizon_axis,
    log_axis,
    note_empty,
    note_status,
    series_style,
    symbol,
)

# Past this many controls, a legend could not tell their curves apart.
_MOST_NAMED = 7


def draw_by_control(axes: Axes, table: pd.DataFrame, column: str) -> None:
    """A named curve for each control, or one cloud of points for many controls."""
    if table["control"].nunique() > _MOST_NAMED:
        label = f"each of {table['control'].nunique()} controls"
        style = {"color": GREY, "marker": "o", "markersize": 2.5, "linestyle": "none"}
        against_horizon(axes, table, column, label=label, **style)
        return
    for index, rows in enumerate(groups(table, "control")):
        # Later markers are smaller, so that equal controls do not hide each other.
        size, label = max(2.4, 5 - index), symbol(rows["control"].iloc[0])
        against_horizon(axes, rows, column, label=label, markersize=size, **series_style(index))


def draw_widths(axes: Axes, widths: pd.DataFrame) -> None:
    if not (widths["width"] > 0).any():
        note_empty(axes, "no control can move")
        return
    draw_by_control(axes, widths, "width")
    axes.set_ylabel(f"width within {100 * widths['within'].iloc[0]:g}% of $J^{{\\ast}}$")
    horizon_axis(axes, widths["horizon"], logarithmic=True)
    narrowest = min([0.1, *widths["width"][widths["width"] > 0]]) / 1.3
    log_axis(axes.yaxis, [narrowest, 1])
    axes.set_ylim(narrowest, 1.3)


def draw_curvatures(axes: Axes, hessian: pd.DataFrame) -> None:
    """The largest and the smallest of the Hessian's eigenvalues, in size."""
    size = hessian["eigenvalue"].abs()
    # What rounding leaves of a zero has no place on a log scale.
    sizes = hessian.assign(
        size=size.where(size > 1e-9 * size.groupby(hessian["horizon"]).transform("max"))
    ).dropna(subset="size")
    ordered = sizes.sort_values("size", kind="stable")
    ends = {"steepest direction": "last", "flattest direction": "first"}
    for index, label in enumerate(list(ends)[: hessian["rank"].nunique()]):
        rows = ordered.drop_duplicates("horizon", keep=ends[label])
        against_horizon(axes, rows, "size", label=label, **series_style(index + 2))
    axes.set_ylabel("curvature of $J$")
    horizon_axis(axes, hessian["horizon"], logarithmic=True)
    log_axis(axes.yaxis, sizes["size"])
    if sizes.empty:
        note_empty(axes, "$J$ is flat")


def plateau_widths(tables: Tables) -> Figure:
    shown = list(
        zip(
            *(groups(tables[name], "eps", "eps_prime") for name in ("widths", "hessian")),
            strict=True,
        )
    )
    figure, each = grid(2 * len(shown), 2, 1.8)
    for left, right, (widths, hessian) in zip(each[::2], each[1::2], shown, strict=True):
        draw_widths(left, widths)
        draw_curvatures(right, hessian)
        for axes in (left, right):
            axes.set_title(energies_of(widths))
            axes.legend()
    note_status(figure, tables["widths"]["status"], hollow=True)
    return letter_panels(figure, each)
