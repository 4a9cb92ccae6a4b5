"""What explorer.js needs to know about each model."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.model.names import columns_by_control
from qrlab.model.terms import energy_form, formula_of, parameters_in
from qrlab.reading.formulas import Operator

# A built-in model opens at this N.
_OPENING_HORIZON = 8
MODEL_TITLES = {
    "qubit-closed": "closed qubit chain",
    "qubit-antiperiodic": "anti-periodic qubit chain",
    "qutrit-common": "qutrit, common rotation",
    "qutrit": "qutrit, independent rotations",
    "four-level": "four levels",
}
_NOTATION = {"x_plus": "x₊", "x_minus": "x₋", "x_prime": "x′", "eps": "ε", "eps_prime": "ε′"}


def _sliders(model: Model, notation: Mapping[str, str]) -> dict[Hashable, dict[str, Any]]:
    """What the reader can move: each parameter in use, then each level that has a plain number.

    `slopes` says how fast each level's energy follows.
    """
    values = model.parameters
    levels = list(zip(model.energy_terms, model.levels, strict=True))
    slopes = [energy_form(term, level, values).slopes for term, level in levels]
    in_probabilities = parameters_in(model.probability_terms, values)
    used = [*(name for own in slopes for name in own), *sorted(in_probabilities)]
    sliders: dict[Hashable, dict[str, Any]] = {
        name: {
            "label": notation.get(name, name),
            "value": values[name],
            "slopes": [[i, float(own[name])] for i, own in enumerate(slopes) if name in own],
            "isEnergy": name in model.energy_terms and name not in in_probabilities,
            "setsProbability": name in in_probabilities,
        }
        for name in used
    }
    for index, (_, level) in enumerate(levels):
        if not slopes[index]:
            own = {"value": model.energies[index], "slopes": [[index, 1]], "isEnergy": True}
            sliders[index] = {"label": f"level {level}", **own}
    return sliders


def _drives(model: Model, sliders: list[Hashable]) -> list[dict[str, Any]]:
    """Each drive's control, with y₀, y₁, 1 − y₀ and 1 − y₁, and any formula that a slider moves."""

    def step_data(step: Fraction | str | Operator) -> object:
        if isinstance(step, Operator):
            return step.value
        if isinstance(step, str):
            return {"slider": sliders.index(step)} if step in model.parameters else "control"
        return float(min(step, Fraction(sys.float_info.max)))

    listed = []
    terms = model.probability_terms or [""] * len(model.controls)
    for (control, y0, y1), text in zip(model.wiring.drives, terms, strict=True):
        drive = {"control": control, "ends": [float(y) for y in (y0, y1, 1 - y0, 1 - y1)]}
        if parameters_in([text], model.parameters):
            drive["formula"] = list(map(step_data, formula_of(text, model.parameters)))
        listed.append(drive)
    return listed


def _known_optima(model: Model, tables: Iterable[pd.DataFrame]) -> list[tuple[int, list[float]]]:
    """Each with its horizon. They place a slice, which only a third control calls for."""
    columns = list(columns_by_control(model.controls).values())
    known: list[tuple[int, list[float]]] = []
    for table in tables:
        if len(columns) > 2 and {"model", "role", *columns} <= set(table):
            rows = table[(table["model"] == model.name) & (table["role"] == "maximum")]
            rows = rows.dropna(subset=columns).drop_duplicates(["horizon", *columns])
            known += zip(rows["horizon"].tolist(), rows[columns].to_numpy().tolist(), strict=True)
    if model.built_in and model.name == "qutrit":
        # Exchanging x with y turns ε into 1 − ε, and the tables have only ε above ½.
        known += [(horizon, [y, x, z]) for horizon, (x, y, z) in known]
    return known


def _model_data(
    model: Model, title: str, horizon: int, optima: Iterable[pd.DataFrame]
) -> dict[str, Any]:
    """Energies travel centred and scaled, as in Python, so that no unit or offset costs digits."""
    notation = _NOTATION if model.built_in else {}
    scaled, unit = model.scaled_energies
    sliders = _sliders(model, notation)
    return {
        "title": title,
        "controls": [notation.get(name, name) for name in model.controls],
        "rotations": model.wiring.rotations,
        "start": model.wiring.start,
        "end": model.wiring.end,
        "drives": _drives(model, list(sliders)),
        "sliders": list(sliders.values()),
        "scaled": scaled.tolist(),
        "lowest": model.energies.min(),
        "spread": min(float(np.ptp(scaled)) * unit, sys.float_info.max),
        "unit": unit,
        "horizon": horizon,
        "known": _known_optima(model, optima),
    }


def _jump(tables: Mapping[str, pd.DataFrame], names: list[str]) -> dict[str, Any] | None:
    """Where Figure 9 finds the four-level optimum to jump."""
    found = tables.get("fig09_crossovers")
    if found is None or found.empty:
        return None
    first = found.iloc[0]
    return {
        "model": names.index(first["model"]),
        "horizon": int(first["horizon"]),
        "values": [float(first["eps"]), float(first["eps_prime"])],
    }


def explorer_data(
    tables: Mapping[str, pd.DataFrame],
    studies: Sequence[Mapping[str, Any]],
    models: Sequence[dict[str, Any]],
) -> dict[str, Any]:
    described = []
    of_the_paper = [
        table
        for name, table in tables.items()
        if name.endswith("_optima") and not name.startswith("study_")
    ]
    for model in map(from_record, models):
        title = MODEL_TITLES.get(model.name, model.name)
        described.append(_model_data(model, title, _OPENING_HORIZON, of_the_paper))
    for study in studies:
        optima = [tables[f"study_{study['slug']}_{part}"] for part in ("maxima", "optima")]
        model, horizon = from_record(study["model"]), study["settings"]["horizon"]
        described.append(_model_data(model, f"study: {study['title']}", horizon, optima))
    return {"models": described, "jump": _jump(tables, [model["name"] for model in models])}
