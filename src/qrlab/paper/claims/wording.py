"""How claims write numbers and formulas.

Claim text is plain Unicode, so that it reads as it stands in CSV and Markdown, and the report can
typeset it by these rules:

- A lone Latin or Greek letter is a variable, except the words "a" and "A".
- Whole-number indices and powers use Unicode's own characters: x₊, n₀, N², 10⁻¹².
- Any other power is ^ before one letter or one bracket, with none inside it: N^c, N^(d + d²).
- A star marks an optimum, as in x*. A product is written with ·, and a minus sign is −.
"""

import math
from collections.abc import Iterable
from functools import partial

from qrlab.notation import scientific

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
# More horizons than this are given as a range.
_MOST_LISTED = 6


def power(base: str | int, exponent: int) -> str:
    """
    >>> power("N", 3), power(10, -12)
    ('N³', '10⁻¹²')
    """
    return f"{base}{str(exponent).translate(_RAISED)}"


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, with a power of ten outside 0.001 to 9999.

    >>> [number(value) for value in (0.25, -1 / 3, 4096, 1e6, 2.84e-14)]
    ['0.25', '−0.333', '4096', '10⁶', '2.84 × 10⁻¹⁴']
    """
    if math.isnan(value):
        return "undefined"
    if value < 0:
        return f"−{number(-value, digits)}"
    if math.isinf(value):
        return "∞"
    if value == 0 or 1e-3 <= value < 1e4:
        # No digit before the point is dropped, and abs turns −0.0 into 0.
        shown_digits = max(digits, len(str(round(value))))
        return f"{abs(value):.{shown_digits}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return scientific(f"{float(mantissa):.{digits}g}e{exponent}", partial(power, 10), " × ")


def whole(value: int) -> str:
    """A horizon or a count, with no digit lost.

    >>> [whole(value) for value in (8, 1000, 10**6, 10**6 + 1, 12345)]
    ['8', '1000', '10⁶', '10⁶ + 1', '12345']
    """
    exponent = len(str(value)) - 1
    rest = value - 10**exponent
    if exponent < 4 or rest > 1:
        return str(value)
    return power(10, exponent) + (" + 1" if rest else "")


def series(items: Iterable[str]) -> str:
    """
    >>> series(["x"]), series(["x", "y", "z"])
    ('x', 'x, y and z')
    """
    *first, last = list(items) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def listed(values: Iterable[float], digits: int = 3) -> str:
    """
    >>> listed([0.5, 2 / 3, 1e-9])
    '0.5, 0.667 and 10⁻⁹'
    """
    return series(number(value, digits) for value in values)


def point(values: Iterable[float], digits: int = 3) -> str:
    """
    >>> point([0.25, 1])
    '(0.25, 1)'
    """
    return f"({', '.join(number(value, digits) for value in values)})"


def horizons(values: Iterable[int]) -> str:
    """Words to follow "at".

    >>> horizons([100, 10, 10**4, 10]), horizons(range(2, 10))
    ('N = 10, 100 and 10⁴', '8 horizons from 2 to 9')
    """
    distinct = sorted({int(value) for value in values})
    if len(distinct) > _MOST_LISTED:
        return f"{len(distinct)} horizons from {whole(distinct[0])} to {whole(distinct[-1])}"
    return f"N = {series(map(whole, distinct))}"
