"""Claims that are identities or counts, checked against the definition."""

import pandas as pd

from qrlab.paper.claims.claim import Claim, Finding, claim, covered
from qrlab.paper.claims.criteria import horizons_of, listed, verdict
from qrlab.paper.printed import TABLE_1

_ROUNDING = 1e-12


def _identity(id: str, section: str, statement: str, model: str, *checks: str) -> Claim:
    def judge(identities: pd.DataFrame) -> Finding:
        chosen = identities["check"].isin(checks) & identities["model"].str.fullmatch(model)
        rows = covered(identities[chosen], "audit horizons")
        worst = rows["deviation"].max(skipna=False)
        size = f"largest difference {worst:.1e}" if worst else "exactly equal"
        return f"{size} ({horizons_of(rows)})", verdict(worst <= _ROUNDING)

    criterion = f"Confirmed if the two sides differ by at most {_ROUNDING:g} in every case."
    return Claim(
        id,
        section,
        statement,
        pointer="",
        stated="an identity",
        criterion=criterion,
        evidence=("audit_identities",),
        judge=judge,
    )


_PER_PATH = ("class probability", "class reward")
IDENTITIES = [
    _identity(
        "energy-scale",
        "4.1",
        "J is linear in H and ignores a shift, so the energies may be 0 and 1.",
        "qubit-closed",
        "linear in H",
    ),
    _identity(
        "phases", "4.1", "The phases of the two unitaries do not enter J.", "qubit-closed", "phases"
    ),
    _identity(
        "closed-multiplicity",
        "4.1",
        "Two binomials count the closed chain's paths in a class.",
        "qubit-closed",
        "multiplicity",
    ),
    _identity(
        "closed-return",
        "4.1",
        "The closed chain's double sum equals J.",
        "qubit-closed",
        "closed form",
    ),
    _identity(
        "closed-single-sum",
        "4.1",
        "On x₊ + x₋ = 1, a sum of O(N) terms equals J.",
        "qubit-closed",
        "single sum",
    ),
    _identity(
        "antiperiodic-multiplicity",
        "5",
        "Two binomials count the anti-periodic chain's paths in a class.",
        "qubit-antiperiodic",
        "multiplicity",
    ),
    _identity(
        "antiperiodic-return",
        "5",
        "The anti-periodic chain's double sum equals J.",
        "qubit-antiperiodic",
        "closed form",
    ),
    _identity(
        "qutrit-matrices",
        "6.1",
        "The qutrit's printed unitaries give its printed probability and reward matrices.",
        "qutrit",
        "printed matrices",
    ),
    _identity(
        "qutrit-multiplicity",
        "6.1",
        "Three binomials count the qutrit's paths in a class.",
        "qutrit",
        "multiplicity",
    ),
    _identity(
        "qutrit-no-feedback", "6.1", "A class with c = 0 holds one path.", "qutrit", "no feedback"
    ),
    _identity(
        "qutrit-reward",
        "6.1",
        "A qutrit path's reward depends on its visits alone, not on c.",
        "qutrit",
        "class reward",
    ),
    _identity(
        "common-return",
        "6.2",
        "The triple sum for a common rotation equals J.",
        "qutrit-common",
        "closed form",
    ),
    _identity(
        "common-eps-free",
        "6.2",
        "With a common rotation J does not depend on ε, and the ε-free sum equals it.",
        "qutrit-common",
        "eps-free form",
        "change with eps",
    ),
    _identity(
        "common-ends",
        "6.2",
        "With a common rotation J vanishes at x = 0 and x = 1.",
        "qutrit-common",
        "zero at the ends",
    ),
    _identity(
        "qutrit-return",
        "6.3",
        "The triple sum for independent rotations equals J.",
        "qutrit",
        "closed form",
    ),
    _identity(
        "qutrit-mirror",
        "6.3",
        "Swapping x with y and ε with 1 − ε leaves J unchanged.",
        "qutrit",
        "mirror symmetry",
    ),
    _identity(
        "four-matrices",
        "7",
        "The four printed matrices are unitary, and give the printed probabilities and rewards.",
        "four-level",
        "printed matrices",
    ),
    _identity(
        "four-multiplicity",
        "7",
        "Five binomials count the four-level paths in a class.",
        "four-level",
        "multiplicity",
    ),
    _identity(
        "four-one-branch",
        "7",
        "Without one branch, the four-level multiplicity is the qutrit's.",
        "qutrit",
        "one branch",
    ),
    _identity(
        "four-reward",
        "7",
        "A four-level path's reward depends on its visits alone.",
        "four-level",
        "class reward",
    ),
    _identity("four-return", "7", "The fivefold sum equals J.", "four-level", "closed form"),
    _identity(
        "class-equivalence",
        "8.1",
        "All paths of a class have the same probability and reward.",
        ".*",
        *_PER_PATH,
    ),
    _identity(
        "dwell-multiplicity",
        "8.4",
        "At x₊ = 1, an anti-periodic class with dwell d holds C(p − 1 + d, d) paths.",
        "qubit-antiperiodic",
        "dwell multiplicity",
    ),
]


