"""The kernel for a small model: `walk.py` and `adjoint.py`, written out entry by entry.

It is written for one wiring, so the entries that the wiring leaves zero cost nothing. Only
integers from the wiring enter the code, never a name.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from qrlab.evaluate.compiled.pairs import ZERO, Entry, EntryVariable, Matrix
from qrlab.evaluate.compiled.policies import ARGUMENTS, Policies
from qrlab.evaluate.compiled.writer import DOUBLE, INTEGER, Function, Number, Value
from qrlab.evaluate.walk import restoring_period
from qrlab.model.wiring import Wiring

# One for each bit of the horizon.
_MOST_POWERS = 64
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


def unrolled_lanes(size: int, with_gradient: bool) -> int:
    """J of two levels is too little work in four lanes to keep the processor busy."""
    return 8 if size == 2 and not with_gradient else 4


class _Writer:
    """Writes the kernel. `module` has the outline."""

    def __init__(self, wiring: Wiring, fused: bool, with_gradient: bool) -> None:
        size = wiring.size
        f = Function(ARGUMENTS, unrolled_lanes(size, with_gradient), fused)
        self.f = f
        self.wiring = wiring
        self.with_gradient = with_gradient
        self.policies = Policies(f, wiring.control_count)
        self.horizon = f.argument("horizon")
        self.squarings = f.argument("squarings")
        start, end = wiring.end_rows.tolist()
        self.start = [Entry(probability, 0) for probability in start]
        self.end = [Entry(weight, 0) for weight in end]
        energies = [f.broadcast(f.array("energies", DOUBLE)[level]) for level in range(size)]
        # gaps[i][j] = E_j − E_i. The diagonal is a known 0, which writes no code.
        self.gaps = [[0 if other is own else other - own for other in energies] for own in energies]
        self.powers = MatrixStack(f, _MOST_POWERS if with_gradient else 2, size, size)
        # The rows that the walk went through, and how many there are.
        self.visited = MatrixStack(f, _MOST_POWERS + 2 * size, 1, size)
        self.taken = f.variable(0, INTEGER)
        self.adjoints = MatrixStack(f, 2, size, size)

    def power(self, bit: Value | int) -> Matrix:
        """Without a gradient, each power overwrites the last but one."""
        return self.powers[bit if self.with_gradient else bit & 1]

    def staying(self, level: int, controls: list[Value]) -> list[Number]:
        """The probability of staying before each of the level's rotations, and after them all."""
        probabilities: list[Number] = [1]
        for rotation in self.wiring.rotations[level]:
            probabilities.append(probabilities[-1] * (1 - controls[rotation.drive]))
        return probabilities

    def first_step(self, controls: list[Value]) -> tuple[list[Row], list[list[Number]]]:
        """The pair, and the rewards."""
        step = []
        rewards = []
        for level, gaps in enumerate(self.gaps):
            probabilities: list[Number] = [0] * self.wiring.size
            *before, after_all = self.staying(level, controls)
            probabilities[level] = after_all
            for (target, control), staying in zip(
                self.wiring.rotations[level], before, strict=True
            ):
                probabilities[target] = staying * controls[control]
            mean_gap = sum(
                probability * gap for probability, gap in zip(probabilities, gaps, strict=True)
            )
            rewards.append([gap - mean_gap for gap in gaps])
            step.append([Entry(p, p * r) for p, r in zip(probabilities, rewards[-1], strict=True)])
        return step, rewards

    def forwards(self, step: list[Row]) -> Row:
        """The first squaring and the first step stand apart, as most of their terms are zero."""
        f = self.f
        horizon = self.horizon
        squarings = self.squarings
        row = RowVariable(f, self.start)
        self.taken.set(0)

        def advance(before: Row, matrix: Iterable[Row]) -> None:
            if self.with_gradient:
                store(self.visited[self.taken.get()], [before])
                self.taken.set(self.taken.get() + 1)
            row.set(product(before, matrix))

        with f.when(squarings.compared("==", 0)):
            store(self.power(0), step)
        with f.when(squarings.compared(">", 0)):
            with f.when((horizon & 1).compared("!=", 0)):
                advance(self.start, step)
            store(self.power(1), (product(each, step) for each in step))
        for done in f.loop(squarings - 1):
            bit = done + 1
            root = self.power(bit)
            square = self.power(bit + 1)
            with f.when((horizon >> bit & 1).compared("!=", 0)):
                advance(row.get(), rows_of(root))
            store(square, (product(each, rows_of(root)) for each in rows_of(root)))
            with f.when(((bit + 1) % restoring_period(len(step))).compared("==", 0)):
                store(square, map(restored, rows_of(square)))
        last = self.power(squarings)
        steps = horizon >> squarings
        # With no lower bit set, the row is still the start's, most of which is known zeros.
        at_start = (steps << squarings).compared("==", horizon)
        with f.when(at_start):
            advance(self.start, rows_of(last))
        for _ in f.loop(at_start.select(steps - 1, steps)):
            advance(row.get(), rows_of(last))
        return restored(row.get())

    def adjoint_at(
        self,
        bit: Value,
        adjoint: Matrix,
        transposed: Callable[[], Iterable[Row]],
        column: RowVariable,
    ) -> Iterator[Row]:
        """The centred rows of G for the power whose transpose is given. `adjoint` is its room."""
        f = self.f
        above = self.adjoints[(bit + 1) & 1]
        with f.when(bit.compared("==", self.squarings)):
            store(adjoint, [[ZERO] * adjoint.columns] * adjoint.rows)
        with f.when(bit.compared("<", self.squarings)):
            # Row i of G Mᵀ + Mᵀ G is (row i of G) Mᵀ + (row i of Mᵀ) G.
            for i, (m_row, g_row) in enumerate(zip(transposed(), rows_of(above), strict=True)):
                first_term = product(g_row, transposed())
                store(adjoint.starting_at(i, 0), [product(m_row, rows_of(above), first_term)])
        for _ in f.loop(self.policies.steps(bit)):
            self.taken.set(self.taken.get() - 1)
            # G += rᵀcᵀ: row i of G gains the column c, times entry i of the visited row r.
            [visited_row] = rows_of(self.visited[self.taken.get()])
            for i, (r, g_row) in enumerate(zip(visited_row, rows_of(adjoint), strict=True)):
                store(adjoint.starting_at(i, 0), [product([r], [column.get()], g_row)])
            column.set(product(column.get(), transposed()))
        for row, weights in zip(rows_of(adjoint), zip(*transposed(), strict=True), strict=True):
            mean = weighted_sum(row, (entry.probability for entry in weights))
            yield [entry - mean for entry in row]

    def backwards(self, step: list[Row]) -> list[Row]:
        """Again the first step stands apart. LLVM drops the entries of its G that are not read."""
        f = self.f
        size = len(step)
        column = RowVariable(f, self.end)
        for done in f.loop(self.squarings):
            bit = self.squarings - done
            adjoint = self.adjoints[bit & 1]
            transposed = partial(rows_of, self.power(bit).transposed)
            store(adjoint, self.adjoint_at(bit, adjoint, transposed, column))
        columns = [list(entries) for entries in zip(*step, strict=True)]
        room = MatrixStack(f, 1, size, size)[0]
        return list(self.adjoint_at(f.integer(0), room, lambda: columns, column))

    def write_gradient(self, controls: list[Value], dj_dp: list[list[Number]]) -> None:
        """The chain rule through each level's rotations, as in adjoint.py."""
        gradient: list[Number] = [0] * len(controls)
        for level, rotations in enumerate(self.wiring.rotations):
            dj_dstay = dj_dp[level][level]
            before = self.staying(level, controls)[:-1]
            for (target, index), staying in zip(rotations[::-1], before[::-1], strict=True):
                control = controls[index]
                dj_dmove = dj_dp[level][target]
                gradient[index] += staying * (dj_dmove - dj_dstay)
                dj_dstay = control * dj_dmove + (1 - control) * dj_dstay
        for index, derivative in enumerate(gradient):
            self.policies.write("gradient", len(gradient), index, derivative)

    def module(self) -> Any:
        for _ in self.policies:
            controls = list(map(self.policies.control, range(self.wiring.control_count)))
            step, rewards = self.first_step(controls)
            weights = (entry.probability for entry in self.end)
            self.policies.write_result(weighted_sum(self.forwards(step), weights))
            if self.with_gradient:
                dj_dp = [
                    [g.weighted + g.probability * r for g, r in zip(row, reward_row, strict=True)]
                    for row, reward_row in zip(self.backwards(step), rewards, strict=True)
                ]
                self.write_gradient(controls, dj_dp)
        return self.policies.finish()


def unrolled_module(wiring: Wiring, fused: bool, with_gradient: bool) -> Any:
    return _Writer(wiring, fused, with_gradient).module()
