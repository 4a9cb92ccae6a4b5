"""Columns for a user's names. Figures need this too, so it imports no numerical code.

SQL engines and spreadsheets ignore case, so no two columns may differ by case alone.
"""

import csv
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

# Every column that stands beside the controls of a user's model.
_RESERVED = {
    "model",
    "horizon",
    "role",
    "expected_return",
    "endpoint_probability",
    "upper_bound",
    "status",
    "degeneracy",
    "genuine_degeneracy",
    "idle",
    "across",
    "up",
}


def _folded(name: str) -> str:
    """The form that Unicode's canonical caseless matching compares."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())


def distinct_names(wanted: Mapping[str, str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Each name's wanted form, with underscores added where only case would set it apart.

    The order of the names does not matter: of two that clash, the lower case one is kept.

    >>> distinct_names({"G": "G", "g": "g", "G_": "G_"})
    {'G': 'G__', 'g': 'g', 'G_': 'G_'}
    """
    used = set(map(_folded, taken))
    all_wanted = set(map(_folded, wanted.values()))
    chosen = dict(wanted)
    for name in sorted(wanted, reverse=True):
        if _folded(chosen[name]) in used:
            while _folded(chosen[name]) in used | all_wanted:
                chosen[name] += "_"
        used.add(_folded(chosen[name]))
    return chosen


def columns_by_control(names: Iterable[str]) -> dict[str, str]:
    """The column of each of a model's controls, given all their names in any order.

    >>> columns_by_control(["omega", "Omega", "horizon", "Status"])
    {'omega': 'omega', 'Omega': 'Omega_', 'horizon': 'horizon_', 'Status': 'Status_'}
    """
    wanted = {name: name + "_" * (name.rstrip("_") in _RESERVED) for name in names}
    return distinct_names(wanted, _RESERVED)


class SweepColumns(NamedTuple):
    """The column of each control and of each parameter, by name, in a sweep's tables."""

    controls: dict[str, str]
    parameters: dict[str, str]


def sweep_columns(controls: Iterable[str], parameters: Iterable[str]) -> SweepColumns:
    """
    >>> print(*sweep_columns(["x", "side"], ["x", "horizon"]))
    {'x': 'x', 'side': 'side_'} {'x': 'x_', 'horizon': 'horizon_'}
    """
    reserved = {*_RESERVED, "side", "varied"}
    of_controls = distinct_names(columns_by_control(controls), reserved)
    wanted = {name: name for name in parameters}
    return SweepColumns(of_controls, distinct_names(wanted, [*reserved, *of_controls.values()]))


def as_cell(names: Iterable[str]) -> str:
    """Several names in one cell of a table. One is quoted, as in CSV, if it could be misread.

    >>> as_cell(["y", "z"]), names_of(as_cell(["a, b", ' "c"', "d"])), names_of("")
    ('y, z', ['a, b', ' "c"', 'd'], [])
    """

    def quoted(name: str) -> str:
        is_plain = name == name.strip() and not {",", '"'} & set(name)
        return name if is_plain else '"' + name.replace('"', '""') + '"'

    return ", ".join(map(quoted, names))


def names_of(cell: str) -> list[str]:
    """The inverse of `as_cell`."""
    return next(csv.reader([cell], skipinitialspace=True), [])
