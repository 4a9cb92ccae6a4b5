"""J from the shots of the circuit that `to_qasm` writes."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.circuits.outcomes import BIT_ORDERS, read_outcomes
from qrlab.circuits.qasm import level_gates, qubit_count, refuse_large_circuit
from qrlab.errors import InputError, unknown
from qrlab.evaluate.episodes import Estimate
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.model.wiring import Wiring

# The order of a device's chance to misread one measurement.
_MISREADING = 1e-3
# The other bit order fits far better if it is e²⁰ times as likely, and if its gain for each shot is
# five standard errors. The first guards against few shots, the second against a faint asymmetry.
_CLEAR_LOG_RATIO = 20
_CLEAR_ERRORS = 5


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


def _mean_and_error(values: Floats | Ints, shots: list[int]) -> tuple[float, float]:
    """The mean and its standard error, where each value occurs in that many shots."""
    total = sum(shots)
    weights = np.array(shots, dtype=float) / total
    mean = math.fsum(weights * values)
    variance = math.fsum(weights * (values - mean) ** 2)
    return mean, math.sqrt(variance / (total - 1))


class _Walks(NamedTuple):
    """Each key's walks. The levels have the axes (key, walk, step)."""

    before: Ints
    after: Ints
    invalid: Bools
    forbidden: Bools


def _walks(wiring: Wiring, outcomes: Ints, probabilities: Floats) -> _Walks:
    # Level 0 stands in for the outcomes of an invalid key, so that they can be used as indices.
    invalid = outcomes.max(axis=1) >= wiring.size
    shape = (len(outcomes), len(wiring.start), outcomes.shape[1] // len(wiring.start))
    after = np.where(invalid[:, None], 0, outcomes).reshape(shape)
    before = np.roll(after, 1, axis=2)
    before[:, :, 0] = wiring.start
    forbidden = ~invalid & (probabilities == 0)[before, after].any(axis=(1, 2))
    return _Walks(before, after, invalid, forbidden)


def _log_likelihoods(walks: _Walks, probabilities: Floats) -> Floats:
    """Of each key. A step counts as at least a misreading, or one faulty shot would decide all."""
    logs = np.log(probabilities.clip(_MISREADING))[walks.before, walks.after].sum(axis=(1, 2))
    worst = math.log(_MISREADING) * math.prod(walks.after.shape[1:])
    return np.where(walks.invalid, worst, logs)


def _other_order_remark(
    walks: Mapping[str, _Walks], order: str, probabilities: Floats, shots: list[int]
) -> str:
    """A sentence, if the keys are far likelier in the other bit order."""
    [other] = set(walks) - {order}
    if sum(shots) < 2:
        return ""
    gains = _log_likelihoods(walks[other], probabilities)
    gains -= _log_likelihoods(walks[order], probabilities)
    mean, error = _mean_and_error(gains, shots)
    if mean * sum(shots) < _CLEAR_LOG_RATIO or mean < _CLEAR_ERRORS * error:
        return ""
    return (
        f"These counts fit the policy far better with their bits in the other order, so they may "
        f'need bit_order="{other}", or --bit-order {other}.'
    )


def _report_faults(shots: int, invalid: int, forbidden: int, other_order: str) -> None:
    """Warn of faulty shots, or raise if they leave too few."""
    tally = f"{invalid:,} have an outcome that is no level and {forbidden:,} more a forbidden step"
    if shots - invalid - forbidden < 2:
        remedy = "Run more, and give the model and controls that the circuit was written for"
        raise InputError(
            f"a standard error needs two sound shots, and of these {shots:,}, {tally}. "
            + (other_order or remedy)
        )
    if other_order:
        logging.getLogger("qrlab").warning(other_order)
    if invalid or forbidden:
        logging.getLogger("qrlab").warning(
            f"Of {shots:,} shots, {tally}. They are left out of the estimate. Errors that "
            "go unnoticed bias it, which the standard error does not cover."
        )


def estimate_from_counts(
    model: Model,
    horizon: int,
    controls: Controls,
    counts: Mapping[Any, Any],
    *,
    bit_order: str = "qiskit",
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
        The number of shots for each outcome. A key is its bits, with or without a space between
        registers. Tuples of bits work too, and keys that begin with `0x` or `0b`. The first three
        arguments must be those given to `to_qasm`.
    bit_order : {"qiskit", "forward"}, default "qiskit"
        Qiskit's keys start with the last measurement's highest bit. "forward" is the reverse: the
        first measurement's lowest bit first. A warning is logged if the other fits far better.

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
    if not isinstance(bit_order, str) or bit_order not in BIT_ORDERS:
        raise InputError(unknown("bit order", bit_order, BIT_ORDERS))
    outcomes, shots = read_outcomes(counts, registers, qubit_count(wiring))

    probabilities = step_probabilities(wiring, policy)
    walks = {order: _walks(wiring, outcomes[order], probabilities) for order in BIT_ORDERS}
    before, after, invalid, forbidden = walks[bit_order]
    invalid_shots = sum(compress(shots, invalid))
    forbidden_shots = sum(compress(shots, forbidden))
    other_order = _other_order_remark(walks, bit_order, probabilities, shots)
    _report_faults(sum(shots), invalid_shots, forbidden_shots, other_order)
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
