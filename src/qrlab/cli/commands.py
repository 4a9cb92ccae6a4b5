"""What each command computes. Slow imports wait until a command needs them."""

import os
import unicodedata
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import qrlab
from qrlab.arrays import Complexes
from qrlab.cli.printing import Answer, Rows, labelled_rows, short_controls
from qrlab.errors import InputError, shown
from qrlab.evaluate.inputs import checked_problem, control_array
from qrlab.methods import both_sums
from qrlab.model.definition import Model
from qrlab.model.file import BUILT_IN, load_model
from qrlab.model.graph import why_unreachable
from qrlab.model.names import columns_by_control
from qrlab.pipeline.files import write_whole
from qrlab.reading.numbers import checked_horizon, is_several

_NO_ASSURANCE = "Agreement is no proof: every search can miss the same narrow peak."
# From here on, benchmarks/large_miss_rate.py finds that misses are common.
_MANY_LEVELS = 9
_OFTEN_MISSED = f"From {_MANY_LEVELS} levels on, misses are common, even where the searches agree."
_STATUS = {
    "certified": "certified: the bound is proved, rounding included",
    "bounded": "bounded: the bound is proved, but is not close enough to certify",
    "search": "search result: nothing is proved",
}
# The readable output shows the start of a learning curve, and this many updates.
_CURVE_ROWS = 10
# Longer cells, such as a claim's wording, are cut in the readable table of `compare`.
_LONGEST_CELL = 40


def typed_name(typed: str) -> str:
    """A name as a file would hold it, even if the locale could not decode it."""
    # Python keeps the bytes that it could not decode as surrogates, whose category is Cs.
    if any(unicodedata.category(letter) == "Cs" for letter in typed):
        typed = os.fsencode(typed).decode("utf-8", "replace")
    return unicodedata.normalize("NFC", typed.strip())


def assignments(words: Sequence[str], flag: str) -> dict[str, str]:
    """The words NAME=VALUE that were given with a flag, as a mapping."""
    values: dict[str, str] = {}
    for word in words:
        name, equals, value = typed_name(word).rpartition("=")
        if not equals or not name:
            raise InputError(f"{flag} got {shown(word)}. Write NAME=VALUE, as in {flag} x=0.3")
        if name.strip() in values:
            raise InputError(f"{flag} gives {shown(name)} twice. Keep one of them")
        values[name.strip()] = value
    return values


def given_model(arguments: Namespace) -> Model:
    return load_model(arguments.model, **assignments(arguments.set, "--set"))


def given_problem(arguments: Namespace) -> tuple[Model, int]:
    return given_model(arguments), checked_horizon(typed_name(arguments.horizon))


def unreachable_note(model: Model, horizon: int) -> dict[str, str]:
    """The entry `note` of an answer, if no walk can arrive in this many steps."""
    reason = why_unreachable(model, horizon)
    return {"note": reason} if reason else {}


def _given_unitaries(arguments: Namespace, model: Model) -> Complexes | None:
    if arguments.unitaries is None:
        if arguments.repair:
            raise InputError("--repair mends the matrices of --unitaries. Give that file too")
        return None
    if arguments.at:
        raise InputError("--at and --unitaries each give a whole policy. Use one of them")
    from qrlab.model.unitaries import read_unitaries

    return read_unitaries(Path(arguments.unitaries), model.levels, arguments.repair)


def _evaluate_controls(arguments: Namespace, model: Model, horizon: int) -> dict[str, Any]:
    policy = control_array(model, assignments(arguments.at, "--at"))
    if arguments.method == "exact":
        from qrlab.evaluate.exact import exact_sums

        probability, value = exact_sums(model, horizon, list(policy))
        return {
            "expected_return": float(value),
            "endpoint_probability": float(probability),
            "exact_return": value,
        }
    probabilities, values = both_sums(model, horizon, policy[None], arguments.method or "transfer")
    # Adding 0.0 turns −0.0 into 0.0.
    return {
        "expected_return": float(values[0]) + 0.0,
        "endpoint_probability": float(probabilities[0]) + 0.0,
    }


