"""How each control of the optimum scales, read from the optima at three long horizons."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.transfer import power_rows, transfer
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.optimisation.optimum import Optimum, optimise

# Changes in J below this fraction of the energies' spread are taken for rounding.
ROUNDING = 1e-13

Scaling = Literal["constant", "1/N", "ln N/N", "1 - 1/N", "1 - ln N/N", "unclear"]

_SHORT = 1000
_DOUBLINGS = 15
_STRETCH = 10**6

_FLAT = "J is flat in it, to rounding"
_RIDGE = "the optimum is a ridge, not a point"
_TIED = "tied optima scale differently"
_NO_PATTERN = "it follows none of the five patterns"
_OVERSHOOT = "it grows as ln N/N so far, but may level off later, as just above a threshold"


def _settles(values: Floats) -> bool:
    """Whether three positive values agree, or close in on a number that they have nearly met."""
    earlier, later = np.abs(np.diff(values))
    return bool(later <= 1e-3 * values[-1] or later <= min(0.03 * values[-1], earlier / 5))


def _grows_evenly(values: Floats) -> bool:
    earlier, later = np.diff(values)
    return bool(later > 0.1 * values[-1] and abs(later - earlier) < 0.1 * earlier)


def pattern(horizons: Sequence[int], values: Floats) -> Scaling:
    """The pattern of one control, at three horizons that are evenly spaced in ln N.

    >>> horizons = np.array([1e6, 1e8, 1e10])
    >>> pattern(horizons, 1 - 2 / horizons), pattern(horizons, horizons**-0.5)
    ('1 - 1/N', 'unclear')
    """
    high = values[-1] > 0.5
    gaps = 1 - values if high else values
    if not gaps[1:].any() or _settles(gaps):
        return "constant"
    rates = gaps * np.array(horizons)
    if _settles(rates):
        return "1 - 1/N" if high else "1/N"
    if _grows_evenly(rates):
        return "1 - ln N/N" if high else "ln N/N"
    return "unclear"


def best_policies(model: Model, horizon: int, optimum: Optimum) -> Floats:
    """The maximisers that tie to rounding. `optimise` allows more, which here would hide 1/N."""
    energies, policies = model.scaled_energies[0], optimum.maximisers
    values = transfer(model.wiring, energies, horizon, policies)[1]
    tied: Floats = policies[values >= values.max() - ROUNDING * np.ptp(energies)]
    return tied


def _is_flat(model: Model, horizon: int, policy: Floats, control: int) -> bool:
    """Whether J ignores a factor of 3 in the control's odds, or a move from 0 or 1 to ½."""
    value, energies = policy[control], model.scaled_energies[0]
    weights = value * np.array([1, 3, 1 / 3])
    trials = np.tile(policy, (3, 1))
    trials[:, control] = weights / (weights + 1 - value) if 0 < value < 1 else (value, 0.5, 0.5)
    values = transfer(model.wiring, energies, horizon, trials)[1]
    return bool(np.abs(values - values[0]).max() <= ROUNDING * np.ptp(energies))


def _on_ridge(model: Model, horizon: int, period: int, optima: Sequence[Optimum]) -> bool:
    """A soft peak passes for a ridge at long horizons, so a short one has to agree."""
    if any(best.degeneracy != "continuum" for best in optima):
        return False
    short = (_SHORT // period + 1) * period + horizon % period
    return optimise(model, short, certify=False).degeneracy == "continuum"


def _stretched(
    horizon: int, period: int, policy: Floats, scaling: dict[str, Scaling]
) -> tuple[int, int, Floats]:
    """The same rates at a far longer horizon, where steps blur them less. Floats bar it near 1."""
    if any(kind.startswith("1 -") for kind in scaling.values()):
        return horizon, period, policy
    small = [kind.endswith("/N") for kind in scaling.values()]
    longer = horizon + horizon // period * period * (_STRETCH - 1)
    return longer, period, np.where(small, policy / _STRETCH, policy)


def _overshoots(model: Model, horizon: int, period: int, policy: Floats) -> bool:
    """Whether this policy's J passes its stationary value at a longer horizon.

    A rate grows as ln N only if J rises towards that value for ever. If J passes it, the rate will
    stop at that peak, however low. The excess is far below rounding, so it is followed by itself:
    with the stationary pair taken off (P, W)ⁿ, the powers of the rest are the transient.
    """
    wiring, levels = model.wiring, list(range(model.wiring.size))
    chances = step_probabilities(wiring, policy)
    step = chances, chances * step_rewards(chances, model.scaled_energies[0])
    arrived, earned = power_rows(step, period + horizon % period, list(wiring.start))
    block = power_rows(step, horizon // (8 * period) * period, levels)
    transient = np.subtract(block, power_rows(block, 2**20, levels))
    for doubling in range(-2, _DOUBLINGS + 1):
        probability, weighted = transient / (np.abs(transient).max() or 1)
        transient = np.array(
            [probability @ probability, probability @ weighted + weighted @ probability]
        )
        excess = (arrived @ transient[1] + earned @ transient[0])[:, list(wiring.end)].sum()
        if doubling > 0 and excess > 1e-9 * np.abs(transient).max():
            return True
    return False


def read_scaling(
    model: Model, horizons: Sequence[int], period: int, optima: Sequence[Optimum]
) -> tuple[dict[str, Scaling], dict[str, str]]:
    """Each control's scaling, and the reason for each that is unclear."""
    tied = [best_policies(model, *each) for each in zip(horizons, optima, strict=True)]
    horizon, policy = horizons[-1], tied[-1][0]
    flat = [_is_flat(model, horizon, policy, index) for index in range(len(policy))]
    on_ridge = not any(flat) and _on_ridge(model, horizon, period, optima)
    lowest = np.array([policies.min(axis=0) for policies in tied])
    highest = np.array([policies.max(axis=0) for policies in tied])
    scaling: dict[str, Scaling] = {}
    reasons = {}
    for index, name in enumerate(model.controls):
        scaling[name] = pattern(horizons, lowest[:, index])
        if flat[index]:
            reasons[name] = _FLAT
        elif on_ridge:
            reasons[name] = _RIDGE
        elif scaling[name] != pattern(horizons, highest[:, index]):
            reasons[name] = _TIED
        elif scaling[name] == "unclear":
            reasons[name] = _NO_PATTERN
    growing = [name for name in scaling if "ln" in scaling[name] and name not in reasons]
    if growing and _overshoots(model, *_stretched(horizon, period, policy, scaling)):
        reasons |= dict.fromkeys(growing, _OVERSHOOT)
    return {name: "unclear" if name in reasons else scaling[name] for name in scaling}, reasons
