"""Criteria that several claims share. A series here is indexed by the horizon.

A trend is judged from a *pair*: a series of two values, at an earlier horizon and at the last.
"""

import math

import pandas as pd

from qrlab.paper.claims.claim import Finding, NotCoveredError, finding, require_rows
from qrlab.paper.claims.wording import horizons, number, whole

# A control this near 0 or 1 is taken to be there.
PINNED = 1e-9

# The margins of SCALING and of SETTLING below.
_SCALING_MARGIN = 1.1
_SETTLING_CHANGE = 0.05
# Lets 101 count as a tenth of 1001.
_HORIZON_MARGIN = 1.01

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


def last_pair(values: pd.Series, needed: str, ratio: int = 10, shortest: int = 100) -> pd.Series:
    """The last value, after the latest one whose horizon is `ratio` times shorter.

    Horizons below `shortest` are too short to show a trend. `needed` names the table's settings.
    """
    values = values[values.index >= shortest].dropna().sort_index()
    earlier = values[values.index <= _HORIZON_MARGIN * values.index.max() / ratio]
    if earlier.empty:
        where = f"at two horizons from {whole(shortest)}, a factor {ratio} apart"
        raise NotCoveredError(f"{needed} {where}")
    return values[[earlier.index[-1], values.index[-1]]]


def describe_change(pair: pd.Series, digits: int = 3) -> str:
    first, last = (f"{number(value, digits)} at N = {whole(n)}" for n, value in pair.items())
    return f"from {first} to {last}"


def slope_in_log_n(pair: pd.Series) -> float:
    return float(pair.iloc[1] - pair.iloc[0]) / math.log(pair.index[1] / pair.index[0])


def vanishes(pair: pd.Series) -> bool:
    """The criterion LIMIT, for a distance from the limit."""
    earlier, later = pair.index
    first, last = pair
    return bool(last <= max(PINNED, first * math.sqrt(earlier / later)))


def settles(pair: pd.Series) -> bool:
    """The criterion SETTLING."""
    first, last = pair
    return bool(abs(last - first) < _SETTLING_CHANGE * abs(first))


def inverse_scaling(scaled: pd.Series, needed: str, symbol: str, subject: str) -> Finding:
    """The criterion SCALING: whether a distance is of order 1/N, given N times that distance."""
    pair = last_pair(scaled, needed, ratio=100)
    earlier, later = pair.index
    first, last = pair
    bounded = last < _SCALING_MARGIN * first
    rate = "" if bounded else f", a slope of {number(slope_in_log_n(pair), 2)} against ln N"
    return finding(
        f"{symbol} goes {describe_change(pair, 5 if bounded else 3)}{rate}",
        confirmed=(bounded, f"{subject} as 1/N"),
        qualified=(
            last < _SCALING_MARGIN * first * math.log(later) / math.log(earlier),
            f"{subject} more slowly than 1/N, though by no more than a factor ln N",
        ),
        otherwise=f"{subject} more slowly than (ln N)/N, if at all",
    )


def uniqueness(*tables: pd.DataFrame, remark: str = "") -> Finding:
    """The criterion UNIQUENESS, over tables of optima."""
    rows = pd.concat(
        require_rows(
            table[(table["horizon"] >= 2) & (table["role"] == "maximum")], "a horizon N ≥ 2"
        )
        for table in tables
    ).drop_duplicates(["model", "horizon"])
    unique = rows["degeneracy"] == "unique"
    certified = rows["status"] == "certified"
    return finding(
        f"there is one maximiser in {unique.sum()} of {len(rows)} cases, at "
        f"{horizons(rows['horizon'])}, and J* is certified in {certified.sum()}{remark}",
        confirmed=(unique.all(), "The optimum is unique"),
        qualified=(unique.any(), "The optimum is not always unique"),
        otherwise="The optimum is not unique",
    )


def of_model(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table[table["model"] == name]


def at_horizons(rows: pd.DataFrame, *series: pd.Series) -> pd.DataFrame:
    """The rows at the horizons of any of these series."""
    return rows[rows["horizon"].isin([horizon for each in series for horizon in each.index])]


def largest_by_horizon(values: pd.Series | pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """At each horizon, the largest of the values that belong to these rows."""
    return pd.DataFrame(values).max(axis=1).groupby(rows["horizon"]).max()
