"""The optimum as N → ∞, for a model from a user's file."""

import math
from collections.abc import Mapping

import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.optimisation.asymptotic.limit import cycle_period, limit
from qrlab.studies.columns import Record

# In the units of `_work`. This much takes about half a minute.
MAX_WORK = 1200
_SKIPPED = "Skipped, as it could take minutes for a model of this size. `qrlab limit` runs it."


def _work(model: Model) -> float:
    """Roughly proportional to the time. Beyond 8 levels, the matrix products dominate."""
    # One search for each remainder of N by the period, and a rough allowance for the rest.
    searches = cycle_period(model.wiring)[1] + 3
    levels = len(model.levels)
    return searches * len(model.controls) * levels * max(1, (levels / 8) ** 2)


def limit_table(model: Record) -> dict[str, pd.DataFrame]:
    """A row for each control, or one row if there is none. The other columns repeat."""
    loaded = from_record(model)
    scaling: Mapping[str, str] = dict.fromkeys(loaded.controls, "unclear")
    repeated = {"expected_return": math.nan, "status": "skipped", "period": 1, "note": _SKIPPED}
    if _work(loaded) <= MAX_WORK:
        found = limit(loaded)
        scaling = found.scaling
        value = math.nan if found.value is None else found.value
        repeated = dict(zip(repeated, (value, found.status, found.period, found.note), strict=True))
    rows = [
        {"model": loaded.name, "control": control, "scaling": kind, **repeated}
        for control, kind in (scaling or {"": ""}).items()
    ]
    return {"limit": pd.DataFrame(rows)}
