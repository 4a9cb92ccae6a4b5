"""Claims that only long horizons decide: the qutrit's threshold (6.3) and the conjecture (8.4)."""

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, finding, require_rows
from qrlab.paper.claims.criteria import last_pair, of_model
from qrlab.paper.claims.wording import horizons, listed, number, power, series, whole

_NAMES = {"qubit-closed": "the closed chain", "qubit-antiperiodic": "the anti-periodic chain"}
# Nearer ½ all three controls can be small. Nearer 1, the rates settle only at far longer horizons.
_LOWEST_EPS = 0.51
_SETTLED_EPS = 1.25

# The thresholds that the criteria below state in words.
_GROWING_FACTOR = 1.1
_SETTLED_CHANGE = 0.02
_GENTLE_FACTOR = 1.1
_ZERO_RATE = 1e-6
_SURVIVING_SHARE = 0.9
_SURVIVING_LOSS = 0.02
_FADING_FACTOR = 10
_FALLING_EXPONENT = -0.1
# The rounding of J, which a large cut-off's bound is below.
_NOISE = 1e-13


def _at_last_pair(rows: pd.DataFrame, needed: str, ratio: int, shortest: int) -> list[pd.DataFrame]:
    """The rows at each of the two horizons of `last_pair`."""
    pair = last_pair(rows.groupby("horizon").size(), needed, ratio, shortest)
    return [rows[rows["horizon"] == horizon] for horizon in pair.index]


def _span(values: pd.Series, digits: int = 2) -> str:
    low = number(round(values.min(), digits))
    high = number(round(values.max(), digits))
    return low if low == high else f"{low} to {high}"


def _around_one(track: pd.DataFrame) -> pd.DataFrame:
    """The rows next to ε = 1, at one short horizon."""
    rows = track[track["horizon"].between(10, 50) & track["eps"].between(0.985, 1.015)]
    return rows[rows["horizon"] == rows["horizon"].max()]


def _at_short_horizon(rows: pd.DataFrame) -> str:
    """A remark on how z* passes ε = 1, if it does so gently."""
    if len(rows) < 3 or rows["z"].max() > _GENTLE_FACTOR * rows["z"].min():
        return ""
    return (
        f". At short horizons the change is smooth, with z* = {listed(rows['z'])} for "
        f"ε = {listed(rows['eps'])} at {horizons(rows['horizon'])}"
    )


