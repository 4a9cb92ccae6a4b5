"""Phase diagrams: the best policy and its return over a plane of two parameters."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from qrlab.figures.idle import is_idle
from qrlab.figures.labels import horizon_label, symbol
from qrlab.figures.layout import NAME_ROOM, add_name, box_of, grid, letter_panels, place
from qrlab.figures.notes import note_status
from qrlab.figures.panel import Panel
from qrlab.figures.parts import Tables, square_array
from qrlab.figures.scales import short_ticks
from qrlab.figures.sweeps import jumps_note
from qrlab.model.names import SweepColumns, sweep_columns

# A shorter jump, between two points of an all but flat ridge, cannot be seen in the colours. It is
# a share of the range that the control has on the plane.
_SHORTEST_JUMP = 0.05
# A control that varies by less than this is constant, but for the error of the search.
_CONSTANT = 1e-6
# With J*, they fill four rows.
_MOST_CONTROLS = 11
_IDLE_COLOUR = "0.85"
_DOTS: dict[str, Any] = {"c": "white", "ms": 2.2, "mec": "black", "mew": 0.3}


class Plane(NamedTuple):
    grid: pd.DataFrame
    # Those that are drawn, with one row each.
    jumps: pd.DataFrame
    names: SweepColumns
    # The parameters along the two axes.
    across: str
    up: str


def _values(table: pd.DataFrame, names: SweepColumns, control: str) -> pd.Series:
    return table[names.controls[control]].mask(is_idle(table, control))


def _spread(plane: Plane, control: str) -> float:
    """NaN if the control is idle throughout."""
    values = _values(plane.grid, plane.names, control)
    return float(values.max() - values.min())


def _visible_jumps(plane: Plane, table: pd.DataFrame) -> pd.DataFrame:
    """A row for each jump that is long enough. The table has one for each side of a jump."""
    below, above = (table[table["side"] == side] for side in ("below", "above"))
    is_visible = np.zeros(len(below), dtype=bool)
    for control in plane.names.controls:
        before, after = (_values(side, plane.names, control).to_numpy() for side in (below, above))
        least = max(_SHORTEST_JUMP * _spread(plane, control), _CONSTANT)
        is_visible |= np.abs(after - before) >= least
    return below[is_visible]


def draw_plane(axes: Axes, plane: Plane, control: str | None) -> QuadMesh:
    """One control's best value, or J* for None, with the jumps. It is grey where it is idle."""
    across, up = (plane.names.parameters[name] for name in (plane.across, plane.up))
    rows = plane.grid.sort_values([up, across])
    values = rows["expected_return"] if control is None else _values(rows, plane.names, control)
    x, y, z = (square_array(each.astype(float)) for each in (rows[across], rows[up], values))
    mesh = axes.pcolormesh(x, y, z, rasterized=True)
    if control is not None and _spread(plane, control) < _CONSTANT:
        mesh.set_clim(0, 1)
    axes.set_facecolor(_IDLE_COLOUR)
    axes.plot(plane.jumps[across], plane.jumps[up], "o", **_DOTS)
    for axis, name, along in ((axes.xaxis, plane.across, x), (axes.yaxis, plane.up, y)):
        label = symbol(name, among=plane.names.parameters)
        axis.set_label_text(short_ticks(axis, label, along.min(), along.max()))
    return mesh


def _shown_controls(plane: Plane) -> tuple[list[str], list[str]]:
    """Those that get a panel, and all that are not idle throughout."""
    spreads = {control: _spread(plane, control) for control in plane.names.controls}
    active = [control for control, spread in spreads.items() if not np.isnan(spread)]
    most_varied = sorted(active, key=lambda control: -round(spreads[control], 6))[:_MOST_CONTROLS]
    return [control for control in active if control in most_varied], active


def _small_print(plane: Plane, unlocated: Sequence[str]) -> str:
    shown, active = _shown_controls(plane)
    sentences = [f"{horizon_label(plane.grid['horizon'].iloc[0])}."]
    if len(plane.jumps):
        sentences.append(
            f"White dots: a control jumps by {_SHORTEST_JUMP:.0%} of its range or more."
        )
    if any(is_idle(plane.grid, control).any() for control in shown):
        sentences.append("Grey: the control is idle.")
    if always_idle := [name for name in plane.names.controls if name not in active]:
        one = symbol(always_idle[0], among=plane.names.controls)
        who = one if len(always_idle) == 1 else f"{len(always_idle)} controls"
        sentences.append(f"Idle throughout, so not drawn: {who}.")
    if shown != active:
        sentences.append(f"Of {len(active)} controls, the {len(shown)} that vary most are drawn.")
    return " ".join([*sentences, jumps_note(plane.names, unlocated)])


def _plane_of(
    tables: Tables, controls: Sequence[str], parameters: Sequence[str], varied: Sequence[str]
) -> Plane:
    plane = Plane(tables["optima"], tables["jumps"], sweep_columns(controls, parameters), *varied)
    return plane._replace(jumps=_visible_jumps(plane, tables["jumps"]))


def plane_panels(
    tables: Tables, controls: Sequence[str], parameters: Sequence[str], varied: Sequence[str]
) -> list[Panel]:
    """One for each control that is not idle, and one for J*. The first `varied` runs across."""
    plane = _plane_of(tables, controls, parameters, varied)
    dots = ". White dots mark where the best policy jumps" * bool(len(plane.jumps))
    panel = partial(
        Panel, statuses=["search"], setting=horizon_label(plane.grid["horizon"].iloc[0]), shape=1
    )
    of_controls = [
        panel(
            partial(draw_plane, plane=plane, control=control),
            f"one optimal control, in grey wherever $J$ ignores it{dots}",
            colours=symbol(control, True, plane.names.controls),
        )
        for control in _shown_controls(plane)[0]
    ]
    value = partial(draw_plane, plane=plane, control=None)
    return [*of_controls, panel(value, f"the best return{dots}", colours=r"$J^{\ast}$")]


def phase_diagram(
    tables: Tables,
    controls: Sequence[str],
    parameters: Sequence[str],
    varied: Sequence[str],
    unlocated: Sequence[str] = (),
    is_named: bool = False,
) -> Figure:
    panels = plane_panels(tables, controls, parameters, varied)
    columns = 2 if len(panels) == 4 else 3
    margins = {"right": 0.15 if columns == 3 else 0.75, "gap": 0.45 if columns == 3 else 0.7}
    above = NAME_ROOM * is_named
    figure, places = grid(len(panels), columns, title=0.72, above=above, below=0.15, **margins)
    bars = []
    for index, (axes, panel) in enumerate(zip(places, panels, strict=True)):
        mesh = panel.draw(axes)
        assert mesh is not None
        if index % columns:
            axes.set_ylabel("")
        left, top, width, _ = box_of(axes)
        bars.append(place(figure, left, top - 0.4, width, 0.1))
        figure.colorbar(mesh, cax=bars[-1], orientation="horizontal")
        bars[-1].set_title(short_ticks(bars[-1].xaxis, panel.colours, *bars[-1].get_xlim()))
    plane = _plane_of(tables, controls, parameters, varied)
    note_status(figure, ["search"], more=_small_print(plane, unlocated))
    if is_named:
        add_name(figure, plane.grid["model"].iloc[0])
    return letter_panels(figure, bars)
