"""Figures 4 and 5, and the qutrit's optimum against ε."""

from matplotlib.figure import Figure

from qrlab.figures.landscape import cases, draw_landscape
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
    panels,
    series_style,
    symbol,
)

_CONTROLS = ("x", "y", "z")


def common_rotation(tables: Tables) -> Figure:
    shown = list(cases(tables))
    figure, each = panels(len(shown), 3, width=2.6, height=2.4)
    for axes, (curve, maxima) in zip(each, shown, strict=True):
        draw_landscape(axes, curve, maxima, horizon_name(curve["horizon"].iloc[0]))
    note_status(figure, tables["maxima"]["status"][tables["maxima"]["role"] == "maximum"])
    return figure


def optimum_against_horizon(tables: Tables) -> Figure:
    shown = list(groups(tables["optima"], "eps"))
    figure, each = panels(len(shown), 2, width=3.4 if len(shown) > 1 else 4.8)
    for axes, rows in zip(each, shown, strict=True):
        for index, control in enumerate(_CONTROLS):
            label = symbol(control, optimal=True)
            against_horizon(axes, rows, control, label=label, **series_style(index))
        axes.set(title=energies_of(rows, 10), ylabel="optimal control", ylim=(-0.04, 1.04))
        horizon_axis(axes, rows["horizon"])
        axes.legend(loc="center right")
    note_status(figure, tables["optima"]["status"], hollow=True)
    return figure


def migration(tables: Tables) -> Figure:
    shown, jumps = list(groups(tables["track"], "horizon")), tables["crossovers"]
    figure, each = panels(len(shown), 2, height=2.4)
    for axes, rows in zip(each, shown, strict=True):
        horizon = rows["horizon"].iloc[0]
        at = sorted(set(jumps["eps"][jumps["horizon"] == horizon]))
        stretch = rows["eps"].map(lambda eps, at=at: sum(eps > jump for jump in at))
        for colour, control, line in zip(COLOURS, _CONTROLS, ("-", "--", "-."), strict=False):
            for number, (_, part) in enumerate(rows.groupby(stretch)):
                label = None if number else symbol(control, optimal=True)
                axes.plot(part["eps"], part[control], line, color=colour, label=label)
        for jump in at:
            axes.axvline(jump, color="black", linewidth=0.6)
        axes.axvline(1, color=GREY, linewidth=0.8, linestyle=":")
        axes.set_yscale("symlog", linthresh=0.1 / horizon, linscale=0.5)
        axes.set(title=horizon_name(horizon), xlabel=symbol("eps"), ylabel="optimal control")
        axes.set_ylim(-0.02 / horizon, 1.6)
    figure.legend(*each[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    note_status(figure, ["search"], more="Solid vertical line: a jump. Dotted: ε = 1.")
    return figure
