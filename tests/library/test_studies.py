"""Studies called directly: a user's model at and past the limits, and the phase diagram."""

import numpy as np
import pandas as pd
import pytest
from samples import load
from studies import whole_study

import qrlab
from qrlab.model.definition import to_record
from qrlab.studies import landscapes
from qrlab.studies.phase import phase_lines


def studied(tmp_path, size, horizon, **changes):
    levels = {level: level**2 / size**2 for level in range(size)}
    model = load(tmp_path, {"levels": levels, "rotations": "unrestricted", "start": 0, "end": 1})
    return model, whole_study(to_record(model), horizon, **changes)


def test_a_study_within_every_limit_has_no_notes(tmp_path):
    _, tables = studied(tmp_path, 3, 4)
    assert [part for part, table in tables.items() if table.empty] == ["notes"]
    assert list(tables["notes"]) == ["part", "note"]


@pytest.mark.full
def test_a_study_says_what_it_skipped(tmp_path, monkeypatch):
    monkeypatch.setattr(landscapes, "_MAX_CELLS", 30 * 6 * 16)
    model, tables = studied(tmp_path, 6, 12)
    notes = dict(tables["notes"].to_numpy())
    assert notes.keys() == {"counts", "landscape", "spectrum", "coverage"}
    assert "at N = 12:" in notes["coverage"]
    assert "12 of 30 controls that matter most, with 4 points" in notes["landscape"]
    assert tables["spectrum"].empty
    assert tables["coverage"].dropna()["horizon"].unique().tolist() == [2]
    landscape = tables["landscape"]
    best = tables["maxima"].iloc[0]
    assert len(landscape) == 6 * 4**2
    np.testing.assert_allclose(
        landscape["expected_return"], qrlab.expected_return(model, 12, landscape), atol=1e-14
    )
    widths = qrlab.plateau(model, 12, best).widths
    inside = [(w, c) for w, c in zip(widths, model.controls, strict=True) if 0 < best[c] < 1]
    assert min(inside)[1] in {*landscape["across"], *landscape["up"]}


def test_past_240_controls_the_tables_keep_their_columns(tmp_path):
    small, whole = studied(tmp_path, 2, 3)
    large, tables = studied(tmp_path, 17, 3)
    assert tables.keys() == whole.keys()
    for part, table in tables.items():
        columns = [name for name in table if name not in large.controls]
        assert columns == [name for name in whole[part] if name not in small.controls]
        assert table.empty == (part not in ("graph", "counts", "fits", "notes"))
    assert "272 controls, past the limit of 240" in tables["notes"]["note"].iloc[-1]


def test_a_study_passes_its_effort_on(tmp_path):
    with pytest.raises(qrlab.InputError, match="effort"):
        studied(tmp_path, 2, 3, effort=-1)


def test_a_line_of_the_phase_diagram_does_not_depend_on_its_chunk():
    model = qrlab.load_model("four-level")
    ranges = {"eps": [0, 3], "eps_prime": [0, 3]}

    def lines(chosen):
        return phase_lines(to_record(model), 8, ranges, 7, chosen)["lines"]

    together = lines(range(14))
    apart = pd.concat([lines(range(3)), lines([3]), lines(range(4, 14))], ignore_index=True)
    pd.testing.assert_frame_equal(together, apart, check_exact=True)
    jumps = together.query("role == 'below' and varied == 'eps' and eps_prime == 1")
    assert jumps["eps"].tolist() == [pytest.approx(2.069093439, abs=1e-9)]
