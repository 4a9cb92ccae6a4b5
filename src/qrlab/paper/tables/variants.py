"""The qutrit with other couplings: the variants named in section 6.1 of arXiv:2604.13096.

All have the energies 0, ε and 1, go from |0⟩ to |2⟩, and have one control for each pair of coupled
levels. V and Λ have their usual meanings, which that section gives the other way round.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.classes.growth import class_exponent
from qrlab.evaluate.by_count import return_by_count
from qrlab.model.definition import Model, from_record, to_record
from qrlab.model.graph import Edge
from qrlab.model.wiring import Rotation
from qrlab.optimisation.sweeps.crossovers import crossovers
from qrlab.optimisation.sweeps.scans import best_along
from qrlab.studies.class_growth import class_growth
from qrlab.studies.columns import Record, Row, policy_columns, share_of

# The rotations (from, towards), in the order in which a level applies them.
_ROTATIONS = {
    "cyclic ladder": [(0, 1), (1, 2), (2, 0)],
    "open ladder": [(0, 1), (1, 2), (1, 0), (2, 1)],
    "V": [(0, 2), (0, 1), (1, 0), (2, 0)],
    "Λ": [(0, 2), (1, 2), (2, 0), (2, 1)],
}
_CONTROLS = ["x01", "x12", "x02"]
_TOP_LEVEL = 2


def _rewired(qutrit: Model, name: str, edges: Sequence[Edge]) -> Model:
    """The qutrit with these rotations. Both directions of a coupling share one control."""
    couplings = [f"x{min(edge)}{max(edge)}" for edge in edges]
    controls = tuple(control for control in _CONTROLS if control in couplings)
    rotations: list[list[Rotation]] = [[] for _ in qutrit.levels]
    for (source, target), coupling in zip(edges, couplings, strict=True):
        rotations[source].append(Rotation(target, controls.index(coupling)))
    wiring = replace(qutrit.wiring, rotations=tuple(map(tuple, rotations)))
    return replace(qutrit, name=name, controls=controls, wiring=wiring, built_in=False)


def _row(model: Model, horizon: int, eps: float, policy: Floats) -> Row:
    """With the share of J from the paths that reach |2⟩ and leave it again."""
    leaving = [(_TOP_LEVEL, rotation.target) for rotation in model.wiring.rotations[_TOP_LEVEL]]
    # The part of J from the paths that never leave |2⟩, and from those that do.
    parts = return_by_count(model.with_parameters(eps=eps), horizon, policy, leaving, 1)
    return {
        "model": model.name,
        "eps": eps,
        "horizon": horizon,
        **policy_columns(model, policy),
        "expected_return": parts.sum(),
        "leaving_share": share_of(parts[1], float(parts.sum())),
        "status": "search",
    }


def variants(
    model: Record,
    horizon: int,
    between: Sequence[float],
    points: int,
    class_horizons: Sequence[int],
) -> dict[str, pd.DataFrame]:
    """Each variant's optimum along ε and its jumps, and the classes when nothing is forbidden.

    A control is empty for a variant that lacks its coupling.
    """
    qutrit = from_record(model)
    track = []
    jumps = []
    for name, edges in _ROTATIONS.items():
        variant = _rewired(qutrit, name, edges)
        values = np.linspace(between[0], between[1], points)
        policies = best_along(variant, horizon, "eps", values).policies
        for eps, policy in zip(values, policies, strict=True):
            track.append(_row(variant, horizon, eps, policy))
        for jump in crossovers(variant, horizon, "eps", *between):
            for side, policy in zip(("below", "above"), jump.maximisers, strict=False):
                jumps.append({**_row(variant, horizon, jump.parameter, policy), "side": side})
    unrestricted = _rewired(qutrit, "unrestricted", list(permutations(range(3), 2)))
    growth = class_growth([to_record(unrestricted)], class_horizons)["counts"]
    columns = ["model", "eps", "horizon", *_CONTROLS, "expected_return", "leaving_share", "status"]
    return {
        "track": pd.DataFrame(track, columns=columns),
        "jumps": pd.DataFrame(jumps, columns=[*columns, "side"]),
        "growth": growth.assign(exponent=class_exponent(unrestricted)),
    }
