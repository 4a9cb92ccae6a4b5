"""Numbers by key, users' text in LaTeX, and the corrections."""

import random
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from latex import compiled
from samples import ROOT

from qrlab.errors import InputError
from qrlab.manuscript.corrections import corrections
from qrlab.manuscript.default_numbers import DEFAULT_NUMBERS
from qrlab.manuscript.example import example
from qrlab.manuscript.folder import numbers_tex
from qrlab.manuscript.latex import latex_text
from qrlab.manuscript.numbers import numbers, rounded
from qrlab.paper.claims.audit import judged
from qrlab.paper.tables.table_files import table1
from qrlab.pipeline.config import load_settings

TABLE = pd.DataFrame(
    {
        "model": ["a", "a", "=b_%"],
        "horizon": [8, 10**12 + 1, 8],
        "eps": [1 / 3, 0.1 + 0.2, np.nan],
        "z": [0.25, 0.0, -2.5e-7],
        "expected_return": [0.19211, 2.0, 3.0],
        "upper_bound": [0.19211, np.nan, np.nan],
        "classes": ["12", "1" + "0" * 30, ""],
        "status": ["certified", "search", "bounded"],
        "idle": ["", "z", ""],
    }
)


def settings_of(entries):
    return load_settings([], {"manuscript": {"numbers": entries}}).manuscript.model_dump()[
        "numbers"
    ]


def quoted(column, digits=None, **where):
    own = settings_of({"k": {"table": "t", "column": column, "where": where, "digits": digits}})
    return numbers(own, {}, {"t": TABLE})["numbers"].iloc[0]


@pytest.fixture(scope="module")
def snapshot():
    tables = {path.stem: pd.read_parquet(path) for path in ROOT.glob("results/reference/*.parquet")}
    # The snapshot keeps no measured numbers.
    tables["fig10_fits"]["rate"] = 2.5
    tables["audit_noise"] = tables["audit_noise"].assign(brute_force_error=0, eps_free_error=0)
    return tables


@pytest.mark.parametrize(
    ("column", "digits", "where", "value", "status"),
    [
        ("expected_return", None, {"eps": "1/3"}, "0.1921", "certified"),
        ("upper_bound", None, {"eps": "1/3"}, "0.1922", "certified"),
        ("z", 3, {"model": "a", "horizon": 8}, "0.250", "at a certified maximum"),
        ("z", 2, {"eps": None}, "-2.5e-7", "at a bounded maximum"),
        ("z", None, {"eps": 0.3}, "0", "idle: J ignores this control"),
        ("horizon", None, {"horizon": 10**12 + 1}, "1000000000001", "search"),
        ("classes", 2, {"status": "search"}, "1.0e+30", "search"),
        ("model", None, {"status": "bounded"}, "=b_%", "at a bounded maximum"),
    ],
)
def test_a_key_gives_its_cell_and_claims_no_more_than_its_row(column, digits, where, value, status):
    row = quoted(column, digits, **where)
    assert (row["value"], row["status"]) == (value, status)
    assert row["source"].startswith(f"t: {column} where ")


def test_a_number_of_a_proof_is_never_rounded(snapshot):
    def tie(digits):
        entry = {"table": "crossover_proof", "column": "high", "digits": digits}
        own = settings_of({"k": entry | {"where": {"statement": "two optima tie"}}})
        return numbers(own, {}, snapshot)["numbers"]["value"].item()

    assert (tie(None), tie(9)) == ("2.069094", "2.06909400")
    with pytest.raises(InputError, match="Give `digits` as 7 or more"):
        tie(4)


def test_a_long_table_1_runs_over_pages(tmp_path):
    classes = pd.DataFrame(np.ones((3000, 7), int)).rename(columns={6: "multiplicity"})
    (tmp_path / "table1.tex").write_text(table1({"classes": classes})["tex"])
    (tmp_path / "numbers.tex").write_text("")
    panels = pd.DataFrame(columns=["figure", "study"])
    (tmp_path / "example.tex").write_text(example(panels, pd.DataFrame(), {}, 7, (16, 3000)))
    is_good, log = compiled(tmp_path, "example.tex")
    assert is_good and int(re.search(r"\((\d+) pages", log)[1]) > 40


def test_any_number_keeps_its_digits_and_a_bound_stays_one():
    rng = random.Random(0)
    for _ in range(2000):
        value = rng.choice([rng.uniform(-1, 1), 0.99999, 1]) * 10.0 ** rng.randint(-30, 30)
        digits = rng.randint(1, 17)
        text = rounded(value, digits)
        assert Fraction(text) == Fraction(f"{value:.{digits - 1}e}")
        assert len(re.sub(r"e.*|[-.]", "", text).lstrip("0")) == digits
        assert Fraction(rounded(value, digits, upwards=True)) >= value


