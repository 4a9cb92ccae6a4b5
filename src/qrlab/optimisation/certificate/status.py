"""The certificate as `optimise` uses it: which gap to aim for, and what a bound earns."""

import math
from typing import Literal

import numpy as np

from qrlab.arrays import Floats
from qrlab.model.definition import Model
from qrlab.optimisation.certificate.branch_and_bound import DEFAULT_WORK, Certificate, certify
from qrlab.optimisation.objective import RETURN_ROUNDING

Status = Literal["certified", "bounded", "search"]

# As a share of the energies' spread, so that a status does not depend on their unit.
CERTIFIED_GAP = 1e-9

# Past this spread, an absolute gap of 1e-9 is below the rounding of J itself.
_WIDEST_FOR_ABSOLUTE_GAP = 1e7
# The proof aims a little inside the gap, which is then measured from the search's value.
_AIM = 0.9


def prove(
    model: Model, horizon: int, incumbent: Floats, value: float, tie: float, effort: float
) -> Certificate:
    """Bound J, given a policy and its value. All values are in the unit of `scaled_energies`.

    Where the energies span more than 1, the first aim is the narrower, absolute gap of 1e-9.
    """
    energies, unit = model.scaled_energies
    spread = float(np.ptp(energies))
    work = int(effort * DEFAULT_WORK)

    def aiming_at(gap: float) -> Certificate:
        return certify(model.wiring, energies, horizon, incumbent, _AIM * gap, tie, work)

    if not 1 < spread * unit < _WIDEST_FOR_ABSOLUTE_GAP:
        return aiming_at(CERTIFIED_GAP * spread)
    narrow = aiming_at(CERTIFIED_GAP / unit)
    if narrow.upper_bound - value <= CERTIFIED_GAP * spread:
        return narrow
    return min(narrow, aiming_at(CERTIFIED_GAP * spread), key=lambda proof: proof.upper_bound)


def checked_bound(model: Model, certificate: Certificate, value: float) -> float:
    """The bound in the model's own unit."""
    _, unit = model.scaled_energies
    return not_below(model, math.nextafter(certificate.upper_bound * unit, math.inf), value)


def not_below(model: Model, bound: float, value: float) -> float:
    """A value that J reaches must not contradict the bound."""
    energies, unit = model.scaled_energies
    if not value - bound <= RETURN_ROUNDING * float(np.ptp(energies)) * unit:
        raise RuntimeError(
            f"{model.name}: a policy reaches J = {value!r}, above the proved bound {bound!r}. "
            "This is a fault in qrlab's proof. Please report it, with the model and the horizon"
        )
    # Any excess left is the value's own rounding, and a bound stays true when it is raised.
    return max(value, bound)


def status_of(model: Model, value: float, bound: float | None) -> Status:
    if bound is None:
        return "search"
    energies, unit = model.scaled_energies
    return "certified" if (bound - value) / unit <= CERTIFIED_GAP * np.ptp(energies) else "bounded"
