"""Claims about the sizes of the classes and which of them carry J (sections 6.1 and 8.4)."""

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, finding
from qrlab.paper.claims.criteria import (
    SETTLING,
    at_horizons,
    describe_change,
    largest_by_horizon,
    last_pair,
    settles,
    slope_in_log_n,
)
from qrlab.paper.claims.wording import horizons, listed, number, power, whole

_FIRST_ORDER = (
    "Confirmed if the relative error falls at least as N^(−0.9) over the last decade of N and ends "
    "under 1%, qualified if it only falls."
)
_FIRST_ORDER_EXPONENT = -0.9
_FIRST_ORDER_ERROR = 0.01
# "Almost all" the paths leaves out less than this share.
_OUTSIDE_SHARE = 0.01
# A share of the paths below this is lost in rounding.
_ROUNDING = 1e-12
# Stands in for an error of 0, which has no logarithm.
_TINY = 1e-300
# The last row of a table by count pools all higher counts. A mean needs it to weigh less than this.
_POOLED_SHARE = 1e-3
# Smaller shares would read as 0 in whole percent, and are not listed.
_LISTED_SHARE = 0.005


def _converges(rows: pd.DataFrame) -> Finding:
    errors = last_pair(
        largest_by_horizon(rows["relative_error"], rows), "this estimate", shortest=300
    )
    order = slope_in_log_n(np.log(errors.clip(lower=_TINY)))
    first_order = order <= _FIRST_ORDER_EXPONENT and errors.iloc[1] < _FIRST_ORDER_ERROR
    return finding(
        f"the relative error goes {describe_change(errors, 2)}, an exponent of {number(order, 2)}",
        confirmed=(first_order, "The estimate holds to order 1/N"),
        qualified=(order < 0, "The estimate improves with N, but slowly or from far off"),
        otherwise="The estimate does not improve with N",
    ).quoting(rows)


def _class_size_claim(regime: str, statement: str, *, pointer: str, stated: str) -> None:
    @claim(
        "size-" + regime.replace(" ", "-"),
        "6.1",
        statement,
        pointer=pointer,
        stated=stated,
        criterion=f"The constants, which the paper leaves unnamed, are ours. {_FIRST_ORDER}",
        evidence=("cardinality_counts",),
    )
    def judge(counts: pd.DataFrame) -> Finding:
        return _converges(counts[counts["regime"] == regime])


_class_size_claim(
    "exponential",
    "A qutrit class with n₀, n₂ and c in proportion to N is exponentially large.",
    pointer="Eq. (6.27)",
    stated="C·N^(−3/2)·e^(N·r)",
)
_class_size_claim(
    "fixed visits",
    "A qutrit class with n₀, n₂ and c fixed grows as a power of N.",
    pointer="Eq. (6.29)",
    stated="A·N^c",
)
_class_size_claim(
    "fixed feedback",
    "A qutrit class with c fixed, and all three visit counts in proportion to N, grows as a "
    "higher power.",
    pointer="Eq. (6.31)",
    stated="B·N^(3c)",
)


def _mean_count(rows: pd.DataFrame) -> pd.Series:
    """By horizon, weighted by |contribution|; left out where the pooled counts would bias it."""
    size = rows["contribution"].abs()
    total = size.groupby(rows["horizon"]).sum()
    weighted = (size * rows["count"]).groupby(rows["horizon"]).sum()
    pooled = (size * rows["or_more"]).groupby(rows["horizon"]).sum()
    return (weighted / total)[pooled < _POOLED_SHARE * total]


def _at_long_horizons(ansatz: pd.DataFrame) -> pd.DataFrame:
    """The rows where ξ/N and ζ/N are at most 1%."""
    return ansatz[ansatz["horizon"] >= 100 * ansatz[["xi", "zeta"]].max(axis=1)]


def _describe_ansatz(rows: pd.DataFrame) -> str:
    return f"at ξ = {number(rows['xi'].iloc[0])} and ζ = {number(rows['zeta'].iloc[0])}"


