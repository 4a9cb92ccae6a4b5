"""Controls that belong at exactly 0 or 1.

At a long horizon J can depend on such a control only at order 1/N, so a climb may stop just short.
"""

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.transfer import transfer
from qrlab.model.definition import Model

_NEAR, _ROUNDING = 1e-2, 4e-15


def pinned(model: Model, horizon: int, policies: Floats) -> Floats:
    """The policies (n, k), with each control moved to a nearby end where J does not suffer."""
    energies, policies = model.scaled_energies[0], policies.copy()
    least = transfer(model.wiring, energies, horizon, policies)[1] - _ROUNDING
    margins = np.minimum(policies, 1 - policies)
    near = (margins > 0) & (margins < _NEAR)
    for control in np.flatnonzero(near.any(axis=0)):
        moved = policies.copy()
        moved[:, control] = moved[:, control].round()
        taken = near[:, control] & (transfer(model.wiring, energies, horizon, moved)[1] >= least)
        policies[taken] = moved[taken]
    return policies
