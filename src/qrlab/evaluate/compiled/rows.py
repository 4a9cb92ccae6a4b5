"""Small pairs as lists of rows, so that Python unrolls every loop over their entries."""

from collections.abc import Iterable, Iterator

from qrlab.evaluate.compiled.pairs import ZERO, Entry, EntryVariable, Matrix
from qrlab.evaluate.compiled.writer import Function, Number

Row = list[Entry]


class RowVariable:
    def __init__(self, f: Function, initial: Row) -> None:
        self._entries = [EntryVariable(f, entry) for entry in initial]

    def get(self) -> Row:
        return [variable.get() for variable in self._entries]

    def set(self, row: Row) -> None:
        for variable, entry in zip(self._entries, row, strict=True):
            variable.set(entry)


class MatrixStack:
    """Room on the stack for several matrices of one shape."""

    def __init__(self, f: Function, places: int, rows: int, columns: int) -> None:
        self._shape = (rows, columns)
        self._memory = f.scratch(places * 2 * rows * columns)

    def __getitem__(self, place: Number) -> Matrix:
        rows, columns = self._shape
        first = self._memory.shifted(place * (2 * rows * columns))
        return Matrix(first.shaped(2 * columns, 2), rows, columns)


def rows_of(matrix: Matrix) -> Iterator[Row]:
    """Each is read only when it is needed, as they do not all fit in registers."""
    return ([matrix[i, j] for j in range(matrix.columns)] for i in range(matrix.rows))


def store(matrix: Matrix, rows: Iterable[Row]) -> None:
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            matrix[i, j] = entry


def product(row: Row, matrix: Iterable[Row], added_to: Row | None = None) -> Row:
    """added_to + row × matrix."""
    sums = added_to
    for factor, matrix_row in zip(row, matrix, strict=True):
        if sums is None:
            sums = [ZERO] * len(matrix_row)
        terms = zip(sums, matrix_row, strict=True)
        sums = [total.plus_product(factor, entry) for total, entry in terms]
    assert sums is not None
    return sums


def restored(row: Row) -> Row:
    total = sum(row, ZERO)
    return [entry.restored(total) for entry in row]


def weighted_sum(row: Row, weights: Iterable[Number]) -> Entry:
    return sum(map(Entry.times, row, weights), ZERO)
