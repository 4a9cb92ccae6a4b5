"""Criteria that several claims share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from qrlab.paper.claims.claim import CONFIRMED, NOT_REPRODUCED, QUALIFIED, Finding, covered


def verdict(as_stated: Any, in_part: Any = False) -> str:
    return CONFIRMED if as_stated else QUALIFIED if in_part else NOT_REPRODUCED


def listed(values: Iterable[Any], style: str = ".3g") -> str:
    return ", ".join(format(value, style) for value in values)


def horizons_of(rows: pd.DataFrame) -> str:
    horizons = sorted(set(rows["horizon"]))
    if len(horizons) > 6:
        return f"{len(horizons)} horizons from {horizons[0]} to {horizons[-1]}"
    return f"N = {listed(horizons, 'd')}"


def falls(values: Any) -> bool:
    return bool((np.diff(values) < 0).all())


def uniqueness(rows: pd.DataFrame) -> Finding:
    rows = covered(rows[(rows["horizon"] >= 2) & (rows["role"] == "maximum")], "a horizon N ≥ 2")
    unique, proved = rows["degeneracy"] == "unique", rows["status"] == "certified"
    return (
        f"unique in {unique.sum()} of {len(rows)} cases ({horizons_of(rows)}); "
        f"the maximum is certified in {proved.sum()}",
        verdict(unique.all(), unique.any()),
    )


UNIQUENESS = "Confirmed if the optimum is unique at every horizon, qualified if at some."
SCALING = (
    "Over the last two decades of N, confirmed if N times the control grows by under 10%, "
    "qualified if it grows no faster than ln N."
)


def inverse_scaling(rows: pd.DataFrame, column: str, symbol: str) -> Finding:
    """Whether the column, a control times N, stays bounded. Rows are of one model's controls."""
    rows = covered(rows[rows["horizon"] >= 10], "horizons from 10 up")
    scaled = rows.groupby("horizon")[column].max()
    earlier = scaled[scaled.index <= scaled.index[-1] / 100]
    covered(earlier.to_frame(), "horizons from 10 up that span two decades")
    growth = scaled.iloc[-1] / earlier.iloc[-1]
    logarithmic = np.log(scaled.index[-1]) / np.log(earlier.index[-1])
    shown = scaled[np.log10(scaled.index) % 1 == 0]
    shown = shown if len(shown) > 1 else scaled.iloc[[0, -1]]
    return (
        f"{symbol} = {listed(shown, '.2f')} at N = {listed(shown.index, 'd')}",
        verdict(growth < 1.1, growth < 1.1 * logarithmic),
    )
