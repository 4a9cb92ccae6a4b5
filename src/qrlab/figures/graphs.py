"""Figures 3 and 6: the full transition graph, and the part that the rotations allow."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from qrlab.arrays import Floats
from qrlab.figures.labels import escaped_label, symbol
from qrlab.figures.layout import PAGE_WIDTH, letter_panels, place
from qrlab.figures.panel import SMALLEST_TEXT, Panel, draw_panels, least_size
from qrlab.figures.parts import COLOURS, GREY, Tables
from qrlab.notation import counted

# Past this many, edges have no labels. Chosen by eye.
_MAX_LABELLED_EDGES = 12
# Past this many, edges are straight and drawn together, which is far quicker.
_MAX_CURVED_EDGES = 20
# The curvature that keeps two opposite edges apart, as Matplotlib's `rad`.
_BEND = 0.18
# The size of an edge's label in a panel that stands alone, in points.
_LABEL_ALONE = 9
# The levels lie on a circle of radius 1, and this leaves room for their names.
_HALF_WIDTH = 1.4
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


def _draw_nodes(
    axes: Axes, places: dict[str, Floats], width: float, smallest: float
) -> dict[str, Text]:
    """Names that would have to be smaller than `smallest` points are left out."""
    short = all(len(level) <= 2 for level in places)
    size = max(3, min(12 if short else 10, _NAME_POINTS_PER_INCH * width / len(places)))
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
    width: float = PAGE_WIDTH / 2,
    smallest: float = 0,
) -> None:
    places = _positions(levels)
    nodes = _draw_nodes(axes, places, width, smallest)
    pairs = list(zip(edges["source"], edges["target"], strict=True))
    lowest = min(place[1] for place in places.values())
    axes.set(xlim=(-_HALF_WIDTH, _HALF_WIDTH), ylim=(lowest - 0.25, 1.25), aspect="equal")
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
        if labels and labels[index]:
            x, y = _label_position(start, end, bend)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            size = 11 if len(pairs) <= 5 else 8
            axes.text(
                x, y, labels[index], ha="center", va="center", bbox=backing, zorder=5, size=size
            )


def _are_clear(axes: Axes) -> bool:
    """Whether no two texts of a graph will touch, once it fills the width of its figure."""
    pixels = axes.figure.bbox.width / (2 * _HALF_WIDTH)
    boxes = []
    for text in axes.texts:
        # A level's rim, or a label's white backing, is a little wider than its text.
        rim = 0.2 * float(text.get_fontsize()) * axes.figure.dpi / 72
        half = np.array(text.get_window_extent().size) / 2 + rim
        centre = pixels * np.array(text.get_position())
        boxes.append(Bbox([centre - half, centre + half]))
    return not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def _draw_graph_alone(
    axes: Axes, levels: list[str], edges: pd.DataFrame, choices: list[list[str]], colour: str
) -> None:
    """With the first choice of the edges' labels for which there is room, or else with none."""
    width = axes.figure.figure.get_figwidth()
    for labels in [*choices, []]:
        axes.clear()
        _draw_graph(axes, levels, edges, labels, colour, width, SMALLEST_TEXT)
        for text in axes.texts[len(levels) :]:
            text.set_fontsize(max(least_size(text.get_text()), _LABEL_ALONE))
        if _are_clear(axes):
            return


def graph_panels(tables: Tables, with_controls: bool = False) -> list[Panel]:
    table = tables["graph"]
    allowed = table[table["allowed"]]
    levels = list(table["source"].unique())
    # The edges' labels in full, and then with their controls alone.
    choices = []
    if len(allowed) <= _MAX_LABELLED_EDGES:
        named = set(allowed["control"]) if with_controls else set()
        rows = list(allowed.itertuples())
        choices.append([_edge_label(e.control, e.probability, e.count, named) for e in rows])
        choices.append([_edge_label(e.control, e.probability, "", named) for e in rows])
    # The limits that `_draw_graph` sets.
    shape = (1.5 - min(place[1] for place in _positions(levels).values())) / (2 * _HALF_WIDTH)
    panels = []
    for name, about, edges, labels, colour in (
        ("full", "every transition between two levels", table, [], GREY),
        ("reduced", "the transitions that the rotations allow", allowed, choices, COLOURS[0]),
    ):
        graph: dict[str, Any] = {"levels": levels, "edges": edges, "colour": colour}
        panel = Panel(
            partial(_draw_graph, labels=labels[0] if labels else [], **graph),
            f"{about}. This is exact",
            title=f"{name} graph: {counted(len(edges), 'edge')}",
            shape=shape,
            draw_alone=partial(_draw_graph_alone, choices=labels, **graph),
        )
        panels.append(panel)
    return panels


def graphs(tables: Tables, with_controls: bool = False) -> Figure:
    height = 2.45 if tables["graph"]["source"].nunique() == 3 else 3.05
    # A study's figure, which names the controls, also needs room for the model's name.
    above = 0.6 if with_controls else 0.3
    figure = Figure(figsize=(PAGE_WIDTH, above + height + 0.05))
    places = [place(figure, left, above, PAGE_WIDTH / 2, height) for left in (0, PAGE_WIDTH / 2)]
    draw_panels(places, graph_panels(tables, with_controls))
    return letter_panels(figure, places)
