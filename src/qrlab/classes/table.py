"""The classes of a model as a table."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qrlab.classes.blocks import Block, StepTerms, class_blocks, step_terms
from qrlab.classes.growth import class_exponent, skeletons_within
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.graph import jumps, transitions
from qrlab.model.names import distinct_names

MAX_TABLE_BYTES = 8 * 10**9


def _count_columns(model: Model) -> list[str]:
    apart = distinct_names({level: level for level in model.levels}).values()
    names = [json.dumps(n, ensure_ascii=False) if {*',"'} & {*n} else n for n in apart]
    steps = [f"a[{names[source]},{names[target]}]" for source, target in transitions(model.wiring)]
    return [*(f"n[{name}]" for name in names), *steps]


def _counts(model: Model, block: Block) -> NDArray[Any]:
    """Each class's start, end, visits to each level and count of each transition."""
    wiring = model.wiring
    listed = [*jumps(wiring), *((level, level) for level in range(wiring.size))]
    order = sorted(range(len(listed)), key=listed.__getitem__)
    skeleton, sharing = np.indices((len(block.skeletons), len(block.loops))).reshape(2, -1)
    ends = np.array([(each.start, each.end) for each in block.skeletons])[skeleton]
    steps = np.hstack([block.jump_counts[skeleton], block.loops[sharing]])[:, order]
    return np.hstack([ends, block.visits[skeleton] + block.loops[sharing], steps])


def _weights(block: Block, terms: StepTerms, unit: float) -> NDArray[Any]:
    logs, rewards = block.summed(*terms.logs), block.summed(*terms.rewards) * unit
    whole = np.exp(logs + block.log_multiplicities()) * rewards
    return np.stack([np.exp(logs), rewards, whole], axis=-1).reshape(-1, 3).astype(float) + 0.0


def trajectory_classes(model: Model, horizon: int, controls: Controls | None = None) -> Any:
    """A DataFrame with a row for each class of paths that share their transition counts.

    Its columns are `start`, `end`, the visits `n[i]`, the counts `a[i,j]` and the exact
    `multiplicity`, as Python integers. `attrs["exponent"]` is 𝓘. Given a policy, it also has one
    path's `probability` and `reward`, and the whole class's `contribution` to J.

    >>> import qrlab
    >>> table = trajectory_classes(qrlab.load_model("four-level"), 5)
    >>> len(table), table["multiplicity"].sum()
    (23, 24)
    """
    steps = checked_problem(model, horizon)
    wiring, (energies, unit) = model.wiring, model.scaled_energies
    terms = None if controls is None else step_terms(wiring, energies, one_policy(model, controls))
    found, columns = skeletons_within(wiring, steps), _count_columns(model)
    digits = math.log2(steps) * max((skeleton.length for skeleton in found), default=0)
    row_bytes = 8 * len(columns) + 64 + min(digits, steps * math.log2(wiring.size)) / 16
    needed = row_bytes * sum(skeleton.class_count(steps) for skeleton in found)
    if needed > MAX_TABLE_BYTES:
        raise LimitError(
            f"the table of classes at N = {steps} needs about {needed / 1e9:.0f} GB, past the "
            "limit of 8 GB. Use a shorter horizon, or the method 'classes', which keeps no table"
        )
    blocks = list(class_blocks(wiring, steps, found))
    counts = np.vstack([np.empty((0, len(columns) + 2), int), *(_counts(model, b) for b in blocks)])
    table = pd.DataFrame(counts[:, 2:], columns=columns, copy=False)
    for position, name in enumerate(("start", "end")):
        table.insert(position, name, pd.Categorical.from_codes(counts[:, position], model.levels))
    exact = np.concatenate([np.empty(0, object), *(b.multiplicities().ravel() for b in blocks)])
    table["multiplicity"] = pd.Series(exact, dtype=object)
    if terms:
        weights = np.vstack([np.empty((0, 3)), *(_weights(b, terms, unit) for b in blocks)])
        table[["probability", "reward", "contribution"]] = weights
    table.attrs["exponent"] = class_exponent(model)
    return table
