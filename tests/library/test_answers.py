"""One line from a model to a table or a figure, in Python, a notebook and a shell."""

import base64
import io
import json
import os
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.image import imread
from matplotlib.text import Text
from projects import ODD_MODEL
from samples import load, reference
from studies import whole_study

import qrlab
from qrlab import display
from qrlab.cli.main import main
from qrlab.figures import own_model
from qrlab.figures.labels import escaped_label
from qrlab.model.definition import to_record

CLOSED = qrlab.load_model("qubit-closed")


def test_the_table_has_the_reference_optima():
    rows = [row for row in reference("optima.csv") if row["model"] == CLOSED]
    known = {row["horizon"]: float(row["maximum"]) for row in rows if row["horizon"] <= 100}
    table = qrlab.optima(CLOSED, known)
    assert len(table) == len(known) > 1
    assert dict(table[["horizon", "expected_return"]].to_numpy()) == pytest.approx(known, abs=1e-10)


def test_it_is_a_studys_table_whatever_the_names(tmp_path):
    model = load(tmp_path, ODD_MODEL)
    tables = whole_study(to_record(model), 3, horizons=[2, 3], effort=1)
    pd.testing.assert_frame_equal(qrlab.optima(model, [3, 2, 3]), tables["optima"])
    for horizons in (3, [2, 3]):
        qrlab.plot(model, horizons).savefig(io.BytesIO())


@pytest.mark.parametrize(
    "horizons", ["2..4", "2, 3..4", range(2, 5), np.arange(4, 1, -1), (2.0, 3, 4)]
)
def test_horizons_however_they_are_given(horizons):
    table = qrlab.optima(CLOSED, horizons, certify=False, effort=0)
    assert table["horizon"].tolist() == [2, 3, 4]
    assert set(table["status"]) == {"search"}


@pytest.mark.parametrize(
    "horizons", [[], "4..2", "1,024", "2,,3", [0], [2.5], None, range(1, 10**12), "1..1e9", [[2]]]
)
def test_bad_horizons(horizons):
    with pytest.raises(qrlab.InputError, match="horizon"):
        qrlab.optima(CLOSED, horizons)


@pytest.mark.parametrize("function", [qrlab.optima, qrlab.plot, qrlab.make_env])
def test_a_bad_model(function):
    with pytest.raises(qrlab.InputError):
        function("no such model", 4)


def test_long_work_reports_progress(monkeypatch, capsys):
    monkeypatch.setattr(display, "QUIET_SECONDS", 0.01)
    qrlab.optima(qrlab.load_model("qutrit"), [20, 21])
    assert " of 2), " in capsys.readouterr().err


def test_the_figure_shows_the_optimum_against_n():
    [curve] = qrlab.plot(CLOSED, [2, 4, 8]).axes[0].lines
    table = qrlab.optima(CLOSED, [2, 4, 8])
    np.testing.assert_array_equal(curve.get_xydata(), table[["horizon", "expected_return"]])


@pytest.mark.parametrize("horizons", [1, [1, 2], 10**9])
def test_one_control_and_an_end_out_of_reach(horizons):
    assert qrlab.plot(qrlab.load_model("qutrit-common"), horizons).axes


def test_the_users_settings_neither_change_nor_matter():
    def drawn():
        buffer = io.BytesIO()
        qrlab.plot(CLOSED, 4).savefig(buffer, format="raw")
        return buffer.getvalue()

    usual = drawn()
    with mpl.rc_context({"font.size": 30, "axes.grid": True, "lines.linewidth": 9}):
        before = dict(mpl.rcParams.copy())
        assert drawn() == usual
        assert dict(mpl.rcParams.copy()) == before


