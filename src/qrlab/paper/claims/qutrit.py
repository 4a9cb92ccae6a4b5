"""Claims about the qutrit's optima (sections 6.2, 6.3 and 8.4)."""

import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, covered
from qrlab.paper.claims.criteria import (
    SCALING,
    falls,
    horizons_of,
    inverse_scaling,
    listed,
    verdict,
)

_PINNED = 1e-9


def _in_regime(table: pd.DataFrame) -> pd.DataFrame:
    """The qutrit's rows with ε in (½, 1)."""
    return table[(table["model"] == "qutrit") & table["eps"].between(0.5, 1, "neither")]


@claim(
    "common-weak-coupling",
    "6.2",
    "The optimal common rotation weakens as N grows.",
    stated="x* → 0",
    criterion="Confirmed if x* falls at every step, qualified if it is only lower at the end.",
    pointer="",
    evidence=("fig04_maxima",),
)
def common_weak_coupling(maxima: pd.DataFrame) -> Finding:
    chosen = (maxima["role"] == "maximum") & (maxima["horizon"] >= 2)
    rows = covered(maxima[chosen], "two horizons N ≥ 2", 2)
    x = rows["x"]
    return f"x* = {listed(x)} at {horizons_of(rows)}", verdict(falls(x), x.iloc[-1] < x.iloc[0])


@claim(
    "qutrit-below-one",
    "6.3",
    "For ε in (½, 1) the optimum has y* at 1 and a small x*.",
    stated="y* → 1, x* small",
    criterion="Confirmed if y* = 1 and x* < ½ in every case, qualified if so from some horizon on "
    "in Figure 5.",
    pointer="",
    evidence=("fig05_optima", "migration_track"),
)
def qutrit_below_one(optima: pd.DataFrame, track: pd.DataFrame) -> Finding:
    rows, scanned = _in_regime(optima), _in_regime(track)
    covered(rows[rows["horizon"] >= 5], "Figure 5 with ε in (½, 1) and N ≥ 5")
    rows = covered(rows, "Figure 5")

    def holds(part: pd.DataFrame) -> pd.Series:
        return (part["y"] > 1 - _PINNED) & (part["x"] < 0.5)

    failing, notes = rows[~holds(rows)], []
    if len(failing):
        notes.append(f"x* = {listed(failing['x'].head(6))} at {horizons_of(failing)}")
    notes.append(f"it holds in {holds(rows).sum()} of {len(rows)} cases of Figure 5")
    for horizon, part in scanned[~holds(scanned)].groupby("horizon"):
        notes.append(f"y* < 1 up to ε = {part['eps'].max():.2f} at N = {horizon}")
    everywhere = holds(rows).all() and holds(scanned).all()
    return "; ".join(notes), verdict(everywhere, holds(rows).iloc[-1])


@claim(
    "qutrit-above-one",
    "6.3",
    "At ε = 3 the optimum has y* at 1 and z* at 0.",
    stated="y* → 1, z* → 0",
    criterion="Confirmed if both hold at the longest horizon.",
    pointer="",
    evidence=("fig05_optima",),
)
def qutrit_above_one(optima: pd.DataFrame) -> Finding:
    chosen = (optima["eps"] == 3) & (optima["horizon"] >= 5)
    last = covered(optima[chosen], "Figure 5 with ε = 3 and N ≥ 5").iloc[-1]
    return (
        f"(N·x*, y*, z*) = ({listed([last['horizon'] * last['x'], last['y'], last['z']])}) "
        f"at N = {last['horizon']}",
        verdict(last["y"] > 1 - _PINNED and last["z"] < _PINNED),
    )


@claim(
    "qutrit-threshold",
    "6.3",
    "The optimum changes regime as ε crosses 1.",
    stated="a threshold at ε = 1",
    criterion="Confirmed if at every horizon the optimum jumps, or z* reaches 0, within 0.1 of "
    "ε = 1; qualified if at some.",
    pointer="",
    evidence=("migration_track", "migration_crossovers"),
)
def qutrit_threshold(track: pd.DataFrame, jumps: pd.DataFrame) -> Finding:
    for side in (track["eps"].between(0.5, 0.9), track["eps"] >= 1.1):
        covered(track[side], "a migration range that covers ε = 0.9 to 1.1")
    notes, near_one = [], []
    for horizon, part in covered(track[track["horizon"] >= 3], "N ≥ 3").groupby("horizon"):
        vanished = part["eps"][part["z"] < _PINNED].min()
        events = [vanished, *jumps["eps"][jumps["horizon"] == horizon]]
        near_one.append(any(abs(eps - 1) <= 0.1 for eps in events))
        where = f"{vanished:.2f}" if pd.notna(vanished) else f"above {part['eps'].max():g}"
        notes.append(f"{where} (N = {horizon})")
    found = f"jumps at ε = {listed(sorted(set(jumps['eps'])))}" if len(jumps) else "never jumps"
    return (
        f"z* reaches 0 at ε = {', '.join(notes)}; the optimum {found}",
        verdict(all(near_one), any(near_one)),
    )


@claim(
    "qutrit-soft-region",
    "8.4",
    "For ε in (½, 1) the optimum stays within x, z ≤ κ/N for a fixed κ.",
    stated="N·x*, N·z* bounded",
    criterion=SCALING,
    pointer="",
    evidence=("asymptotics_scaling",),
)
def qutrit_soft_region(scaling: pd.DataFrame) -> Finding:
    rows = covered(_in_regime(scaling), "asymptotics with ε in (½, 1)")
    rows = rows[(rows["eps"] == rows["eps"].iloc[0]) & rows["control"].isin(["x", "z"])]
    return inverse_scaling(rows, "n_times_value", f"at ε = {rows['eps'].iloc[0]:g}, N·x*")


@claim(
    "low-dimensional-unique",
    "abstract",
    "Unlike the four-level system, the smaller models have unique optima.",
    stated="unique",
    criterion="Confirmed if the qutrit has no crossover and all its optima are unique, qualified "
    "if it is unique away from crossovers.",
    pointer="",
    evidence=("fig05_optima", "migration_crossovers"),
)
def low_dimensional_unique(optima: pd.DataFrame, jumps: pd.DataFrame) -> Finding:
    rows = covered(optima[optima["horizon"] >= 3], "Figure 5 with N ≥ 3")
    unique, ties = rows["degeneracy"] == "unique", jumps[jumps["side"] == "below"]
    where = ", ".join(f"{row.eps:.4f} (N = {row.horizon})" for row in ties.itertuples())
    extra = f", but two optima coexist at ε = {where}" if where else ", and no crossover was found"
    return (
        f"the qutrit's optimum is unique in {unique.sum()} of {len(rows)} cases of Figure 5{extra}",
        verdict(unique.all() and ties.empty, unique.all()),
    )


CLAIMS = [
    common_weak_coupling,
    qutrit_below_one,
    qutrit_above_one,
    qutrit_threshold,
    qutrit_soft_region,
    low_dimensional_unique,
]
