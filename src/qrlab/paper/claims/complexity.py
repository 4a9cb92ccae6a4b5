"""Claims about complexity and spectral concentration (sections 6.1 and 8)."""

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import EVIDENCE_ONLY, NOT_REPRODUCED, Claim, Finding, claim, covered
from qrlab.paper.claims.criteria import falls, horizons_of, listed, verdict

_FIRST_ORDER = (
    "Confirmed if the relative error falls at least as N^−0.9 and ends under 1%, qualified if it "
    "only falls."
)


def _growth(id: str, section: str, name: str, models: str, stated: int) -> Claim:
    def judge(fits: pd.DataFrame) -> Finding:
        chosen = fits["model"].str.startswith(models) & (fits["fitted_up_to"] >= 100)
        rows = covered(fits[chosen].dropna(), "class growth up to N = 100")
        fitted = rows["fitted_exponent"]
        return (
            f"fitted exponent {listed(fitted, '.3f')} up to N = {rows['fitted_up_to'].min()}; "
            f"from the graph, {listed(rows['exponent'].unique(), 'd')}",
            verdict((abs(fitted - stated) < 0.25).all() and (rows["exponent"] == stated).all()),
        )

    criterion = (
        "Confirmed if the graph gives that exponent and the fit to exact counts is within ¼."
    )
    statement = f"The class sum of the {name} has O(N^{stated}) terms."
    return Claim(
        id,
        section,
        statement,
        pointer="",
        stated=f"exponent {stated}",
        criterion=criterion,
        evidence=("class_growth_fits",),
        judge=judge,
    )


def _converges(rows: pd.DataFrame) -> Finding:
    errors = covered(rows.dropna(), "long horizons").groupby("horizon")["relative_error"].max()
    covered(errors[errors.index >= 3000].to_frame(), "a horizon N ≥ 3000")
    covered(errors.to_frame(), "two horizons", 2)
    slope = np.polyfit(np.log(errors.index), np.log(errors.clip(lower=1e-300)), 1)[0]
    return (
        f"relative error {errors.iloc[0]:.1e} at N = {errors.index[0]} and {errors.iloc[-1]:.1e} "
        f"at N = {errors.index[-1]}, going as N^{slope:.2f}",
        verdict(slope <= -0.9 and errors.iloc[-1] < 0.01, falls(errors)),
    )


def _cardinality(regime: str, statement: str, stated: str) -> Claim:
    def judge(counts: pd.DataFrame) -> Finding:
        return _converges(counts[counts["regime"] == regime])

    id = "size-" + regime.replace(" ", "-")
    return Claim(
        id,
        "6.1",
        statement,
        pointer="",
        stated=stated,
        criterion=_FIRST_ORDER,
        evidence=("cardinality_counts",),
        judge=judge,
    )


GROWTH = [
    _growth("qubit-complexity", "4.1", "qubit chains", "qubit", 2),
    _growth("qutrit-complexity", "8.2", "qutrit", "qutrit", 3),
    _growth("four-complexity", "8.2", "four-level system", "four", 5),
    _cardinality(
        "exponential",
        "A class with n₀, n₂ and c in proportion to N is exponentially large.",
        "C·N^(−3/2)·e^(Nr)",
    ),
    _cardinality("fixed visits", "A class with n₀, n₂ and c fixed grows as a power of N.", "A·N^c"),
    _cardinality(
        "fixed feedback", "A class with only c fixed grows as a higher power of N.", "B·N^(3c)"
    ),
    Claim(
        "survival-formula",
        "8.4",
        "At the policy (ξ/N, 1, ζ/N), a class of fixed c contributes a given amount of order 1/N.",
        pointer="",
        stated="the formula, to leading order",
        criterion=_FIRST_ORDER,
        evidence=("survival_classes",),
        judge=_converges,
    ),
]


@claim(
    "class-bound",
    "8.1",
    "The classes number at most O(N^(d + d²)), against d^(N−1) paths.",
    stated="exponent ≤ d + d²",
    criterion="Confirmed if every fitted exponent is below d + d².",
    pointer="",
    evidence=("class_growth_fits",),
)
def class_bound(fits: pd.DataFrame) -> Finding:
    rows = covered(fits.dropna(), "two class growth horizons").drop_duplicates("levels")
    bounds = rows["levels"] + rows["levels"] ** 2
    computed = f"exponents {listed(rows['fitted_exponent'], '.2f')} against {listed(bounds, 'd')}"
    return computed, verdict((rows["fitted_exponent"] < bounds).all())


@claim(
    "suppression-bound",
    "8.4",
    "The classes with c ≥ γN contribute less than a bound that vanishes faster than exponentially.",
    stated="below the bound",
    criterion="Confirmed if the sum of their |contributions| is below the bound in every case.",
    pointer="",
    evidence=("tail_mass",),
)
def suppression_bound(mass: pd.DataFrame) -> Finding:
    last = covered(mass, "a tail horizon").iloc[-1]
    below = mass["log10_mass"] <= mass["log10_bound"]
    return (
        f"below it in {below.sum()} of {len(mass)} cases; 10^{last['log10_mass']:.0f} against "
        f"10^{last['log10_bound']:.0f} at N = {last['horizon']}, γ = {last['gamma']:g}",
        verdict(below.all()),
    )


