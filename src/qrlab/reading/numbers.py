"""Numbers as people type them: 0.75, 3/4, 1e-3, or the horizons 2..30. Text is read exactly."""

import math
import re
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Integral, Rational, Real

from qrlab.errors import InputError, LimitError, shown
from qrlab.reading.dashes import refuse_dashes, with_plain_dashes

MAX_HORIZON = 10**12
_MOST_THREADS = 1024

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_NOT_FINITE = re.compile(r"[+-]?\.?(nan|inf|infinity|∞)", re.IGNORECASE)
# A little past the range of a double. Unbounded, 1e999999999 would be worked out in full.
_MAX_LENGTH = 400
_MAX_EXPONENT = 400
_FORMS = "Write a number such as 0.75, 3/4 or 1e-3"
# As for a list in config.yaml.
MOST_HORIZONS = 2000
# A range as other programs, and people, write it, once its dashes are plain.
_OTHER_RANGE = re.compile(r" *(\d+(?:e\d+)?) *(?:[-:…~]+|\.{3,}|to) *(\d+(?:e\d+)?) *")


def looks_numeric(text: str) -> bool:
    """Whether text was meant as a number, well formed or not."""
    text = text.strip()
    return bool(re.fullmatch(r"[+\-−]?[.,]?[0-9][0-9.,/eE+\-− ]*", text))


def _decimal(part: str, whole: str, what: str) -> Fraction:
    """One side of the slash. Messages quote the `whole` text."""
    match = _DECIMAL.fullmatch(part)
    if _NOT_FINITE.fullmatch(part):
        raise InputError(f"{what} is {shown(whole)}, which is not finite. {_FORMS}")
    if re.fullmatch(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?", part):
        raise InputError(
            f"{what} is {shown(whole)}, with a comma. Use a decimal point, as in "
            f"{whole.replace(',', '.')[:40]}, and no thousands separator"
        )
    if not match:
        raise InputError(f"{what} is {shown(whole)}, which is not a number. {_FORMS}")
    if re.fullmatch(r"[+-]?0[0-9]+", part):
        raise InputError(
            f"{what} is {shown(whole)}, which some programs read as octal. Drop the leading zero"
        )
    exponent = match[1] or 0
    if len(part) > _MAX_LENGTH or abs(int(exponent)) > _MAX_EXPONENT:
        raise LimitError(f"{what} is {shown(whole)}, out of range. Keep it within 1e±308")
    return Fraction(part)


def _from_text(text: str, what: str) -> Fraction:
    plain = with_plain_dashes(text)
    # A dash between digits, as in 2–6, is no sign, and a minus would not mend it.
    if looks_numeric(plain) and not re.search(r"[0-9.] *-", plain):
        refuse_dashes(text, what)
    numerator, slash, denominator = text.replace("−", "-").partition("/")
    number = _decimal(numerator.strip(), text, what)
    divisor = _decimal(denominator.strip(), text, what) if slash else 1
    if divisor == 0:
        raise InputError(f"{what} is {shown(text)}, a division by zero. {_FORMS}")
    return number / divisor


def real_number(value: object, what: str) -> Fraction:
    """The exact value of a finite number, or of text that spells one.

    >>> real_number("3/4", "eps"), real_number("1e-3", "eps")
    (Fraction(3, 4), Fraction(1, 1000))
    """
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, str | Decimal):
        number = _from_text(str(value), what)
    elif isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} is {shown(value)}, which is not a real number. {_FORMS}")
    elif isinstance(value, Integral | Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif math.isfinite(value):
        number = Fraction(float(value))
    else:
        raise InputError(f"{what} is {value}, which is not finite. {_FORMS}")
    if abs(number) > sys.float_info.max:
        raise LimitError(f"{what} is {shown(value)}, out of range. Keep it within 1e±308")
    return number


def whole_number(value: object, what: str, lowest: int, highest: int) -> int:
    # A plain int skips the general reading, which goes through fractions.
    if type(value) is int and lowest <= value <= highest:
        return value
    remedy = f"Use a whole number from {lowest} to {highest:,}"
    try:
        number = real_number(value, what)
    except InputError as error:
        raise type(error)(str(error).replace(_FORMS, remedy)) from None
    if number.denominator != 1 or number < lowest:
        raise InputError(f"{what} is {shown(value)}. {remedy}")
    if number > highest:
        raise LimitError(f"{what} is {shown(value)}, past the limit. {remedy}")
    return int(number)


def checked_horizon(value: object) -> int:
    return whole_number(value, "the horizon", 1, MAX_HORIZON)


def checked_threads(value: object) -> int | None:
    return None if value is None else whole_number(value, "threads", 1, _MOST_THREADS)


def control_value(value: object, name: str) -> Fraction:
    number = real_number(value, f"control {shown(name)}")
    if not 0 <= number <= 1:
        raise InputError(
            f"control {shown(name)} is {shown(value)}, outside [0, 1]. "
            "A control is sin²θ, not the angle: use a value from 0 to 1"
        )
    return number


def horizon_range(item: object, lowest: int, highest: int, most: int) -> range:
    """One horizon, or the text `2..5` for 2, 3, 4 and 5."""
    if isinstance(item, str) and (meant := _OTHER_RANGE.fullmatch(with_plain_dashes(item))):
        raise InputError(f"a horizon is {shown(item)}. Write a range as {meant[1]}..{meant[2]}")
    ends = item.split("..", 1) if isinstance(item, str) else [item]
    first = whole_number(ends[0], "a horizon", lowest, highest)
    last = whole_number(ends[-1], "a horizon", lowest, highest)
    if not 0 <= last - first < most:
        remedy = "Shorten it" if first < last else f"Write {last}..{first}"
        raise LimitError(f"{shown(item)} must rise and hold at most {most} horizons. {remedy}")
    return range(first, last + 1)


def is_several(typed: str) -> bool:
    return ".." in typed or "," in typed or bool(_OTHER_RANGE.fullmatch(with_plain_dashes(typed)))


def checked_horizons(horizons: object) -> list[int]:
    """Each once, in rising order."""
    items: list[object] = [horizons]
    if isinstance(horizons, str):
        if re.search(r",0\d", horizons):
            raise InputError(f"the horizon is {shown(horizons)}. Use no thousands separator")
        items = [*horizons.split(",")]
    elif isinstance(horizons, Iterable) and getattr(horizons, "ndim", 1) > 0:
        items = list(islice(horizons, MOST_HORIZONS + 1))
    listed: set[int] = set()
    for item in items:
        listed.update(horizon_range(item, 1, MAX_HORIZON, MOST_HORIZONS))
        if max(len(listed), len(items)) > MOST_HORIZONS:
            raise LimitError(f"over {MOST_HORIZONS} horizons are listed. List fewer")
    if not listed:
        raise InputError("no horizon is listed. Give one, or several as in [4, 8, 16]")
    return sorted(listed)
