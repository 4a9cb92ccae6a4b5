"""Criteria that several claims share. A series here is indexed by the horizon."""

import math

import pandas as pd

from qrlab.paper.claims.claim import Finding, NotCoveredError, covered, finding
from qrlab.paper.claims.wording import horizons, number, whole

# A control this near 0 or 1 is taken to be there.
PINNED = 1e-9

# The headline of the claims that a control is of order 1/N.
ONE_OVER_N = "How fast the optimal controls shrink"

UNIQUENESS = "Confirmed if the optimum is unique at every horizon from 2, qualified if at some."
LIMIT = (
    "Confirmed if, over the last decade of N, the distance from the limit is 0 or falls at least "
    "as fast as 1/√N."
)
SCALING = (
    "Confirmed if N times that distance grows by under 10% over the last two decades of N, "
    "qualified if it grows no faster than ln N, to within 10%."
)
SETTLING = "changes by under 5% over the last decade of N"


def ends(values: pd.Series, needed: str, ratio: int = 10, shortest: int = 100) -> pd.Series:
    """The last value, after the latest one whose horizon is `ratio` times shorter."""
    values = values[values.index >= shortest].dropna().sort_index()
    # The allowance lets 101 be a tenth of 1001.
    earlier = values[values.index <= 1.01 * values.index.max() / ratio]
    if earlier.empty:
        raise NotCoveredError(f"{needed} at two horizons from {shortest}, a factor {ratio} apart")
    return values[[earlier.index[-1], values.index[-1]]]


def change(pair: pd.Series, digits: int = 3) -> str:
    first, last = (f"{number(value, digits)} at N = {whole(n)}" for n, value in pair.items())
    return f"from {first} to {last}"


def slope(pair: pd.Series) -> float:
    """Against ln N."""
    return float(pair.iloc[1] - pair.iloc[0]) / math.log(pair.index[1] / pair.index[0])


def vanishes(pair: pd.Series) -> bool:
    (earlier, first), (later, last) = pair.items()
    return bool(last <= max(PINNED, first * math.sqrt(earlier / later)))


def settles(pair: pd.Series) -> bool:
    return bool(abs(pair.iloc[1] - pair.iloc[0]) < 0.05 * abs(pair.iloc[0]))


def inverse_scaling(scaled: pd.Series, needed: str, symbol: str, subject: str) -> Finding:
    """Whether a distance is of order 1/N, given N times that distance."""
    pair = ends(scaled, needed, ratio=100)
    (earlier, first), (later, last) = pair.items()
    bounded = last < 1.1 * first
    rate = "" if bounded else f", a slope of {number(slope(pair), 2)} against ln N"
    return finding(
        f"{symbol} goes {change(pair, 5 if bounded else 3)}{rate}",
        confirmed=(bounded, f"{subject} as 1/N"),
        qualified=(
            last < 1.1 * first * math.log(later) / math.log(earlier),
            f"{subject} more slowly than 1/N, though by no more than a factor ln N",
        ),
        otherwise=f"{subject} more slowly than (ln N)/N, if at all",
    )


def uniqueness(*tables: pd.DataFrame, remark: str = "") -> Finding:
    rows = pd.concat(
        covered(table[(table["horizon"] >= 2) & (table["role"] == "maximum")], "a horizon N ≥ 2")
        for table in tables
    ).drop_duplicates(["model", "horizon"])
    unique, proved = rows["degeneracy"] == "unique", rows["status"] == "certified"
    return finding(
        f"there is one maximiser in {unique.sum()} of {len(rows)} cases, at "
        f"{horizons(rows['horizon'])}, and J* is certified in {proved.sum()}{remark}",
        confirmed=(unique.all(), "The optimum is unique"),
        qualified=(unique.any(), "The optimum is not always unique"),
        otherwise="The optimum is not unique",
    )


def of_model(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table[table["model"] == name]


def largest(values: pd.Series | pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """At each horizon, the largest of the values that belong to these rows."""
    return pd.DataFrame(values).max(axis=1).groupby(rows["horizon"]).max()
