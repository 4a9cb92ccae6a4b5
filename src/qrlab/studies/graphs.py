"""A model's transition graph, with each edge's count solved from the balance of flow."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from flint import fmpq_mat

from qrlab.arrays import Ints
from qrlab.model.definition import from_record
from qrlab.model.graph import Edge, jumps
from qrlab.model.wiring import Wiring
from qrlab.studies.columns import Record


def incidence_matrix(size: int, edges: Sequence[Edge]) -> Ints:
    """A row for each level: +1 for an edge that leaves it and −1 for one that enters."""
    matrix = np.zeros((size, len(edges)), dtype=int)
    for column, (source, target) in enumerate(edges):
        matrix[source, column] += 1
        matrix[target, column] -= 1
    return matrix


def _linear_form(terms: list[tuple[int, str]]) -> str:
    """Positive terms first, as in "1 + c" and "c_1 + c_2 - 1". Every coefficient is 0 or ±1."""
    added = [f"+ {name}" for sign, name in terms if sign > 0]
    subtracted = [f"- {name}" for sign, name in terms if sign < 0]
    return " ".join(added + subtracted).removeprefix("+ ") or "0"


def _edge_counts(wiring: Wiring, named: dict[Edge, str]) -> dict[Edge, str]:
    """Each jump's count in terms of free ones, preferring the named edges as the free ones.

    This solves the balance of flow, as the paper does in eqs. (6.18) and (7.25). It is empty if the
    end points are not single levels, or there is no solution.
    """
    if len(wiring.start) > 1 or len(wiring.end) > 1:
        return {}
    # Elimination leaves the last columns free.
    edges = sorted(jumps(wiring), key=lambda edge: edge in named)
    net_flow = incidence_matrix(wiring.size, [(wiring.start[0], wiring.end[0])])
    system = np.hstack([incidence_matrix(wiring.size, edges), net_flow])
    # An incidence matrix is totally unimodular, so every entry stays 0 or ±1.
    reduced, rank = fmpq_mat(system.tolist()).rref()
    system = np.array(reduced.tolist()[:rank], dtype=int).reshape(rank, len(edges) + 1)
    pivots = (system != 0).argmax(axis=1).tolist()
    if len(edges) in pivots:
        return {}
    free = [column for column in range(len(edges)) if column not in pivots]
    names = {column: named.get(edges[column], f"c_{{{n}}}") for n, column in enumerate(free, 1)}
    counts = {edges[column]: name for column, name in names.items()}
    for row, column in enumerate(pivots):
        terms = [(system[row, -1], "1")]
        terms += [(-system[row, free_column], name) for free_column, name in names.items()]
        counts[edges[column]] = _linear_form(terms)
    return counts


def graph(model: Record, free: Sequence[tuple[int, int, str]] = ()) -> dict[str, pd.DataFrame]:
    """A row for each ordered pair of different levels. `free` has (from, to, count's name)."""
    loaded = from_record(model)
    wiring = loaded.wiring
    levels = loaded.levels
    counts = _edge_counts(wiring, {(source, target): name for source, target, name in free})
    allowed = set(jumps(wiring))
    # The last name is that of a fixed rotation's control.
    names = [*loaded.controls, ""]
    terms = loaded.probability_terms or [""] * len(wiring.drives)
    controls, probabilities = {}, {}
    for level, rotations in enumerate(wiring.rotations):
        for target, drive in rotations:
            controls[level, target] = names[wiring.drives[drive].control]
            probabilities[level, target] = str(terms[drive])
    rows = [
        {
            "source": levels[source],
            "target": levels[target],
            "allowed": (source, target) in allowed,
            "control": controls.get((source, target), ""),
            "count": counts.get((source, target), ""),
            "source_is_start": source in wiring.start,
            "source_is_end": source in wiring.end,
            "probability": probabilities.get((source, target), ""),
        }
        for source in range(wiring.size)
        for target in range(wiring.size)
        if source != target
    ]
    return {"graph": pd.DataFrame(rows)}
