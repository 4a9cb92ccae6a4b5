"""The best policy over a plane of two parameters, swept line by line so that it can be split."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.model.names import sweep_columns
from qrlab.optimisation.search.grid import MAX_GRID_CONTROLS
from qrlab.optimisation.sweeps.scans import lines_of_a_plane
from qrlab.progress import part_of
from qrlab.studies.columns import Record
from qrlab.studies.plane_lines import directions, line_numbers
from qrlab.studies.sweeps import Ranges, scan_table

# Lines are swept together in groups of about this many points, which bounds the memory.
_POINTS_AT_ONCE = 4000
# Up to this horizon a random search doubles the time, and benchmarks/plane.py shows no need of it.
_GRID_IS_ENOUGH = 50


def _effort_on_line(model: Model, horizon: int, effort: float, is_row: bool) -> float:
    """That of the random search. With few controls, a grid of policies is searched in any case."""
    if len(model.controls) > MAX_GRID_CONTROLS:
        return effort
    is_grid_enough = not is_row or (horizon <= _GRID_IS_ENOUGH and effort <= 1)
    return 0 if is_grid_enough else effort


def _lines_table(
    model: Model,
    horizon: int,
    ranges: Ranges,
    points: int,
    numbers: Sequence[int],
    effort: float,
    threads: int | None = None,
    with_jumps: bool = True,
) -> pd.DataFrame:
    grids = {name: np.linspace(low, high, points) for name, (low, high) in ranges.items()}
    names = directions(model, ranges)
    size = max(1, _POINTS_AT_ONCE // points)
    groups = []
    for are_rows in (True, False):
        own = [number % points for number in numbers if (number < points) == are_rows]
        groups += [(are_rows, own[first : first + size]) for first in range(0, len(own), size)]
    tables: list[pd.DataFrame] = []
    for done, (are_rows, places) in enumerate(groups):
        varied, fixed = names if are_rows else names[::-1]
        models = [model.with_parameters(**{fixed: grids[fixed][place]}) for place in places]
        own_effort = _effort_on_line(model, horizon, effort, are_rows)
        with part_of("lines of the plane", done, len(groups)):
            scanned = lines_of_a_plane(
                models, horizon, varied, grids[varied], own_effort, threads, with_jumps
            )
        for on_line, line in zip(models, scanned, strict=True):
            # A column's grid repeats the rows'.
            scans = line._asdict() if are_rows else {"below": line.below, "above": line.above}
            for role, scan in scans.items():
                # The first table is kept even if it is empty, for its columns.
                if len(scan.values) or not tables:
                    tables.append(scan_table(on_line, horizon, varied, scan, role=role))
    return pd.concat(tables, ignore_index=True)


def _split(model: Model, ranges: Ranges, lines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The grid, on which the first parameter runs fastest, and the jumps."""
    columns = sweep_columns(model.controls, model.parameters).parameters
    on_grid = lines["role"] == "grid"
    grid = lines[on_grid].drop(columns=["role", "varied"])
    grid = grid.sort_values([columns[name] for name in reversed(list(ranges))], ignore_index=True)
    return grid, lines[~on_grid].rename(columns={"role": "side"}).reset_index(drop=True)


def plane_tables(
    model: Model,
    horizon: int,
    ranges: Ranges,
    points: int,
    effort: float = 1,
    threads: int | None = None,
    with_jumps: bool = True,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The whole plane at once: its grid, and its jumps."""
    numbers = line_numbers(model, ranges, points) if with_jumps else range(points)
    lines = _lines_table(model, horizon, ranges, points, numbers, effort, threads, with_jumps)
    return _split(model, ranges, lines)


def phase_lines(
    model: Record,
    horizon: int,
    ranges: Ranges,
    points: int,
    lines: Sequence[int],
    effort: float = 0,
) -> dict[str, pd.DataFrame]:
    """One job's share of the lines. At effort 0, few controls are searched on a grid alone."""
    return {"lines": _lines_table(from_record(model), horizon, ranges, points, lines, effort)}


def phase_diagram(
    tables: Mapping[str, pd.DataFrame], model: Record, ranges: Ranges, **_: object
) -> dict[str, pd.DataFrame]:
    """The jobs' lines, joined. The other settings come along for the tables' metadata."""
    lines = pd.concat([tables[name] for name in sorted(tables)], ignore_index=True)
    grid, jumps = _split(from_record(model), dict(sorted(ranges.items())), lines)
    return {"optima": grid, "jumps": jumps}
