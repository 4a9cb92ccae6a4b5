"""J from the shots of the circuit that `to_qasm` writes."""

from __future__ import annotations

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
    """An `Estimate` of the expected return J from measured shots.

    A shot is sound if the protocol could have given it. Only sound shots are used.

    Attributes
    ----------
    expected_return : float
        The mean return of the sound shots. A walk that misses the end counts as zero.
    standard_error : float
        The standard error of that mean. It does not cover the bias from a device's noise.
    endpoint_probability : float
        The share of sound shots whose walk arrives at an end, summed over the start levels.
    episodes : int
        The number of sound shots.
    seed : None
        There is none, since the shots were measured elsewhere.
    shots : int
        The number of all shots.
    invalid_shots : int
        Those with an outcome that is no level, such as 3 for a qutrit.
    forbidden_shots : int
        Of the rest, those with a step whose probability is zero under the policy.

    Examples
    --------
    >>> import qrlab
    >>> model = qrlab.load_model("qutrit")
    >>> found = qrlab.estimate_from_counts(model, 2, [0.5, 1, 0], {"10 01": 5, "00 00": 3})
    >>> found.shots, found.episodes, found.invalid_shots, found.forbidden_shots
    (8, 8, 0, 0)
    """

    shots: int
    invalid_shots: int
    forbidden_shots: int


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}s" if count > 1 else f"{count} {noun}"


def _bits(key: object, registers: int, qubits: int) -> str:
    """A key's bits without spaces. As in the key, the last measurement's highest bit is first."""
    if not isinstance(key, str):
        raise InputError(
            f"the outcome {shown(key)} is not text, and a number has lost its leading zeros. "
            "Keep the keys as get_counts() gives them, such as '10 01'"
        )
    text = key.strip()
    width = registers * qubits
    if re.fullmatch(r"0x[0-9a-fA-F]+", text):
        groups = [format(int(text, 16), f"0{width}b")]
    else:
        groups = text.removeprefix("0b").split()
    bits = "".join(groups)
    is_binary = not bits.strip("01")
    # Either no spaces, or one between every two registers.
    well_spaced = len(groups) == 1 or all(len(group) == qubits for group in groups)
    if not is_binary or len(bits) != width or not well_spaced:
        raise InputError(
            f"the outcome {shown(key)} does not fit this circuit, which measures "
            f"{_counted(qubits, 'bit')} into each of {_counted(registers, 'register')}. "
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
    characters = np.frombuffer(text.encode(), np.uint8).reshape(len(counts), registers, qubits)
    bits = characters - ord("0")
    # Turned round, the first measurement and its lowest bit come first.
    outcomes = np.packbits(bits[:, ::-1, ::-1], axis=-1, bitorder="little")[..., 0]
    return outcomes, shots


def _mean_and_error(values: Floats, shots: list[int]) -> tuple[float, float]:
    """The mean and its standard error, where each value occurs in that many shots."""
    total = sum(shots)
    weights = np.array(shots, dtype=float) / total
    mean = math.fsum(weights * values)
    variance = math.fsum(weights * (values - mean) ** 2)
    return mean, math.sqrt(variance / (total - 1))


def _report_faults(shots: int, invalid: int, forbidden: int) -> None:
    """Warn of faulty shots, or raise if they leave too few."""
    tally = f"{invalid:,} have an outcome that is no level and {forbidden:,} more a forbidden step"
    if shots - invalid - forbidden < 2:
        raise InputError(
            f"a standard error needs two sound shots, and of these {shots:,}, {tally}. "
            "Run more, and give the model and controls that the circuit was written for"
        )
    if invalid or forbidden:
        logging.getLogger("qrlab").warning(
            f"Of {shots:,} shots, {tally}. They are left out of the estimate. Errors that "
            "go unnoticed bias it, which the standard error does not cover."
        )


def estimate_from_counts(
    model: Model, horizon: int, controls: Controls, counts: Mapping[str, Any]
) -> CountsEstimate:
    """Estimate the expected return J from measured shots of the circuit of `to_qasm`.

    Each walk that arrives at an end earns the reward of Eq. 7 of [1]_, and J (Eq. 8) is estimated
    by the mean over shots. A shot that the protocol cannot give is left out, tallied in the
    result, and logged as a warning. A misreading that looks like an allowed step goes unnoticed,
    so noise leaves a bias that the standard error does not cover.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        The number of steps N.
    controls : array_like or mapping
        One policy: each control sin²θ in [0, 1], in the order of `model.controls` or by name.
    counts : mapping of str to int
        The number of shots for each outcome, as Qiskit's `get_counts()` gives it: the last
        register first, and its highest bit first. The spaces may be absent, and keys that begin
        with `0x` or `0b` work too. The other arguments must be those given to `to_qasm`.

    Returns
    -------
    CountsEstimate
        The estimate, its standard error, and the tallies of faulty shots.

    Raises
    ------
    InputError
        If the horizon or the controls are invalid, a key does not fit the circuit, a count is not
        a whole number from 0 up, or fewer than two shots are sound.
    LimitError
        If the circuit would have over 100,000 operations.

    References
    ----------
    .. [1] arXiv:2604.13096, Section 2.

    Examples
    --------
    >>> import qrlab
    >>> model = qrlab.load_model("qubit-antiperiodic")
    >>> found = qrlab.estimate_from_counts(model, 2, [0.5, 0.5], {"1 0": 1, "0 1": 3})
    >>> found.endpoint_probability
    0.25
    """
    steps = checked_problem(model, horizon)
    policy = one_policy(model, controls)
    wiring = model.wiring
    registers = steps * len(wiring.start)
    refuse_large_circuit(level_gates(wiring, policy), registers)
    outcomes, shots = _outcomes(counts, registers, qubit_count(wiring))

    # The level after and before each step, with axes (key, walk, step). Level 0 stands in for
    # the outcomes of an invalid key, so that they can be used as indices.
    invalid = outcomes.max(axis=1) >= wiring.size
    after = np.where(invalid[:, None], 0, outcomes).reshape(len(shots), len(wiring.start), steps)
    before = np.roll(after, 1, axis=2)
    before[:, :, 0] = wiring.start

    probabilities = step_probabilities(wiring, policy)
    forbidden = ~invalid & (probabilities == 0)[before, after].any(axis=(1, 2))
    invalid_shots = sum(compress(shots, invalid))
    forbidden_shots = sum(compress(shots, forbidden))
    _report_faults(sum(shots), invalid_shots, forbidden_shots)
    sound = [0 if faulty else n for n, faulty in zip(shots, invalid | forbidden, strict=True)]

    energies, unit = model.scaled_energies
    arrived = np.isin(after[:, :, -1], wiring.end)
    rewards = step_rewards(probabilities, energies)[before, after].sum(axis=2)
    mean, error = _mean_and_error((rewards * arrived).sum(axis=1), sound)
    endpoint_probability, _ = _mean_and_error(arrived.sum(axis=1), sound)
    return CountsEstimate(
        # Adding 0.0 turns −0.0 into 0.0.
        expected_return=mean * unit + 0.0,
        standard_error=error * unit,
        endpoint_probability=endpoint_probability,
        episodes=sum(sound),
        seed=None,
        shots=sum(shots),
        invalid_shots=invalid_shots,
        forbidden_shots=forbidden_shots,
    )
