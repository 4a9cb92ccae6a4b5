"""The best policy over a plane of two parameters, swept line by line so that it can be split."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.model.definition import from_record
from qrlab.optimisation.kinks import jumps_along
from qrlab.optimisation.sweep import Sweep
from qrlab.studies.columns import Record, case_columns, policy_columns

# The grid resolves the sliding, so only slides longer than this are searched for a hidden jump.
_LONGEST_SLIDE = 0.4


def phase_lines(
    model: Record,
    horizon: int,
    ranges: Mapping[str, Sequence[float]],
    points: int,
    lines: Sequence[int],
) -> dict[str, pd.DataFrame]:
    """Some of the 2·points lines: first the rows of the grid, then its columns.

    Columns add only their jumps, which rows would miss where a boundary runs along them.
    """
    loaded, names = from_record(model), sorted(ranges)
    grids = {name: np.linspace(low, high, points) for name, (low, high) in ranges.items()}
    tables = []
    for line in lines:
        varied, fixed = names if line < points else names[::-1]
        on_line = loaded.with_parameters(**{fixed: grids[fixed][line % points]})
        sweep = Sweep(on_line, horizon, varied, ranges[varied])
        positions = sweep.positions(grids[varied])
        sweep.explore(positions, effort=0)
        track = sweep.along(positions)
        below, above = jumps_along(sweep, track, _LONGEST_SLIDE)
        parts = {"grid": track} if line < points else {}
        for role, part in {**parts, "below": below, "above": above}.items():
            values = grids[varied] if part is track else sweep.parameters(part)
            where = {**case_columns(on_line, horizon), varied: values, "varied": varied}
            result = {**policy_columns(loaded, part.points), "expected_return": sweep.returns(part)}
            tables.append(pd.DataFrame({**where, "role": role, **result, "status": "search"}))
    return {"lines": pd.concat(tables, ignore_index=True)}


def phase_diagram(tables: Mapping[str, pd.DataFrame], **_: object) -> dict[str, pd.DataFrame]:
    """The chunks joined in order. The sweep's settings come along for the tables' metadata."""
    lines = pd.concat([tables[name] for name in sorted(tables)], ignore_index=True)
    on_grid = lines["role"] == "grid"
    return {
        "optima": lines[on_grid].drop(columns=["role", "varied"]),
        "jumps": lines[~on_grid].rename(columns={"role": "side"}),
    }
