"""Step 5 of docs/qutrit.md, in its letters: Φ stays below a height, in the region that is left.

We cover that region of (u, v) with boxes. For each box we step along the time t, bounding Φ in ball
arithmetic, until the transient has decayed for good. A box on which that fails is halved. A
comparison of two balls is true only if it holds for all their points, so rounding is included.
"""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from flint import arb

# Step 4 covers smaller u. This and every later end is a binary fraction, so halving is exact.
_LEAST_U = 1 / 32
# The proofs need no box narrower than 2⁻¹⁰.
_NARROWEST = 2.0**-16
# Steps in t shorter than this many box widths gain less than halving the box. Found by trial.
_SHORTEST_STEP = 8

Span = tuple[float, float]
# The energy gaps of the steps 0 → 1, 1 → 2 and 2 → 0. They sum to zero, and Φ is linear in them.
Gaps = tuple[arb, arb, arb]


class Terms(NamedTuple):
    """Φ = stationary − exp(−t/2) · [stationary · (C + S/2) − a t S − b K]."""

    stationary: arb
    a: arb
    b: arb
    kappa: arb


def ball(span: Span) -> arb:
    return arb(span[0]).union(arb(span[1]))


def is_in_a_cone(u: arb, v: arb) -> bool:
    """Whether y > 5 max(x, z) throughout, or x > 5 max(y, z). Steps 1 to 3 cover those."""
    return any(6 * share < 1 and 5 * share * (1 - u) < u for share in (v, 1 - v))


def terms(u: arb, v: arb, gaps: Gaps) -> Terms:
    """Each is written so that u and v occur seldom, which keeps its ball narrow."""
    g0, g1, g2 = gaps
    ratio = (0.25 - (v - 0.5) * (v - 0.5)) / u
    d = 1 / (1 / ratio + 2 * (1 - u) + ratio * (1 - u) * (1 - u))
    pull = g0 - g2 + (g1 - g0) * v
    log_d_dot = -g2 - (1 - u) * pull
    sigma_dot = g2 + (g1 - g2 + (g0 - g1) * v) / (1 + ratio * (1 - u))
    return Terms(
        stationary=(0.25 - (u - 0.5) * (u - 0.5)) * pull,
        a=u * d * log_d_dot / 2,
        b=u * d * (log_d_dot - 2 * sigma_dot) / 12,
        kappa=0.25 - d,
    )


def phi(at: Terms, t: arb) -> arb:
    argument = at.kappa * t * t / 4
    c = argument.hypgeom_0f1(0.5)
    s = t * argument.hypgeom_0f1(1.5)
    k = t * t * t * argument.hypgeom_0f1(2.5)
    decay = (-t / 2).exp()
    return at.stationary * (1 - decay * (c + s / 2)) + decay * (at.a * t * s + at.b * k)


def is_below_from(at: Terms, t: arb, height: arb) -> bool:
    """Whether Φ < height at t and ever after.

    With r² = max(κ, 0), each of |C|, |S|/t and |K|/t³ is at most exp(rt). And tᵏ exp(−μt) falls
    from μt = 3 on, for k ≤ 3.
    """
    mu = 0.5 - at.kappa.upper().max(0).sqrt()
    size = abs(at.stationary) * (1 + t / 2) + t * t * (abs(at.a) + abs(at.b) * t)
    return bool(mu * t > 3 and at.stationary + (-mu * t).exp() * size < height)


def is_below_on(u: Span, v: Span, gaps: Gaps, height: arb) -> bool:
    """Whether Φ < height on this box, at all times."""
    at = terms(ball(u), ball(v), gaps)
    if not (at.kappa < 0.25 and at.stationary < height):
        return False
    shortest_step = _SHORTEST_STEP * max(u[1] - u[0], v[1] - v[0])
    t, step = 0.0, 1.0
    while not is_below_from(at, arb(t), height):
        while not phi(at, ball((t, t + step))) < height:
            step /= 2
            if step < shortest_step:
                return False
        t += step
        step *= 1.25
    return True


def _halves(span: Span) -> tuple[Span, Span]:
    middle = (span[0] + span[1]) / 2
    return (span[0], middle), (middle, span[1])


def stays_below(gaps: Gaps, height: arb) -> bool:
    """True proves Φ < height for all u ≥ 1/32 outside the cones. False proves nothing."""
    pending: list[tuple[Span, Span]] = [((_LEAST_U, 1.0), (0.0, 1.0))]
    while pending:
        u, v = pending.pop()
        if is_in_a_cone(ball(u), ball(v)) or is_below_on(u, v, gaps, height):
            continue
        # Halve the side that is wider for its distance from where the terms are singular.
        u_width = (u[1] - u[0]) / min(1, 4 * u[0])
        v_width = (v[1] - v[0]) / min(1, 4 * min(v[1], 1 - v[0]))
        if max(u_width, v_width) < _NARROWEST:
            return False
        if u_width > v_width:
            pending += [(half, v) for half in _halves(u)]
        else:
            pending += [(u, half) for half in _halves(v)]
    return True


def gaps_at(eps: str) -> Gaps:
    """From text, since the ball must hold the decimal itself."""
    return arb(eps), 1 - arb(eps), arb(-1)


def passes_s_in_the_window(eps: str) -> bool:
    """Whether Φ > S at the rates that §5 of docs/theory.md names."""
    x, y, z = arb("7.4"), arb("9.85"), arb("4.225")
    at = terms(x * y / (x * y + y * z + z * x), x / (x + y), gaps_at(eps))
    return bool(phi(at, x + y + z) > (1 + arb(eps)) / 4)


# Each statement, and the call that tries to prove it.
INEQUALITIES: dict[str, Callable[[], bool]] = {
    "step 5: Φ < S at ε = 0.51": lambda: stays_below(gaps_at("0.51"), arb("1.51") / 4),
    "step 5: Φ < 2/e at ε = 2": lambda: stays_below(gaps_at("2"), 2 / arb.const_e()),
    "step 5: ∂Φ/∂ε < 1/e": lambda: stays_below((arb(1), arb(-1), arb(0)), 1 / arb.const_e()),
    "window: Φ passes S at ε = 0.5": lambda: passes_s_in_the_window("0.5"),
    "window: Φ passes S at ε = 0.500084": lambda: passes_s_in_the_window("0.500084"),
}


def is_complete(proof: pd.DataFrame) -> bool:
    """Whether the table `qutrit_proof` says that each inequality was proved."""
    return set(proof["statement"][proof["status"] == "proved"]) == set(INEQUALITIES)


def qutrit_proof() -> dict[str, pd.DataFrame]:
    statuses = ["proved" if prove() else "not proved" for prove in INEQUALITIES.values()]
    return {"proof": pd.DataFrame({"statement": list(INEQUALITIES), "status": statuses})}