@pytest.mark.full
def test_a_notebook_shows_it_once_with_or_without_pyplot(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    manager, client = start_new_kernel(kernel_name="python3")

    def pictures(cell):
        messages = []
        reply = client.execute_interactive(cell, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        shown = (message["content"].get("data", {}).get("image/png") for message in messages)
        return [imread(io.BytesIO(base64.b64decode(png))) for png in shown if png]

    try:
        pictures(f"import sys; assert sys.prefix == {sys.prefix!r}")
        pictures("import matplotlib as mpl, qrlab; mpl.rcParams['font.size'] = 30")
        line = "qrlab.plot(qrlab.load_model('qubit-closed'), 4)"
        [picture] = pictures(line)
        assert picture.std() > 0.1
        assert pictures(f"figure = {line}") == []
        assert len(pictures("import matplotlib.pyplot as plt; plt.plot([1, 2]);")) == 1
        assert len(pictures(f"before = dict(mpl.rcParams); {line}")) == 1
        pictures("assert dict(mpl.rcParams) == before and not plt.get_fignums()")
        assert len(pictures("plt.plot([2, 1]);")) == 1
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_the_command_gives_that_table(capsys):
    assert main(["optimise", "qubit-closed", "-N", "4,2", "--no-certify", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    table = qrlab.optima(CLOSED, [2, 4], certify=False)
    assert [list(row) for row in rows] == [list(table)] * 2
    assert [row["x_plus"] for row in rows] == table["x_plus"].tolist()
    assert rows[0]["upper_bound"] is None
    assert main(["optimise", "qubit-closed", "-N", "2..4"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [*"N234"]


@pytest.mark.parametrize(("name", "start"), [("j.PDF", b"%PDF"), ("j.svg", b"<?xml")])
def test_the_command_draws(tmp_path, name, start):
    (tmp_path / name).symlink_to("linked")
    assert main(["plot", "qutrit-common", "-N", "4", "--output", str(tmp_path / name)]) == 0
    assert (tmp_path / "linked").read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "horizon"), [("a.yaml", "4"), ("no/a.png", "4"), ("a.png", "0")])
def test_a_plot_that_is_refused_writes_nothing(tmp_path, capsys, name, horizon):
    for mine in ("a.yaml", "a.png"):
        (tmp_path / mine).write_text("mine")
    assert main(["plot", "qutrit", "-N", horizon, "--output", str(tmp_path / name)]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"] * 2


def two_levels(folder, first, second, levels=("a", "b")):
    turns = zip(levels, levels[::-1], (first, second), strict=True)
    rotations = {level: [{"to": to, "control": name}] for level, to, name in turns}
    ends = dict.fromkeys(("start", "end"), levels[0])
    return load(
        folder, {"levels": dict(zip(levels, (1, 0), strict=True)), "rotations": rotations, **ends}
    )


def test_long_names_that_begin_alike_get_labels_that_differ(tmp_path):
    names = ["rotation_probability_up", "rotation_probability_down"]
    model = two_levels(tmp_path, *names, levels=[f"hyperfine_state_{n}" for n in "12"])
    figures = own_model.study(whole_study(to_record(model), 3, horizons=[2, 3], effort=1))
    shown = {
        part: {text.get_text().split("\n")[0] for text in figure.findobj(Text)}
        for part, figure in figures.items()
    }
    for part in ("graph", "landscape", "optimum"):
        assert {"…obability_up", "…obability_down"} <= shown[part]
    assert {"…_state_1⟩", "…_state_2⟩"} <= shown["graph"]


@pytest.mark.parametrize("seed", range(2))
def test_no_two_names_share_a_label(seed):
    rng = np.random.default_rng(seed)
    words = ["a" * 9, "a" * 19, "b", "c" * 12, "…"]
    for _ in range(300):
        names = {"".join(rng.choice(words, rng.integers(1, 5))) for _ in range(6)}
        assert len({escaped_label(name, 20, names) for name in names}) == len(names)


def test_letters_that_the_fonts_lack_bring_a_warning_even_from_a_notebooks_shell(tmp_path):
    with pytest.warns(UserWarning, match="missing from font"):
        qrlab.plot(two_levels(tmp_path, "上", "下"), 2)
    [path] = tmp_path.iterdir()
    done = subprocess.run(
        [sys.executable, "-m", "qrlab", "plot", path, "-N", "2", "-o", tmp_path / "j.png"],
        env={**os.environ, "MPLBACKEND": "inline, of another environment", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.stderr.count("The fonts lack 上 下") == 1
    assert (tmp_path / "j.png").read_bytes().startswith(b"\x89PNG")


def test_one_legend_serves_both_panels_in_whatever_order_rotations_are_listed(tmp_path):
    rotations = {"a": [{"to": "c", "control": "far"}, {"to": "b", "control": "near"}]}
    levels = {"a": 0, "b": 0.5, "c": 1}
    model = load(tmp_path, {"levels": levels, "rotations": rotations, "start": "a", "end": "c"})
    tables = whole_study(to_record(model), 3, horizons=[2, 3], effort=1)
    _, policy, widths, _ = own_model.study(tables)["optimum"].axes
    first, second = (
        {line.get_label(): line.get_color() for line in axes.lines} for axes in (policy, widths)
    )
    assert first == second
