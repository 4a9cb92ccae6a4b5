"""J from its definition, Eq. (8) of arXiv:2604.13096: probability times reward, path by path."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qrlab.arrays import Complexes, Floats
from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.evaluate.transfer import power_rows
from qrlab.model.definition import Model, scaled_to_unit
from qrlab.model.matrices import policy_unitaries
from qrlab.model.unitaries import checked_unitaries, without_labels
from qrlab.progress import advance
from qrlab.reading.numbers import checked_horizon, looks_numeric, real_number, whole_number

Levels = int | str | Sequence[int | str]
# An entry for each level, in order or by label.
PerLevel = ArrayLike | Mapping[Any, Any]

MAX_PATHS = 10**9
# Even two levels are far past the limit here, so the paths need not be counted.
_HOPELESS_HORIZON = 64
# Bounds the memory. It also groups the sums, so another value changes the last digits.
_BLOCK_PATHS = 1 << 15


def refuse_too_many_paths(size: int, horizon: int, end_pairs: int) -> None:
    if horizon > _HOPELESS_HORIZON or end_pairs * size ** (horizon - 1) > MAX_PATHS:
        each = f"{end_pairs} × " if end_pairs > 1 else ""
        raise LimitError(
            f"brute force at N = {horizon} sums {each}{size}^{horizon - 1} paths, past the limit "
            "of 10^9. Use the method 'transfer', or a shorter horizon"
        )


def measured_step(unitaries: Complexes | Floats, energies: Floats) -> tuple[Floats, Floats]:
    """For each step i → j, the probability that U_i|i⟩ collapses onto |j⟩, and the reward.

    They are one factor of Eq. (5) and one term of Eq. (7).
    """
    levels = np.arange(len(energies))
    rotated = unitaries[levels, :, levels]
    mean_energy = np.einsum("ij,j,ij->i", rotated.conj(), energies, rotated).real
    return np.abs(rotated) ** 2, energies[None, :] - mean_energy[:, None]


def _path_blocks(
    probability: Floats, reward: Floats, horizon: int, start: int, end: int
) -> Iterator[tuple[Floats, Floats]]:
    """The probability and reward of every path, a block for each choice of the early levels.

    Each block overwrites the last.
    """
    size = len(probability)
    late_steps = min(horizon, max(1, int(math.log(_BLOCK_PATHS, size)) + 1))
    early_steps = horizon - late_steps
    # Row i lists every way to finish from level i in `late_steps` steps.
    late_probability = probability[:, [end]]
    late_reward = reward[:, [end]]
    for _ in range(late_steps - 1):
        late_probability = (probability[:, :, None] * late_probability).reshape(size, -1)
        late_reward = (reward[:, :, None] + late_reward).reshape(size, -1)
    # Single entries are read faster from lists than from arrays.
    probability_rows = probability.tolist()
    reward_rows = reward.tolist()
    block_probability, block_reward = np.empty((2, late_probability.shape[1]))
    for done, early_levels in enumerate(product(range(size), repeat=early_steps)):
        advance("summing paths", done / size**early_steps)
        path = (start, *early_levels)
        steps = list(pairwise(path))
        early_probability = math.prod(probability_rows[i][j] for i, j in steps)
        early_reward = sum(reward_rows[i][j] for i, j in steps)
        np.multiply(early_probability, late_probability[path[-1]], out=block_probability)
        np.add(early_reward, late_reward[path[-1]], out=block_reward)
        yield block_probability, block_reward


def sum_over_paths(
    unitaries: Complexes | Floats,
    energies: Floats,
    horizon: int,
    start: Sequence[int],
    end: Sequence[int],
) -> tuple[float, float]:
    """The end-point probability and J."""
    refuse_too_many_paths(len(energies), horizon, len(start) * len(end))
    probability, reward = measured_step(unitaries, energies)
    block_probabilities = []
    block_returns = []
    for first, last in product(start, end):
        for probabilities, rewards in _path_blocks(probability, reward, horizon, first, last):
            block_probabilities.append(np.einsum("i->", probabilities))
            block_returns.append(np.einsum("i,i", probabilities, rewards))
    return math.fsum(block_probabilities), math.fsum(block_returns)


def brute_force_sums(model: Model, horizon: int, policies: Floats) -> tuple[Floats, Floats]:
    """The end-point probability and J for policies of shape (n, k)."""
    wiring = model.wiring
    energies, unit = model.scaled_energies
    sums = [
        sum_over_paths(policy_unitaries(wiring, row), energies, horizon, wiring.start, wiring.end)
        for row in policies
    ]
    probability, value = np.array(sums).reshape(-1, 2).T
    return probability, value * unit


def _level_indices(given: Levels, what: str, size: int, names: list[Any]) -> list[int]:
    several = isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)
    indices = []
    for level in given if several else [given]:  # type: ignore[union-attr]
        if isinstance(level, str) and names and (level in names or not looks_numeric(level)):
            if level not in names:
                raise InputError(unknown(f"{what} level", level, map(str, names)))
            level = names.index(level)
        indices.append(whole_number(level, f"the {what} level", 0, size - 1))
    if not indices or len(set(indices)) < len(indices):
        raise InputError(f"the {what} is {shown(given)}. List one or more levels, each once")
    return indices


def path_sum(
    unitaries: PerLevel,
    energies: PerLevel,
    horizon: int,
    start: Levels,
    end: Levels,
    *,
    repair: bool = False,
) -> float:
    """J by brute force for any complex unitaries; `unitaries[i]` is applied in level i.

    This is the definition, Eq. (8) of [1]_, summed over all d^(N−1) paths from each start to
    each end. `expected_return` gives the formula.

    `unitaries` and `energies` may carry labels, as mappings, Series or DataFrames. The labels 0 to
    d − 1 are level numbers. Other labels name the levels, and must come in one order throughout.

    Parameters
    ----------
    unitaries : array_like of shape (d, d, d), or a mapping of matrices
        A matrix for each level. A matrix U has U[j, i] = ⟨j|U|i⟩, so its column i is the image
        of level i. It must be unitary to 1e-12.
    energies : array_like of shape (d,), or a mapping
        The energy of each level.
    horizon : int
        N, the number of steps.
    start, end : int, str, or a list of them
        Level numbers, or names if the levels have labels. J is summed over those listed.
    repair : bool, default False
        Replace a matrix typed with too few digits by the nearest unitary. U†U may then differ
        from the identity by up to 0.05.

    Returns
    -------
    float
        J, in the unit of the energies.

    Raises
    ------
    InputError
        If a matrix is not unitary, the shapes or labels disagree, a level is unknown, or the
        horizon is not a whole number from 1.
    LimitError
        Past 10⁹ paths or 64 levels.

    References
    ----------
    .. [1] arXiv:2604.13096, section 2.

    Examples
    --------
    >>> import qrlab
    >>> hadamard = [[0.7071, 0.7071], [0.7071, -0.7071]]
    >>> round(qrlab.path_sum([hadamard, hadamard], [0, 1], 3, start=0, end=1, repair=True), 12)
    0.25
    """
    plain_unitaries, plain_energies, names = without_labels(unitaries, energies)
    matrices = checked_unitaries(plain_unitaries, repair)
    size = len(matrices)
    listed = np.asarray(plain_energies, dtype=object)
    if listed.shape != (size,):
        raise InputError(f"the energies have shape {listed.shape}. Give {size}, one for each level")
    exact = [real_number(energy, "an energy") for energy in listed]
    scaled, unit = scaled_to_unit(exact)
    start_levels = _level_indices(start, "start", size, names)
    end_levels = _level_indices(end, "end", size, names)
    _, value = sum_over_paths(matrices, scaled, checked_horizon(horizon), start_levels, end_levels)
    return value * unit


def sums_for_unitaries(
    model: Model, horizon: int, unitaries: Complexes, method: str | None
) -> tuple[float, float]:
    """The end-point probability and J. The model's own rotations play no part."""
    wiring = model.wiring
    energies, unit = model.scaled_energies
    if method == "brute-force":
        probability, value = sum_over_paths(unitaries, energies, horizon, wiring.start, wiring.end)
    elif method in (None, "transfer"):
        probabilities, rewards = measured_step(unitaries, energies)
        rows = power_rows((probabilities, probabilities * rewards), horizon, list(wiring.start))
        probability, value = (float(part[:, list(wiring.end)].sum()) for part in rows)
    else:
        raise InputError(
            f"the method {shown(method)} takes no unitaries. Use transfer or brute-force"
        )
    return probability, value * unit
