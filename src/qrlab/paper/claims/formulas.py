"""Claims about the model itself: its counts, its normalisation and its dependence on ε."""

import pandas as pd

from qrlab.paper.claims.claim import Finding, NotCoveredError, claim, finding, require_rows
from qrlab.paper.claims.criteria import of_model
from qrlab.paper.claims.wording import horizons, listed, number, series
from qrlab.paper.formulas.printed import TABLE_1

_RANKS = ["outgoing_rank", "flow_rank", "forbidden_rank", "total_rank", "free_counts"]
# What rounding may leave in a total probability.
_ROUNDING = 1e-9
# The classes and the paths of Table 1.
_STATED_TOTALS = (23, 24)


def _constraint_count(
    id: str, section: str, model: str, *, pointer: str, stated: tuple[int, ...]
) -> None:
    """`stated` has the paper's value for each of `_RANKS`."""

    def words(counts: tuple[int, ...]) -> str:
        return "{} outgoing + {} flow + {} forbidden = {} conditions, {} free".format(*counts)

    @claim(
        id,
        section,
        f"The {model} model's transition counts obey {stated[3]} independent conditions.",
        pointer=pointer,
        stated=words(stated),
        criterion="Confirmed if the rank of each set of conditions, and of all, is as stated.",
        evidence=("audit_constraints",),
    )
    def judge(constraints: pd.DataFrame) -> Finding:
        ranks = tuple(require_rows(of_model(constraints, model), "this model")[_RANKS].iloc[0])
        return finding(
            words(ranks),
            confirmed=(ranks == stated, "The ranks are as stated"),
            otherwise="The ranks differ",
        ).quoting(of_model(constraints, model))


_constraint_count(
    "qutrit-constraints",
    "6.1",
    "qutrit",
    pointer="Eqs. (6.10), (6.13), (6.16)",
    stated=(3, 2, 3, 8, 1),
)
_constraint_count(
    "four-constraints",
    "7",
    "four-level",
    pointer="Eqs. (7.17), (7.19), (7.20), (7.23)",
    stated=(4, 3, 7, 14, 2),
)


@claim(
    "normalisation",
    "2",
    "P(τ) is a probability on the paths whose two ends are fixed.",
    pointer="Eq. (2.5)",
    stated="a probability",
    criterion="Confirmed if its total is 1 at every optimum, qualified if it lies in (0, 1].",
    evidence=("concentration_optima",),
    basis="computed",
)
def normalisation(optima: pd.DataFrame) -> Finding:
    total = require_rows(optima[optima["horizon"] >= 2], "an optimum at N ≥ 2")[
        "endpoint_probability"
    ]
    return finding(
        f"at the optima of the five models the total is {number(total.min(), 2)} to "
        f"{number(total.max(), 2)}",
        confirmed=((abs(total - 1) < _ROUNDING).all(), "It adds up to 1"),
        qualified=(
            total.between(0, 1 + _ROUNDING, "right").all(),
            "It adds up to the chance of arriving, not to 1, so J is not conditioned on arrival",
        ),
        otherwise="It is not a probability",
    )


@claim(
    "table-1",
    "7",
    "Table 1 lists the four-level classes at N = 5, with their multiplicities.",
    pointer="Table 1",
    stated="23 classes, 24 paths",
    criterion="Confirmed if every row is as printed and in order, qualified if the totals are.",
    evidence=("table1_classes",),
    theorem="confirmed",
    proof="docs/table1.md",
)
def table_one(classes: pd.DataFrame) -> Finding:
    # A path of N steps makes N + 1 visits.
    at_five = classes[classes[["n0", "n1", "n1p", "n2"]].sum(axis=1) == 6]
    rows = ["".join(map(str, row)) for row in require_rows(at_five, "Table 1 at N = 5").to_numpy()]
    same = sum(ours == theirs for ours, theirs in zip(rows, TABLE_1.split(), strict=False))
    paths = classes["multiplicity"].sum()
    return finding(
        f"there are {len(classes)} classes and {paths} paths, and {same} rows are as printed",
        confirmed=(rows == TABLE_1.split(), "The table is reproduced"),
        qualified=((len(classes), paths) == _STATED_TOTALS, "The totals agree, but not every row"),
        otherwise="The table differs",
    )


