"""The differences between two tables, column by column. Either may be a snapshot."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from qrlab.pipeline.agreement import agreeing_cells, mean_of, means_agree
from qrlab.pipeline.any_table import UNNAMED_INDEX
from qrlab.pipeline.cells import are_same, is_numeric, plain
from qrlab.pipeline.snapshot import exact_rows, full_length, is_snapshot
from qrlab.pipeline.table_names import is_study
from qrlab.pipeline.tolerances import overlooked
from qrlab.pipeline.units import energy_unit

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


def _one_sided_settings(name: str, a: pd.DataFrame, b: pd.DataFrame) -> list[str]:
    """Up to qrlab 0.4.0, each table of a study listed all the study's settings, and not its own."""
    first, second = (table.attrs["settings"].keys() for table in (a, b))
    return sorted(first ^ second) if is_study(name) else []


def table_differences(
    name: str, a: pd.DataFrame, b: pd.DataFrame, energy: float | None = None
) -> Iterator[Difference]:
    """`energy` is the unit of energy. By default it is found from these two tables alone."""
    if energy is None:
        energy = energy_unit(name, {name: a}, {name: b})
    if "settings" in a.attrs and "settings" in b.attrs:
        first, second = a.attrs["settings"], b.attrs["settings"]
        keys = [key for key in {**first, **second} if key not in _one_sided_settings(name, a, b)]
        if changed := [key for key in keys if not are_same(first.get(key), second.get(key))]:
            where = f"see {', '.join(changed)} in its metadata"
            yield Difference(name, f"built with other settings ({where})")
    if full_length(a) != full_length(b):
        yield Difference(name, f"{full_length(a)} rows against {full_length(b)}")
        return
    for column in dict.fromkeys([*a, *b]):
        if overlooked(name, column) == math.inf:
            continue
        if column in a and column in b:
            yield from _column_differences(name, column, a, b, energy)
        elif column.startswith(UNNAMED_INDEX):
            yield Difference(name, "only one side has this index, which has no name", column)
        # A table may have gained columns since a snapshot was taken.
        elif not is_snapshot(b if column in a else a):
            yield Difference(name, f"only one side has the column {column}", column)


def uncompared(name: str, a: pd.DataFrame, b: pd.DataFrame) -> Iterator[str]:
    """What `table_differences` passes over."""
    if "settings" not in a.attrs or "settings" not in b.attrs:
        yield "its settings, which were lost when another program saved it"
    elif one_sided := _one_sided_settings(name, a, b):
        yield f"the settings {', '.join(one_sided)}, which only one side lists"
    for part in dict.fromkeys([*a.attrs.get("unread", []), *b.attrs.get("unread", [])]):
        yield f"{part}, which cannot be used"
    columns = dict.fromkeys([*a, *b])
    exempt = [column for column in columns if overlooked(name, column) == math.inf]
    if exempt:
        yield f"{', '.join(exempt)}, exempt as measured times, noise or wording"
    for snapshot in filter(is_snapshot, (a, b)):
        known = (*snapshot, *exempt, UNNAMED_INDEX)
        if newer := [column for column in columns if column not in known]:
            yield f"{', '.join(newer)}, which the snapshot lacks"
        if len(snapshot) < full_length(snapshot):
            yield f"all but {len(snapshot)} rows, which a snapshot of version 1 lacks"
        elif (lost := snapshot.attrs["rows"] - len(snapshot)) > 0:
            yield f"{lost} rows, which the snapshot has lost"


def _column_differences(
    name: str, column: str, a: pd.DataFrame, b: pd.DataFrame, energy: float
) -> Iterator[Difference]:
    # A snapshot of version 1 has only some rows of a long table, and each column's mean.
    length = full_length(a)
    has_all_rows = len(a) == len(b) == length
    rows = np.arange(length) if has_all_rows else exact_rows(length)
    # pandas' own test is quick, but cannot be relied on for lists and structs.
    if has_all_rows and a[column].dtype != object and a[column].equals(b[column]):
        return
    first, second = (table if len(table) == len(rows) else _sample(table) for table in (a, b))
    wrong = np.flatnonzero(~agreeing_cells(name, column, first, second, energy))
    if wrong.size:
        listed = wrong[:_LISTED_ROWS]
        in_a, in_b = (plain(table[column].iloc[listed].tolist()) for table in (first, second))
        what = (
            f"column {column} differs in {wrong.size} of {len(rows)} compared rows, first in row "
            f"{rows[wrong[0]]}: {_in_words(in_a[0])} against {_in_words(in_b[0])}"
        )
        yield Difference(name, what, column, wrong.size, rows[listed].tolist(), in_a, in_b)
    elif not has_all_rows and is_numeric(a[column]) and is_numeric(b[column]):
        means = mean_of(a, column), mean_of(b, column)
        if not means_agree(name, column, a, b, energy):
            what = f"column {column} has mean {means[0]} against {means[1]}"
            yield Difference(name, what, column)


def _sample(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that a snapshot of version 1 has. No snapshot rounds them."""
    sample = table.iloc[exact_rows(len(table))]
    sample.attrs = {}
    return sample


def _in_words(cell: Any) -> str:
    return "empty" if cell is None else str(cell)
