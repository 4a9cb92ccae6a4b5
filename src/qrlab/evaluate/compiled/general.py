"""The kernel for J and its gradient: `walk.py` and `adjoint.py`, operation for operation.

It is written for a number of levels. The wiring arrives as tables when it runs, so one
compilation serves every model of that size.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from qrlab.evaluate.compiled.pairs import ZERO, Entry, EntryVariable, Matrix
from qrlab.evaluate.compiled.policies import ARGUMENTS, Policies
from qrlab.evaluate.compiled.writer import (
    DOUBLE,
    INTEGER,
    POINTER,
    Array,
    Function,
    Number,
    Value,
)
from qrlab.evaluate.schedule import restoring_period

GENERAL_LANES = 4
GENERAL_ARGUMENTS = ARGUMENTS | {
    # d if each policy has energies of its own, or else 0.
    "energy_stride": INTEGER,
    "control_count": INTEGER,
    "rotation_table": POINTER,
    "turns": INTEGER,
    "end_rows": POINTER,
    "workspace": POINTER,
    "want_gradient": INTEGER,
}
# So many sums of pairs fit in a processor's registers.
_COLUMNS_AT_ONCE = 5
_UNROLLED_LEVELS = 4


def _matrix_size(size: int) -> int:
    """An odd row length keeps the entries of a column from evicting each other from the cache."""
    return 2 * size * (size | 1)


def workspace_size(size: int, control_count: int, squarings: int) -> int:
    """Doubles for the powers, five more matrices, the rows, and the controls and their slopes."""
    matrices, rows = squarings + 6, squarings + 2 * size + 3
    return GENERAL_LANES * (matrices * _matrix_size(size) + rows * 2 * size + 2 * control_count + 2)


class _Writer:
    def __init__(self, size: int, fused: bool) -> None:
        self.size = size
        self.f = f = Function(GENERAL_ARGUMENTS, GENERAL_LANES, fused)
        self.squarings, self.turns = f.argument("squarings"), f.argument("turns")
        self.control_count = f.argument("control_count")
        self.policies = Policies(f, self.control_count)
        self.table = f.array("rotation_table", INTEGER, self.turns * size, self.turns, 1)
        self._free = f.array("workspace", f.real)
        self._powers = self.take((self.squarings + 1) * _matrix_size(size))
        self._adjoints = self.take(2 * _matrix_size(size))
        self._rows = self.take((self.squarings + 2 * size) * 2 * size)
        self._columns = self.take(2 * 2 * size)
        self.rewards, self.staying = (self.take(size * size).shaped(size, 1) for _ in range(2))
        self.energies = self.take(size)
        self.controls, self.gradient = (self.take(self.control_count + 1) for _ in range(2))

    def take(self, length: Number) -> Array:
        taken, self._free = self._free, self._free.shifted(length)
        return taken

    def matrix(self, memory: Array, index: Number) -> Matrix:
        size = self.size
        first = memory.shifted(index * _matrix_size(size))
        return Matrix(first.shaped(_matrix_size(size) // size, 2), size, size)

    def row(self, memory: Array, index: Number) -> Matrix:
        return Matrix(memory.shifted(index * 2 * self.size).shaped(0, 2), 1, self.size)

    def each(self, stop: int) -> Iterable[Number]:
        """An innermost loop, which a small model unrolls."""
        return range(stop) if stop <= _UNROLLED_LEVELS else self.f.loop(stop)

    def downwards(self, stop: Value) -> Iterator[Value]:
        for done in self.f.loop(stop):
            yield stop - 1 - done

    def multiply(self, result: Matrix, *factors: tuple[Matrix, Matrix]) -> None:
        """A few columns at a time. The last block may overlap the one before it."""
        f, blocks = self.f, -(-result.columns // _COLUMNS_AT_ONCE)
        width = -(-result.columns // blocks)
        for i in f.loop(result.rows) if result.rows > 1 else [0]:
            for block in f.loop(result.columns, width) if blocks > 1 else [0]:
                first, last = block, result.columns - width
                if isinstance(block, Value):
                    first = block.compared("<", last).choose(block, last)
                sums = [EntryVariable(f) for _ in range(width)]
                for left, right in factors:
                    for k in f.loop(left.columns):
                        factor, onward = left[i, k], right.starting_at(k, first)
                        for j, total in enumerate(sums):
                            total.set(total.get().plus_product(factor, onward[0, j]))
                block_of_result = result.starting_at(i, first)
                for j, total in enumerate(sums):
                    block_of_result[0, j] = total.get()

    def restore_row_sums(self, pair: Matrix) -> None:
        for i in self.f.loop(pair.rows):
            row, total = pair.starting_at(i, 0), EntryVariable(self.f)
            for j in self.each(self.size):
                total.set(total.get() + row[0, j])
            for j in self.each(self.size):
                row[0, j] = row[0, j].restored(total.get())

    def read_policies(self) -> None:
        stride = self.f.argument("energy_stride")
        for level in self.f.loop(self.size):
            self.energies[level] = self.policies.read("energies", stride, level)
        for control in self.f.loop(self.control_count):
            self.controls[control] = self.policies.control(control)
        self.controls[self.control_count] = 0

    def first_step(self) -> None:
        f = self.f
        for i in f.loop(self.size):
            row = self.matrix(self._powers, 0).starting_at(i, 0)
            for j in self.each(self.size):
                row[0, j] = ZERO
            staying, drift = f.variable(1), f.variable(0)
            for turn in f.loop(self.turns):
                control = self.controls[self.table[1, i, turn]]
                self.staying[i, turn] = staying.get()
                row[0, self.table[0, i, turn]] = Entry(staying.get() * control, 0)
                staying.set(staying.get() * (1 - control))
            row[0, i] = Entry(staying.get(), 0)
            own = self.energies[i]
            for j in self.each(self.size):
                drift.set(drift.get() + row[0, j].chance * (self.energies[j] - own))
            for j in self.each(self.size):
                self.rewards[i, j] = reward = self.energies[j] - own - drift.get()
                row[0, j] = Entry(chance := row[0, j].chance, chance * reward)

    def read_end_row(self, which: int, row: Matrix) -> None:
        given = self.f.array("end_rows", DOUBLE, self.size, 1)
        for j in self.f.loop(self.size):
            row[0, j] = Entry(self.f.spread(given[which, j]), 0)

    def forwards(self) -> Value:
        """Returns how many times the row was multiplied."""
        f, taken = self.f, self.f.variable(0, INTEGER)
        self.read_end_row(0, self.row(self._rows, 0))
        for bit in f.loop(self.squarings + 1):
            power = self.matrix(self._powers, bit)
            with f.when(bit.compared(">", 0)):
                root = self.matrix(self._powers, bit - 1)
                self.multiply(power, (root, root))
                with f.when((bit % restoring_period(self.size)).compared("==", 0)):
                    self.restore_row_sums(power)
            for _ in f.loop(self.policies.steps(bit)):
                row = self.row(self._rows, taken.get())
                taken.set(taken.get() + 1)
                self.multiply(self.row(self._rows, taken.get()), (row, power))
        return taken.get()

    def arrive(self, row: Matrix, weights: Matrix) -> None:
        self.restore_row_sums(row)
        total = EntryVariable(self.f)
        for j in self.each(self.size):
            total.set(total.get() + row[0, j].times(weights[0, j].chance))
        self.policies.write_result(total.get())

    def backwards(self, steps_taken: Value) -> None:
        """Each adjoint and each column overwrites the last but one."""
        f, done = self.f, self.f.variable(0, INTEGER)
        for i in f.loop(self.size):
            row = self.matrix(self._adjoints, self.squarings & 1).starting_at(i, 0)
            for j in self.each(self.size):
                row[0, j] = ZERO
        for bit in self.downwards(self.squarings + 1):
            power, adjoint = self.matrix(self._powers, bit), self.matrix(self._adjoints, bit & 1)
            with f.when(bit.compared("<", self.squarings)):
                above = self.matrix(self._adjoints, (bit + 1) & 1)
                self.multiply(adjoint, (above, power.transposed), (power.transposed, above))
            for _ in f.loop(self.policies.steps(bit)):
                column = self.row(self._columns, done.get() & 1)
                done.set(done.get() + 1)
                self.add_outer(adjoint, self.row(self._rows, steps_taken - done.get()), column)
                self.multiply(self.row(self._columns, done.get() & 1), (column, power.transposed))
            self.centre(adjoint, power)

    def add_outer(self, adjoint: Matrix, row: Matrix, column: Matrix) -> None:
        for i in self.f.loop(self.size):
            factor, target = row[0, i], adjoint.starting_at(i, 0)
            for j in self.each(self.size):
                target[0, j] = target[0, j].plus_product(factor, column[0, j])

    def centre(self, adjoint: Matrix, power: Matrix) -> None:
        for i in self.f.loop(self.size):
            row, weights, total = (
                adjoint.starting_at(i, 0),
                power.starting_at(i, 0),
                EntryVariable(self.f),
            )
            for j in self.each(self.size):
                total.set(total.get() + row[0, j].times(weights[0, j].chance))
            for j in self.each(self.size):
                row[0, j] -= total.get()

    def write_gradient(self) -> None:
        f, adjoint = self.f, self.matrix(self._adjoints, 0)

        def slope(i: Number, j: Number) -> Number:
            entry = adjoint[i, j]
            return entry.weighted + entry.chance * self.rewards[i, j]

        for number in f.loop(self.control_count + 1):
            self.gradient[number] = 0
        for i in f.loop(self.size):
            worth_staying = f.variable(slope(i, i))
            for turn in self.downwards(self.turns):
                number, worth_moving = self.table[1, i, turn], slope(i, self.table[0, i, turn])
                control, later = self.controls[number], worth_staying.get()
                self.gradient[number] += self.staying[i, turn] * (worth_moving - later)
                worth_staying.set(control * worth_moving + (1 - control) * later)
        for number in f.loop(self.control_count):
            self.policies.write("gradient", self.control_count, number, self.gradient[number])

    def module(self) -> Any:
        for _ in self.policies:
            self.read_policies()
            self.first_step()
            steps_taken = self.forwards()
            self.read_end_row(1, self.row(self._columns, 0))
            self.arrive(self.row(self._rows, steps_taken), self.row(self._columns, 0))
            with self.f.when(self.f.argument("want_gradient").compared("!=", 0)):
                self.backwards(steps_taken)
                self.write_gradient()
        return self.policies.finish()


def general_module(size: int, fused: bool) -> Any:
    return _Writer(size, fused).module()
