"""J from its definition (arXiv:2604.13096, section 2): probability times reward, path by path."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qrlab.arrays import Complexes, Floats
from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.model.definition import Model, scaled_to_unit
from qrlab.model.level_labels import without_labels
from qrlab.model.matrices import policy_unitaries
from qrlab.model.unitaries import checked_unitaries
from qrlab.progress import advance
from qrlab.reading.numbers import checked_horizon, looks_numeric, real_number, whole_number

Levels = int | str | Sequence[int | str]

MAX_PATHS = 10**9
_BLOCK_PATHS = 1 << 15


def refuse_too_many_paths(size: int, horizon: int, end_pairs: int) -> None:
    if horizon > 64 or end_pairs * size ** (horizon - 1) > MAX_PATHS:
        each = f"{end_pairs} × " if end_pairs > 1 else ""
        raise LimitError(
            f"brute force at N = {horizon} sums {each}{size}^{horizon - 1} paths, past the limit "
            "of 10^9. Use the method 'transfer', or a shorter horizon"
        )


def measured_step(unitaries: Complexes | Floats, energies: Floats) -> tuple[Floats, Floats]:
    """For each step i → j, the chance of collapsing U_i|i⟩ onto |j⟩ and the energy gained."""
    levels = np.arange(len(energies))
    rotated = unitaries[levels, :, levels]
    before = np.einsum("ij,j,ij->i", rotated.conj(), energies, rotated).real
    return np.abs(rotated) ** 2, energies[None, :] - before[:, None]


def _path_blocks(
    chance: Floats, reward: Floats, horizon: int, start: int, end: int
) -> Iterator[tuple[Floats, Floats]]:
    """The probability and reward of every path, a block for each choice of the early levels.

    Each block overwrites the last.
    """
    size = len(chance)
    late_steps = min(horizon, max(1, int(math.log(_BLOCK_PATHS, size)) + 1))
    # Row i lists every way to finish from level i in `late_steps` steps.
    late_chance, late_reward = chance[:, [end]], reward[:, [end]]
    for _ in range(late_steps - 1):
        late_chance = (chance[:, :, None] * late_chance).reshape(size, -1)
        late_reward = (reward[:, :, None] + late_reward).reshape(size, -1)
    early_steps, chances, rewards = horizon - late_steps, chance.tolist(), reward.tolist()
    block = np.empty((2, late_chance.shape[1]))
    for done, early in enumerate(product(range(size), repeat=early_steps)):
        advance("summing paths", done / size**early_steps)
        path = (start, *early)
        steps = list(pairwise(path))
        yield (
            np.multiply(
                math.prod(chances[i][j] for i, j in steps), late_chance[path[-1]], out=block[0]
            ),
            np.add(sum(rewards[i][j] for i, j in steps), late_reward[path[-1]], out=block[1]),
        )


def sum_over_paths(
    unitaries: Complexes | Floats,
    energies: Floats,
    horizon: int,
    start: Sequence[int],
    end: Sequence[int],
) -> tuple[float, float]:
    """The end-point probability and J."""
    refuse_too_many_paths(len(energies), horizon, len(start) * len(end))
    chance, reward = measured_step(unitaries, energies)
    sums = [
        (np.einsum("i->", probabilities), np.einsum("i,i", probabilities, rewards))
        for first, last in product(start, end)
        for probabilities, rewards in _path_blocks(chance, reward, horizon, first, last)
    ]
    return math.fsum(pair[0] for pair in sums), math.fsum(pair[1] for pair in sums)


def brute_force_sums(model: Model, horizon: int, policies: Floats) -> tuple[Floats, Floats]:
    """The end-point probability and J for policies of shape (n, k)."""
    wiring, (energies, unit) = model.wiring, model.scaled_energies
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
    unitaries: ArrayLike | Mapping[Any, ArrayLike],
    energies: ArrayLike | Mapping[Any, Any],
    horizon: int,
    start: Levels,
    end: Levels,
    *,
    repair: bool = False,
) -> float:
    """J by brute force for any complex unitaries; `unitaries[i]` is applied in level i.

    A matrix U has U[j, i] = ⟨j|U|i⟩, so its column i is the image of level i. Labels 0 to d − 1
    are read as level numbers. Other labels name the levels, in one order throughout.

    With `repair`, a matrix typed with too few digits is replaced by the nearest unitary.

    >>> hadamard = [[0.7071, 0.7071], [0.7071, -0.7071]]
    >>> round(path_sum([hadamard, hadamard], [0, 1], 3, start=0, end=1, repair=True), 12)
    0.25
    """
    plain_unitaries, plain_energies, names = without_labels(unitaries, energies)
    matrices = checked_unitaries(plain_unitaries, repair)
    size, listed = len(matrices), np.asarray(plain_energies, dtype=object)
    if listed.shape != (size,):
        raise InputError(f"the energies have shape {listed.shape}. Give {size}, one for each level")
    exact = [real_number(energy, "an energy") for energy in listed]
    scaled, unit = scaled_to_unit(exact)
    ends = _level_indices(start, "start", size, names), _level_indices(end, "end", size, names)
    return sum_over_paths(matrices, scaled, checked_horizon(horizon), *ends)[1] * unit
