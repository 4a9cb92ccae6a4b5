"""The sum over the classes with few round trips, beside J. docs/conjecture.md has the proofs."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.evaluate.by_count import return_by_count
from qrlab.model.definition import Model
from qrlab.optimisation.optimum import optimise
from qrlab.studies.columns import Record, Row, case_columns, cases, policy_columns

# The step that is counted leaves the end level. Then the policies, from its probability h: on the
# line of the false peak, and on the line that the optimum nears (in the qutrit, for ½ < ε ≤ 1).
_COUNTED_STEP = {"qubit-closed": (0, 1), "qutrit": (2, 0)}
_LINES: dict[str, dict[str, Callable[[float], tuple[float, ...]]]] = {
    "qubit-closed": {"others at 1": lambda h: (h, 1), "balanced": lambda h: (h, h)},
    "qutrit": {"others at 1": lambda h: (1, 1, h), "balanced": lambda h: (h, 1, h)},
}


def _row(model: Model, horizon: int, round_trips: int, name: str, policy: Floats) -> Row:
    step = _COUNTED_STEP[model.name]
    parts = return_by_count(model, horizon, policy, [step], cap=round_trips + 1)
    # In the safe region, the dropped paths have at most this probability.
    rho = 2.0 ** -(round_trips + 1)
    return {
        **case_columns(model, horizon),
        "round_trips": round_trips,
        "policy": name,
        **policy_columns(model, policy),
        # In both models, each level has one control, and they are in the levels' order.
        "rate": horizon * policy[step[0]],
        "kept_return": parts[:-1].sum(),
        "expected_return": parts.sum(),
        "safe_rate": (round_trips + 1) / (2 * math.e),
        "safe_error": np.ptp(model.energies)
        * min(horizon * rho, math.sqrt((round_trips + 3) * rho)),
    }


def _rows(model: Model, horizon: int, cut_offs: Sequence[int], points: int) -> Iterator[Row]:
    best = optimise(model, horizon, certify=False).maximisers[0]
    for round_trips in cut_offs:
        yield _row(model, horizon, round_trips, "search optimum", best)
        peak = min((round_trips + 1) / horizon, 1)
        # Evenly spaced in √h, which is finer where the optimum is. The peak is always among them.
        controls = np.union1d(peak * np.linspace(0, 1.5, points) ** 2, peak)
        for name, line in _LINES[model.name].items():
            for h in controls[controls <= 1]:
                yield _row(model, horizon, round_trips, name, np.array(line(h), dtype=float))


def kept_classes(
    models: Sequence[Record], horizon: int, round_trips: Sequence[int], points: int
) -> dict[str, pd.DataFrame]:
    """For the closed chain and the qutrit: at the optimum, and along two lines of policies."""
    rows = [row for case in cases(models, [horizon]) for row in _rows(*case, round_trips, points)]
    return {"kept": pd.DataFrame(rows)}
