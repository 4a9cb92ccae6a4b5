"""The kernel for J and its gradient: `walk.py` and `adjoint.py`, operation for operation.

It is written for a number of levels. The wiring arrives as tables when it runs, so one
compilation serves every model of that size.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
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
from qrlab.evaluate.walk import restoring_period

# Policies at a time: four doubles fill a 256-bit vector register.
GENERAL_LANES = 4
GENERAL_ARGUMENTS = ARGUMENTS | {
    # d if each policy has energies of its own, or else 0.
    "energy_stride": INTEGER,
    # The kernel's controls are the wiring's drives. If it `has_complements`, it gets 1 − y too.
    "control_count": INTEGER,
    "complements": POINTER,
    "rotation_table": POINTER,
    "rotations_per_level": INTEGER,
    "end_rows": POINTER,
    "workspace": POINTER,
    "want_gradient": INTEGER,
}
# So many sums of pairs fit in a processor's registers.
_COLUMNS_AT_ONCE = 5
# Up to this many levels, the innermost loops are written out. It affects the speed alone.
_UNROLLED_LEVELS = 4
# The first index of `Wiring.rotation_table`, and of `Wiring.end_rows`.
_TARGET, _CONTROL = 0, 1
_START, _END = 0, 1


def _matrix_size(size: int) -> int:
    """An odd row length keeps the entries of a column from evicting each other from the cache."""
    return 2 * size * (size | 1)


def _workspace_parts(size: int, control_count: Any, squarings: Any) -> dict[str, Any]:
    """The length of each part: in numbers for the caller, and in code for the kernel."""
    return {
        "powers": (squarings + 1) * _matrix_size(size),
        "adjoints": 2 * _matrix_size(size),
        "rows": (squarings + 2 * size) * 2 * size,
        "columns": 2 * 2 * size,
        "rewards": size * size,
        "staying": size * size,
        "energies": size,
        # These have a place for the rotation table's padding.
        "controls": control_count + 1,
        "complements": control_count + 1,
        "gradient": control_count + 1,
    }


@cache
def workspace_size(size: int, control_count: int, squarings: int) -> int:
    """In doubles."""
    return GENERAL_LANES * int(sum(_workspace_parts(size, control_count, squarings).values()))


class _Writer:
    """Writes the kernel. `module` has the outline."""

    def __init__(self, size: int, fused: bool, has_complements: bool) -> None:
        f = Function(GENERAL_ARGUMENTS, GENERAL_LANES, fused)
        self.f = f
        self.size = size
        self.squarings = f.argument("squarings")
        self.rotations = f.argument("rotations_per_level")
        self.control_count = f.argument("control_count")
        self.policies = Policies(f, self.control_count)
        self.table = f.array("rotation_table", INTEGER, self.rotations * size, self.rotations, 1)
        free = f.array("workspace", f.real)
        parts = {}
        for name, length in _workspace_parts(size, self.control_count, self.squarings).items():
            parts[name], free = free, free.shifted(length)
        self._powers, self._adjoints = parts["powers"], parts["adjoints"]
        self._rows, self._columns = parts["rows"], parts["columns"]
        self.rewards = parts["rewards"].shaped(size, 1)
        self.staying = parts["staying"].shaped(size, 1)
        self.energies = parts["energies"]
        self.controls, self.gradient = parts["controls"], parts["gradient"]
        self.complements = parts["complements"] if has_complements else None

    def matrix(self, memory: Array, index: Number) -> Matrix:
        size = self.size
        first = memory.shifted(index * _matrix_size(size))
        return Matrix(first.shaped(_matrix_size(size) // size, 2), size, size)

    def row(self, memory: Array, index: Number) -> Matrix:
        return Matrix(memory.shifted(index * 2 * self.size).shaped(0, 2), 1, self.size)

    def inner_loop(self, stop: int) -> Iterable[Number]:
        """An innermost loop, which a small model unrolls."""
        return range(stop) if stop <= _UNROLLED_LEVELS else self.f.loop(stop)

    def downwards(self, stop: Value) -> Iterator[Value]:
        for done in self.f.loop(stop):
            yield stop - 1 - done

    def multiply(self, result: Matrix, *factors: tuple[Matrix, Matrix]) -> None:
        """result = Σ left × right, a few columns at a time. The last two blocks may overlap."""
        f = self.f
        blocks = math.ceil(result.columns / _COLUMNS_AT_ONCE)
        width = math.ceil(result.columns / blocks)
        for i in f.loop(result.rows) if result.rows > 1 else [0]:
            for block in f.loop(result.columns, width) if blocks > 1 else [0]:
                first = block
                last = result.columns - width
                if isinstance(block, Value):
                    first = block.compared("<", last).select(block, last)
                sums = [EntryVariable(f) for _ in range(width)]
                for left, right in factors:
                    for k in f.loop(left.columns):
                        factor = left[i, k]
                        right_row = right.starting_at(k, first)
                        for j, total in enumerate(sums):
                            total.set(total.get().plus_product(factor, right_row[0, j]))
                block_of_result = result.starting_at(i, first)
                for j, total in enumerate(sums):
                    block_of_result[0, j] = total.get()

    def restore_row_sums(self, pair: Matrix) -> None:
        for i in self.f.loop(pair.rows):
            row = pair.starting_at(i, 0)
            total = EntryVariable(self.f)
            for j in self.inner_loop(self.size):
                total.set(total.get() + row[0, j])
            for j in self.inner_loop(self.size):
                row[0, j] = row[0, j].restored(total.get())

    def read_policies(self) -> None:
        stride = self.f.argument("energy_stride")
        for level in self.f.loop(self.size):
            self.energies[level] = self.policies.read("energies", stride, level)
        for control in self.f.loop(self.control_count):
            self.controls[control] = self.policies.control(control)
        self.controls[self.control_count] = 0
        if self.complements is not None:
            for index in self.f.loop(self.control_count):
                self.complements[index] = self.policies.read(
                    "complements", self.control_count, index
                )
            self.complements[self.control_count] = 1

    def first_step(self) -> None:
        f = self.f
        for i in f.loop(self.size):
            row = self.matrix(self._powers, 0).starting_at(i, 0)
            for j in self.inner_loop(self.size):
                row[0, j] = ZERO
            staying = f.variable(1)
            mean_gap = f.variable(0)
            for rotation in f.loop(self.rotations):
                index = self.table[_CONTROL, i, rotation]
                control = self.controls[index]
                self.staying[i, rotation] = staying.get()
                row[0, self.table[_TARGET, i, rotation]] = Entry(staying.get() * control, 0)
                rest = 1 - control if self.complements is None else self.complements[index]
                staying.set(staying.get() * rest)
            row[0, i] = Entry(staying.get(), 0)
            own_energy = self.energies[i]
            for j in self.inner_loop(self.size):
                mean_gap.set(
                    mean_gap.get() + row[0, j].probability * (self.energies[j] - own_energy)
                )
            for j in self.inner_loop(self.size):
                reward = self.energies[j] - own_energy - mean_gap.get()
                self.rewards[i, j] = reward
                probability = row[0, j].probability
                row[0, j] = Entry(probability, probability * reward)

    def read_end_row(self, which: int, row: Matrix) -> None:
        given = self.f.array("end_rows", DOUBLE, self.size, 1)
        for j in self.f.loop(self.size):
            row[0, j] = Entry(self.f.broadcast(given[which, j]), 0)

    def forwards(self) -> Value:
        """Returns how many times the row was multiplied."""
        f = self.f
        taken = self.f.variable(0, INTEGER)
        self.read_end_row(_START, self.row(self._rows, 0))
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

    def write_result(self, row: Matrix, weights: Matrix) -> None:
        """Sum the last row over the end levels."""
        self.restore_row_sums(row)
        total = EntryVariable(self.f)
        for j in self.inner_loop(self.size):
            total.set(total.get() + row[0, j].times(weights[0, j].probability))
        self.policies.write_result(total.get())

    def backwards(self, steps_taken: Value) -> None:
        """Each adjoint and each column overwrites the last but one."""
        f = self.f
        done = self.f.variable(0, INTEGER)
        for i in f.loop(self.size):
            row = self.matrix(self._adjoints, self.squarings & 1).starting_at(i, 0)
            for j in self.inner_loop(self.size):
                row[0, j] = ZERO
        for bit in self.downwards(self.squarings + 1):
            power = self.matrix(self._powers, bit)
            adjoint = self.matrix(self._adjoints, bit & 1)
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
        """G += rᵀcᵀ."""
        for i in self.f.loop(self.size):
            factor = row[0, i]
            target = adjoint.starting_at(i, 0)
            for j in self.inner_loop(self.size):
                target[0, j] = target[0, j].plus_product(factor, column[0, j])

    def centre(self, adjoint: Matrix, power: Matrix) -> None:
        """Remove each row's mean, weighted by P."""
        for i in self.f.loop(self.size):
            row = adjoint.starting_at(i, 0)
            weights = power.starting_at(i, 0)
            total = EntryVariable(self.f)
            for j in self.inner_loop(self.size):
                total.set(total.get() + row[0, j].times(weights[0, j].probability))
            for j in self.inner_loop(self.size):
                row[0, j] -= total.get()

    def write_gradient(self) -> None:
        f = self.f
        adjoint = self.matrix(self._adjoints, 0)

        def dj_dp(i: Number, j: Number) -> Number:
            entry = adjoint[i, j]
            return entry.weighted + entry.probability * self.rewards[i, j]

        for index in f.loop(self.control_count + 1):
            self.gradient[index] = 0
        for i in f.loop(self.size):
            dj_dstay = f.variable(dj_dp(i, i))
            for rotation in self.downwards(self.rotations):
                index = self.table[_CONTROL, i, rotation]
                dj_dmove = dj_dp(i, self.table[_TARGET, i, rotation])
                control = self.controls[index]
                later = dj_dstay.get()
                self.gradient[index] += self.staying[i, rotation] * (dj_dmove - later)
                dj_dstay.set(control * dj_dmove + (1 - control) * later)
        for index in f.loop(self.control_count):
            self.policies.write("gradient", self.control_count, index, self.gradient[index])

    def module(self) -> Any:
        for _ in self.policies:
            self.read_policies()
            self.first_step()
            steps_taken = self.forwards()
            self.read_end_row(_END, self.row(self._columns, 0))
            self.write_result(self.row(self._rows, steps_taken), self.row(self._columns, 0))
            with self.f.when(self.f.argument("want_gradient").compared("!=", 0)):
                self.backwards(steps_taken)
                self.write_gradient()
        return self.policies.finish()


def general_module(size: int, fused: bool, has_complements: bool = False) -> Any:
    return _Writer(size, fused, has_complements).module()
