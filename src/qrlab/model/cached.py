"""A property that is computed once, and takes no lock.

In Python 3.11, `functools.cached_property` holds one lock for all instances. A process that is
forked while another thread holds it would wait for ever.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class cached_property(Generic[_Value]):
    """Two threads may both compute the value, so that must be harmless."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _Value:
        if instance is None:  # Asked of the class, as `help` does.
            return self  # type: ignore[return-value]
        # From now on, Python finds the value in the instance and does not come here.
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value
