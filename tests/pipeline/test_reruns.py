"""Real Snakemake reruns what a change touches, and nothing else.

Each test starts from a copy with new mtimes, no .snakemake and an awkward folder name.
"""

import os
import re
import shutil
import time

SUMMARIES = {"write_claims", "write_report"}
FIG05 = "fig05: {eps: [0.75], horizons: [4, 8]}"


def test_an_unchanged_copy_does_nothing_even_under_bare_snakemake(project, built, tmp_path):
    assert built.copy_to(tmp_path / "with records", without=()).run() == set()
    bare = project.bare()
    assert bare.run() == set()
    assert "Nothing to be done" in bare.log


def test_horizons_are_followed_exactly(project, built):
    project.edit("config.yaml", FIG05, FIG05.replace("8]", "8, 12]"))
    assert project.run() == {"optimise_fig05", "render_fig05", *SUMMARIES}
    assert "fig05_optima.parquet is out of date: the setting `horizons` has changed" in project.log
    assert project.table("fig05_optima")["horizon"].tolist() == [4, 8, 12]
    changed = project.differences(built)
    assert {name for name in changed if not name.startswith("claims")} == {
        *("fig05_optima.parquet", "fig05_qutrit_optimum.png", "fig05_qutrit_optimum.pdf")
    }
    project.edit("config.yaml", "[4, 8, 12]", "[4]")
    shutil.rmtree(project.folder / ".snakemake")
    assert project.run("fig05") == {"optimise_fig05", "render_fig05"}
    assert project.table("fig05_optima")["horizon"].tolist() == [4]
    assert project.would_run() == SUMMARIES


def test_a_dry_run_gives_true_reasons_and_leaves_no_trace(project):
    project.edit("config.yaml", FIG05, FIG05.replace("8]", "8, 12]"))
    assert project.would_run("fig05") == {"optimise_fig05", "render_fig05"}
    assert "Updated input files: results/.recipes/out-of-date" in project.log
    assert not re.search("[Ff]orced|up to date", project.log)
    project.edit("config.yaml", "[4, 8, 12]", "[4, 8]")
    assert project.would_run() == set()


def test_a_rule_that_is_pointed_at_other_files_or_code_reruns(project):
    project.edit(
        "workflow/rules/qutrit.smk",
        'tables/fig03_graph.parquet",\n        recipe',
        'tables/fig06_graph.parquet",\n        recipe',
    )
    project.edit("workflow/rules/concentration.smk", "draw_dwell.py", "draw_feedback.py")
    project.edit("workflow/scripts/table1.py", "import job_setup", "import job_setup  # edited")
    stale = {"render_fig03", "render_extra_dwell", "write_table1", "write_report"}
    assert project.would_run() == stale


def test_values_are_told_apart_by_value(project):
    project.run("optimise_fig05", "--config", "fig05={eps: [2, 2.0, 2.471, 2.474]}")
    assert project.table("fig05_optima")["eps"].unique().tolist() == [2, 2.471, 2.474]
    project.edit("config.yaml", FIG05, FIG05.replace("0.75", "2.0, 2471e-3, 2.474"))
    assert project.would_run("fig05") == {"render_fig05"}


def test_editing_plotting_code_recomputes_no_table(project, built):
    project.edit("src/qrlab/figures/timing.py", "time for one policy", "seconds for a policy")
    assert project.run() == {"render_fig10", "write_report"}
    picture = "results/figures/fig10_complexity.png"
    assert (project.folder / picture).read_bytes() != (built.folder / picture).read_bytes()
    project.edit("src/qrlab/figures/saving.py", '"font.size": 10', '"font.size": 11')
    stale = project.would_run()
    assert {job.partition("_")[0] for job in stale - {"write_report"}} == {"render"}
    assert "render_fig01" in stale


def test_editing_numerical_code_recomputes_what_depends_on_it(project, built):
    project.edit("src/qrlab/optimisation/plateau.py", "drop * abs", "2 * drop * abs")
    stale = {job for job in project.would_run() if "_study" not in job}
    assert stale == {"optimise_plateau", "render_extra_plateau_width", *SUMMARIES}
    project.run("optimise_plateau")
    assert (project.table("plateau_widths")["width"] > built.table("plateau_widths")["width"]).all()
    project.edit("src/qrlab/evaluate/schedule.py", "return 3 if", "return 2 if")
    stale = project.would_run()
    assert {"optimise_fig05", "render_fig05", "optimise_phase_lines"} <= stale
    assert not {"evaluate_fig03", "render_fig03"} & stale


def test_editing_a_model_file_reruns_only_its_study(project):
    project.edit("odd.yaml", "ε: 1/2", "ε: 1/3")
    assert {job for job in project.would_run() if "_study" not in job} == {"write_report"}
    [table] = project.folder.glob("results/tables/study_*_optima.parquet")
    target = "optimise_" + table.stem.removesuffix("_optima").replace("-", "_")
    assert project.would_run(target) == {"optimise_study", target}
    project.edit("odd.yaml", "ε: 1/3", "ε: 1/2")
    assert project.would_run(target, "--forcerun", target) == {"optimise_study", target}


def test_two_files_at_once_in_a_new_folder(empty):
    files = [f"results/tables/{name}.parquet" for name in ("fig04_maxima", "fig01_optima")]
    assert empty.would_run(*files) == {"evaluate_fig04", "optimise_fig01"}


def test_a_damaged_table_is_named_and_rebuilt(project, built):
    table = project.folder / "results/tables/fig04_landscape.parquet"
    table.write_bytes(table.read_bytes()[:100])
    assert project.run("results/figures/fig04_common_rotation.png") == {
        "evaluate_fig04",
        "render_fig04",
    }
    assert "results/tables/fig04_landscape.parquet is damaged" in project.log
    assert not project.differences(built)


def test_a_bad_setting_stops_the_run_before_any_job(project, built):
    (project.folder / "more.yaml").write_text("fig07: {horizn: 4}", encoding="utf-16")
    assert project.run("--configfile", "more.yaml", "--forceall", status=2) == set()
    assert "more.yaml, line 1: unknown key 'horizn'" in project.log
    assert "Traceback" not in project.log
    assert not project.differences(built)


def test_the_chunk_size_changes_no_result(project, built):
    project.run("optimise_phase", "--config", "chunk_size=6")
    assert project.finished().count("optimise_phase_lines") == 2
    assert not project.differences(built)


def test_dates_in_the_future_hide_nothing(project, built):
    damaged = project.folder / "results/paper/table1.csv"
    damaged.write_text("junk")
    for path in project.folder.glob("results/*/*table1*"):
        if path.parent.name != "tables":
            os.utime(path, (time.time() + 3600,) * 2)
    assert project.run("table1") == {"write_table1"}
    assert not project.differences(built)
