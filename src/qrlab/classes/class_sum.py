"""J as a sum over trajectory classes of multiplicity × probability × reward, for any model."""

import numpy as np

from qrlab.arrays import Floats
from qrlab.classes.blocks import class_blocks, step_terms
from qrlab.classes.growth import skeletons_within
from qrlab.model.definition import Model


def sum_over_classes(model: Model, horizon: int, policies: Floats) -> tuple[Floats, Floats]:
    """The end-point probability and J for policies of shape (n, k)."""
    wiring = model.wiring
    energies, unit = model.scaled_energies
    found = skeletons_within(wiring, horizon)
    terms = [step_terms(wiring, energies, policy) for policy in policies]
    probability, value = np.zeros((2, len(policies)), dtype=np.longdouble)
    for block in class_blocks(wiring, horizon, found):
        log_multiplicities = block.log_multiplicities()
        for index, (logs, rewards) in enumerate(terms):
            weights = np.exp((log_multiplicities + block.summed(*logs)).astype(float))
            probability[index] += weights.sum()
            value[index] += (weights * block.summed(*rewards)).sum()
    return probability.astype(float), value.astype(float) * unit
