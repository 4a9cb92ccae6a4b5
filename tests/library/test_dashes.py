"""A dash pasted in place of a minus is named, wherever a number is read."""

import re
import unicodedata

import pytest
from samples import load

import qrlab
from qrlab.cli.main import main
from qrlab.model.unitaries import checked_unitaries, read_unitaries
from qrlab.pipeline.config import load_settings

QUBIT = "levels: {{g: {}, e: 1}}\nrotations: {{g: [{{to: e, control: x}}]}}\nstart: g\nend: e\n"
NAMED = r"en dash \(U\+2013\).*Type - in its place"


@pytest.mark.parametrize("spelling", ["{}0.25", "25e{}2", "{}1/4", "1/{}4"])
@pytest.mark.parametrize(
    "name",
    [
        *("en dash", "em dash", "figure dash", "horizontal bar", "hyphen", "non-breaking hyphen"),
        *("soft hyphen", "fullwidth hyphen-minus", "small hyphen-minus", "superscript minus"),
    ],
)
def test_each_dash_is_named_with_the_number_to_type(name, spelling):
    with pytest.raises(qrlab.InputError, match=f"whose {name} .*as in '{spelling.format('-')}'$"):
        qrlab.load_model("qutrit", eps=spelling.format(unicodedata.lookup(name)))


def test_the_true_minus_sign_is_read():
    assert qrlab.load_model("qutrit", eps="−25e−2").parameters == {"eps": -0.25}


def test_a_dash_that_is_no_sign_is_not_taken_for_one():
    with pytest.raises(qrlab.InputError, match="not a number"):
        qrlab.load_model("qutrit", eps="1–2")
    with pytest.raises(qrlab.InputError, match=r"as 2\.\.6"):
        qrlab.optima(qrlab.load_model("qutrit"), "2\N{FIGURE DASH}6")


@pytest.mark.parametrize("text", [QUBIT.format("–0.25"), QUBIT.format("a") + "parameters: {a: –1}"])
def test_in_a_model_file(tmp_path, text):
    with pytest.raises(qrlab.InputError, match=rf"model\.yaml, line \d: .*{NAMED}, as in '\S+'$"):
        load(tmp_path, text)


def test_a_name_may_hold_a_dash(tmp_path):
    assert load(tmp_path, QUBIT.format("–1") + "parameters: {–1: 2}").energies[0] == 2


@pytest.mark.parametrize("text", ["fig04: {eps: –0.25}", "fig05: {eps: [1, 1e–3]}"])
def test_in_the_settings(tmp_path, text):
    (tmp_path / "config.yaml").write_text(text, "utf-8")
    with pytest.raises(qrlab.InputError, match=rf"line 1: fig0.\.eps: .*{NAMED}"):
        load_settings([tmp_path / "config.yaml"])


@pytest.mark.parametrize(
    "line",
    [
        "optimise qutrit -N 3 --set eps=–0.25",
        "evaluate qutrit-common -N 3 --at x=1e–3",
        "crossovers qutrit -N 3 --vary eps --between –1 1",
        "learn qutrit -N 3 --step-size 1e–2",
    ],
)
def test_on_the_command_line(capsys, line):
    assert main(line.split()) == 2
    assert re.search(NAMED, capsys.readouterr().err)


@pytest.mark.parametrize("entry", ["–1", "–i", "0.6 – 0.8i", "1e–9+1j"])
def test_in_unitaries(tmp_path, entry):
    (tmp_path / "u.yaml").write_text(f"g: [[1, 0], [0, {entry}]]", "utf-8")
    with pytest.raises(qrlab.InputError, match=f"line 1: .*{NAMED}"):
        read_unitaries(tmp_path / "u.yaml", ("g", "e"), repair=False)
    with pytest.raises(qrlab.InputError, match=NAMED):
        checked_unitaries([[[1, 0], [0, entry]]] * 2, repair=False)
