import json
import os
import subprocess
import sys

import pytest
from samples import BUILT_IN

from qrlab.cli.main import main

POLICY = "qutrit -N 8 --at x=0.3 --at y=4/5 --at z=1e-1"


@pytest.fixture
def answer(capsys):
    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("method", ["transfer", "classes", "closed-form", "brute-force", "exact"])
def test_evaluate(answer, method):
    found = answer(f"evaluate {POLICY} --set eps=3/4 --method {method}")
    assert found["expected_return"] == pytest.approx(0.280478748, abs=1e-14)
    assert found["endpoint_probability"] == pytest.approx(0.67645176, abs=1e-14)


def test_optimise_in_either_spelling(answer):
    found = answer("optimise qutrit -N 3")
    assert found == answer("optimize qutrit -N 3")
    assert 0.25 <= found["upper_bound"] <= found["value"] + 1e-9
    assert (found["maximisers"], found["degeneracy"]) == ([pytest.approx([1, 1, 0.5])], "unique")
    assert answer("optimise qutrit -N 1e6")["upper_bound"] is None


def test_the_other_commands(answer):
    [found] = answer("crossovers four-level -N 8 --set eps_prime=1 --vary eps --between 2 3")
    assert found["parameter"] == pytest.approx(2.0690934)
    assert answer("classes qubit-closed -N 80")["path_count"] == 2**79
    assert [model["name"] for model in answer("models")] == list(BUILT_IN)
    estimate = answer(f"simulate {POLICY} --episodes 1e4 --seed 3")
    assert abs(estimate["expected_return"] - 0.280478748) < 4 * estimate["standard_error"]
    assert "2 steps" in answer(f"evaluate {POLICY} -N 1")["note"]


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("classes four-level -N 5", "class count  23"),
        ("models", "x x_prime"),
        ("crossovers qutrit-common -N 4 --vary eps --between -1e-3 1", "no crossover"),
        ("crossovers four-level -N 8 --set eps_prime=1 --vary eps --between 2 3", "2.069093439"),
    ],
)
def test_readable_output(capsys, line, shown):
    assert main(line.split()) == 0
    assert shown in capsys.readouterr().out


def test_unitaries_from_a_file(tmp_path, monkeypatch, capsys, answer):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "u.yaml").write_text('"+": &h [[0.7071, 0.7071i], [0.7071i, 0.7071]]\n"-": *h')
    line = "evaluate qubit-closed -N 3 --unitaries u.yaml"
    assert main(line.split()) == 2
    assert "1.9e-05. Give more digits, or pass --repair" in capsys.readouterr().err
    assert answer(f"{line} --repair")["expected_return"] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evalute", "Did you mean 'evaluate'"),
        ("evaluate qutrit", "-N"),
        ("evaluate qutrit -N 8 --at x=0.3", "no value for 'y, z'"),
        (f"evaluate {POLICY} --at w=1", "unknown control 'w'"),
        (f"evaluate {POLICY} --at x=1", "twice"),
        (f"evaluate {POLICY} --set eps", "NAME=VALUE"),
        (f"evaluate {POLICY} --set eps=0,75", "as in 0.75"),
        (f"evaluate {POLICY} -N -3", "'-3'"),
        (f"evaluate {POLICY} -N 010", "leading zero"),
        (f"evaluate {POLICY} --verbose", "unrecognised"),
        (f"simulate {POLICY} --episodes 1e10", "fewer episodes"),
        ("evaluate qutrit-common -N 8 --at x=1.2", "outside [0, 1]"),
        ("optimise . -N 8", "cannot be read"),
        ("optimise qutrit -N 2-6", "as 2..6"),
        ("optimise qutrit -N 8:1e3", "as 8..1e3"),
        ("plot qutrit -o a.png -N 2...6", "as 2..6"),
        (f"evaluate {POLICY} -N 2-6", "Use a whole number"),
        ("run --config fig07", "sets nothing"),
        ("run --configfile", "names no file"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(capsys, line, message):
    assert main(line.split()) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert message in errors


def test_greek_names_under_an_ascii_locale(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text(
        "levels: {↑: 1, ↓: 0}\nrotations: {↑: [{to: ↓, control: θ}]}\nstart: ↑\nend: ↑", "utf-8"
    )
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "qrlab", "classes", path, "-N", "1", "--at", "θ=0.5"]
    assert "0.25" in subprocess.check_output(command, env=ascii_only, text=True)


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("models >&-", 0, ""),
        ("models 2>&- >/dev/null", 0, ""),
        ("optimise nothing -N 2 2</dev/null", 2, ""),
        ("circuit qutrit-common -N 2 --at x=1 1</dev/null", 2, "qrlab: cannot write the output"),
    ],
)
def test_output_that_cannot_be_written(line, status, said):
    done = subprocess.run(
        ["sh", "-c", f'"$0" -m qrlab {line}', sys.executable], capture_output=True, text=True
    )
    assert done.returncode == status
    assert done.stderr.startswith(said)
    assert done.stderr.count("\n") == bool(said)


def test_a_reader_that_has_had_enough_ends_it_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "qrlab", "models"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
