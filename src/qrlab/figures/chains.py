"""Figures 1 and 2: the qubit chains."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.idle import idle_note, without_idle
from qrlab.figures.labels import horizon_label, symbol
from qrlab.figures.landscape import (
    COLOUR_BAR_ROOM,
    MARKS_NOTE,
    TWO_LINE_TITLE_ROOM,
    cases,
    draw_maps,
    maxima_statuses,
)
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note_status
from qrlab.figures.parts import COLOURS, Tables, plot_against_horizon, series_style
from qrlab.figures.scales import horizon_axis

_CONTROLS = ("x_plus", "x_minus")


def _chain_figure(tables: Tables) -> tuple[Figure, Axes, Axes]:
    """The landscapes, then empty panels for the optimal controls and for J*."""
    shown = cases(tables)
    optima = tables["optima"]
    # An odd number of landscapes leaves a gap, so that the last two panels share a row.
    spare = len(shown) % 2
    figure, panels = grid(
        len(shown) + spare + 2, 2, right=COLOUR_BAR_ROOM, title=TWO_LINE_TITLE_ROOM
    )
    if spare:
        panels.pop(len(shown)).remove()
    *maps, policy, value = panels
    titles = [horizon_label(case.grid["horizon"].iloc[0]) for case in shown]
    draw_maps(maps, shown, titles, 2, insets=True)
    policy.set(title="the best policy", ylabel="optimal control")
    value.set(title="its return", ylabel=r"$J^{\ast}$")
    for axes in (policy, value):
        horizon_axis(axes, optima["horizon"])
    more = f"{MARKS_NOTE} {idle_note(optima)}"
    note_status(figure, [*optima["status"], *maxima_statuses(tables)], hollow=True, more=more)
    return letter_panels(figure, panels), policy, value


def closed_chain(tables: Tables) -> Figure:
    """Figure 1."""
    figure, policy, value = _chain_figure(tables)
    optima = without_idle(tables["optima"], _CONTROLS)
    for index, control in enumerate(_CONTROLS):
        style = {**series_style(index), "markersize": 3.6 - 1.8 * index, "linewidth": 0.7}
        plot_against_horizon(policy, optima, control, label=symbol(control, optimal=True), **style)
    plot_against_horizon(
        value, optima, "expected_return", color="black", marker="o", ms=2.4, lw=0.7
    )
    policy.set_ylim(bottom=0)
    policy.legend(loc="upper right")
    return figure


def antiperiodic_chain(tables: Tables) -> Figure:
    """Figure 2."""
    figure, policy, value = _chain_figure(tables)
    optima = without_idle(tables["optima"], _CONTROLS)
    for parity, name, marker, shade in ((0, "even", "o", "black"), (1, "odd", "^", COLOURS[2])):
        rows = optima[optima["horizon"] % 2 == parity]
        style = {"marker": marker, "markersize": 3, "linestyle": "none"}
        for colour, control in zip(COLOURS, _CONTROLS, strict=False):
            label = f"{symbol(control, optimal=True)}, {name} $N$"
            plot_against_horizon(policy, rows, control, color=colour, label=label, **style)
        plot_against_horizon(
            value, rows, "expected_return", color=shade, label=f"{name} $N$", **style
        )
    for axes in (policy, value):
        axes.legend(loc="lower right", markerscale=1.4)
    return figure