def evaluate(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    unitaries = _given_unitaries(arguments, model)
    if unitaries is None:
        data = _evaluate_controls(arguments, model, horizon)
        # `checked_problem` also logs the warning, if the end cannot be reached.
        data |= unreachable_note(model, checked_problem(model, horizon))
    else:
        from qrlab.evaluate.brute_force import sums_for_unitaries

        probability, value = sums_for_unitaries(model, horizon, unitaries, arguments.method)
        data = {"expected_return": value, "endpoint_probability": probability}
    return Answer(data, [labelled_rows(data)])


def _bound(value: float | None) -> str:
    """In full, since rounding could take it below the maximum."""
    return "none" if value is None else repr(value)


def _caveat(model: Model, usual: str) -> str:
    often = f"{_OFTEN_MISSED}\n" if len(model.levels) >= _MANY_LEVELS else ""
    return f"{usual}\n{often}docs/benchmarks.md says how often the search missed.".lstrip()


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
        policy = short_controls([record[column] for column in controls])
        judgement = _bound(record["upper_bound"]), record["status"], record["degeneracy"]
        rows.append((record["horizon"], *policy, record["expected_return"], *judgement))
    is_searched = (table["status"] == "search").any()
    remark = _caveat(model, "A search result is not proved, and may miss a narrow peak.")
    return Answer(records, [rows], remark if is_searched else "")


def optimise(arguments: Namespace) -> Answer:
    if is_several(arguments.horizon):
        return _optima(arguments)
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
    bound = _bound(best.upper_bound)
    summary = {"maximum": best.value, "upper_bound": bound, "degeneracy": best.degeneracy}
    summary["status"] = _STATUS[best.status]
    if best.status != "certified":
        summary["reached_by"] = f"{best.reached} of {best.searches} independent searches"
    peaks: list[Sequence[object]] = [("", *model.controls, "J")]
    for policy in best.maximisers:
        peaks.append(("maximiser", *short_controls(policy), best.value))
    for policy, value in zip(best.rivals, best.rival_values, strict=True):
        peaks.append(("rival", *short_controls(policy), float(value)))
    remark = _caveat(model, _NO_ASSURANCE) if best.status == "search" else ""
    return Answer(data, [labelled_rows(summary), peaks], remark)


def plot(arguments: Namespace) -> Answer:
    output = Path(arguments.output)
    suffix = output.suffix.lower()
    if suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--output is {shown(arguments.output)}. End it in .png, .pdf or .svg")
    # Through a link, it is the file at its end that is meant.
    target = Path(os.path.realpath(output))
    is_protected = os.access(target, os.F_OK) and (
        target.is_dir() or not os.access(target, os.W_OK)
    )
    if is_protected or not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {output}. Name a file and folder that you can write to")
    # A notebook exports its own backend, which may not be installed here. We need none.
    os.environ.pop("MPLBACKEND", None)
    from qrlab.figures.saving import rendered

    problem = given_model(arguments), typed_name(arguments.horizon)
    [content] = rendered(lambda: qrlab.plot(*problem), [suffix.removeprefix(".")]).values()
    write_whole(target, content)
    return Answer({"output": str(output)}, remark=f"Wrote {output}")


def crossovers(arguments: Namespace) -> Answer:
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
        for index, policy in enumerate(each.maximisers):
            # The best policy on each side comes first, and then any that only tie at the jump.
            side = {0: "below", 1: "above"}.get(index, "there")
            rows.append((each.parameter, each.value, side, *short_controls(policy)))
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


def simulate(arguments: Namespace) -> Answer:
    from qrlab.evaluate.episodes import run_episodes

    model, horizon = given_problem(arguments)
    unitaries = _given_unitaries(arguments, model)
    if unitaries is not None:
        data = asdict(run_episodes(model, horizon, unitaries, arguments.episodes, arguments.seed))
    else:
        policy = assignments(arguments.at, "--at")
        estimate = qrlab.simulate(
            model, horizon, policy, episodes=arguments.episodes, seed=arguments.seed
        )
        data = {**asdict(estimate), **unreachable_note(model, horizon)}
    return Answer(data, [labelled_rows(data)])


def learn(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    run = qrlab.learn(
        model,
        horizon,
        arguments.method,
        seed=arguments.seed,
        start=assignments(arguments.start, "--start") or None,
        updates=arguments.updates,
        step_size=arguments.step_size,
        batch=arguments.batch,
    )
    summary = {"method": run.method, "seed": run.seed, "value": run.value}
    curves = {name: getattr(run, name).tolist() for name in ("curve", "gradients", "episodes")}
    data = {**summary, "controls": model.controls, "policy": run.policy.tolist(), **curves}
    cost = "episodes" if run.episodes.any() else "gradients"
    last = len(run.curve) - 1
    evenly_spaced = {last * row // _CURVE_ROWS for row in range(_CURVE_ROWS + 1)}
    rows: list[Sequence[object]] = [("update", cost, *model.controls, "J")]
    for update in sorted(evenly_spaced):
        controls = short_controls(run.policies[update])
        rows.append((update, curves[cost][update], *controls, run.curve[update]))
    return Answer(
        data | unreachable_note(model, horizon),
        [labelled_rows(summary), rows],
        "J is exact. One run may miss the maximum, which `optimise` gives.",
    )


def circuit(arguments: Namespace) -> Answer:
    model, horizon = given_problem(arguments)
    policy = assignments(arguments.at, "--at")
    text = qrlab.to_qasm(model, horizon, policy, blocks=not arguments.no_blocks)
    return Answer({"qasm": text, **unreachable_note(model, horizon)}, remark=text.rstrip("\n"))


def estimate(arguments: Namespace) -> Answer:
    from qrlab.reading.counts import read_counts

    model, horizon = given_problem(arguments)
    policy = assignments(arguments.at, "--at")
    counts = read_counts(Path(arguments.counts))
    found = qrlab.estimate_from_counts(
        model, horizon, policy, counts, bit_order=arguments.bit_order
    )
    data = asdict(found)
    del data["seed"]
    return Answer(data | unreachable_note(model, horizon), [labelled_rows(data)])


def _cell(value: object) -> object:
    is_long = isinstance(value, str) and len(value) > _LONGEST_CELL
    return f"{str(value)[:_LONGEST_CELL]}…" if is_long else "empty" if value is None else value


def compare(arguments: Namespace) -> Answer:
    from qrlab.pipeline import table_folders

    count, found, left_out = table_folders.compare(arguments.a, arguments.b)
    listed = [asdict(each) for each in found]
    data = {"agree": not found, "tables": count, "differences": listed, "left_out": left_out}
    skipped = table_folders.left_out_lines(left_out)
    if not found:
        return Answer(data, remark=f"{skipped}All {count} tables agree.")
    whole: Rows = [(each.table, each.what) for each in found if not each.rows]
    cells: Rows = [
        (each.table, each.column, each.count, each.rows[0], _cell(each.a[0]), _cell(each.b[0]))
        for each in found
        if each.rows
    ]
    heading = ("table", "column", "rows that differ", "first row", "A", "B")
    remark = f"{skipped}{len({each.table for each in found})} of {count} tables differ."
    return Answer(data, [whole, [heading, *cells] if cells else []], remark, status=1)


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
