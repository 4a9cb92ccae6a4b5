"""The kernel for a small model: `walk.py` and `adjoint.py`, written out entry by entry.

It is written for one wiring, so the entries that the wiring leaves zero cost nothing. Only
integers from the wiring enter the code, never a name.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from qrlab.evaluate.compiled.pairs import ZERO, Entry, Matrix
from qrlab.evaluate.compiled.policies import ARGUMENTS, Policies
from qrlab.evaluate.compiled.rows import (
    Row,
    RowVariable,
    Shelf,
    product,
    restored,
    rows_of,
    store,
    weighted_sum,
)
from qrlab.evaluate.compiled.writer import DOUBLE, INTEGER, Function, Number, Value
from qrlab.evaluate.schedule import restoring_period
from qrlab.model.definition import Wiring

# One for each bit of the horizon.
_MOST_POWERS = 64


def unrolled_lanes(size: int, with_gradient: bool) -> int:
    """J of two levels is too little work in four lanes to keep the processor busy."""
    return 8 if size == 2 and not with_gradient else 4


class _Writer:
    def __init__(self, wiring: Wiring, fused: bool, with_gradient: bool) -> None:
        self.wiring, self.with_gradient, size = wiring, with_gradient, wiring.size
        self.f = f = Function(ARGUMENTS, unrolled_lanes(size, with_gradient), fused)
        self.policies = Policies(f, wiring.control_count)
        self.horizon, self.squarings = f.argument("horizon"), f.argument("squarings")
        self.start, self.end = ([Entry(x, 0) for x in row] for row in wiring.end_rows.tolist())
        energies = [f.spread(f.array("energies", DOUBLE)[level]) for level in range(size)]
        self.gaps = [[0 if other is own else other - own for other in energies] for own in energies]
        self.powers = Shelf(f, _MOST_POWERS if with_gradient else 2, size, size)
        # The rows that the walk went through, and how many there are.
        self.visited, self.taken = (
            Shelf(f, _MOST_POWERS + 2 * size, 1, size),
            f.variable(0, INTEGER),
        )
        self.adjoints = Shelf(f, 2, size, size)

    def power(self, bit: Value | int) -> Matrix:
        """Without a gradient, each power overwrites the last but one."""
        return self.powers[bit if self.with_gradient else bit & 1]

    def staying(self, level: int, controls: list[Value]) -> list[Number]:
        """The chance of staying before each of the level's rotations, and after them all."""
        chances: list[Number] = [1]
        for rotation in self.wiring.rotations[level]:
            chances.append(chances[-1] * (1 - controls[rotation.control]))
        return chances

    def first_step(self, controls: list[Value]) -> tuple[list[Row], list[list[Number]]]:
        """The pair, and the rewards."""
        step, rewards = [], []
        for level, gaps in enumerate(self.gaps):
            chances: list[Number] = [0] * self.wiring.size
            *before, chances[level] = self.staying(level, controls)
            for (target, control), left in zip(self.wiring.rotations[level], before, strict=True):
                chances[target] = left * controls[control]
            drift = sum(chance * gap for chance, gap in zip(chances, gaps, strict=True))
            rewards.append([gap - drift for gap in gaps])
            step.append([Entry(p, p * r) for p, r in zip(chances, rewards[-1], strict=True)])
        return step, rewards

    def forwards(self, step: list[Row]) -> Row:
        """The first squaring and the first step stand apart, as most of their terms are zero."""
        f, horizon, squarings = self.f, self.horizon, self.squarings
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
            root, square = self.power(bit), self.power(bit + 1)
            with f.when((horizon >> bit & 1).compared("!=", 0)):
                advance(row.get(), rows_of(root))
            store(square, (product(each, rows_of(root)) for each in rows_of(root)))
            with f.when(((bit + 1) % restoring_period(len(step))).compared("==", 0)):
                store(square, map(restored, rows_of(square)))
        last, steps = self.power(squarings), horizon >> squarings
        at_start = (steps << squarings).compared("==", horizon)
        with f.when(at_start):
            advance(self.start, rows_of(last))
        for _ in f.loop(at_start.choose(steps - 1, steps)):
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
        f, above = self.f, self.adjoints[(bit + 1) & 1]
        with f.when(bit.compared("==", self.squarings)):
            store(adjoint, [[ZERO] * adjoint.columns] * adjoint.rows)
        with f.when(bit.compared("<", self.squarings)):
            factors = zip(transposed(), rows_of(above), strict=True)
            store(
                adjoint, (product(m, rows_of(above), product(g, transposed())) for m, g in factors)
            )
        for _ in f.loop(self.policies.steps(bit)):
            self.taken.set(self.taken.get() - 1)
            terms = zip(*rows_of(self.visited[self.taken.get()]), rows_of(adjoint), strict=True)
            store(adjoint, (product([factor], [column.get()], g) for factor, g in terms))
            column.set(product(column.get(), transposed()))
        for row, weights in zip(rows_of(adjoint), zip(*transposed(), strict=True), strict=True):
            mean = weighted_sum(row, (entry.chance for entry in weights))
            yield [entry - mean for entry in row]

    def backwards(self, step: list[Row]) -> list[Row]:
        """Again the first step stands apart. LLVM drops the entries of its G that are not read."""
        f, size, column = self.f, len(step), RowVariable(self.f, self.end)
        for done in f.loop(self.squarings):
            bit = self.squarings - done
            adjoint, transposed = (
                self.adjoints[bit & 1],
                partial(rows_of, self.power(bit).transposed),
            )
            store(adjoint, self.adjoint_at(bit, adjoint, transposed, column))
        columns, room = list(map(list, zip(*step, strict=True))), Shelf(f, 1, size, size)[0]
        return list(self.adjoint_at(self.squarings & 0, room, lambda: columns, column))

    def write_gradient(self, controls: list[Value], slopes: list[list[Number]]) -> None:
        gradient: list[Number] = [0] * len(controls)
        for level, rotations in enumerate(self.wiring.rotations):
            worth_staying, before = slopes[level][level], self.staying(level, controls)[:-1]
            for (target, number), left in zip(rotations[::-1], before[::-1], strict=True):
                control, worth_moving = controls[number], slopes[level][target]
                gradient[number] += left * (worth_moving - worth_staying)
                worth_staying = control * worth_moving + (1 - control) * worth_staying
        for number, slope in enumerate(gradient):
            self.policies.write("gradient", len(gradient), number, slope)

    def module(self) -> Any:
        for _ in self.policies:
            controls = list(map(self.policies.control, range(self.wiring.control_count)))
            step, rewards = self.first_step(controls)
            weights = (entry.chance for entry in self.end)
            self.policies.write_result(weighted_sum(self.forwards(step), weights))
            if self.with_gradient:
                slopes = [
                    [g.weighted + g.chance * r for g, r in zip(row, earned, strict=True)]
                    for row, earned in zip(self.backwards(step), rewards, strict=True)
                ]
                self.write_gradient(controls, slopes)
        return self.policies.finish()


def unrolled_module(wiring: Wiring, fused: bool, with_gradient: bool) -> Any:
    return _Writer(wiring, fused, with_gradient).module()
