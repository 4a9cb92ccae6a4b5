"""The transfer product as LLVM IR for any wiring, several policies to an instruction.

Only the start's row of the N-th power is needed. So the pair is squared while that is cheaper
than stepping the row, and the row takes the remaining steps. Only integers from the wiring enter
the code, never a name.
"""

from collections.abc import Iterator

from qrlab.evaluate.ir import Function, Index, Matrix
from qrlab.model.definition import Wiring

SIGNATURE = (
    "i64 @transfer(ptr %controls, i64 %policy_stride, i64 %control_stride, i64 %count, "
    "ptr %energies, i64 %energy_stride, i64 %horizon, double %unit, i64 %want_return, ptr %out)"
)
_UNROLLED_LEVELS = 5
_COLUMNS_AT_ONCE = 4
# Errors in the row sums double at each squaring, so a small model may skip restoring them twice.
_RESTORE_EVERY = 3

_Pair = tuple[Matrix, Matrix]


class _Kernel:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.size = wiring, wiring.size
        self.unrolled = self.size <= _UNROLLED_LEVELS
        self.f = Function(lanes=8 if self.size == 2 else 4)
        self.step, self.state = self.pair(self.size), self.pair(1)
        self.powers = self.pair(2 * self.size)
        self.energies = Matrix(self.f, 1, self.size)
        self.mask = f"<{self.f.lanes} x i1>"
        self.in_range = self.f.variable(self.mask)

    def pair(self, rows: int) -> _Pair:
        return Matrix(self.f, rows, self.size), Matrix(self.f, rows, self.size)

    def each(self, stop: int) -> Iterator[Index]:
        return self.f.each(stop, self.unrolled)

    def offsets(self, policies: list[str], stride: str) -> list[str]:
        return [self.f.integer("mul", policy, stride) for policy in policies]

    def load_energies(self, offsets: list[str]) -> None:
        for level in self.each(self.size):
            base = self.f.at("%energies", level, "double")
            self.energies[0, level] = self.f.gather(base, offsets)

    def load_controls(self, policies: list[str]) -> Matrix:
        f, count = self.f, self.wiring.control_count
        controls, offsets = Matrix(f, 1, max(count, 1)), self.offsets(policies, "%policy_stride")
        for control in self.each(count):
            base = f.at("%controls", f.integer("mul", control, "%control_stride"))
            controls[0, control] = value = f.gather(base, offsets)
            good = f.let(f"load {self.mask}, ptr {self.in_range}")
            for comparison, limit in (("fcmp oge", 0), ("fcmp ole", 1)):
                passed = f.real(comparison, value, f.constant(limit))
                good = f.let(f"and {self.mask} {good}, {passed}")
            f.do(f"store {self.mask} {good}, ptr {self.in_range}")
        return controls

    def build_step(self, controls: Matrix) -> None:
        f, (probability, weighted) = self.f, self.step
        for level in self.each(self.size):
            for column in self.each(self.size):
                probability[level, column] = f.constant(0)
            probability[level, level] = f.constant(1)
        listed = [(i, *rotation) for i, row in enumerate(self.wiring.rotations) for rotation in row]
        for index in self.each(len(listed)):
            level, target, control = (f.lookup(part, index) for part in zip(*listed, strict=True))
            staying, value = probability[level, level], controls[0, control]
            probability[level, target] = f.real("fmul", staying, value)
            probability[level, level] = f.real(
                "fmul", staying, f.real("fsub", f.constant(1), value)
            )
        for level in self.each(self.size):
            row, own = probability.row(level), self.energies[0, level]
            gaps = [f.real("fsub", energy, own) for energy in self.energies.row(0)]
            drift = self.dot(row, gaps)
            for column, (chance, gap) in enumerate(zip(row, gaps, strict=True)):
                weighted[level, column] = f.real("fmul", chance, f.real("fsub", gap, drift))

    def dot(self, left: list[str], right: list[str]) -> str:
        total = None
        for a, b in zip(left, right, strict=True):
            total = self.f.multiply_add(a, b, total)
        assert total is not None
        return total

    def multiply(self, left: _Pair, right: _Pair, product: _Pair) -> None:
        """A few columns at a time, so that their sums stay in registers."""
        f, size = self.f, self.size
        width = size if self.unrolled else _COLUMNS_AT_ONCE
        firsts = [min(first, size - width) for first in range(0, size, width)]
        sums = Matrix(f, 2, width)

        def accumulate(row: Index, k: Index, columns: list[Index], fresh: bool) -> None:
            chance, earned = left[0][row, k], left[1][row, k]
            for j, column in enumerate(columns):
                onward = right[0][k, column]
                sums[0, j] = f.multiply_add(chance, onward, None if fresh else sums[0, j])
                sums[1, j] = f.multiply_add(earned, onward, None if fresh else sums[1, j])
                sums[1, j] = f.multiply_add(chance, right[1][k, column], sums[1, j])

        for row in self.each(left[0].rows):
            for block in self.each(len(firsts)):
                first = f.lookup(firsts, block)
                columns = [f.plus(first, j) for j in range(width)]
                accumulate(row, 0, columns, fresh=True)
                for k in self.each(size - 1):
                    accumulate(row, f.plus(k, 1), columns, fresh=False)
                for j, column in enumerate(columns):
                    product[0][row, column], product[1][row, column] = sums[0, j], sums[1, j]

    def advance_state(self, power: _Pair) -> None:
        product = self.pair(1)
        self.multiply(self.state, power, product)
        self.copy(product, self.state)

    def copy(self, source: _Pair, target: _Pair) -> None:
        for row in self.each(source[0].rows):
            for column in self.each(self.size):
                for old, new in zip(target, source, strict=True):
                    old[row, column] = new[row, column]

    def power(self, squarings: Index) -> _Pair:
        """Where the pair lies after so many squarings, which alternate between two buffers."""
        first = self.f.integer("mul", self.f.integer("and", squarings, 1), self.size)
        probability, weighted = (part.rows_from(first, self.size) for part in self.powers)
        return probability, weighted

    def restore_row_sums(self, pair: _Pair) -> None:
        f = self.f
        for row in self.each(pair[0].rows):
            probability, weighted = pair[0].row(row), pair[1].row(row)
            # The sum is 1 to within rounding, where 2 − sum is its reciprocal.
            shortfall = f.real("fsub", f.constant(1), f.total(probability))
            excess = f.let(f"fneg {f.vector} {f.total(weighted)}")
            for column, (chance, earned) in enumerate(zip(probability, weighted, strict=True)):
                pair[0][row, column] = f.multiply_add(chance, shortfall, chance)
                pair[1][row, column] = f.multiply_add(chance, excess, earned)

    def square(self, power: _Pair, bit: Index) -> None:
        f, squared = self.f, self.power(self.f.plus(bit, 1))
        is_set = f.integer("and", f.integer("lshr", "%horizon", bit), 1)
        with f.when(f.integer("icmp ne", is_set, 0)):
            self.advance_state(power)
        self.multiply(power, power, squared)
        period = _RESTORE_EVERY if self.unrolled else 1
        with f.when(f.integer("icmp eq", f.integer("urem", bit, period), period - 1)):
            self.restore_row_sums(squared)

    def raise_to_horizon(self, squarings: str) -> None:
        """The first squaring and the first step stand apart, as most of their terms are zero."""
        f = self.f
        with f.when(f.integer("icmp eq", squarings, 0)):
            self.copy(self.step, self.power(0))
        with f.when(f.integer("icmp ne", squarings, 0)):
            self.square(self.step, 0)
        with f.loop(f.integer("sub", squarings, 1)) as done:
            bit = f.plus(done, 1)
            self.square(self.power(bit), bit)
        power, steps = self.power(squarings), f.integer("lshr", "%horizon", squarings)
        at_start = f.integer("icmp eq", f.integer("shl", steps, squarings), "%horizon")
        with f.when(at_start):
            self.start_walk()
            self.advance_state(power)
        with f.loop(f.integer("sub", steps, f.let(f"zext i1 {at_start} to i64"))):
            self.advance_state(power)
        self.restore_row_sums(self.state)

    def start_walk(self) -> None:
        f, starts = self.f, self.wiring.start
        share = f.real("fdiv", f.constant(1), f.constant(len(starts)))
        for level in range(self.size):
            self.state[0][0, level] = share if level in starts else f.constant(0)
            self.state[1][0, level] = f.constant(0)

    def store_results(self, policies: list[str]) -> None:
        f = self.f
        arrived, earned = (f.total([m[0, j] for j in self.wiring.end]) for m in self.state)
        wanted = f.integer("icmp ne", "%want_return", 0)
        chosen = f.let(f"select i1 {wanted}, {f.vector} {earned}, {f.vector} {arrived}")
        unit = f.let(f"insertelement {f.vector} poison, double %unit, i64 0")
        units = f.let(
            f"shufflevector {f.vector} {unit}, {f.vector} poison, <{f.lanes} x i32> zeroinitializer"
        )
        summed = f.real("fmul", chosen, f.constant(len(self.wiring.start)))
        # Adding zero turns −0 into 0.
        result = f.let(f"fadd {f.vector} {f.real('fmul', summed, units)}, {f.constant(0)}")
        for lane, policy in enumerate(policies):
            value = f.let(f"extractelement {f.vector} {result}, i64 {lane}")
            f.do(f"store double {value}, ptr {f.at('%out', policy, 'double')}")

    def count_squarings(self) -> str:
        """The halvings that bring the horizon below 2d, where stepping the row is cheaper."""
        f = self.f
        squarings = f.variable("i64")
        f.do(f"store i64 0, ptr {squarings}")
        with f.loop(63) as bit:
            left = f.integer("lshr", "%horizon", bit)
            with f.when(f.integer("icmp uge", left, 2 * self.size)):
                f.do(f"store i64 {f.integer('add', bit, 1)}, ptr {squarings}")
        return f.let(f"load i64, ptr {squarings}")

    def source(self) -> str:
        f = self.f
        f.do(f"store {self.mask} splat (i1 true), ptr {self.in_range}")
        squarings, last = self.count_squarings(), f.integer("sub", "%count", 1)
        self.load_energies(["0"] * f.lanes)
        with f.loop("%count", f.lanes) as first:
            # Lanes past the end repeat the last policy, so each policy meets the same arithmetic.
            policies = []
            for lane in range(f.lanes):
                policy = f.integer("add", first, lane)
                inside = f.integer("icmp slt", policy, last)
                policies.append(f.let(f"select i1 {inside}, i64 {policy}, i64 {last}"))
            with f.when(f.integer("icmp ne", "%energy_stride", 0)):
                self.load_energies(self.offsets(policies, "%energy_stride"))
            self.build_step(self.load_controls(policies))
            self.start_walk()
            self.raise_to_horizon(squarings)
            self.store_results(policies)
        good = f.let(f"load {self.mask}, ptr {self.in_range}")
        bits = f.let(f"bitcast {self.mask} {good} to i{f.lanes}")
        all_good = f.let(f"icmp eq i{f.lanes} {bits}, -1")
        f.do(f"ret i64 {f.let(f'zext i1 {all_good} to i64')}")
        return f.module(SIGNATURE)


def kernel_source(wiring: Wiring) -> str:
    """A module whose function fills `out`, and returns 1 if every control was in [0, 1]."""
    return _Kernel(wiring).source()
