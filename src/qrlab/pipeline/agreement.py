"""Which cells of a column agree in two tables: reals within their tolerance, all else exactly."""

import numpy as np
import pandas as pd

from qrlab.arrays import Bools, Floats
from qrlab.pipeline.cells import are_same, as_floats, is_numeric
from qrlab.pipeline.snapshot import are_whole, is_rounded_copy, rounding_of
from qrlab.pipeline.table_names import is_study
from qrlab.pipeline.tolerances import allowance
from qrlab.pipeline.units import Kind, column_unit, kind_of


def agreeing_cells(
    name: str, column: str, a: pd.DataFrame, b: pd.DataFrame, energy: float
) -> Bools:
    """For tables of one length. `energy` is their unit of energy."""
    if not (is_numeric(a[column]) and is_numeric(b[column])):
        return _same(a[column], b[column])
    first, second = as_floats(a[column]), as_floats(b[column])
    on_continuum = np.zeros(len(b), bool)
    # Up to qrlab 0.4.0 an idle control had any value, and tables had no `genuine_degeneracy`.
    judged = "genuine_degeneracy"
    if judged not in a or judged not in b:
        judged = "degeneracy"
    if judged in b:
        on_continuum[:] = [are_same(cell, "continuum") for cell in b[judged].tolist()]
    size = np.abs(_finite(second))
    unit = column_unit(name, column, energy, (first, second))
    allowed = allowance(name, column, size, unit, on_continuum)
    with np.errstate(invalid="ignore", over="ignore"):
        distance = np.abs(first - second)
    agree: Bools = distance <= allowed + (rounding_of(a) + rounding_of(b)) * size
    agree |= (first == second) | (np.isnan(first) & np.isnan(second))

    if _holds_whole_numbers(name, column, a[column], b[column]):
        # A real number that pandas took for whole on one side keeps its tolerance, below a half.
        has_fraction = (first != np.round(first)) | (second != np.round(second))
        agree &= (
            _same(a[column], b[column])
            | (has_fraction & (distance < 0.5))
            | ((rounding_of(a) > 0) & is_rounded_copy(first, second))
            | ((rounding_of(b) > 0) & is_rounded_copy(second, first))
        )
    if is_study(name) and kind_of(name, column) is Kind.PURE:
        # A study may have a true ridge, on which any control is right.
        agree |= on_continuum & _is_probability(first) & _is_probability(second)
    # A snapshot of version 1 kept no position on a continuum.
    for table, values in ((a, first), (b, second)):
        if "means" in table.attrs:
            agree |= on_continuum & np.isnan(values)
    return agree


def _holds_whole_numbers(name: str, column: str, first: pd.Series, second: pd.Series) -> bool:
    """pandas makes floats of integers beside an empty cell, and may make integers of floats."""
    kind = kind_of(name, column)
    are_integers = [cells.dtype.kind != "f" for cells in (first, second)]
    if kind is Kind.ENERGY:
        # In a small enough unit, every energy is whole.
        return all(are_integers) and not is_study(name)
    if any(are_integers):
        return True
    cannot_be_energy = kind is Kind.PURE
    return any(
        are_whole(as_floats(cells)) and (cannot_be_energy or cells.hasnans)
        for cells in (first, second)
    )


def mean_of(table: pd.DataFrame, column: str) -> float:
    """A snapshot of version 1 has it. The other side's is worked out."""
    return float(table.attrs.get("means", {}).get(column, _finite(as_floats(table[column])).mean()))


def means_agree(name: str, column: str, a: pd.DataFrame, b: pd.DataFrame, energy: float) -> bool:
    first, second = as_floats(a[column]), as_floats(b[column])
    unit = column_unit(name, column, energy, (first, second))
    size = np.abs([mean_of(b, column)])
    allowed = allowance(name, column, size, unit, np.array([False]))[0]
    for table, values in ((a, first), (b, second)):
        allowed += np.mean(rounding_of(table) * np.abs(_finite(values)))
    return bool(abs(mean_of(a, column) - mean_of(b, column)) <= allowed)


def _same(first: pd.Series, second: pd.Series) -> Bools:
    """As Python's objects, since Python compares an integer with a float without rounding."""
    return np.fromiter(map(are_same, first.tolist(), second.tolist()), bool, len(first))


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def _is_probability(values: Floats) -> Bools:
    return (values >= 0) & (values <= 1)
