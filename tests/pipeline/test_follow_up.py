"""A folder for a follow-up paper: studies alone, with sweeps, and the user's own files."""

import re
import tarfile

import pytest
from projects import Project
from samples import ROOT

from qrlab.errors import InputError
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.layout import papers_part_of_snapshot
from qrlab.pipeline.models import own_models
from qrlab.pipeline.own_files import matching_files
from qrlab.pipeline.table_folders import verify

ALONE = ("--config", "with_paper=false")
FOLLOWING = {"note_study", "render_study", "write_report"}


@pytest.mark.parametrize(
    ("change", "reruns"),
    [
        ("points: 7", {"evaluate_study", *FOLLOWING}),
        ("within: 0.1", {"plateau_study", "render_study", "write_report"}),
        ("levels: 0.5", {"concentrate_study", *FOLLOWING}),
        (
            "sweep_points: 4",
            {"sweep_study", "render_sweep_study", "write_report"}
            | {"plane_lines_study", "plane_study", "render_plane_study"},
        ),
    ],
)
def test_a_setting_reruns_only_the_part_that_takes_it(project, change, reruns):
    assert project.planned("--config", f"study_defaults={{{change}}}") == reruns


def test_the_order_of_a_planes_parameters_only_redraws_it(project):
    project.edit("config.yaml", "{ε: [0, 2], _leak: [0, 1]}", "{_leak: [0, 1], ε: [0, 2]}")
    assert project.planned() == {"render_plane_study", "write_report"}


@pytest.mark.full
def test_a_studys_plane_is_shared_among_jobs_and_has_the_same_bytes(project, built):
    [table] = project.folder.glob("results/tables/study_*_phase.parquet")
    project.run(f"results/tables/{table.name}", "--config", "chunk_size=2")
    assert project.finished().count("plane_lines_study") == 2
    assert not project.differences(built)


def test_without_the_paper_no_target_builds_any_of_it(empty):
    for target in ("all", "tables", "figures", "verify", "snapshot", "archive"):
        jobs = empty.planned(target, *ALONE)
        assert "optimise_study" in jobs
        assert {job for job in jobs if not job.endswith("_study")} <= {"write_report"}
    assert "render_fig01" in empty.planned("paper", *ALONE)