@pytest.mark.parametrize(
    ("column", "where", "message"),
    [
        ("z", {"horizon": 9}, "no row has horizon = '9'. Choose from: 8, 1000000000001"),
        ("z", {"horizon": 10**12}, "no row has horizon"),
        ("z", {"model": "=b_%", "horizon": 9}, "match so far has horizon = '9'. Choose from: 8$"),
        ("z", {"horizon": 8}, r"2 rows match.*\n  model: a, =b_%\n  eps: 0.333333333333333, \"\""),
        ("z", {"horizon": "eight"}, "the value for 'horizon'"),
        ("zz", {}, "Did you mean 'z'"),
        ("z", {"horizn": 8}, "Did you mean 'horizon'"),
        ("upper_bound", {"status": "search"}, "no finite value"),
    ],
)
def test_a_users_key_that_picks_no_one_cell_is_refused_with_the_choices(column, where, message):
    with pytest.raises(InputError, match=f"manuscript.numbers: 'k': .*{message}"):
        quoted(column, **where)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{panel_width_cm: 4.9}", r"in \[5, 18\]"),
        ("{numbers: {'a%b': {table: t, column: c}}}", "line 1.*cannot take 'a%b' as a key"),
        ("{numbers: {a: {table: t, colum: c}}}", "Did you mean 'column'"),
        ("{numbers: {a: {table: t, column: c, where: [1]}}}", "one value for each column"),
        ("{numbers: {a: {table: t, column: c, digits: 0}}}", "digits"),
        ("{numbers: [a]}", "`key: value` entries"),
    ],
)
def test_a_bad_setting_is_refused(tmp_path, text, message):
    (tmp_path / "config.yaml").write_text(f"manuscript: {text}")
    with pytest.raises(InputError, match=message):
        load_settings([tmp_path / "config.yaml"])


def test_every_default_has_its_row_and_other_settings_leave_it_undefined(snapshot, capsys):
    found = numbers({}, DEFAULT_NUMBERS, snapshot)["numbers"].set_index("key")["value"]
    assert list(found.index) == list(DEFAULT_NUMBERS)
    chosen = ["crossover-eps", "crossover-return", "table1-classes", "table1-paths"]
    assert found[chosen].tolist() == ["2.069", "0.1866", "23", "24"]
    other = {
        "fig09_crossovers": snapshot["fig09_crossovers"].head(0),
        "fig09_maxima": snapshot["fig09_maxima"].assign(horizon=9),
    }
    tex = numbers_tex(numbers({}, DEFAULT_NUMBERS, snapshot | other)["numbers"])
    assert "{crossover-eps}" not in tex and "return-at" not in tex and "{table1-paths}" in tex
    assert re.search("Left undefined.*crossover-eps,", capsys.readouterr().out)


def test_any_key_and_any_text_that_we_accept_stays_text_and_an_unknown_key_stops_latex(tmp_path):
    rng = random.Random(1)
    letters = [*map(chr, range(1, 128)), *"éßøεΩ′中😀\u2028ǖ", r"\input", "^^5c", "--"]
    texts = ["".join(rng.choices(letters, k=rng.randint(1, 6))) for _ in range(400)]
    own = {}
    for index, key in enumerate(texts):
        entry = {"table": "t", "column": "n", "where": {"n": index}}
        try:
            own |= settings_of({key: entry})
        except InputError:
            assert re.search(r"[\\{}%#\s]|\^\^", key) or not key.isprintable()
    found = numbers(own, {}, {"t": pd.DataFrame({"n": range(400)})})["numbers"]
    (tmp_path / "numbers.tex").write_text(numbers_tex(found), "utf-8")
    lines = [rf"\typeout{{got \qrlabnumber{{{key}}}.}}" for key in own]
    lines += [rf"\begin{{description}}\item[{latex_text(t)}] x\end{{description}}" for t in texts]
    for name, body in (("good", lines), ("bad", [r"\qrlabnumber{no_such-key}"])):
        document = [r"\documentclass{article}\input{numbers}\begin{document}", *body]
        (tmp_path / f"{name}.tex").write_text("\n".join([*document, r"\end{document}"]), "utf-8")
    is_good, log = compiled(tmp_path, "good.tex")
    assert is_good and "Missing character" not in log, log[-500:]
    assert len(own) > 100 and re.findall(r"got (\d+)\.", log) == found["value"].tolist()
    is_good, log = compiled(tmp_path, "bad.tex")
    assert not is_good and "No number has the key `no_such-key'" in log


def test_each_statement_that_differs_gets_its_places_and_a_sentence_on_one_page(snapshot):
    claims = judged(snapshot)
    values = {"crossover-eps": "2.5", "crossover-return": "0.25"}
    text = corrections(claims, values)
    differing = claims["verdict"].isin(["qualified", "not reproduced"])
    assert text.count("We suggest") == differing.sum() == 9
    assert r"ε\* ≈ 2.5.”" in text and len(text.split()) < 500
    assert re.search(r"x₊\\\* = 1\. Section 5, .*; section 8\.4", text)


def test_a_sentence_is_not_offered_where_the_audit_finds_something_else(snapshot):
    claims = judged(snapshot).set_index("id")
    claims.loc["closed-scaling", ["verdict", "computed"]] = "not reproduced", "It is <flat>."
    claims.loc["table-1", ["verdict", "computed"]] = "qualified", "A row differs."
    claims.loc["conjecture", "verdict"] = "not checked"
    claims.loc["normalisation", "verdict"] = "confirmed"
    text = corrections(claims.reset_index(), {})
    assert r"We find: It is \<flat>." in text and "(ln N)/(2N)" not in text
    assert re.search(r"Section 7, Table 1.*\nWe find: A row differs", text)
    assert "coexist" not in text and "chance of arriving" not in text
    assert re.search("Not checked with these settings: .*conjecture", text)
