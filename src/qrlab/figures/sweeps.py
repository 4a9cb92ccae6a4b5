"""The best policy along a parameter, with its jumps."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.idle import idle_note, is_idle
from qrlab.figures.labels import horizon_label, symbol
from qrlab.figures.layout import NAME_ROOM, add_name, grid, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.panel import Panel, draw_panels
from qrlab.figures.parts import COLOURS, GREY, Tables
from qrlab.figures.scales import short_ticks
from qrlab.model.names import SweepColumns, sweep_columns

_LINES = ("-", "--", "-.", ":")
# Where jumps are not located, a line could pass for a slide. So each value gets a point.
_POINTS: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 2}


def _stretches(track: pd.DataFrame, jumps: pd.DataFrame, column: str) -> Iterator[pd.DataFrame]:
    """The rows between one jump and the next, which run right up to both."""
    points = pd.concat([track, jumps] if len(jumps) else [track.assign(side="")])
    points = points.sort_values(column, kind="stable")
    # The row just above a jump begins a new stretch.
    return (part for _, part in points.groupby((points["side"] == "above").cumsum().to_numpy()))


def _parameter_axis(
    axes: Axes, track: pd.DataFrame, jumps: pd.DataFrame, names: SweepColumns
) -> str:
    """Label the axis and mark the jumps. Gives the column of the parameter."""
    varied = track["varied"].iloc[0]
    for jump in jumps[names.parameters[varied]].unique():
        axes.axvline(jump, color="black", linewidth=0.5)
    column, label = names.parameters[varied], symbol(varied, among=names.parameters)
    axes.set_xlabel(short_ticks(axes.xaxis, label, track[column].min(), track[column].max()))
    return column


def draw_best_return(
    axes: Axes, track: pd.DataFrame, jumps: pd.DataFrame, names: SweepColumns
) -> None:
    """J* along the one parameter that the track varies."""
    column = _parameter_axis(axes, track, jumps, names)
    rows = pd.concat(_stretches(track, jumps, column))
    axes.plot(rows[column], rows["expected_return"], color="black")
    axes.set_ylabel(short_ticks(axes.yaxis, r"$J^{\ast}$", *axes.get_ylim()))


def draw_best_controls(
    axes: Axes, track: pd.DataFrame, jumps: pd.DataFrame, names: SweepColumns, joined: bool = True
) -> None:
    """Each control where it is not idle. `joined` draws lines, which break at the jumps."""
    column = _parameter_axis(axes, track, jumps, names)
    drawn = [name for name in names.controls if not is_idle(track, name).all()]
    are_named = len(drawn) <= len(COLOURS)
    for number, part in enumerate(_stretches(track, jumps, column)):
        for index, name in enumerate(drawn):
            style: dict[str, Any]
            if are_named:
                label = symbol(name, optimal=True, among=names.controls)
                style = {"color": COLOURS[index], "linestyle": _LINES[index % len(_LINES)]}
            else:
                label = "" if index else f"each of {len(drawn)} controls"
                style = {"color": GREY, "linewidth": 0.6}
            # Later points are smaller, so that equal controls do not hide each other.
            style |= {} if joined else _POINTS | {"markersize": max(1.4, 3.2 - 0.9 * index)}
            values = np.where(is_idle(part, name), np.nan, part[names.controls[name]])
            axes.plot(part[column], values, label=None if number else label, **style)
    axes.set(ylabel="optimal control", ylim=(-0.04, 1.04))
    if not drawn:
        note_empty(axes, "$J$ ignores every control")


def jumps_note(names: SweepColumns, unlocated: Sequence[str]) -> str:
    listed = " or ".join(symbol(name, among=names.parameters) for name in unlocated)
    return f"Jumps along {listed} are not located, as that sets a probability." * bool(listed)


def sweep_panels(
    tables: Tables,
    controls: Sequence[str],
    parameters: Sequence[str],
    varied: Sequence[str],
    unlocated: Sequence[str],
) -> list[Panel]:
    """Two for each `varied` parameter. Along the `unlocated`, jumps were not looked for."""
    names = sweep_columns(controls, parameters)
    panel = partial(
        Panel, statuses=["search"], setting=horizon_label(tables["sweep"]["horizon"].iloc[0])
    )
    panels = []
    for name in varied:
        track, jumps = (
            tables[part][tables[part]["varied"] == name] for part in ("sweep", "crossovers")
        )
        is_located = name not in unlocated
        marks = "A vertical line marks any jump" if is_located else "Jumps are not located"
        value = partial(draw_best_return, track=track, jumps=jumps, names=names)
        policy = partial(
            draw_best_controls, track=track, jumps=jumps, names=names, joined=is_located
        )
        panels.append(panel(value, f"the best return along a parameter. {marks}", title="maximum"))
        about = f"one best policy along a parameter, without the controls that $J$ ignores. {marks}"
        panels.append(panel(policy, about, title="one best policy"))
    return panels


def sweep(
    tables: Tables,
    controls: Sequence[str],
    parameters: Sequence[str],
    varied: Sequence[str],
    unlocated: Sequence[str],
) -> Figure:
    names = sweep_columns(controls, parameters)
    first = tables["sweep"].iloc[0]
    figure, places = grid(2 * len(varied), 2, 1.8, above=NAME_ROOM, below=0.15)
    draw_panels(places, sweep_panels(tables, controls, parameters, varied, unlocated))
    for policy in places[1::2]:
        if not policy.texts:
            policy.legend(loc="best", ncols=1 + (len(controls) > 3))
    sentences = [
        f"{horizon_label(first['horizon'])}.",
        "Vertical line: a jump." if len(tables["crossovers"]) else "",
        jumps_note(names, unlocated),
        idle_note(tables["sweep"]),
    ]
    note_status(figure, ["search"], more=" ".join(filter(None, sentences)))
    add_name(figure, first["model"])
    return letter_panels(figure, places)
