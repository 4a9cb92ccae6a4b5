"""Cells of the tables, each under a key, with its source and its status."""

import math
import re
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_integer_dtype, is_numeric_dtype

from qrlab.errors import InputError, shown, unknown
from qrlab.manuscript.latex import latex_number, latex_text
from qrlab.model.names import names_of
from qrlab.reading.numbers import real_number

Quote = Mapping[str, Any]

_DIGITS = 4
# A typed 0.3 or 1/3 finds a grid's value, which may be a few roundings away.
_SAME_VALUE = 1e-12
# As in Python: a number from 0.0001 up is written out, if its digits reach the decimal point.
_LEAST_PLAIN_EXPONENT = -4
_MOST_VALUES = 12
_MOST_COLUMNS = 5
# What a row's status is about. Its other cells say where that maximum was found.
_HEIGHTS = ("expected_return", "upper_bound")


def _typed(value: Any) -> str:
    """A cell as `where` would have to give it."""
    if pd.isna(value) or value == "":
        return '""'
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _choices(cells: pd.Series) -> str:
    values = [_typed(value) for value in cells.unique()]
    more = f", … ({len(values)} in all)" if len(values) > _MOST_VALUES else ""
    return ", ".join(values[:_MOST_VALUES]) + more


def _equals(cells: pd.Series, typed: str) -> pd.Series:
    if not typed:
        return cells.isna() | (cells == "")
    if is_bool_dtype(cells):
        return cells.astype(str).str.lower() == typed.lower()
    if not is_numeric_dtype(cells):
        return cells == typed
    value = real_number(typed, f"the value for {shown(cells.name)}")
    if is_integer_dtype(cells):
        return cells.map(lambda cell: cell == value).astype(bool)
    return (cells - float(value)).abs() <= _SAME_VALUE * abs(float(value))


def _chosen_row(table: pd.DataFrame, quote: Quote) -> pd.DataFrame:
    for name in (quote["column"], *quote["where"]):
        if name not in table:
            raise InputError(unknown("column", name, table))
    if table.empty:
        raise InputError(f"{quote['table']} has no rows with these settings. Quote another table")
    rows = table
    for name, typed in quote["where"].items():
        matching = rows[_equals(rows[name], typed)]
        if matching.empty:
            among = " among those that match so far" if len(rows) < len(table) else ""
            raise InputError(
                f"no row{among} has {name} = {shown(typed)}. Choose from: {_choices(rows[name])}"
            )
        rows = matching
    if len(rows) > 1:
        varying = [name for name in rows if rows[name].nunique(dropna=False) > 1]
        lines = [f"\n  {name}: {_choices(rows[name])}" for name in varying[:_MOST_COLUMNS]]
        raise InputError(f"{len(rows)} rows match. Add to `where`, choosing from:{''.join(lines)}")
    return rows


def rounded(value: float | Decimal, digits: int, upwards: bool = False) -> str:
    """To so many significant digits, zeros included.

    >>> rounded(2.47, 4), rounded(12345, 2), rounded(-3.04e-7, 2), rounded(0.1921, 2, upwards=True)
    ('2.470', '1.2e+4', '-3.0e-7', '0.20')
    """
    if value == 0:
        return "0"
    context = Context(digits, ROUND_CEILING if upwards else ROUND_HALF_EVEN)
    number = context.create_decimal(Decimal(value))
    exponent = number.adjusted()
    if _LEAST_PLAIN_EXPONENT <= exponent < digits:
        return f"{number:.{digits - 1 - exponent}f}"
    return f"{number:.{digits - 1}e}"


def _unrounded(value: float, digits: int | None) -> str:
    """A number of a proof, such as the end of a range. Rounding could make its statement false."""
    needed = len(Decimal(repr(value)).normalize().as_tuple().digits)
    if digits and digits < needed:
        raise InputError(f"a proof has the value {value}. Give `digits` as {needed} or more")
    return rounded(Decimal(repr(value)), digits or needed)


def _value(cell: Any, quote: Quote, is_proved: bool) -> tuple[str, str]:
    """As plain text and as LaTeX. A count may be stored as text, being too large for a number."""
    if pd.isna(cell) or cell == "" or cell in (math.inf, -math.inf):
        raise InputError(f"that row has no finite value for {quote['column']}. Choose another")
    if isinstance(cell, bool | np.bool_):
        cell = str(cell).lower()
    digits = quote["digits"]
    if isinstance(cell, float) and is_proved:
        text = _unrounded(cell, digits)
    elif isinstance(cell, float):
        # Rounded down, a bound would no longer be one.
        text = rounded(cell, digits or _DIGITS, upwards=quote["column"] == "upper_bound")
    elif re.fullmatch("-?(0|[1-9][0-9]*)", text := str(cell)):
        if digits and len(text.lstrip("-")) > digits:
            text = rounded(Decimal(text), digits)
    else:
        return text, rf"\textnormal{{{latex_text(text)}}}"
    return text, latex_number(text)


def _status(row: Mapping[str, Any], quote: Quote) -> str:
    if "status" in quote:
        return str(quote["status"])
    if quote["table"].startswith("fig10_") and quote["column"].endswith(("_seconds", "rate")):
        return "measured"
    if quote["column"] in names_of(row.get("idle", "")):
        return "idle: J ignores this control"
    status = str(row.get("status", row.get("basis", "computed")))
    if status in ("certified", "bounded") and quote["column"] not in _HEIGHTS:
        return f"at a {status} maximum"
    return status


def _quoted(table: pd.DataFrame, quote: Quote) -> dict[str, str]:
    source = f"{quote['table']}: {quote['column']}"
    if total := quote.get("total"):
        count = str(len(table) if total == "rows" else sum(table[quote["column"]].tolist()))
        what = "number of rows" if total == "rows" else "sum"
        return {"value": count, "latex": count, "source": f"{source}, {what}", "status": "computed"}
    [row] = _chosen_row(table, quote).to_dict("records")
    value, latex = _value(row[quote["column"]], quote, row.get("status") == "proved")
    if quote["where"]:
        source += " where " + ", ".join(f"{name} = {is_}" for name, is_ in quote["where"].items())
    return {"value": value, "latex": latex, "source": source, "status": _status(row, quote)}


def numbers(
    own: Mapping[str, Quote],
    defaults: Mapping[str, Quote],
    tables: Mapping[str, pd.DataFrame] | None = None,
) -> dict[str, pd.DataFrame]:
    """A row for each key. A user's `own` key must pick one cell, and a default need not."""
    rows, undefined, refused = [], [], []
    for key, quote in {**defaults, **own}.items():
        try:
            rows.append({"key": key, **_quoted((tables or {})[quote["table"]], quote)})
        except InputError as error:
            if key in own:
                refused.append(f"manuscript.numbers: {shown(key)}: {error}")
            else:
                undefined.append(key)
    if refused:
        raise InputError("\n".join(refused))
    if undefined:
        print(f"Left undefined, as these settings give no single row: {', '.join(undefined)}.")
    columns = ["key", "value", "latex", "source", "status"]
    return {"numbers": pd.DataFrame(rows, columns=columns, dtype=str)}
