"""Figures 4 and 5, and the qutrit's optimum against ε."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.landscape import TITLE, cases, draw_curve, statuses
from qrlab.figures.layout import grid, legend_on_top, letter_panels
from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    against_horizon,
    energies_of,
    groups,
    horizon_axis,
    horizon_name,
    note_status,
    series_style,
    symbol,
)

_CONTROLS = ("x", "y", "z")


def common_rotation(tables: Tables) -> Figure:
    shown = cases(tables)
    figure, each = grid(len(shown), 3, 1.6, gap=0.68, title=TITLE)
    for axes, case in zip(each, shown, strict=True):
        draw_curve(axes, case, horizon_name(case.grid["horizon"].iloc[0]))
    note_status(figure, statuses(tables), more="Star: global maximum.")
    return letter_panels(figure, each)


def optimum_against_horizon(tables: Tables) -> Figure:
    shown = list(groups(tables["optima"], "eps"))
    figure, each = grid(len(shown), 2, 2.2)
    # Where two controls agree, the smaller marker lies on top.
    layers = ({"ms": 4.2, "zorder": 3}, {"ms": 2.4, "zorder": 4}, {"ms": 3.0, "zorder": 4})
    for axes, rows in zip(each, shown, strict=True):
        for index, control in enumerate(_CONTROLS):
            style = {**series_style(index), **layers[index], "linewidth": 0.7, "mew": 0}
            against_horizon(axes, rows, control, label=symbol(control, optimal=True), **style)
        axes.set(title=energies_of(rows, 10), ylabel="optimal control", ylim=(-0.04, 1.04))
        horizon_axis(axes, rows["horizon"])
        axes.legend(loc="center right", markerscale=1.3)
    note_status(figure, tables["optima"]["status"], hollow=True)
    return letter_panels(figure, each)


def _stretch_start(axes: Axes, low: float, knee: float, high: float) -> None:
    """Give the energies up to the knee a third of the axis, and shade them."""
    margin = (knee - low) / 8
    values, places = [low - margin, knee, high], [0, 1 / 3, 1]
    axes.set_xscale(
        "function",
        functions=(lambda v: np.interp(v, values, places), lambda p: np.interp(p, places, values)),
    )
    axes.axvspan(low - margin, knee, color="0.93", linewidth=0, zorder=0)
    ticks = [low, (low + knee) / 2, knee, *range(int(knee + (high - knee) / 8) + 1, int(high) + 1)]
    axes.set_xticks(ticks[:8], [f"{tick:.3g}" for tick in ticks[:8]])
    axes.set_xlim(low - margin, high)


def _draw_track(axes: Axes, rows: pd.DataFrame, jumps: pd.DataFrame) -> None:
    """Each stretch between jumps is a line of its own, which runs right up to them."""
    at = np.unique(jumps["eps"].to_numpy(dtype=float))
    stretch = np.searchsorted(at, rows["eps"].to_numpy())
    if len(at):
        ends = np.searchsorted(at, jumps["eps"].to_numpy()) + (jumps["side"] == "above").to_numpy()
        rows, stretch = pd.concat([rows, jumps]), np.concatenate([stretch, ends])
    for number, (_, part) in enumerate(rows.groupby(stretch)):
        part = part.sort_values("eps")
        for colour, control, line in zip(COLOURS, _CONTROLS, ("-", "--", "-."), strict=False):
            label = None if number else symbol(control, optimal=True)
            axes.plot(part["eps"], part[control], line, color=colour, label=label)
    for jump in at:
        axes.axvline(jump, color="black", linewidth=0.5)


def migration(tables: Tables) -> Figure:
    shown, jumps = list(groups(tables["track"], "horizon")), tables["crossovers"]
    figure, each = grid(len(shown), 2, 1.8, above=0.25)
    low, high = tables["track"]["eps"].min(), tables["track"]["eps"].max()
    last = jumps["eps"].max() if len(jumps) else high
    knee = round(low + 1.35 * (last - low), 2)
    squeezed = low < knee < low + (high - low) / 5
    for axes, rows in zip(each, shown, strict=True):
        horizon = rows["horizon"].iloc[0]
        _draw_track(axes, rows, jumps[jumps["horizon"] == horizon])
        if low <= 1 <= high:
            axes.axvline(1, color=GREY, linewidth=0.8, linestyle=":")
        if squeezed:
            _stretch_start(axes, low, knee, high)
        smallest = 10.0 ** np.floor(np.log10(0.4 / horizon))
        axes.set_yscale("symlog", linthresh=smallest, linscale=0.6)
        axes.minorticks_off()
        axes.set(title=horizon_name(horizon), xlabel=symbol("eps"), ylabel="optimal control")
        axes.set_ylim(-0.15 * smallest, 1.6)
    legend_on_top(figure, each[0])
    more = "Solid vertical line: a jump. Dotted: ε = 1." + " The shaded range is stretched." * int(
        squeezed
    )
    note_status(figure, ["search"], more=more)
    return letter_panels(figure, each)
