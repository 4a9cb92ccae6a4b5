"""A file of measured counts: JSON, a printed Python dict, or a line `outcome: count` for each.

Outcomes stay text, so 0110 keeps its zero even without quotes. A YAML parser would read all three
forms, but not the keys of over 1024 characters that a long circuit gives.
"""

import re
from pathlib import Path

from qrlab.errors import InputError, shown
from qrlab.reading.encoding import read_text
from qrlab.reading.numbers import whole_number

MAX_COUNT = 10**15
MAX_COUNTS_BYTES = 100_000_000

# What may stand before the brace, as in `counts = {`, `Counter({` and `[{`.
_OPENING = re.compile(r"\s*+(?:\w++ *+= *+)?(?:\w++\(|\[)?\s*+\{")
_QUOTES = "'\"‘’“”"
_REMEDY = "Save one circuit's counts alone, as json.dump(result.get_counts(), file) does"


def _between_braces(text: str, path: Path) -> str:
    """The text without its outer braces, if it has them. Every line keeps its number."""
    if not (opening := _OPENING.match(text)):
        return text
    inside, brace, rest = text[opening.end() :].rpartition("}")
    if not brace or "{" in inside or rest.strip(" \t\n)];"):
        raise InputError(f"{path}: not one whole mapping from outcomes to counts. {_REMEDY}")
    return "\n" * opening[0].count("\n") + inside


def _entry(text: str) -> tuple[str, int]:
    outcome, colon, count = (part.strip().strip(_QUOTES) for part in text.partition(":"))
    if not colon:
        raise InputError(f"{shown(text.strip())} is not `outcome: count`. {_REMEDY}")
    # NumPy prints a count as np.int64(12).
    count = re.sub(r"^np\.\w+\((.*)\)$", r"\1", count)
    return outcome, whole_number(count, f"the count of {shown(outcome)}", 0, MAX_COUNT)


def read_counts(path: Path) -> dict[str, int]:
    without_comments = re.sub(r"#.*", "", read_text(path, MAX_COUNTS_BYTES))
    text = _between_braces(without_comments, path)
    counts: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        try:
            for item in line.split(","):
                if not item.strip():
                    continue
                outcome, count = _entry(item)
                if outcome in counts:
                    raise InputError(f"{shown(outcome)} is listed twice. Add its counts together")
                counts[outcome] = count
        except InputError as error:
            raise type(error)(f"{path}, line {number}: {error}") from None
    if not counts:
        raise InputError(f"{path}: holds no counts. {_REMEDY}")
    return counts
