"""Cells of any type: whether they are numbers, whether two are the same, and how one is shown."""

import math
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from qrlab.arrays import Floats

_LISTS = (list, tuple, np.ndarray)


def is_numeric(cells: pd.Series) -> bool:
    return cells.dtype.kind in "fiu"


def as_floats(cells: pd.Series) -> Floats:
    values: Floats = cells.to_numpy(float, na_value=np.nan)
    return values


def _is_empty(cell: Any) -> bool:
    """pandas does not tell NaN from an empty cell."""
    return pd.api.types.is_scalar(cell) and bool(pd.isna(cell))


def are_same(first: Any, second: Any) -> bool:
    """Exactly, and so for each part of a list, a struct or a map. Two empty cells are the same."""
    if _is_empty(first) or _is_empty(second):
        return _is_empty(first) and _is_empty(second)
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(are_same(first[k], second[k]) for k in first)
    if isinstance(first, _LISTS) and isinstance(second, _LISTS):
        return len(first) == len(second) and all(map(are_same, first, second))
    if isinstance(first, _LISTS) or isinstance(second, _LISTS):
        return False
    return bool(first == second)


def plain(cell: Any) -> Any:
    """The cell as JSON can hold it. What JSON lacks, such as a date or infinity, becomes text."""
    if _is_empty(cell):
        return None
    if isinstance(cell, pa.Scalar):
        return f"a value of type {cell.type}"
    if isinstance(cell, dict):
        return {str(key): plain(part) for key, part in cell.items()}
    if isinstance(cell, _LISTS):
        return [plain(part) for part in cell]
    if isinstance(cell, int | str) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    return str(cell)