@claim(
    "most-paths",
    "8.4",
    "The exponentially large classes hold almost all of the qutrit's paths.",
    pointer="Eq. (6.27)",
    stated="almost all",
    criterion="Forbidden paths, which section 6.1 sets apart, are in no class and are not counted. "
    "Confirmed if the share of paths outside the classes with c ≥ γN falls as N doubles and ends "
    "under 1%, qualified if it only falls.",
    evidence=("tail_mass",),
)
def most_paths(mass: pd.DataFrame) -> Finding:
    rows = mass[mass["gamma"].between(0.05, 0.1)]
    outside = largest_by_horizon(1 - rows["path_fraction"], rows)
    pair = last_pair(outside, "a tail with γ from 0.05 to 0.1", ratio=2, shortest=40)
    falling = pair.iloc[1] < max(pair.iloc[0], _ROUNDING)
    return finding(
        f"the share of allowed paths with c below {number(rows['gamma'].max())}·N goes "
        f"{describe_change(pair, 2)}",
        confirmed=(
            falling and pair.iloc[1] < _OUTSIDE_SHARE,
            "They hold almost all the allowed paths",
        ),
        qualified=(falling, "Their share grows, but is still under 99%"),
        otherwise="Their share does not grow",
    ).quoting(at_horizons(rows, pair))


@claim(
    "suppression-bound",
    "8.4",
    "Throughout x, z ≤ κ/N, for fixed κ, the qutrit's classes with c ≥ γN contribute less than a "
    "bound that vanishes faster than any exponential.",
    pointer="Eqs. (8.5), (8.6)",
    stated="below the bound",
    criterion="Confirmed if the sum of their |contributions| is below the bound on a grid of that "
    "region and at the optimum, and its logarithm per step falls as N doubles, at horizons where "
    "the bound is below 1. Qualified if it is only below the bound.",
    evidence=("regimes_bound", "tail_mass"),
)
def suppression_bound(region: pd.DataFrame, at_optimum: pd.DataFrame) -> Finding:
    region = region[region["eps"].between(0, 1)]
    at_optimum = at_optimum[at_optimum["eps"].between(0, 1)]
    # Rounding γN up would blur the rate of decay.
    least_count = region["gamma"] * region["horizon"]
    informative = (region["log10_bound"] < 0) & np.isclose(least_count, least_count.round())
    rows = region[informative & np.isfinite(region["log10_mass"])]
    needed = "a bound below 1, with ε in (0, 1) and a whole number γN < N/3,"
    log10_per_step = largest_by_horizon(rows["log10_mass"] / rows["horizon"], rows)
    rate = last_pair(log10_per_step, needed, ratio=2, shortest=20)
    cases = pd.concat([region, at_optimum])
    below = cases["log10_mass"] <= cases["log10_bound"]
    last = rows.loc[rows["horizon"].idxmax()]
    mass = power(10, round(last["log10_mass"]))
    bound = power(10, round(last["log10_bound"]))
    return finding(
        f"at κ = {number(last['kappa'])}, γ = {number(last['gamma'])} and "
        f"N = {whole(last['horizon'])}, the largest sum over {last['policies']} policies is {mass} "
        f"against {bound}, and the factor per step goes {describe_change(10**rate, 2)}. "
        f"The sum is below the bound in {below.sum()} of {len(below)} cases",
        confirmed=(
            below.all() and slope_in_log_n(rate) < 0,
            "The bound holds, and the decay is faster than exponential",
        ),
        qualified=(below.all(), "The bound holds, but the decay does not steepen"),
        otherwise="The bound is exceeded",
    )


@claim(
    "survival-formula",
    "8.4",
    "At the policy (ξ/N, 1, ζ/N), a qutrit class of fixed c and least dwell, with n₀ and n₂ in "
    "proportion to N, contributes a stated amount of order 1/N.",
    pointer="Eqs. (8.8) to (8.11)",
    stated="the formula, to leading order",
    criterion=_FIRST_ORDER,
    evidence=("survival_classes",),
)
def survival_formula(classes: pd.DataFrame) -> Finding:
    return _converges(classes)