@claim(
    "most-paths",
    "8.4",
    "The exponentially large classes hold almost all of the qutrit's paths.",
    stated="almost all of 3^(N−1)",
    criterion="Confirmed if classes with c ≥ γN hold over 99% of all paths at the longest horizon, "
    "qualified if over 99% of the allowed ones.",
    pointer="",
    evidence=("tail_mass", "class_growth_counts"),
)
def most_paths(mass: pd.DataFrame, counts: pd.DataFrame) -> Finding:
    chosen = (mass["gamma"] <= 0.1) & (mass["horizon"] >= 40)
    last = covered(mass[chosen], "a tail with γ ≤ 0.1 at N ≥ 40").iloc[-1]
    known = counts[(counts["model"] == "qutrit") & counts["horizon"].between(2, last["horizon"])]
    paths = covered(known, "class growth within the tail's horizons").iloc[-1]
    allowed, share = (
        10 ** (paths["log10_allowed_paths"] - paths["log10_paths"]),
        last["path_fraction"],
    )
    return (
        f"they hold {share:.6%} of the allowed paths at N = {last['horizon']}, but those are only "
        f"{allowed:.0e} of all paths at N = {paths['horizon']}",
        verdict(share * allowed > 0.99, share > 0.99),
    )


@claim(
    "small-feedback",
    "8.4",
    "Among the qutrit classes that survive, those with small c carry J*.",
    stated="small c dominates",
    criterion="Confirmed if c ≤ 2 carries 90% of J* at every horizon, qualified if at some.",
    pointer="",
    evidence=("feedback_shares",),
)
def small_feedback(shares: pd.DataFrame) -> Finding:
    rows = shares[shares["eps"].between(0.5, 1, "neither")]
    covered(
        rows[(rows["horizon"] >= 10**4) & (rows["count"] > 2)], "feedback at ε in (½, 1), N ≥ 10⁴"
    )
    few = rows[rows["count"] <= 2].groupby("horizon")["signed_share"].sum()
    mean = (rows["count"] * rows["signed_share"]).groupby(rows["horizon"]).sum()
    return (
        f"c ≤ 2 carries {listed(few, '.2f')} of J* at {horizons_of(rows)}, and the J-weighted "
        f"mean of c is {listed(mean, '.2f')}",
        verdict((few >= 0.9).all(), (few >= 0.9).any()),
    )


@claim(
    "dwell-concentration",
    "8.4",
    "In the anti-periodic chain, classes of fixed dwell keep a share of order 1 as N grows.",
    stated="fixed dwell carries J*",
    criterion="Confirmed if dwell ≤ 4 carries J* to within 1% at every horizon.",
    pointer="",
    evidence=("dwell_shares",),
)
def dwell_concentration(shares: pd.DataFrame) -> Finding:
    covered(shares[(shares["horizon"] >= 100) & (shares["count"] > 4)], "dwell at N ≥ 100, cap ≥ 5")
    rows = shares[(shares["count"] <= 4) & (shares["horizon"] >= 2)]
    few = rows.groupby("horizon")["signed_share"].sum()
    computed = f"dwell ≤ 4 carries {listed(few, '.3f')} of J* at {horizons_of(rows)}"
    return computed, verdict((abs(few - 1) < 0.01).all())


@claim(
    "conjecture",
    "8.4",
    "Conjecture: as N grows, polynomially large classes come to carry all of J*.",
    stated="a conjecture",
    criterion="No finite N can settle it. Evidence only if, in every model, the classes carrying "
    "the highest share hold a falling fraction of the paths, below that of a generic policy.",
    pointer="",
    evidence=("concentration_coverage", "feedback_shares"),
)
def conjecture(coverage: pd.DataFrame, shares: pd.DataFrame) -> Finding:
    level = coverage["level"].max()
    rows = coverage[coverage["level"] == level].dropna(subset="path_fraction")
    covered(rows[rows["horizon"] >= 24], "concentration at N ≥ 24")
    covered(rows[rows["horizon"] < rows["horizon"].max()], "two concentration horizons")
    first, last = (
        rows[rows["horizon"] == horizon].pivot(
            index="model", columns="policy", values="path_fraction"
        )
        for horizon in (rows["horizon"].min(), rows["horizon"].max())
    )
    supported = (last["optimum"] < np.minimum(first["optimum"], last["generic"])).all()
    mean = (shares["count"] * shares["signed_share"]).groupby(shares["horizon"]).sum()
    drift = (
        f". The qutrit's mean c goes from {mean.iloc[0]:.2f} to {mean.iloc[-1]:.2f} between "
        f"N = {mean.index[0]} and {mean.index[-1]}"
    )
    if mean.iloc[-1] > mean.iloc[0] + 1:
        drift += ", which points to sizes of N^O(log N), not to a fixed degree"
    return (
        f"at N = {rows['horizon'].max()}, {level:.1%} is carried by at most "
        f"{last['optimum'].max():.0e} of the allowed paths in every model, against at least "
        f"{last['generic'].min():.2f} for a generic policy{drift}",
        EVIDENCE_ONLY if supported else NOT_REPRODUCED,
    )


CLAIMS = [
    *GROWTH,
    class_bound,
    suppression_bound,
    most_paths,
    small_feedback,
    dwell_concentration,
    conjecture,
]
