"""Controls that belong at exactly 0 or 1.

At a long horizon J can depend on such a control only at order 1/N, so a climb may stop just short.
"""

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.transfer import transfer
from qrlab.model.definition import Model

_NEAR = 1e-2
# Changes in J below this fraction of the energies' spread are taken for rounding.
ROUNDING = 1e-13


def pinned(model: Model, horizon: int, policies: Floats) -> Floats:
    """The policies (n, k), with each control moved to a nearby end where J does not suffer."""
    energies, policies = model.scaled_energies[0], policies.copy()
    least = transfer(model.wiring, energies, horizon, policies)[1] - ROUNDING * np.ptp(energies)
    margins = np.minimum(policies, 1 - policies)
    near = (margins > 0) & (margins < _NEAR)
    for control in np.flatnonzero(near.any(axis=0)):
        moved = policies.copy()
        moved[:, control] = moved[:, control].round()
        taken = near[:, control] & (transfer(model.wiring, energies, horizon, moved)[1] >= least)
        policies[taken] = moved[taken]
    return policies
