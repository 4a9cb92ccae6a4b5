"""The paper's qutrit estimates beside exact values."""

from typing import Any

from matplotlib.figure import Figure

from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note
from qrlab.figures.parts import Tables, groups, series_style
from qrlab.figures.scales import exponent_axis, horizon_axis, log_axis

_LEGEND_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.22)}


def estimates(tables: Tables) -> Figure:
    figure, panels = grid(3, 3, 1.9, gap=0.68, below=0.5)
    tail, survival, sizes = panels
    for index, rows in enumerate(groups(tables["mass"].sort_values("horizon"), "gamma")):
        style = series_style(index)
        name = rf"$\gamma$ = {rows['gamma'].iloc[0]:g}"
        tail.plot(rows["horizon"], rows["log10_mass"], label=name, **style)
        tail.plot(rows["horizon"], rows["log10_bound"], "--", color=style["color"])
    tail.set(title=r"classes with $c \geq \gamma N$", ylabel="sum of |contribution|")
    horizon_axis(tail, tables["mass"]["horizon"])
    exponent_axis(tail.yaxis)
    tail.legend(**_LEGEND_BELOW)
    for axes, table, key, title in (
        (survival, tables["classes"], "c", "survival formula"),
        (sizes, tables["counts"], "regime", "asymptotic class sizes"),
    ):
        for index, rows in enumerate(groups(table.sort_values([key, "horizon"]), key)):
            label = f"$c$ = {rows[key].iloc[0]}" if key == "c" else rows[key].iloc[0]
            style = {**series_style(index), "markersize": max(2.5, 6 - 1.6 * index)}
            axes.plot(rows["horizon"], rows["relative_error"], label=label, **style)
        axes.set(title=title, ylabel="relative error")
        horizon_axis(axes, table["horizon"], logarithmic=True)
        log_axis(axes.yaxis, table["relative_error"])
        if len(table):
            axes.legend(**_LEGEND_BELOW)
    note(figure, "(a) is taken at optima found by search. Dashed: the paper’s bound.")
    return letter_panels(figure, panels)