@claim(
    "qutrit-threshold",
    "6.3",
    "The qutrit's optimal controls migrate as ε crosses a threshold at 1.",
    pointer="Figure 5",
    stated="a threshold at ε = 1",
    criterion="The paper describes Figure 5, at finite N. The verdict and its basis are for our "
    "reading, as N → ∞: that N·x* is unbounded below the threshold, and bounded above it. "
    "We compare N·x* at two horizons from 10⁶, at least a factor 100 apart. Confirmed if "
    f"it grows by over 10% at every ε from {_LOWEST_EPS} to 1, and changes by under 2% at every ε "
    f"from {_SETTLED_EPS}. Qualified if it grows so at the lowest ε and settles at the highest.",
    evidence=("long_thresholds", "migration_track", "qutrit_proof"),
    theorem="confirmed",
    proof="docs/theory.md#5-the-qutrits-thresholds",
)
def qutrit_threshold(scan: pd.DataFrame, track: pd.DataFrame, _: pd.DataFrame) -> Finding:
    rows = scan[scan["eps"].between(_LOWEST_EPS, 1) | (scan["eps"] >= _SETTLED_EPS)]
    needed = f"a scan of the qutrit with ε in [0.9, 1] and in [{_SETTLED_EPS}, 1.5]"
    require_rows(rows[rows["eps"].between(0.9, 1)], needed)
    require_rows(rows[rows["eps"].between(_SETTLED_EPS, 1.5)], needed)
    earlier, later = _at_last_pair(rows, "a scan", ratio=100, shortest=10**6)
    earlier_rates = earlier.set_index("eps")["n_times_x"].sort_index()
    later_rates = later.set_index("eps")["n_times_x"].sort_index()
    growth = later_rates / earlier_rates
    below = growth[growth.index <= 1]
    above = growth[growth.index > 1]
    grows = below > _GROWING_FACTOR
    settles = (above - 1).abs() < _SETTLED_CHANGE
    first = whole(earlier["horizon"].iloc[0])
    last = whole(later["horizon"].iloc[0])
    # The energies at the ends of each range, and those with the least and the greatest factor.
    named = [
        eps
        for side in (below, above)
        for eps in (*side.index[[0, -1]], side.idxmin(), side.idxmax())
    ]
    compared = pd.concat([earlier, later])
    return finding(
        f"from N = {first} to {last}, N·x* is multiplied by {_span(below)} for ε up to "
        f"{number(below.index[-1])}, and by {_span(above)} for ε from {number(above.index[0])}"
        f"{_at_short_horizon(_around_one(track))}",
        confirmed=(
            grows.all() and settles.all(),
            f"It holds in our reading, as N → ∞, with N·x* unbounded for ε from {_LOWEST_EPS} to "
            "1, and bounded above 1",
        ),
        qualified=(grows.iloc[0] and settles.iloc[-1], "N·x* settles, but not from ε = 1"),
        otherwise="N·x* shows no threshold",
    ).quoting(compared[compared["eps"].isin(named)], _around_one(track))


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
    long_enough = rows[rows["horizon"] >= 1000]
    needed = "a scan of the qutrit at N ≥ 1000, with ε in (1, 2] and from 3"
    require_rows(long_enough[long_enough["eps"] <= 2], needed)
    require_rows(long_enough[long_enough["eps"] >= 3], needed)
    kept = rows[rows["n_times_z"] >= _ZERO_RATE]
    removed = rows if kept.empty else rows[rows["eps"] > kept["eps"].max()]
    # The middle and the last of the energies at which the feedback is kept.
    shown = kept.iloc[sorted({len(kept) // 2, len(kept) - 1})] if len(kept) else kept
    facts = [f"{number(row.n_times_z, 2)} at ε = {number(row.eps)}" for row in shown.itertuples()]
    facts += [f"0 from ε = {number(eps)}" for eps in removed["eps"].head(1)]
    return finding(
        f"at {horizons(rows['horizon'])}, N·z* is {series(facts)}",
        confirmed=(kept.empty, "The feedback is removed at every ε > 1"),
        qualified=(len(removed), "The feedback is removed only above a second threshold"),
        otherwise="The feedback is not removed",
    ).quoting(pd.concat([shown, removed.head(1)]))


def _share_by_case(rows: pd.DataFrame) -> pd.Series:
    """Indexed by the words for each row's model."""
    names = [
        _NAMES.get(row.model) or f"the qutrit at ε = {number(row.eps)}" for row in rows.itertuples()
    ]
    return rows["signed_share"].set_axis(names)


def _distance_from_ends(controls: pd.DataFrame) -> pd.Series:
    """By model, the furthest that a control is from both 0 and 1."""
    distances = np.minimum(controls["value"], 1 - controls["value"])
    return distances.groupby(controls["model"]).max()


@claim(
    "conjecture",
    "8.4",
    "It is conjectured that, as N grows, the classes of polynomial size come to exhaust J*, while "
    "the exponentially large ones fade.",
    pointer="Conjecture, first sentence",
    stated="the conjecture that classes with polynomially many paths come to carry J*",
    criterion="The tables must agree with the proofs. The large "
    "classes fade if the controls, x′ aside, tend to 0 or 1: in all five models their distance "
    "must fall tenfold over the last two decades of N. A fixed degree holds in a model if the "
    "share of J* in classes of at most N^K paths, for the largest K, ends above 0.9 and loses "
    "under 0.02 over the last two decades. Confirmed if both hold throughout, qualified if the "
    "large classes fade.",
    evidence=("long_shares", "long_optima", "qutrit_proof"),
    headline="The conjecture",
    theorem="qualified",
    proof="docs/conjecture.md#the-result",
)
def conjecture(shares: pd.DataFrame, optima: pd.DataFrame, _: pd.DataFrame) -> Finding:
    degree = shares["degree"].max()
    rows = shares[(shares["degree"] == degree) & (degree >= 4)].dropna(subset="signed_share")
    needed = "shares by class size to a degree from 4,"
    earlier_rows, later_rows = _at_last_pair(rows, needed, ratio=100, shortest=10**4)
    later = _share_by_case(later_rows)
    loss = _share_by_case(earlier_rows).reindex(later.index) - later
    survives = (later > _SURVIVING_SHARE) & (loss < _SURVIVING_LOSS)

    controls = optima[optima["control"] != "x_prime"]
    before, after = _at_last_pair(controls, "optima", ratio=100, shortest=100)
    fades = (_distance_from_ends(after) < _distance_from_ends(before) / _FADING_FACTOR).all()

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
            "We prove that classes of N^(C·ln N) paths carry J* in all five models (four levels at "
            "0 ≤ ε, ε′ ≤ 1), so the exponentially large ones fade, but in some models no fixed "
            "degree is enough",
        ),
        otherwise="The exponentially large classes do not fade in every model",
    ).quoting(pd.concat([earlier_rows, later_rows]), pd.concat([before, after]))


def _carrying_classes(coverage: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By model, the classes that carry the highest share, at a horizon and about its double."""
    chosen = (coverage["level"] == coverage["level"].max()) & (coverage["policy"] == "optimum")
    rows = coverage[chosen & (coverage["level"] >= 0.9)].dropna(subset="carrying_classes")
    # The horizons at which every model has a row.
    complete = rows.groupby("horizon")["model"].transform("size") == coverage["model"].nunique()
    needed = "concentration to 90% or more"
    earlier, later = _at_last_pair(rows[complete], needed, ratio=2, shortest=24)
    return earlier, later


@claim(
    "conjecture-few-classes",
    "8.4",
    "The conjecture is restated as equivalent: only a polynomially small subset of the classes "
    "effectively supports the optimisation. The paper argues at the optimum that it found, warns "
    "that optimising single families can mislead, and defers the whole control domain.",
    pointer="Conjecture, second sentence",
    stated="the conjecture that a few classes support the optimisation",
    criterion="We read this at the optimum, and also as a method: to maximise the sum over the few "
    "classes. The tables must agree with the proofs. As N doubles, the fraction of the classes "
    "that carry J* must go as N^p with p < −0.1 in all five models, and in the safe region that "
    "sum must be within its bound of J. Qualified if, in the closed chain, the sum passes J* by 1% "
    "at some policy tried, and confirmed if not.",
    evidence=("concentration_coverage", "kept_classes", "qutrit_proof"),
    theorem="qualified",
    proof="docs/conjecture.md#optimising-over-the-kept-classes",
    basis="search",
)
def conjecture_few_classes(coverage: pd.DataFrame, kept: pd.DataFrame, _: pd.DataFrame) -> Finding:
    counts = ["carrying_classes", "classes", "horizon"]
    earlier, later = _carrying_classes(coverage)
    log_ratios = np.log(later.set_index("model")[counts] / earlier.set_index("model")[counts])
    exponents = (log_ratios["carrying_classes"] - log_ratios["classes"]) / log_ratios["horizon"]

    safe = kept[kept["rate"] <= kept["safe_rate"]]
    errors = (safe["kept_return"] - safe["expected_return"]).abs()
    holds = (exponents < _FALLING_EXPONENT).all() and (errors <= safe["safe_error"] + _NOISE).all()

    # The false peak is proved for N well above C².
    cut_off = kept["round_trips"]
    rows = kept[(cut_off >= 1) & (kept["horizon"] >= 10 * (cut_off + 1) ** 2)]
    chain = require_rows(of_model(rows, "qubit-closed"), "a cut-off C ≥ 1 with N ≥ 10·(C + 1)²")
    peak = chain.loc[chain["kept_return"].idxmax()]
    best = chain["expected_return"].max()
    return finding(
        f"between {horizons([*earlier['horizon'], *later['horizon']])}, the fraction of the "
        f"classes that carry {coverage['level'].max():.1%} of the weight goes as N^p, with p from "
        f"{_span(exponents, 1)}. In the closed chain at N = {whole(peak['horizon'])}, where "
        f"J* = {number(best, 3)}, the classes with c ≤ {peak['round_trips']} sum to "
        f"{number(peak['kept_return'], 3)} at a policy that earns "
        f"{number(peak['expected_return'], 1)}",
        confirmed=(holds and peak["kept_return"] < 1.01 * best, "A few classes suffice"),
        qualified=(
            holds,
            "A few classes carry the optimum, and find it if the controls are confined, much as "
            "in eq. (8.5), but over the whole domain their sum can have a false peak",
        ),
        otherwise="A few classes do not suffice",
    ).quoting(
        pd.concat([earlier, later]), chain.loc[[peak.name, chain["expected_return"].idxmax()]]
    )
