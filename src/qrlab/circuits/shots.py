"""J from the shots of the circuit that `to_qasm` writes."""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.circuits.gates import level_gates, qubit_count
from qrlab.circuits.qasm import refuse_large_circuit
from qrlab.errors import InputError, shown
from qrlab.evaluate.episodes import Estimate
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.reading.counts import MAX_COUNT
from qrlab.reading.numbers import whole_number


@dataclass(frozen=True)
class CountsEstimate(Estimate):
    """An estimate from measured shots. `episodes` counts the sound ones, which alone are used."""

    shots: int
    # Shots with an outcome that is no level.
    invalid_shots: int
    # Other shots with a step that has probability zero under the policy.
    forbidden_shots: int


def _bits(key: object, registers: int, qubits: int) -> str:
    """A key's bits without spaces. As in the key, the last measurement's highest bit is first."""
    if not isinstance(key, str):
        raise InputError(
            f"the outcome {shown(key)} is not text, and a number has lost its leading zeros. "
            "Keep the keys as get_counts() gives them, such as '10 01'"
        )
    text, width = key.strip(), registers * qubits
    if re.fullmatch(r"0x[0-9a-fA-F]+", text):
        groups = [format(int(text, 16), f"0{width}b")]
    else:
        groups = text.removeprefix("0b").split()
    bits = "".join(groups)
    if bits.strip("01") or len(bits) != width or {*map(len, groups)} not in ({width}, {qubits}):
        raise InputError(
            f"the outcome {shown(key)} does not fit this circuit, which measures {qubits} "
            f"bit{'s' * (qubits > 1)} into each of {registers} register{'s' * (registers > 1)}. "
            "Give the model and horizon that the circuit was written for, and all its registers"
        )
    return bits


def _outcomes(counts: Mapping[str, Any], registers: int, qubits: int) -> tuple[Ints, list[int]]:
    """A row of outcomes in order of time for each key, and how many shots gave it."""
    if not isinstance(counts, Mapping):
        raise InputError(
            f"the counts are {shown(counts)}. Pass the mapping from outcomes to numbers of shots "
            "that get_counts() gives for one circuit"
        )
    text = "".join(_bits(key, registers, qubits) for key in counts)
    shots = [
        whole_number(count, f"the count of {shown(key)}", 0, MAX_COUNT)
        for key, count in counts.items()
    ]
    bits = np.frombuffer(text.encode(), np.uint8).reshape(len(counts), registers, qubits) & 1
    return np.packbits(bits[:, ::-1, ::-1], axis=-1, bitorder="little")[..., 0], shots


def _mean_and_error(values: Floats, shots: list[int]) -> tuple[float, float]:
    weights = np.array(shots, dtype=float) / sum(shots)
    mean = math.fsum(weights * values)
    return mean, math.sqrt(math.fsum(weights * (values - mean) ** 2) / (sum(shots) - 1))


def estimate_from_counts(
    model: Model, horizon: int, controls: Controls, counts: Mapping[str, Any]
) -> CountsEstimate:
    """J and its standard error from Qiskit's `get_counts()` for the circuit of `to_qasm`.

    A shot that the protocol cannot give is left out. Such shots are tallied in the result, and
    logged as a warning.

    >>> import qrlab
    >>> model = qrlab.load_model("qubit-antiperiodic")
    >>> estimate_from_counts(model, 2, [0.5, 0.5], {"1 0": 1, "0 1": 3}).endpoint_probability
    0.25
    """
    steps = checked_problem(model, horizon)
    policy, wiring = one_policy(model, controls), model.wiring
    registers = steps * len(wiring.start)
    refuse_large_circuit(level_gates(wiring, policy), registers)
    outcomes, shots = _outcomes(counts, registers, qubit_count(wiring))
    invalid = outcomes.max(axis=1) >= wiring.size
    after = np.where(invalid[:, None], 0, outcomes).reshape(len(shots), len(wiring.start), steps)
    before = np.roll(after, 1, axis=2)
    before[:, :, 0] = wiring.start

    chance, (energies, unit) = step_probabilities(wiring, policy), model.scaled_energies
    forbidden = ~invalid & (chance == 0)[before, after].any(axis=(1, 2))
    faults = sum(compress(shots, invalid)), sum(compress(shots, forbidden))
    kept = [0 if faulty else n for n, faulty in zip(shots, invalid | forbidden, strict=True)]
    tally = (
        f"{faults[0]:,} have an outcome that is no level and {faults[1]:,} more a forbidden step"
    )
    if sum(kept) < 2:
        raise InputError(
            f"a standard error needs two sound shots, and of these {sum(shots):,}, {tally}. "
            "Run more, and give the model and controls that the circuit was written for"
        )
    if any(faults):
        logging.getLogger("qrlab").warning(
            f"Of {sum(shots):,} shots, {tally}. They are left out of the estimate. Errors that "
            "go unnoticed bias it, which the standard error does not cover."
        )

    arrived = np.isin(after[:, :, -1], wiring.end)
    earned = step_rewards(chance, energies)[before, after].sum(axis=2)
    mean, error = _mean_and_error((earned * arrived).sum(axis=1), kept)
    return CountsEstimate(
        expected_return=mean * unit + 0.0,
        standard_error=error * unit,
        endpoint_probability=_mean_and_error(arrived.sum(axis=1), kept)[0],
        episodes=sum(kept),
        seed=None,
        shots=sum(shots),
        invalid_shots=faults[0],
        forbidden_shots=faults[1],
    )
