"""The docs and the project's own files agree with the code."""

import doctest
import json
import os
import re
import subprocess
import sys
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
import sympy
import yaml
from matplotlib.image import imread
from samples import ROOT

import qrlab
from qrlab.pipeline.config import Settings, load_settings
from qrlab.pipeline.tables import read_table

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.full
@pytest.mark.pipeline
def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    steps = re.findall(r"```sh\n(.*?)```\n(?:```text\n(.*?)```)?", page("tutorial.md"), re.DOTALL)
    assert len(steps) >= 5
    for commands, shown in steps:
        printed = subprocess.check_output(
            ["sh", "-ec", commands], cwd=tmp_path, env={**os.environ, "PATH": path}, text=True
        )
        assert set(shown.splitlines()) <= set(printed.splitlines())
    for name in ("landscape.png", "optimum.png", "phase.png"):
        shown, drawn = (imread(folder / name) for folder in (ROOT / "docs/images", tmp_path))
        assert abs(shown - drawn).mean() < 0.005, f"docs/images/{name} is out of date"


def test_the_docs_list_every_tables_columns(built):
    documented = {}
    for names, columns in re.findall(r"^\| (`.*?) \| (.*?) \|", page("tables.md"), re.MULTILINE):
        for name in re.findall(r"`(.*?)`", names):
            documented[name] = set(re.findall(r"`(.*?)`", columns))
    case = {"model", "horizon", "eps", "eps_prime"}
    controls = {"x", "y", "z", "x_plus", "x_minus", "x_prime", "horizon_", r"$\frac{$"}
    controls |= {"ε", "_leak"}
    for path in built.folder.glob("results/tables/*"):
        name = re.sub(r"^study_.*_", "study_NAME_", path.stem)
        assert (
            set(built.table(path.stem)) - case - controls == documented[name] - case - controls
        ), name


def test_the_docs_map_every_figure_to_its_rules_and_tables(built):
    logs = [path.read_text("utf-8").split() for path in built.folder.glob("results/logs/*")]
    makers = {path: words[1] for words in logs for path in words[3:]}
    receipts = built.folder.glob("results/.receipts/*.pdf.json")
    for receipt in (path for path in receipts if "_study_" not in path.name):
        name, read = receipt.name.partition(".")[0], json.loads(receipt.read_text())["read"]
        [row] = [line for line in page("figures.md").splitlines() if line.startswith(f"| `{name}`")]
        for word in (*(makers[path] for path in read), *(Path(path).stem for path in read)):
            assert f"`{word}`" in row, name


def test_links_in_the_docs_lead_somewhere():
    for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!http)([^)#]+)", path.read_text("utf-8")):
            assert (path.parent / link).exists(), (path.name, link)


@pytest.mark.skipif("CI" not in os.environ, reason="a user's own config.yaml may differ")
def test_the_shipped_config_spells_out_every_default():
    assert load_settings([ROOT / "config.yaml"]) == Settings()
    written = yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))
    for section, default in Settings().model_dump().items():
        assert not isinstance(default, dict) or written[section].keys() == default.keys()


def test_the_environment_files_agree():
    build, full = (
        set(re.findall(r"^([\w.-]+)==(\S+).*\n +--hash=sha256", (ROOT / name).read_text(), re.M))
        for name in ("requirements.lock", "requirements-dev.lock")
    )
    extras = {
        extra: {re.split("[<>=]", line)[0] for line in lines}
        for extra, lines in {
            "": PROJECT["dependencies"],
            **PROJECT["optional-dependencies"],
        }.items()
    }
    assert build < full
    assert extras[""] | extras["setup"] <= dict(build).keys()
    assert extras["dev"] <= dict(full).keys() - dict(build).keys()
    for name in ("environment.yml", "workflow/envs/jobs.yaml"):
        python, _, pip = yaml.safe_load((ROOT / name).read_text())["dependencies"]
        pinned = {tuple(line.split()[0].split("==")) for line in pip["pip"] if line[0] != "-"}
        assert python == "conda-forge::python=3.11"
        assert yaml.safe_load((ROOT / name).read_text())["channels"] == ["conda-forge"]
        assert {pin for pin in build if "snakemake" not in pin[0]} <= pinned <= build, name
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == PROJECT["version"] == qrlab.__version__


def test_the_manual_has_every_public_name():
    for name in qrlab.__all__:
        assert re.search(rf"`{name}[`(]", page("library.md")), name


def test_the_readme_counts_the_snapshots_verdicts():
    verdicts = read_table(ROOT / "results/reference/claims.parquet")["verdict"].tolist()
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    counts = re.search(
        r"Of the (\d+) statements.*?, (\d+) are confirmed, (\d+) .*? and (\d+) ", readme
    )
    kinds = ("confirmed", "qualified", "not reproduced")
    assert list(map(int, counts.groups())) == [len(verdicts), *map(verdicts.count, kinds)]


def test_the_example_that_is_worked_by_hand():
    def value(text):
        return sympy.sympify(text.replace("×", "*").replace("−", "-"))

    text = page("concepts.md")
    chance = {"++": "1/2", "+-": "1/2", "-+": "1/4"}
    total = 0
    for path, *cells in re.findall(r"^\| (\+ . \+) \| (.*) \| (.*) \| (.*) \|", text, re.MULTILINE):
        [probability], [reward], [product] = ({*map(value, c.split("="))} for c in cells)
        steps = [a + b for a, b in pairwise(path.replace("−", "-").split())]
        assert probability == sympy.prod(value(chance[step]) for step in steps)
        assert product == probability * reward
        total += product
    assert f"= {total}." in text
    assert total == qrlab.exact_return(qrlab.load_model("qubit-closed"), 2, ["1/2", "1/4"])
    assert doctest.testfile(str(ROOT / "docs/concepts.md"), module_relative=False) == (0, 2)
