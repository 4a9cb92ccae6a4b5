"""Only what qrlab made is moved or overwritten."""

import pytest

from qrlab.errors import InputError
from qrlab.pipeline.receipts import Task
from qrlab.pipeline.refusals import refuse_to_overwrite
from qrlab.pipeline.removed_studies import retire_other_studies


def study_files(project):
    return {name: content for name, content in project.outputs().items() if "study_" in name}


def test_a_removed_study_is_retired_with_the_report_and_no_sooner(project):
    before = study_files(project)
    project.edit("config.yaml", "studies: ", "# studies: ")
    assert project.planned("write_table1", "--force") == {"write_table1"}
    assert study_files(project) == before
    assert project.run() == {"write_report"}
    assert not study_files(project)
    retired = (project.folder / "results/retired").iterdir()
    assert {path.name: path.read_bytes() for path in retired} == before


def test_retiring_overwrites_nothing_and_leaves_what_the_user_touched(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    results = project.folder.relative_to(project.folder) / "results"
    [table] = results.glob("tables/study_*_optima.parquet")
    [picture] = results.glob("figures/*study_*_graph.png")
    (results / "retired").mkdir()
    mine = [results / "retired" / table.name, picture, results / "tables/study_mine_notes.parquet"]
    for path in mine:
        path.write_text("mine")
    retire_other_studies(results, current=[])
    assert all(path.read_text() == "mine" for path in mine)
    assert set(study_files(project)) == {picture.name, "study_mine_notes.parquet"}
    assert (results / "retired/2" / table.name).exists()
    table.write_text("mine")
    with pytest.raises(InputError, match="in the way"):
        refuse_to_overwrite(Task({}, {}, {"optima": str(table)}), results, [])


@pytest.mark.parametrize("kind", ["file", "folder"])
def test_something_of_the_users_in_a_results_place_stops_the_run(empty, kind):
    place = empty.folder / "results/paper/table1.tex"
    mine = place if kind == "file" else place / "notes"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert empty.planned("table1", status=2) == set()
    assert "results/paper/table1.tex is in the way" in empty.log
    assert "Traceback" not in empty.log
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("name", ["paper/table1.csv", "logs/write_table1.log"])
def test_a_folder_that_has_taken_a_results_place_is_named(project, name):
    place = project.folder / "results" / name
    place.unlink()
    place.mkdir()
    project.planned("table1", status=2)
    assert f"{name} is in the way: it is a folder" in project.log


def test_a_failed_archive_leaves_the_last_one(project):
    archive = project.folder / "results/qrlab-archive.tar.gz"
    archive.write_text("the last one")
    (project.folder / "results/logs/archive.log").touch()
    project.run("archive", status=1, **project.upsetting("fail", archive.name))
    assert archive.read_text() == "the last one"


@pytest.mark.full
@pytest.mark.parametrize(
    "how", ["deleted by Snakemake", pytest.param("a failed job", marks=pytest.mark.full)]
)
def test_a_place_that_was_emptied_is_no_longer_ours(project, how):
    place = project.folder / "results/paper/table1.tex"
    ours = place.read_bytes()
    if how == "a failed job":
        project.run(
            "table1", "-R", "write_table1", status=1, **project.upsetting("fail", place.name)
        )
    else:
        project.bare().run("table1", "--delete-all-output")
    place.write_text("mine")
    project.planned("table1", status=2)
    assert "table1.tex is in the way" in project.log
    assert place.read_text() == "mine"
    place.write_bytes(ours)
    assert "write_table1" in project.run("table1")
    place.write_text("an edit")
    assert project.planned("table1") == {"write_table1"}
