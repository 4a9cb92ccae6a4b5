"""Idle controls in figures. Their value is only a convention, so it is never drawn as data."""

from collections.abc import Sequence

import pandas as pd

from qrlab.figures.labels import symbol
from qrlab.model.names import columns_by_control, names_of

# A note has room for so many names.
_MOST_NAMED = 4


def is_idle(table: pd.DataFrame, control: str) -> pd.Series:
    """For each row of a table that has the column `idle`."""
    cells = table["idle"]
    return cells.isin([cell for cell in cells.unique() if control in names_of(cell)])


def without_idle(table: pd.DataFrame, controls: Sequence[str]) -> pd.DataFrame:
    """The table with no value where a control is idle. `controls` are all of the model's."""
    columns = columns_by_control(controls)
    blanked = {columns[name]: table[columns[name]].mask(is_idle(table, name)) for name in controls}
    return table.assign(**blanked)


def idle_note(table: pd.DataFrame, consequence: str = "not drawn") -> str:
    """A sentence on the controls that are idle in any row, if there are any."""
    names = list(dict.fromkeys(name for cell in table["idle"].unique() for name in names_of(cell)))
    if not names:
        return ""
    listed = ", ".join(symbol(name, among=names) for name in names)
    who = listed if len(names) <= _MOST_NAMED else f"{len(names)} controls"
    if table["idle"].nunique() == 1:
        return f"Idle, so {consequence}: {who}."
    return f"Where idle, {consequence}: {who}."
