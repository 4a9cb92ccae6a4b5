"""Two folders of tables side by side, for `compare` and `verify`. Nothing is skipped in silence."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from qrlab.errors import InputError
from qrlab.pipeline.any_table import read_any_table
from qrlab.pipeline.comparison import Difference, table_differences, uncompared
from qrlab.pipeline.table_names import is_of_the_paper
from qrlab.pipeline.units import energy_unit

Tables = Mapping[str, pd.DataFrame]


class Comparison(NamedTuple):
    tables: int
    differences: list[Difference]
    # A sentence for each file, and each part of a table, that was not compared.
    left_out: list[str]


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _is_table(path: Path) -> bool:
    return path.suffix == ".parquet" and not path.name.startswith(".")


def _read_folder(folder: Path) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by name, and what is left out. A results folder or a work folder will do too."""
    places = [_entries(folder / inner) for inner in ("", "tables", "results/tables")]
    chosen = max(places, key=lambda entries: sum(map(_is_table, entries)))
    tables = {path.stem: read_any_table(path) for path in filter(_is_table, chosen)}
    if not tables:
        raise InputError(f"{folder} holds no tables. Name a folder such as results/tables")
    left_out = [f"{path}: not a Parquet table" for path in chosen if not _is_table(path)]
    for path in (path for entries in places if entries is not chosen for path in entries):
        left_out += [f"{path}: outside {chosen[0].parent}"] * _is_table(path)
    # A table of a snapshot that has lost its metadata is still rounded like the others.
    bits = max(table.attrs.get("bits", 0) for table in tables.values())
    for table in tables.values():
        if bits and not table.attrs.keys() & {"settings", "rows"}:
            table.attrs |= {"rows": len(table), "bits": bits}
    return tables, left_out


def _compared(a: Tables, b: Tables, sides: tuple[str, str], left_out: list[str]) -> Comparison:
    """`sides` are what the messages call the two sets."""
    found: list[Difference] = []
    for name in sorted({*a, *b}):
        if name in a and name in b:
            found += table_differences(name, a[name], b[name], energy_unit(name, a, b))
            left_out += [f"{name}.parquet: {part}" for part in uncompared(name, a[name], b[name])]
        else:
            has, lacks = sides if name in a else sides[::-1]
            found.append(Difference(name, f"in {has}, but not in {lacks}"))
    return Comparison(len({*a, *b}), found, left_out)


def compare(a: str, b: str) -> Comparison:
    (first, beside_first), (second, beside_second) = _read_folder(Path(a)), _read_folder(Path(b))
    return _compared(first, second, (a, b), beside_first + beside_second)


def left_out_lines(left_out: list[str]) -> str:
    return "\n  ".join(["Not compared:", *left_out]) + "\n" if left_out else ""


def verify(
    snapshot: Path, tables: list[str], with_paper: bool = True, papers_part: Path | None = None
) -> str:
    """Lines that say that the tables agree with the snapshot, or an error that says how not.

    `papers_part` is another snapshot, for the paper's tables if this one was made without them.
    """
    paths = [Path(path) for path in tables]
    built = {path.stem: read_any_table(path) for path in paths}
    kept, left_out = _read_folder(snapshot)
    if papers_part:
        kept = _read_folder(papers_part)[0] | kept
    others = [path for path in _entries(paths[0].parent) if path not in paths]
    if not with_paper:
        kept = {name: table for name, table in kept.items() if not is_of_the_paper(name)}
        if not kept:
            raise InputError("no study has a snapshot yet. Make one with the target `snapshot`")
        others = [path for path in others if not is_of_the_paper(path.stem)]
        left_out = ["all that is the paper's, as with_paper is false"]
    # The target `snapshot` leaves a user's own table where it is, so it is no difference.
    for name in [name for name in kept if name not in built and "settings" not in kept[name].attrs]:
        del kept[name]
        left_out.append(f"{snapshot / name}.parquet: no table of this build")
    left_out += [f"{path}: no table of this build" for path in others]
    _, found, left_out = _compared(built, kept, ("the build", "the snapshot"), left_out)
    if found:
        raise InputError(
            "\n  ".join(["the build differs from the snapshot:", *map(str, found)])
            + f"\n{left_out_lines(left_out)}"
            + "If the change is meant, renew the snapshot with the target `snapshot`."
        )
    return f"{left_out_lines(left_out)}All {len(built)} tables agree with the snapshot.\n"
