"""How often the default search misses on 9 to 16 levels, on models that played no part in tuning.

Usage: python -m benchmarks.large_miss_rate [MODELS [SEED]]

The reference is the best of a higher effort, skeleton_search.py, and the qrlab of the Python that
QRLAB_BASELINE names, if any. What all of them miss goes unseen.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import qrlab
from benchmarks.measuring import print_table
from benchmarks.miss_rate import MISS, random_model
from benchmarks.skeleton_search import best_return
from benchmarks.witnesses import model_of

FAMILIES = (
    ("ladder", 9, 16),
    ("sparse", 9, 12),
    ("sparse", 13, 16),
    ("unrestricted", 9, 12),
    ("unrestricted", 13, 16),
)
HORIZONS = (16, 30, 101, 1000, 10_001, 10**6)
HIGHER_EFFORT = 5
CLEAR_MISS = 1e-4


def baselines_return(description: dict[str, Any], horizon: int) -> float:
    if not (python := os.environ.get("QRLAB_BASELINE")):
        return np.nan
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump(description, file)
        file.flush()
        command = [python, "-I", "-m", "qrlab", "optimise", file.name, "-N", str(horizon), "--json"]
        return float(
            json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))["value"]
        )


def shortfalls(seed: int, number: int) -> list[float]:
    """Ours and the baseline's, as shares of the best J that any method finds."""
    kind, fewest, most = FAMILIES[number % len(FAMILIES)]
    generator = np.random.default_rng([seed, number])
    description = random_model(kind, int(generator.integers(fewest, most + 1)), generator)
    model, horizon = model_of(description), HORIZONS[number // len(FAMILIES) % len(HORIZONS)]
    ours, harder = (qrlab.optimise(model, horizon, effort=e, threads=1) for e in (1, HIGHER_EFFORT))
    values = ours.value, baselines_return(description, horizon), harder.value
    found = np.array([*values, best_return(model, horizon)])
    best = max(np.nanmax(found), 1e-6)
    short = (np.nanmax(found) - found) / best
    said = f"{number}: {kind}, {len(model.levels)} levels, N = {horizon}, {ours.reached} agree:"
    print(said, *(f"{each:.1e}" for each in short), file=sys.stderr, flush=True)
    return list(short[:2])


def row(name: str, short: Any) -> tuple[Any, ...]:
    ours, baseline = (
        (f"{(each > MISS).sum()} of {len(each)}", (each > CLEAR_MISS).sum(), f"{each.max():.2%}")
        for each in short.T
    )
    return name, *ours, *(["", "", ""] if np.isnan(short).any() else baseline)


def rows(count: int = 60, seed: int = 2029) -> list[tuple[Any, ...]]:
    with ProcessPoolExecutor() as pool:
        short = np.array(list(pool.map(partial(shortfalls, seed), range(count))))
    by_family = [
        row(f"{kind}, {fewest} to {most} levels", short[index :: len(FAMILIES)])
        for index, (kind, fewest, most) in enumerate(FAMILIES[:count])
    ]
    return [*by_family, row("all", short)]


if __name__ == "__main__":
    columns = ("misses", "by over 10⁻⁴", "worst")
    print_table(
        "Misses by over 10⁻⁶ of J: ours, then the baseline's.",
        ("models", *columns, *columns),
        rows(*map(int, sys.argv[1:])),
    )
