"""Models and reference values for tests, and J by listing paths, written apart from qrlab."""

import csv
from collections import Counter
from fractions import Fraction
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import yaml

import qrlab

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
BUILT_IN = ("qubit-closed", "qubit-antiperiodic", "qutrit-common", "qutrit", "four-level")


def assignments(text):
    return {name: float(value) for name, value in (pair.split("=") for pair in text.split())}


def reference(name):
    """Rows from an independent implementation, each with its model loaded."""
    rows = list(csv.DictReader((DATA / name).read_text().splitlines()))
    for row in rows:
        row["id"] = f"{row['model']}-{row['horizon']}-{row['parameters']}"
        row["model"] = qrlab.load_model(row["model"], **assignments(row["parameters"]))
        row["horizon"] = int(row["horizon"])
    return rows


def load(folder, description):
    path = folder / "model.yaml"
    text = description if isinstance(description, str) else yaml.dump(description, sort_keys=False)
    path.write_text(text, encoding="utf-8")
    return qrlab.load_model(path)


def random_description(seed, most_levels=4, most_controls=3):
    generator = np.random.default_rng(seed)
    size = int(generator.integers(2, most_levels + 1))
    rotations = {
        level: [
            {"to": target, "control": f"c{generator.integers(most_controls)}"}
            for target in generator.permutation(size).tolist()
            if target != level and (generator.random() < 0.6 or (level, target) == (0, 1))
        ]
        for level in range(size)
    }
    start, end = (generator.permutation(size)[: 1 + (generator.random() < 0.25)] for _ in "se")
    return {
        "levels": dict(enumerate((generator.integers(-16, 17, size) / 8).tolist())),
        "rotations": rotations,
        "start": start.tolist(),
        "end": end.tolist(),
    }


def allowed_paths(description, horizon):
    levels = list(description["levels"])
    allowed = {(i, turn["to"]) for i, turns in description["rotations"].items() for turn in turns}
    for path in product(description["start"], *[levels] * (horizon - 1), description["end"]):
        if all(i == j or (i, j) in allowed for i, j in pairwise(path)):
            yield path


def listed_classes(description, horizon):
    return Counter(
        (path[0], path[-1], frozenset(Counter(pairwise(path)).items()))
        for path in allowed_paths(description, horizon)
    )


def listed_sums(description, horizon, policy):
    """The end-point probability and J as fractions, for a policy given by name."""
    energy = {level: Fraction(value) for level, value in description["levels"].items()}
    chance = {level: {level: Fraction(1)} for level in energy}
    for level, turns in description["rotations"].items():
        for turn in turns:
            chance[level][turn["to"]] = chance[level][level] * Fraction(policy[turn["control"]])
            chance[level][level] -= chance[level][turn["to"]]
    mean = {i: sum(p * energy[j] for j, p in row.items()) for i, row in chance.items()}
    arrived = earned = Fraction(0)
    for path in allowed_paths(description, horizon):
        weight = np.prod([chance[i][j] for i, j in pairwise(path)])
        arrived += weight
        earned += weight * sum(energy[j] - mean[i] for i, j in pairwise(path))
    return arrived, earned
