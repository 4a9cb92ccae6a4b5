"""The commands that search for the best policy."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import compress

import qrlab
from qrlab.cli.decoding import given_model, given_problem, typed_name
from qrlab.cli.printing import Answer, labelled_rows, short_controls, unreachable_note
from qrlab.model.definition import Model
from qrlab.model.names import as_cell, columns_by_control, names_of
from qrlab.reading.numbers import is_several

_NO_ASSURANCE = "Agreement is no proof: every search can miss the same narrow peak."
# From here on, benchmarks/large_miss_rate.py finds that misses are common.
_MANY_LEVELS = 9
_OFTEN_MISSED = f"From {_MANY_LEVELS} levels on, misses are common, even where the searches agree."
_IDLE = "J ignores an idle control at that policy, and the degeneracy does not count it."
_STATUS = {
    "certified": "certified: the bound is proved, rounding included",
    "bounded": "bounded: the bound is proved, but is not close enough to certify",
    "search": "search result: nothing is proved",
}


def _bound(value: float | None) -> str:
    """In full, since rounding could take it below the maximum."""
    return "none" if value is None else repr(value)


def _caveat(model: Model, usual: str) -> str:
    often = f"{_OFTEN_MISSED}\n" if len(model.levels) >= _MANY_LEVELS else ""
    return f"{usual}\n{often}docs/benchmarks.md says how often the search missed.".lstrip()


def _policy(values: Iterable[float], idle: Iterable[bool]) -> list[str]:
    texts = zip(short_controls(values), idle, strict=True)
    return ["idle" if is_idle else text for text, is_idle in texts]


def _optima(arguments: Namespace) -> Answer:
    model = given_model(arguments)
    horizons = typed_name(arguments.horizon)
    table = qrlab.optima(model, horizons, certify=not arguments.no_certify, effort=arguments.effort)
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    controls = columns_by_control(model.controls).values()
    rows: list[Sequence[object]] = [
        ("N", *model.controls, "J", "upper bound", "status", "degeneracy")
    ]
    for record in records:
        idle = [name in names_of(record["idle"]) for name in model.controls]
        policy = _policy([record[column] for column in controls], idle)
        judgement = _bound(record["upper_bound"]), record["status"], record["genuine_degeneracy"]
        rows.append((record["horizon"], *policy, record["expected_return"], *judgement))
    is_searched = (table["status"] == "search").any()
    remarks = [_IDLE] * bool((table["idle"] != "").any())
    if is_searched:
        remarks.append(_caveat(model, "A search result is not proved, and may miss a narrow peak."))
    return Answer(records, [rows], "\n".join(remarks))


def optimise(arguments: Namespace) -> Answer:
    if is_several(arguments.horizon):
        return _optima(arguments)
    model, horizon = given_problem(arguments)
    best = qrlab.optimise(model, horizon, certify=not arguments.no_certify, effort=arguments.effort)
    data = {
        "value": best.value,
        "upper_bound": best.upper_bound,
        "maximisers": best.maximisers.tolist(),
        "idle": best.idle.tolist(),
        "genuine_degeneracy": best.genuine_degeneracy,
        "degeneracy": best.degeneracy,
        "status": best.status,
        "reached": best.reached,
        "searches": best.searches,
        "controls": model.controls,
        "rivals": best.rivals.tolist(),
        "rival_values": best.rival_values.tolist(),
        "rival_idle": best.rival_idle.tolist(),
        **unreachable_note(model, horizon),
    }
    bound = _bound(best.upper_bound)
    summary = {"maximum": best.value, "upper_bound": bound, "degeneracy": best.genuine_degeneracy}
    if best.idle.any():
        summary["degeneracy"] = f"{best.genuine_degeneracy}, apart from idle controls"
        summary["idle"] = as_cell(compress(model.controls, map(any, best.idle.T)))
    summary["status"] = _STATUS[best.status]
    if best.status != "certified" and model.controls:
        summary["reached_by"] = f"{best.reached} of {best.searches} independent searches"
    peaks: list[Sequence[object]] = [("", *model.controls, "J")]
    for policy, idle in zip(best.maximisers, best.idle, strict=True):
        peaks.append(("maximiser", *_policy(policy, idle), best.value))
    for policy, idle, value in zip(best.rivals, best.rival_idle, best.rival_values, strict=True):
        peaks.append(("rival", *_policy(policy, idle), float(value)))
    remarks = [_IDLE] * bool(best.idle.any() or best.rival_idle.any())
    if best.status == "search" and model.controls:
        remarks.append(_caveat(model, _NO_ASSURANCE))
    remark = "\n".join(remarks)
    return Answer(data, [labelled_rows(summary), peaks], remark)


def crossovers(arguments: Namespace) -> Answer:
    from qrlab.optimisation.sweeps.scans import scan_of

    model, horizon = given_problem(arguments)
    parameter = typed_name(arguments.vary)
    low, high = map(typed_name, arguments.between)
    found = qrlab.crossovers(model, horizon, parameter, low, high, effort=arguments.effort)
    data = [{**asdict(each), "maximisers": each.maximisers.tolist()} for each in found]
    if not found:
        remark = f"The search found no crossover for {parameter} in [{low}, {high}]."
        return Answer(data, remark=_caveat(model, remark))
    rows: list[Sequence[object]] = [(parameter, "J", "best", *model.controls)]
    for each in found:
        there = model.with_parameters(**{parameter: each.parameter})
        idle = scan_of(there, horizon, each.parameter, each.maximisers).idle
        for index, policy in enumerate(each.maximisers):
            # The best policy on each side comes first, and then any that only tie at the jump.
            side = {0: "below", 1: "above"}.get(index, "there")
            rows.append((each.parameter, each.value, side, *_policy(policy, idle[index])))
    remark = "Found by search; `optimise` at these values gives a proved bound, if one is in reach."
    return Answer(data, [rows], _caveat(model, remark))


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
    scaling: list[Sequence[object]]
    if found.period == 1:
        scaling = [("control", "scaling"), *found.scaling.items()]
    else:
        scaling = [(f"N mod {found.period}", "limit", *model.controls)]
        for branch in found.branches:
            scaling.append((branch.remainder, branch.value, *branch.scaling.values()))
    return Answer(data, [labelled_rows(summary), scaling], _caveat(model, found.note))
