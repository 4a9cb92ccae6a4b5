"""A file of measured counts: JSON, a printed Python dict, lines `outcome: count`, or CSV.

Outcomes stay text, so 0110 keeps its zero even without quotes. A YAML parser would read the first
three forms, but not the keys of over 1024 characters that a long circuit gives.
"""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from qrlab.errors import InputError, shown
from qrlab.reading.encoding import read_text
from qrlab.reading.numbers import whole_number

MAX_COUNT = 10**15
MAX_COUNTS_BYTES = 100_000_000

# What may stand before the brace, as in `counts = {`, `Counter({` and `[{`.
_OPENING = re.compile(r"\s*+(?:\w++ *+= *+)?(?:\w++\(|\[)?\s*+\{")
_QUOTES = "'\"‘’“”"
_SEPARATORS = ",;\t"
# A cell like this is data, and no heading.
_OUTCOME = re.compile(r"(0[xb])?[\d ]+|0x[0-9a-fA-F]+")
# Words in the headings of the two columns, the likeliest first.
_COUNT_WORDS = ("count", "shots", "freq", "occur")
_OUTCOME_WORDS = ("outcome", "bit", "state", "key", "result", "measure")
ROUNDED_OUTCOME = re.compile(r"[\d.,]+[eE]\+?\d+")
# pandas numbers the columns that have no names.
_PANDAS_HEADINGS = (["", "0"], ["", "0", "1"])
_BIT_TUPLE = re.compile(r"\((?:[01], *+)++[01]?\)")
_GROUPED_DIGITS = re.compile(r"\d{1,3}([.,]\d{3})+")
_REMEDY = "Save one circuit's counts alone, as json.dump(result.get_counts(), file) does"


def _between_braces(text: str, path: Path) -> str:
    """The text without its outer braces, if it has them. Every line keeps its number."""
    if not (opening := _OPENING.match(text)):
        return text
    inside, brace, rest = text[opening.end() :].rpartition("}")
    if not brace or "{" in inside or rest.strip(" \t\n)];"):
        raise InputError(f"{path}: not one whole mapping from outcomes to counts. {_REMEDY}")
    return "\n" * opening[0].count("\n") + inside


def _mapping_entries(line: str) -> Iterator[tuple[str, str]]:
    for item in filter(str.strip, line.split(",")):
        outcome, colon, count = (part.strip().strip(_QUOTES) for part in item.partition(":"))
        if not colon:
            raise InputError(f"{shown(item.strip())} is not `outcome: count`. {_REMEDY}")
        # NumPy prints a count as np.int64(12).
        yield outcome, re.sub(r"^np\.\w+\((.*)\)$", r"\1", count)


def _place_of(words: tuple[str, ...], headings: dict[int, str]) -> int | None:
    """The column whose heading alone has one of the words."""
    found = ([place for place, text in headings.items() if word in text] for word in words)
    return next((places[0] for places in found if len(places) == 1), None)


class _CsvRows:
    """Reads a table line by line. A title, a heading or `sep=;` may stand above the first row.

    Its columns are the outcome and the count, in that order unless the heading says otherwise.
    """

    def __init__(self, text: str) -> None:
        self._separator = max(_SEPARATORS, key=text.count)
        self._has_begun = False
        self._places = (0, 1)
        self._width = 2

    def __call__(self, line: str) -> Iterator[tuple[str, str]]:
        try:
            [cells] = csv.reader([line], delimiter=self._separator, skipinitialspace=True)
        except csv.Error as error:
            raise InputError(f"not a row of CSV ({error}). {_REMEDY}") from None
        # A spreadsheet keeps leading zeros in '0110 or in ="0110".
        cells = [cell.strip().removeprefix("=").strip(_QUOTES) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        is_heading = cells in _PANDAS_HEADINGS or not any(map(_OUTCOME.fullmatch, cells))
        if is_heading and not self._has_begun:
            self._read_heading(cells)
        elif cells:
            self._has_begun = True
            if not max(self._places) < len(cells) <= self._width:
                raise InputError(
                    f"{shown(line)} is not an outcome and a count. Keep only those columns, or "
                    "head them `outcome` and `count`"
                )
            yield cells[self._places[0]], cells[self._places[1]]

    def _read_heading(self, cells: list[str]) -> None:
        """A column with no name, such as a DataFrame's index, is passed over."""
        named = {place: cell.lower() for place, cell in enumerate(cells) if cell}
        count = _place_of(_COUNT_WORDS, named)
        if count is None and len(named) == 2:
            count = max(named)
        others = {place: text for place, text in named.items() if place != count}
        outcome = min(others) if len(others) == 1 else _place_of(_OUTCOME_WORDS, others)
        if outcome is not None and count is not None:
            self._places = (outcome, count)
            self._width = len(cells)


def _count(text: str, outcome: str) -> int:
    what = f"the count of {shown(outcome)}"
    if _GROUPED_DIGITS.fullmatch(text):
        raise InputError(f"{what} is {shown(text)}. Write it with no separator or decimals")
    return whole_number(text, what, 0, MAX_COUNT)


def read_counts(path: Path) -> dict[str, int]:
    plain = re.sub(r"#.*", "", read_text(path, MAX_COUNTS_BYTES))
    plain = _BIT_TUPLE.sub(lambda bits: re.sub("[^01]", "", bits[0]), plain)
    text = _between_braces(plain, path)
    # A table's title or notes may hold a colon too, but not in every row.
    rows = [line for line in text.split("\n") if any(mark in line.strip() for mark in _SEPARATORS)]
    is_table = text == plain and any(":" not in row for row in rows)
    entries = _CsvRows(text) if is_table else _mapping_entries
    counts: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        try:
            for outcome, count in entries(line):
                if ROUNDED_OUTCOME.fullmatch(outcome):
                    raise InputError(
                        f"a spreadsheet has rounded the outcome {shown(outcome)} as a number. "
                        "Import that column as text"
                    )
                if outcome in counts:
                    raise InputError(f"{shown(outcome)} is listed twice. Add its counts together")
                counts[outcome] = _count(count, outcome)
        except InputError as error:
            raise type(error)(f"{path}, line {number}: {error}") from None
    if not counts:
        raise InputError(f"{path}: holds no counts. {_REMEDY}")
    return counts
