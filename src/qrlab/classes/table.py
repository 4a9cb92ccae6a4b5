"""The classes of a model as a table."""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qrlab.classes.blocks import Block, StepTerms, class_blocks, step_terms
from qrlab.classes.growth import class_exponent, skeletons_within
from qrlab.classes.skeletons import Skeleton
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.graph import jumps, self_loops, staying_levels, transitions
from qrlab.model.names import distinct_names

MAX_TABLE_BYTES = 8 * 10**9


def _count_columns(model: Model) -> list[str]:
    """n[i] for each level, then a[i,j] for each transition."""
    names = []
    for name in distinct_names({level: level for level in model.levels}).values():
        needs_quotes = "," in name or '"' in name
        names.append(json.dumps(name, ensure_ascii=False) if needs_quotes else name)
    visits = [f"n[{name}]" for name in names]
    steps = [f"a[{names[source]},{names[target]}]" for source, target in transitions(model.wiring)]
    return visits + steps


def _counts(model: Model, block: Block) -> NDArray[Any]:
    """Each class's start, end, visits to each level and count of each transition."""
    # A block has the jumps, then the self-loops. The table has them sorted together.
    edges = jumps(model.wiring) + self_loops(model.wiring)
    staying = list(staying_levels(model.wiring))
    order = sorted(range(len(edges)), key=lambda index: edges[index])
    # For each class, which skeleton and which self-loops it has.
    skeleton, loops = np.indices((len(block.skeletons), len(block.loops))).reshape(2, -1)
    ends = np.array([(each.start, each.end) for each in block.skeletons])[skeleton]
    visits = block.visits[skeleton] + block.loops[loops]
    steps = np.hstack([block.jump_counts[skeleton], block.loops[loops][:, staying]])[:, order]
    return np.hstack([ends, visits, steps])


def _weights(block: Block, terms: StepTerms, unit: float) -> NDArray[Any]:
    """For each class, one path's probability and reward, and the class's contribution to J."""
    log_probabilities = block.summed(*terms.logs)
    rewards = block.summed(*terms.rewards) * unit
    contributions = np.exp(log_probabilities + block.log_multiplicities()) * rewards
    columns = np.stack([np.exp(log_probabilities), rewards, contributions], axis=-1)
    # Adding zero turns −0 into 0.
    return columns.reshape(-1, 3).astype(float) + 0.0


def _refuse_too_large(model: Model, horizon: int, found: list[Skeleton], columns: int) -> None:
    """Judge the table's size before making it."""
    # A multiplicity is at most about N^jumps, and at most d^N.
    most_jumps = max((skeleton.length for skeleton in found), default=0)
    most_bits = min(math.log2(horizon) * most_jumps, horizon * math.log2(model.wiring.size))
    # Roughly: 8 bytes a count, 64 for the rest of the row, and a multiplicity of half those bits.
    row_bytes = 8 * columns + 64 + most_bits / 16
    needed = row_bytes * sum(skeleton.class_count(horizon) for skeleton in found)
    if needed > MAX_TABLE_BYTES:
        raise LimitError(
            f"the table of classes at N = {horizon} needs about {needed / 1e9:.0f} GB, past the "
            "limit of 8 GB. Use a shorter horizon, or the method 'classes', which keeps no table"
        )


def trajectory_classes(model: Model, horizon: int, controls: Controls | None = None) -> Any:
    """A table with a row for each class of paths that share their transition counts.

    The paths of a class have one probability and one reward under any policy, so J is the sum
    over classes of multiplicity × probability × reward [1]_.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps.
    controls : array_like of shape (k,), or values by name, optional
        One policy, as for `expected_return`. It adds the last three columns below.

    Returns
    -------
    pandas.DataFrame
        With `class_exponent` as ``attrs["exponent"]``, and these columns:

        - ``start``, ``end``: the first and the last level.
        - ``n[i]``: the visits to level i. They add up to N + 1.
        - ``a[i,j]``: the steps from level i to level j. They add up to N.
        - ``multiplicity``: the number of paths, as an exact Python integer.
        - ``probability``, ``reward``: those of one path, Eqs. (5) and (7) of [1]_.
        - ``contribution``: the whole class's part of J.

    Raises
    ------
    InputError
        If an argument is malformed, or the controls are not one policy in [0, 1].
    LimitError
        Past 5×10⁷ classes, or a table of 8 GB.

    References
    ----------
    .. [1] arXiv:2604.13096, sections 2 and 8.1.

    Examples
    --------
    >>> import qrlab
    >>> table = qrlab.trajectory_classes(qrlab.load_model("four-level"), 5)
    >>> len(table), table["multiplicity"].sum()
    (23, 24)
    """
    steps = checked_problem(model, horizon)
    wiring = model.wiring
    energies, unit = model.scaled_energies
    terms = None if controls is None else step_terms(wiring, energies, one_policy(model, controls))
    found = skeletons_within(wiring, steps)
    columns = _count_columns(model)
    _refuse_too_large(model, steps, found, len(columns))
    blocks = list(class_blocks(wiring, steps, found))

    # Each stack starts with an empty array, as an unreachable end leaves no blocks.
    no_counts = np.empty((0, len(columns) + 2), int)
    counts = np.vstack([no_counts] + [_counts(model, block) for block in blocks])
    table = pd.DataFrame(counts[:, 2:], columns=columns, copy=False)
    for position, name in enumerate(("start", "end")):
        table.insert(position, name, pd.Categorical.from_codes(counts[:, position], model.levels))
    multiplicities = np.concatenate(
        [np.empty(0, object)] + [block.multiplicities().ravel() for block in blocks]
    )
    table["multiplicity"] = pd.Series(multiplicities, dtype=object)
    if terms:
        weights = np.vstack([np.empty((0, 3))] + [_weights(block, terms, unit) for block in blocks])
        table[["probability", "reward", "contribution"]] = weights
    table.attrs["exponent"] = class_exponent(model)
    return table
