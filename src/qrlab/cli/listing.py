"""The commands that list the built-in models, and a model's classes."""

from argparse import Namespace

import qrlab
from qrlab.cli.decoding import assignments, given_problem
from qrlab.cli.printing import Answer, labelled_rows, unreachable_note
from qrlab.model.file import BUILT_IN, load_model


def models(arguments: Namespace) -> Answer:
    loaded = [load_model(name) for name in BUILT_IN]
    data = [
        {"name": m.name, "levels": m.levels, "controls": m.controls, "parameters": m.parameters}
        for m in loaded
    ]
    rows = [("model", "levels", "controls", "parameters")]
    for model in loaded:
        defaults = " ".join(f"{name}={value}" for name, value in model.parameters.items())
        rows.append((model.name, " ".join(model.levels), " ".join(model.controls), defaults))
    return Answer(data, [rows])


def classes(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    policy = assignments(arguments.at, "--at") or None
    table = qrlab.trajectory_classes(model, horizon, policy)
    rows = list(zip(*(table[name].tolist() for name in table), strict=True))
    totals = {
        "class_count": len(table),
        "path_count": sum(table["multiplicity"]),
        "exponent": table.attrs["exponent"],
    }
    if not arguments.json:
        return Answer(None, [[list(table), *rows], labelled_rows(totals)])
    entries = [dict(zip(table, row, strict=True)) for row in rows]
    return Answer({**totals, "classes": entries, **unreachable_note(model, horizon)})
