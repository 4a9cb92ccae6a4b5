"""Energies and unitaries whose axes carry labels, where no model says what the levels are.

The labels 0 to d − 1 are level numbers, in any order. Other labels name the levels. Those must
come in one order throughout, as that order is all that ties an unlabelled axis to them.
"""

from typing import Any

from qrlab.errors import InputError, shown
from qrlab.reading.labels import are_integers, entry, index_of, labels_of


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
