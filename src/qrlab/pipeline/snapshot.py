"""The snapshot in results/reference: every cell of every table, in under 2 MB.

A long table keeps all its digits in evenly spaced rows, and is rounded in the others. Version 1
left those others out, and kept the mean of each column instead. The two are told apart by the
keys `bits` and `means`, since qrlab 0.3.0 wrote version 2 under the number 1.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from qrlab.arrays import Floats, Ints
from qrlab.errors import InputError
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.receipts import paths_in
from qrlab.pipeline.table_names import is_of_the_paper
from qrlab.pipeline.tables import read_table, table_bytes
from qrlab.pipeline.tolerances import overlooked

# Part of the format, since a snapshot does not say which rows are exact.
_EXACT_ROWS = 1200
# The other rows are good to 1 part in 4096, so a change of 0.1% shows there.
_BITS = 12
# A float has this many bits. So it holds every whole number up to 2⁵³, and no more.
_FLOAT_BITS = 53


def is_sound(key: str, value: Any) -> bool:
    """Whether an entry of a table's metadata has the form that qrlab gives it."""
    match key:
        case "settings":
            return isinstance(value, dict)
        case "rows":
            return type(value) is int and 0 <= value < 2**_FLOAT_BITS
        case "bits":
            # Fewer would pass any change for rounding.
            return type(value) is int and _BITS <= value <= _FLOAT_BITS
        case "means":
            return isinstance(value, dict) and all(type(mean) is float for mean in value.values())
    return True


def is_snapshot(table: pd.DataFrame) -> bool:
    return "rows" in table.attrs


def exact_rows(length: int) -> Ints:
    if length <= _EXACT_ROWS:
        return np.arange(length)
    return np.linspace(0, length - 1, _EXACT_ROWS).astype(int)


def full_length(table: pd.DataFrame) -> int:
    """The number of rows, counting those that version 1 left out."""
    stated = int(table.attrs.get("rows", len(table)))
    is_sample = "means" in table.attrs and len(table) == len(exact_rows(stated))
    return stated if is_sample else len(table)


def rounding_of(table: pd.DataFrame) -> Floats:
    """The largest relative error of each row. It is zero, except in a long table of a snapshot."""
    stated = table.attrs.get("rows", 0)
    bits = table.attrs.get("bits", math.inf) if stated > _EXACT_ROWS else math.inf
    errors = np.full(len(table), 2.0**-bits)
    # If rows have since been removed, nothing says which of the rest are exact.
    if len(table) == stated:
        errors[exact_rows(stated)] = 0
    return errors


def _rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(values)
    rounded: Floats = np.ldexp(np.round(mantissa * 2**_BITS) / 2**_BITS, exponent)
    return rounded


def _is_worth_rounding(values: Floats) -> bool:
    """A column of few values, such as a grid's, is small as it is."""
    return len(np.unique(values)) > _EXACT_ROWS


def is_rounded_copy(kept: Floats, original: Floats) -> bool:
    """Whether a snapshot has rounded this column. Some have done so to whole numbers."""
    others = np.delete(kept, exact_rows(len(kept)))
    return _is_worth_rounding(original) and np.array_equal(others, _rounded(others), equal_nan=True)


def are_whole(values: Floats) -> bool:
    """Whether each number is whole. Empty cells do not count."""
    return np.array_equal(values, np.round(values), equal_nan=True)


def nullable_integer(kind: pa.DataType) -> pd.ArrowDtype | None:
    """For Arrow's `to_pandas`, which would make floats of integers beside an empty cell."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) else None


def condensed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A table as the snapshot keeps it."""
    kept = table.drop(columns=[c for c in table if overlooked(name, c) == math.inf])
    exact = exact_rows(len(table))
    for column in kept.select_dtypes("float"):
        values = kept[column].to_numpy()
        if _is_worth_rounding(values) and not are_whole(values):
            rounded = _rounded(values)
            rounded[exact] = values[exact]
            kept[column] = rounded
    kept.attrs = {"settings": table.attrs["settings"], "rows": len(table), "bits": _BITS}
    return kept


def _small_bytes(table: pd.DataFrame) -> bytes:
    """Stored byte by byte, rounded numbers have long runs of zeros, which compress."""
    floats = list(table.select_dtypes("float")) if len(table) > _EXACT_ROWS else []
    others = [column for column in table if column not in floats]
    encoding = {"use_byte_stream_split": floats, "use_dictionary": others, "compression_level": 9}
    return table_bytes(table, table.attrs, **encoding)


def _is_foreign(path: Path) -> bool:
    """Whether this is a sound Parquet file that qrlab did not write."""
    with suppress(InputError):
        return not read_table(path).attrs
    return False


def snapshot_bytes(path: Path) -> bytes:
    return _small_bytes(condensed(path.stem, read_table(path, types_mapper=nullable_integer)))


def renew(
    results: Path, tables: Sequence[str], picture: str | Sequence[str], with_paper: bool = True
) -> str:
    """Without the paper there is no picture, and the paper's part of the snapshot stays."""
    folder = results / "reference"
    files = {folder / Path(path).name: Path(path).read_bytes() for path in paths_in({"": picture})}
    for path in map(Path, tables):
        if _is_foreign(folder / path.name):
            raise InputError(f"{folder / path.name} is no table of qrlab's. Move it elsewhere")
        files[folder / path.name] = snapshot_bytes(path)
    for path, content in files.items():
        write_whole(path, content)
    for old in set(folder.glob("*.parquet")) - set(files):
        with suppress(InputError):
            if (with_paper or not is_of_the_paper(old.stem)) and is_snapshot(read_table(old)):
                old.unlink()
    return f"Renewed {folder} from {len(tables)} tables.\n"
