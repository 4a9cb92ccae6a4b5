"""Figures 3 and 6: the full transition graph, and the part that the rotations allow."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from qrlab.arrays import Floats
from qrlab.figures.parts import COLOURS, GREY, Tables, panels, plain, symbol

_MAX_LABELLED_EDGES = 12
_MAX_DRAWN_EDGES = 400
_BEND = 0.18


def _positions(levels: list[str]) -> dict[str, Floats]:
    """Around a circle from the top. Four levels form a diamond, with the last at the bottom."""
    order = [levels[index] for index in (0, 1, 3, 2)] if len(levels) == 4 else levels
    angles = np.pi / 2 + 2 * np.pi * np.arange(len(levels)) / len(levels)
    return dict(zip(order, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))


def _ket(level: str) -> str:
    return plain(level if level.startswith("|") else f"|{level}⟩", 14)


def _draw(
    axes: Axes, table: pd.DataFrame, edges: pd.DataFrame, labels: list[str], colour: str
) -> None:
    places = _positions(list(table["source"].unique()))
    size = min(1, 8 / len(places))
    nodes = {}
    for row in table.drop_duplicates("source").itertuples():
        rim = {"boxstyle": "round,pad=0.5,rounding_size=1", "facecolor": "white", "linewidth": 0.8}
        x, y = places[row.source]
        nodes[row.source] = axes.text(
            x, y, _ket(row.source), ha="center", va="center", fontsize=max(3, 11 * size), bbox=rim
        )
    pairs = set(zip(edges["source"], edges["target"], strict=True))
    for index, row in enumerate(edges.head(_MAX_DRAWN_EDGES).itertuples()):
        start, end = places[row.source], places[row.target]
        bend = _BEND * ((row.target, row.source) in pairs)
        arrow = FancyArrowPatch(
            (start[0], start[1]),
            (end[0], end[1]),
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=11 * size**0.5,
            patchA=nodes[row.source].get_bbox_patch(),
            patchB=nodes[row.target].get_bbox_patch(),
            color=colour,
            linewidth=size**0.5,
            zorder=4,
        )
        axes.add_patch(arrow)
        if labels:
            # The labels of two opposite edges sit each nearer its own source, clear of the other.
            along = 0.36 if bend else 0.5
            sideways = (
                2 * along * (1 - along) * bend * np.array([end[1] - start[1], start[0] - end[0]])
            )
            x, y = start + along * (end - start) + sideways
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            text_size = 9 if len(edges) <= 5 else 7
            axes.text(
                x,
                y,
                labels[index],
                ha="center",
                va="center",
                bbox=backing,
                zorder=5,
                size=text_size,
            )
    lowest = min(place[1] for place in places.values())
    axes.set(xlim=(-1.35, 1.35), ylim=(lowest - 0.3, 1.25), aspect="equal")
    axes.set_axis_off()


def graphs(tables: Tables, with_controls: bool = False) -> Figure:
    table = tables["graph"]
    allowed = table[table["allowed"]]
    width = 3.4 if len(allowed) <= 5 else 4.6
    height = width - 0.4 * (table["source"].nunique() == 3)
    figure, (full, reduced) = panels(2, 2, width, height)
    labels = [
        "\n".join([symbol(row.control)] * with_controls + [f"${row.count}$"] * bool(row.count))
        for row in allowed.itertuples()
    ]
    _draw(full, table, table, [], GREY)
    _draw(
        reduced, table, allowed, labels if len(allowed) <= _MAX_LABELLED_EDGES else [], COLOURS[0]
    )
    for axes, name, count in ((full, "full", len(table)), (reduced, "reduced", len(allowed))):
        cut = f" ({_MAX_DRAWN_EDGES} drawn)" if count > _MAX_DRAWN_EDGES else ""
        axes.set_title(f"{name} graph: {count} edge{'s' * (count != 1)}{cut}")
    return figure
