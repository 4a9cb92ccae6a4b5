"""Idle controls: named, fixed, and set aside."""

import json

import numpy as np
import pytest
from mixed import mixed_model, transmon
from samples import load

import qrlab
from qrlab.cli.main import main
from qrlab.model.definition import to_record
from qrlab.pipeline.comparison import table_differences
from qrlab.studies.plateaus import plateau_tables


@pytest.fixture
def free_leak(tmp_path):
    """The best leak is 0, so the level that z acts on is never visited."""
    return load(tmp_path, transmon("control: y").replace(", leak: 0.02", ""))


def test_the_transmons_optimum_is_unique_but_for_z(free_leak):
    table = qrlab.optima(free_leak, range(3, 13))
    assert len(table) == 10
    for column, value in {"z": 0, "idle": "z", "genuine_degeneracy": "unique"}.items():
        assert set(table[column]) == {value}
    assert set(table["degeneracy"]) == {"continuum"}
    assert qrlab.optimise(free_leak, 8).idle.tolist() == [[False, False, True]]


@pytest.mark.parametrize(
    ("name", "horizon", "idle", "genuine"),
    [
        ("qutrit", 2, [False, False, True], "unique"),
        ("qutrit", 8, [False] * 3, "unique"),
        ("qutrit", 1, [True] * 3, "unique"),
        ("four-level", 10**6, [False] * 2, "continuum"),
    ],
)
def test_the_papers_models(name, horizon, idle, genuine):
    best = qrlab.optimise(qrlab.load_model(name), horizon)
    assert (best.idle.tolist(), best.genuine_degeneracy) == ([idle], genuine)


def test_a_tie_and_a_ridge_are_not_hidden_by_an_idle_control(tmp_path):
    tie = """
levels: {0: 0, 1: eps, p: 1, 2: 1, far: 0.3}
parameters: {eps: 2}
rotations:
  0: [{to: p, control: x}, {to: 1, control: x}]
  1: {to: 2, control: x}
  p: {to: 2, control: y}
  2: {to: 0, control: x}
  far: {to: 0, control: w}
start: 0
end: 2
"""
    model = load(tmp_path, tie)
    [jump] = qrlab.crossovers(model, 8, "eps", 2, 2.1)
    best = qrlab.optimise(model.with_parameters(eps=jump.parameter), 8)
    assert (best.degeneracy, best.genuine_degeneracy) == ("continuum", "discrete")
    assert best.idle.tolist() == [[False, False, True]] * 2
    ridge = """
levels: {a: 0, b: 1, c: 1}
rotations: {a: [{to: b, control: x}, {to: c, control: y}], b: {to: a, control: z}}
start: a
end: [b, c]
"""
    best = qrlab.optimise(load(tmp_path, ridge), 1)
    assert (best.genuine_degeneracy, best.idle.tolist()) == ("continuum", [[False, False, True]])


def test_idle_controls_may_all_take_any_values_at_once(tmp_path):
    with_idle = 0
    for seed in range(40):
        model = load(tmp_path, mixed_model(seed, most_controls=4).description)
        horizon, generator = 2 + seed % 5, np.random.default_rng(seed)
        best = qrlab.optimise(model, horizon, certify=False, effort=0.1)
        for policy, idle in zip(best.maximisers, best.idle, strict=True):
            assert not policy[idle].any()
            others = generator.uniform(-0.2, 1.2, (200, len(policy))).clip(0, 1)

            def change(moved, others=others, policy=policy, problem=(model, horizon), best=best):
                values = qrlab.expected_return(*problem, np.where(moved, others, policy))
                return np.abs(values - best.value).max()

            assert change(idle) <= 2 * best.tolerance + 1e-14, seed
            for one_more in np.eye(len(policy), dtype=bool)[~idle]:
                assert change(idle | one_more) > best.tolerance, seed
        with_idle += best.idle.any()
        assert best.idle.any() or best.genuine_degeneracy == best.degeneracy
    assert 10 < with_idle < 40


def test_the_hessian_leaves_an_idle_control_out(free_leak):
    optima = qrlab.optima(free_leak, 8)
    hessian = plateau_tables(optima, [to_record(free_leak)], [8], 0.01)["hessian"]
    assert len(hessian) == 2
    assert hessian["eigenvalue"].abs().max() == pytest.approx(30.9, abs=0.05)


def test_the_command_line_leads_with_the_genuine_degeneracy(free_leak, tmp_path, capsys):
    words = ["optimise", str(tmp_path / "model.yaml"), "-N"]
    for horizons in ("8", "3,4"):
        main([*words, horizons])
        printed = capsys.readouterr().out
        assert "unique" in printed and "continuum" not in printed
        assert " idle " in printed
    main([*words, "8", "--json"])
    data = json.loads(capsys.readouterr().out)
    assert (data["idle"], data["degeneracy"]) == ([[False, False, True]], "continuum")


def test_no_figure_draws_an_idle_control(free_leak):
    figure = qrlab.plot(free_leak, [3, 4, 5])
    labels = {line.get_label() for axes in figure.axes for line in axes.lines}
    assert "$x$" in labels and not {"$z$", "a continuum of best policies"} & labels
    assert "Idle, so not drawn: $z$." in figure.get_supxlabel().replace("\n", " ")
    panel, _ = qrlab.plot(free_leak, 8).axes
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("$x$", "$y$")
    # The qutrit's z is idle at N = 2 alone.
    [z] = [
        line
        for line in qrlab.plot(qrlab.load_model("qutrit"), [2, 4]).axes[1].lines
        if line.get_label() == "$z$"
    ]
    assert np.isnan(z.get_ydata()).tolist() == [True, False]


def test_a_control_may_be_called_idle(tmp_path):
    table = qrlab.optima(load(tmp_path, transmon("control: y").replace(": z", ": idle")), 4)
    assert table[["idle", "idle_"]].to_numpy().tolist() == [["idle", 0]]


@pytest.mark.parametrize("second", ["control: w", "probability: 1 - w"])
def test_of_two_controls_that_act_through_their_product_the_later_is_idle(tmp_path, second):
    text = f"""
levels: {{g: 0, e: 1, s: 0, d: 3}}
rotations:
  g: [{{to: e, control: x}}, {{to: s, control: y}}]
  s: [{{to: d, {second}}}, {{to: e, control: x}}]
start: g
end: e
"""
    best = qrlab.optimise(load(tmp_path, text), 8)
    np.testing.assert_allclose(best.maximisers, [[1 / 9, 0, 0]], atol=1e-6)
    assert best.idle.tolist() == [[False, False, True]]


def test_crossovers_and_the_limit_name_an_idle_control(free_leak, tmp_path, capsys):
    path = str(tmp_path / "model.yaml")
    main(["crossovers", path, "-N", "8", "--vary", "alpha", "--between", "0", "3"])
    below, above = capsys.readouterr().out.splitlines()[1:3]
    assert (below.split()[-1], above.split()[-1]) == ("idle", "1")
    assert "z is unclear: it is idle" in qrlab.limit(free_leak).note


def test_an_idle_control_excuses_no_other_difference_between_tables(free_leak):
    table = qrlab.optima(free_leak, 4)
    [found] = table_differences("study_t_optima", table.assign(x=0.9), table)
    assert found.column == "x"
