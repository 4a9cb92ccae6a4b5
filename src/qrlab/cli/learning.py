"""The command that runs a learner."""

from argparse import Namespace
from collections.abc import Sequence

import qrlab
from qrlab.cli.decoding import assignments, given_problem
from qrlab.cli.printing import Answer, labelled_rows, short_controls, unreachable_note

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
