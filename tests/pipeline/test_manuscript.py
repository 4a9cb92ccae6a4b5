"""The target `manuscript`, as an author uses it."""

import csv
import re
import shutil
import tarfile

import pytest
from latex import compiled
from projects import Project

KEY = "manuscript={numbers: {my_J: {table: fig04_maxima, column: expected_return, where: %s}}}"
ALONE = ("--config", "with_paper=false")


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_it_is_no_part_of_the_default_and_needs_only_the_cached_tables(project):
    assert project.planned() == set()
    assert project.planned("manuscript") == {"draw_panels", "quote_numbers", "write_manuscript"}


@pytest.mark.parametrize("with_paper", [False, pytest.param(True, marks=pytest.mark.full)])
def test_the_example_uses_every_panel_and_key_and_compiles_elsewhere(project, tmp_path, with_paper):
    project.append("config.yaml", f"with_paper: {with_paper}")
    maximum = project.table("fig04_maxima").iloc[0]
    project.run("manuscript", "--cores", "2", "--config", KEY % f"{{horizon: {maximum.horizon}}}")
    assert re.search("Built the manuscript's folder.*Open results/manuscript\n", project.log)
    folder = shutil.copytree(project.folder / "results/manuscript", tmp_path / "upload")
    example = (folder / "example.tex").read_text("utf-8")
    panels = {path.stem for path in folder.glob("*.pdf")}
    assert set(re.findall(r"\\includegraphics\{(.*?)\}", example)) == panels
    of_the_paper = {f"fig{number:02}" for number in range(1, 11) if with_paper}
    assert {name.partition("_")[0] for name in panels} == {"extra", *of_the_paper}
    parts = {name.split("_")[-2] for name in panels if name.startswith("extra")}
    assert parts == {"graph", "landscape", "optimum", "classes", "sweep", "phase"}
    with (folder / "numbers.csv").open(encoding="utf-8") as file:
        rows = {row["key"]: row for row in csv.DictReader(file)}
    assert set(re.findall(r"\\qrlabnumber\{(.*?)\}", example)) == set(rows)
    assert rows["my_J"]["value"] == f"{maximum.expected_return:.4f}"
    assert "Every maximum is certified" in example and "a search result, not certified" in example
    if with_paper:
        assert r"\mathsf{n}_{1'}" in (folder / "table1.tex").read_text()
        assert "ε\\* ≈ 2.069" in (folder / "corrections.md").read_text("utf-8")
    is_good, log = compiled(folder, "example.tex")
    assert is_good and "too large" not in log and "Overfull" not in log, log[-1000:]


@pytest.mark.full
def test_the_folder_follows_the_settings_and_loses_nothing_of_the_users(project):
    folder = project.folder / "results/manuscript"
    project.edit("config.yaml", ", plane: {ε: [0, 2], _leak: [0, 1]}", "")
    project.run("manuscript", *ALONE)
    before = names_in(folder)
    assert all(re.match("extra_study_|numbers|example", name) for name in before)
    assert project.planned("manuscript", *ALONE) == set()
    wider = project.planned("manuscript", *ALONE, "manuscript={panel_width_cm: 9}")
    assert wider == {"draw_panels", "write_manuscript"}

    project.run("manuscript", *ALONE, KEY % "{horizon: 999}", status=1)
    assert "'my_J': no row has horizon = '999'. Choose from" in project.log
    assert names_in(folder) == before

    first, second = sorted(folder.glob("*_sweep_*.pdf"))
    [graph] = folder.glob("*_graph_a.pdf")
    content = graph.read_bytes()
    graph.unlink()
    assert "write_manuscript" in project.planned("manuscript", *ALONE)
    second.write_text("retouched")
    (folder / "paper.tex").write_text("mine")
    project.edit("config.yaml", "sweeps: {ε: [0, 2]}, ", "")
    project.run("manuscript", *ALONE)
    assert names_in(folder) == before - {first.name} | {"paper.tex"}
    assert second.read_text() == "retouched" and graph.read_bytes() == content


@pytest.mark.full
def test_a_file_of_the_users_with_a_panels_name_is_not_overwritten(project):
    [figure] = project.folder.glob("results/figures/*_graph.pdf")
    mine = project.folder / "results/manuscript" / f"{figure.stem}_a.pdf"
    mine.parent.mkdir()
    mine.write_text("mine")
    project.run("manuscript", *ALONE, status=1)
    assert "is in the way" in project.log and mine.read_text() == "mine"


@pytest.mark.full
def test_an_archive_brings_the_folder_up_to_date_and_knows_it_once_unpacked(project, tmp_path):
    project.append("config.yaml", "with_paper: false\narchive_files: [results/manuscript]")
    project.run("manuscript")
    project.append("config.yaml", "manuscript: {panel_width_cm: 9}")
    project.run("archive")
    with tarfile.open(project.folder / "results/qrlab-archive.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    unpacked = Project(tmp_path / "qrlab-archive")
    assert "{9cm}" in (unpacked.folder / "results/manuscript/example.tex").read_text("utf-8")
    assert unpacked.planned("manuscript") == set()


def test_an_unknown_table_is_refused_before_any_job(empty):
    setting = ("--config", "manuscript={numbers: {a: {table: fig04_maxim, column: x}}}")
    assert empty.planned("manuscript", *setting, status=2) == set()
    assert "Did you mean 'fig04_maxima'" in empty.log
