"""The commands that learn a policy, write a circuit, and read its counts."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import qrlab
from qrlab.cli.printing import Answer, labelled_rows, short_controls
from qrlab.cli.problem import assignments, given_problem, unreachable_note

# The readable output shows the start of a learning curve, and this many updates.
_CURVE_ROWS = 10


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
