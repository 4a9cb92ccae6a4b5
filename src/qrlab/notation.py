"""Numbers as a physicist writes them, for figures, the report and the audit."""

from collections.abc import Callable


def scientific(text: str, power_of_ten: Callable[[int], str], times: str = "×") -> str:
    """Python's text for a number, with a true minus sign, and a power of ten in place of `e`.

    >>> [scientific(text, "10^{}".format) for text in ("-0.5", "2.5e-07", "1e+12")]
    ['−0.5', '2.5×10^-7', '10^12']
    """
    factor, _, exponent = text.partition("e")
    factor = factor.replace("-", "−")
    if not exponent:
        return factor
    scale = power_of_ten(int(exponent))
    return scale if factor == "1" else f"{factor}{times}{scale}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