def _constraint_count(id: str, section: str, model: str, stated: tuple[int, ...]) -> Claim:
    def words(counts: tuple[int, ...]) -> str:
        return "{} outgoing + {} flow + {} forbidden = {} conditions, {} free".format(*counts)

    def judge(constraints: pd.DataFrame) -> Finding:
        row = covered(constraints[constraints["model"] == model], "this model").iloc[0]
        parts = ("outgoing_rank", "flow_rank", "forbidden_rank", "total_rank", "free_counts")
        ranks = tuple(int(row[part]) for part in parts)
        return words(ranks), verdict(ranks == stated)

    statement = f"The conditions on the {model} model's transition counts have these ranks."
    criterion = "Confirmed if every rank is as stated."
    return Claim(
        id,
        section,
        statement,
        pointer="",
        stated=words(stated),
        criterion=criterion,
        evidence=("audit_constraints",),
        judge=judge,
    )


CONSTRAINTS = [
    _constraint_count("qutrit-constraints", "6.1", "qutrit", (3, 2, 3, 8, 1)),
    _constraint_count("four-constraints", "7", "four-level", (4, 3, 7, 14, 2)),
]


@claim(
    "normalisation",
    "2",
    "P(τ) is a probability on the paths whose two ends are fixed.",
    stated="a total of 1",
    criterion="Confirmed if the total is 1 at every optimum, qualified if it lies in (0, 1].",
    pointer="",
    evidence=("concentration_optima",),
)
def normalisation(optima: pd.DataFrame) -> Finding:
    total = covered(optima, "an optimum")["endpoint_probability"]
    return (
        f"the total is the probability of reaching the end: {total.min():.2f} to "
        f"{total.max():.2f} at the optima. J is not conditioned on arrival",
        verdict((abs(total - 1) < 1e-9).all(), total.between(0, 1 + 1e-9, "right").all()),
    )


@claim(
    "table-1",
    "7",
    "Table 1 lists the four-level classes at N = 5.",
    stated="23 classes, 24 paths",
    criterion="Confirmed if every row is as printed and in order, qualified if the totals are.",
    pointer="",
    evidence=("table1_classes",),
)
def table_one(classes: pd.DataFrame) -> Finding:
    at_five = classes[classes[["n0", "n1", "n1p", "n2"]].sum(axis=1) == 6]
    rows = ["".join(map(str, row)) for row in covered(at_five, "table1 at N = 5").to_numpy()]
    same = sum(ours == theirs for ours, theirs in zip(rows, TABLE_1.split(), strict=False))
    totals = len(classes), classes["multiplicity"].sum()
    return (
        f"{totals[0]} classes, {totals[1]} paths; {same} rows as printed",
        verdict(rows == TABLE_1.split(), totals == (23, 24)),
    )


@claim(
    "parameter-count",
    "8",
    "With all unitaries allowed, the optimisation has d² real parameters.",
    stated="4, 9, 16 for d = 2, 3, 4",
    criterion="Confirmed if J depends on d² parameters, qualified if on fewer.",
    pointer="",
    evidence=("audit_constraints",),
)
def parameter_count(constraints: pd.DataFrame) -> Finding:
    rows = covered(constraints, "a model").drop_duplicates("levels")
    found, stated = rows["effective_parameters"], rows["levels"] ** 2
    return (
        f"J depends on {listed(found, 'd')} for d = {listed(rows['levels'], 'd')}; "
        "d² is the size of one of a policy's d unitaries",
        verdict((found == stated).all(), (found <= stated).all()),
    )


@claim(
    "rounding-noise",
    "8.3",
    "Brute force shows a false dependence on ε through rounding, which the ε-free sum does not.",
    stated="possible",
    criterion="Confirmed if brute force varies by over 1e-12 for ε in (0, 1) while the ε-free sum "
    "is constant, qualified if it varies by less.",
    pointer="",
    evidence=("audit_noise",),
)
def rounding_noise(noise: pd.DataFrame) -> Finding:
    usual = covered(noise[noise["eps"].between(0, 1)], "two values of ε in (0, 1)", 2)
    near, far = (
        rows["brute_force_error"].agg(lambda e: e.max() - e.min()) for rows in (usual, noise)
    )
    steady = noise["eps_free_error"].nunique() == 1
    return (
        f"brute force varies by {near:.0e} for ε in (0, 1), and by {far:.0e} up to "
        f"ε = {noise['eps'].max():g}; the ε-free sum {'is constant' if steady else 'varies too'}",
        verdict(steady and near > _ROUNDING, steady and far > 0),
    )


@claim(
    "eps-independence",
    "10",
    "J does not depend on the intermediate energies.",
    stated="no dependence",
    criterion="Confirmed if exact for every model with such a level, qualified if for some.",
    pointer="",
    evidence=("audit_identities",),
)
def eps_independence(identities: pd.DataFrame) -> Finding:
    rows = covered(identities[identities["check"] == "change with eps"], "audit horizons")
    change = rows.groupby("model")["deviation"].max()
    sizes = "; ".join(f"{size:.2g} ({model})" for model, size in change.items())
    return f"raising ε by 1 changes J by up to {sizes}", verdict(
        (change == 0).all(), (change == 0).any()
    )


CLAIMS = [
    *IDENTITIES,
    *CONSTRAINTS,
    normalisation,
    table_one,
    parameter_count,
    rounding_noise,
    eps_independence,
]
