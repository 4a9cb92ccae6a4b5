"""What the studies' tables share: their cases, and the columns that say which a row is about.

A *case* is a model at a horizon.
"""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.model.definition import Model, from_record
from qrlab.model.names import as_cell, columns_by_control

# A model as plain data, which is how a rule passes it. `from_record` makes it a Model.
Record = dict[str, Any]
# Values by column. With arrays for values, it stands for many rows.
Row = dict[str, Any]


def control_columns(model: Model) -> list[str]:
    return list(columns_by_control(model.controls).values())


def case_columns(model: Model, horizon: int) -> Row:
    """A user's parameter names could clash with any column, so they stay in the metadata."""
    return {
        "model": model.name,
        **(model.parameters if model.built_in else {}),
        "horizon": horizon,
    }


def policy_columns(model: Model, policy: Floats) -> Row:
    """A column for each control, of one policy or of an array of shape (n, controls)."""
    return dict(zip(control_columns(model), policy.T, strict=True))


def idle_cell(model: Model, idle: Bools) -> str:
    return as_cell(compress(model.controls, idle))


def search_columns(model: Model, policy: Floats, expected_return: float | Floats) -> Row:
    """The columns of a policy, or of several, that a search found and nothing certified."""
    return {**policy_columns(model, policy), "expected_return": expected_return, "status": "search"}


def share_of(part: float | Floats, total: float) -> float | Floats:
    """NaN where the total is 0."""
    return part / total if total else np.nan


def at_both_parities(horizons: Sequence[int]) -> list[int]:
    """Each horizon and the next, in order."""
    return sorted({horizon + step for horizon in horizons for step in (0, 1)})


def cases(models: Sequence[Record], horizons: Sequence[int]) -> Iterator[tuple[Model, int]]:
    for record in models:
        model = from_record(record)
        for horizon in horizons:
            yield model, horizon
