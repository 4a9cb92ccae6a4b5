"""The kernel for J in a small model: `walk.py` with each matrix written out entry by entry.

It is written for one wiring, so the entries that the wiring leaves zero cost nothing. Only
integers from the wiring enter the code, never a name.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from qrlab.evaluate.compiled.pairs import ZERO, Entry, EntryVariable, Matrix
from qrlab.evaluate.compiled.policies import ARGUMENTS, Policies
from qrlab.evaluate.compiled.writer import DOUBLE, Function, Number, Value
from qrlab.evaluate.schedule import restoring_period
from qrlab.model.definition import Wiring

_Row = list[Entry]


def unrolled_lanes(size: int) -> int:
    """Two levels leave too little work in four lanes to keep the processor busy."""
    return 8 if size == 2 else 4


def _rows(matrix: Matrix) -> Iterator[_Row]:
    """Each is read only when it is needed, as they do not all fit in registers."""
    return ([matrix[i, j] for j in range(matrix.columns)] for i in range(matrix.rows))


def _store(matrix: Matrix, rows: Iterable[_Row]) -> None:
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            matrix[i, j] = entry


def _product(row: _Row, matrix: Iterable[_Row]) -> _Row:
    sums = [ZERO] * len(row)
    for factor, onward in zip(row, matrix, strict=True):
        sums = [total.plus_product(factor, e) for total, e in zip(sums, onward, strict=True)]
    return sums


def _restored(row: _Row) -> _Row:
    total = sum(row, ZERO)
    return [entry.restored(total) for entry in row]


def _first_step(wiring: Wiring, controls: list[Value], gaps: list[list[Number]]) -> Iterator[_Row]:
    for level, (rotations, own_gaps) in enumerate(zip(wiring.rotations, gaps, strict=True)):
        chances: list[Number] = [int(other == level) for other in range(wiring.size)]
        for target, control in rotations:
            chances[target] = chances[level] * controls[control]
            chances[level] *= 1 - controls[control]
        steps = list(zip(chances, own_gaps, strict=True))
        drift = sum(chance * gap for chance, gap in steps)
        yield [Entry(chance, chance * (gap - drift)) for chance, gap in steps]


def _last_row(f: Function, step: list[_Row], start: _Row) -> _Row:
    """The first squaring and the first step stand apart, as most of their terms are zero."""
    horizon, squarings, size = f.argument("horizon"), f.argument("squarings"), len(step)
    memory, row = f.scratch(4 * size * size), [EntryVariable(f, entry) for entry in start]

    def power(bit: Number) -> Matrix:
        """The powers alternate between two places."""
        odd = bit & 1 if isinstance(bit, Value) else bit
        return Matrix(memory.shifted(odd * (2 * size * size)).shaped(2 * size, 2), size, size)

    def advance(matrix: Iterable[_Row], known: _Row | None = None) -> None:
        onward = _product(known or [variable.get() for variable in row], matrix)
        for variable, entry in zip(row, onward, strict=True):
            variable.set(entry)

    with f.when(squarings.compared("==", 0)):
        _store(power(0), step)
    with f.when(squarings.compared(">", 0)):
        with f.when((horizon & 1).compared("!=", 0)):
            advance(step, start)
        _store(power(1), (_product(each, step) for each in step))
    for done in f.loop(squarings - 1):
        bit = done + 1
        root, square = power(bit), power(bit + 1)
        with f.when((horizon >> bit & 1).compared("!=", 0)):
            advance(_rows(root))
        _store(square, (_product(each, _rows(root)) for each in _rows(root)))
        with f.when(((bit + 1) % restoring_period(size)).compared("==", 0)):
            _store(square, map(_restored, _rows(square)))
    last, steps = power(squarings), horizon >> squarings
    at_start = (steps << squarings).compared("==", horizon)
    with f.when(at_start):
        advance(_rows(last), start)
    for _ in f.loop(at_start.choose(steps - 1, steps)):
        advance(_rows(last))
    return _restored([variable.get() for variable in row])


def unrolled_module(wiring: Wiring, fused: bool) -> Any:
    f, levels = Function(ARGUMENTS, unrolled_lanes(wiring.size), fused), range(wiring.size)
    policies, (start, end) = Policies(f, wiring.control_count), wiring.end_rows.tolist()
    energies = [f.spread(f.array("energies", DOUBLE)[level]) for level in levels]
    gaps: list[list[Number]] = [
        [0 if i == j else energies[j] - energies[i] for j in levels] for i in levels
    ]
    for _ in policies:
        controls = [policies.control(number) for number in range(wiring.control_count)]
        step = list(_first_step(wiring, controls, gaps))
        row = _last_row(f, step, [Entry(share, 0) for share in start])
        policies.write_result(sum(map(Entry.times, row, end), ZERO))
    return policies.finish()
