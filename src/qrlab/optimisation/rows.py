"""Named tuples of arrays that share their first axis, used as small tables."""

from typing import Any, TypeVar

import numpy as np

from qrlab.arrays import Bools, Ints

Table = TypeVar("Table", bound=tuple[Any, ...])


def select(table: Table, chosen: Bools | Ints | slice) -> Table:
    return type(table)(*(column[chosen] for column in table))


def joined(*tables: Table) -> Table:
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))
