"""Claims about the optima of the two qubit chains (sections 4.2 and 5)."""

import pandas as pd

from qrlab.paper.claims.claim import Claim, Finding, claim, covered
from qrlab.paper.claims.criteria import (
    SCALING,
    UNIQUENESS,
    falls,
    horizons_of,
    inverse_scaling,
    listed,
    uniqueness,
    verdict,
)

UNIQUE = [
    Claim(
        f"{short}-unique",
        section,
        f"The {name} has one global maximum.",
        pointer="",
        stated="unique",
        criterion=UNIQUENESS,
        evidence=(table,),
        judge=uniqueness,
    )
    for short, section, name, table in (
        ("closed", "4.2", "closed chain", "fig01_optima"),
        ("antiperiodic", "5", "anti-periodic chain", "fig02_optima"),
        ("common", "9", "qutrit with a common rotation", "fig04_maxima"),
    )
]


def _from_two(optima: pd.DataFrame, least: int = 1) -> pd.DataFrame:
    return covered(optima[optima["horizon"] >= 2], f"{least} or more horizons N ≥ 2", least)


@claim(
    "closed-zeno",
    "4.2",
    "Both optimal controls of the closed chain stay positive and shrink as N grows.",
    stated="x₊*, x₋* → 0",
    criterion="Confirmed if both are positive and fall at every step from N = 4.",
    pointer="",
    evidence=("fig01_optima",),
)
def closed_zeno(optima: pd.DataFrame) -> Finding:
    rows = covered(optima[optima["horizon"] >= 4], "two horizons N ≥ 4", 2)
    controls = rows[["x_plus", "x_minus"]]
    ends = [f"({listed(controls.iloc[i])}) at N = {rows['horizon'].iloc[i]}" for i in (0, -1)]
    shrinking = all(falls(controls[name]) for name in controls)
    return " to ".join(ends), verdict(shrinking and (controls > 0).all(axis=None))


@claim(
    "closed-scaling",
    "4.2",
    "The closed chain's optimal controls are of order 1/N.",
    stated="N·x* bounded",
    criterion=SCALING,
    pointer="",
    evidence=("asymptotics_scaling",),
)
def closed_scaling(scaling: pd.DataFrame) -> Finding:
    return inverse_scaling(scaling[scaling["model"] == "qubit-closed"], "n_times_value", "N·x₊*")


@claim(
    "closed-boundary-term",
    "4.2",
    "The path that never leaves |+⟩ dominates J near the optimum, and so sets its scale.",
    stated="dominant",
    criterion="Confirmed if it carries over half of J* at every horizon, qualified if at some.",
    pointer="",
    evidence=("boundary_term_shares",),
)
def closed_boundary_term(shares: pd.DataFrame) -> Finding:
    rows = covered(shares[shares["count"] == 0], "a horizon")
    major = rows["signed_share"] > 0.5
    computed = f"its share of J* is {listed(rows['signed_share'], '.2f')} at {horizons_of(rows)}"
    return computed, verdict(major.all(), major.any())


@claim(
    "closed-balance",
    "5",
    "In the closed chain the two optimal controls are about equal.",
    stated="x₊* ≈ x₋*",
    criterion="Confirmed if their ratio is within 10% of 1 at the longest horizon, from N = 30.",
    pointer="",
    evidence=("fig01_optima",),
)
def closed_balance(optima: pd.DataFrame) -> Finding:
    last = covered(optima[optima["horizon"] >= 30], "a horizon N ≥ 30").iloc[-1]
    ratio = last["x_minus"] / last["x_plus"]
    return f"x₋*/x₊* = {ratio:.3f} at N = {last['horizon']}", verdict(abs(ratio - 1) < 0.1)


@claim(
    "antiperiodic-pinned",
    "5",
    "In the anti-periodic chain x₊* is exactly 1 at every N ≥ 2.",
    stated="x₊* = 1",
    criterion="Confirmed if x₊* is within 1e-9 of 1 at every horizon, qualified if at some.",
    pointer="",
    evidence=("fig02_optima",),
)
def antiperiodic_pinned(optima: pd.DataFrame) -> Finding:
    rows = _from_two(optima)
    odd, even = (
        covered(rows[rows["horizon"] % 2 == parity], "both odd and even horizons")
        for parity in (1, 0)
    )

    def pinned(part: pd.DataFrame, control: str) -> int:
        return int((part[control] > 1 - 1e-9).sum())

    return (
        f"x₊* = 1 at {pinned(odd, 'x_plus')} of {len(odd)} odd and {pinned(even, 'x_plus')} of "
        f"{len(even)} even horizons; x₋* = 1 at {pinned(even, 'x_minus')} of the even ones",
        verdict(pinned(rows, "x_plus") == len(rows), pinned(rows, "x_plus")),
    )


@claim(
    "antiperiodic-saturation",
    "5",
    "Both optimal controls of the anti-periodic chain approach 1.",
    stated="x₊*, x₋* → 1",
    criterion="Confirmed if the smaller control never falls as N grows, and ends above 0.95.",
    pointer="",
    evidence=("fig02_optima",),
)
def antiperiodic_saturation(optima: pd.DataFrame) -> Finding:
    rows = _from_two(optima, 2)
    covered(rows[rows["horizon"] >= 20], "a horizon N ≥ 20")
    smaller = rows[["x_plus", "x_minus"]].min(axis=1)
    return (
        f"the smaller goes from {smaller.iloc[0]:.3f} to {smaller.iloc[-1]:.3f} "
        f"over {horizons_of(rows)}",
        verdict((smaller.diff().dropna() > -1e-7).all() and smaller.iloc[-1] > 0.95),
    )


@claim(
    "antiperiodic-scaling",
    "8.4",
    "The anti-periodic chain's free control is within order 1/N of 1.",
    stated="N(1 − x*) bounded",
    criterion=SCALING,
    pointer="",
    evidence=("asymptotics_scaling",),
)
def antiperiodic_scaling(scaling: pd.DataFrame) -> Finding:
    rows = scaling[scaling["model"] == "qubit-antiperiodic"]
    return inverse_scaling(rows, "n_times_complement", "N(1 − x*)")


CLAIMS = [
    *UNIQUE,
    closed_zeno,
    closed_scaling,
    closed_boundary_term,
    closed_balance,
    antiperiodic_pinned,
    antiperiodic_saturation,
    antiperiodic_scaling,
]
