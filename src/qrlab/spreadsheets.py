"""Tables as CSV that is safe to open in a spreadsheet."""

import re
from typing import Any

import pandas as pd

# A spreadsheet runs a cell that begins with one of these, even after blanks.
_FORMULA_STARTS = ("=", "+", "-", "@")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")


def _as_text(cell: Any) -> Any:
    is_like_a_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_like_a_formula and not _NEGATIVE.fullmatch(cell) else cell


def csv_text(table: pd.DataFrame) -> str:
    """Numbers keep every digit. Text that would pass for a formula gets an apostrophe in front.

    >>> print(csv_text(pd.DataFrame({"@x": [-0.1, 2], "name": ["=1+1", "a, b"]})), end="")
    '@x,name
    -0.1,'=1+1
    2.0,"a, b"
    """
    safe = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        safe[column] = table[column].map(_as_text)
    return str(safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\n"))