def test_a_follow_ups_archive_stands_alone_and_switching_deletes_nothing(project, built, tmp_path):
    folder = project.folder
    reference = folder / "results/reference/fig04_maxima.parquet"
    for path in (folder / "scripts/fit.py", folder / "results/mine/fit.csv", reference):
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    reference.write_bytes((ROOT / "results/reference" / reference.name).read_bytes())
    (folder / "scripts/fit.py").chmod(0o755)
    project.append("config.yaml", "with_paper: false\narchive_files: [scripts/*.py]")
    assert project.run("archive", "snapshot") == {"write_report"}
    assert not project.differences(built) and reference.exists()
    assert re.search("leaves these out.*\n(  .*\n)*  results/mine/: fit.csv\n", project.log)
    assert "fig04_maxima.parquet" in project.log and "study_" not in project.log
    page = (folder / "results/report.html").read_text("utf-8")
    assert "_phase.pdf" in page and "_sweep.pdf" in page
    assert not re.search('id="(audit|figures)"|fig0', page)

    with tarfile.open(folder / "results/qrlab-archive.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
        results = [name for name in archive.getnames() if "/results/" in name]
    assert all(re.search("study|report", name) for name in results)
    unpacked = Project(tmp_path / "qrlab-archive")
    assert (unpacked.folder / "scripts/fit.py").stat().st_mode & 0o100
    assert "scripts/fit.py" in (unpacked.folder / "SHA256SUMS").read_text()
    assert unpacked.planned() == set()
    assert "sweep_study" in unpacked.run("verify", "--forcerun", "sweep_study")
    assert "All 16 tables agree" in unpacked.log
    assert project.planned("--config", "with_paper=true") == {"write_report"}


def test_a_snapshot_without_the_paper_leaves_the_shipped_one_in_force(tmp_path):
    results = tmp_path / "results"
    table = ROOT / "results/reference/fig04_maxima.parquet"
    (results / "reference").mkdir(parents=True)
    (results / "reference/study_a_optima.parquet").write_bytes(table.read_bytes())
    shipped = papers_part_of_snapshot(results)
    tables = [*shipped.glob("*.parquet"), results / "reference/study_a_optima.parquet"]
    assert "tables agree" in verify(results / "reference", tables, papers_part=shipped)
    (results / "reference" / table.name).write_bytes(table.read_bytes())
    assert papers_part_of_snapshot(results) is None


@pytest.mark.full
def test_a_users_own_rule_stays_without_the_paper_and_an_archive_names_their_files(project):
    project.append(
        "workflow/rules/own_models.smk",
        'use rule evaluate_table1 as mine with:\n    input: recipe=recipe("mine")\n'
        '    output: classes="results/tables/my_fit.parquet"\n'
        '    log: "results/logs/mine.log"\n    benchmark: "results/benchmarks/mine.tsv"\n',
    )
    folder = project.folder
    for name in ("results/logs/fit.log", "elsewhere/data.csv"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("mine")
    (folder / "results/linked").symlink_to("../elsewhere")
    project.run("archive", *ALONE)
    assert "results/logs/: fit.log\n" in project.log and "linked/: data.csv" in project.log
    with tarfile.open(folder / "results/qrlab-archive.tar.gz") as archive:
        names = {name.partition("/results/")[2] for name in archive.getnames()}
    assert {"tables/my_fit.parquet", "reference/my_fit.parquet", "benchmarks/mine.tsv"} <= names


@pytest.mark.full
def test_a_sweep_that_is_taken_out_is_retired_and_a_users_own_table_is_not(project):
    project.append(
        "workflow/rules/own_models.smk",
        'use rule evaluate_table1 as mine with:\n    input: recipe=recipe("mine")\n'
        '    output: classes="results/tables/study_{x}_eps_sweep.parquet"\n'
        '    log: "{x}.log"\n    benchmark: "{x}.tsv"\n',
    )
    mine = "results/tables/study_x_eps_sweep.parquet"
    project.edit("config.yaml", "sweeps: {ε: [0, 2]}, ", "")
    project.run(mine)
    project.run()
    retired = {path.name.rpartition("_")[2] for path in project.folder.glob("results/retired/*")}
    assert retired == {"sweep.parquet", "crossovers.parquet", "sweep.pdf", "sweep.png"}
    assert (project.folder / mine).exists()


def test_a_pattern_that_matches_nothing_stops_an_archive_before_any_job_and_nothing_else(empty):
    setting = ("--config", "archive_files=[notes/*.md]")
    assert empty.planned("archive", *setting, status=2) == set()
    assert "archive_files has 'notes/*.md', but it matches no file" in empty.log
    assert empty.planned("table1", *setting)


@pytest.fixture
def work(tmp_path, monkeypatch):
    names = ["fit [1].py", "data/deep/a.csv", "data/._a.csv", "results/qrlab-archive.tar.gz"]
    for name in [*names, ".venv/x", "../secret"]:
        (tmp_path / "work" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "work" / name).write_text("mine")
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work"


def test_patterns_take_files_and_folders_but_no_archive_or_environment(work):
    for patterns in (["**"], ["*"], ["fit [1].py", "./data/"], ["*.py", "**/*.csv"]):
        assert matching_files(patterns) == ["data/deep/a.csv", "fit [1].py"]


@pytest.mark.parametrize("target", ["../secret", ".."])
def test_a_link_out_of_the_work_folder_is_refused(work, target):
    (work / "link").symlink_to(target)
    with pytest.raises(InputError, match="leads out of the work folder"):
        matching_files(["lin*"])


def test_a_link_inside_a_folder_is_followed_or_refused_but_never_passed_over(work):
    (work / "scripts").mkdir()
    (work / "scripts/loop").symlink_to(".")
    (work / "scripts/data").symlink_to("../data")
    assert matching_files(["scripts"]) == ["scripts/data/deep/a.csv"]
    (work / "scripts/out").symlink_to("../..")
    with pytest.raises(InputError, match="scripts/out leads out of the work folder"):
        matching_files(["scripts"])


def test_a_wildcard_takes_no_hidden_name(work):
    (work / "data/deep/.env").write_text("secret")
    for pattern in ("data/**", "data/*", "dat?"):
        assert matching_files([pattern]) == ["data/deep/a.csv"]
    assert "data/deep/.env" in matching_files(["data"])


def test_a_file_of_the_users_does_not_take_the_place_of_ours(work):
    (work / "Snakefile").write_text("mine")
    with pytest.raises(InputError, match="needs the name Snakefile for itself"):
        matching_files(["Snakefile"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("archive_files: [a, ../b]", "leads out of the work folder"),
        ("archive_files: /etc/hostname", "leads out of the work folder"),
        ("with_paper: no", "true or false"),
        ("with_paper: false", "nothing to build"),
        ("studies: [{file: qutrit, sweeps: {epsilon: [0, 1]}}]", "Did you mean 'eps'"),
        ("studies: [{file: qutrit, sweeps: [eps]}]", "give the ranges"),
        ("studies: [{file: qutrit, sweeps: {eps: [1, 0]}}]", "the lower first"),
        ("studies: [{file: qutrit, plane: {eps: [0, 1]}}]", "ranges of 2 parameters"),
        (
            "study_defaults: {sweep_points: 400}\n"
            "studies: {file: four-level, plane: {eps: [0, 1], eps_prime: [0, 1]}}",
            "at most 316",
        ),
    ],
)
def test_a_bad_setting_is_refused(tmp_path, text, message):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        own_models(load_settings([tmp_path / "config.yaml"]), [])
