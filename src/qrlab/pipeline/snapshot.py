"""The snapshot in results/reference, and the comparison of a build with it.

A long table is kept as evenly spaced rows and the mean of each numeric column, so a change in
any row shows in the mean.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from qrlab.arrays import Bools
from qrlab.errors import InputError
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import snapshot_folder
from qrlab.pipeline.tables import read_table, table_bytes

_MAX_ROWS = 1200
# Values of J are compared closely. The position of a maximum is known only to about the square
# root of that, and so is all that is computed at one.
_CLOSE_COLUMNS = ("expected_return", "upper_bound", "exact", "deviation")
_CLOSE, _LOOSE = 2e-9, 1e-5
_SAME_ALONG_A_RIDGE = ["eps", "eps_prime", "expected_return", "upper_bound"]
# Measured times, rounding noise, and prose that quotes them.
_UNCOMPARED = (
    *("least_seconds", "median_seconds", "most_seconds", "fitted_seconds", "hardware", "rate"),
    *("brute_force_error", "eps_free_error", "computed"),
)


def _condensed(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float]]:
    """The rows that a snapshot keeps, and the means that stand for the others."""
    table = table.drop(columns=[name for name in _UNCOMPARED if name in table])
    if "degeneracy" in table:
        # Any point of a continuum is as right as another, and rounding decides which is listed.
        placed = table.select_dtypes("float").columns.difference(_SAME_ALONG_A_RIDGE)
        table.loc[table["degeneracy"] == "continuum", placed] = np.nan
    if len(table) <= _MAX_ROWS:
        return table, {}
    numbers = table.select_dtypes("number").replace([np.inf, -np.inf, np.nan], 0)
    kept = table.iloc[np.linspace(0, len(table) - 1, _MAX_ROWS).astype(int)]
    return kept, {name: float(mean) for name, mean in numbers.mean().items()}


def _differs(name: str, built: object, kept: object) -> Bools:
    tolerance = _CLOSE if name in _CLOSE_COLUMNS else _LOOSE
    first, second = np.atleast_1d(np.asarray(built, float)), np.asarray(kept, float)
    close: Bools = np.isclose(first, second, rtol=tolerance, atol=tolerance, equal_nan=True)
    return ~close


def _differences(table: pd.DataFrame, kept: pd.DataFrame) -> Iterator[str]:
    rows, means = _condensed(table)
    if table.attrs["settings"] != kept.attrs["settings"]:
        yield "built with other settings than the snapshot"
    # A table may have gained columns since the snapshot was taken.
    if not {*kept} <= {*rows} or len(table) != kept.attrs.get("rows", len(kept)):
        yield f"{len(table)} rows of {list(rows)}, against {kept.attrs.get('rows')} of {list(kept)}"
        return
    for name in kept:
        built, expected = rows[name].to_numpy(), kept[name].to_numpy()
        numeric = built.dtype.kind in "fi" and expected.dtype.kind in "fi"
        wrong = np.flatnonzero(_differs(name, built, expected) if numeric else built != expected)
        if wrong.size:
            first = wrong[0]
            yield (
                f"column {name} differs in {wrong.size} of {len(rows)} compared rows, first in row "
                f"{rows.index[first]}: {built[first]} against {expected[first]}"
            )
        elif name in means and _differs(name, means[name], kept.attrs["means"][name]).any():
            yield f"column {name} has mean {means[name]} against {kept.attrs['means'][name]}"


def verify(results: Path, tables: Sequence[str]) -> str:
    folder, problems = snapshot_folder(results), []
    built = {Path(path).name: path for path in tables}
    for name in sorted({*built, *(path.name for path in folder.glob("*.parquet"))}):
        if name not in built:
            problems.append(f"{name}: in the snapshot, but not built")
        elif not (folder / name).exists():
            problems.append(f"{name}: built, but not in the snapshot")
        else:
            found = _differences(read_table(built[name]), read_table(folder / name))
            problems += [f"{name}: {difference}" for difference in found]
    if problems:
        raise InputError(
            "the build differs from the snapshot:\n  "
            + "\n  ".join(problems)
            + "\nIf the change is meant, renew the snapshot with the target `snapshot`."
        )
    return f"All {len(built)} tables agree with the snapshot.\n"


def renew(results: Path, tables: Sequence[str], picture: str) -> str:
    folder = results / "reference"
    for path in tables:
        table = read_table(path)
        rows, means = _condensed(table)
        about = {"settings": table.attrs["settings"], "rows": len(table), "means": means}
        write_whole(folder / Path(path).name, table_bytes(rows, about))
    for old in list(folder.glob("*.parquet")):
        if old.name not in {Path(path).name for path in tables}:
            old.unlink()
    write_whole(folder / Path(picture).name, Path(picture).read_bytes())
    return f"Renewed {folder} from {len(tables)} tables.\n"
