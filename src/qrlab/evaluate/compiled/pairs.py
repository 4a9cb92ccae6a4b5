"""The pair (P, W) in a kernel: one entry, a running sum, and a matrix in memory."""

from dataclasses import dataclass

from qrlab.evaluate.compiled.writer import Array, Function, Number


@dataclass(frozen=True)
class Entry:
    chance: Number
    weighted: Number

    def __add__(self, other: "Entry") -> "Entry":
        return Entry(self.chance + other.chance, self.weighted + other.weighted)

    def __sub__(self, other: "Entry") -> "Entry":
        return Entry(self.chance - other.chance, self.weighted - other.weighted)

    def times(self, factor: Number) -> "Entry":
        return Entry(self.chance * factor, self.weighted * factor)

    def plus_product(self, left: "Entry", right: "Entry") -> "Entry":
        return Entry(
            self.chance + left.chance * right.chance,
            self.weighted + left.weighted * right.chance + left.chance * right.weighted,
        )

    def restored(self, row_sum: "Entry") -> "Entry":
        """The entry, once its row's sums are brought back to 1 and 0."""
        return Entry(
            self.chance + self.chance * (1 - row_sum.chance),
            self.weighted - self.chance * row_sum.weighted,
        )


ZERO = Entry(0, 0)


class EntryVariable:
    def __init__(self, f: Function, initial: Entry = ZERO) -> None:
        self._chance, self._weighted = f.variable(initial.chance), f.variable(initial.weighted)

    def get(self) -> Entry:
        return Entry(self._chance.get(), self._weighted.get())

    def set(self, entry: Entry) -> None:
        self._chance.set(entry.chance)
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
        place[0], place[1] = entry.chance, entry.weighted

    def starting_at(self, row: Number, column: Number) -> "Matrix":
        return Matrix(self.memory.starting_at((row, column)), self.rows, self.columns)

    @property
    def transposed(self) -> "Matrix":
        return Matrix(self.memory.shaped(*reversed(self.memory.strides)), self.columns, self.rows)
