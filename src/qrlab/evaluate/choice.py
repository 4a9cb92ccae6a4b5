"""NumPy or a compiled kernel? Counted work decides, never the clock.

A small batch gets the same bits from either, so no result depends on the calls before it. A large
batch always goes to a kernel, which may then fuse its products and sums.
"""

from dataclasses import dataclass
from functools import lru_cache

from qrlab.evaluate.schedule import steps_by_power
from qrlab.model.definition import Wiring

LARGE_BATCH = 10_000

# Work is counted in NumPy's products of two entries. Starting on a row of them costs this many,
_STARTING = 1500
# and loading the compiler and compiling cost about this many.
_COMPILING = 60_000_000
# Calls that have already cost a part of that are likely to go on.
_PATIENCE = _COMPILING // 8


@dataclass
class _Meter:
    work: int = 0


@lru_cache(maxsize=256)
def _meter(wiring: Wiring, gradient: bool) -> _Meter:
    return _Meter()


def _work(size: int, horizon: int, count: int, gradient: bool) -> int:
    steps = steps_by_power(size, horizon)
    # Building the step costs about as much as eight products with a row.
    squarings, row_products = len(steps) - 1, sum(steps) + 8
    entries = count * size**2 * (size * squarings + row_products)
    return (entries + _STARTING * size * (squarings + row_products)) * (3 if gradient else 1)


def worth_compiling(wiring: Wiring, horizon: int, count: int, gradient: bool) -> bool:
    """Counts this call too. A first call compiles only if it is large or very long."""
    meter = _meter(wiring, gradient)
    if meter.work >= _PATIENCE:
        return True
    work = _COMPILING if count >= LARGE_BATCH else _work(wiring.size, horizon, count, gradient)
    meter.work += work
    return work >= _COMPILING
