"""Figures 3 and 6: the full transition graph, and the part that the rotations allow."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text

from qrlab.arrays import Floats
from qrlab.figures.labels import escaped_label, symbol
from qrlab.figures.layout import PAGE_WIDTH, box_of, letter_panels, place
from qrlab.figures.panel import SMALLEST_TEXT, Panel, draw_panels
from qrlab.figures.parts import COLOURS, GREY, Tables
from qrlab.notation import counted

# Past this many, edges have no labels. Chosen by eye.
_MAX_LABELLED_EDGES = 12
# Past this many, edges are straight and drawn together, which is far quicker.
_MAX_CURVED_EDGES = 20
# The curvature that keeps two opposite edges apart, as Matplotlib's `rad`.
_BEND = 0.18
# The names of all the levels share so many points of size, for each inch of the panel's width.
_NAME_POINTS_PER_INCH = 31.5


def _positions(levels: list[str]) -> dict[str, Floats]:
    """Around a circle from the top. Four levels form a diamond, with the last at the bottom."""
    order = [levels[index] for index in (0, 1, 3, 2)] if len(levels) == 4 else levels
    angles = np.pi / 2 + 2 * np.pi * np.arange(len(levels)) / len(levels)
    return dict(zip(order, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))


def _ket(level: str) -> str:
    typeset = "1′" if level == "1'" else level
    return typeset if level.startswith("|") else f"|{typeset}⟩"


def _draw_nodes(axes: Axes, places: dict[str, Floats], smallest: float) -> dict[str, Text]:
    """Names that would have to be smaller than `smallest` points are left out."""
    short = all(len(level) <= 2 for level in places)
    size = max(3, min(12 if short else 10, _NAME_POINTS_PER_INCH * box_of(axes)[2] / len(places)))
    kets = list(map(_ket, places))
    labels = [escaped_label(ket, 14, kets) if size >= smallest else " " for ket in kets]
    is_round = short or size < smallest
    shape = "circle,pad=0.4" if is_round else "round,pad=0.4,rounding_size=0.8"
    rim = {"boxstyle": shape, "facecolor": "white", "linewidth": 0.7}
    return {
        level: axes.text(x, y, label, ha="center", va="center", fontsize=size, bbox=rim)
        for label, (level, (x, y)) in zip(labels, places.items(), strict=True)
    }


def _draw_straight_edges(axes: Axes, starts: Floats, ends: Floats, colour: str) -> None:
    steps = ends - starts
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    # Each end stops short of its node, by 0.12 or by 30% of the edge if that is less.
    clearance = np.minimum(0.12 / lengths, 0.3)[:, None] * steps
    tails = starts + clearance
    arrows = steps - 2 * clearance
    axes.quiver(
        *tails.T,
        *arrows.T,
        angles="xy",
        scale_units="xy",
        scale=1,
        color=colour,
        width=min(0.003, 0.025 / len(steps) ** 0.5),
        headwidth=6,
        headlength=9,
        headaxislength=8,
    )


def _label_position(start: Floats, end: Floats, bend: float) -> Floats:
    """A point on the edge, which is a quadratic Bézier curve."""
    # The labels of two opposite edges sit each nearer its own source, clear of the other.
    along = 0.36 if bend else 0.5
    normal = np.array([end[1] - start[1], start[0] - end[0]])
    return start + along * (end - start) + 2 * along * (1 - along) * bend * normal


def _edge_label(control: str, probability: str, count: str, named: set[str]) -> str:
    """What drives the edge, over the formula for how often a walk takes it."""
    lines = []
    if probability:
        lines.append(escaped_label(probability.replace("-", "−").replace("*", "·"), 20))
    elif control in named:
        lines.append(symbol(control, among=named))
    if count:
        lines.append("$" + count.replace("'", "′") + "$")
    return "\n".join(lines)


def _draw_graph(
    axes: Axes,
    levels: list[str],
    edges: pd.DataFrame,
    labels: list[str],
    colour: str,
    smallest: float = 0,
) -> None:
    places = _positions(levels)
    nodes = _draw_nodes(axes, places, smallest)
    pairs = list(zip(edges["source"], edges["target"], strict=True))
    lowest = min(place[1] for place in places.values())
    axes.set(xlim=(-1.4, 1.4), ylim=(lowest - 0.25, 1.25), aspect="equal")
    axes.set_axis_off()
    if len(pairs) > _MAX_CURVED_EDGES:
        starts = np.array([places[source] for source, _ in pairs])
        ends = np.array([places[target] for _, target in pairs])
        _draw_straight_edges(axes, starts, ends, colour)
        return
    for index, (source, target) in enumerate(pairs):
        start = places[source]
        end = places[target]
        bend = _BEND if (target, source) in pairs else 0.0
        arrow = FancyArrowPatch(
            (start[0], start[1]),
            (end[0], end[1]),
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=11,
            patchA=nodes[source].get_bbox_patch(),
            patchB=nodes[target].get_bbox_patch(),
            color=colour,
            linewidth=0.9,
            zorder=4,
        )
        # Unlike `add_patch`, this does not work the arrow out once more to update the limits.
        axes.add_artist(arrow)
        if labels:
            x, y = _label_position(start, end, bend)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            size = 11 if len(pairs) <= 5 else 8
            axes.text(
                x, y, labels[index], ha="center", va="center", bbox=backing, zorder=5, size=size
            )


def graph_panels(tables: Tables, with_controls: bool = False) -> list[Panel]:
    table = tables["graph"]
    allowed = table[table["allowed"]]
    levels = list(table["source"].unique())
    labels = []
    if len(allowed) <= _MAX_LABELLED_EDGES:
        named = set(allowed["control"]) if with_controls else set()
        labels = [
            _edge_label(e.control, e.probability, e.count, named) for e in allowed.itertuples()
        ]
    # The limits that `_draw_graph` sets.
    shape = (1.5 - min(place[1] for place in _positions(levels).values())) / 2.8
    panels = []
    for name, about, edges, edge_labels, colour in (
        ("full", "every transition between two levels", table, [], GREY),
        ("reduced", "the transitions that the rotations allow", allowed, labels, COLOURS[0]),
    ):
        draw = partial(_draw_graph, levels=levels, edges=edges, labels=edge_labels, colour=colour)
        title = f"{name} graph: {counted(len(edges), 'edge')}"
        alone = partial(draw, smallest=SMALLEST_TEXT)
        panels.append(
            Panel(draw, f"{about}. This is exact", title=title, shape=shape, draw_alone=alone)
        )
    return panels


def graphs(tables: Tables, with_controls: bool = False) -> Figure:
    height = 2.45 if tables["graph"]["source"].nunique() == 3 else 3.05
    # A study's figure, which names the controls, also needs room for the model's name.
    above = 0.6 if with_controls else 0.3
    figure = Figure(figsize=(PAGE_WIDTH, above + height + 0.05))
    places = [place(figure, left, above, PAGE_WIDTH / 2, height) for left in (0, PAGE_WIDTH / 2)]
    draw_panels(places, graph_panels(tables, with_controls))
    return letter_panels(figure, places)
