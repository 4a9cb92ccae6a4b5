"""What the two kernels share: their arguments, the loop over policies, and the pair (P, W)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qrlab.evaluate.compiled.writer import DOUBLE, INTEGER, POINTER, Function, Number, Value

NAME = "kernel"
# Strides count doubles. The result is 1 if every control was in [0, 1].
ARGUMENTS = {
    "policies": POINTER,
    "policy_stride": INTEGER,
    "control_stride": INTEGER,
    "count": INTEGER,
    "energies": POINTER,
    "energy_stride": INTEGER,
    "horizon": INTEGER,
    "squarings": INTEGER,
    # `out` gets J if `want_return`, or else the end-point probability, times `unit`.
    "want_return": INTEGER,
    "unit": DOUBLE,
    "out": POINTER,
}


@dataclass(frozen=True)
class Entry:
    """One entry of the pair (P, W)."""

    chance: Number
    weighted: Number

    def __add__(self, other: "Entry") -> "Entry":
        return Entry(self.chance + other.chance, self.weighted + other.weighted)

    def __mul__(self, other: "Entry") -> "Entry":
        return Entry(
            self.chance * other.chance, self.weighted * other.chance + self.chance * other.weighted
        )

    def restored(self, row_sum: "Entry") -> "Entry":
        """The entry, once its row's sums are brought back to 1 and 0."""
        return Entry(
            self.chance + self.chance * (1 - row_sum.chance),
            self.weighted - self.chance * row_sum.weighted,
        )


ZERO = Entry(0, 0)


class Batch:
    """The arguments as a kernel reads and writes them, a policy for each lane."""

    def __init__(self, f: Function) -> None:
        self.f = f
        self._policies: Sequence[Number] = [0] * f.lanes
        self._in_range = f.variable(1)

    def __iter__(self) -> Iterator[None]:
        """Lanes past the end repeat the last policy."""
        f = self.f
        last = f.argument("count") - 1
        for first in f.loop(f.argument("count"), f.lanes):
            numbers = [first + lane for lane in range(f.lanes)]
            self._policies = [n.compared("<", last).choose(n, last) for n in numbers]
            yield

    def _read(self, name: str, strides: Sequence[Number], index: Number) -> Value:
        array = self.f.array(name, DOUBLE, *strides)
        return self.f.vector([array[policy, index] for policy in self._policies])

    def control(self, index: Number) -> Value:
        strides = self.f.argument("policy_stride"), self.f.argument("control_stride")
        value = self._read("policies", strides, index)
        inside = value.compared(">=", 0) & value.compared("<=", 1)
        self._in_range.set(inside.choose(self._in_range.get(), 0))
        return value

    def energy(self, level: Number) -> Value:
        return self._read("energies", (self.f.argument("energy_stride"), 1), level)

    def write(self, name: str, width: Number, index: Number, value: Number) -> None:
        """Adding zero turns −0 into 0."""
        f = self.f
        array = f.array(name, DOUBLE, width, 1)
        scaled = f.spread(f.argument("unit")) * value + f.variable(0).get()
        for policy, double in zip(self._policies, f.lanes_of(scaled), strict=True):
            array[policy, index] = double

    def write_result(self, sums: Entry) -> None:
        f = self.f
        wanted = f.argument("want_return").compared("!=", 0)
        self.write("out", 1, 0, wanted.choose(f.variable(sums.weighted).get(), sums.chance))

    def finish(self) -> Any:
        f = self.f
        good = f.variable(1, INTEGER)
        for lane in f.lanes_of(self._in_range.get()):
            good.set(lane.compared("==", 1).choose(good.get(), 0))
        return f.finish(good.get())
