"""What a claim is, and how a judge states what it found."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import pandas as pd

CONFIRMED = "confirmed"
QUALIFIED = "qualified"
NOT_REPRODUCED = "not reproduced"
EVIDENCE_ONLY = "evidence only"
NOT_CHECKED = "not checked"

# A sentence with its conclusion first and then the numbers, and the verdict.
Finding = tuple[str, str]
Judge = Callable[..., Finding]


class NotCoveredError(Exception):
    """The settings leave out what a claim needs. The message says what that is."""


@dataclass(frozen=True)
class Claim:
    """A statement of the paper in our words, with its scope and its hedges, and how it is judged.

    The module `wording` says how the text writes numbers and formulas.
    """

    id: str
    section: str
    claim: str
    _: KW_ONLY
    # The equation, figure or table that states it, or the nearest: "Eq. (4.19)", "Figure 9".
    pointer: str
    stated: str
    criterion: str
    # The names of its tables. The judge is given them in this order.
    evidence: tuple[str, ...]
    judge: Judge
    # A topic, on the few claims where a difference would change what a reader takes from the paper.
    headline: str = ""


def claim(
    id: str,
    section: str,
    claim: str,
    *,
    pointer: str,
    stated: str,
    criterion: str,
    evidence: tuple[str, ...],
    headline: str = "",
) -> Callable[[Judge], Claim]:
    """Turns a judge into a Claim."""
    return lambda judge: Claim(
        id,
        section,
        claim,
        pointer=pointer,
        stated=stated,
        criterion=criterion,
        evidence=evidence,
        judge=judge,
        headline=headline,
    )


def finding(
    numbers: str,
    *,
    confirmed: tuple[Any, str] = (False, ""),
    evidence_only: tuple[Any, str] = (False, ""),
    qualified: tuple[Any, str] = (False, ""),
    otherwise: str,
) -> Finding:
    """The first verdict whose condition holds, with the conclusion that goes with it.

    >>> finding("x* = 0.9", confirmed=(0.9 == 1, "It is pinned"), otherwise="It is not pinned")
    ('It is not pinned: x* = 0.9.', 'not reproduced')
    """
    cases = {CONFIRMED: confirmed, EVIDENCE_ONLY: evidence_only, QUALIFIED: qualified}
    for verdict, (holds, conclusion) in cases.items():
        if holds:
            return f"{conclusion}: {numbers}.", verdict
    return f"{otherwise}: {numbers}.", NOT_REPRODUCED


def covered(rows: pd.DataFrame, needed: str, least: int = 1) -> pd.DataFrame:
    """The rows in order of horizon, provided that there are enough of them."""
    if len(rows) < least:
        raise NotCoveredError(needed)
    return rows.sort_values("horizon", kind="stable") if "horizon" in rows else rows
