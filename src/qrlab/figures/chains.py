"""Figures 1 and 2: the qubit chains."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.landscape import BAR, LEGEND, TITLE, cases, draw_maps, statuses
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.parts import (
    COLOURS,
    Tables,
    against_horizon,
    horizon_axis,
    horizon_name,
    note_status,
    series_style,
    symbol,
)

_CONTROLS = ("x_plus", "x_minus")


def _frame(tables: Tables) -> tuple[Figure, Axes, Axes]:
    """The landscapes, then empty panels for the optimal controls and for J*."""
    shown, optima = cases(tables), tables["optima"]
    spare = len(shown) % 2
    figure, each = grid(len(shown) + spare + 2, 2, right=BAR, title=TITLE)
    if spare:
        each.pop(len(shown)).remove()
    *maps, policy, value = each
    titles = [horizon_name(case.grid["horizon"].iloc[0]) for case in shown]
    draw_maps(maps, shown, titles, 2, insets=True)
    policy.set(title="the best policy", ylabel="optimal control")
    value.set(title="its return", ylabel=r"$J^{\ast}$")
    for axes in (policy, value):
        horizon_axis(axes, optima["horizon"])
    note_status(figure, [*optima["status"], *statuses(tables)], hollow=True, more=LEGEND)
    return letter_panels(figure, each), policy, value


def closed_chain(tables: Tables) -> Figure:
    (figure, policy, value), optima = _frame(tables), tables["optima"]
    for index, control in enumerate(_CONTROLS):
        style = {**series_style(index), "markersize": 3.6 - 1.8 * index, "linewidth": 0.7}
        against_horizon(policy, optima, control, label=symbol(control, optimal=True), **style)
    against_horizon(value, optima, "expected_return", color="black", marker="o", ms=2.4, lw=0.7)
    policy.set_ylim(bottom=0)
    policy.legend(loc="upper right")
    return figure


def antiperiodic_chain(tables: Tables) -> Figure:
    (figure, policy, value), optima = _frame(tables), tables["optima"]
    for parity, name, marker, shade in ((0, "even", "o", "black"), (1, "odd", "^", COLOURS[2])):
        rows = optima[optima["horizon"] % 2 == parity]
        style = {"marker": marker, "markersize": 3, "linestyle": "none"}
        for colour, control in zip(COLOURS, _CONTROLS, strict=False):
            label = f"{symbol(control, optimal=True)}, {name} $N$"
            against_horizon(policy, rows, control, color=colour, label=label, **style)
        against_horizon(value, rows, "expected_return", color=shade, label=f"{name} $N$", **style)
    for axes in (policy, value):
        axes.legend(loc="lower right", markerscale=1.4)
    return figure
