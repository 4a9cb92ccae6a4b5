"""Sweeps and planes of any model, in the library and on the command line."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from mixed import mixed_model, transmon
from samples import load
from seeds import few_unless_full

import qrlab
from qrlab.cli.main import main
from qrlab.figures.scales import short_ticks
from qrlab.model.definition import to_record
from qrlab.studies.phase import phase_diagram, phase_lines, plane_tables
from qrlab.studies.plane_lines import line_numbers
from qrlab.studies.sweeps import sweep_tables

RING = """
levels: {p: 0, q: a, r: b, s: 1}
parameters: {a: 1/3, b: 2/3}
rotations:
  p: {to: q, control: x}
  q: {to: r, control: y}
  r: {to: s, control: y}
  s: {to: p, control: z}
start: p
end: s
"""
# From an independent implementation, at b = 2/3 and N = 8.
JUMPS = [0.2509950682, 0.3393085510]


def assert_best(model, horizon, table):
    """Each row's policy earns its J, and the proof finds no better."""
    for _, row in table.iterrows():
        there = model.with_parameters(**{name: row[name] for name in model.parameters})
        value = row["expected_return"]
        assert qrlab.expected_return(there, horizon, row) == pytest.approx(value, abs=1e-8)
        best = qrlab.optimise(there, horizon)
        assert value == pytest.approx(best.value, abs=1e-8)


@pytest.mark.parametrize("seed", few_unless_full(10))
def test_lines_and_planes_have_the_proved_maximum(tmp_path, seed):
    model = load(tmp_path, mixed_model(seed + 2).description)
    alpha, leak = {"alpha": (-1, "3/2")}, {"leak": (0, 1)}
    for ranges in (alpha, leak, alpha | leak, leak | alpha):
        table = qrlab.sweep(model, 5, ranges, points=3)
        assert len(table) == 3 ** len(ranges)
        assert table[next(iter(ranges))][:3].is_monotonic_increasing
        assert table[next(iter(ranges))][:3].is_unique
        assert set(table["status"]) == {"search"}
        assert_best(model, 5, table)


def test_a_plane_of_two_probabilities_and_a_model_without_controls(tmp_path):
    model = load(tmp_path, transmon("probability: leak*alpha"))
    assert_best(model, 4, qrlab.sweep(model, 4, {"alpha": (0, 1), "leak": (0, 1)}, points=2))
    fixed = transmon().replace("control: x", "probability: 0.3")
    model = load(tmp_path, fixed.replace("control: z", "probability: 0.4"))
    table = qrlab.sweep(model, 8, {"alpha": (0.1, 1)}, points=2)
    assert table["expected_return"][0] == pytest.approx(0.292310498718, abs=1e-12)


def test_the_rings_jumps_are_found_along_a_line_and_on_the_plane(tmp_path):
    model = load(tmp_path, RING)
    _, jumps = sweep_tables(model, [8], {"a": (0, 1), "b": (0, 1)}, 5)
    assert jumps["side"].tolist() == ["below", "above"] * 2
    assert (set(jumps["varied"]), set(jumps["b"])) == ({"a"}, {2 / 3})
    np.testing.assert_allclose(jumps["a"][::2], JUMPS, atol=1e-9)
    assert_best(model, 8, jumps)
    # Exchanged, the boundaries run along the rows, and only the columns cross them.
    for text, varied in ((RING, "a"), (RING.replace("q: a, r: b", "q: b, r: a"), "b")):
        _, jumps = plane_tables(load(tmp_path, text), 8, dict.fromkeys("ab", (0, 1)), 13)
        assert set(jumps["varied"]) == {varied}
        np.testing.assert_allclose(jumps[varied][jumps["side"] == "below"], JUMPS * 13, atol=1e-9)


@pytest.mark.parametrize("other", ["leak", "gap"])
def test_a_plane_does_not_depend_on_its_chunks(tmp_path, other):
    text = transmon().replace("e: 1,", "e: gap,").replace("{alpha:", "{gap: 1, alpha:")
    model, ranges = load(tmp_path, text), {"alpha": (0, 2), other: (0.2, 0.8)}
    record, numbers = to_record(model), line_numbers(model, ranges, 4)
    assert len(numbers) == (4 if other == "leak" else 8)
    chunks = {
        f"lines_{first}": phase_lines(record, 60, ranges, 4, numbers[first : first + 3], 1)["lines"]
        for first in numbers[::3]
    }
    joined = phase_diagram(chunks, record, ranges).values()
    for apart, whole in zip(joined, plane_tables(model, 60, ranges, 4), strict=True):
        pd.testing.assert_frame_equal(apart, whole, check_exact=True)


def test_a_sweep_names_and_fixes_its_idle_controls(tmp_path):
    model = load(tmp_path, transmon("control: y"))
    table = qrlab.sweep(model, 8, {"alpha": (0, 3)}, points=4)
    assert table["idle"].tolist() == ["z", "z", "", ""]
    assert table["z"].tolist() == [0, 0, 1, 1]


def test_names_that_clash_get_columns_of_their_own(tmp_path):
    text = transmon("control: side").replace("alpha", "horizon").replace("leak", "x")
    model = load(tmp_path, text.replace("e: 1,", "e: 1 + x,"))
    grid, jumps = plane_tables(model, 8, {"horizon": (0, 3), "x": (0, 0.5)}, 3)
    assert {"horizon", "horizon_", "x", "x_", "side_"} < set(grid)
    assert set(grid["horizon"]) == {8} and set(grid["x_"]) == {0, 0.25, 0.5}
    assert set(jumps["side"]) == {"below", "above"}


