"""The paper's identities, each against the definition of J or a listing of every path."""

import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, finding, require_rows
from qrlab.paper.claims.wording import horizons, number

# What rounding may leave of an exact identity, as a fraction of the energy range.
_ROUNDING = 1e-12
_CRITERION = (
    f"Confirmed if the two sides differ by at most {number(_ROUNDING)} of the energy range in "
    "every case."
)


def _identity(
    id: str,
    section: str,
    statement: str,
    *,
    pointer: str,
    model: str | None,
    checks: tuple[str, ...],
) -> None:
    """`checks` names rows of the table, from tables/identity_checks.py and tables/path_checks.py.

    A `model` of None stands for all.
    """

    @claim(
        id,
        section,
        statement,
        pointer=pointer,
        stated="an identity",
        criterion=_CRITERION,
        evidence=("audit_identities",),
    )
    def judge(identities: pd.DataFrame) -> Finding:
        chosen = identities["check"].isin(checks)
        if model is not None:
            chosen &= identities["model"] == model
        rows = require_rows(identities[chosen], "audit horizons")
        worst = rows["deviation"].max(skipna=False)
        size = f"differ by at most {number(worst, 2)}" if worst else "are exactly equal"
        return finding(
            f"the two sides {size}, at {horizons(rows['horizon'])}",
            confirmed=((rows["deviation"] <= _ROUNDING * rows["energy_range"]).all(), "It holds"),
            otherwise="It does not hold in every case",
        )


