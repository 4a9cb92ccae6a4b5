"""Learners from random starts, scored against the known optimum."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from qrlab.learning.learners import Learned, checked_settings, run_learners
from qrlab.optimisation.optimum import Optimum, optimise
from qrlab.studies.columns import Row, case_columns, cases


def _share(value: float, best: Optimum) -> float:
    return value / best.value if best.value else np.nan


def _peak_rows(best: Optimum) -> list[Row]:
    peaks = [("maximum", best.value, best.status)]
    peaks += [("rival", value, "search") for value in best.rival_values]
    return [
        {"role": role, "expected_return": value, "share": _share(value, best), "status": status}
        for role, value, status in peaks
    ]


def _ending(run: Learned, best: Optimum, within: float) -> str:
    """A run ends on a rival if that is the nearest peak, and J is as close to the rival's."""
    if run.value >= best.value - within * abs(best.value):
        return "optimum"
    peaks = np.vstack([best.maximisers, best.rivals])
    rival = np.linalg.norm(peaks - run.policy, axis=1).argmin() - len(best.maximisers)
    on_rival = rival >= 0 and abs(run.value - best.rival_values[rival]) <= within * abs(best.value)
    return "rival" if on_rival else "elsewhere"


def _run_row(run: Learned, best: Optimum, within: float) -> Row:
    row: Row = {
        "seed": run.seed,
        "share": _share(run.value, best),
        "ending": _ending(run, best, within),
        **dict.fromkeys(("distance", "gradients", "episodes"), np.nan),
    }
    if row["ending"] == "optimum":
        # The cost of getting there: until J is first that close to J*.
        arrival = np.argmax(run.curve >= best.value - within * abs(best.value))
        row["distance"] = np.abs(best.maximisers - run.policy).max(axis=1).min()
        row["gradients"], row["episodes"] = run.gradients[arrival], run.episodes[arrival]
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
    seeds, runs, scores, peaks = range(seed, seed + starts), [], [], []
    for family, members in families.items():
        for model, horizon in cases(members["models"], members["horizons"]):
            best, case = optimise(model, horizon), {"family": family} | case_columns(model, horizon)
            peaks += [case | row for row in _peak_rows(best)]
            for method, chosen in settings.items():
                about = {**case, "method": method}
                ended = run_learners(model, horizon, method, chosen, seeds)
                rows = [{**about, **_run_row(run, best, within)} for run in ended]
                budget = {"episode_budget": chosen.updates * chosen.batch}
                limits = {"within": within, "apart": apart}
                scores.append({**about, **_score(pd.DataFrame(rows), apart), **budget, **limits})
                runs += rows
    return {
        "runs": pd.DataFrame(runs),
        "scores": pd.DataFrame(scores),
        "peaks": pd.DataFrame(peaks),
    }
