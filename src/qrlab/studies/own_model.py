"""Everything that the paper's models get, for a model from a user's file.

A part that is past its limit is left out, and the table `notes` says which and why.
"""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from qrlab.model.definition import Model, from_record
from qrlab.model.doubts import doubts
from qrlab.model.graph import why_unreachable
from qrlab.optimisation.input_checks import MAX_OPTIMISED_CONTROLS
from qrlab.studies.class_growth import class_growth
from qrlab.studies.columns import Record, case_columns, cases, control_columns
from qrlab.studies.concentration import (
    COVERAGE_COLUMNS,
    MAX_COVERED_CLASSES,
    MAX_LISTED_CLASSES,
    SPECTRUM_COLUMNS,
    concentration,
)
from qrlab.studies.graphs import graph
from qrlab.studies.landscapes import MAX_SLICED_CONTROLS, affordable_points, slices_through_best
from qrlab.studies.optima import peaks_table, without_rivals
from qrlab.studies.plateaus import plateau_tables

Tables = dict[str, pd.DataFrame]
# The part's name, and a sentence.
_Note = tuple[str, str]


def _horizon_list(horizons: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(set(horizons))))


def _without_optimum(model: Model) -> Tables:
    """The tables that rest on the optimum, with their columns and no rows."""
    controls = control_columns(model)
    results = ["expected_return", "endpoint_probability", "upper_bound", "status", "degeneracy"]
    results += ["idle", "genuine_degeneracy"]
    columns = {
        "landscape": ["across", "up", *controls, "expected_return"],
        "maxima": ["role", *controls, *results],
        "optima": ["role", *controls, *results],
        "widths": ["status", "control", "value", "low", "high", "width", "within"],
        "hessian": ["status", "rank", "eigenvalue"],
        "spectrum": ["status", *SPECTRUM_COLUMNS],
        "coverage": ["status", "policy", "classes", "level", *COVERAGE_COLUMNS],
    }
    case = case_columns(model, 0)
    return {part: pd.DataFrame(columns=[*case, *own]) for part, own in columns.items()}


def _notes_on_growth(counts: pd.DataFrame) -> Iterator[_Note]:
    if uncounted := _horizon_list(counts["horizon"][counts["classes"] == ""]):
        yield "counts", f"The classes are too many to count in good time at N = {uncounted}."


def _notes_on_optimum(model: Model, tables: Tables, horizon: int, points: int) -> Iterator[_Note]:
    count = len(model.controls)
    used = affordable_points(model, points)
    if count > MAX_SLICED_CONTROLS:
        coarser = f", with {used} points a side in place of {points}" if used < points else ""
        landscape = tables["landscape"]
        varied = {*landscape["across"].unique(), *landscape["up"].unique()} - {""}
        chosen = f"the {len(varied)} of {count} controls that matter most"
        yield "landscape", f"The landscape's slices vary only {chosen}{coarser}."
    if tables["spectrum"].empty and not why_unreachable(model, horizon):
        reason = f"they are over {MAX_LISTED_CLASSES:,}, or too many to count"
        yield "spectrum", f"The classes at N = {horizon} are not listed: {reason}."
    coverage = tables["coverage"]
    skipped = coverage["carrying_classes"].isna() & (coverage["classes"] != 0)
    if uncovered := _horizon_list(coverage["horizon"][skipped]):
        reason = f"all the classes are over {MAX_COVERED_CLASSES:,}, or too many to count"
        yield "coverage", f"The classes that carry J are not found at N = {uncovered}: {reason}."


def study(
    model: Record,
    horizon: int,
    horizons: Sequence[int],
    class_horizons: Sequence[int],
    points: int,
    within: float,
    levels: Sequence[float],
    generic_policy: Sequence[float],
    effort: float = 1,
) -> Tables:
    """Every table of one model. The landscape and the spectrum are at `horizon`."""
    loaded = from_record(model)
    models = [model]
    tables = {**graph(model), **class_growth(models, class_horizons)}
    notes = [("model", doubt.message) for doubt in doubts(loaded)]
    notes += _notes_on_growth(tables["counts"])
    if len(loaded.controls) > MAX_OPTIMISED_CONTROLS:
        tables |= _without_optimum(loaded)
        note = (
            "The optimum, and all that rests on it, is skipped: the model has "
            f"{len(loaded.controls)} controls, past the limit of {MAX_OPTIMISED_CONTROLS}."
        )
        notes.append(("optima", note))
    else:
        every = cases(models, sorted({horizon, *horizons, *class_horizons}))
        peaks = peaks_table(every, effort=effort)
        optima = without_rivals(peaks)
        tables |= {
            "landscape": slices_through_best(optima, loaded, horizon, points),
            "maxima": peaks[peaks["horizon"] == horizon].reset_index(drop=True),
            "optima": optima[optima["horizon"].isin(horizons)].reset_index(drop=True),
            **plateau_tables(optima, models, horizons, within),
            **concentration(
                {"optima": optima}, models, horizon, class_horizons, levels, generic_policy
            ),
        }
        notes += _notes_on_optimum(loaded, tables, horizon, points)
    return {**tables, "notes": pd.DataFrame(notes, columns=["part", "note"], dtype=str)}
