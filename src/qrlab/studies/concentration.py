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
from qrlab.model.definition import Model, from_record
from qrlab.studies.class_growth import digits
from qrlab.studies.columns import Record, Row, case_columns, cases, share_of
from qrlab.studies.optima import best_policy

# Limits on memory and on a table's size, set by judgement. The coverage sorts every class, and the
# spectrum has a row for each.
MAX_COVERED_CLASSES = 3_000_000
MAX_LISTED_CLASSES = 100_000
# A sum below this fraction of its terms' sizes is taken for rounding.
_CANCELLATION = 1e-12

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


def _shares_or_zeros(parts: Floats, whole: float) -> Floats:
    return parts / whole if whole else np.zeros_like(parts)


def _signed_total(contributions: Floats) -> float:
    """J, or 0 where it is only what rounding left of a cancellation."""
    total = float(contributions.sum())
    return total if abs(total) > _CANCELLATION * np.abs(contributions).sum() else 0.0


def _spectrum(model: Model, horizon: int, optima: pd.DataFrame) -> pd.DataFrame:
    """A row for each class at the optimum, or no rows if there are too many."""
    policy, status = best_policy(optima, model, horizon)
    case = {**case_columns(model, horizon), "status": status}
    count = count_classes(model.wiring, horizon)
    if not count or count > MAX_LISTED_CLASSES:
        return pd.DataFrame(columns=[*case, *SPECTRUM_COLUMNS])
    classes = trajectory_classes(model, horizon, policy)
    counts = classes[[column for column in classes if column.startswith("a[")]].to_numpy()
    contributions = classes["contribution"].to_numpy()
    sizes = np.abs(contributions)
    return pd.DataFrame(
        {
            **case,
            "counts": [" ".join(map(str, row)) for row in counts.tolist()],
            "multiplicity": [digits(number) for number in classes["multiplicity"]],
            "log10_multiplicity": [log10_of_integer(number) for number in classes["multiplicity"]],
            "contribution": contributions,
            "signed_share": _shares_or_zeros(contributions, _signed_total(contributions)),
            "absolute_share": _shares_or_zeros(sizes, sizes.sum()),
        }
    )


def _contributions(model: Model, horizon: int, policies: Floats) -> tuple[Floats, list[Floats]]:
    """Each class's log-multiplicity, and for each policy its contribution."""
    wiring = model.wiring
    energies, _ = model.scaled_energies
    terms_by_policy = [step_terms(wiring, energies, policy) for policy in policies]
    blocks = []
    for block in class_blocks(wiring, horizon, skeletons_within(wiring, horizon)):
        logs = block.log_multiplicities()
        rows = [logs]
        for step_logs, rewards in terms_by_policy:
            weights = np.exp((logs + block.summed(*step_logs)).astype(float))
            rows.append(weights * block.summed(*rewards))
        blocks.append(np.array(rows, dtype=float).reshape(len(rows), -1))
    log_multiplicities, *contributions = np.hstack(blocks)
    return log_multiplicities, contributions


def _carrying_classes(
    log_multiplicities: Floats, contributions: Floats, levels: Sequence[float]
) -> list[Row]:
    """For each level, such as 0.99, the fewest classes whose absolute shares reach it."""
    order = np.argsort(-np.abs(contributions), kind="stable")
    carried = np.abs(contributions[order]).cumsum()
    # In units of the largest class, so that nothing overflows.
    paths = np.exp(log_multiplicities[order] - log_multiplicities.max())
    total = _signed_total(contributions)
    rows = []
    for level in levels:
        count = int(np.searchsorted(carried, level * carried[-1])) + 1 if carried[-1] else 0
        carrying = order[:count]
        log_largest = log_multiplicities[carrying].max(initial=0)
        rows.append(
            {
                "level": level,
                "carrying_classes": count,
                "path_fraction": paths[:count].sum() / paths.sum(),
                "signed_share": share_of(float(contributions[carrying].sum()), total),
                "log10_largest_multiplicity": log_largest / math.log(10),
            }
        )
    return rows


def _coverage(
    model: Model,
    horizon: int,
    optima: pd.DataFrame,
    levels: Sequence[float],
    generic_policy: Sequence[float],
) -> Iterator[Row]:
    """The classes that carry J, at the optimum and at a generic policy. NaN if too many."""
    optimum, status = best_policy(optima, model, horizon)
    count = count_classes(model.wiring, horizon)
    policies = np.array([optimum, np.resize(generic_policy, len(optimum))])
    if count and count <= MAX_COVERED_CLASSES:
        log_multiplicities, contributions = _contributions(model, horizon, policies)
        results = [_carrying_classes(log_multiplicities, each, levels) for each in contributions]
    else:
        blank = dict.fromkeys(COVERAGE_COLUMNS, np.nan)
        results = [[{"level": level, **blank} for level in levels] for _ in policies]
    case = {**case_columns(model, horizon), "status": status}
    for name, rows in zip(("optimum", "generic"), results, strict=True):
        for row in rows:
            yield {
                **case,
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
    spectra = [_spectrum(from_record(record), horizon, optima) for record in models]
    coverage: list[Row] = []
    for model, each_horizon in cases(models, horizons):
        coverage += _coverage(model, each_horizon, optima, levels, generic_policy)
    # Empty tables would spoil the columns' types, so they are joined only if there is no other.
    listed = [table for table in spectra if len(table)] or spectra
    return {"spectrum": pd.concat(listed, ignore_index=True), "coverage": pd.DataFrame(coverage)}
