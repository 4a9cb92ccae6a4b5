"""Claims that only long horizons decide: the qutrit's threshold (6.3) and the conjecture (8.4)."""

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, covered, finding
from qrlab.paper.claims.wording import horizons, number, power, series, whole

_NAMES = {"qubit-closed": "the closed chain", "qubit-antiperiodic": "the anti-periodic chain"}
# Nearer ½ all three controls can be small. Nearer 1, the rates settle only at far longer horizons.
_BELOW, _ABOVE = 0.51, 1.25


def _last_two(rows: pd.DataFrame, shortest: int, ratio: float, needed: str) -> list[pd.DataFrame]:
    """The rows at the longest horizon, after those at the latest one `ratio` times shorter."""
    longest = rows["horizon"].max()
    earlier = covered(rows[rows["horizon"].between(shortest, longest / ratio)], needed)
    return [rows[rows["horizon"] == horizon] for horizon in (earlier["horizon"].max(), longest)]


def _span(values: pd.Series, digits: int = 2) -> str:
    low, high = (number(round(value, digits)) for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


@claim(
    "qutrit-threshold",
    "6.3",
    "The qutrit's optimal controls migrate as ε crosses a threshold at 1.",
    pointer="Figure 5",
    stated="a threshold at ε = 1",
    criterion="We compare N·x* at two horizons from 10⁶, at least a factor 100 apart. Confirmed if "
    f"it grows by over 10% at every ε from {_BELOW} to 1, and changes by under 2% at every ε from "
    f"{_ABOVE}. Qualified if it grows so at the lowest ε and settles at the highest.",
    evidence=("long_thresholds",),
)
def qutrit_threshold(scan: pd.DataFrame) -> Finding:
    rows = scan[scan["eps"].between(_BELOW, 1) | (scan["eps"] >= _ABOVE)]
    for side in (rows["eps"].between(0.9, 1), rows["eps"].between(_ABOVE, 1.5)):
        covered(rows[side], f"a scan of the qutrit with ε in [0.9, 1] and in [{_ABOVE}, 1.5]")
    pair = _last_two(rows, 10**6, 100, "a scan at two horizons from 10⁶, a factor 100 apart")
    earlier, later = (part.set_index("eps")["n_times_x"].sort_index() for part in pair)
    growth = later / earlier
    below, above = growth[growth.index <= 1], growth[growth.index > 1]
    grows, settles = below > 1.1, (above - 1).abs() < 0.02
    first, last = (whole(part["horizon"].iloc[0]) for part in pair)
    return finding(
        f"from N = {first} to {last}, N·x* is multiplied by {_span(below)} for ε up to "
        f"{number(below.index[-1])}, and by {_span(above)} for ε from {number(above.index[0])}",
        confirmed=(
            grows.all() and settles.all(),
            "The threshold is real, with N·x* growing as ln N below it and finite above",
        ),
        qualified=(grows.iloc[0] and settles.iloc[-1], "N·x* settles, but not from ε = 1"),
        otherwise="N·x* shows no threshold",
    )


@claim(
    "qutrit-feedback-removed",
    "6.3",
    "For ε > 1, shown at ε = 3, it pays to remove the feedback from |2⟩ to |0⟩, so that the paths "
    "with c ≥ 1 are suppressed.",
    pointer="Figure 5 (right)",
    stated="no feedback for ε > 1",
    criterion="Those paths are suppressed if N·z* tends to 0. Confirmed if it is under 10⁻⁶ at the "
    "longest horizon for every ε > 1, qualified if from some ε on.",
    evidence=("long_thresholds",),
)
def qutrit_feedback_removed(scan: pd.DataFrame) -> Finding:
    rows = scan[(scan["horizon"] == scan["horizon"].max()) & (scan["eps"] > 1)].sort_values("eps")
    for side in (rows["eps"] <= 2, rows["eps"] >= 3):
        covered(
            rows[side & (rows["horizon"] >= 1000)],
            "a scan of the qutrit at N ≥ 1000, with ε in (1, 2] and from 3",
        )
    kept = rows[rows["n_times_z"] >= 1e-6]
    removed = rows[~(rows["eps"] <= kept["eps"].max())]
    shown = kept.iloc[sorted({len(kept) // 2, len(kept) - 1})] if len(kept) else kept
    facts = [f"{number(row.n_times_z, 2)} at ε = {number(row.eps)}" for row in shown.itertuples()]
    facts += [f"0 from ε = {number(eps)}" for eps in removed["eps"].head(1)]
    return finding(
        f"at {horizons(rows['horizon'])}, N·z* is {series(facts)}",
        confirmed=(kept.empty, "The feedback is removed at every ε > 1"),
        qualified=(len(removed), "The feedback is removed only above a second threshold"),
        otherwise="The feedback is not removed",
    )


def _case_names(rows: pd.DataFrame) -> list[str]:
    return [
        _NAMES.get(row.model) or f"the qutrit at ε = {number(row.eps)}" for row in rows.itertuples()
    ]


@claim(
    "conjecture",
    "8.4",
    "It is conjectured that, as N grows, the classes of polynomial size come to exhaust J*, while "
    "the exponentially large ones fade.",
    pointer="Conjecture, first sentence",
    stated="a conjecture",
    criterion="The proofs are in docs/conjecture.md; the tables must agree with them. The large "
    "classes fade if the controls, x′ aside, tend to 0 or 1: in all five models their distance "
    "must fall tenfold over the last two decades of N. A fixed degree holds in a model if the "
    "share of J* in classes of at most N^K paths, for the largest K, ends above 0.9 and loses "
    "under 0.02 over the last two decades. Confirmed if both hold throughout, qualified if the "
    "large classes fade.",
    evidence=("long_shares", "long_optima"),
    headline="The conjecture",
)
def conjecture(shares: pd.DataFrame, optima: pd.DataFrame) -> Finding:
    degree = shares["degree"].max()
    rows = shares[(shares["degree"] == degree) & (degree >= 4)].dropna(subset="signed_share")
    needed = "shares by class size to a degree from 4, at two horizons from 10⁴, a factor 100 apart"
    earlier, later = (
        part.set_axis(_case_names(part))["signed_share"]
        for part in _last_two(rows, 10**4, 100, needed)
    )
    survives = (later > 0.9) & (earlier.reindex(later.index) - later < 0.02)
    controls = optima[optima["control"] != "x_prime"]
    before, after = (
        np.minimum(part["value"], 1 - part["value"]).groupby(part["model"]).max()
        for part in _last_two(controls, 100, 99, "optima from N = 100, two decades apart")
    )
    fades = (after < before / 10).all()

    def listing(values: pd.Series) -> str:
        return series(f"{name} ({number(share, 2)})" for name, share in values.items())

    trends = {"falling in": later[~survives], "steady in": later[survives]}
    found = ", and ".join(f"{trend} {listing(part)}" for trend, part in trends.items() if len(part))
    size = power("N", int(degree)) if degree % 1 == 0 else f"N^({number(degree)})"
    return finding(
        f"at N = {whole(rows['horizon'].max())}, the share of J* in classes of at most {size} "
        f"paths is {found}",
        confirmed=(fades and survives.all(), "Classes of a fixed polynomial degree carry J*"),
        qualified=(
            fades,
            "We prove that classes of N^(C·ln N) paths carry J* in all five models, so the "
            "exponentially large ones fade, but in some models no fixed degree is enough",
        ),
        otherwise="The exponentially large classes do not fade in every model",
    )


def _carriers(coverage: pd.DataFrame) -> list[pd.DataFrame]:
    """By model, the classes that carry the highest share, at a horizon and about its double."""
    chosen = (coverage["level"] == coverage["level"].max()) & (coverage["policy"] == "optimum")
    rows = coverage[chosen & (coverage["level"] >= 0.9)].dropna(subset="carrying_classes")
    complete = rows.groupby("horizon")["model"].transform("size") == coverage["model"].nunique()
    needed = "concentration to 90% or more at two horizons from 24, a factor 2 apart"
    return [part.set_index("model") for part in _last_two(rows[complete], 24, 2, needed)]


@claim(
    "conjecture-few-classes",
    "8.4",
    "The conjecture is restated: a polynomially small subset of the classes supports the optimum.",
    pointer="Conjecture, second sentence",
    stated="a conjecture",
    criterion="The proof is in docs/conjecture.md; the table must agree with it. As N doubles, the "
    "fraction of the classes that carry J* goes as N^p. Confirmed if p < −0.1 in all five models, "
    "qualified if in some.",
    evidence=("concentration_coverage",),
)
def conjecture_few_classes(coverage: pd.DataFrame) -> Finding:
    counts = ["carrying_classes", "classes", "horizon"]
    earlier, later = _carriers(coverage)
    change = np.log(later[counts] / earlier[counts])
    exponents = (change["carrying_classes"] - change["classes"]) / change["horizon"]
    falls = exponents < -0.1
    return finding(
        f"between {horizons([*earlier['horizon'], *later['horizon']])}, the fraction of the "
        f"classes that carry {coverage['level'].max():.1%} of the weight goes as N^p, with p from "
        f"{_span(exponents, 1)}",
        confirmed=(falls.all(), "It holds in all five models, as we prove"),
        qualified=(falls.any(), "The fraction falls as a power in some models only"),
        otherwise="The fraction does not fall as a power",
    )


CLAIMS = [qutrit_threshold, qutrit_feedback_removed, conjecture, conjecture_few_classes]
