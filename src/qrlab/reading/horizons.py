"""Several horizons, as a program passes them or as people type them: 2..30, or 4,8,16."""

import re
from collections.abc import Iterable
from itertools import islice

from qrlab.errors import InputError, LimitError, shown
from qrlab.reading.numbers import MAX_HORIZON, whole_number

# As for a list in config.yaml.
MOST_HORIZONS = 2000
# A range as other programs, and people, write it.
_OTHER_RANGE = re.compile(r" *(\d+(?:e\d+)?) *(?:[-–—−:…~]+|\.{3,}|to) *(\d+(?:e\d+)?) *")


def horizon_range(item: object, lowest: int, highest: int, most: int) -> range:
    """One horizon, or the text `2..5` for 2, 3, 4 and 5."""
    if isinstance(item, str) and (meant := _OTHER_RANGE.fullmatch(item)):
        raise InputError(f"a horizon is {shown(item)}. Write a range as {meant[1]}..{meant[2]}")
    ends = item.split("..", 1) if isinstance(item, str) else [item]
    first = whole_number(ends[0], "a horizon", lowest, highest)
    last = whole_number(ends[-1], "a horizon", lowest, highest)
    if not 0 <= last - first < most:
        remedy = "Shorten it" if first < last else f"Write {last}..{first}"
        raise LimitError(f"{shown(item)} must rise and hold at most {most} horizons. {remedy}")
    return range(first, last + 1)


def is_several(typed: str) -> bool:
    return ".." in typed or "," in typed or bool(_OTHER_RANGE.fullmatch(typed))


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
