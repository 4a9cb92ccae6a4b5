"""An agent that sees the time can pass J*, by as much as docs/learning.md says."""

import re
from fractions import Fraction

from samples import ROOT

import qrlab

PAGE = (ROOT / "docs" / "learning.md").read_text("utf-8")
ENERGIES = {"0": 0, "1": Fraction("2.0691"), "1'": 1, "2": 1}
MODEL = qrlab.load_model("four-level", eps="2.0691", eps_prime=1)


def chances(x, x_prime):
    """The four-level model's steps, written apart from qrlab."""
    return {
        "0": {"1'": x, "1": (1 - x) * x, "0": (1 - x) ** 2},
        "1": {"2": x, "1": 1 - x},
        "1'": {"2": x_prime, "1'": 1 - x_prime},
        "2": {"0": x, "2": 1 - x},
    }


def summed_over_paths(schedule):
    """J, for controls (x, x′) that are given step by step."""
    paths = [("0", 1, 0)]  # The last level, the probability and the reward of each.
    for controls in schedule:
        longer = []
        for level, probability, reward in paths:
            row = chances(*controls)[level]
            mean = sum(chance * ENERGIES[target] for target, chance in row.items())
            for target, chance in row.items():
                longer.append((target, probability * chance, reward + ENERGIES[target] - mean))
        paths = longer
    return sum(probability * reward for level, probability, reward in paths if level == "2")


def row_of_the_table(control):
    [cells] = re.findall(rf"^\| {control} \|(.*)\|$", PAGE, re.MULTILINE)
    return [Fraction(cell) for cell in cells.split("|")]


def test_the_sum_is_qrlabs_j_for_a_fixed_policy():
    policy = Fraction(1, 4), Fraction(1, 5)
    assert summed_over_paths([policy] * 8) == qrlab.exact_return(MODEL, 8, policy)


def test_the_schedule_on_the_page_earns_what_the_page_says():
    schedule = list(zip(row_of_the_table("x"), row_of_the_table("x′"), strict=True))
    earned = float(summed_over_paths(schedule))
    best = qrlab.optimise(MODEL, len(schedule))
    assert best.status == "certified"
    text = " ".join(PAGE.split())
    assert f"J\\* = {best.value:.4f}" in text
    assert f"J = {earned:.4f}, which is {earned / best.upper_bound:.1f} times" in text
