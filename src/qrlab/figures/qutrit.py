"""Figures 4 and 5, and the qutrit's optimum against ε."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.idle import idle_note, without_idle
from qrlab.figures.labels import energies_label, horizon_label, symbol
from qrlab.figures.landscape import TWO_LINE_TITLE_ROOM, cases, curve_panel
from qrlab.figures.layout import LEGEND_ROOM, grid, legend_on_top, letter_panels
from qrlab.figures.notes import note_status
from qrlab.figures.panel import Panel, draw_panels, statuses_of
from qrlab.figures.parts import GREY, Tables, groups, plot_against_horizon, series_style
from qrlab.figures.scales import horizon_axis
from qrlab.figures.sweeps import draw_best_controls
from qrlab.model.names import sweep_columns

_CONTROLS = ("x", "y", "z")
# The stretched range of ε reaches this many times as far as the last jump. Chosen by eye.
_PAST_LAST_JUMP = 1.35
_MOST_TICKS = 8


def common_rotation_panels(tables: Tables) -> list[Panel]:
    return [
        curve_panel(case, horizon_label(case.grid["horizon"].iloc[0])) for case in cases(tables)
    ]


def common_rotation(tables: Tables) -> Figure:
    """Figure 4."""
    panels = common_rotation_panels(tables)
    figure, places = grid(len(panels), 3, 1.6, gap=0.68, title=TWO_LINE_TITLE_ROOM)
    draw_panels(places, panels)
    note_status(figure, statuses_of(panels), more="Star: global maximum.")
    return letter_panels(figure, places)


def _draw_policy(axes: Axes, optima: pd.DataFrame) -> None:
    # Where two controls agree, the smaller marker lies on top.
    layers = ({"ms": 4.2, "zorder": 3}, {"ms": 2.4, "zorder": 4}, {"ms": 3.0, "zorder": 4})
    for index, control in enumerate(_CONTROLS):
        style = {**series_style(index), **layers[index], "linewidth": 0.7, "mew": 0}
        plot_against_horizon(axes, optima, control, label=symbol(control, optimal=True), **style)
    axes.set(ylabel="optimal control", ylim=(-0.04, 1.04))
    horizon_axis(axes, optima["horizon"])
    axes.legend(loc="center right", markerscale=1.3)


def optimum_panels(tables: Tables) -> list[Panel]:
    return [
        Panel(
            partial(_draw_policy, optima=rows),
            "the best policy against $N$",
            statuses=rows["status"],
            title=energies_label(rows, 10),
            setting=energies_label(rows, 10),
        )
        for rows in groups(without_idle(tables["optima"], _CONTROLS), "eps")
    ]


def optimum_against_horizon(tables: Tables) -> Figure:
    """Figure 5."""
    panels = optimum_panels(tables)
    figure, places = grid(len(panels), 2, 2.2)
    draw_panels(places, panels)
    note_status(figure, statuses_of(panels), hollow=True, more=idle_note(tables["optima"]))
    return letter_panels(figure, places)


def _stretch_start(axes: Axes, low: float, knee: float, high: float) -> None:
    """Give the energies up to the knee a third of the axis, and shade them."""
    margin = (knee - low) / 8
    values = [low - margin, knee, high]
    places = [0, 1 / 3, 1]
    axes.set_xscale(
        "function",
        functions=(lambda v: np.interp(v, values, places), lambda p: np.interp(p, places, values)),
    )
    axes.axvspan(low - margin, knee, color="0.93", linewidth=0, zorder=0)
    # Past the knee, ticks are at whole numbers, from one that is clear of the knee's own.
    first_whole = int(knee + (high - knee) / 8) + 1
    ticks = [low, (low + knee) / 2, knee, *range(first_whole, int(high) + 1)][:_MOST_TICKS]
    axes.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    axes.set_xlim(low - margin, high)


def migration(tables: Tables) -> Figure:
    """The optimal controls against ε, with a panel for each horizon."""
    shown = list(groups(tables["track"], "horizon"))
    jumps = tables["crossovers"]
    names = sweep_columns(_CONTROLS, ["eps"])
    figure, panels = grid(len(shown), 2, 1.8, above=LEGEND_ROOM)
    low = tables["track"]["eps"].min()
    high = tables["track"]["eps"].max()
    last = jumps["eps"].max() if len(jumps) else high
    knee = round(low + _PAST_LAST_JUMP * (last - low), 2)
    # Jumps that crowd into the first fifth of the range need more room.
    stretched = low < knee < low + (high - low) / 5
    for axes, rows in zip(panels, shown, strict=True):
        horizon = rows["horizon"].iloc[0]
        draw_best_controls(axes, rows, jumps[jumps["horizon"] == horizon], names)
        if low <= 1 <= high:
            axes.axvline(1, color=GREY, linewidth=0.8, linestyle=":")
        if stretched:
            _stretch_start(axes, low, knee, high)
        # Small controls are of order 1/N. The scale turns linear below them, so that 0 shows.
        smallest = 10.0 ** np.floor(np.log10(0.4 / horizon))
        axes.set_yscale("symlog", linthresh=smallest, linscale=0.6)
        axes.minorticks_off()
        axes.set_title(horizon_label(horizon))
        axes.set_ylim(-0.15 * smallest, 1.6)
    legend_on_top(figure, panels[0])
    more = "Solid vertical line: a jump. Dotted: ε = 1."
    if stretched:
        more += " The shaded range is stretched."
    note_status(figure, ["search"], more=f"{more} {idle_note(tables['track'])}")
    return letter_panels(figure, panels)
