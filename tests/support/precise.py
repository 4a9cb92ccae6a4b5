"""J in ball arithmetic, written apart from qrlab, and the policies that test it hardest."""

import numpy as np
from flint import arb, arb_mat


def precise_return(description, horizon, policy):
    """J from the block matrix [[P, W], [0, P]], at the working precision."""
    energies, size = list(description["levels"].values()), len(description["levels"])
    block = arb_mat(2 * size, 2 * size)
    for level, turns in description["rotations"].items():
        row = [arb(int(level == other)) for other in range(size)]
        for turn in turns:
            row[turn["to"]] = row[level] * policy[turn["control"]]
            row[level] -= row[turn["to"]]
        mean = sum(p * e for p, e in zip(row, energies, strict=True))
        for other, chance in enumerate(row):
            block[level, other] = block[size + level, size + other] = chance
            block[level, size + other] = chance * (energies[other] - mean)
    power = block**horizon
    return sum(power[i, size + j] for i in description["start"] for j in description["end"])


def awkward_policies(generator, count, controls, horizon):
    """Errors grow most at 0 and 1, and within about 1/N of them."""
    near = generator.random((count, controls)) / horizon
    kinds = [near, 1 - near, near * horizon, near.round(), 1 - near.round()]
    return np.choose(generator.integers(5, size=near.shape), kinds)
