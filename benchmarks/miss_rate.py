"""How often the default search misses, on random models that played no part in tuning it.

Usage: python -m benchmarks.miss_rate [MODELS_PER_FAMILY [SEED]]

The reference is a search with ten times the effort and other random draws. What both miss goes
unseen, so the true rate may be higher.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import qrlab
from benchmarks.measuring import print_table
from benchmarks.witnesses import ALLOWED_SHORTFALL, model_of
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.search.multistart import RUNS, search

REFERENCE_EFFORT = 10
HORIZONS = (8, 20, 50, 200, 1000, 10_000)
# The kind of graph, the fewest and most levels, and the share of the usual number of models.
FAMILIES = (
    ("tied ladder", 4, 7, 2.0),
    ("ladder", 4, 8, 1.0),
    ("sparse", 4, 7, 1.0),
    ("unrestricted", 3, 6, 1.0),
    ("unrestricted", 7, 8, 0.4),
)


def random_model(kind: str, size: int, generator: np.random.Generator) -> qrlab.Model:
    """A ladder joins neighbours in energy. A sparse graph is a ring and 30% of the other steps."""

    def allowed(source: int, target: int) -> bool:
        if kind == "sparse":
            return target == (source + 1) % size or generator.random() < 0.3
        return kind == "unrestricted" or abs(source - target) == 1

    def control(source: int, target: int) -> str:
        return f"c{min(source, target)}" if kind == "tied ladder" else f"c{source}_{target}"

    rotations = {
        i: [{"to": j, "control": control(i, j)} for j in range(size) if j != i and allowed(i, j)]
        for i in range(size)
    }
    energies = generator.random(size)
    levels = dict(enumerate((np.sort(energies) if "ladder" in kind else energies).tolist()))
    start, end = generator.integers(size, size=2).tolist()
    return model_of({"levels": levels, "rotations": rotations, "start": start, "end": end})


def trial(model: qrlab.Model, horizon: int) -> tuple[float, float, bool, float]:
    """The shortfall, the better of the two values, whether most searches agreed, and the time."""
    started = time.process_time()
    best = qrlab.optimise(model, horizon, certify=False)
    seconds, (energies, unit) = time.process_time() - started, model.scaled_energies
    objective = Objective(model.wiring, horizon)
    runs = search(objective, np.tile(energies, (RUNS, 1)), REFERENCE_EFFORT, seed=1)
    highest = max(best.value, *(run.values.max() * unit for run in runs))
    return highest - best.value, highest, best.reached > best.searches / 2, seconds


def rows(count: int, seed: int) -> Iterator[tuple[Any, ...]]:
    for family, (kind, fewest, most, share) in enumerate(FAMILIES):
        trials = []
        for number in range(max(1, round(share * count))):
            generator = np.random.default_rng([seed, family, number])
            model = random_model(kind, int(generator.integers(fewest, most + 1)), generator)
            trials.append(trial(model, int(generator.choice(HORIZONS))))
        shortfalls, values, agreed, seconds = np.array(trials).T
        missed = shortfalls > ALLOWED_SHORTFALL
        yield (
            f"{kind}, {fewest} to {most} levels",
            f"{missed.sum()} of {len(trials)}",
            int(agreed[missed].sum()),
            f"{(shortfalls[missed] / values[missed]).max(initial=0):.2%}",
            float(np.median(seconds)),
        )


if __name__ == "__main__":
    given = [int(word) for word in sys.argv[1:]]
    print_table(
        f"Misses by over 10⁻⁸, against {REFERENCE_EFFORT} times the effort. N is 8 to 10⁴.",
        ("models", "misses", "of them with most runs agreeing", "worst", "median seconds"),
        rows(*given, *(10, 2026)[len(given) :]),
    )
