"""Which columns of a table hold energies, and the unit that their tolerances are stated in.

Multiplying a model's energies by a factor multiplies each unit of energy here by the same.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.model.definition import from_record
from qrlab.pipeline.cells import as_floats, is_numeric
from qrlab.pipeline.table_names import is_of_the_paper, is_study

# The tables of a study that vary no parameter. All that `_ENERGIES` does not name is pure there.
_AT_FIXED_ENERGIES = (
    *("_landscape", "_maxima", "_optima", "_widths", "_hessian", "_spectrum", "_coverage"),
    *("_counts", "_fits", "_limit"),
)
# Tables, and their column that is an energy. Elsewhere a control may be called `eigenvalue`.
_ENERGIES = (
    ("*", "expected_return"),
    ("*", "upper_bound"),
    ("*_hessian", "eigenvalue"),
    ("*_spectrum", "contribution"),
)
# The best J of the paper's models is a fifth to a half of the spread of their energies.
_SPREAD_OVER_J = 4


class Kind(Enum):
    ENERGY = auto()
    PURE = auto()
    # A column that a user named, such as a swept parameter. It may be either.
    UNKNOWN = auto()


def _is_at_fixed_energies(table: str) -> bool:
    return is_study(table) and table.endswith(_AT_FIXED_ENERGIES)


def kind_of(table: str, column: str) -> Kind:
    if any(fnmatchcase(table, tables) and column == energy for tables, energy in _ENERGIES):
        return Kind.ENERGY
    return Kind.PURE if is_of_the_paper(table) or _is_at_fixed_energies(table) else Kind.UNKNOWN


def column_unit(table: str, column: str, energy: float, sides: Sequence[Floats]) -> float:
    """The unit of a column, given the table's unit of energy and the column on each side."""
    kind = kind_of(table, column)
    if kind is Kind.UNKNOWN:
        # Its own size scales as it does. A table that is not ours gets no absolute tolerance.
        return min(map(_largest, sides)) if is_study(table) else 0.0
    return energy if kind is Kind.ENERGY else 1.0


def energy_unit(name: str, *sides: Mapping[str, pd.DataFrame]) -> float:
    """The spread of the energies of a table's model. It is estimated if the metadata is lost.

    Where the sides disagree the smaller counts, so that a wrong number widens no tolerance.
    """
    # The paper's energies run from 0 to 1.
    if is_of_the_paper(name):
        return 1.0
    related = [{key: side[key] for key in side if _shares_unit(name, key)} for side in sides]
    stated = [spread for side in related for table in side.values() for spread in _spreads(table)]
    estimated = [_SPREAD_OVER_J * max(_sizes_of_j(side), default=0.0) for side in related]
    return _least_usable(stated) or _least_usable(estimated)


def _least_usable(units: list[float]) -> float:
    return min((unit for unit in units if 0 < unit < math.inf), default=0.0)


def _shares_unit(name: str, other: str) -> bool:
    """A table that holds only rounding noise can learn its unit from the rest of its study."""
    is_same_study = name.rpartition("_")[0] == other.rpartition("_")[0]
    return name == other or (is_same_study and _is_at_fixed_energies(other))


def _spreads(table: pd.DataFrame) -> list[float]:
    """Of each model in the table's settings. J ignores a common shift of the energies."""
    settings = table.attrs.get("settings", {})
    # Whatever is there may be no model of ours.
    with suppress(ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        records = settings.get("models") or [settings["model"]]
        models = [from_record(record).energies.tolist() for record in records]
        return [max(energies) - min(energies) for energies in models]
    return []


def _sizes_of_j(tables: Mapping[str, pd.DataFrame]) -> Iterator[float]:
    """An estimate of the size of J from each column of energies."""
    for name, table in tables.items():
        numbers = [column for column in table if is_numeric(table[column])]
        for column in (column for column in numbers if kind_of(name, column) is Kind.ENERGY):
            values = as_floats(table[column])
            if column == "eigenvalue" and "horizon" in numbers:
                # J changes over a stretch of 1/N of a control, so it curves N² times as much.
                values = values * np.maximum(as_floats(table["horizon"]), 1) ** -2
            # A table that is not ours may mix models of very different energies.
            yield _largest(values) if is_study(name) else _typical(values)


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def _typical(values: Floats) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.quantile(sizes, 0.5, method="lower")) if sizes.size else 0.0
