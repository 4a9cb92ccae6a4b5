"""The pair (P, W) in a kernel: one entry, a running sum, and a matrix in memory."""

from dataclasses import dataclass

from qrlab.evaluate.compiled.writer import Array, Function, Number


@dataclass(frozen=True)
class Entry:
    """P[i, j] and W[i, j]."""

    probability: Number
    weighted: Number

    def __add__(self, other: "Entry") -> "Entry":
        return Entry(self.probability + other.probability, self.weighted + other.weighted)

    def __sub__(self, other: "Entry") -> "Entry":
        return Entry(self.probability - other.probability, self.weighted - other.weighted)

    def times(self, factor: Number) -> "Entry":
        return Entry(self.probability * factor, self.weighted * factor)

    def plus_product(self, left: "Entry", right: "Entry") -> "Entry":
        """self + left × right, in the product of pairs."""
        return Entry(
            self.probability + left.probability * right.probability,
            self.weighted + left.weighted * right.probability + left.probability * right.weighted,
        )

    def restored(self, row_sum: "Entry") -> "Entry":
        """The entry, once its row's sums are brought back to 1 and 0."""
        return Entry(
            self.probability + self.probability * (1 - row_sum.probability),
            self.weighted - self.probability * row_sum.weighted,
        )


ZERO = Entry(0, 0)


class EntryVariable:
    def __init__(self, f: Function, initial: Entry = ZERO) -> None:
        self._probability = f.variable(initial.probability)
        self._weighted = f.variable(initial.weighted)

    def get(self) -> Entry:
        return Entry(self._probability.get(), self._weighted.get())

    def set(self, entry: Entry) -> None:
        self._probability.set(entry.probability)
        self._weighted.set(entry.weighted)


@dataclass(frozen=True)
class Matrix:
    """Entries in memory, each P beside its W."""

    memory: Array
    rows: int
    columns: int

    def __getitem__(self, index: tuple[Number, Number]) -> Entry:
        place = self.memory.starting_at(index).shaped(1)
        return Entry(place[0], place[1])

    def __setitem__(self, index: tuple[Number, Number], entry: Entry) -> None:
        place = self.memory.starting_at(index).shaped(1)
        place[0] = entry.probability
        place[1] = entry.weighted

    def starting_at(self, row: Number, column: Number) -> "Matrix":
        return Matrix(self.memory.starting_at((row, column)), self.rows, self.columns)

    @property
    def transposed(self) -> "Matrix":
        return Matrix(self.memory.shaped(*reversed(self.memory.strides)), self.columns, self.rows)
