"""The study of learners, its figure, and the claims that it judges."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import fisher_exact

import qrlab
from qrlab.figures.learners import learner_scores
from qrlab.figures.saving import rendered
from qrlab.model.definition import to_record
from qrlab.paper.claims.claim import NotCoveredError
from qrlab.paper.claims.learning import learners_miss, learners_stall
from qrlab.studies.learners import learners

METHODS = {
    "gradient-ascent": {"updates": 150, "step_size": 0.03},
    "policy-gradient": {"updates": 10, "step_size": 0.1, "batch": 16},
    "l-bfgs-b": {"updates": 100},
}
RIVALLED = qrlab.load_model("four-level", eps=2.15, eps_prime=1)


def family(model, *horizons):
    return {"models": [to_record(model)], "horizons": horizons}


@pytest.fixture(scope="module")
def tables():
    families = {
        "plateau": family(qrlab.load_model("four-level", eps_prime=0.7), 8, 32),
        "crossover": family(RIVALLED, 8),
    }
    return learners(families, METHODS, starts=10, seed=5, within=0.01, apart=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_every_row_can_be_repeated_and_is_scored_rightly(tables, method):
    rows = tables["runs"].query("family == 'crossover' and method == @method")
    [score] = tables["scores"].query("family == 'crossover' and method == @method").itertuples()
    best = 0.18512408969
    maximiser = [0.27295, 0.18758]
    rival = [0.09025, 0.49433]
    assert list(rows["seed"]) == list(range(5, 15))
    for row in rows.itertuples():
        run = qrlab.learn(RIVALLED, 8, method, seed=row.seed, **METHODS[method])
        assert row.share == pytest.approx(run.value / best)
        assert (row.ending == "optimum") == (row.share >= 0.99)
        if row.ending == "optimum":
            first = min(np.flatnonzero(run.curve >= 0.99 * best))
            assert (row.gradients, row.episodes) == (run.gradients[first], run.episodes[first])
            assert row.distance == pytest.approx(np.abs(run.policy - maximiser).max(), abs=1e-4)
        elif method == "l-bfgs-b":
            assert (row.ending, run.policy) == ("rival", pytest.approx(rival, abs=1e-4))
        elif row.share < 0.96:
            assert row.ending == "elsewhere"
    endings = [(rows["ending"] == ending).sum() for ending in ("optimum", "rival", "elsewhere")]
    assert [score.at_optimum, score.at_rival, score.elsewhere] == endings
    assert score.stalled == (rows["distance"] > 0.1).sum()
    assert endings[2 if method == "policy-gradient" else 1] > 0


def test_the_figure_shows_every_run(tables):
    successes, misses, costs = learner_scores(tables).axes
    reached = (tables["runs"]["ending"] == "optimum").sum()
    assert sum(bar.get_height() for bar in successes.patches) == pytest.approx(10 * reached)
    shown = sum(np.isfinite(line.get_ydata()).sum() for line in misses.lines[:3])
    assert shown == len(tables["runs"]) - reached
    assert costs.get_yscale() == "log"


def test_a_study_in_which_j_is_zero_can_be_drawn():
    flat = learners({"qutrit": family(qrlab.load_model("qutrit"), 1)}, METHODS, 1, 0, 0.01, 0.1)
    assert list(flat["runs"]["ending"]) == ["optimum"] * 3
    assert rendered(lambda: learner_scores(flat))["figure.png"].startswith(b"\x89PNG")


# For each claim: the column that is altered, its values row by row, and the verdict.
ALTERED = {
    "learners-stall": [
        ("stalled", [0, 0, 0, 0, 1, 0, 0, 0, 0], "confirmed"),
        ("stalled", [3, 3, 3, 0, 0, 0, 3, 3, 3], "not reproduced"),
    ],
    "learners-miss": [
        ("at_rival", [0, 0, 0, 0, 0, 0, 0, 0, 1], "confirmed"),
        ("at_rival", [3, 3, 3, 3, 3, 3, 0, 0, 0], "not reproduced"),
    ],
}


@pytest.mark.parametrize("claim", [learners_stall, learners_miss], ids=lambda claim: claim.id)
def test_altered_tables_change_the_verdict(tables, claim):
    for column, values, verdict in ALTERED[claim.id]:
        assert claim.judge(tables["scores"].assign(**{column: values})).verdict == verdict
    for too_little in (tables["scores"].assign(runs=9), tables["scores"].iloc[:0]):
        with pytest.raises(NotCoveredError):
            claim.judge(too_little)


def test_rare_events_only_qualify(tables):
    rare = tables["scores"].assign(runs=30, at_rival=2, stalled=[0] * 3 + [2] * 6)
    assert learners_miss.judge(rare).verdict == "qualified"
    one_side = pd.concat([rare, rare.assign(eps=2, at_rival=10)])
    assert learners_miss.judge(one_side).verdict == "qualified"


@pytest.mark.parametrize(("stalled", "remark"), [(4, "No rise is"), (8, "A rise is")])
def test_a_finding_says_whether_more_stalls_are_beyond_chance(tables, stalled, remark):
    scores = tables["scores"].assign(stalled=[0, 1, 0, 0, stalled, 0, 0, 0, 0])
    sentence = learners_stall.judge(scores).computed
    chance = fisher_exact([[1, 9], [stalled, 10 - stalled]]).pvalue
    assert remark in sentence
    assert f"(p = {chance:.2g})" in sentence
    assert f"1 → {stalled} for the policy gradient" in sentence
