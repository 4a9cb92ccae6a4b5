"""Checks on the arguments that the public functions share."""

import logging
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qrlab.arrays import Floats
from qrlab.errors import InputError, shown
from qrlab.evaluate.by_name import in_order
from qrlab.model.definition import Model
from qrlab.model.graph import why_unreachable
from qrlab.reading.labels import labels_of
from qrlab.reading.numbers import checked_horizon, control_value

Controls = ArrayLike | Mapping[str, Any]


def refuse_other_than_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"the model is {shown(model)}. Pass the result of qrlab.load_model")


def checked_problem(model: Model, horizon: object) -> int:
    """The horizon as an int. Logs the reason when the end cannot be reached."""
    refuse_other_than_model(model)
    steps = checked_horizon(horizon)
    if reason := why_unreachable(model, steps):
        logging.getLogger("qrlab").warning(reason)
    return steps


def _misshapen(model: Model, problem: str) -> InputError:
    order = shown(", ".join(model.controls))
    return InputError(
        f"the controls {problem}. Give {len(model.controls)} per policy, in the order {order}"
    )


def control_array(model: Model, controls: Controls) -> NDArray[Any]:
    """Controls of shape (..., k). A plain array is not copied. Text becomes exact fractions."""
    count = len(model.controls)
    try:
        array = in_order(model.controls, controls)
    except InputError:
        raise
    except ValueError:
        raise _misshapen(model, "are not a rectangular array") from None
    if array.ndim == 0 and count == 1:
        array = array.reshape(1)
    if array.ndim == 0 or array.shape[-1] != count:
        raise _misshapen(model, f"have shape {array.shape}")
    return array if array.dtype.kind in "fiu" else exact_controls(model, array)


def exact_controls(model: Model, array: NDArray[Any]) -> NDArray[Any]:
    values = [
        control_value(value, model.controls[index % len(model.controls)])
        for index, value in enumerate(array.ravel().tolist())
    ]
    return np.array(values, dtype=object).reshape(array.shape)


def refuse_outside_range(model: Model, policies: NDArray[Any]) -> None:
    """Raise for the first control, in policies of shape (n, k), that is not in [0, 1]."""
    if policies.size and not (policies.min() >= 0 and policies.max() <= 1):
        for name, column in zip(model.controls, policies.T, strict=True):
            for extreme in (column.min(), column.max()):
                control_value(extreme, name)


def exact_policy(model: Model, controls: Controls) -> list[Fraction]:
    """One policy. A table with one row is one too."""
    array = control_array(model, controls)
    if array.shape[:-1] == (1,) and labels_of(controls) is not None:
        array = array[0]
    if array.ndim != 1:
        raise InputError(f"the controls have shape {array.shape}. Give one policy at a time")
    return list(exact_controls(model, array))


def one_policy(model: Model, controls: Controls) -> Floats:
    return np.array(exact_policy(model, controls), dtype=float)
