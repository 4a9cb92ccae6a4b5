"""Tables as the page shows them."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from qrlab.report.typeset import number

# Chosen by eye.
_MOST_ROWS = 120
_LONGEST_CELL = 110


@dataclass(frozen=True)
class Excerpt:
    """The rows that are shown, as text. `length` counts those of the whole table."""

    columns: list[str]
    rows: list[list[str]]
    length: int


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float):
        return number(value)
    text = str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:20]}… ({len(text)} characters)"


def excerpt(table: pd.DataFrame) -> Excerpt:
    """A long table is shown by evenly spaced rows, at most half of `_MOST_ROWS`."""
    stride = 1 if len(table) <= _MOST_ROWS else math.ceil(2 * len(table) / _MOST_ROWS)
    rows = [[_cell(value) for value in row] for row in table[::stride].to_numpy(dtype=object)]
    return Excerpt(list(table), rows, len(table))
