"""No optimum, crossover or plateau depends on the unit or the zero of energy."""

from fractions import Fraction

import numpy as np
import pytest
from samples import load, random_description

import qrlab
from qrlab.model.definition import to_record
from qrlab.studies.sweeps import migration

# Each is a unit and a zero.
SCALES = {
    "joules": (Fraction("1.602176634e-24"), 0),
    "hertz": (Fraction("5.1e14"), 0),
    "kelvin": (Fraction(300), 0),
    "offset": (Fraction(1), 10**12),
}
FOUR_LEVEL = {
    "levels": {0: 0, 1: "p", 2: 1, 3: 1},
    "parameters": {"p": 0},
    "rotations": {
        0: [{"to": 2, "control": "x"}, {"to": 1, "control": "x"}],
        1: [{"to": 3, "control": "x"}],
        2: [{"to": 3, "control": "y"}],
        3: [{"to": 0, "control": "x"}],
    },
    "start": 0,
    "end": 3,
}


def rescaled(description, unit, zero):
    levels = description["levels"].items()
    scaled = {name: e if e == "p" else str(Fraction(e) * unit + zero) for name, e in levels}
    return {**description, "levels": scaled}


@pytest.mark.parametrize(
    ("seed", "controls", "horizon"),
    [
        (1, 3, 5),
        pytest.param(3, 3, 12, marks=pytest.mark.full),
        pytest.param(7, 2, 30, marks=pytest.mark.full),
        pytest.param(4, 2, 10**6, marks=pytest.mark.full),
        pytest.param(13, 9, 6, marks=pytest.mark.full),
    ],
)
def test_optimum_and_plateau(tmp_path, seed, controls, horizon):
    description = random_description(seed, most_controls=controls)
    plain = load(tmp_path, description)
    truth = qrlab.optimise(plain, horizon, effort=0.5)
    assert truth.value > 0.01
    flat = qrlab.plateau(plain, horizon, truth.maximisers[0])
    for unit, zero in SCALES.values():
        model = load(tmp_path, rescaled(description, unit, zero))
        best, unit = qrlab.optimise(model, horizon, effort=0.5), float(unit)
        assert best.value / unit == pytest.approx(truth.value, abs=1e-12)
        assert best.tolerance / unit == pytest.approx(truth.tolerance)
        assert (best.status, best.degeneracy) == (truth.status, truth.degeneracy)
        if best.degeneracy != "continuum":
            np.testing.assert_allclose(best.maximisers, truth.maximisers, rtol=1e-5, atol=1e-12)
        if best.status == "certified":
            assert 0 <= best.upper_bound - best.value <= 1e-9 * unit * np.ptp(plain.energies)
        other = qrlab.plateau(model, horizon, truth.maximisers[0])
        np.testing.assert_allclose(other.intervals, flat.intervals, rtol=1e-8)
        size = np.abs(flat.eigenvalues).max()
        np.testing.assert_allclose(other.eigenvalues / unit, flat.eigenvalues, atol=1e-12 * size)


@pytest.mark.parametrize(("unit", "gap"), [(1e-20, 1e-29), (1, 1e-9), (300, 1e-9), (5e14, 5e5)])
def test_the_gap_is_absolute_where_rounding_allows(tmp_path, unit, gap):
    model = load(tmp_path, rescaled(FOUR_LEVEL, Fraction(unit), 0))
    best = qrlab.optimise(model, 8)
    assert best.status == "certified"
    assert best.upper_bound - best.value <= gap


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    ("horizon", "places", "status"),
    [(8, [2.0690934], "certified"), (10**5, [1.7505183, 2.0151375], "search")],
)
def test_crossovers(tmp_path, scale, horizon, places, status):
    unit, zero = SCALES[scale]
    model = load(tmp_path, rescaled(FOUR_LEVEL, unit, zero))
    found = qrlab.crossovers(model, horizon, "p", str(unit + zero), str(3 * unit + zero))
    seen = [float((Fraction(each.parameter) - zero) / unit) for each in found]
    np.testing.assert_allclose(seen, places, rtol=0, atol=5e-8 + np.spacing(float(zero)))
    for each, place in zip(found, places, strict=True):
        there = qrlab.load_model("four-level", eps=place, eps_prime=1)
        earned = qrlab.expected_return(there, horizon, each.maximisers)
        np.testing.assert_allclose(earned, [each.value / float(unit)] * 2, rtol=0, atol=1e-7)
        assert each.status == status


def test_a_table_of_crossovers_in_hertz_is_certified(tmp_path):
    model = load(tmp_path, rescaled(FOUR_LEVEL, 10**14, 0))
    record = {**to_record(model), "built_in": True}
    tables = migration(record, [8], "p", [1e14, 3e14], 3)
    assert tables["crossovers"]["status"].tolist() == ["certified"] * 2
    plain = qrlab.optimise(qrlab.load_model("four-level", eps=2, eps_prime=1), 8)
    assert tables["track"]["expected_return"][1] == pytest.approx(plain.value * 1e14)


def test_a_hurried_search_takes_the_same_course_in_every_unit(tmp_path):
    """Floats are scaled here, so the energies also differ by their rounding."""
    energies, values = np.random.default_rng(0).random(8), []
    for unit, zero in ((1, 0), (1.602176634e-24, 0), (5.1e14, 1e15)):
        levels = dict(enumerate((energies * unit + zero).tolist()))
        description = {"levels": levels, "rotations": "unrestricted", "start": 0, "end": 1}
        best = qrlab.optimise(load(tmp_path, description), 100, effort=0.01)
        values.append([best.value / unit, best.reached, best.searches])
    np.testing.assert_allclose(values, [values[0]] * 3, rtol=1e-10)
