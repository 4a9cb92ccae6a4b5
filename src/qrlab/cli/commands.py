"""What each command computes. Slow imports wait until a command needs them."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import qrlab
from qrlab.arrays import Complexes
from qrlab.cli.compare import compare
from qrlab.cli.experiments import circuit, estimate, learn
from qrlab.cli.printing import Answer, Rows, listed, short_controls
from qrlab.cli.problem import assignments, given_model, given_problem, typed_name, unreachable_note
from qrlab.errors import InputError
from qrlab.evaluate.inputs import checked_problem, control_array
from qrlab.methods import both_sums
from qrlab.model.definition import Model
from qrlab.model.file import BUILT_IN, load_model

_STATUS = {
    "certified": "certified: the bound is proved, rounding included",
    "bounded": "bounded: the bound is proved, but is not close enough to certify",
    "search": "search result: nothing is proved",
}


def _given_unitaries(arguments: Namespace, model: Model) -> Complexes | None:
    if arguments.unitaries is None:
        if arguments.repair:
            raise InputError("--repair mends the matrices of --unitaries. Give that file too")
        return None
    if arguments.at:
        raise InputError("--at and --unitaries each give a whole policy. Use one of them")
    from qrlab.model.unitaries import read_unitaries

    return read_unitaries(Path(arguments.unitaries), model.levels, arguments.repair)


def evaluate(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    unitaries, more = _given_unitaries(arguments, model), dict[str, Any]()
    if unitaries is not None:
        from qrlab.evaluate.given_unitaries import sums_for_unitaries

        probability, value = sums_for_unitaries(model, horizon, unitaries, arguments.method)
    else:
        policy = control_array(model, assignments(arguments.at, "--at"))
        if arguments.method == "exact":
            from qrlab.evaluate.exact import exact_sums

            exact = exact_sums(model, horizon, list(policy))
            probability, value = map(float, exact)
            more["exact_return"] = exact[1]
        else:
            sums = both_sums(model, horizon, policy[None], arguments.method or "transfer")
            probability, value = (float(part[0]) + 0.0 for part in sums)
        more |= unreachable_note(model, checked_problem(model, horizon))
    data = {"expected_return": value, "endpoint_probability": probability, **more}
    return Answer(data, [listed(data)])


def optimise(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    best = qrlab.optimise(model, horizon, certify=not arguments.no_certify, effort=arguments.effort)
    data = {
        "value": best.value,
        "upper_bound": best.upper_bound,
        "maximisers": best.maximisers.tolist(),
        "degeneracy": best.degeneracy,
        "status": best.status,
        "reached": best.reached,
        "searches": best.searches,
        "controls": model.controls,
        "rivals": best.rivals.tolist(),
        "rival_values": best.rival_values.tolist(),
        **unreachable_note(model, horizon),
    }
    # The bound is printed in full, since rounding it could take it below the maximum.
    bound = "none" if best.upper_bound is None else repr(best.upper_bound)
    summary = {"maximum": best.value, "upper_bound": bound, "degeneracy": best.degeneracy}
    summary["status"] = _STATUS[best.status]
    if best.status != "certified":
        summary["reached_by"] = f"{best.reached} of {best.searches} independent searches"
    peaks = [
        ("", *model.controls, "J"),
        *(("maximiser", *short_controls(point), best.value) for point in best.maximisers),
        *(
            ("rival", *short_controls(p), float(v))
            for p, v in zip(best.rivals, best.rival_values, strict=True)
        ),
    ]
    return Answer(data, [listed(summary), peaks])


def crossovers(arguments: Namespace) -> Answer:
    (model, horizon), parameter = given_problem(arguments), typed_name(arguments.vary)
    low, high = map(typed_name, arguments.between)
    found = qrlab.crossovers(model, horizon, parameter, low, high, effort=arguments.effort)
    data = [{**asdict(each), "maximisers": each.maximisers.tolist()} for each in found]
    if not found:
        return Answer(
            data, remark=f"The search found no crossover for {parameter} in [{low}, {high}]."
        )
    rows: list[Sequence[object]] = [(parameter, "J", "best", *model.controls)]
    for each in found:
        for index, policy in enumerate(each.maximisers):
            side = ("below", "above", "there")[min(index, 2)]
            rows.append((each.parameter, each.value, side, *short_controls(policy)))
    return Answer(
        data, [rows], "Found by search; `optimise` at these values gives the proved bound."
    )


def limit(arguments: Namespace) -> Answer:
    model = given_model(arguments)
    found = qrlab.limit(model)
    branches = [{**asdict(each), "policy": each.policy.tolist()} for each in found.branches]
    data = {**asdict(found), "controls": model.controls, "branches": branches}
    summary = {
        "limit": "none" if found.value is None else found.value,
        "estimated_error": f"{found.error:.1g}",
        "status": f"{found.status}; {_STATUS['search']}",
    }
    if found.period == 1:
        scaling: Rows = [("control", "scaling"), *found.scaling.items()]
    else:
        scaling = [
            (f"N mod {found.period}", "limit", *model.controls),
            *((each.remainder, each.value, *each.scaling.values()) for each in found.branches),
        ]
    return Answer(data, [listed(summary), scaling], found.note)


def classes(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    policy = assignments(arguments.at, "--at") or None
    table = qrlab.trajectory_classes(model, horizon, policy)
    rows = list(zip(*(table[column].tolist() for column in table), strict=True))
    totals = {
        "class_count": len(table),
        "path_count": sum(table["multiplicity"]),
        "exponent": table.attrs["exponent"],
    }
    if not arguments.json:
        return Answer(None, [[list(table), *rows], listed(totals)])
    entries = [dict(zip(table, row, strict=True)) for row in rows]
    return Answer({**totals, "classes": entries, **unreachable_note(model, horizon)})


def simulate(arguments: Namespace) -> Answer:
    from qrlab.evaluate.episodes import run_episodes

    model, horizon = given_problem(arguments)
    unitaries, draws = _given_unitaries(arguments, model), (arguments.episodes, arguments.seed)
    if unitaries is not None:
        data = asdict(run_episodes(model, horizon, unitaries, *draws))
    else:
        policy = assignments(arguments.at, "--at")
        estimate = qrlab.simulate(model, horizon, policy, episodes=draws[0], seed=draws[1])
        data = {**asdict(estimate), **unreachable_note(model, horizon)}
    return Answer(data, [listed(data)])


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


COMMANDS: dict[str, Callable[[Namespace], Answer]] = {
    command.__name__: command
    for command in (
        evaluate,
        optimise,
        crossovers,
        limit,
        classes,
        simulate,
        learn,
        circuit,
        estimate,
        compare,
        models,
    )
}
