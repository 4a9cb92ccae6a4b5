"""How often each learner ends at the optimum, where else it ends, and what it spends."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import energies_label, horizon_label
from qrlab.figures.layout import PAGE_WIDTH, grid, legend_on_top, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.parts import ENERGIES, GREY, Tables, groups, series_colour, series_style
from qrlab.figures.scales import log_axis

_CASE = ("family", *ENERGIES, "horizon")
_NAMES = {
    "gradient-ascent": "exact gradient",
    "policy-gradient": "policy gradient",
    "l-bfgs-b": "L-BFGS-B",
}
# The part of a case's place that its learners share.
_GROUP_WIDTH = 0.8
# With more cases than this, the figure grows wider.
_CASES_TO_A_PAGE = 10


def _by_learner(table: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, float]]:
    """Each learner's rows with their `place` on the axis, and the width that a learner has."""
    width = _GROUP_WIDTH / table["method"].nunique()
    cases = table.groupby([key for key in _CASE if key in table], sort=False, dropna=False).ngroup()
    for index, rows in enumerate(groups(table.assign(place=cases), "method")):
        places = rows["place"] + (index + 0.5) * width - _GROUP_WIDTH / 2
        yield index, rows.assign(place=places), width


def _draw_successes(axes: Axes, scores: pd.DataFrame) -> None:
    for index, rows, width in _by_learner(scores):
        method = rows["method"].iloc[0]
        reached = 100 * rows["at_optimum"] / rows["runs"]
        stalled = 100 * rows["stalled"] / rows["runs"]
        label = _NAMES.get(method, method)
        bar: dict[str, Any] = {"width": 0.9 * width, "color": series_colour(index)}
        axes.bar(rows["place"], reached - stalled, label=label, **bar)
        axes.bar(rows["place"], stalled, bottom=reached - stalled, alpha=0.35, **bar)
    axes.set(ylim=(0, 104), ylabel="% of runs")
    axes.set_title(f"runs that end within {100 * scores['within'].iloc[0]:g}% of $J^{{\\ast}}$")


def _draw_runs(axes: Axes, runs: pd.DataFrame, values: pd.Series) -> None:
    """A point for each run that has a value, spread by seed so that equal values show."""
    for index, rows, width in _by_learner(runs.assign(value=values)):
        spread = (rows["seed"].rank(pct=True) - 0.5) * 0.75 * width
        style = series_style(index) | {"linestyle": "none", "markersize": 2.4, "markeredgewidth": 0}
        axes.plot(rows["place"] + spread, rows["value"], **style)
    log_axis(axes.yaxis, [*values, 0.5 * values.min(), 2 * values.max()])
    if values.isna().all():
        note_empty(axes, "no such run")


def _draw_misses(axes: Axes, runs: pd.DataFrame, peaks: pd.DataFrame) -> None:
    for place, rows in enumerate(groups(peaks, *_CASE)):
        rivals = 100 * (1 - rows.loc[rows["role"] == "rival", "share"])
        axes.hlines(rivals, place - 0.45, place + 0.45, color=GREY, linewidth=0.6, zorder=1)
    _draw_runs(axes, runs, 100 * (1 - runs["share"].where(runs["ending"] != "optimum")))
    axes.set(title="where the other runs end", ylabel="% below $J^{\\ast}$")


def _draw_costs(axes: Axes, runs: pd.DataFrame, within: float) -> None:
    spent = runs["gradients"] + runs["episodes"]
    _draw_runs(axes, runs, spent.where(spent > 0))
    axes.set_title(f"spent to come within {100 * within:g}%")
    axes.set_ylabel("gradients or episodes")


def _name_cases(panels: list[Axes], peaks: pd.DataFrame) -> str:
    """Label each case by what sets it apart in its family. Returns what the families share."""
    labels: list[str] = []
    shared = []
    for family in groups(peaks, "family"):
        cases = list(groups(family, *_CASE))
        name = family["family"].iloc[0]
        if labels:
            for axes in panels:
                axes.axvline(len(labels) - 0.5, color="black", linewidth=0.6)
        middle = len(labels) + (len(cases) - 1) / 2
        below = panels[-1].get_xaxis_transform()
        panels[-1].text(middle, -0.19, name, transform=below, ha="center", va="top")
        if family["eps"].nunique() > 1:
            labels += [energies_label(rows[["eps"]]) for rows in cases]
            energies = energies_label(family.drop(columns="eps"))
            shared.append(f"{name}: {energies}, {horizon_label(family['horizon'].iloc[0])}")
        else:
            labels += [horizon_label(rows["horizon"].iloc[0]) for rows in cases]
            shared.append(f"{name}: {energies_label(family)}")
    for axes in panels:
        axes.set_xticks(np.arange(len(labels)), labels)
        axes.set_xlim(-0.5, len(labels) - 0.5)
        axes.tick_params(axis="x", length=0)
    return "; ".join(shared)


def learner_scores(tables: Tables) -> Figure:
    runs = tables["runs"]
    scores = tables["scores"]
    peaks = tables["peaks"]
    figure, panels = grid(3, 1, 1.45, title=0.05, above=0.55, below=0.25)
    successes, misses, costs = panels
    _draw_successes(successes, scores)
    _draw_misses(misses, runs, peaks)
    _draw_costs(costs, runs, scores["within"].iloc[0])
    shared = _name_cases(panels, peaks)
    costs.set_xlabel(shared, labelpad=20, fontsize=9)
    figure.set_figwidth(PAGE_WIDTH * max(1, len(successes.get_xticks()) / _CASES_TO_A_PAGE))
    legend_on_top(figure, successes)
    more = (
        f"{scores['runs'].iloc[0]} starts. Pale: a control ends over {scores['apart'].iloc[0]:g} "
        "from its best value. Grey lines: rival peaks, found by search. The policy gradient "
        f"spends episodes, {scores['episode_budget'].max():,} in all; the others, exact gradients."
    )
    note_status(figure, peaks.loc[peaks["role"] == "maximum", "status"], more=more)
    return letter_panels(figure, panels)
