"""Claims about the four-level optima (section 7)."""

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import Finding, Verdict, claim, finding, require_rows
from qrlab.paper.claims.wording import horizons, listed, number, point, series, whole
from qrlab.paper.formulas.long_formulas import plateau_edge

_CONTROLS = ["x", "x_prime"]
_PAPER_SETTINGS = "Figure 9 at N = 8 and ε′ = 1"
_CROSSOVER = "The four-level crossover of Figure 9"
# Policies are well apart when a control differs by more than this.
_APART = 0.1
# What the paper gives for Figure 9: the values of ε on either side of the crossover, and J* there.
_STATED_INTERVAL = (2.47, 2.48)
_STATED_RETURN = 0.644
_RETURN_TOLERANCE = 0.005
# Of those within the standard energies, and of those beyond. More would not be read.
_MOST_SHOWN_JUMPS = 10


def _at_paper_settings(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["horizon"] == 8) & (table["eps_prime"] == 1)]


def _crossovers(
    found: pd.DataFrame, searched: pd.DataFrame, low: float, high: float
) -> pd.DataFrame:
    """The crossovers found, provided that the search covered ε from low to high."""
    ranges = _at_paper_settings(searched)
    spanning = ranges[(ranges["low"] <= low) & (ranges["high"] >= high)]
    require_rows(spanning, f"{_PAPER_SETTINGS}, with a search that covers ε = {low} to {high}")
    return _at_paper_settings(found)


def _jumps(sides: pd.DataFrame) -> pd.DataFrame:
    """Of rows that come in pairs, below and above, the first of each pair that is well apart."""
    pairs = sides[_CONTROLS].to_numpy(float).reshape(-1, 2, len(_CONTROLS))
    distances = np.abs(pairs[:, 0] - pairs[:, 1]).max(axis=1)
    below = sides[::2]
    return below[distances > _APART]


@claim(
    "four-migration",
    "7",
    "At N = 8 the four-level optimum moves as (ε, ε′) goes from (0, 1) to (1, 0).",
    pointer="Figure 7",
    stated="it migrates",
    criterion=f"Confirmed if a control differs by over {_APART} between the two ends.",
    evidence=("fig07_maxima",),
)
def four_migration(maxima: pd.DataFrame) -> Finding:
    rows = maxima[(maxima["role"] == "maximum") & (maxima["horizon"] == 8)]

    def optimum_at(eps: float, eps_prime: float) -> pd.Series:
        chosen = rows[(rows["eps"] == eps) & (rows["eps_prime"] == eps_prime)]
        return require_rows(chosen, "Figure 7 at N = 8 with (0, 1) and (1, 0)")[_CONTROLS].iloc[0]

    first = optimum_at(0, 1)
    last = optimum_at(1, 0)
    return finding(
        f"(x*, x′*) goes from {point(first)} to {point(last)}",
        confirmed=((first - last).abs().max() > _APART, "It moves"),
        otherwise="It hardly moves",
    )


@claim(
    "four-plateau",
    "7",
    "As N grows, the four-level J tends to form a plateau around its optimum. The text and "
    "caption give no energies.",
    pointer="Figure 8",
    stated="tends to form",
    criterion="Confirmed if, at some energies, the range of a control over which J stays near J* "
    "widens from the shortest horizon to the longest. Around an isolated peak it narrows. "
    "The energies must include some with ε′ ≥ ε/2 + ¼.",
    evidence=("plateau_widths",),
)
def four_plateau(widths: pd.DataFrame) -> Finding:
    # Its absence elsewhere would say nothing against the paper. docs/theory.md derives this edge.
    expected = (widths["eps_prime"] >= plateau_edge(widths["eps"])) & (widths["within"] <= 0.05)
    standard = widths["eps"].between(0, 1) & widths["eps_prime"].between(0, 1)
    require_rows(
        widths[expected & standard], "plateau widths within 5%, at 1 ≥ ε′ ≥ ε/2 + ¼ and ε ≥ 0"
    )
    require_rows(widths[widths["horizon"] >= 32], "a plateau horizon N ≥ 32")
    require_rows(widths[widths["horizon"] <= 12], "a plateau horizon N ≤ 12")
    notes = []
    widens = []
    for energies, rows in widths.groupby(["eps", "eps_prime"]):
        first, last = rows.groupby("horizon")["width"].max().iloc[[0, -1]]
        widens.append(last > first)
        notes.append(f"from {number(first, 2)} to {number(last, 2)} at (ε, ε′) = {point(energies)}")
    where = "at all the energies tried" if all(widens) else "at some energies and not at others"
    return finding(
        f"between N = {whole(widths['horizon'].min())} and {whole(widths['horizon'].max())}, the "
        f"widest range of a control within {number(100 * widths['within'].max())}% of J* goes "
        f"{series(notes)}",
        confirmed=(any(widens), f"A plateau develops {where}"),
        otherwise="No plateau develops at the energies tried",
    )


