"""Claims about the four-level optima (section 7)."""

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, covered
from qrlab.paper.claims.criteria import listed, verdict

_CONTROLS = ["x", "x_prime"]
_PAPER_SETTINGS = "Figure 9 at N = 8 and ε′ = 1"


def _at_paper_settings(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["horizon"] == 8) & (table["eps_prime"] == 1)]


def _crossovers(found: pd.DataFrame, searched: pd.DataFrame) -> pd.DataFrame:
    ranges = _at_paper_settings(searched)
    spanning = ranges[(ranges["low"] <= 2.47) & (ranges["high"] >= 2.48)]
    covered(spanning, f"{_PAPER_SETTINGS}, with a search that covers ε = 2.47 to 2.48")
    return _at_paper_settings(found)


@claim(
    "four-migration",
    "7",
    "At N = 8 the optimum moves as (ε, ε′) goes from (0, 1) to (1, 0).",
    stated="it migrates",
    criterion="Confirmed if a control differs by over 0.1 between the two ends.",
    pointer="",
    evidence=("fig07_maxima",),
)
def four_migration(maxima: pd.DataFrame) -> Finding:
    rows = maxima[(maxima["role"] == "maximum") & (maxima["horizon"] == 8)]
    first, last = (
        covered(
            rows[(rows["eps"] == eps) & (rows["eps_prime"] == 1 - eps)],
            "Figure 7 at N = 8 with (0, 1) and (1, 0)",
        )[_CONTROLS].iloc[0]
        for eps in (0, 1)
    )
    moved = (first - last).abs().max()
    return f"(x*, x′*) goes from ({listed(first)}) to ({listed(last)})", verdict(moved > 0.1)


@claim(
    "four-plateau",
    "7",
    "A plateau forms around the optimum as N grows.",
    stated="a plateau",
    criterion="Confirmed if, for every pair of energies, the widest control's width grows from the "
    "shortest horizon to the longest and ends above ½; qualified if for some.",
    pointer="",
    evidence=("plateau_widths",),
)
def four_plateau(widths: pd.DataFrame) -> Finding:
    covered(widths[widths["horizon"] >= 32], "a plateau horizon N ≥ 32")
    covered(widths[widths["horizon"] <= 12], "a plateau horizon N ≤ 12")
    notes, forms = [], []
    for energies, rows in widths.groupby(["eps", "eps_prime"]):
        widest = rows.groupby("horizon")["width"].max()
        first, last = widest.iloc[0], widest.iloc[-1]
        forms.append(last > max(first, 0.5))
        notes.append(f"{first:.2g} → {last:.2g} at (ε, ε′) = ({listed(energies)})")
    span = f"from N = {widths['horizon'].min()} to {widths['horizon'].max()}"
    return f"{span} the width goes {', and '.join(notes)}", verdict(all(forms), any(forms))


@claim(
    "crossover-exists",
    "7",
    "At N = 8 and ε′ = 1, two well separated policies share the maximum at some ε.",
    stated="a crossover",
    criterion="Confirmed if the search finds one whose policies differ by over 0.1 in a control.",
    pointer="",
    evidence=("fig09_crossovers", "fig09_searched"),
)
def crossover_exists(found: pd.DataFrame, searched: pd.DataFrame) -> Finding:
    ranges = _at_paper_settings(searched)
    covered(
        ranges[(ranges["low"] <= 1) & (ranges["high"] >= 3)], f"{_PAPER_SETTINGS}, ε from 1 to 3"
    )
    pairs = _at_paper_settings(found)[_CONTROLS].to_numpy(float).reshape(-1, 2, 2)
    notes = [f"({listed(below, '.5f')}) and ({listed(above, '.5f')})" for below, above in pairs]
    return "; ".join(notes) or "none", verdict((np.abs(pairs[:, 0] - pairs[:, 1]) > 0.1).any())


@claim(
    "crossover-position",
    "7",
    "At N = 8 and ε′ = 1, the four-level crossover lies between ε = 2.47 and 2.48.",
    stated="ε* in (2.47, 2.48)",
    criterion="Confirmed if a crossover lies in that interval.",
    pointer="",
    evidence=("fig09_crossovers", "fig09_searched"),
    headline="The four-level crossover",
)
def crossover_position(found: pd.DataFrame, searched: pd.DataFrame) -> Finding:
    values = _crossovers(found, searched)["eps"].drop_duplicates()
    computed = (
        f"ε* = {listed(values, '.7f')}" if len(values) else "no crossover in the range searched"
    )
    return computed, verdict(values.between(2.47, 2.48).any())


@claim(
    "crossover-value",
    "7",
    "The maximum of J at the four-level crossover is about 0.644.",
    stated="J ≈ 0.644",
    criterion="Confirmed if the maximum is within 0.005 of that at a crossover, or at ε = 2.47.",
    pointer="",
    evidence=("fig09_maxima", "fig09_crossovers"),
)
def crossover_value(maxima: pd.DataFrame, found: pd.DataFrame) -> Finding:
    rows = _at_paper_settings(maxima)
    rows = rows[(rows["role"] == "maximum") & rows["eps"].isin([2.47, *found["eps"]])]
    rows = covered(rows, f"{_PAPER_SETTINGS}, with ε = 2.47").drop_duplicates("eps")
    notes = [
        f"J = {r.expected_return:.7f} at ε = {r.eps:.8g} ({r.status})" for r in rows.itertuples()
    ]
    return "; ".join(notes), verdict((abs(rows["expected_return"] - 0.644) < 0.005).any())


CLAIMS = [four_migration, four_plateau, crossover_exists, crossover_position, crossover_value]
