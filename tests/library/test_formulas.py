"""Formulas in a model file: read exactly, or refused with the line and the remedy."""

import random
import re
from fractions import Fraction

import pytest
import sympy
from mixed import transmon
from samples import load
from studies import whole_study

import qrlab
from qrlab.cli.main import main
from qrlab.model.definition import to_record
from qrlab.reading.formulas import linear_form, parsed

VALUES = {"a": Fraction(-3, 7), "ε′": Fraction(5, 2), "lambda": Fraction(1, 10**30), "w₁": 9}
NUMBERS = {"2": 2, "0.1": Fraction(1, 10), ".5": Fraction(1, 2), "3.": 3, "1e-3": Fraction(1, 1000)}


def random_formula(rng, depth, names):
    """Text, its exact value, and how tightly it binds: 0 for a sum and 2 for a factor."""
    if not depth or rng.random() < 0.2:
        text, value = rng.choice([*NUMBERS.items(), *names.items()])
        return text, Fraction(value), 2

    def operand(least, names):
        text, value, binding = random_formula(rng, depth - 1, names)
        return (f"({text})" if binding < least or rng.random() < 0.1 else text), value

    operator = rng.choice("+-*/n")
    if operator == "n":
        text, value = operand(3, names)
        return rng.choice("-−") + text, -value, 2
    binding = int(operator in "*/")
    # A product stays linear if only one side has names.
    sides = [names, {} if binding else names]
    if operator == "*":
        rng.shuffle(sides)
    (left, a), (right, b) = operand(binding, sides[0]), operand(binding + 1, sides[1])
    if operator == "/" and not b:
        return left, a, 0
    value = {"+": a + b, "-": a - b, "*": a * b, "/": a / (b or 1)}[operator]
    space = rng.choice(["", " "])
    return f"{left}{space}{operator}{space}{right}", value, binding


def with_energy(tmp_path, text, parameters=VALUES):
    description = {
        "levels": {"g": 0, "e": text},
        "parameters": {name: str(value) for name, value in parameters.items()},
        "rotations": "unrestricted",
        "start": "g",
        "end": "e",
    }
    return load(tmp_path, description)


def test_random_linear_formulas_are_read_exactly(tmp_path):
    rng = random.Random(0)
    for index in range(1500):
        text, value, _ = random_formula(rng, 5, VALUES)
        constant, slopes = linear_form(parsed(text), {})
        assert constant + sum(slope * VALUES[name] for name, slope in slopes.items()) == value, text
        if index < 150:
            model = with_energy(tmp_path, text, dict.fromkeys(VALUES, 0))
            assert model.with_parameters(**VALUES).exact_energies[1] == value, text


def test_random_text_is_read_as_arithmetic_reads_it_or_is_refused():
    """SymPy reads all that our grammar does, and more."""
    rng, accepted = random.Random(1), 0
    pieces = [*"++--**//(())  .,^'\"[]_;", "2", "2", "3", "0.5", "a", "a", "1e2", "–", "²"]
    for _ in range(6000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        try:
            constant, slopes = linear_form(parsed(text), {"a": Fraction(7)})
        except qrlab.InputError:
            continue
        if not slopes:
            accepted += 1
            assert sympy.sympify(text.strip(), {"a": 7}, rational=True) == constant, text
    assert accepted > 200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(" * 400 + "a" + ")" * 400, "over 20 deep"),
        ("(" * 100_000, "over 1000 characters"),
        ("a" + "+a" * 200_000, "over 1000 characters"),
        ("-" * 900 + "a", "out of place"),
        ("1e400*" * 150 + "a", "out of range"),
        ("1e300*" * 150 + "a", "thousands of digits"),
        ("a" + "/1e300" * 150, "thousands of digits"),
        ("1e300*1e300*a", "out of range at a = "),
        ("a + 1e999999999", "out of range"),
    ],
    ids=range(9),
)
def test_huge_and_deep_formulas_are_refused(tmp_path, text, message):
    with pytest.raises(qrlab.InputError, match=rf"model.yaml, line \d+: .*{message}") as refusal:
        with_energy(tmp_path, text)
    assert len(str(refusal.value)) < 400


