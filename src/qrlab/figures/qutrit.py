"""Figures 4 and 5, and the qutrit's optimum against ε."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.idle import idle_note, without_idle
from qrlab.figures.labels import energies_label, horizon_label, symbol
from qrlab.figures.landscape import TWO_LINE_TITLE_ROOM, cases, draw_curve, maxima_statuses
from qrlab.figures.layout import LEGEND_ROOM, grid, legend_on_top, letter_panels
from qrlab.figures.notes import note_status
from qrlab.figures.parts import GREY, Tables, groups, plot_against_horizon, series_style
from qrlab.figures.scales import horizon_axis
from qrlab.figures.sweeps import draw_best_controls
from qrlab.model.names import sweep_columns

_CONTROLS = ("x", "y", "z")
# The stretched range of ε reaches this many times as far as the last jump. Chosen by eye.
_PAST_LAST_JUMP = 1.35
_MOST_TICKS = 8


def common_rotation(tables: Tables) -> Figure:
    """Figure 4."""
    shown = cases(tables)
    figure, panels = grid(len(shown), 3, 1.6, gap=0.68, title=TWO_LINE_TITLE_ROOM)
    for axes, case in zip(panels, shown, strict=True):
        draw_curve(axes, case, horizon_label(case.grid["horizon"].iloc[0]))
    note_status(figure, maxima_statuses(tables), more="Star: global maximum.")
    return letter_panels(figure, panels)


def optimum_against_horizon(tables: Tables) -> Figure:
    """Figure 5."""
    shown = list(groups(without_idle(tables["optima"], _CONTROLS), "eps"))
    figure, panels = grid(len(shown), 2, 2.2)
    # Where two controls agree, the smaller marker lies on top.
    layers = ({"ms": 4.2, "zorder": 3}, {"ms": 2.4, "zorder": 4}, {"ms": 3.0, "zorder": 4})
    for axes, rows in zip(panels, shown, strict=True):
        for index, control in enumerate(_CONTROLS):
            style = {**series_style(index), **layers[index], "linewidth": 0.7, "mew": 0}
            plot_against_horizon(axes, rows, control, label=symbol(control, optimal=True), **style)
        axes.set(title=energies_label(rows, 10), ylabel="optimal control", ylim=(-0.04, 1.04))
        horizon_axis(axes, rows["horizon"])
        axes.legend(loc="center right", markerscale=1.3)
    note_status(figure, tables["optima"]["status"], hollow=True, more=idle_note(tables["optima"]))
    return letter_panels(figure, panels)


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
