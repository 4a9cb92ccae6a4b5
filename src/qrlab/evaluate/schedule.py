"""The order of work in the transfer product, which NumPy and the kernels all follow.

Only the start's row of the N-th power is needed. So the step is squared while that is cheaper
than advancing the row, and the row takes the remaining steps.
"""


def squarings(size: int, horizon: int) -> int:
    """The halvings that bring the horizon below 2d."""
    return (horizon // (2 * size)).bit_length()


def steps_by_power(size: int, horizon: int) -> list[int]:
    """How often the row is multiplied by the step, by its square, by the square of that, …"""
    last = squarings(size, horizon)
    binary_digits = [(horizon >> bit) & 1 for bit in range(last)]
    # The highest power takes all the steps that are left.
    return [*binary_digits, horizon >> last]


def restoring_period(size: int) -> int:
    """The row sums are restored to 1 and 0 once in this many squarings.

    Their errors double at each squaring, so a small model, which skips twice, lets them grow
    eightfold. test_kernel.py holds both periods to the documented accuracy.
    """
    return 3 if size <= 5 else 1
