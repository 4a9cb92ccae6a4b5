"""The paper's warnings about numerical optimisers (sections 9 and 10), judged by running some."""

import pandas as pd
from scipy.stats import fisher_exact

from qrlab.paper.claims.claim import Finding, claim, finding, require_rows
from qrlab.paper.claims.wording import number, series, whole

_NAMES = {
    "gradient-ascent": "ascent on the exact gradient",
    "policy-gradient": "the policy gradient",
    "l-bfgs-b": "L-BFGS-B",
}
# "Often" is at least one run in so many. Fewer runs than that cannot show it.
_ONE_IN = 10
# The usual level of a test of significance.
_SIGNIFICANT = 0.05


def _family(scores: pd.DataFrame, name: str) -> pd.DataFrame:
    rows = scores[(scores["family"] == name) & (scores["runs"] >= _ONE_IN)]
    return require_rows(rows, f"learners on the {name}, from {_ONE_IN} starts or more")


def _by_learner(rows: pd.DataFrame, column: str, separator: str) -> str:
    """Such as "1 → 4 for L-BFGS-B", for each learner."""
    return series(
        f"{separator.join(map(str, counts))} for {_NAMES[method]}"
        for method, counts in rows.groupby("method", sort=False)[column]
    )


def _stalls_by_learner(rows: pd.DataFrame, horizon: int) -> pd.DataFrame:
    at_horizon = rows[rows["horizon"] == horizon]
    return at_horizon.groupby("method", sort=False)[["stalled", "runs"]].sum()


@claim(
    "learners-stall",
    "9",
    "Gradient-based optimisers may stall on the four-level plateau that forms as N grows.",
    pointer="Figure 8",
    stated="they may stall",
    criterion="A run stalls if its J ends close to J* while a control is still far from its best "
    "value. The paper says may, so it is confirmed if any run stalls at the longest horizon. "
    "Whether more do so than at the shortest is reported, by Fisher's exact test.",
    evidence=("learners_scores",),
)
def learners_stall(scores: pd.DataFrame) -> Finding:
    rows = _family(scores, "plateau")
    long = require_rows(rows[rows["horizon"] >= 32], "learners on the plateau at N ≥ 32").iloc[-1]
    short = require_rows(rows[rows["horizon"] <= 12], "learners on the plateau at N ≤ 12").iloc[0]
    before = _stalls_by_learner(rows, short["horizon"])
    after = _stalls_by_learner(rows, long["horizon"])
    counts = _by_learner(pd.concat([before, after]).reset_index(), "stalled", " → ")
    runs = int(after["runs"].iloc[0])
    rises = after.index[after["stalled"] > before["stalled"]]
    pairs = (pd.Series([before["stalled"][name], after["stalled"][name]]) for name in rises)
    chance = min((fisher_exact([pair, runs - pair]).pvalue for pair in pairs), default=1.0)
    remark = (
        "A rise is beyond chance"
        if chance < _SIGNIFICANT
        else "No rise is beyond chance, so this does not show that the plateau is the cause"
    )
    return finding(
        f"of {runs} runs, those that end within {number(100 * long['within'])}% of J* with a "
        f"control over {number(long['apart'])} from its best go {counts}, from "
        f"N = {whole(short['horizon'])} to {whole(long['horizon'])}. {remark} "
        f"(p = {number(chance, 2)})",
        confirmed=(after["stalled"].any(), "Some runs stop short on the plateau"),
        otherwise="No run stalls on the plateau",
    ).quoting(rows)


@claim(
    "learners-miss",
    "9",
    "Numerical methods for more complex models must allow for degenerate optima, or they may "
    "misidentify the global one.",
    pointer="Figure 9",
    stated="they may miss it",
    criterion="We try this on either side of the four-level tie. Confirmed if, at each ε tried, "
    "some learner ends on a lower peak in a tenth of its runs or more; qualified if any run does.",
    evidence=("learners_scores",),
)
def learners_miss(scores: pd.DataFrame) -> Finding:
    rows = _family(scores, "crossover")
    cases = rows.assign(often=_ONE_IN * rows["at_rival"] >= rows["runs"]).groupby("eps", sort=False)
    counts = [f"{_by_learner(case, 'at_rival', '')} at ε = {number(eps, 4)}" for eps, case in cases]
    if rows["at_optimum"].all():
        counts.append("yet every learner's best run comes close to J*")
    return finding(
        f"out of {rows['runs'].iloc[0]} runs, {'; '.join(counts)}",
        confirmed=(cases["often"].any().all(), "Single runs often end on the lower peak"),
        qualified=(rows["at_rival"].any(), "Runs end on the lower peak, but not often at every ε"),
        otherwise="No run ends on a lower peak",
    ).quoting(rows)
