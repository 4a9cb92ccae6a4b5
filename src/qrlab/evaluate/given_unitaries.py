"""J of a model when the policy is a unitary for each level, not a set of controls."""

from qrlab.arrays import Complexes
from qrlab.errors import InputError, shown
from qrlab.evaluate.brute_force import measured_step, sum_over_paths
from qrlab.evaluate.transfer import power_rows
from qrlab.model.definition import Model


def sums_for_unitaries(
    model: Model, horizon: int, unitaries: Complexes, method: str | None
) -> tuple[float, float]:
    """The end-point probability and J. The model's own rotations play no part."""
    wiring = model.wiring
    energies, unit = model.scaled_energies
    if method == "brute-force":
        probability, value = sum_over_paths(unitaries, energies, horizon, wiring.start, wiring.end)
    elif method in (None, "transfer"):
        probabilities, rewards = measured_step(unitaries, energies)
        rows = power_rows((probabilities, probabilities * rewards), horizon, list(wiring.start))
        probability, value = (float(part[:, list(wiring.end)].sum()) for part in rows)
    else:
        raise InputError(
            f"the method {shown(method)} takes no unitaries. Use transfer or brute-force"
        )
    return probability, value * unit
