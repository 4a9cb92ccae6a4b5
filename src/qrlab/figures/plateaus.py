"""Plateau widths and Hessian eigenvalues against the horizon."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import energies_label, symbol
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.parts import (
    COLOURS,
    ENERGIES,
    GREY,
    Tables,
    groups,
    plot_against_horizon,
    series_style,
)
from qrlab.figures.scales import horizon_axis, log_axis

# Past this many controls, a legend could not tell their curves apart.
_MOST_NAMED = len(COLOURS)
# The steepest curvature can be N² times J. One below this share of J is what rounding leaves of 0.
_ZERO_EIGENVALUE = 1e-14


def draw_by_control(axes: Axes, table: pd.DataFrame, column: str) -> None:
    """A named curve for each control, or one cloud of points for many controls.

    A control that has no value in any row is left out.
    """
    drawn = [rows for rows in groups(table, "control") if rows[column].notna().any()]
    if len(drawn) > _MOST_NAMED:
        label = f"each of {len(drawn)} controls"
        style = {"color": GREY, "marker": "o", "markersize": 2.5, "linestyle": "none"}
        plot_against_horizon(axes, table, column, label=label, **style)
        return
    for index, rows in enumerate(drawn):
        # Later markers are smaller, so that equal controls do not hide each other.
        size = max(2.4, 5 - index)
        label = symbol(rows["control"].iloc[0], among=set(table["control"]))
        plot_against_horizon(
            axes, rows, column, label=label, markersize=size, **series_style(index)
        )


def draw_widths(axes: Axes, widths: pd.DataFrame) -> None:
    if not (widths["width"] > 0).any():
        note_empty(axes, "no control can move" if widths["width"].notna().any() else "$J$ is flat")
        return
    draw_by_control(axes, widths, "width")
    axes.set_ylabel(f"width within {100 * widths['within'].iloc[0]:g}% of $J^{{\\ast}}$")
    horizon_axis(axes, widths["horizon"], logarithmic=True)
    narrowest = min([0.1, *widths["width"][widths["width"] > 0]]) / 1.3
    log_axis(axes.yaxis, [narrowest, 1])
    axes.set_ylim(narrowest, 1.3)


def draw_curvatures(axes: Axes, hessian: pd.DataFrame) -> None:
    """The largest and the smallest of the Hessian's eigenvalues, in size."""
    if hessian.empty:
        note_empty(axes, "$J$ is flat")
        return
    ordered = hessian.assign(size=hessian["eigenvalue"].abs()).sort_values("size", kind="stable")
    largest = ordered.groupby("horizon")["size"].transform("max")
    # A zero has no place on a log scale. It is left out, and the legend says so.
    is_zero = ordered["size"] <= _ZERO_EIGENVALUE * largest / ordered["horizon"].astype(float) ** 2
    directions = [("steepest", "last"), ("flattest", "first")]
    drawn = []
    # With one eigenvalue, there is only one direction.
    for index, (label, keep) in enumerate(directions[: hessian["rank"].nunique()]):
        rows = ordered.drop_duplicates("horizon", keep=keep)
        zero = is_zero[rows.index]
        if zero.any():
            label += ": 0" if zero.all() else ", if not 0"
        plot_against_horizon(axes, rows[~zero], "size", label=label, **series_style(index + 2))
        drawn += rows["size"][~zero].tolist()
    axes.set_ylabel("curvature of $J$")
    horizon_axis(axes, hessian["horizon"], logarithmic=True)
    log_axis(axes.yaxis, drawn)
    if not drawn:
        note_empty(axes, "$J$ is flat")


def plateau_widths(tables: Tables) -> Figure:
    width_groups = groups(tables["widths"], *ENERGIES)
    hessian_groups = groups(tables["hessian"], *ENERGIES)
    shown = list(zip(width_groups, hessian_groups, strict=True))
    figure, panels = grid(2 * len(shown), 2, 1.8)
    for left, right, (widths, hessian) in zip(panels[::2], panels[1::2], shown, strict=True):
        draw_widths(left, widths)
        draw_curvatures(right, hessian)
        for axes in (left, right):
            axes.set_title(energies_label(widths))
            axes.legend()
    note_status(figure, tables["widths"]["status"], hollow=True)
    return letter_panels(figure, panels)
