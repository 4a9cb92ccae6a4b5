"""What explorer.js needs to know about each model."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.model.names import columns_by_control

# A built-in model opens at this N, with every control at 1/N.
_OPENING_HORIZON = 8
MODEL_TITLES = {
    "qubit-closed": "closed qubit chain",
    "qubit-antiperiodic": "anti-periodic qubit chain",
    "qutrit-common": "qutrit, common rotation",
    "qutrit": "qutrit, independent rotations",
    "four-level": "four levels",
}
_NOTATION = {"x_plus": "x₊", "x_minus": "x₋", "x_prime": "x′", "eps": "ε", "eps_prime": "ε′"}


def _energies(model: Model, notation: Mapping[str, str]) -> list[dict[str, Any]]:
    """What the reader can move: each parameter, then each level that has a number of its own."""
    scaled, _ = model.scaled_energies
    levels_by_parameter: dict[str, list[int]] = {}
    own_sliders = []
    for level, term in enumerate(model.energy_terms):
        if isinstance(term, str):
            levels_by_parameter.setdefault(term, []).append(level)
        else:
            own_sliders.append((f"level {model.levels[level]}", [level]))
    sliders = [(notation.get(name, name), levels) for name, levels in levels_by_parameter.items()]
    sliders += own_sliders
    return [
        {
            "label": label,
            "levels": levels,
            "value": model.energies[levels[0]],
            "scaled": scaled[levels[0]],
        }
        for label, levels in sliders
    ]


def _model_data(model: Model, title: str, horizon: int, policy: list[float]) -> dict[str, Any]:
    """Energies travel centred and scaled, as in Python, so that no unit or offset costs digits."""
    notation = _NOTATION if model.built_in else {}
    _, unit = model.scaled_energies
    return {
        "title": title,
        "controls": [notation.get(name, name) for name in model.controls],
        "rotations": model.wiring.rotations,
        "start": model.wiring.start,
        "end": model.wiring.end,
        "energies": _energies(model, notation),
        "unit": unit,
        "horizon": horizon,
        "policy": policy,
    }


def _jump(tables: Mapping[str, pd.DataFrame], names: list[str]) -> dict[str, Any] | None:
    """Where Figure 9 finds the four-level optimum to jump."""
    found = tables["fig09_crossovers"]
    if found.empty:
        return None
    first = found.iloc[0]
    return {
        "model": names.index(first["model"]),
        "horizon": int(first["horizon"]),
        "energies": [float(first["eps"]), float(first["eps_prime"])],
    }


def explorer_data(
    tables: Mapping[str, pd.DataFrame],
    studies: Sequence[Mapping[str, Any]],
    models: Sequence[dict[str, Any]],
) -> dict[str, Any]:
    """A study opens with its further controls held at its best policy."""
    described = []
    for model in map(from_record, models):
        policy = [1 / _OPENING_HORIZON] * len(model.controls)
        title = MODEL_TITLES.get(model.name, model.name)
        described.append(_model_data(model, title, _OPENING_HORIZON, policy))
    for study in studies:
        model = from_record(study["model"])
        horizon = study["settings"]["horizon"]
        maxima = tables[f"study_{study['slug']}_maxima"]
        if len(maxima):
            columns = columns_by_control(model.controls)
            policy = [float(maxima[columns[name]].iloc[0]) for name in model.controls]
        else:
            policy = [1 / horizon] * len(model.controls)
        described.append(_model_data(model, f"study: {study['title']}", horizon, policy))
    return {"models": described, "jump": _jump(tables, [model["name"] for model in models])}
