"""Learners from random starts, scored against the known optimum."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from qrlab.learning.learners import Learned, checked_settings, run_learners
from qrlab.optimisation.optimum import Optimum, optimise
from qrlab.studies.columns import Row, case_columns, cases, share_of


def _lowest_near_optimum(best: Optimum, within: float) -> float:
    """The lowest J that counts as reaching J*."""
    return best.value - within * abs(best.value)


def _peak_rows(best: Optimum) -> list[Row]:
    peaks = [("maximum", best.value, best.status)]
    peaks += [("rival", value, "search") for value in best.rival_values]
    return [
        {"role": role, "expected_return": j, "share": share_of(j, best.value), "status": status}
        for role, j, status in peaks
    ]


def _ending(run: Learned, best: Optimum, within: float) -> str:
    """A run ends on a rival if that is the nearest peak, and J is as close to the rival's."""
    if run.value >= _lowest_near_optimum(best, within):
        return "optimum"
    peaks = np.vstack([best.maximisers, best.rivals])
    nearest = np.linalg.norm(peaks - run.policy, axis=1).argmin()
    rival = nearest - len(best.maximisers)
    if rival >= 0 and abs(run.value - best.rival_values[rival]) <= within * abs(best.value):
        return "rival"
    return "elsewhere"


def _run_row(run: Learned, best: Optimum, within: float) -> Row:
    row: Row = {
        "seed": run.seed,
        "share": share_of(run.value, best.value),
        "ending": _ending(run, best, within),
        "distance": np.nan,
        "gradients": np.nan,
        "episodes": np.nan,
    }
    if row["ending"] == "optimum":
        # The cost of getting there: until J is first that close to J*.
        arrival = np.argmax(run.curve >= _lowest_near_optimum(best, within))
        row["distance"] = np.abs(best.maximisers - run.policy).max(axis=1).min()
        row["gradients"] = run.gradients[arrival]
        row["episodes"] = run.episodes[arrival]
    return row


def _score(runs: pd.DataFrame, apart: float) -> Row:
    reached = runs[runs["ending"] == "optimum"]
    return {
        "runs": len(runs),
        "at_optimum": len(reached),
        "at_rival": int((runs["ending"] == "rival").sum()),
        "elsewhere": int((runs["ending"] == "elsewhere").sum()),
        "stalled": int((reached["distance"] > apart).sum()),
        "median_gradients": reached["gradients"].median(),
        "median_episodes": reached["episodes"].median(),
    }


def learners(
    families: Mapping[str, Mapping[str, Any]],
    methods: Mapping[str, Mapping[str, Any]],
    starts: int,
    seed: int,
    within: float,
    apart: float,
) -> dict[str, pd.DataFrame]:
    """Every method from the same starts, on each family's `models` at its `horizons`.

    A run has stalled if its J is `within` that fraction of J*, yet a control is more than `apart`
    from the maximiser's. `learn` repeats any run from its row's seed and the method's settings.
    """
    settings = {method: checked_settings(method, **given) for method, given in methods.items()}
    seeds = range(seed, seed + starts)
    runs = []
    scores = []
    peaks = []
    for family, members in families.items():
        for model, horizon in cases(members["models"], members["horizons"]):
            best = optimise(model, horizon)
            case = {"family": family, **case_columns(model, horizon)}
            peaks += [case | row for row in _peak_rows(best)]
            for method, chosen in settings.items():
                learned = run_learners(model, horizon, method, chosen, seeds)
                rows = [
                    {**case, "method": method, **_run_row(run, best, within)} for run in learned
                ]
                scores.append(
                    {
                        **case,
                        "method": method,
                        **_score(pd.DataFrame(rows), apart),
                        "episode_budget": chosen.updates * chosen.batch,
                        "within": within,
                        "apart": apart,
                    }
                )
                runs += rows
    return {
        "runs": pd.DataFrame(runs),
        "scores": pd.DataFrame(scores),
        "peaks": pd.DataFrame(peaks),
    }
