"""Containers whose entries have names: mappings, named tuples, structured arrays, and tables.

They are recognised by their public attributes, so pandas need not be imported.
"""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np


def labels_of(container: Any) -> list[Any] | None:
    """A table's columns or a row's labels, or None for a container that has none."""
    if isinstance(container, (np.ndarray, np.void)):
        return list(container.dtype.names) if container.dtype.names else None
    if isinstance(container, Mapping):
        return list(container)
    if isinstance(container, list | tuple):
        return list(container._fields) if hasattr(container, "_fields") else None
    # Arrow's `columns` are the data, so its `column_names` come first.
    for attribute in ("column_names", "columns"):
        if hasattr(type(container), attribute):
            return list(getattr(container, attribute))
    index = index_of(container)
    return None if index is None else list(index)


def index_of(container: Any) -> Any:
    """The index of a Series or DataFrame, or None."""
    return container.index if hasattr(type(container), "iloc") else None


def entry(container: Any, label: Any) -> Any:
    return getattr(container, label) if isinstance(container, tuple) else container[label]


def are_integers(labels: list[Any]) -> bool:
    return all(isinstance(label, Integral) for label in labels)
