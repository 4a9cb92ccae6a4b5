"""What the report shows of each study."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from qrlab.figures.idle import is_idle, without_idle
from qrlab.model.names import sweep_columns
from qrlab.report.tables import Record, Tables, excerpt
from qrlab.report.typeset import number


def _shown_optima(optima: pd.DataFrame, controls: Sequence[str]) -> pd.DataFrame:
    """An idle control has no value to show, and does not count towards the degeneracy."""
    return without_idle(optima, controls).drop(columns=["model", "role", "degeneracy"])


def _shown_crossovers(table: pd.DataFrame | None, model: Record) -> dict[str, Any] | None:
    if table is None:
        return None
    names = sweep_columns(model["controls"], dict(model["parameters"]))
    at = [row[names.parameters[row["varied"]]] for row in table.to_dict("records")]
    controls = {own: table[own].mask(is_idle(table, name)) for name, own in names.controls.items()}
    shown = table.assign(**controls)[["varied", "side", *controls, "expected_return", "status"]]
    places = pd.Series([number(value, 10) for value in at], table.index, dtype=object)
    shown.insert(1, "at", places, allow_duplicates=True)
    return excerpt(shown)


def study_section(study: Record, tables: Tables, figures: Sequence[Record]) -> dict[str, Any]:
    model = study["model"]
    stem = f"study_{study['slug']}"
    energies = [
        next(iter(term.values())) if isinstance(term, dict) else term for term in model["energies"]
    ]
    graph = tables[f"{stem}_graph"]
    notes = list(study["notes"])
    if f"{stem}_notes" in tables:
        notes.extend(tables[f"{stem}_notes"]["note"])
    limit = tables.get(f"{stem}_limit")
    return {
        **study,
        "stem": stem,
        "levels": list(zip(model["levels"], energies, strict=True)),
        "ends": [[model["levels"][level] for level in model[end]] for end in ("start", "end")],
        "probabilities": graph[graph["probability"] != ""].to_dict("records"),
        "notes": list(dict.fromkeys(notes)),
        "optima": excerpt(_shown_optima(tables[f"{stem}_optima"], model["controls"])),
        "crossovers": _shown_crossovers(tables.get(f"{stem}_crossovers"), model),
        "limit": [] if limit is None else limit.to_dict("records"),
        "figures": [f for f in figures if f["name"].rpartition("_")[0] == f"extra_{stem}"],
    }
