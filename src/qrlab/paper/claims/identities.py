"""The identities of identities.yaml, each against the definition of J or a listing of its paths."""

from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from qrlab.paper.claims.claim import Finding, claim, finding, require_rows
from qrlab.paper.claims.wording import horizons, number

# What rounding may leave of an exact identity, as a fraction of the energy range.
_ROUNDING = 1e-12
_CRITERION = (
    f"Confirmed if the two sides differ by at most {number(_ROUNDING)} of the energy range in "
    "every case."
)


def _identity(id: str, section: str, entry: dict[str, Any]) -> None:
    @claim(
        id,
        section,
        entry["claim"],
        pointer=entry["pointer"],
        stated="an identity",
        criterion=_CRITERION,
        evidence=("audit_identities",),
    )
    def judge(identities: pd.DataFrame) -> Finding:
        chosen = identities["check"].isin(entry["checks"])
        if "model" in entry:
            chosen &= identities["model"] == entry["model"]
        rows = require_rows(identities[chosen], "audit horizons")
        worst = rows["deviation"].max(skipna=False)
        size = f"differ by at most {number(worst, 2)}" if worst else "are exactly equal"
        return finding(
            f"the two sides {size}, at {horizons(rows['horizon'])}",
            confirmed=((rows["deviation"] <= _ROUNDING * rows["energy_range"]).all(), "It holds"),
            otherwise="It does not hold in every case",
        ).quoting(rows)


_LISTED = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))
for _section, _entries in _LISTED.items():
    for _id, _entry in _entries.items():
        _identity(_id, _section, _entry)
