"""NumPy or a compiled kernel? Counted work decides, never the clock.

A small batch gets the same bits from either, so no result depends on the calls before it. A large
batch always goes to a kernel, which may then fuse its products and sums.
"""

from collections import Counter
from functools import lru_cache

from qrlab.evaluate.walk import steps_by_power
from qrlab.model.wiring import Wiring

# Documented in docs/library.md, as it decides a result's last digits.
LARGE_BATCH = 10_000

# Work is counted in NumPy's products of two entries. These costs are rough estimates, and affect
# the speed alone. Calling NumPy on a row of products costs this many,
_NUMPY_CALL_WORK = 1500
# and loading the compiler and compiling cost about this many.
_COMPILING_WORK = 60_000_000
# Calls that have already cost a part of that are likely to go on.
_WORK_BEFORE_COMPILING = _COMPILING_WORK // 8
# Building the step costs about as much as this many products with a row.
_ROW_PRODUCTS_PER_STEP = 8
# The gradient takes three times the products of J: see adjoint.py.
_GRADIENT_FACTOR = 3


@lru_cache(maxsize=256)
def _work_done(wiring: Wiring) -> Counter[bool]:
    """The running totals, with a gradient and without. The cache keeps them between calls."""
    return Counter()


def _numpy_work(size: int, horizon: int, count: int, gradient: bool) -> int:
    steps = steps_by_power(size, horizon)
    squarings = len(steps) - 1
    row_products = sum(steps) + _ROW_PRODUCTS_PER_STEP
    arithmetic = count * size**2 * (size * squarings + row_products)
    overhead = _NUMPY_CALL_WORK * size * (squarings + row_products)
    return (arithmetic + overhead) * (_GRADIENT_FACTOR if gradient else 1)


def worth_compiling(wiring: Wiring, horizon: int, count: int, gradient: bool) -> bool:
    """Counts this call too. A first call compiles only if it is large or very long."""
    done = _work_done(wiring)
    if done[gradient] >= _WORK_BEFORE_COMPILING:
        return True
    is_large = count >= LARGE_BATCH
    work = _COMPILING_WORK if is_large else _numpy_work(wiring.size, horizon, count, gradient)
    done[gradient] += work
    return work >= _COMPILING_WORK
