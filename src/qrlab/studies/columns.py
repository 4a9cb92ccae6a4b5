"""The columns that say which model, horizon and policy a row is about."""

from collections.abc import Iterator, Sequence
from typing import Any

from qrlab.arrays import Floats
from qrlab.model.definition import Model, from_record
from qrlab.model.names import columns_by_control

Record = dict[str, Any]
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
    return dict(zip(control_columns(model), policy.T, strict=True))


def cases(models: Sequence[Record], horizons: Sequence[int]) -> Iterator[tuple[Model, int]]:
    for record in models:
        model = from_record(record)
        for horizon in horizons:
            yield model, horizon
