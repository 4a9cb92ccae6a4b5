"""How many conditions a path's transition counts obey, and how many parameters J depends on."""

import numpy as np

from qrlab.model.definition import Model
from qrlab.model.graph import transitions
from qrlab.studies.columns import Row
from qrlab.studies.graphs import incidence_matrix

# The singular values are of order 1 or are rounding errors. Any value well between would do.
_RANK_TOLERANCE = 1e-9


def _effective_parameters(size: int, generator: np.random.Generator) -> int:
    """The rank of the map from d unitaries to the step probabilities, at a random policy."""
    rank = 0
    for _ in range(size):
        # One level's state after its unitary, and d² random Hermitian directions to vary it in.
        state = generator.normal(size=size) + 1j * generator.normal(size=size)
        real, imaginary = generator.normal(size=(2, size**2, size, size))
        matrices = real + 1j * imaginary
        hermitian = matrices + matrices.conj().transpose(0, 2, 1)
        state_changes = 1j * hermitian @ state
        probability_changes = (state.conj() * state_changes).real
        rank += int(np.linalg.matrix_rank(probability_changes, tol=_RANK_TOLERANCE))
    return rank


def constraint_ranks(model: Model, generator: np.random.Generator) -> Row:
    """The rank of each set of linear conditions on the d² transition counts, and of all.

    For the qutrit they are eqs. (6.10), (6.13) and (6.16), and for four levels eqs. (7.17), (7.19)
    with (7.20), and (7.23).
    """
    size = len(model.levels)
    allowed = transitions(model.wiring)
    pairs = [(source, target) for source in range(size) for target in range(size)]
    systems = {
        "outgoing": np.kron(np.eye(size), np.ones(size)),
        "flow": incidence_matrix(size, pairs),
        "forbidden": np.eye(size**2)[[pair not in allowed for pair in pairs]],
    }
    ranks = {
        name: np.linalg.matrix_rank(rows) if len(rows) else 0 for name, rows in systems.items()
    }
    total = np.linalg.matrix_rank(np.vstack(list(systems.values())))
    return {
        "model": model.name,
        "levels": size,
        **{f"{name}_rank": rank for name, rank in ranks.items()},
        "total_rank": total,
        "free_counts": size**2 - total,
        "effective_parameters": _effective_parameters(size, generator),
    }
