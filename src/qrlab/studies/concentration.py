"""Spectral concentration (arXiv:2604.13096, section 8.4): which classes carry J.

Contributions have signs. A signed share is a contribution over J; an absolute share is its size
over the sum of all sizes.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.classes.blocks import class_blocks, step_terms
from qrlab.classes.growth import count_classes, skeletons_within
from qrlab.classes.logarithms import log10_of_integer
from qrlab.classes.table import trajectory_classes
from qrlab.model.definition import Model
from qrlab.studies.class_growth import digits
from qrlab.studies.columns import Record, Row, case_columns, cases
from qrlab.studies.optima import best_policy

MAX_COVERED_CLASSES = 3_000_000
MAX_LISTED_CLASSES = 100_000

SPECTRUM_COLUMNS = (
    "counts",
    "multiplicity",
    "log10_multiplicity",
    "contribution",
    "signed_share",
    "absolute_share",
)
COVERAGE_COLUMNS = (
    "carrying_classes",
    "path_fraction",
    "signed_share",
    "log10_largest_multiplicity",
)


def _share(parts: Floats, whole: float) -> Floats:
    return parts / whole if whole else np.zeros_like(parts)


def _signed_total(contributions: Floats) -> float:
    """J, or 0 where it is only what rounding left of a cancellation."""
    total = float(contributions.sum())
    return total if abs(total) > 1e-12 * np.abs(contributions).sum() else 0.0


def _spectrum(model: Model, horizon: int, optima: pd.DataFrame) -> pd.DataFrame:
    policy, status = best_policy(optima, model, horizon)
    about = {**case_columns(model, horizon), "status": status}
    if not 0 < (count_classes(model.wiring, horizon) or 0) <= MAX_LISTED_CLASSES:
        return pd.DataFrame(columns=[*about, *SPECTRUM_COLUMNS])
    classes = trajectory_classes(model, horizon, policy)
    counts = classes[[column for column in classes if column.startswith("a[")]].to_numpy()
    contributions = classes["contribution"].to_numpy()
    columns = (
        [" ".join(map(str, row)) for row in counts.tolist()],
        [digits(number) for number in classes["multiplicity"]],
        [log10_of_integer(number) for number in classes["multiplicity"]],
        contributions,
        _share(contributions, _signed_total(contributions)),
        _share(np.abs(contributions), np.abs(contributions).sum()),
    )
    return pd.DataFrame({**about, **dict(zip(SPECTRUM_COLUMNS, columns, strict=True))})


def _contributions(model: Model, horizon: int, policies: Floats) -> tuple[Floats, list[Floats]]:
    """Each class's log-multiplicity, and for each policy its contribution."""
    wiring, energies = model.wiring, model.scaled_energies[0]
    terms = [step_terms(wiring, energies, policy) for policy in policies]
    parts = []
    for block in class_blocks(wiring, horizon, skeletons_within(wiring, horizon)):
        logs = block.log_multiplicities()
        weights = [np.exp((logs + block.summed(*step.logs)).astype(float)) for step in terms]
        earned = [w * block.summed(*step.rewards) for w, step in zip(weights, terms, strict=True)]
        parts.append(np.array([logs, *earned], dtype=float).reshape(len(terms) + 1, -1))
    sizes, *contributions = np.hstack(parts)
    return sizes, contributions


def _carriers(log_sizes: Floats, contributions: Floats, levels: Sequence[float]) -> Iterator[Row]:
    """For each level, the fewest classes whose absolute shares reach it."""
    order = np.argsort(-np.abs(contributions), kind="stable")
    carried = np.abs(contributions[order]).cumsum()
    paths, total = np.exp(log_sizes[order] - log_sizes.max()), _signed_total(contributions)
    for level in levels:
        count = int(np.searchsorted(carried, level * carried[-1])) + 1 if carried[-1] else 0
        found = (
            count,
            paths[:count].sum() / paths.sum(),
            contributions[order[:count]].sum() / total if total else np.nan,
            log_sizes[order[:count]].max(initial=0) / math.log(10),
        )
        yield {"level": level, **dict(zip(COVERAGE_COLUMNS, found, strict=True))}


def _coverage(
    model: Model,
    horizon: int,
    optima: pd.DataFrame,
    levels: Sequence[float],
    generic_policy: Sequence[float],
) -> Iterator[Row]:
    optimum, status = best_policy(optima, model, horizon)
    count = count_classes(model.wiring, horizon)
    policies = np.array([optimum, np.resize(generic_policy, len(optimum))])
    results: list[Iterator[Row]]
    if count and count <= MAX_COVERED_CLASSES:
        log_sizes, contributions = _contributions(model, horizon, policies)
        results = [_carriers(log_sizes, each, levels) for each in contributions]
    else:
        blank = dict.fromkeys(COVERAGE_COLUMNS, np.nan)
        results = [iter([{"level": level, **blank} for level in levels]) for _ in policies]
    about = {**case_columns(model, horizon), "status": status}
    for name, rows in zip(("optimum", "generic"), results, strict=True):
        for row in rows:
            yield {
                **about,
                "policy": name,
                "classes": np.nan if count is None else float(count),
                **row,
            }


def concentration(
    tables: Mapping[str, pd.DataFrame],
    models: Sequence[Record],
    horizon: int,
    horizons: Sequence[int],
    levels: Sequence[float],
    generic_policy: Sequence[float],
) -> dict[str, pd.DataFrame]:
    """Every class at one horizon, and how few classes carry J at many."""
    optima = tables["optima"]
    spectra = [_spectrum(*case, optima) for case in cases(models, [horizon])]
    coverage = [
        row
        for case in cases(models, horizons)
        for row in _coverage(*case, optima, levels, generic_policy)
    ]
    listed = [table for table in spectra if len(table)] or spectra
    return {"spectrum": pd.concat(listed, ignore_index=True), "coverage": pd.DataFrame(coverage)}
