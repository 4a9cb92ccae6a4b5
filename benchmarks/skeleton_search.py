"""A search of another kind than qrlab's, to measure its misses against. It shares only J and ∇J.

A *skeleton* gives each level one usual step, or an even split between two. We list every skeleton,
or sample them if they are too many, and add a few leaks of order 1/N. From each we climb by Adam on
the softmax logits of each level's steps, and SciPy's L-BFGS-B finishes the best.

A tied control cannot be set level by level. In a model that has one, each control is a row of its
own, with the two choices 0 and 1.
"""

import math
from itertools import combinations_with_replacement, product

import numpy as np
from scipy.optimize import minimize

import qrlab
from qrlab.arrays import Floats

# How many starts go on, and for how many steps of what size.
STAGES = ((3000, 40, 0.4), (200, 150, 0.25), (24, 300, 0.1))
FINISHED = 4
# A step that is neither usual nor a leak starts at e⁻⁵/N, from where Adam can still raise it.
LOG_UNUSED = -5


class Softmax:
    """Logits (n, rows, width), where entry 0 of a row is staying and the others its rotations."""

    def __init__(self, model: qrlab.Model, horizon: int) -> None:
        self.model = model
        self.horizon = horizon
        rows = [[turn.drive for turn in level] for level in model.wiring.rotations if level]
        if sum(map(len, rows)) > len(model.controls):
            rows = [[control] for control in range(len(model.controls))]
        self.choices = [len(row) + 1 for row in rows]
        self.exists = np.arange(max(self.choices)) < np.array(self.choices)[:, None]
        places = sorted((c, i, j) for i, row in enumerate(rows) for j, c in enumerate(row))
        _, self.row_of, self.place_of = np.array(places).T

    def return_and_gradient(self, logits: Floats) -> tuple[Floats, Floats]:
        logits = np.where(self.exists, logits, -np.inf)
        weights = np.exp((logits - logits.max(axis=2, keepdims=True)).clip(-200)) * self.exists
        # A rotation takes its step's share of what the earlier ones have left.
        left = weights[:, :, :1] + weights[:, :, :0:-1].cumsum(axis=2)[:, :, ::-1]
        shares = weights[:, :, 1:] / left
        policies = shares[:, self.row_of, self.place_of].clip(0, 1)
        values, by_control = qrlab.return_and_gradient(
            self.model, self.horizon, policies, threads=1
        )
        by_log_share = np.zeros(shares.shape)
        by_log_share[:, self.row_of, self.place_of] = by_control * policies
        through_left = (by_log_share / left).cumsum(axis=2)
        gradient = -weights * np.concatenate([through_left[:, :, -1:], through_left], axis=2)
        gradient[:, :, 1:] += by_log_share
        return values, gradient


def starts(space: Softmax, generator: np.random.Generator) -> Floats:
    count = STAGES[0][0]
    # A pair of equal choices is a single usual step.
    pairs = [list(combinations_with_replacement(range(n), 2)) for n in space.choices]
    if math.prod(map(len, pairs)) <= count:
        skeletons = np.resize(np.array(list(product(*pairs))), (count, len(pairs), 2))
    else:
        first = generator.integers(space.choices, size=(count, len(pairs)))
        second = generator.integers(space.choices, size=first.shape)
        splits = generator.random(first.shape) < generator.random((count, 1))
        skeletons = np.stack([first, np.where(splits, second, first)], axis=2)
    shape = (count, *space.exists.shape)
    leaks = generator.random(shape) < generator.uniform(0, 5, (count, 1, 1)) / space.exists.sum()
    logits = np.where(leaks, 0.5, LOG_UNUSED) - math.log(space.horizon)
    np.put_along_axis(logits, skeletons, 0, axis=2)
    return logits + generator.normal(0, 0.5, shape)


def adam(space: Softmax, logits: Floats, steps: int, size: float) -> tuple[Floats, Floats]:
    mean = square = np.zeros(logits.shape)
    for step in range(1, steps + 1):
        _, gradient = space.return_and_gradient(logits)
        mean = 0.7 * mean + 0.3 * gradient
        square = 0.9 * square + 0.1 * gradient**2
        direction = mean / (1 - 0.7**step) / (np.sqrt(square / (1 - 0.9**step)) + 1e-14)
        logits = logits + size * min(1, 3 * (1 - step / steps)) * direction
    return logits, space.return_and_gradient(logits)[0]


def finished(space: Softmax, logits: Floats) -> float:
    def loss(flat: Floats) -> tuple[float, Floats]:
        values, gradient = space.return_and_gradient(flat.reshape(1, *logits.shape))
        return -float(values[0]), -gradient.ravel()

    options = {"ftol": 1e-15, "gtol": 1e-12, "maxfun": 300}
    return -float(minimize(loss, logits.ravel(), jac=True, method="L-BFGS-B", options=options).fun)


def best_return(model: qrlab.Model, horizon: int, seed: int = 0) -> float:
    """The highest J found. A real policy reaches it."""
    space = Softmax(model, horizon)
    logits = starts(space, np.random.default_rng(seed))
    for kept, steps, size in STAGES:
        logits, values = adam(space, logits[:kept], steps, size)
        # Policies of nearly the same return are mostly on one peak, so a repeat goes to the back.
        order = np.argsort(-values)
        repeats = np.r_[False, np.diff(np.round(values[order], 5)) == 0]
        logits = logits[order[np.argsort(repeats, kind="stable")]]
    return max(finished(space, each) for each in logits[:FINISHED])
