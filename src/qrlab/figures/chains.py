"""Figures 1 and 2: the qubit chains."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.idle import idle_note, without_idle
from qrlab.figures.labels import horizon_label, symbol
from qrlab.figures.landscape import (
    COLOUR_BAR_ROOM,
    MARKS_NOTE,
    TWO_LINE_TITLE_ROOM,
    cases,
    draw_with_colour_bar,
    map_panels,
)
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note_status
from qrlab.figures.panel import Drawing, Panel, statuses_of
from qrlab.figures.parts import COLOURS, Tables, plot_against_horizon, series_style
from qrlab.figures.scales import horizon_axis

_CONTROLS = ("x_plus", "x_minus")
# Each remainder of N over 2, with its name, its marker, and the colour of its J*.
_PARITIES = ((0, "even", "o", "black"), (1, "odd", "^", COLOURS[2]))


def _draw_closed_policy(axes: Axes, optima: pd.DataFrame) -> None:
    for index, control in enumerate(_CONTROLS):
        style = {**series_style(index), "markersize": 3.6 - 1.8 * index, "linewidth": 0.7}
        plot_against_horizon(axes, optima, control, label=symbol(control, optimal=True), **style)
    horizon_axis(axes, optima["horizon"])
    axes.set_ylabel("optimal control")
    axes.set_ylim(bottom=0)
    axes.legend(loc="upper right")


def _draw_closed_return(axes: Axes, optima: pd.DataFrame) -> None:
    plot_against_horizon(axes, optima, "expected_return", color="black", marker="o", ms=2.4, lw=0.7)
    horizon_axis(axes, optima["horizon"])
    axes.set_ylabel(r"$J^{\ast}$")


def _draw_policy_by_parity(axes: Axes, optima: pd.DataFrame) -> None:
    for parity, name, marker, _ in _PARITIES:
        rows = optima[optima["horizon"] % 2 == parity]
        for colour, control in zip(COLOURS, _CONTROLS, strict=False):
            label = f"{symbol(control, optimal=True)}, {name} $N$"
            style = {"color": colour, "marker": marker, "markersize": 3, "linestyle": "none"}
            plot_against_horizon(axes, rows, control, label=label, **style)
    horizon_axis(axes, optima["horizon"])
    axes.set_ylabel("optimal control")
    axes.legend(loc="lower right", markerscale=1.4)


def _draw_return_by_parity(axes: Axes, optima: pd.DataFrame) -> None:
    for parity, name, marker, colour in _PARITIES:
        rows = optima[optima["horizon"] % 2 == parity]
        style = {"color": colour, "marker": marker, "markersize": 3, "linestyle": "none"}
        plot_against_horizon(axes, rows, "expected_return", label=f"{name} $N$", **style)
    horizon_axis(axes, optima["horizon"])
    axes.set_ylabel(r"$J^{\ast}$")
    axes.legend(loc="lower right", markerscale=1.4)


def _chain_panels(tables: Tables, policy: Drawing, value: Drawing) -> list[Panel]:
    """The landscapes, then the optimal controls and J* against N."""
    shown = cases(tables)
    settings = [horizon_label(case.grid["horizon"].iloc[0]) for case in shown]
    statuses = tables["optima"]["status"]
    return [
        *map_panels(shown, settings, insets=True),
        Panel(policy, "the best policy against $N$", statuses=statuses, title="the best policy"),
        Panel(
            value, r"the best return $J^{\ast}$ against $N$", statuses=statuses, title="its return"
        ),
    ]


def closed_chain_panels(tables: Tables) -> list[Panel]:
    optima = without_idle(tables["optima"], _CONTROLS)
    drawings = (partial(draw, optima=optima) for draw in (_draw_closed_policy, _draw_closed_return))
    return _chain_panels(tables, *drawings)


def antiperiodic_chain_panels(tables: Tables) -> list[Panel]:
    optima = without_idle(tables["optima"], _CONTROLS)
    by_parity = (_draw_policy_by_parity, _draw_return_by_parity)
    return _chain_panels(tables, *(partial(draw, optima=optima) for draw in by_parity))


def _chain_figure(tables: Tables, panels: list[Panel]) -> Figure:
    # An odd number of landscapes leaves a gap, so that the last two panels share a row.
    spare = len(panels) % 2
    figure, places = grid(len(panels) + spare, 2, right=COLOUR_BAR_ROOM, title=TWO_LINE_TITLE_ROOM)
    if spare:
        places.pop(-3).remove()
    draw_with_colour_bar(places, panels, 2)
    more = f"{MARKS_NOTE} {idle_note(tables['optima'])}"
    note_status(figure, statuses_of(panels), hollow=True, more=more)
    return letter_panels(figure, places)


def closed_chain(tables: Tables) -> Figure:
    """Figure 1."""
    return _chain_figure(tables, closed_chain_panels(tables))


def antiperiodic_chain(tables: Tables) -> Figure:
    """Figure 2."""
    return _chain_figure(tables, antiperiodic_chain_panels(tables))
