"""The optimum as N → ∞, for a model from a user's file."""

import math

import pandas as pd

from qrlab.model.definition import from_record
from qrlab.optimisation.infinite_horizon import cycle_period, limit
from qrlab.studies.columns import Record

# The searches, times the controls, times the cube of the levels. This much takes about a minute.
MAX_WORK = 200_000


def limit_table(model: Record) -> dict[str, pd.DataFrame]:
    """A row for each control, or one row if there is none. The other columns repeat."""
    loaded = from_record(model)
    searches = cycle_period(loaded.wiring)[1] + 3
    if searches * len(loaded.controls) * len(loaded.levels) ** 3 > MAX_WORK:
        scaling: dict[str, str] = dict.fromkeys(loaded.controls, "unclear")
        value, status, period = None, "skipped", 1
        note = "Skipped, as it would take minutes for a model of this size. `qrlab limit` runs it."
    else:
        found = limit(loaded)
        scaling = dict(found.scaling)
        value, status, period, note = found.value, found.status, found.period, found.note
    about = {
        "expected_return": math.nan if value is None else value,
        "status": status,
        "period": period,
        "note": note,
    }
    rows = [
        {"model": loaded.name, "control": control, "scaling": kind, **about}
        for control, kind in (scaling or {"": ""}).items()
    ]
    return {"limit": pd.DataFrame(rows)}
