"""The differences between two tables, cell by cell. Either may be a snapshot."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from qrlab.arrays import Bools, Floats
from qrlab.pipeline.snapshot import exact_rows, is_snapshot, rounding_of
from qrlab.pipeline.tolerances import allowance, overlooked

# A difference lists this many of its rows, which is enough to see a pattern.
_LISTED_ROWS = 20


@dataclass(frozen=True)
class Difference:
    """`count` cells of a column differ, or else `what` says how the tables do as a whole."""

    table: str
    what: str
    column: str | None = None
    count: int = 0
    # The first rows that differ, counted from 0, and their values in each table.
    rows: list[int] = field(default_factory=list)
    a: list[Any] = field(default_factory=list)
    b: list[Any] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.table}.parquet: {self.what}"


def table_differences(name: str, a: pd.DataFrame, b: pd.DataFrame) -> Iterator[Difference]:
    if "settings" in a.attrs and "settings" in b.attrs:
        first, second = a.attrs["settings"], b.attrs["settings"]
        if changed := [key for key in {**first, **second} if first.get(key) != second.get(key)]:
            yield Difference(name, f"built with other settings ({', '.join(changed)})")
    if _length(a) != _length(b):
        yield Difference(name, f"{_length(a)} rows against {_length(b)}")
        return
    for column in dict.fromkeys([*a, *b]):
        if overlooked(name, column) == math.inf:
            continue
        if column in a and column in b:
            yield from _column_differences(name, column, a, b)
        # A table may have gained columns since a snapshot was taken.
        elif not is_snapshot(b if column in a else a):
            yield Difference(name, f"only one side has the column {column}", column)


def uncompared(name: str, a: pd.DataFrame, b: pd.DataFrame) -> Iterator[str]:
    """What `table_differences` passes over."""
    if "settings" not in a.attrs or "settings" not in b.attrs:
        yield "its settings, which were lost when another program saved it"
    columns = dict.fromkeys([*a, *b])
    exempt = [column for column in columns if overlooked(name, column) == math.inf]
    if exempt:
        yield f"{', '.join(exempt)}, exempt as measured times or noise"
    for snapshot in filter(is_snapshot, (a, b)):
        if newer := [column for column in columns if column not in (*snapshot, *exempt)]:
            yield f"{', '.join(newer)}, which the snapshot lacks"
        if len(snapshot) < _length(snapshot):
            yield f"all but {len(snapshot)} rows, which a snapshot of version 1 lacks"


def _length(table: pd.DataFrame) -> int:
    return int(table.attrs.get("rows", len(table)))


def _column_differences(
    name: str, column: str, a: pd.DataFrame, b: pd.DataFrame
) -> Iterator[Difference]:
    length = _length(a)
    # A snapshot of version 1 has only some rows of a long table, and each column's mean.
    is_whole = len(a) == len(b) == length
    if is_whole and a[column].equals(b[column]):
        return
    rows = np.arange(length) if is_whole else exact_rows(length)
    rounding = (rounding_of(a, length) + rounding_of(b, length))[rows]

    def cells(table: pd.DataFrame, label: str) -> Any:
        return table[label].to_numpy()[rows if len(table) == length else slice(None)]

    first, second = cells(a, column), cells(b, column)
    if {first.dtype.kind, second.dtype.kind} in ({"f"}, {"f", "i"}, {"f", "u"}):
        on_continuum = np.zeros(len(rows), bool)
        if "degeneracy" in b:
            on_continuum = cells(b, "degeneracy") == "continuum"
        size = np.abs(_finite(second))
        allowed = allowance(name, column, size, on_continuum) + rounding * size
        agree = _agree(first, second, allowed)
        # Version 1 kept no position on a continuum.
        for table, values in ((a, first), (b, second)):
            if "means" in table.attrs:
                agree |= on_continuum & np.isnan(values)
    else:
        agree = _same(first, second)

    wrong = np.flatnonzero(~agree)
    if wrong.size:
        listed = wrong[:_LISTED_ROWS]
        what = (
            f"column {column} differs in {wrong.size} of {len(rows)} compared rows, first in row "
            f"{rows[wrong[0]]}: {first[wrong[0]]} against {second[wrong[0]]}"
        )
        shown = (_plain(first[listed]), _plain(second[listed]))
        yield Difference(name, what, column, wrong.size, rows[listed].tolist(), *shown)
    elif not is_whole and first.dtype.kind in "fi":
        yield from _mean_differences(name, column, a, b)


def _mean_differences(
    name: str, column: str, a: pd.DataFrame, b: pd.DataFrame
) -> Iterator[Difference]:
    """Version 1 of the snapshot has the means. The other side's are worked out."""
    means, allowed = [], 0.0
    for table in (a, b):
        values = _finite(table[column].to_numpy(float))
        means.append(table.attrs.get("means", {}).get(column, values.mean()))
        allowed += float(np.mean(rounding_of(table, len(table)) * np.abs(values)))
    allowed += allowance(name, column, np.abs(means[1:]), np.array([False]))[0]
    if abs(means[0] - means[1]) > allowed:
        yield Difference(name, f"column {column} has mean {means[0]} against {means[1]}", column)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def _same(first: Any, second: Any) -> Bools:
    """Two empty cells are the same. A user's table may have a list in each cell."""
    is_empty = pd.isna(first) | pd.isna(second)
    same: Bools = pd.isna(first) & pd.isna(second)
    same[~is_empty] = list(map(np.array_equal, first[~is_empty], second[~is_empty]))
    return same


def _agree(first: Floats, second: Floats, allowed: Floats) -> Bools:
    with np.errstate(invalid="ignore"):
        agree: Bools = np.abs(first - second) <= allowed
    agree[~agree] = _same(first[~agree], second[~agree])
    return agree


def _plain(values: Any) -> list[Any]:
    """For JSON, which has no NaN and no infinity."""
    cells = [
        None if empty else cell
        for cell, empty in zip(values.tolist(), pd.isna(values), strict=True)
    ]
    return [str(cell) if isinstance(cell, float) and math.isinf(cell) else cell for cell in cells]
