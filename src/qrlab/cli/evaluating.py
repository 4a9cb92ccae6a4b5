"""The commands that give J for one policy: exactly, or from simulated episodes."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

import qrlab
from qrlab.cli.decoding import assignments, given_problem, given_unitaries
from qrlab.cli.printing import Answer, labelled_rows, unreachable_note
from qrlab.evaluate.inputs import checked_problem, control_array
from qrlab.methods import both_sums
from qrlab.model.definition import Model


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
    unitaries = given_unitaries(arguments, model)
    if unitaries is None:
        data = _evaluate_controls(arguments, model, horizon)
        # `checked_problem` also logs the warning, if the end cannot be reached.
        data |= unreachable_note(model, checked_problem(model, horizon))
    else:
        from qrlab.evaluate.brute_force import sums_for_unitaries

        probability, value = sums_for_unitaries(model, horizon, unitaries, arguments.method)
        data = {"expected_return": value, "endpoint_probability": probability}
    return Answer(data, [labelled_rows(data)])


def simulate(arguments: Namespace) -> Answer:
    from qrlab.evaluate.episodes import run_episodes

    model, horizon = given_problem(arguments)
    unitaries = given_unitaries(arguments, model)
    if unitaries is not None:
        data = asdict(run_episodes(model, horizon, unitaries, arguments.episodes, arguments.seed))
    else:
        policy = assignments(arguments.at, "--at")
        estimate = qrlab.simulate(
            model, horizon, policy, episodes=arguments.episodes, seed=arguments.seed
        )
        data = {**asdict(estimate), **unreachable_note(model, horizon)}
    return Answer(data, [labelled_rows(data)])