_identity(
    "energy-scale",
    "4.1",
    "J is linear in H and ignores a shift, so the qubit's energies may be 0 and 1.",
    pointer="Eq. (4.4)",
    model="qubit-closed",
    checks=("linear in H",),
)
_identity(
    "phases",
    "4.1",
    "The phases of the two unitaries do not enter J.",
    pointer="Eqs. (4.5), (4.18)",
    model="qubit-closed",
    checks=("phases",),
)
_identity(
    "closed-multiplicity",
    "4.1",
    "Two binomials count the closed chain's paths in a class.",
    pointer="Eq. (4.12)",
    model="qubit-closed",
    checks=("multiplicity",),
)
_identity(
    "closed-return",
    "4.1",
    "The closed chain's double sum equals J.",
    pointer="Eq. (4.19)",
    model="qubit-closed",
    checks=("closed form",),
)
_identity(
    "closed-single-sum",
    "4.1",
    "On the line x₊ + x₋ = 1, a single sum equals the closed chain's J.",
    pointer="Eq. (4.23)",
    model="qubit-closed",
    checks=("single sum",),
)
_identity(
    "closed-boundary-peak",
    "4.2",
    "At x₋ = 0 only the boundary term N·x₊·(1 − x₊)^N remains, and it peaks at x₊ = 1/(N + 1).",
    pointer="Eq. (4.19)",
    model="qubit-closed",
    checks=("boundary term", "boundary peak"),
)
_identity(
    "antiperiodic-multiplicity",
    "5",
    "Two binomials count the anti-periodic chain's paths in a class.",
    pointer="Eq. (5.4)",
    model="qubit-antiperiodic",
    checks=("multiplicity",),
)
_identity(
    "antiperiodic-return",
    "5",
    "The anti-periodic chain's double sum equals J. (We add, and check, that it is minus the "
    "closed chain's.)",
    pointer="Eq. (5.7)",
    model="qubit-antiperiodic",
    checks=("closed form", "minus the closed chain"),
)
_identity(
    "qutrit-matrices",
    "6.1",
    "The qutrit's printed unitaries give its printed probability and reward matrices.",
    pointer="Eqs. (6.5), (6.15), (6.23)",
    model="qutrit",
    checks=("printed matrices",),
)
_identity(
    "qutrit-transitions",
    "6.1",
    "The visits and the feedback count c fix how often a qutrit path takes each transition.",
    pointer="Eq. (6.18), Figure 3",
    model="qutrit",
    checks=("transition counts",),
)
_identity(
    "qutrit-multiplicity",
    "6.1",
    "Three binomials count the qutrit's paths in a class.",
    pointer="Eq. (6.20)",
    model="qutrit",
    checks=("multiplicity",),
)
_identity(
    "qutrit-reward",
    "6.1",
    "A qutrit path's reward depends on its visits alone, not on c.",
    pointer="Eq. (6.24)",
    model="qutrit",
    checks=("class reward",),
)
_identity(
    "qutrit-no-feedback",
    "6.1",
    "A qutrit class with c = 0 holds one path.",
    pointer="Eq. (6.32)",
    model="qutrit",
    checks=("no feedback",),
)
_identity(
    "common-return",
    "6.2",
    "The triple sum for a common rotation equals J.",
    pointer="Eq. (6.36)",
    model="qutrit-common",
    checks=("closed form",),
)
_identity(
    "common-eps-free",
    "6.2",
    "With a common rotation the terms in ε cancel, and the ε-free sum equals J.",
    pointer="Eq. (6.38)",
    model="qutrit-common",
    checks=("eps-free form", "change with eps"),
)
_identity(
    "common-ends",
    "6.2",
    "With a common rotation J vanishes at x = 0 and x = 1.",
    pointer="Figure 4",
    model="qutrit-common",
    checks=("zero at the ends",),
)
_identity(
    "qutrit-return",
    "6.3",
    "The triple sum for independent rotations equals J.",
    pointer="Eq. (6.41)",
    model="qutrit",
    checks=("closed form",),
)
_identity(
    "qutrit-mirror",
    "6.3",
    "Swapping x with y and ε with 1 − ε leaves the qutrit's J unchanged.",
    pointer="Eq. (6.42)",
    model="qutrit",
    checks=("mirror symmetry",),
)
_identity(
    "four-matrices",
    "7",
    "The four printed matrices are unitary, and give the printed probabilities and rewards.",
    pointer="Eqs. (7.8), (7.22), (7.31)",
    model="four-level",
    checks=("printed matrices",),
)
_identity(
    "four-transitions",
    "7",
    "The visits and two branch counts fix how often a four-level path takes each transition.",
    pointer="Eq. (7.25), Figure 6",
    model="four-level",
    checks=("transition counts",),
)
_identity(
    "four-multiplicity",
    "7",
    "Five binomials count the four-level paths in a class.",
    pointer="Eqs. (7.28), (7.29)",
    model="four-level",
    checks=("multiplicity",),
)
_identity(
    "four-one-branch",
    "7",
    "Without one branch, the four-level multiplicity is the qutrit's.",
    pointer="Eqs. (7.28), (6.20)",
    model="qutrit",
    checks=("one branch",),
)
_identity(
    "four-reward",
    "7",
    "A four-level path's reward depends on its visits alone.",
    pointer="Eq. (7.32)",
    model="four-level",
    checks=("class reward",),
)
_identity(
    "four-return",
    "7",
    "The fivefold sum equals the four-level J.",
    pointer="Eq. (7.35)",
    model="four-level",
    checks=("closed form",),
)
_identity(
    "class-equivalence",
    "8.1",
    "All paths of a class have the same probability and reward, as printed for each model.",
    pointer="Eqs. (4.15), (4.16), (5.5), (5.6), (6.21), (6.24), (7.27), (7.32)",
    model=None,
    checks=("class probability", "class reward"),
)
_identity(
    "closed-collapse",
    "8.2",
    "Some policies need fewer labels: on x₊ + x₋ = 1 the visits p alone fix a path's "
    "probability and reward, which leaves O(N) classes.",
    pointer="Eqs. (4.21), (4.22)",
    model="qubit-closed",
    checks=("collapse",),
)
_identity(
    "dwell-multiplicity",
    "8.4",
    "At x₊ = 1, the anti-periodic paths that dwell d steps at |−⟩ number C(p − 1 + d, d).",
    pointer="Eq. (5.4)",
    model="qubit-antiperiodic",
    checks=("dwell multiplicity",),
)
_identity(
    "angle-symmetry",
    "9",
    "Angles with the same x = sin²θ give the same J, so they count as one policy.",
    pointer="Eqs. (6.39), (7.34)",
    model=None,
    checks=("angles",),
)
