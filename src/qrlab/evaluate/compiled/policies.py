"""What both kernels take and give: their arguments, and the loop over policies."""

from collections.abc import Iterator
from typing import Any

from qrlab.evaluate.compiled.pairs import Entry
from qrlab.evaluate.compiled.writer import DOUBLE, INTEGER, POINTER, Function, Number, Value

# Arrays are contiguous doubles. A kernel returns 1 if every control was in [0, 1].
ARGUMENTS = {
    "policies": POINTER,
    # At least as many as there are lanes.
    "count": INTEGER,
    "energies": POINTER,
    "horizon": INTEGER,
    "squarings": INTEGER,
    # `out` gets J if `want_return`, or else the end-point probability, times `unit`.
    "want_return": INTEGER,
    "unit": DOUBLE,
    "out": POINTER,
    "gradient": POINTER,
}


class Policies:
    """The batch, a policy for each lane at a time."""

    def __init__(self, f: Function, control_count: Number) -> None:
        self._f = f
        self._control_count = control_count
        self._first: Number = 0
        self._in_range = f.variable(1)
        self._unit = f.broadcast(f.argument("unit"))

    def __iter__(self) -> Iterator[None]:
        """The last group may overlap the one before it."""
        f = self._f
        last = f.argument("count") - f.lanes
        for first in f.loop(f.argument("count"), f.lanes):
            self._first = first.compared("<", last).select(first, last)
            yield

    def read(self, name: str, width: Number, index: Number) -> Value:
        """From an array with a row for each policy."""
        rows = self._f.array(name, DOUBLE, width, 1).starting_at((self._first, 0))
        return self._f.vector([rows[lane, index] for lane in range(self._f.lanes)])

    def write(self, name: str, width: Number, index: Number, value: Number) -> None:
        f = self._f
        rows = f.array(name, DOUBLE, width, 1).starting_at((self._first, 0))
        # Adding zero turns −0 into 0.
        for lane, double in enumerate(f.lanes_of(f.constant(0) + self._unit * value)):
            rows[lane, index] = double

    def control(self, number: Number) -> Value:
        value = self.read("policies", self._control_count, number)
        inside = value.compared(">=", 0) & value.compared("<=", 1)
        self._in_range.set(inside.select(self._in_range.get(), 0))
        return value

    def steps(self, bit: Value) -> Value:
        """How often the row is multiplied by this power."""
        above = self._f.argument("horizon") >> bit
        return bit.compared("==", self._f.argument("squarings")).select(above, above & 1)

    def write_result(self, sums: Entry) -> None:
        wanted = self._f.argument("want_return").compared("!=", 0)
        result = wanted.select(self._f.constant(sums.weighted), sums.probability)
        self.write("out", width=1, index=0, value=result)

    def finish(self) -> Any:
        """End the kernel, which returns whether every lane stayed in range."""
        f = self._f
        all_in_range = f.variable(1, INTEGER)
        for lane in f.lanes_of(self._in_range.get()):
            all_in_range.set(lane.compared("==", 1).select(all_in_range.get(), 0))
        return f.finish(all_in_range.get())
