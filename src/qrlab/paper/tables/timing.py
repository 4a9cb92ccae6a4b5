"""Measured time against the horizon for three ways to evaluate J."""

import os
import platform
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from qrlab.evaluate.brute_force import brute_force_sums
from qrlab.evaluate.transfer import transfer_sums
from qrlab.model.definition import from_record
from qrlab.paper.formulas.closed_sums import closed_form_sums
from qrlab.studies.columns import Record, Row, case_columns

# The methods must agree to this fraction of the energy range, which allows for rounding only.
_AGREEMENT = 1e-11
_WARM_UP_HORIZON = 4
_METHODS = {
    "brute-force": brute_force_sums,
    "closed-form": closed_form_sums,
    "transfer": transfer_sums,
}
# How the time grows with N, and whether that is a straight line in ln N, and in ln(time).
_LAWS = {
    "brute-force": ("base^N", False, True),
    "closed-form": ("N^exponent", True, True),
    "transfer": ("slope*ln(N)", True, False),
}


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or "unknown processor"
    return f"{processor} ({platform.machine()}), {os.cpu_count()} cores, {platform.system()}"


def _fit(method: str, timings: pd.DataFrame) -> Row:
    """The growth rate over the longer half of the horizons, where fixed costs matter least.

    The fitted times are written into `timings`, as the column `fitted_seconds`.
    """
    law, log_horizon, log_time = _LAWS[method]
    rows = timings[timings["method"] == method].sort_values("horizon")
    rows = rows.tail(max(2, len(rows) // 2))
    horizons = rows["horizon"].to_numpy(float)
    seconds = rows["median_seconds"].to_numpy()
    x = np.log(horizons) if log_horizon else horizons
    y = np.log(seconds) if log_time else seconds
    slope, offset = np.polyfit(x, y, 1)
    line = slope * x + offset
    timings.loc[rows.index, "fitted_seconds"] = np.exp(line) if log_time else line
    return {"method": method, "law": law, "rate": slope if log_horizon else np.exp(slope)}


def timings(
    model: Record, policy: Sequence[float], horizons: Mapping[str, Sequence[int]], repeats: int
) -> dict[str, pd.DataFrame]:
    """Each method runs in NumPy on one thread, once to warm up and then `repeats` times."""
    loaded = from_record(model)
    policies = np.array([policy])
    rows = []
    for method, sums in _METHODS.items():
        sums(loaded, _WARM_UP_HORIZON, policies)
        for horizon in horizons[method]:
            seconds = []
            for _ in range(repeats):
                started = time.perf_counter()
                value = sums(loaded, horizon, policies)[1][0]
                seconds.append(time.perf_counter() - started)
            deviation = abs(value - transfer_sums(loaded, horizon, policies)[1][0])
            if deviation > _AGREEMENT * np.ptp(loaded.energies):
                raise RuntimeError(f"{method} and transfer differ by {deviation} at N = {horizon}")
            rows.append(
                {
                    **case_columns(loaded, horizon),
                    "method": method,
                    "expected_return": value,
                    "deviation": deviation,
                    "repeats": repeats,
                    "least_seconds": min(seconds),
                    "median_seconds": np.median(seconds),
                    "most_seconds": max(seconds),
                    "hardware": hardware(),
                }
            )
    table = pd.DataFrame(rows)
    fits = pd.DataFrame([_fit(method, table) for method in _LAWS])
    return {"timings": table, "fits": fits}
