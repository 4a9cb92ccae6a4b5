"""The paper's qutrit beside the same three levels with other couplings."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import symbol
from qrlab.figures.layout import PAGE_WIDTH
from qrlab.figures.notes import note_status
from qrlab.figures.parts import COLOURS, GREY, Tables, groups

# Each control, with the two levels that it couples and its line.
_COUPLINGS = {"x01": (0, 1, "-"), "x12": (1, 2, "--"), "x02": (0, 2, "-.")}
# Where each variant's levels are drawn, from left to right, so that V and Λ look like their names.
_ACROSS = {"V": (0.5, 0.15, 0.85), "Λ": (0.15, 0.85, 0.5), "open ladder": (0.5, 0.5, 0.5)}
_ACROSS_OTHERWISE = (0.35, 0.75, 0.35)
_HEIGHTS = (0, 0.5, 1)


def _draw_levels(axes: Axes, rows: pd.DataFrame) -> None:
    name = rows["model"].iloc[0]
    places = list(zip(_ACROSS.get(name, _ACROSS_OTHERWISE), _HEIGHTS, strict=True))
    for level, (across, height) in enumerate(places):
        axes.plot([across - 0.1, across + 0.1], [height, height], color="black")
        axes.text(across + 0.12, height, rf"$|{level}\rangle$", va="center")
    for colour, (control, (low, high, _)) in zip(COLOURS, _COUPLINGS.items(), strict=False):
        if rows[control].notna().any():
            one_way = "<-" if control == "x02" else "->"
            arrow = {"arrowstyle": one_way if name == "cyclic ladder" else "<->", "color": colour}
            axes.annotate("", places[high], places[low], arrowprops={**arrow, "linewidth": 1.2})
    title = f"{name} (the paper's)" if name == "cyclic ladder" else name
    axes.set(title=title, xlim=(-0.05, 1.15), ylim=(-0.12, 1.12))
    axes.set_axis_off()


def _draw_controls(axes: Axes, rows: pd.DataFrame, jumps: pd.DataFrame) -> None:
    """Each stretch between two jumps is a line of its own, drawn up to the jumps."""
    points = pd.concat([rows, jumps]).sort_values("eps", kind="stable")
    # The row just above a jump begins a new stretch.
    stretches = points.groupby((points["side"] == "above").cumsum().to_numpy())
    for colour, (control, (low, high, line)) in zip(COLOURS, _COUPLINGS.items(), strict=False):
        for index, (_, part) in enumerate(stretches):
            label = None if index else rf"$x_{{{low}{high}}}^{{\ast}}$"
            axes.plot(part["eps"], part[control], line, color=colour, label=label)
    axes.set_ylim(-0.06, 1.06)


def variants(tables: Tables) -> Figure:
    shown = list(groups(tables["track"], "model"))
    figure = Figure(figsize=(PAGE_WIDTH, 4.9), layout="constrained")
    grid = figure.subplots(3, len(shown), height_ratios=(0.7, 1, 1), sharey="row", squeeze=False)
    for (levels, controls, value), rows in zip(grid.T, shown, strict=True):
        jumps = tables["jumps"][tables["jumps"]["model"] == rows["model"].iloc[0]]
        _draw_levels(levels, rows)
        _draw_controls(controls, rows, jumps)
        value.plot(rows["eps"], rows["expected_return"], color="black")
        value.set_xlabel(symbol("eps"))
        controls.sharex(value)
        controls.tick_params(labelbottom=False)
        for eps in jumps["eps"].unique():
            for axes in (controls, value):
                axes.axvline(eps, color=GREY, linewidth=0.7, linestyle=":")
    grid[1, 0].set_ylabel("optimal control")
    grid[2, 0].set_ylabel(r"$J^{\ast}$")
    figure.legend(*grid[1, 0].get_legend_handles_labels(), loc="outside right center")
    horizon = tables["track"]["horizon"].iloc[0]
    note_status(figure, ["search"], more=f"$N$ = {horizon}. Dotted line: the optimum jumps.")
    return figure