@claim(
    "parameter-count",
    "8",
    "With all unitaries allowed, the optimisation is over a set of d² real parameters, whatever N "
    "is.",
    pointer="Eqs. (2.3), (4.5)",
    stated="d², free of N",
    criterion="The paper does not say that all of them matter, and in section 4.1 it notes that "
    "only two do. Confirmed if J depends on at most d² of a policy's parameters.",
    evidence=("audit_constraints",),
)
def parameter_count(constraints: pd.DataFrame) -> Finding:
    rows = require_rows(constraints, "a model").drop_duplicates("levels")
    found = rows["effective_parameters"]
    stated = rows["levels"] ** 2
    return finding(
        f"for d = {listed(rows['levels'])}, J depends on {listed(found)} parameters, against "
        f"{listed(stated)}. One unitary has d² of them, and a policy is d unitaries",
        confirmed=((found <= stated).all(), "No more than d² matter"),
        otherwise="More than d² matter",
    )


@claim(
    "rounding-noise",
    "8.3",
    "With a common rotation, rounding in brute force could show an optimiser a false dependence "
    "on ε, which the ε-free sum cannot have.",
    pointer="Eqs. (8.1), (6.38)",
    stated="possible",
    criterion="That it could follows at once, so this row measures the rounding, and runs no "
    "optimiser. Confirmed if brute force varies with ε at all, while the exact value and the "
    "ε-free sum do not.",
    evidence=("audit_noise",),
)
def rounding_noise(noise: pd.DataFrame) -> Finding:
    def spread(rows: pd.DataFrame) -> float:
        return float(rows["brute_force_error"].max() - rows["brute_force_error"].min())

    steady = (noise[["exact", "eps_free_error"]].nunique() <= 1).all()
    # That it failed to happen would not show that it could not.
    if steady and not spread(noise) > 0:
        raise NotCoveredError("values of ε between which brute force's rounding differs")
    usual = noise[noise["eps"].between(0, 1)]
    within = f", and by {number(spread(usual), 1)} for ε in [0, 1]" if len(usual) > 1 else ""
    return finding(
        f"at {horizons(noise['horizon'])} brute force varies by {number(spread(noise), 1)} for ε "
        f"from {number(noise['eps'].min())} to {number(noise['eps'].max())}{within}",
        confirmed=(steady, "It happens, to brute force alone"),
        otherwise="The exact value or the ε-free sum varies with ε",
    )


@claim(
    "eps-independence",
    "10",
    "J does not depend on the middle energy ε. The conclusion cites section 6, which shows this "
    "for the common rotation.",
    pointer="Eq. (6.38)",
    stated="no dependence",
    criterion="Confirmed if raising ε by 1 leaves that model's J unchanged in exact arithmetic.",
    evidence=("audit_identities",),
    theorem="confirmed",
    proof="docs/theory.md#3-the-common-rotation",
)
def eps_independence(identities: pd.DataFrame) -> Finding:
    rows = identities[identities["check"] == "change with eps"]
    common = require_rows(of_model(rows, "qutrit-common"), "audit horizons")
    change = common["deviation"].max(skipna=False)
    others = rows.drop(common.index).groupby("model")["deviation"].max()
    sizes = series(f"{number(size, 2)} for the {name} model" for name, size in others.items())
    return finding(
        f"raising ε by 1 changes J by {number(change, 2)}, at {horizons(common['horizon'])}. The "
        f"paper keeps ε in its other sums, where the change is up to {sizes}",
        confirmed=(change == 0, "It holds exactly for the common rotation"),
        otherwise="It fails for the common rotation",
    ).quoting(rows)