@claim(
    "four-jumps",
    "7",
    "Beyond the standard energies 0 ≤ ε, ε′ ≤ 1, the four-level optimum can jump.",
    pointer="Figure 9",
    stated="jumps beyond the standard energies",
    criterion=f"Confirmed if a control jumps by over {_APART} somewhere beyond them, qualified if "
    "only within them. The paper does not say that there are none within, so those are reported.",
    evidence=("phase_jumps", "phase_optima", "regimes_jump"),
)
def four_jumps(sides: pd.DataFrame, optima: pd.DataFrame, line: pd.DataFrame) -> Finding:
    spans_eps = optima["eps"].min() <= 1 and optima["eps"].max() >= 3
    near_figure_9 = optima["eps_prime"].between(0.5, 1.5) & (optima["horizon"] == 8)
    require_rows(
        optima[near_figure_9 & spans_eps], "a phase diagram at N = 8 over ε = 1 to 3, near ε′ = 1"
    )
    jumps = _jumps(sides)
    within = jumps["eps"].between(0, 1) & jumps["eps_prime"].between(0, 1)
    numbers = (
        f"at N = 8 the jumps along the lines of the phase diagram number {(~within).sum()} beyond "
        f"the standard energies and {within.sum()} within them"
    )
    if len(_jumps(line)):
        numbers += (
            f". The straight line between the ends of Figure 7 crosses one at "
            f"ε = {number(line['eps'].iloc[0], 4)} for {horizons(line['horizon'])}, where "
            f"(x*, x′*) goes from {' to '.join(map(point, line[_CONTROLS].to_numpy()))}"
        )
    # Each jump has two rows.
    shown = jumps.groupby(within).head(_MOST_SHOWN_JUMPS)
    also = ", and within the standard energies too" if within.any() else ""
    return finding(
        numbers,
        confirmed=((~within).any(), f"It jumps there{also}"),
        qualified=(within.any(), "It jumps, but only within the standard energies"),
        otherwise="No jump is found",
    ).quoting(sides[(sides.index // 2).isin(shown.index // 2)], optima.head(0), line)


def _proved(proof: pd.DataFrame, statement: str) -> pd.DataFrame:
    rows = _at_paper_settings(proof)
    return rows[(rows["statement"] == statement) & (rows["status"] == "proved")]


def _proved_over_stated_interval(proof: pd.DataFrame, statement: str) -> pd.DataFrame:
    rows = _proved(proof, statement)
    return rows[(rows["low"] <= _STATED_INTERVAL[0]) & (rows["high"] >= _STATED_INTERVAL[1])]


def _exists_by_proof(_: pd.DataFrame, __: pd.DataFrame, proof: pd.DataFrame) -> Verdict | None:
    return "confirmed" if (_proved(proof, "two optima tie")["bound"] >= _APART).any() else None


def _position_by_proof(_: pd.DataFrame, __: pd.DataFrame, proof: pd.DataFrame) -> Verdict | None:
    is_unique = len(_proved_over_stated_interval(proof, "the optimum is unique"))
    return "not reproduced" if is_unique else None


def _value_by_proof(maxima: pd.DataFrame, _: pd.DataFrame, proof: pd.DataFrame) -> Verdict | None:
    bounds = _proved_over_stated_interval(proof, "J is below the bound")["bound"]
    is_lower = (bounds < _STATED_RETURN - _RETURN_TOLERANCE).any()
    is_certified = (maxima["status"][maxima["role"] == "maximum"] == "certified").all()
    return "not reproduced" if is_lower and is_certified else None


@claim(
    "crossover-exists",
    "7",
    "At N = 8 and ε′ = 1, two well separated policies share the four-level maximum at some ε.",
    pointer="Figure 9",
    stated="a crossover",
    criterion=f"Confirmed if the search finds a tie between policies over {_APART} apart in a "
    "control.",
    evidence=("fig09_crossovers", "fig09_searched", "crossover_proof"),
    theorem=_exists_by_proof,
    proof="docs/crossover.md#3-two-optima-tie",
    basis="search",
)
def crossover_exists(found: pd.DataFrame, searched: pd.DataFrame, proof: pd.DataFrame) -> Finding:
    rows = _crossovers(found, searched, low=1, high=3)
    ties = [
        f"{series(map(point, tie[_CONTROLS].to_numpy()))} tie at ε = {number(eps, 8)}"
        for eps, tie in rows.groupby("eps")
    ]
    numbers = f"the policies (x, x′) = {series(ties)}" if ties else "none tie for ε from 1 to 3"
    for tie in _proved(proof, "two optima tie").itertuples():
        numbers += (
            f". Exact arithmetic proves a tie between ε = {number(tie.low, 8)} and "
            f"{number(tie.high, 8)}, of policies over {number(tie.bound)} apart in x"
        )
    return finding(
        numbers,
        confirmed=(len(_jumps(rows)), "There is such a crossover"),
        otherwise="No well separated policies share the maximum",
    )


@claim(
    "crossover-position",
    "7",
    "At N = 8 and ε′ = 1, the four-level crossover lies between ε = 2.47 and 2.48.",
    pointer="Figure 9, Eq. (7.35)",
    stated="ε* in (2.47, 2.48)",
    criterion="Confirmed if a crossover lies in that interval.",
    evidence=("fig09_crossovers", "fig09_searched", "crossover_proof"),
    headline=_CROSSOVER,
    theorem=_position_by_proof,
    proof="docs/crossover.md#4-no-tie-from-247-to-248",
    basis="search",
)
def crossover_position(found: pd.DataFrame, searched: pd.DataFrame, proof: pd.DataFrame) -> Finding:
    values = _crossovers(found, searched, *_STATED_INTERVAL)["eps"].drop_duplicates()
    low, high = _at_paper_settings(searched)[["low", "high"]].iloc[0]
    where = f"it at ε* = {listed(values, 8)}" if len(values) else "none"
    elsewhere = "puts the crossover elsewhere" if len(values) else "shows no crossover"
    numbers = f"a search of ε from {number(low)} to {number(high)} finds {where}"
    if _position_by_proof(found, searched, proof):
        numbers += ". Exact arithmetic proves that the optimum is unique from ε = 2.47 to 2.48"
    return finding(
        numbers,
        confirmed=(values.between(*_STATED_INTERVAL).any(), "The crossover is where stated"),
        otherwise=f"The paper's sum {elsewhere}",
    )


@claim(
    "crossover-value",
    "7",
    "The maximum of J at that crossover is about 0.644.",
    pointer="Figure 9, Eq. (7.35)",
    stated="J* ≈ 0.644",
    criterion="Confirmed if J* is within 0.005 of that at a crossover, or at ε = 2.47 or 2.48.",
    evidence=("fig09_maxima", "fig09_crossovers", "crossover_proof"),
    headline=_CROSSOVER,
    theorem=_value_by_proof,
    proof="docs/crossover.md#5-the-height-of-the-maximum",
)
def crossover_value(maxima: pd.DataFrame, found: pd.DataFrame, proof: pd.DataFrame) -> Finding:
    rows = _at_paper_settings(maxima)
    rows = rows[(rows["role"] == "maximum") & rows["eps"].isin([*_STATED_INTERVAL, *found["eps"]])]
    rows = require_rows(rows, f"{_PAPER_SETTINGS}, with ε = 2.47").drop_duplicates("eps")
    values = series(
        f"{number(row.expected_return, 4)} at ε = {number(row.eps, 4)}"
        for row in rows.sort_values("eps").itertuples()
    )
    as_stated = abs(rows["expected_return"] - _STATED_RETURN) < _RETURN_TOLERANCE
    subject = (
        "the certified maximum" if (rows["status"] == "certified").all() else "the best J found"
    )
    numbers = f"{subject} is {values}"
    for bound in _proved_over_stated_interval(proof, "J is below the bound")["bound"]:
        numbers += f". Exact arithmetic proves that J < {number(bound)} from ε = 2.47 to 2.48"
    return finding(
        numbers,
        confirmed=(as_stated.any(), "The value is as stated"),
        otherwise="The paper's sum does not give a maximum of 0.644 there",
    ).quoting(rows)
