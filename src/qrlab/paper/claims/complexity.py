"""Claims about how many classes there are (sections 4.1, 8.1 and 8.2), judged by exact counts."""

import math

import pandas as pd

from qrlab.paper.claims.claim import Finding, claim, finding, require_rows
from qrlab.paper.claims.criteria import at_horizons, last_pair, of_model, slope_in_log_n
from qrlab.paper.claims.wording import listed, number, power, series, whole

_NAMES = {"qubit-closed": "closed chain", "qutrit": "qutrit", "four-level": "four-level model"}
# Lower powers of N bend the measured exponent, and this margin still tells whole numbers apart.
_EXPONENT_TOLERANCE = 0.25
# d + d² at d = 3.
_QUTRIT_BOUND = 12
_OVERESTIMATE_FACTOR = 2


def _last_doubling(counts: pd.DataFrame, column: str, shortest: int = 32) -> pd.Series:
    """The natural logarithm of a count, whose slope against ln N is its exponent."""
    logs = counts.groupby("horizon")[column].max() * math.log(10)
    return last_pair(logs, "class counts", ratio=2, shortest=shortest)


def _exponent_claim(
    id: str, section: str, subject: str, *, models: tuple[str, ...], pointer: str, stated: int
) -> None:
    @claim(
        id,
        section,
        f"{subject} has O({power('N', stated)}) terms.",
        pointer=pointer,
        stated=f"exponent {stated}",
        criterion="Confirmed if the graph gives that exponent, and exact counts over the last "
        "doubling of N give it to within ¼.",
        evidence=("class_growth_counts", "class_growth_fits"),
    )
    def judge(counts: pd.DataFrame, fits: pd.DataFrame) -> Finding:
        pairs = [_last_doubling(of_model(counts, name), "log10_classes") for name in models]
        measured = pd.Series(map(slope_in_log_n, pairs))
        derived = require_rows(fits[fits["model"].isin(models)], "class counts")[
            "exponent"
        ].unique()
        agrees = (abs(measured - stated) < _EXPONENT_TOLERANCE).all() and (derived == stated).all()
        return finding(
            f"exact counts up to N = {whole(pairs[0].index[1])} give the exponent "
            f"{listed(measured.round(2).unique())}, and the transition graph gives "
            f"{listed(derived)}",
            confirmed=(agrees, f"The classes grow as {power('N', stated)}"),
            otherwise=f"The classes do not grow as {power('N', stated)}",
        ).quoting(
            at_horizons(counts[counts["model"].isin(models)], *pairs),
            fits[fits["model"].isin(models)],
        )


_exponent_claim(
    "qubit-complexity",
    "4.1",
    "The sum for the closed chain (and, we add, for the anti-periodic one)",
    models=("qubit-closed", "qubit-antiperiodic"),
    pointer="Eqs. (4.19), (5.7)",
    stated=2,
)


@claim(
    "class-bound",
    "8.1",
    "In full generality the classes number at most O(N^(d + d²)), while the paths grow "
    "exponentially.",
    pointer="Eqs. (2.5), (2.7)",
    stated="exponent ≤ d + d²",
    criterion="Tested where nothing is forbidden: the closed chain, and a qutrit with every "
    "transition allowed. Confirmed if, over the last doubling of N, the classes grow more slowly "
    "than N^(d + d²) and the paths faster.",
    evidence=("class_growth_counts", "variants_growth"),
)
def class_bound(counts: pd.DataFrame, unrestricted: pd.DataFrame) -> Finding:
    notes = []
    holds = []
    for levels, rows in {2: of_model(counts, "qubit-closed"), 3: unrestricted}.items():
        counted = rows.dropna(subset="log10_classes")
        classes = _last_doubling(counted, "log10_classes", shortest=16)
        paths = _last_doubling(counted, "log10_allowed_paths", shortest=16)
        class_exponent = slope_in_log_n(classes)
        path_exponent = slope_in_log_n(paths)
        bound = levels + levels**2
        holds.append(class_exponent <= bound < path_exponent)
        notes.append(
            f"for d = {levels} at N = {whole(classes.index[1])} the local exponent is "
            f"{number(class_exponent, 2)} for classes and {number(path_exponent, 2)} for paths, "
            f"against {bound}"
        )
    return finding(
        "; ".join(notes),
        confirmed=(all(holds), "The classes keep within the bound, and the paths outgrow it"),
        otherwise="The bound does not separate the classes from the paths",
    ).quoting(of_model(counts, "qubit-closed"))


@claim(
    "class-sparsity",
    "8.2",
    "Forbidden transitions, with the conservation of flow, lower the exponent well below d + d².",
    pointer="Eqs. (6.13), (6.16)",
    stated="3 instead of 12, for the qutrit",
    criterion="Confirmed if the qutrit's exponent is below 12, and below that with every "
    "transition allowed. Qualified if it is only below 12.",
    evidence=("class_growth_fits", "variants_growth"),
)
def class_sparsity(fits: pd.DataFrame, unrestricted: pd.DataFrame) -> Finding:
    sparse = require_rows(of_model(fits, "qutrit"), "class counts")["exponent"].iloc[0]
    full = require_rows(unrestricted, "class counts")["exponent"].iloc[0]
    return finding(
        f"the qutrit's exponent is {full} with every transition allowed, and {sparse} as the "
        "paper couples it",
        confirmed=(sparse < min(full, _QUTRIT_BOUND), "The forbidden transitions lower it"),
        qualified=(
            sparse < _QUTRIT_BOUND,
            "It is below 12, but not through the forbidden transitions",
        ),
        otherwise="It is not below 12",
    )


_exponent_claim(
    "qutrit-complexity",
    "8.2",
    "The qutrit's sum",
    models=("qutrit", "qutrit-common"),
    pointer="Eqs. (6.25), (6.38), Figure 10",
    stated=3,
)
_exponent_claim(
    "four-complexity",
    "8.2",
    "The four-level sum",
    models=("four-level",),
    pointer="Eq. (7.35)",
    stated=5,
)


@claim(
    "class-overestimate",
    "8.2",
    "The labels' ranges can be well short of N, so N to the number of labels overestimates the "
    "complexity.",
    pointer="Eqs. (6.19), (7.26)",
    stated="an overestimate",
    criterion="This follows at once from the ranges, so this row measures by how much. Confirmed "
    "if each model has under half that many classes at the longest horizon.",
    evidence=("class_growth_counts", "class_growth_fits"),
)
def class_overestimate(counts: pd.DataFrame, fits: pd.DataFrame) -> Finding:
    notes = []
    factors = []
    for model, name in _NAMES.items():
        rows = of_model(counts[counts["horizon"] >= 32], model).dropna(subset="log10_classes")
        last = require_rows(rows, "class counts at N ≥ 32").iloc[-1]
        exponent = int(require_rows(of_model(fits, model), "class counts")["exponent"].iloc[0])
        factors.append(10 ** (exponent * math.log10(last["horizon"]) - last["log10_classes"]))
        notes.append(f"{power('N', exponent)}/{number(factors[-1], 2)} for the {name}")
    return finding(
        f"at the longest horizon the classes number {series(notes)}",
        confirmed=(min(factors) > _OVERESTIMATE_FACTOR, "It overestimates their number"),
        otherwise="It does not overestimate every model's by a factor of 2",
    )
