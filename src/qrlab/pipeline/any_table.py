"""Any program's Parquet table, read for a comparison: no digit is lost, and an index is data."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from qrlab.pipeline.snapshot import is_sound, nullable_integer
from qrlab.pipeline.tables import metadata_of, read_arrow, refuse_later_format

# The column that stands for an index without a name.
UNNAMED_INDEX = "(index)"
# pandas gives this name to an index that has none, or has that of a column.
_STORED_INDEX = re.compile(r"__index_level_\d+__")
# What metadata of an unexpected shape raises, and a value that Python has no type for.
_UNREADABLE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)

# A name, or None for an index that has none, and the cells.
_Column = tuple[str | None, pd.Series]


def read_any_table(path: Path) -> pd.DataFrame:
    """`attrs` holds the sound parts of our metadata. Its key `unread` names the other parts."""
    arrow = read_arrow(path)
    try:
        about = metadata_of(arrow.schema)
        unread = [f"its metadata `{key}`" for key in about if not is_sound(key, about[key])]
    except _UNREADABLE:
        about, unread = {}, ["its metadata"]
    about = {key: value for key, value in about.items() if is_sound(key, value)}
    refuse_later_format(path, about)
    try:
        columns = _columns(arrow, json.loads((arrow.schema.metadata or {}).get(b"pandas", "{}")))
    except _UNREADABLE:
        columns = _columns(arrow, {})
        unread.append("pandas' record of its index")
    table = pd.DataFrame(dict(_with_distinct_names(columns)))
    table.attrs = {**about, "unread": unread}
    return table


def _columns(arrow: pa.Table, described: dict[str, Any]) -> list[_Column]:
    """The columns, then the levels of the index. `described` is pandas' own metadata."""
    fields = {field.get("field_name"): field for field in described.get("columns", [])}
    columns: list[_Column] = []
    index: list[_Column] = []
    for name, stored in zip(arrow.column_names, arrow.columns, strict=True):
        field = fields.get(name, {})
        cells = _cells(stored)
        # Periods and intervals are stored as bare numbers, and only their type says what they mean.
        if str(field.get("numpy_type")).startswith(("period[", "interval[")):
            cells = cells.map(lambda cell, kind=field["numpy_type"]: [cell, kind])
        if _STORED_INDEX.fullmatch(name):
            index.append((None if field.get("name") == name else field.get("name"), cells))
        else:
            columns.append((name, cells))
    levels = described.get("index_columns", [])
    # A RangeIndex is in the metadata alone.
    for level in (level for level in levels if not isinstance(level, str)):
        labels = range(level["start"], level["stop"], level["step"])
        if arrow.num_columns and len(labels) != arrow.num_rows:
            raise ValueError("the index belongs to a table of another length")
        index.append((level["name"], pd.Series(labels)))
    if len(index) == 1 and len(levels) <= 1 and _is_default_index(*index[0]):
        return columns
    return columns + index


def _is_default_index(name: str | None, labels: pd.Series) -> bool:
    is_integer = pd.api.types.is_integer_dtype(labels) and not labels.hasnans
    return name is None and (labels.empty or (is_integer and list(labels) == [*range(len(labels))]))


def _with_distinct_names(columns: list[_Column]) -> Iterator[tuple[str, pd.Series]]:
    """Columns of one name are matched in their order."""
    taken = set()
    for name, cells in columns:
        distinct = first = UNNAMED_INDEX if name is None else str(name)
        count = 1
        while distinct in taken:
            count += 1
            distinct = f"{first} (no. {count})"
        taken.add(distinct)
        yield distinct, cells


def _cells(stored: pa.ChunkedArray) -> pd.Series:
    """Numbers and text in arrays of their own type, and all else as Python's objects."""
    if pa.types.is_dictionary(stored.type):
        stored = stored.cast(stored.type.value_type)
    kind = stored.type
    if pa.types.is_floating(kind):
        return stored.to_pandas().astype(float)
    if pa.types.is_integer(kind):
        return stored.to_pandas(types_mapper=nullable_integer)
    with suppress(*_UNREADABLE, pa.ArrowException):
        stored.validate(full=True)
        if pa.types.is_string(kind) or pa.types.is_large_string(kind):
            return stored.to_pandas()
        # Python's time of day would drop the nanoseconds in silence.
        if "time64[ns]" not in str(kind):
            return _objects(stored.to_pylist(maps_as_pydicts="strict"))
    # Such as a date past the year 9999. Arrow can still tell whether two are equal.
    return _objects([cell if cell.is_valid else None for cell in stored])


def _objects(cells: list[Any]) -> pd.Series:
    return pd.Series(np.fromiter(cells, object, len(cells)), dtype=object)
