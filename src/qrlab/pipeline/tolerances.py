"""How far two builds' numbers may differ and still agree. docs/comparing.md lists the same."""

import math
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats

# Values of J are compared closely. The position of a maximum is known only to about the square
# root of that, and so is all that is computed at one. Both are absolute plus relative, where
# the absolute part is in the column's unit, as units.py finds it.
_VALUES_OF_J = ("expected_return", "upper_bound", "exact", "deviation")
_CLOSE = 2e-9
_LOOSE = 1e-5
# However small a number is, it may move by no more than this fraction. So a change of 1% shows.
_FRACTION = 4e-3


class Exemption(NamedTuple):
    """Differences up to `size` units are overlooked in the tables and columns that match."""

    table: str
    column: str
    size: float
    reason: str


EXEMPTIONS = (
    Exemption("fig10_timings", "*_seconds", math.inf, "measured times"),
    Exemption("fig10_timings", "hardware", math.inf, "the processor's name"),
    Exemption("fig10_fits", "rate", math.inf, "fitted to measured times"),
    Exemption("audit_noise", "*_error", math.inf, "rounding errors, measured on purpose"),
    Exemption("claims", "computed", math.inf, "prose that quotes other tables, noise included"),
    Exemption("claims", "quoted_rows", math.inf, "rows chosen for display"),
    Exemption("claims", "stated", math.inf, "our wording, which is no result"),
    Exemption("claims", "proof", math.inf, "a place in the manual"),
    Exemption("fig10_timings", "deviation", 1e-13, "zero but for rounding"),
    Exemption("audit_identities", "deviation", 1e-13, "zero but for rounding"),
    Exemption("*_landscape", "expected_return", 1e-14, "rounding, where rewards cancel"),
    Exemption("asymptotics_limits", "last_decade_change", 1e-14, "the rounding of J"),
    Exemption("long_plane", "excess_return", 1e-14, "the rounding of J"),
    Exemption("learners_runs", "distance", 1e-7, "the error of the maximiser"),
    Exemption("study_*_hessian", "eigenvalue", 1e-10, "rounding, along a flat direction"),
)


def overlooked(table: str, column: str) -> float:
    """The size, in its unit, up to which differences in this column are exempt."""
    sizes = (
        exemption.size
        for exemption in EXEMPTIONS
        if fnmatchcase(table, exemption.table) and fnmatchcase(column, exemption.column)
    )
    return max(sizes, default=0.0)


def allowance(table: str, column: str, size: Floats, unit: float, on_continuum: Bools) -> Floats:
    """How far each number of a column may be from an expected one of this size."""
    tolerance = _CLOSE if column in _VALUES_OF_J else _LOOSE
    allowed: Floats = np.minimum(tolerance * unit + tolerance * size, _FRACTION * size)
    if column not in _VALUES_OF_J:
        # On a plateau that is flat to rounding, the point that is listed moves a little.
        allowed = np.where(on_continuum, _FRACTION * size, allowed)
    return np.maximum(allowed, overlooked(table, column) * unit)
