"""What a study's reader should know: doubts about the model, and parts that were past a limit."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.model.doubts import doubts
from qrlab.model.graph import why_unreachable
from qrlab.optimisation.input_checks import MAX_OPTIMISED_CONTROLS
from qrlab.studies.columns import Record
from qrlab.studies.concentration import MAX_COVERED_CLASSES, MAX_LISTED_CLASSES
from qrlab.studies.landscapes import MAX_SLICED_CONTROLS

Tables = Mapping[str, pd.DataFrame]
# The part's name, and a sentence.
_Note = tuple[str, str]


def _horizon_list(horizons: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(set(horizons))))


def _on_landscape(model: Model, landscape: pd.DataFrame, points: int) -> Iterator[_Note]:
    count = len(model.controls)
    if count > MAX_SLICED_CONTROLS:
        slices = landscape.groupby(["across", "up"]).size()
        varied = {name for pair in slices.index for name in pair} - {""}
        used = math.isqrt(slices.iloc[0]) if len(varied) > 1 else slices.iloc[0]
        coarser = f", with {used} points a side in place of {points}" if used < points else ""
        chosen = f"the {len(varied)} of {count} controls that matter most"
        yield "landscape", f"The landscape's slices vary only {chosen}{coarser}."


def _on_classes(model: Model, tables: Tables, horizon: int) -> Iterator[_Note]:
    if tables["spectrum"].empty and not why_unreachable(model, horizon):
        reason = f"they are over {MAX_LISTED_CLASSES:,}, or too many to count"
        yield "spectrum", f"The classes at N = {horizon} are not listed: {reason}."
    coverage = tables["coverage"]
    skipped = coverage["carrying_classes"].isna() & (coverage["classes"] != 0)
    if uncovered := _horizon_list(coverage["horizon"][skipped]):
        reason = f"all the classes are over {MAX_COVERED_CLASSES:,}, or too many to count"
        yield "coverage", f"The classes that carry J are not found at N = {uncovered}: {reason}."


def unlocated_jumps(model: Model, varied: Iterable[str]) -> list[str]:
    return [
        f"The parameter {name!r} sets a probability, so J is not linear in it. Jumps of the best "
        "policy along it are not located."
        for name in varied
        if model.sets_a_probability(name)
    ]


def notes(
    tables: Tables,
    model: Record,
    horizon: int,
    points: int,
    sweeps: Sequence[str] = (),
    plane: Sequence[str] = (),
) -> dict[str, pd.DataFrame]:
    """`sweeps` and `plane` are the names of the parameters that they vary."""
    loaded = from_record(model)
    found = [("model", doubt.message) for doubt in doubts(loaded)]
    counts = tables["counts"]
    if uncounted := _horizon_list(counts["horizon"][counts["classes"] == ""]):
        note = f"The classes are too many to count in good time at N = {uncounted}."
        found.append(("counts", note))
    if len(loaded.controls) > MAX_OPTIMISED_CONTROLS:
        note = (
            "The optimum, and all that rests on it, is skipped: the model has "
            f"{len(loaded.controls)} controls, past the limit of {MAX_OPTIMISED_CONTROLS}."
        )
        found.append(("optima", note))
    else:
        found += _on_landscape(loaded, tables["landscape"], points)
        found += _on_classes(loaded, tables, horizon)
    for part, varied in (("sweep", sweeps), ("phase", plane)):
        found += [(part, note) for note in unlocated_jumps(loaded, varied)]
    return {"notes": pd.DataFrame(found, columns=["part", "note"], dtype=str)}
