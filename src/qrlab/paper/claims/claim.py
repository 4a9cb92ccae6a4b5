"""What a claim is, and how to write one.

A claim is a statement of the paper, with a *judge*: a function that reads finished tables and
returns a verdict. To add one:

1. Write the judge under `@claim`, in any module of this folder. It is given the tables named in
   `evidence`, which are files of results/tables/. It computes no physics of its own.
2. In tests/paper/alterations.py, add to `ALTERATIONS` a change of the table that changes the
   verdict. For the example below that is
   `"closed-positive": [YES, (NO, "fig01_optima", "expected_return = 0")]`.
   Run it with `pytest tests/paper/test_audit.py -k closed-positive`.
3. Run `./reproduce snapshot`, and correct the counts in the README. A test checks them.

>>> @claim(
...     "closed-positive",
...     "4.2",
...     "The closed chain's best return is positive.",
...     pointer="Figure 1",
...     stated="J* > 0",
...     criterion="Confirmed if J* > 0 at every horizon from 2, qualified if at some.",
...     evidence=("fig01_optima",),
... )
... def closed_positive(optima: pd.DataFrame) -> Finding:
...     rows = require_rows(optima[optima["horizon"] >= 2], "Figure 1 at N ≥ 2")
...     positive = rows["expected_return"] > 0
...     return finding(
...         f"J* > 0 at {positive.sum()} of {len(rows)} horizons",
...         confirmed=(positive.all(), "It is positive"),
...         qualified=(positive.any(), "It is not always positive"),
...         otherwise="It is never positive",
...     ).quoting(rows)
>>> optima = pd.DataFrame({"horizon": [1, 2, 3], "expected_return": [0, 0.1, 0.2]})
>>> tuple(closed_positive.judge(optima))
('It is positive: J* > 0 at 2 of 2 horizons.', 'confirmed', ((1, 2),))

`criteria` has the tests that several claims share, and `wording` the way to write numbers. The
thresholds are ours, not the paper's. A `criterion` states them in words, so change both together.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple, Self

import pandas as pd

Verdict = Literal["confirmed", "qualified", "not reproduced", "not checked"]
# What a verdict rests on: a theorem or a rigorous computation, a test of finitely many cases, or an
# optimum that is not proved.
Basis = Literal["proved", "computed", "search"]


class Finding(NamedTuple):
    """What a judge returns.

    Attributes
    ----------
    computed
        A sentence, with its conclusion first and then the numbers.
    verdict
        One of the four above.
    quoted
        For each table of the evidence, the rows that the report shows with the claim, by number.
        None, or no entry, stands for the whole table.
    """

    computed: str
    verdict: Verdict
    quoted: tuple[tuple[int, ...] | None, ...] = ()

    def quoting(self, *rows: pd.DataFrame | None) -> Self:
        """Name the rows behind the numbers, in the order of the evidence. A long table needs it."""
        numbers = (None if part is None else tuple(sorted(set(part.index))) for part in rows)
        return self._replace(quoted=tuple(numbers))


Judge = Callable[..., Finding]
Theorem = Verdict | Callable[..., Verdict | None] | None


class NotCoveredError(Exception):
    """The settings leave out what a claim needs. The verdict is then "not checked".

    The message completes the sentence "The settings lack …".
    """


@dataclass
class Claim:
    """A statement of the paper in our words, with its scope and its hedges, and how it is judged.

    Attributes
    ----------
    id
        A name that stays the same between releases.
    section
        The paper's section, such as "4.2". The audit is sorted by it.
    claim
        The statement. The module `wording` says how to write numbers and formulas in it.
    pointer
        The equation, figure or table that states it, or the nearest: "Eq. (4.19)", "Figure 9".
    stated
        The paper's value, in short.
    criterion
        The judge's rule, in words.
    evidence
        The names of its tables. The judge is given them in this order.
    judge
        Returns a `Finding`, or raises `NotCoveredError`.
    headline
        A topic, on the few claims where a difference would change what a reader takes from the
        paper. The report shows such differences first.
    theorem
        The verdict that a proof gives, if there is one. It may be a function of the tables, which
        returns None where they prove nothing. The basis is "proved" if the judge agrees with it.
        If the claim cites `qutrit_proof`, that table must be complete too.
    proof
        The page and heading at which that proof is written out.
    basis
        Otherwise the basis is "search" if its tables have an optimum that is not certified, and
        "computed" if not. Give it here where that would be wrong.
    """

    id: str
    section: str
    claim: str
    _: KW_ONLY
    pointer: str
    stated: str
    criterion: str
    evidence: tuple[str, ...]
    headline: str = ""
    theorem: Theorem = None
    proof: str = ""
    basis: Basis | None = None
    judge: Judge = field(init=False)

    def __call__(self, judge: Judge) -> Self:
        self.judge = judge
        CLAIMS[judge.__module__].append(self)
        return self


# As a decorator, it takes its judge and joins the audit.
claim = Claim
# By the module that each is written in.
CLAIMS: defaultdict[str, list[Claim]] = defaultdict(list)


def finding(
    numbers: str,
    *,
    confirmed: tuple[Any, str] = (False, ""),
    qualified: tuple[Any, str] = (False, ""),
    otherwise: str,
) -> Finding:
    """The first verdict whose condition holds, with the conclusion that goes with it.

    Each verdict is given as (condition, conclusion). If none holds, the claim is not reproduced and
    the conclusion is `otherwise`. `numbers` follows the conclusion, whichever it is.

    >>> finding("x* = 0.9", confirmed=(0.9 == 1, "It is pinned"), otherwise="It is not pinned")
    Finding(computed='It is not pinned: x* = 0.9.', verdict='not reproduced', quoted=())
    """
    if confirmed[0]:
        return Finding(f"{confirmed[1]}: {numbers}.", "confirmed")
    if qualified[0]:
        return Finding(f"{qualified[1]}: {numbers}.", "qualified")
    return Finding(f"{otherwise}: {numbers}.", "not reproduced")


def require_rows(rows: pd.DataFrame, needed: str) -> pd.DataFrame:
    """The rows in order of horizon, or if there are none, `NotCoveredError(needed)`."""
    if len(rows) == 0:
        raise NotCoveredError(needed)
    return rows.sort_values("horizon", kind="stable") if "horizon" in rows else rows
