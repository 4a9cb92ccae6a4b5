"""Real Snakemake reruns what a change touches, and nothing else.

Each test starts from a copy with new mtimes, no .snakemake and an awkward folder name. The random
histories carry out such plans, and check the bytes.
"""

import os
import re
import time

import pytest

SUMMARIES = {"write_claims", "write_report"}
FIG05 = "fig05: {eps: [0.75], horizons: [4, 8]}"


def test_an_unchanged_copy_has_nothing_to_do(project, built, tmp_path):
    assert built.copy_to(tmp_path / "with records", without=()).would_run() == set()
    assert project.planned() == set()
    assert "Nothing to be done" in project.log


@pytest.mark.full
def test_horizons_are_followed_exactly(project, built):
    project.edit("config.yaml", FIG05, FIG05.replace("8]", "8, 12]"))
    assert project.planned() == {"optimise_fig05", "render_fig05", *SUMMARIES}
    assert project.run("optimise_fig05") == {"optimise_fig05"}
    assert "fig05_optima.parquet is out of date: its settings or model have changed" in project.log
    assert project.table("fig05_optima")["horizon"].tolist() == [4, 8, 12]
    assert project.differences(built) == {"fig05_optima.parquet"}
    assert project.would_run() == {"render_fig05", *SUMMARIES}


def test_a_dry_run_gives_true_reasons_and_leaves_no_trace(project):
    project.edit("config.yaml", FIG05, FIG05.replace("8]", "]"))
    assert project.planned("fig05") == {"optimise_fig05", "render_fig05"}
    assert "Updated input files: results/.recipes/out-of-date" in project.log
    assert not re.search("[Ff]orced|up to date", project.log)
    project.edit("config.yaml", "[4, ]", "[4, 8]")
    assert project.planned() == set()


def test_a_rule_that_is_pointed_at_other_files_or_code_reruns(project):
    project.edit(
        "workflow/rules/qutrit.smk",
        'tables/fig03_graph.parquet",\n        recipe',
        'tables/fig06_graph.parquet",\n        recipe',
    )
    project.edit("workflow/rules/concentration.smk", "draw_dwell.py", "draw_feedback.py")
    project.append("workflow/scripts/table1.py", "# Edited.")
    stale = {"render_fig03", "render_extra_dwell", "write_table1", "write_report"}
    assert project.would_run() == stale


def test_values_are_told_apart_by_value(project):
    assert project.planned("--config", "fig05={eps: [0.75, 75e-2, 3/4]}") == set()
    assert "optimise_fig05" in project.planned("--config", "fig05={eps: [0.75, 0.7500001]}")


def test_editing_plotting_code_recomputes_no_table(project):
    assert project.planned(edited=["src/qrlab/figures/timing.py"]) == {
        "render_fig10",
        "write_report",
    }
    stale = project.planned(edited=["src/qrlab/figures/saving.py"])
    assert {job.partition("_")[0] for job in stale - {"write_report"}} == {"render"}
    assert "render_fig01" in stale


def test_editing_numerical_code_recomputes_what_depends_on_it(project):
    stale = project.planned(edited=["src/qrlab/optimisation/plateau.py"])
    of_the_paper = {job for job in stale if "_study" not in job}
    assert of_the_paper == {"optimise_plateau", "render_extra_plateau_width", *SUMMARIES}
    stale = project.planned(edited=["src/qrlab/evaluate/walk.py"])
    assert {"optimise_fig05", "render_fig05", "optimise_phase_lines"} <= stale
    assert not {"evaluate_fig03", "render_fig03"} & stale


def test_a_real_edit_to_imported_code_reaches_the_results_and_so_does_its_undoing(project, built):
    """The edit keeps the file's size and date."""
    module = "src/qrlab/paper/tables/table_files.py"
    project.edit(module, "tabular", "TABULAR")
    assert project.run("table1") == {"write_table1"}
    assert f"{module} has changed" in project.log
    assert project.differences(built) == {"table1.tex"}
    project.edit(module, "TABULAR", "tabular")
    assert project.run("table1") == {"write_table1"}
    assert not project.differences(built)


def test_editing_a_model_file_reruns_only_its_study(project):
    project.edit("odd.yaml", "ε: 1/2", "ε: 1/3")
    assert {job for job in project.planned() if "_study" not in job} == {"write_report"}
    [table] = project.folder.glob("results/tables/study_*_optima.parquet")
    target = "optimise_" + table.stem.removesuffix("_optima").replace("-", "_")
    jobs = project.planned(target)
    assert {"optimise_study", "count_study", "note_study", "plane_study", target} < jobs
    assert not {"limit_study", "render_study"} & jobs
    project.edit("odd.yaml", "ε: 1/3", "ε: 1/2")
    assert project.planned(target, "--forcerun", target) == jobs - {"plane_lines_study"}


def test_two_files_at_once_in_a_new_folder(empty):
    files = [f"results/tables/{name}.parquet" for name in ("fig04_maxima", "fig01_optima")]
    assert empty.planned(*files) == {"evaluate_fig04", "optimise_fig01"}


def test_damage_is_named_and_mended_even_if_it_is_dated_in_the_future(project, built):
    table = project.folder / "results/tables/table1_classes.parquet"
    table.write_bytes(table.read_bytes()[:100])
    for path in project.folder.glob("results/*/*table1*"):
        os.utime(path, (time.time() + 3600,) * 2)
    assert project.run("table1") == {"evaluate_table1", "write_table1"}
    assert "results/tables/table1_classes.parquet is damaged" in project.log
    assert not project.differences(built)


def test_a_bad_setting_stops_the_run_before_any_job(project, built):
    (project.folder / "more.yaml").write_text("fig07: {horizn: 4}", encoding="utf-16")
    assert project.run("--configfile", "more.yaml", "--forceall", status=2) == set()
    assert re.fullmatch("qrlab: .*more.yaml, line 1: unknown key 'horizn'.*\n", project.log)
    assert not project.differences(built)


@pytest.mark.full
def test_the_chunk_size_changes_no_result(project, built):
    project.run("optimise_phase", "--config", "chunk_size=6")
    assert project.finished().count("optimise_phase_lines") == 2
    assert not project.differences(built)
