"""Unitaries that a user supplies, one for each level, as arrays or in a file.

Their axes, and the energies, may carry labels. The labels 0 to d − 1 are level numbers, in any
order. Other labels name the levels. Those must come in one order throughout, as that order is all
that ties an unlabelled axis to them.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qrlab.arrays import Complexes
from qrlab.errors import InputError, LimitError, shown
from qrlab.model.definition import MAX_LEVELS
from qrlab.model.file import level_index
from qrlab.reading.dashes import refuse_dashes
from qrlab.reading.labels import are_integers, entry, index_of, labels_of
from qrlab.reading.numbers import real_number
from qrlab.reading.yaml_tree import Items, Keys, Node, located, read_tree, refusal

UNITARY_TOLERANCE = 1e-12
# A larger deviation is taken for a wrong entry, not for rounding.
_REPAIRABLE = 0.05


def _unitary(matrix: Complexes, what: str, repair: bool, switch: str) -> Complexes:
    with np.errstate(all="ignore"):
        deviation = np.abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max()
    if deviation <= UNITARY_TOLERANCE:
        return matrix
    problem = f"{what} is not unitary: U†U differs from the identity by {deviation:.2g}"
    if not deviation <= _REPAIRABLE:
        raise InputError(
            f"{problem}. Check its entries; {switch} mends only rounding, up to {_REPAIRABLE}"
        )
    if not repair:
        raise InputError(f"{problem}. Give more digits, or pass {switch} for the nearest unitary")
    # The unitary factor of the polar decomposition is the nearest unitary (Fan and Hoffman,
    # Proc. Amer. Math. Soc. 6, 111, 1955).
    left, _, right = np.linalg.svd(matrix)
    nearest: Complexes = left @ right
    return nearest


def _refuse_dashes_within(unitaries: ArrayLike) -> None:
    """NumPy reads entries that are text, but does not say why it refuses one."""
    try:
        entries = np.asarray(unitaries, dtype=object).flat
    except (TypeError, ValueError):
        return
    for each in entries:
        if isinstance(each, str):
            refuse_dashes(each, "a matrix entry")


def checked_unitaries(unitaries: ArrayLike, repair: bool) -> Complexes:
    """An array of shape (d, d, d), the first index being the level that applies the matrix."""
    if isinstance(unitaries, Sequence | np.ndarray) and len(unitaries) > MAX_LEVELS:
        raise LimitError(f"{len(unitaries)} unitaries, past the limit. Use at most {MAX_LEVELS}")
    remedy = "Give d matrices of d×d numbers, one for each of d ≥ 2 levels"
    try:
        array = np.asarray(unitaries, dtype=complex)
    except (TypeError, ValueError):
        _refuse_dashes_within(unitaries)
        raise InputError(f"the unitaries are not an array of numbers. {remedy}") from None
    if array.ndim != 3 or len(set(array.shape)) != 1 or len(array) < 2:
        raise InputError(f"the unitaries have shape {array.shape}. {remedy}")
    return np.array(
        [
            _unitary(m, f"the matrix of level {i}", repair, "repair=True")
            for i, m in enumerate(array)
        ]
    )


def _entry(node: Node) -> complex:
    """A number such as 0.6, 0.8i, -j or 1/2 + 1/2i."""
    with located(node):
        text = node.replace(" ", "").replace("−", "-") if isinstance(node, str) else ""
        if not text.endswith(("i", "j")):
            return float(real_number(node, "a matrix entry"))
        refuse_dashes(str(node), "a matrix entry")
        # The imaginary part starts at a sign after a digit or a point, so not in an exponent.
        parts = re.split(r"(?<=[0-9.])(?=[+-])", text[:-1], maxsplit=1)
        real = parts[0] if len(parts) == 2 else "0"
        imaginary = parts[-1]
        if imaginary in ("", "+", "-"):
            imaginary += "1"
        what = f"a part of {shown(node)}"
        return complex(float(real_number(real, what)), float(real_number(imaginary, what)))


def read_unitaries(path: Path, levels: tuple[str, ...], repair: bool) -> Complexes:
    """A file that maps level names to matrices. A level left out applies the identity."""
    root = read_tree(path)
    size = len(levels)
    if not isinstance(root, Keys):
        raise refusal(root, "give each level its matrix, as in `g: [[0, 1], [1, 0]]`")
    unitaries = np.tile(np.eye(size, dtype=complex), (size, 1, 1))
    for key, rows in root.items():
        level = level_index(key, levels)
        what = f"the matrix of level {shown(key)}"
        lists = [row for row in rows if isinstance(row, Items) and len(row) == size]
        if not isinstance(rows, Items) or not len(lists) == len(rows) == size:
            raise refusal(
                rows, f"{what} is not {size}×{size}. Write {size} rows, with decimal points"
            )
        matrix = np.array([[_entry(entry) for entry in row] for row in lists], dtype=complex)
        with located(rows):
            unitaries[level] = _unitary(matrix, what, repair, "--repair")
    return unitaries


class _Levels:
    """Puts labelled axes in order. The first axis with names sets the order for the rest."""

    def __init__(self) -> None:
        self.names: list[Any] = []
        self._named_by = ""

    def _order(self, labels: list[Any], what: str) -> list[Any]:
        """The labels of one axis, from the first level to the last."""
        if len(set(labels)) < len(labels):
            raise InputError(f"{what} have the labels {shown(labels)}. Give each level one label")
        numbered = are_integers(labels) and sorted(labels) == list(range(len(labels)))
        if not numbered and not self.names:
            self.names = labels
            self._named_by = what
        if not numbered and labels != self.names:
            raise InputError(
                f"{what} have the labels {shown(labels)}, but {self._named_by} have "
                f"{shown(self.names)}. List the same levels in the same order"
            )
        return sorted(labels) if numbered else labels

    def listed(self, container: Any, what: str) -> Any:
        labels = labels_of(container)
        if labels is None:
            return container
        return [entry(container, label) for label in self._order(labels, what)]

    def matrix(self, matrix: Any, what: str) -> Any:
        rows = index_of(matrix)
        columns = labels_of(matrix)
        if rows is not None and columns is not None and matrix.ndim == 2:
            rows = self._order(list(rows), f"the rows of {what}")
            columns = self._order(columns, f"the columns of {what}")
            return matrix.loc[rows, columns].to_numpy()
        if columns is not None:
            raise InputError(
                f"the labels of {what} could be its rows or its columns. Give a plain array, or "
                "a DataFrame"
            )
        if not isinstance(matrix, list | tuple):
            return matrix
        return [self.listed(row, f"the columns of {what}") for row in matrix]


def without_labels(unitaries: Any, energies: Any) -> tuple[Any, Any, list[Any]]:
    """Both in the order of the levels, and the levels' names if they have any."""
    levels = _Levels()
    energies = levels.listed(energies, "the energies")
    unitaries = levels.listed(unitaries, "the unitaries")
    if isinstance(unitaries, list | tuple):
        unitaries = [levels.matrix(each, f"matrix {i}") for i, each in enumerate(unitaries)]
    return unitaries, energies, levels.names
