"""Controls that carry labels are read by their labels, never by their order."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrlab.errors import InputError, shown, unknown
from qrlab.model.names import columns_by_control
from qrlab.reading.labels import are_integers, entry, index_of, labels_of

_BY_POSITION = "Label each value with its control's name, or pass a plain array"
# Ends the search of a list that contains itself.
_MAX_NESTING = 32


def plain_array(values: Any) -> NDArray[Any]:
    """Beside text, NumPy would turn a float into its shortest decimal. Here it stays a float."""
    array = np.asarray(values)
    return np.asarray(values, dtype=object) if array.dtype.kind == "U" else array


def _are_positions(names: tuple[str, ...], controls: Any, labels: list[Any]) -> bool:
    """Whether the labels only count the entries, as pandas does when it is given none."""
    if isinstance(controls, tuple):
        # A named tuple calls its nameless fields _0, _1, …
        return labels == [f"_{position}" for position in range(len(labels))]
    if isinstance(controls, Mapping) or not are_integers(labels):
        return False
    if set(names) <= set(map(str, labels)):
        if labels == list(range(len(names))) and tuple(map(str, labels)) != names:
            raise InputError(
                f"the labels {shown(labels)} may be positions or the names of controls. Write "
                "the names as text, or pass a plain array"
            )
        # The integers are the controls' names, unless the model has no controls.
        return not names
    if any(first >= second for first, second in pairwise(labels)):
        raise InputError(f"the labels {shown(labels)} are out of order. {_BY_POSITION}")
    return True


def _refuse_controls_as_rows(names: tuple[str, ...], table: Any) -> None:
    rows = index_of(table) if getattr(table, "ndim", 1) == 2 else None
    if names and rows is not None and all(name in rows for name in names):
        raise InputError(
            "the table has the controls as its rows. Give each control a column: transpose it"
        )


def _chosen_labels(names: tuple[str, ...], controls: Any, labels: list[Any]) -> list[Any]:
    """The label of each control: its column in our tables if all are there, or else its name."""
    texts = list(map(str, labels))
    columns = list(columns_by_control(names).values())
    by_text = dict(zip(texts, labels, strict=True))
    wanted = columns if by_text.keys() >= set(columns) else list(names)
    missing = [name for name in wanted if name not in by_text]
    spare = by_text.keys() - set(wanted)
    # A table has other columns as a matter of course. A mapping has them only as a table's row.
    strict = isinstance(controls, Mapping) and not spare >= {"model", "horizon"}
    if spare and (strict or len(texts) == len(wanted)):
        _refuse_controls_as_rows(names, controls)
        raise InputError(unknown("control", min(spare, key=texts.index), names))
    if missing:
        _refuse_controls_as_rows(names, controls)
        others = f" among the labels {shown(', '.join(texts))}" if spare else ""
        raise InputError(
            f"no value for {shown(', '.join(missing))}{others}. Give every control a value"
        )
    if len(by_text) < len(texts):
        for name in wanted:
            if texts.count(name) > 1:
                raise InputError(f"the control {shown(name)} is given twice. Keep one of them")
    return [by_text[name] for name in wanted]


def _stacked(values: list[Any]) -> NDArray[Any]:
    """Shape (..., k) from a number or an array for each control."""
    indices = [rows for rows in map(index_of, values) if rows is not None]
    if not all(rows.equals(indices[0]) for rows in indices):
        raise InputError(
            "the controls are Series with different indices. Join them in one DataFrame first"
        )
    arrays = list(map(plain_array, values))
    try:
        arrays = list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(
            f"the controls have the shapes {shown(shapes)}. Give each the same number of values"
        ) from None
    numeric = all(array.dtype.kind in "fiu" for array in arrays)
    return np.stack(arrays, axis=-1, dtype=None if numeric else object)


def _read(names: tuple[str, ...], controls: Any, labels: list[Any]) -> NDArray[Any]:
    if _are_positions(names, controls, labels):
        _refuse_controls_as_rows(names, controls)
        return plain_array(controls)
    values = [entry(controls, label) for label in _chosen_labels(names, controls, labels)]
    return _stacked(values) if values else np.empty((*np.shape(controls)[:-1], 0))


def _holds_labels(nested: list[Any] | tuple[Any, ...], depth: int = _MAX_NESTING) -> bool:
    """Whether plain lists have something with labels inside them."""
    kinds = set(map(type, nested))
    if kinds <= {float, int, str} or not depth:
        return False
    if kinds <= {list, tuple}:
        return _holds_labels([item for inner in nested for item in inner], depth - 1)
    for item in nested:
        if type(item) in (list, tuple):
            if _holds_labels(item, depth - 1):
                return True
        elif labels_of(item) is not None:
            return True
    return False


def in_order(names: tuple[str, ...], controls: Any) -> NDArray[Any]:
    """The controls as an array whose last axis follows `names`."""
    if (labels := labels_of(controls)) is not None:
        return _read(names, controls, labels)
    if isinstance(controls, list | tuple) and _holds_labels(controls):
        return np.array([in_order(names, policy) for policy in controls])
    return plain_array(controls)
