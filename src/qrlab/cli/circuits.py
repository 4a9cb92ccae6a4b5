"""The commands for a device: the circuit to run, and J from its counts."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

import qrlab
from qrlab.cli.decoding import assignments, given_problem
from qrlab.cli.printing import Answer, labelled_rows, unreachable_note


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
