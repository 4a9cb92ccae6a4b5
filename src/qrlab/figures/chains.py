"""Figures 1 and 2: the qubit chains."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.landscape import LEGEND, cases, draw_landscape
from qrlab.figures.parts import (
    COLOURS,
    Tables,
    against_horizon,
    horizon_axis,
    horizon_name,
    note_status,
    panels,
    series_style,
    symbol,
)

_CONTROLS = ("x_plus", "x_minus")


def _frame(tables: Tables) -> tuple[Figure, Axes, Axes]:
    """The landscapes, then empty panels for the optimal controls and for J*."""
    shown, optima = list(cases(tables)), tables["optima"]
    figure, (*maps, policy, value) = panels(len(shown) + 2, 2)
    for axes, (grid, maxima) in zip(maps, shown, strict=True):
        draw_landscape(axes, grid, maxima, horizon_name(grid["horizon"].iloc[0]))
    policy.set_ylabel("optimal control")
    value.set_ylabel(r"$J^{\ast}$")
    for axes in (policy, value):
        horizon_axis(axes, optima["horizon"])
    best = tables["maxima"][tables["maxima"]["role"] == "maximum"]
    note_status(figure, [*optima["status"], *best["status"]], hollow=True, more=LEGEND)
    return figure, policy, value


def closed_chain(tables: Tables) -> Figure:
    figure, policy, value = _frame(tables)
    for index, control in enumerate(_CONTROLS):
        label = symbol(control, optimal=True)
        against_horizon(policy, tables["optima"], control, label=label, **series_style(index))
    against_horizon(value, tables["optima"], "expected_return", **series_style(2))
    policy.legend()
    return figure


def antiperiodic_chain(tables: Tables) -> Figure:
    (figure, policy, value), optima = _frame(tables), tables["optima"]
    for parity, name, marker, line in ((0, "even", "o", "-"), (1, "odd", "^", "--")):
        rows, style = optima[optima["horizon"] % 2 == parity], {"marker": marker, "linestyle": line}
        for colour, control in zip(COLOURS, _CONTROLS, strict=False):
            label = f"{symbol(control, optimal=True)}, {name} $N$"
            against_horizon(policy, rows, control, color=colour, label=label, **style)
        colour = COLOURS[2 + parity]
        against_horizon(value, rows, "expected_return", color=colour, label=f"{name} $N$", **style)
    policy.legend()
    value.legend()
    return figure
