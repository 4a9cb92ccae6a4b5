"""Plateau widths and Hessian eigenvalues against the horizon."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.parts import (
    Tables,
    against_horizon,
    energies_of,
    groups,
    horizon_axis,
    log_axis,
    note_empty,
    note_status,
    panels,
    series_style,
    symbol,
)


def draw_widths(axes: Axes, widths: pd.DataFrame) -> None:
    for index, rows in enumerate(groups(widths, "control")):
        against_horizon(
            axes, rows, "width", label=symbol(rows["control"].iloc[0]), **series_style(index)
        )
    axes.set_ylabel(f"width within {100 * widths['within'].iloc[0]:g}% of the maximum")
    horizon_axis(axes, widths["horizon"], logarithmic=True)
    log_axis(axes.yaxis, [*widths["width"], 1, 0.1])


def draw_curvatures(axes: Axes, hessian: pd.DataFrame) -> None:
    size = hessian["eigenvalue"].abs()
    # What finite differences leave of a zero has no place on a log scale.
    sizes = hessian.assign(
        size=size.where(size > 1e-9 * size.groupby(hessian["horizon"]).transform("max"))
    )
    for index, rows in enumerate(groups(sizes, "rank")):
        against_horizon(axes, rows, "size", label=f"no. {index + 1}", **series_style(index + 2))
    axes.set_ylabel("|Hessian eigenvalue|")
    horizon_axis(axes, hessian["horizon"], logarithmic=True)
    log_axis(axes.yaxis, sizes["size"])
    if sizes["size"].isna().all():
        note_empty(axes, "J is flat")


def plateau_widths(tables: Tables) -> Figure:
    shown = list(
        zip(
            *(groups(tables[name], "eps", "eps_prime") for name in ("widths", "hessian")),
            strict=True,
        )
    )
    figure, each = panels(2 * len(shown), 2, height=2.5)
    for left, right, (widths, hessian) in zip(each[::2], each[1::2], shown, strict=True):
        draw_widths(left, widths)
        draw_curvatures(right, hessian)
        for axes in (left, right):
            axes.set_title(energies_of(widths))
            axes.legend()
    note_status(figure, tables["widths"]["status"], hollow=True)
    return figure