@pytest.mark.parametrize(
    ("ranges", "options", "message"),
    [
        ({}, {}, "one parameter or two"),
        ([("alpha", (0, 1))], {}, "one parameter or two"),
        ({"alfa": (0, 1)}, {}, "Did you mean 'alpha'"),
        ({"alpha": (1, 0)}, {}, "the lower first"),
        ({"alpha": (0, 0.5, 1)}, {}, "two different ends"),
        ({"alpha": "01"}, {}, "two different ends"),
        ({"alpha": (0, np.inf)}, {}, "not finite"),
        ({"leak": (0, 2)}, {}, "line 7: .* over 1 at leak = 2"),
        ({"alpha": (0, 1)}, {"points": 1}, "number of points"),
        ({"alpha": (0, 1)}, {"points": 10**9}, "past the limit"),
        ({"alpha": (0, 1), "leak": (0, 1)}, {"points": 317}, "at most 316 along each"),
        ({"alpha": (0, 1)}, {"effort": -1}, "effort"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, monkeypatch, ranges, options, message):
    monkeypatch.setattr("qrlab.optimisation.objective.run_kernel", None)
    with pytest.raises(qrlab.InputError, match=message):
        qrlab.sweep(load(tmp_path, transmon()), 8, ranges, **options)


def test_the_figure_of_a_line_breaks_at_each_jump(tmp_path):
    value, policy = qrlab.plot(load(tmp_path, RING), 8, {"a": (0, 1)}).axes
    for axes in (value, policy):
        uprights = [x[0] for line in axes.lines if np.ptp(x := line.get_xdata()) == 0]
        np.testing.assert_allclose(uprights, JUMPS, atol=1e-9)
    spans = {(min(x := line.get_xdata()), max(x)) for line in policy.lines[2:]}
    np.testing.assert_allclose(sorted(spans), [(0, JUMPS[0]), JUMPS, (JUMPS[1], 1)], atol=1e-9)
    assert len(policy.get_legend().get_texts()) == 3


def test_the_figure_of_a_plane_has_the_first_parameter_across(tmp_path, monkeypatch):
    monkeypatch.setattr("qrlab.answers.SWEEP_POINTS", 7)
    text = transmon().replace(
        "h: [{to: f, control: z}]", "h: [{to: f, control: z}]\n  far: {to: g, control: w}"
    )
    model = load(tmp_path, text.replace("{g: 0,", "{far: 0, g: 0,"))
    ranges = {"leak": (0, 0.6), "alpha": (0, 2)}
    figure = qrlab.plot(model, 8, ranges)
    _, z, value = figure.axes[:3]
    assert (value.get_xlabel(), figure.axes[0].get_ylabel()) == ("leak", "alpha")
    table = qrlab.sweep(model, 8, ranges, points=7)
    np.testing.assert_array_equal(
        value.collections[0].get_array().ravel(), table["expected_return"]
    )
    # With no leak, z is idle.
    assert z.collections[0].get_array().mask.all(axis=0).tolist() == [True] + [False] * 6
    assert len(value.lines[0].get_xdata()) > 3
    note = figure.get_supxlabel().replace("\n", " ")
    assert "not drawn: w" in note and "Jumps along leak are not located" in note


def test_the_command_takes_one_range_or_two(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("qrlab.answers.SWEEP_POINTS", 5)
    load(tmp_path, RING)
    output = tmp_path / "figure.svg"
    words = ["plot", str(tmp_path / "model.yaml"), "-N", "4", "-o", str(output)]
    a, b = (["--vary", name, "--between", "-1/2", "1"] for name in "ab")
    for flags, panels in ((a, 2), (a + b, 8)):
        assert main([*words, *flags]) == 0
        assert output.read_text().count('id="axes_') == panels
    for flags in (a[:2], a[2:], a + a, [*a, "-N", "4,5"]):
        assert main([*words, *flags]) == 2
    assert capsys.readouterr().err.count("qrlab: ") == 4


def test_an_axis_says_in_its_label_what_its_short_ticks_leave_out():
    rng = np.random.default_rng(3)
    axis = Figure().add_subplot().xaxis
    for _ in range(60):
        low = rng.normal() * 10.0 ** rng.integers(-25, 12)
        high = low + abs(low) * 10 ** rng.uniform(-9, 2)
        label = re.sub(r"×?\$10\^\{(.*?)\}\$", r"e\1", short_ticks(axis, "w", low, high))
        form = r"\(?w(?: ([+-]) ([^)]*?))?\)?(?: / (.*))?"
        sign, origin, unit = re.fullmatch(
            form, label.replace("−", "-").replace(" e", " 1e")
        ).groups()
        texts = [tick.get_text().replace("−", "-") for tick in axis.get_ticklabels()]
        read = np.array(texts, float) * float(unit or 1) - float(f"{sign}{origin}" if sign else 0)
        assert len(texts) > 1 and max(map(len, texts)) <= 7
        assert read == pytest.approx(axis.get_ticklocs(), rel=0, abs=1e-4 * (high - low))