@claim(
    "survival-total",
    "8.4",
    "At the policy (ξ/N, 1, ζ/N), the classes of fixed c together contribute an amount of order 1.",
    pointer="Eqs. (8.7), (8.11)",
    stated="O(1), and surviving",
    criterion=f"Confirmed if the sum over c of their |contributions| {SETTLING}.",
    evidence=("regimes_ansatz",),
)
def survival_total(ansatz: pd.DataFrame) -> Finding:
    rows = _at_long_horizons(ansatz[~ansatz["or_more"].astype(bool)])
    total = rows["contribution"].abs().groupby(rows["horizon"]).sum()
    pair = last_pair(total, "the regimes, with N ≥ 100·ξ and 100·ζ,")
    return finding(
        f"{_describe_ansatz(rows)}, the sum for c up to {rows['count'].max()} goes "
        f"{describe_change(pair, 6)}",
        confirmed=(settles(pair), "It survives as N grows"),
        otherwise="It does not settle as N grows",
    ).quoting(at_horizons(rows, pair))


@claim(
    "small-feedback",
    "8.4",
    "At fixed ξ and ζ, factorial damping indicates that the surviving classes of small c dominate.",
    pointer="Eq. (8.11)",
    stated="small c dominates",
    criterion=f"Confirmed if the mean of c, weighted by |contribution|, {SETTLING}, though c may "
    "reach N/3.",
    evidence=("regimes_ansatz", "feedback_shares"),
    basis="computed",
)
def small_feedback(ansatz: pd.DataFrame, at_optimum: pd.DataFrame) -> Finding:
    rows = _at_long_horizons(ansatz)
    pair = last_pair(_mean_count(rows), "the regimes, with N ≥ 100·ξ and 100·ζ and an ample cap,")
    numbers = f"{_describe_ansatz(rows)}, the mean of c goes {describe_change(pair)}"
    mean_at_optimum = _mean_count(at_optimum)
    ends = mean_at_optimum.head(1), mean_at_optimum.tail(1)
    if len(mean_at_optimum) > 1:
        numbers += (
            f". At the optimum for ε = {number(at_optimum['eps'].iloc[0])}, where ξ and ζ are not "
            f"held fixed, it goes {describe_change(mean_at_optimum.iloc[[0, -1]], 2)}"
        )
    return finding(
        numbers,
        confirmed=(settles(pair), "The classes that carry J keep a bounded c"),
        otherwise="The typical c does not settle",
    ).quoting(at_horizons(rows, pair), at_horizons(at_optimum, *ends))


@claim(
    "dwell-concentration",
    "8.4",
    "At the anti-periodic optimum with x₊* = 1, classes of fixed dwell d keep a weight of order 1, "
    "and those whose dwell is in proportion to N are suppressed faster than any exponential.",
    pointer="Eq. (5.7), Figure 2",
    stated="fixed dwell carries J*",
    criterion=f"Confirmed if, at odd horizons, the mean dwell weighted by |contribution| "
    f"{SETTLING}. The rate follows at once: with 1 − x₋* of order 1/N, a dwell γN has a "
    "probability of at most 2^N·O(1/N)^(γN).",
    evidence=("dwell_shares",),
)
def dwell_concentration(shares: pd.DataFrame) -> Finding:
    odd = shares[shares["horizon"] % 2 == 1]
    pair = last_pair(_mean_count(odd), "the dwell, with odd N and an ample cap,")
    last = odd[(odd["horizon"] == pair.index[1]) & (odd["signed_share"].abs() >= _LISTED_SHARE)]
    return finding(
        f"the mean dwell goes {describe_change(pair)}. At {horizons(pair.index[1:])}, "
        f"d = {listed(last['count'])} carry {listed(last['signed_share'], 2)} of J*",
        confirmed=(settles(pair), "The classes that carry J* keep a bounded dwell"),
        otherwise="The typical dwell does not settle",
    ).quoting(at_horizons(odd, pair))