@pytest.mark.parametrize(
    ("energy", "message"),
    [
        ("alpha*leak", "multiplies 'alpha' by 'leak'. An energy must be linear"),
        ("(alpha - alpha)*alpha", "must be linear"),
        ("1/alpha", "divides by 'alpha'"),
        ("alpha^2", "has a power"),
        ("alpha**2", "has a power"),
        ("alpha²", "has a power"),
        ("3alpha", r"no sign between '3' and 'alpha'. Put \*"),
        ("sqrt(alpha)", "functions such as 'sqrt'"),
        ("2 - alpah", "Did you mean 'alpha'"),
        ("2 - x", "must be listed under `parameters`"),
        ("2 – alpha", "en dash"),
        ("'2 - 0,5*alpha'", "decimal point"),
        ("2 - 010*alpha", "leading zero"),
        ("(2 - alpha", "ends too soon"),
        ("2/(1 - 1)", "divides by zero"),
        ("__import__('os').system('touch hit')", "functions such as"),
    ],
)
def test_a_bad_energy_gets_the_line_and_the_remedy(tmp_path, energy, message):
    text = transmon().replace("f: 2 - alpha", f'f: "{energy.strip(chr(39))}"')
    with pytest.raises(qrlab.InputError, match=f"line 3: the energy of level 'f' is .*{message}"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("probability: x*z", r"controls 'x' and 'z'. Write a \+ b\*x"),
        ("probability: x/2 + z/2", "controls 'x' and 'z'"),
        ("probability: x*x", r"multiplies 'x' by 'x'. Write a \+ b\*x"),
        ("probability: 0*x*x", "multiplies 'x' by 'x'"),
        ("probability: 1/(1 + x)", "divides by 'x'"),
        ("probability: 2*x", r"over 1 at x = 1. Keep it within \[0, 1\]"),
        ("probability: x - leak", "below 0 at leak = 0.02, x = 0"),
        ("probability: 1.0000000000000000001", "over 1"),
        ("probability: -0.1", "below 0"),
        ("probability: leek", "Did you mean 'leak'.*`control: leek`"),
        ("probability: (x)", "lone name"),
        ("probability: pi/8", "not the angle"),
        ("probability: 5%", "'%' is out of place"),
        ("probability: 0,02", "decimal comma"),
        ("probability: nan", "not finite"),
        ("probability: ''", "not a number"),
        ("probability: [0.1]", "not a real number"),
        ("probability: 0.1, control: x", "exactly one"),
        ("control: 0.02", "`probability: 0.02`"),
        ("probabilty: 0.1", "Did you mean 'probability'"),
    ],
)
def test_a_bad_probability_gets_the_line_and_the_remedy(tmp_path, entry, message):
    with pytest.raises(qrlab.InputError, match=f"line 7: .*{message}"):
        load(tmp_path, transmon(entry))


def test_a_probability_is_refused_just_when_it_can_leave_the_range(tmp_path):
    model = load(tmp_path, transmon("probability: leak + alpha*x"))
    rng = random.Random(2)
    for _ in range(300):
        nudge = rng.choice([0, 1, -1]) * Fraction(1, 10**40)
        a, b = Fraction(rng.randint(-1, 5), 4), Fraction(rng.randint(-5, 5), 4) + nudge
        if 0 <= a <= 1 and 0 <= a + b <= 1:
            assert model.with_parameters(leak=a, alpha=b).wiring.ties[1][1:] == (a, a + b)
        else:
            with pytest.raises(qrlab.InputError, match="line 7: the probability"):
                model.with_parameters(leak=a, alpha=b)


def test_a_floats_own_rounding_is_no_reason_to_refuse(tmp_path):
    model = load(tmp_path, transmon("probability: 10*leak*x"))
    assert model.with_parameters(leak=0.1).wiring.ties[1].at_one == 1
    with pytest.raises(qrlab.InputError, match="over 1"):
        model.with_parameters(leak=0.1000001)


def test_set_changes_a_probability_or_is_refused_with_the_line(tmp_path, capsys):
    load(tmp_path, transmon())
    words = ["evaluate", str(tmp_path / "model.yaml"), "-N", "8", "--at", "x=0.3", "--at", "z=0.4"]
    assert main([*words, "--set", "leak=0.5"]) == 0
    assert "0.002442462479" in capsys.readouterr().out
    assert main([*words, "--set", "leak=1.5"]) == 2
    assert re.search("line 7: .* over 1 at leak = 1.5", capsys.readouterr().err)


def test_a_parameter_of_any_name_may_stand_alone_but_is_not_split_up(tmp_path):
    parameters = {"g-e": 5, "g": 1, "e": 2}
    assert with_energy(tmp_path, "g-e", parameters).energies[1] == 5
    with pytest.raises(qrlab.InputError, match="'g-e' reads as a formula"):
        with_energy(tmp_path, "g-e + 1", parameters)


@pytest.mark.parametrize(
    "name",
    ["leak", "0.05*x", "1-x", "1 – x", "x/2", "x*y", "0.05x", "2x", "2%", "sqrt(x)", "x^2", "1"],
)
def test_a_control_that_looks_like_a_probability_stays_free_with_a_warning(tmp_path, caplog, name):
    model = load(tmp_path, transmon(f"control: {name}"))
    assert model.controls == ("x", name, "z")
    of_control, of_parameter = caplog.messages
    assert re.search(rf"line 7: .*`probability: {re.escape(name)}`", of_control)
    assert "line 4: Nothing uses the parameter 'leak'" in of_parameter


@pytest.mark.parametrize(
    ("text", "meant"), [("1 - leek", "leak"), ("LEAK/3", "leak"), ("X/2", "x")]
)
def test_a_slip_that_frees_a_control_gets_a_warning(tmp_path, caplog, text, meant):
    load(tmp_path, transmon().replace("probability: leak", f"probability: {text}", 1))
    assert f"If '{meant}' is meant" in caplog.text


def test_usual_files_get_no_warning(tmp_path, caplog):
    for name in ("x+", "x-", "x*", "x_1", "x(e,f)", "θ 2", "2", "y"):
        load(tmp_path, transmon().replace("control: z", f"control: '{name}'"))
    load(tmp_path, "levels: {'-': 0, '-1': 1, '+': 2}\nrotations: unrestricted\nstart: '-'\nend: +")
    load(tmp_path, transmon("probability: leak*leaky"))
    assert not caplog.text


def test_a_studys_notes_repeat_the_warnings(tmp_path, caplog):
    record = to_record(load(tmp_path, transmon("control: leak")))
    notes = whole_study(record, 3)["notes"]
    assert notes["note"].tolist() == [line.split(": ", 1)[1] for line in caplog.messages]
