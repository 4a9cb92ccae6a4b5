"""Random models that mix plain, fixed and tied rotations, and their J without our map."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from samples import ROOT, listed_sums, random_description

import qrlab

ALPHA, LEAK = Fraction(3, 8), Fraction(1, 5)
# Each formula, with x for its control, and its values at x = 0 and x = 1.
FIXED = {"0": 0, "1": 1, "0.25": Fraction(1, 4), "leak": LEAK, "1 - leak*leak": 1 - LEAK**2}
TIED = {
    "1 - x": (1, 0),
    "0.05*x": (0, Fraction(1, 20)),
    "leak*x": (0, LEAK),
    "(1 - leak)*x + leak": (LEAK, 1),
    "0.9 - x/2": (Fraction(9, 10), Fraction(2, 5)),
    "1*x": (0, 1),
}


class Mixed(NamedTuple):
    # What the file holds.
    description: dict
    energies: dict
    # For each level, its rotations as (target, control or None, y₀, y₁).
    turns: dict

    def probabilities(self, policy):
        """Each rotation's, by its level and target."""
        return {
            (level, target): y0 + (y1 - y0) * Fraction(policy[control] if control else 0)
            for level, row in self.turns.items()
            for target, control, y0, y1 in row
        }

    def as_plain(self):
        """The same graph, in which each rotation has its own control: (level, target)."""
        rotations = {
            level: [{"to": target, "control": (level, target)} for target, *_ in row]
            for level, row in self.turns.items()
        }
        return {**self.description, "levels": self.energies, "rotations": rotations}

    def exact_sums(self, horizon, policy):
        return listed_sums(self.as_plain(), horizon, self.probabilities(policy))

    def unitaries(self, policy):
        size = len(self.energies)
        unitaries = [np.eye(size) for _ in range(size)]
        for (level, target), y in self.probabilities(policy).items():
            turn = np.eye(size)
            turn[level, level] = turn[target, target] = np.sqrt(float(1 - y))
            turn[target, level], turn[level, target] = np.sqrt(float(y)), -np.sqrt(float(y))
            unitaries[level] = turn @ unitaries[level]
        return unitaries

    def path_sum(self, horizon, policy):
        ends = self.description["start"], self.description["end"]
        return qrlab.path_sum(self.unitaries(policy), [*self.energies.values()], horizon, *ends)


def mixed_model(seed, most_levels=4, most_controls=3):
    """Its first rotation has a control, and its second energy is a formula."""
    generator = np.random.default_rng([seed, 1])
    description = random_description(seed, most_levels, most_controls)
    energies = {level: Fraction(energy) for level, energy in description["levels"].items()}
    description["levels"][1] = f"{energies[1] + 3 * ALPHA} - 3*alpha + 0*leak"
    description["parameters"] = {"alpha": str(ALPHA), "leak": str(LEAK)}
    turns = {}
    for level, row in description["rotations"].items():
        turns[level] = []
        for entry in row:
            kind = generator.integers(3 if level or turns[0] else 2)
            control, ends = entry["control"], (0, 1)
            if kind == 1:
                text = str(generator.choice(list(TIED)))
                ends, entry["probability"] = TIED[text], text.replace("x", entry.pop("control"))
            elif kind == 2:
                text = str(generator.choice(list(FIXED)))
                control, ends, entry["probability"] = None, (FIXED[text],) * 2, text
                del entry["control"]
            turns[level].append((entry["to"], control, *ends))
    return Mixed(description, energies, turns)


def transmon(leak="probability: leak"):
    return (ROOT / "examples/transmon.yaml").read_text().replace("probability: leak", leak)
