"""How often the default search misses, on random models that played no part in tuning it.

Usage: python -m benchmarks.miss_rate [MODELS [SEED]]

The reference is skeleton_search.py. What both miss goes unseen, so the true rate may be higher.
The search was tuned on seeds below 100.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import binomtest

import qrlab
from benchmarks.measuring import print_table
from benchmarks.skeleton_search import best_return
from benchmarks.witnesses import model_of

# A miss is a shortfall above this share of J.
MISS = 1e-6
# Each is also taken one step longer.
HORIZONS = (8, 20, 100, 1000, 10**4, 999_999)
# The kind of graph, and its fewest and most levels. Models are drawn from these in turn.
FAMILIES = (
    ("ladder", 3, 8),
    ("tied ladder", 4, 8),
    ("sparse", 4, 7),
    ("tied sparse", 4, 7),
    ("unrestricted", 3, 5),
    ("unrestricted", 6, 7),
)


class Trial(NamedTuple):
    # The reference's J less ours, as a share of the larger.
    shortfall: float
    most_agreed: bool
    seconds: float


def random_energies(size: int, generator: np.random.Generator) -> list[float]:
    """Half are generic, a quarter equally spaced, and a quarter have some that are equal."""
    kind = generator.choice(["generic", "equally spaced", "degenerate"], p=[0.5, 0.25, 0.25])
    if kind == "equally spaced":
        return (generator.permutation(size) / (size - 1)).tolist()
    energies = generator.random(size).round(3)
    if kind == "degenerate":
        distinct = max(2, size // 2)
        energies = generator.permutation(np.resize(energies[:distinct], size))
    return list(energies.tolist())


def random_model(kind: str, size: int, generator: np.random.Generator) -> dict[str, Any]:
    """A ladder joins neighbours in energy. A sparse graph is a ring and 30% of the other steps."""

    def is_allowed(source: int, target: int) -> bool:
        if "sparse" in kind:
            return target == (source + 1) % size or generator.random() < 0.3
        return kind == "unrestricted" or abs(source - target) == 1

    def control(source: int, target: int) -> str:
        if kind == "tied ladder":
            return f"c{min(source, target)}"
        return (
            f"c{generator.integers(size + 2)}" if kind == "tied sparse" else f"c{source}_{target}"
        )

    rotations = {
        i: [
            {"to": j, "control": control(i, j)}
            for j in generator.permutation(size).tolist()
            if j != i and is_allowed(i, j)
        ]
        for i in range(size)
    }
    energies = random_energies(size, generator)
    levels = dict(enumerate(sorted(energies) if "ladder" in kind else energies))
    # A third end where they start, and a fifth have a list of two ends.
    start, other, third = generator.permutation(size)[:3].tolist()
    ends = [start if generator.random() < 1 / 3 else other]
    ends += [third] if generator.random() < 0.2 else []
    return {"levels": levels, "rotations": rotations, "start": start, "end": ends}


def case(seed: int, number: int) -> tuple[qrlab.Model, int]:
    kind, fewest, most = FAMILIES[number % len(FAMILIES)]
    generator = np.random.default_rng([seed, number])
    description = random_model(kind, int(generator.integers(fewest, most + 1)), generator)
    return model_of(description), int(generator.choice(HORIZONS) + generator.integers(2))


def trial(model: qrlab.Model, horizon: int) -> Trial:
    started = time.process_time()
    best = qrlab.optimise(model, horizon, certify=False)
    seconds = time.process_time() - started
    reference = best_return(model, horizon)
    # Where the best J is 0, the reference can pass it only by rounding.
    shortfall = (reference - best.value) / max(reference, best.value, 1e-6)
    return Trial(shortfall, best.reached > best.searches / 2, seconds)


def row(name: str, trials: list[Trial]) -> tuple[Any, ...]:
    missed = [each for each in trials if each.shortfall > MISS]
    interval = binomtest(len(missed), len(trials)).proportion_ci()
    return (
        name,
        f"{len(missed)} of {len(trials)}",
        f"{interval.low:.1%} to {interval.high:.1%}",
        sum(each.most_agreed for each in missed),
        f"{max((each.shortfall for each in missed), default=0):.1e}",
        sum(each.shortfall < -MISS for each in trials),
        float(np.median([each.seconds for each in trials])),
    )


def rows(count: int = 300, seed: int = 2026) -> Iterator[tuple[Any, ...]]:
    trials = []
    for number in range(count):
        trials.append(trial(*case(seed, number)))
        if trials[-1].shortfall > MISS:
            print(f"Model {number} is missed: {trials[-1]}", file=sys.stderr, flush=True)
    for index, (kind, fewest, most) in enumerate(FAMILIES[:count]):
        yield row(f"{kind}, {fewest} to {most} levels", trials[index :: len(FAMILIES)])
    yield row("all", trials)


if __name__ == "__main__":
    print_table(
        "Misses by over 10⁻⁶ of J, against the skeleton search.",
        (
            "models",
            "misses",
            "95% interval",
            "with most runs agreeing",
            "worst",
            "the reference falls short",
            "median seconds",
        ),
        rows(*map(int, sys.argv[1:])),
    )
