"""The differences between two sets of tables, cell by cell. Either may be a snapshot."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qrlab.arrays import Bools, Floats
from qrlab.errors import InputError
from qrlab.pipeline.snapshot import exact_rows, is_snapshot, rounding_of
from qrlab.pipeline.tables import is_foreign, read_table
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


def tables_in(folder: Path) -> dict[str, Path]:
    """qrlab's tables by name. The folder may also be a results folder or a work folder."""
    for place in (folder, folder / "tables", folder / "results" / "tables"):
        listed = sorted(place.glob("*.parquet")) if os.access(place, os.R_OK) else []
        paths = [path for path in listed if not is_foreign(path)]
        if paths:
            return {path.stem: path for path in paths}
    raise InputError(f"{folder} holds no tables of qrlab's. Name a folder such as results/tables")


def differences(
    a: Mapping[str, Path], b: Mapping[str, Path], sides: tuple[str, str]
) -> list[Difference]:
    """`sides` are what the messages call the two sets."""
    found: list[Difference] = []
    for name in sorted({*a, *b}):
        if name in a and name in b:
            found += table_differences(name, read_table(a[name]), read_table(b[name]))
        else:
            has, lacks = sides if name in a else sides[::-1]
            found.append(Difference(name, f"in {has}, but not in {lacks}"))
    return found


def table_differences(name: str, a: pd.DataFrame, b: pd.DataFrame) -> Iterator[Difference]:
    settings_a, settings_b = a.attrs["settings"], b.attrs["settings"]
    changed = [k for k in {**settings_a, **settings_b} if settings_a.get(k) != settings_b.get(k)]
    if changed:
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
    if {first.dtype.kind, second.dtype.kind} in ({"f"}, {"f", "i"}):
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
    """Two empty cells are the same."""
    is_empty = pd.isna(first) | pd.isna(second)
    same: Bools = pd.isna(first) & pd.isna(second)
    same[~is_empty] = first[~is_empty] == second[~is_empty]
    return same


def _agree(first: Floats, second: Floats, allowed: Floats) -> Bools:
    with np.errstate(invalid="ignore"):
        is_near = np.abs(first - second) <= allowed
    agree: Bools = is_near | _same(first, second)
    return agree


def _plain(values: Any) -> list[Any]:
    """For JSON, which has no NaN and no infinity."""
    return [
        None if pd.isna(value) else str(value) if value in (math.inf, -math.inf) else value
        for value in values.tolist()
    ]


def verify(snapshot: Path, tables: list[str]) -> str:
    """A line that says that the tables agree with the snapshot, or an error that says how not."""
    built = {Path(path).stem: Path(path) for path in tables}
    found = differences(built, tables_in(snapshot), ("the build", "the snapshot"))
    if found:
        raise InputError(
            "the build differs from the snapshot:\n  "
            + "\n  ".join(map(str, found))
            + "\nIf the change is meant, renew the snapshot with the target `snapshot`."
        )
    return f"All {len(built)} tables agree with the snapshot.\n"
