"""Claims about the optima of the two qubit chains (sections 4.2, 5 and 8.4)."""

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
from qrlab.paper.claims.wording import horizons, listed, number, whole

_CONTROLS = ["x_plus", "x_minus"]
# How near 1 the boundary term's share must end, and how near each other the two controls must be.
_DOMINANT_WITHIN = 0.01
_BALANCED_WITHIN = 0.1


def _uniqueness_claim(id: str, section: str, chain: str, pointer: str, table: str) -> None:
    @claim(
        id,
        section,
        f"The {chain} chain has one global maximum.",
        pointer=pointer,
        stated="unique",
        criterion=UNIQUENESS,
        evidence=(table,),
    )
    def judge(optima: pd.DataFrame) -> Finding:
        return uniqueness(optima)


_uniqueness_claim("closed-unique", "4.2", "closed", "Figure 1", "fig01_optima")
_uniqueness_claim("antiperiodic-unique", "5", "anti-periodic", "Figure 2", "fig02_optima")


def _odd_and_even(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    odd = rows["horizon"] % 2 == 1
    return rows[odd], rows[~odd]


@claim(
    "closed-zeno",
    "4.2",
    "Both optimal controls of the closed chain are positive, and tend to 0 as N grows.",
    pointer="Figure 1",
    stated="x₊*, x₋* → 0",
    criterion=f"{LIMIT} Qualified if so, but a control is 0 at some N ≥ 4.",
    evidence=("asymptotics_scaling",),
)
def closed_zeno(scaling: pd.DataFrame) -> Finding:
    rows = of_model(scaling[scaling["horizon"] >= 4], "qubit-closed")
    pair = last_pair(largest_by_horizon(rows["value"], rows), "the asymptotics")
    return finding(
        f"the larger goes {describe_change(pair)}, and the least N·x* at "
        f"{horizons(rows['horizon'])} is {number(rows['n_times_value'].min())}",
        confirmed=(vanishes(pair) and (rows["value"] > 0).all(), "Both tend to 0 from above"),
        qualified=(vanishes(pair), "Both tend to 0, but one is not always positive"),
        otherwise="They do not both tend to 0",
    ).quoting(rows)


@claim(
    "closed-scaling",
    "4.2",
    "The closed chain's optimal controls are of order 1/N.",
    pointer="Eq. (4.19), Figure 1",
    stated="x₊*, x₋* = O(1/N)",
    criterion=SCALING,
    evidence=("asymptotics_scaling",),
    headline=ONE_OVER_N,
    theorem="qualified",
    proof="docs/theory.md#2-the-qubit-chains",
)
def closed_scaling(scaling: pd.DataFrame) -> Finding:
    rows = of_model(scaling, "qubit-closed")
    scaled = largest_by_horizon(rows["n_times_value"], rows)
    subject = "The closed chain's controls shrink"
    return inverse_scaling(scaled, "the asymptotics", "N·max(x₊*, x₋*)", subject).quoting(
        rows[rows["horizon"] >= 100]
    )


@claim(
    "closed-boundary-term",
    "4.2",
    "Near the origin, the path that never leaves |+⟩ dominates the closed chain's J. The scaling "
    "that the paper draws from this is judged in the row closed-scaling.",
    pointer="Eq. (4.19)",
    stated="dominant near the origin",
    criterion="This follows at once, as every other path has two jumps or more. So this row "
    "measures how near the origin it holds. Confirmed if, at every horizon, that path's share of J "
    "moves towards 1 as x₊ = x₋ falls, and ends within 1% of it.",
    evidence=("regimes_origin", "boundary_term_shares"),
    basis="computed",
)
def closed_boundary_term(origin: pd.DataFrame, shares: pd.DataFrame) -> Finding:
    rows = require_rows(origin[origin["horizon"] >= 2], "the regimes at N ≥ 2")
    # A column for each horizon, and rows that approach the origin.
    share = rows.pivot_table("signed_share", "scale", "horizon").sort_index(ascending=False)
    distance = (share - 1).abs()
    moves_towards_one = (distance.diff().iloc[1:] <= 0).all(axis=None)
    ends_near_one = (distance.iloc[-1] < _DOMINANT_WITHIN).all()
    numbers = (
        f"at N = {whole(share.columns[-1])} its share is {listed(share.iloc[:, -1], 7)} where "
        f"(N + 1)·x is {listed(share.index)}"
    )
    staying = shares[shares["count"] == 0].sort_values("horizon")
    if len(staying):
        numbers += (
            f". At the optimum itself the share is {listed(staying['signed_share'], 2)}, at "
            f"{horizons(staying['horizon'])}"
        )
    return finding(
        numbers,
        confirmed=(
            moves_towards_one and ends_near_one,
            "It carries all of J as the origin is approached",
        ),
        otherwise="It does not come to carry all of J near the origin",
    )


@claim(
    "antiperiodic-pinned",
    "5",
    "In the anti-periodic chain x₊* is exactly 1 at every N ≥ 2.",
    pointer="Eq. (5.7), Figure 2",
    stated="x₊* = 1",
    criterion=f"Confirmed if x₊* is within {number(PINNED)} of 1 at every horizon, qualified if "
    "at some.",
    evidence=("fig02_optima",),
    headline="The anti-periodic chain's pinned control",
    theorem="qualified",
    proof="docs/theory.md#2-the-qubit-chains",
)
def antiperiodic_pinned(optima: pd.DataFrame) -> Finding:
    rows = optima[optima["horizon"] >= 2].drop_duplicates("horizon")
    odd_rows, even_rows = _odd_and_even(rows)
    needed = "Figure 2 at odd and even horizons"
    # Whether each control is 1, by horizon.
    odd = require_rows(odd_rows, needed)[_CONTROLS] > 1 - PINNED
    even = require_rows(even_rows, needed)[_CONTROLS] > 1 - PINNED
    pinned = pd.concat([odd, even])["x_plus"]
    by_parity = odd["x_plus"].all() and (even["x_minus"] & ~even["x_plus"]).all()
    parity = "odd N, while at even N it is x₋* that is 1, as we prove for large N"
    in_part = parity if by_parity else "some N only"
    return finding(
        f"x₊* = 1 at {odd['x_plus'].sum()} of {len(odd)} odd and {even['x_plus'].sum()} of "
        f"{len(even)} even horizons, and x₋* = 1 at {even['x_minus'].sum()} of the even ones",
        confirmed=(pinned.all(), "It holds at every horizon"),
        qualified=(pinned.any(), f"The control x₊* is 1 at {in_part}"),
        otherwise="It holds at no horizon",
    ).quoting(rows)


@claim(
    "antiperiodic-saturation",
    "5",
    "Both optimal controls of the anti-periodic chain tend to 1 as N grows.",
    pointer="Figure 2",
    stated="x₊*, x₋* → 1",
    criterion=f"{LIMIT} It must do so at odd and at even N; qualified if at one of them.",
    evidence=("regimes_optima",),
    theorem="confirmed",
    proof="docs/theory.md#2-the-qubit-chains",
)
def antiperiodic_saturation(optima: pd.DataFrame) -> Finding:
    odd_rows, even_rows = _odd_and_even(of_model(optima, "qubit-antiperiodic"))
    odd = last_pair(largest_by_horizon(1 - odd_rows[_CONTROLS], odd_rows), "the regimes")
    even = last_pair(largest_by_horizon(1 - even_rows[_CONTROLS], even_rows), "the regimes")
    return finding(
        f"the larger distance from 1 goes {describe_change(odd)}, and {describe_change(even)}",
        confirmed=(vanishes(odd) and vanishes(even), "Both tend to 1"),
        qualified=(vanishes(odd) or vanishes(even), "Both tend to 1 for one parity of N only"),
        otherwise="They do not both tend to 1",
    ).quoting(at_horizons(pd.concat([odd_rows, even_rows]), odd, even))


@claim(
    "antiperiodic-bulk",
    "5",
    "As the anti-periodic chain's controls tend to 1, the bulk of paths with several flips does "
    "not vanish, but comes to dominate J.",
    pointer="Eq. (5.7)",
    stated="the bulk dominates",
    criterion="Confirmed if paths with two flips or more carry J* to within 1% at every horizon "
    "from 100, odd and even.",
    evidence=("regimes_shares",),
)
def antiperiodic_bulk(shares: pd.DataFrame) -> Finding:
    rows = of_model(shares[shares["horizon"] >= 100], "qubit-antiperiodic")
    rows = require_rows(rows, "the regimes at N ≥ 100")
    farthest = rows["signed_share"][(rows["signed_share"] - 1).abs().idxmax()]
    return finding(
        f"at {horizons(rows['horizon'])}, the share that is furthest from 1 is {number(farthest)}",
        confirmed=(abs(farthest - 1) < _DOMINANT_WITHIN, "The bulk carries all of J*"),
        otherwise="The bulk does not carry all of J*",
    ).quoting(rows)


@claim(
    "closed-balance",
    "5",
    "In the closed chain the two optimal controls are about equal.",
    pointer="Figure 1",
    stated="x₊* ≈ x₋*",
    criterion="Confirmed if they differ by under 10% at the longest horizon, from N = 30.",
    evidence=("fig01_optima",),
)
def closed_balance(optima: pd.DataFrame) -> Finding:
    last = require_rows(optima[optima["horizon"] >= 30], "Figure 1 at N ≥ 30").iloc[-1]
    plus, minus = last[_CONTROLS]
    return finding(
        f"x₊* = {number(plus)} and x₋* = {number(minus)} at N = {whole(last['horizon'])}",
        confirmed=(abs(plus - minus) < _BALANCED_WITHIN * plus, "They are about equal"),
        otherwise="They differ by over 10%",
    ).quoting(optima.loc[[last.name]])


@claim(
    "antiperiodic-scaling",
    "8.4",
    "At the anti-periodic optimum with x₊* = 1, the distance of x₋* from 1 is of order 1/N.",
    pointer="Figure 2",
    stated="1 − x₋* = O(1/N)",
    criterion=f"{SCALING} The horizons are odd.",
    evidence=("regimes_optima",),
    theorem="confirmed",
    proof="docs/theory.md#2-the-qubit-chains",
)
def antiperiodic_scaling(optima: pd.DataFrame) -> Finding:
    rows, _ = _odd_and_even(of_model(optima, "qubit-antiperiodic"))
    scaled = largest_by_horizon(rows["horizon"] * (1 - rows["x_minus"]), rows)
    return inverse_scaling(scaled, "the regimes", "N·(1 − x₋*)", "The distance shrinks").quoting(
        rows
    )
