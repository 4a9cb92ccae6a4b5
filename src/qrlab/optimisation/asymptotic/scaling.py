"""How each control of the optimum scales, read from the optima at three long horizons."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.transfer import power_rows, transfer
from qrlab.model.definition import Model
from qrlab.model.matrices import step_probabilities, step_rewards
from qrlab.optimisation.objective import RETURN_ROUNDING
from qrlab.optimisation.optimum import Optimum

Scaling = Literal["constant", "1/N", "ln N/N", "1 - 1/N", "1 - ln N/N", "unclear"]
# The optimum at a horizon.
Search = Callable[[int], Optimum]

# At this horizon a soft peak still curves by more than the tie tolerance.
_SHORT_HORIZON = 1000
# J is followed to 2¹⁵ times the horizon, which tells the qutrit at ε = 1 from ε = 1.00001.
_DOUBLINGS = 15
# A millionfold longer horizon makes the errors of order 1/N as much smaller.
_LENGTHENING = 10**6
# After this many blocks of N/8 steps, rates of order 1/N have long reached the stationary state.
_BLOCKS_TO_STATIONARY = 2**20
# An excess below this share of the transient is rounding.
_CLEAR_EXCESS = 1e-9

_IDLE = "it is idle, as J ignores it at the optimum"
_FLAT = "J is flat in it, to rounding"
_RIDGE = "the optimum is a ridge, not a point"
_TIED = "tied optima scale differently"
_NO_PATTERN = "it follows none of the five patterns"
_OVERSHOOT = "it grows as ln N/N so far, but may level off later, as just above a threshold"


def _settles(values: Floats) -> bool:
    """Whether three positive values agree, or close in on a number that they have nearly met.

    The shares here and in the next function were found by trial on the paper's models.
    """
    earlier, later = np.abs(np.diff(values))
    return bool(later <= 1e-3 * values[-1] or later <= min(0.03 * values[-1], earlier / 5))


def _grows_evenly(values: Floats) -> bool:
    """Whether three values rise by clear and nearly equal steps, as ln N does."""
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
    energies = model.scaled_energies[0]
    policies = optimum.maximisers
    values = transfer(model.wiring, energies, horizon, policies)[1]
    tied: Floats = policies[values >= values.max() - RETURN_ROUNDING * np.ptp(energies)]
    return tied


def _is_flat(model: Model, horizon: int, policy: Floats, control: int) -> bool:
    """Whether J ignores a factor of 3 in the control's odds, or a move from 0 or 1 to ½."""
    value = policy[control]
    energies = model.scaled_energies[0]
    weights = value * np.array([1, 3, 1 / 3])
    trials = np.tile(policy, (3, 1))
    trials[:, control] = weights / (weights + 1 - value) if 0 < value < 1 else (value, 0.5, 0.5)
    values = transfer(model.wiring, energies, horizon, trials)[1]
    return bool(np.abs(values - values[0]).max() <= RETURN_ROUNDING * np.ptp(energies))


def _on_ridge(search: Search, horizon: int, period: int, optima: Sequence[Optimum]) -> bool:
    """A soft peak passes for a ridge at long horizons, so a short one has to agree."""
    if any(best.degeneracy != "continuum" for best in optima):
        return False
    short = (_SHORT_HORIZON // period + 1) * period + horizon % period
    return search(short).degeneracy == "continuum"


def _lengthened(
    horizon: int, period: int, policy: Floats, scaling: dict[str, Scaling]
) -> tuple[int, int, Floats]:
    """The same rates N·x at a far longer horizon, where the steps are nearer to continuous time.

    A control near 1 cannot be scaled so, since a double would round it to 1.
    """
    if any(kind.startswith("1 -") for kind in scaling.values()):
        return horizon, period, policy
    small = [kind.endswith("/N") for kind in scaling.values()]
    longer = horizon + horizon // period * period * (_LENGTHENING - 1)
    return longer, period, np.where(small, policy / _LENGTHENING, policy)


def _overshoots(model: Model, horizon: int, period: int, policy: Floats) -> bool:
    """Whether this policy's J passes its stationary value at a longer horizon.

    A rate grows as ln N only if J rises towards that value for ever. If J passes it, the rate will
    stop at that peak, however low. The excess is far below the rounding of J. So we split (P, W)ⁿ
    into its stationary part and a transient, and square the transient alone, rescaled each time.
    """
    wiring = model.wiring
    levels = list(range(wiring.size))
    chances = step_probabilities(wiring, policy)
    step = chances, chances * step_rewards(chances, model.scaled_energies[0])
    arrived, earned = power_rows(step, period + horizon % period, list(wiring.start))
    block = power_rows(step, horizon // (8 * period) * period, levels)
    transient = np.subtract(block, power_rows(block, _BLOCKS_TO_STATIONARY, levels))
    # The block is N/8 steps long, so pass 0 reaches N itself.
    for doubling in range(-2, _DOUBLINGS + 1):
        probability, weighted = transient / (np.abs(transient).max() or 1)
        transient = np.array(
            [probability @ probability, probability @ weighted + weighted @ probability]
        )
        excess = (arrived @ transient[1] + earned @ transient[0])[:, list(wiring.end)].sum()
        if doubling > 0 and excess > _CLEAR_EXCESS * np.abs(transient).max():
            return True
    return False


def read_scaling(
    model: Model, search: Search, horizons: Sequence[int], period: int, optima: Sequence[Optimum]
) -> tuple[dict[str, Scaling], dict[str, str]]:
    """Each control's scaling, and the reason for each that is unclear."""
    tied = [best_policies(model, *each) for each in zip(horizons, optima, strict=True)]
    horizon = horizons[-1]
    policy = tied[-1][0]
    flat = [_is_flat(model, horizon, policy, index) for index in range(len(policy))]
    on_ridge = not any(flat) and _on_ridge(search, horizon, period, optima)
    lowest = np.array([policies.min(axis=0) for policies in tied])
    highest = np.array([policies.max(axis=0) for policies in tied])
    scaling: dict[str, Scaling] = {}
    reasons = {}
    for index, name in enumerate(model.controls):
        scaling[name] = pattern(horizons, lowest[:, index])
        if optima[-1].idle[:, index].all():
            reasons[name] = _IDLE
        elif flat[index]:
            reasons[name] = _FLAT
        elif on_ridge:
            reasons[name] = _RIDGE
        elif scaling[name] != pattern(horizons, highest[:, index]):
            reasons[name] = _TIED
        elif scaling[name] == "unclear":
            reasons[name] = _NO_PATTERN
    growing = [name for name in scaling if "ln" in scaling[name] and name not in reasons]
    if growing and _overshoots(model, *_lengthened(horizon, period, policy, scaling)):
        reasons |= dict.fromkeys(growing, _OVERSHOOT)
    return {name: "unclear" if name in reasons else scaling[name] for name in scaling}, reasons
