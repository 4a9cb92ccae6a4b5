"""Tables in the report: some rows to read, and the whole as CSV inside the page."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import pandas as pd
from markupsafe import Markup

from qrlab.report.typeset import number
from qrlab.spreadsheets import csv_text

Tables = Mapping[str, pd.DataFrame]
Record = Mapping[str, Any]

# Chosen by eye.
_MOST_ROWS = 120
_LONGEST_CELL = 110
# A phase diagram of 61 × 61 points is within this. A landscape would add megabytes to the page.
_MOST_CSV_CELLS = 40_000


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float):
        return number(value)
    if isinstance(value, Markup):
        return value
    text = str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:20]}… ({len(text)} characters)"


def excerpt(table: pd.DataFrame) -> dict[str, Any]:
    """A long table is shown by evenly spaced rows, at most half of `_MOST_ROWS`."""
    stride = 1 if len(table) <= _MOST_ROWS else math.ceil(2 * len(table) / _MOST_ROWS)
    rows = [[_cell(value) for value in row] for row in table[::stride].to_numpy(dtype=object)]
    return {"columns": list(table), "rows": rows, "length": len(table)}


def has_csv(table: pd.DataFrame) -> bool:
    return bool(table.size <= _MOST_CSV_CELLS)


def csv_address(table: pd.DataFrame) -> str:
    """A link that holds the file. The byte-order mark tells Excel that it is UTF-8."""
    text = csv_text(table)
    marked = text if text.isascii() else f"\N{ZERO WIDTH NO-BREAK SPACE}{text}"
    return f"data:text/csv;charset=utf-8,{quote(marked, safe=',+')}"
