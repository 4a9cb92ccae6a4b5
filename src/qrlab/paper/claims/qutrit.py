"""Claims about the qutrit's optima (sections 6, 8.4 and 9)."""

import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, finding, require_rows
from qrlab.paper.claims.criteria import (
    LIMIT,
    ONE_OVER_N,
    PINNED,
    SCALING,
    UNIQUENESS,
    at_horizons,
    describe_change,
    inverse_scaling,
    largest_by_horizon,
    last_pair,
    of_model,
    uniqueness,
    vanishes,
)
from qrlab.paper.claims.wording import horizons, listed, number, series, whole
from qrlab.paper.proofs.qutrit import is_complete

# Nearer ½, x and y are nearly interchangeable, and y* leaves the order 1/N late or never.
_CLEAR_OF_HALF = 0.51
# A share this near to 1 is all.
_ALL_WITHIN = 0.01
_BELOW_ONE = f"the regimes with ε in [{_CLEAR_OF_HALF}, 1)"


def _below_one(optima: pd.DataFrame) -> pd.DataFrame:
    rows = of_model(optima, "qutrit")
    return rows[rows["eps"].between(_CLEAR_OF_HALF, 1, "left")]


def _energies(rows: pd.DataFrame) -> str:
    return f"ε = {listed(sorted(set(rows['eps'])))}"


def _window(proof: pd.DataFrame, exception: str) -> str:
    """A remark on the energies just above ½, if this build has proved it."""
    remark = f". There is a tiny exception, which we prove: from ε = ½ to 0.500084, {exception}"
    return remark if is_complete(proof) else ""


@claim(
    "qutrit-variants",
    "6.1",
    "Coupling |2⟩ back to |0⟩ disturbs the strategy of climbing and staying, so the cyclic ladder "
    "is expected to give a richer optimisation. V and Λ couplings are named as other variants.",
    pointer="Remark 1 after Eq. (6.25)",
    stated="climbing and staying is disturbed",
    criterion="Confirmed if paths that leave |2⟩ carry part of the cyclic ladder's J* at some ε in "
    "(0, 1). The paper does not define richer, so the jumps of each variant's optimum are only "
    "reported.",
    evidence=("variants_track", "variants_jumps"),
)
def qutrit_variants(track: pd.DataFrame, jumps: pd.DataFrame) -> Finding:
    rows = track[track["eps"].between(0, 1) & (track["horizon"] >= 5)]
    needed = "the variants at N ≥ 5, from ε ≤ 0.1 to ε ≥ 0.9"
    require_rows(rows[rows["eps"] <= 0.1], needed)
    require_rows(rows[rows["eps"] >= 0.9], needed)
    # A jump has two rows, of which one is counted.
    found = jumps["model"][jumps["eps"].between(0, 1) & (jumps["side"] == "below")]
    counts = pd.Series({name: (found == name).sum() for name in rows["model"].unique()})
    leaving = of_model(rows, "cyclic ladder")["leaving_share"]
    disturbed = leaving.max() > PINNED
    # Each variant's strongest coupling to |1⟩.
    couplings = rows.groupby("model", sort=False)[["x01", "x12"]].max().max(axis=1)
    bypassing = couplings.index[couplings < PINNED]
    remark = f". The optimum never uses |1⟩ in {series(bypassing)}" if len(bypassing) else ""
    return finding(
        f"at {horizons(rows['horizon'])}, paths that leave |2⟩ carry up to "
        f"{number(leaving.max(), 2)} of its J*. The optimum's jumps, whose count depends on N, "
        f"number {series(f'{count} for the {name}' for name, count in counts.items())}{remark}",
        confirmed=(disturbed, "The cyclic ladder's optimum does not simply climb and stay"),
        otherwise="The cyclic ladder's optimum climbs and stays",
    ).quoting(pd.concat([rows.loc[leaving.nlargest(1).index], rows.groupby("model").tail(1)]))


@claim(
    "common-weak-coupling",
    "6.2",
    "The optimal common rotation moves towards 0 as N grows.",
    pointer="Figure 4",
    stated="x* → 0",
    criterion=LIMIT,
    evidence=("asymptotics_scaling",),
    theorem="confirmed",
    proof="docs/theory.md#3-the-common-rotation",
)
def common_weak_coupling(scaling: pd.DataFrame) -> Finding:
    rows = of_model(scaling, "qutrit-common")
    pair = last_pair(largest_by_horizon(rows["value"], rows), "the asymptotics")
    return finding(
        f"x* goes {describe_change(pair)}",
        confirmed=(vanishes(pair), "It tends to 0"),
        otherwise="It does not tend to 0",
    ).quoting(at_horizons(rows, pair))


@claim(
    "qutrit-below-one",
    "6.3",
    "For ε in (½, 1), as N grows the qutrit's y* tends to 1. Section 8.4 adds that x* and z* tend "
    "to 0.",
    pointer="Figure 5 (left)",
    stated="y* → 1; x*, z* → 0",
    criterion=f"{LIMIT} It is tested from ε = {_CLEAR_OF_HALF} up, which leaves out a narrow "
    "window at ε = ½ where all three controls stay small.",
    evidence=("regimes_optima", "qutrit_proof"),
    proof="docs/theory.md#5-the-qutrits-thresholds",
)
def qutrit_below_one(optima: pd.DataFrame, proof: pd.DataFrame) -> Finding:
    rows = _below_one(optima)
    distances = (rows[["x", "y", "z"]] - [0, 1, 0]).abs()
    pair = last_pair(largest_by_horizon(distances, rows), _BELOW_ONE)
    return finding(
        f"at {_energies(rows)}, the largest of x*, 1 − y* and z* goes {describe_change(pair)}"
        + _window(proof, "y* tends to 0 as well"),
        confirmed=(vanishes(pair), "The optimum tends to (0, 1, 0)"),
        otherwise="The optimum does not tend to (0, 1, 0)",
    ).quoting(at_horizons(rows, pair))


