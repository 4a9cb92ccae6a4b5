"""What the command line says about the search, and about long horizons."""

import json
import math

import pytest

import qrlab
from qrlab.cli.main import main


def printed(capsys, line):
    assert main(line.split()) == 0
    return capsys.readouterr().out


def test_an_unproved_optimum_says_how_often_it_was_reached(capsys):
    line = "optimise qutrit -N 8 --no-certify"
    best = qrlab.optimise(qrlab.load_model("qutrit"), 8, certify=False, effort=2)
    found = json.loads(printed(capsys, f"{line} --effort 2 --json"))
    assert (found["reached"], found["searches"]) == (best.reached, best.searches)
    assert f"{best.reached} of {best.searches} independent" in printed(capsys, f"{line} --effort 2")
    assert "Agreement is no proof" in printed(capsys, line)
    assert "independent" not in printed(capsys, "optimise qutrit -N 8")


def test_too_little_effort_leaves_the_proof_open(capsys):
    assert "bounded:" in printed(capsys, "optimise qutrit -N 8 --effort 0")


@pytest.mark.parametrize("command", ["optimise", "crossovers --vary eps --between 1 2"])
def test_a_bad_effort(capsys, command):
    assert main([*command.split(), "qutrit", "-N", "8", "--effort", "-1"]) == 2
    assert "effort is" in capsys.readouterr().err


def test_the_limit(capsys):
    """docs/theory.md has the limit ε/e, at x = 1/N, y = 1 and z = 0."""
    found = json.loads(printed(capsys, "limit qutrit --set eps=3 --json"))
    assert found["value"] == pytest.approx(3 / math.e, abs=1e-7)
    assert found["scaling"] == {"x": "1/N", "y": "constant", "z": "constant"}
    assert "x_plus   ln N/N" in printed(capsys, "limit qubit-closed")
    assert "N mod 2" in printed(capsys, "limit qubit-antiperiodic")
    assert main(["limit", "qutrit", "-N", "8"]) == 2


@pytest.mark.parametrize(
    "command",
    [
        "optimise {} -N 8 --effort 0 --no-certify",
        "optimise {} -N 8,9 --effort 0 --no-certify",
        "crossovers {} -N 8 --vary eps --between 0 1 --effort 0",
        "limit {}",
    ],
)
@pytest.mark.parametrize(("size", "warns"), [(8, False), (9, True)])
def test_a_large_model_is_told_that_misses_are_common(capsys, tmp_path, size, warns, command):
    levels = dict(enumerate([*range(size - 1), "eps"]))
    rotations = {0: [{"to": 1, "control": "x"}]}
    path = tmp_path / "model.yaml"
    path.write_text(
        f"levels: {levels}\nparameters: {{eps: 1}}\nrotations: {rotations}\nstart: 0\nend: 1"
    )
    said = printed(capsys, command.format(path))
    assert ("misses are common" in said) == warns
