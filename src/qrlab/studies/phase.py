"""The best policy over a plane of two parameters, swept line by line so that it can be split."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.model.definition import from_record
from qrlab.optimisation.rows import select
from qrlab.optimisation.sweeps.kinks import jumps_along
from qrlab.optimisation.sweeps.sweep import Line, Sweep
from qrlab.studies.columns import Record, case_columns, search_columns

# The grid resolves the sliding, so only slides longer than this are searched for a hidden jump.
# The value is a matter of judgement.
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
    loaded = from_record(model)
    names = sorted(ranges)
    grids = {name: np.linspace(low, high, points) for name, (low, high) in ranges.items()}
    swept = []
    for number in lines:
        varied, fixed = names if number < points else names[::-1]
        on_line = loaded.with_parameters(**{fixed: grids[fixed][number % points]})
        swept.append(Line(on_line, varied, ranges[varied]))
    sweep = Sweep(swept, horizon)
    track = sweep.along([line.positions(grids[line.parameter]) for line in swept], effort=0)
    below, above = jumps_along(sweep, track, _LONGEST_SLIDE)
    tables = []
    for index, (number, line) in enumerate(zip(lines, swept, strict=True)):
        varied = line.parameter
        is_row = number < points
        roles = [("grid", track)] if is_row else []
        roles += [("below", below), ("above", above)]
        for role, whole in roles:
            part = select(whole, whole.lines == index)
            values = grids[varied] if role == "grid" else line.parameters(part.positions)
            columns = {
                **case_columns(line.model, horizon),
                varied: values,
                "varied": varied,
                "role": role,
                **search_columns(loaded, part.points, part.values * line.unit),
            }
            tables.append(pd.DataFrame(columns))
    return {"lines": pd.concat(tables, ignore_index=True)}


def phase_diagram(tables: Mapping[str, pd.DataFrame], **_: object) -> dict[str, pd.DataFrame]:
    """The chunks joined in order. The sweep's settings come along for the tables' metadata."""
    lines = pd.concat([tables[name] for name in sorted(tables)], ignore_index=True)
    on_grid = lines["role"] == "grid"
    return {
        "optima": lines[on_grid].drop(columns=["role", "varied"]),
        "jumps": lines[~on_grid].rename(columns={"role": "side"}),
    }