@claim(
    "qutrit-least-dwell",
    "6.3",
    "For ε in (½, 1), the weight at the qutrit's optimum collapses onto the paths with the least "
    "dwell in |1⟩, which is n₁ = 1 + c.",
    pointer="Figure 5 (left)",
    stated="n₁ = 1 + c",
    criterion="Those paths never stay in |1⟩. Confirmed if they carry J* to within 1% at the "
    f"longest horizon, from 1000. It is tested from ε = {_CLEAR_OF_HALF} up.",
    evidence=("regimes_shares", "qutrit_proof"),
    proof="docs/theory.md#5-the-qutrits-thresholds",
)
def qutrit_least_dwell(shares: pd.DataFrame, proof: pd.DataFrame) -> Finding:
    rows = require_rows(_below_one(shares[shares["horizon"] >= 1000]), f"{_BELOW_ONE} at N ≥ 1000")
    rows = rows[rows["horizon"] == rows["horizon"].max()].sort_values("eps")
    return finding(
        f"at {horizons(rows['horizon'])} and {_energies(rows)}, their share of J* is "
        f"{listed(rows['signed_share'])}"
        + _window(proof, "N·y* stays bounded, so the paths dwell long in |1⟩"),
        confirmed=(((rows["signed_share"] - 1).abs() < _ALL_WITHIN).all(), "They carry all of J*"),
        otherwise="They do not carry all of J*",
    ).quoting(rows)


@claim(
    "qutrit-above-one",
    "6.3",
    "For ε > 1, as N grows the qutrit's y* tends to 1 and z* to 0.",
    pointer="Figure 5 (right)",
    stated="y* → 1, z* → 0",
    criterion=LIMIT,
    evidence=("regimes_optima",),
)
def qutrit_above_one(optima: pd.DataFrame) -> Finding:
    rows = of_model(optima[optima["eps"] > 1], "qutrit")
    distances = (rows[["y", "z"]] - [1, 0]).abs()
    pair = last_pair(largest_by_horizon(distances, rows), "the regimes with ε > 1")
    return finding(
        f"at {_energies(rows)}, the larger of 1 − y* and z* goes {describe_change(pair)}",
        confirmed=(vanishes(pair), "Both limits hold"),
        otherwise="The two limits do not both hold",
    ).quoting(at_horizons(rows, pair))


@claim(
    "qutrit-soft-region",
    "8.4",
    "For ε in (½, 1), the numerics suggest that at large N the qutrit's optimum lies in "
    "x, z ≤ κ/N for a fixed κ.",
    pointer="Eq. (8.5)",
    stated="x*, z* = O(1/N)",
    criterion=f"{SCALING} It is tested from ε = {_CLEAR_OF_HALF} up.",
    evidence=("regimes_optima", "qutrit_proof"),
    headline=ONE_OVER_N,
    theorem="qualified",
    proof="docs/theory.md#5-the-qutrits-thresholds",
)
def qutrit_soft_region(optima: pd.DataFrame, _: pd.DataFrame) -> Finding:
    rows = _below_one(optima)
    scaled = largest_by_horizon(rows[["x", "z"]].mul(rows["horizon"], axis=0), rows)
    symbol = f"at {_energies(rows)}, N·max(x*, z*)"
    subject = f"For ε from {_CLEAR_OF_HALF} to 1, the qutrit's x* and z* shrink"
    return inverse_scaling(scaled, _BELOW_ONE, symbol, subject).quoting(rows)


@claim(
    "common-unique",
    "9",
    "The qutrit with a common rotation has one global maximum.",
    pointer="Figure 4",
    stated="unique",
    criterion=UNIQUENESS,
    evidence=("fig04_maxima", "concentration_optima"),
)
def common_unique(maxima: pd.DataFrame, optima: pd.DataFrame) -> Finding:
    return uniqueness(maxima, of_model(optima, "qutrit-common")).quoting(
        maxima, of_model(optima, "qutrit-common")
    )


@claim(
    "low-dimensional-unique",
    "abstract",
    "The low-dimensional models have unique optima. We take these to be the three that section 9 "
    "calls unique: the two qubit chains, and the qutrit with a common rotation.",
    pointer="Figures 1, 2 and 4",
    stated="unique",
    criterion=f"{UNIQUENESS} Only those three models are judged.",
    evidence=("fig01_optima", "fig02_optima", "fig04_maxima", "migration_crossovers"),
)
def low_dimensional_unique(
    closed: pd.DataFrame, antiperiodic: pd.DataFrame, common: pd.DataFrame, jumps: pd.DataFrame
) -> Finding:
    remark = ""
    if len(jumps):
        tie = jumps.iloc[0]
        remark = (
            ". This does not extend to the qutrit with independent rotations, which section 9 "
            f"leaves out: two of its optima tie at ε = {number(tie['eps'], 4)} for "
            f"N = {whole(tie['horizon'])}"
        )
    return uniqueness(closed, antiperiodic, common, remark=remark).quoting(
        closed, antiperiodic, common, jumps.head(2)
    )
