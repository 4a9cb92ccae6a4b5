"""The examples of docs/extending.md, and other ways to build on the workflow."""

import os
import shutil
import subprocess
import sys

import pytest
from projects import Project, blocks, copy_sources


@pytest.mark.full
def test_adding_a_figure(project):
    script, rule, setting, listing, row = blocks("extending.md", "Add a figure")
    (project.folder / "workflow/scripts/draw_arrival.py").write_text(script, "utf-8")
    project.append("workflow/rules/qutrit.smk", rule)
    project.edit(
        "workflow/rules/contents.smk", "FIGURE_RULES = [\n", f"FIGURE_RULES = [\n{listing}"
    )
    assert project.run() == {"render_extra_arrival", "write_report"}
    assert "figures/extra_arrival.pdf" in (project.folder / "results/report.html").read_text(
        "utf-8"
    )
    (project.folder / "workflow/captions/extra_arrival.rst").write_text("Arriving. How often.")
    assert project.would_run() == {"write_report"}
    project.append("config.yaml", setting)
    assert project.would_run() == {"render_extra_arrival", "write_report"}
    # What ./check asks of every figure.
    assert (project.folder / "results/benchmarks/render_extra_arrival.tsv").exists()
    assert all(f"`{name}`" in row for name in ("extra_arrival", "optimise_fig05", "fig05_optima"))


NEW_CLAIM = """
from qrlab.paper.claims.claim import claim, finding

@claim("new", "11", "It is so.", pointer="", stated="", criterion="", evidence=("fig01_optima",))
def judge(optima):
    return finding(str(len(optima)), confirmed=(True, "Yes"), otherwise="No")
"""


@pytest.mark.full
def test_a_claim_in_a_new_module_is_judged_without_being_listed(project, built):
    project.append("src/qrlab/paper/claims/mine.py", NEW_CLAIM)
    assert project.run("claims") == {"write_claims"}
    assert [*project.table("claims")["id"]] == [*built.table("claims")["id"], "new"]


@pytest.mark.full
def test_a_users_own_rule_reruns_on_snakemakes_triggers(project):
    project.append("config.yaml", "user: {lines: 2}")
    project.append(
        "Snakefile",
        'rule first_lines:\n    input: "results/paper/table1.csv"\n    output: "first.txt"\n'
        '    params: n=config["user"]["lines"]\n'
        '    shell: "head -n {params.n} {input} > {output}"\n',
    )
    assert project.run("first_lines") == {"first_lines"}
    assert (project.folder / "first.txt").read_text().count("\n") == 2
    project.edit("Snakefile", "head -n", "tail -n")
    assert project.would_run("first_lines", "--config", "user={lines: 3}") == {"first_lines"}
    assert "Code has changed" in project.log
    assert "Params have changed" in project.log


@pytest.fixture
def importer(tmp_path):
    snakefile, settings = blocks("extending.md", "Import the workflow")
    copy_sources(tmp_path / "qrlab")
    (tmp_path / "Snakefile").write_text(snakefile)
    (tmp_path / "config.yaml").write_text(settings)
    return Project(tmp_path, library=tmp_path / "nothing").bare()


@pytest.mark.pipeline
def test_importing_the_workflow_as_a_module(importer, tmp_path):
    ours = {"paper_evaluate_table1", "paper_write_table1"}
    assert importer.run("--cores", "1") == {*ours, "count_classes"}
    assert int((tmp_path / "classes.txt").read_text()) == 12
    assert not (tmp_path / "results").exists()
    importer.append("qrlab/src/qrlab/paper/tables/table_files.py", "# Edited.")
    planned = importer.would_run("paper_all", "count_classes")
    assert {
        "paper_write_table1",
        "count_classes",
        "paper_render_fig07",
        "paper_check_audit",
    } < planned
    assert "paper_evaluate_table1" not in planned


@pytest.mark.full
def test_a_module_under_another_prefix_or_with_a_bad_setting(importer):
    importer.edit("Snakefile", 'prefix:\n        "paper"', 'replace_prefix: {"results/": "out/"}')
    assert importer.would_run("paper_write_table1") == {
        "paper_evaluate_table1",
        "paper_write_table1",
    }
    importer.edit("config.yaml", "horizon:", "horizn:")
    importer.run("--dry-run", status=2)
    assert "the module's config: unknown key 'horizn'" in importer.log


@pytest.mark.full
@pytest.mark.pipeline
def test_importing_single_rules_and_changing_one(tmp_path):
    copy_sources(tmp_path / "qrlab")
    (tmp_path / "Snakefile").write_text(
        'module qrlab:\n    snakefile: "qrlab/Snakefile"\n    prefix: "paper"\n'
        "use rule evaluate_table1 from qrlab as usual_table\n"
        "use rule evaluate_table1 from qrlab as short_table with:\n"
        '    output: classes="mine/short.parquet"\n    params: horizon=2\n'
        '    log: "mine/short.log"\n    benchmark: "mine/short.tsv"\n'
    )
    importer = Project(tmp_path).bare()
    (tmp_path / "results/tables").mkdir(parents=True)
    both = ("usual_table", "short_table")
    assert importer.run("--cores", "2", *both) == set(both)
    assert len(importer.table("../../paper/results/tables/table1_classes")) == 23
    assert len(importer.table("../../mine/short")) == 2
    assert importer.would_run(*both) == set()


@pytest.mark.full
def test_a_derived_rule_without_a_recipe_of_its_own_says_so(empty):
    empty.append(
        "workflow/rules/four_level.smk",
        'use rule evaluate_table1 as short_table with:\n    output: classes="short.parquet"\n'
        '    params: horizon=2\n    log: "short.log"\n    benchmark: "short.tsv"\n',
    )
    assert empty.run("short_table") == {"short_table"}
    assert "short_table has no recipe of its own" in empty.log


@pytest.mark.full
def test_the_python_api_runs_twice_and_raises_on_bad_settings(empty):
    [program] = blocks("extending.md", "Run it from Python")
    refusal = (
        "import qrlab\ntry:\n    build('table1', table1={'horizon': 0})\n"
        "except qrlab.InputError as error:\n    print('raised:', error)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", f"{program}\n{refusal}"],
        cwd=empty.folder,
        env={**os.environ, "PYTHONPATH": str(empty.folder / "src")},
        text=True,
        timeout=600,
    )
    assert "6 classes\n" in printed
    assert "12 classes\n" in printed
    assert "raised: --config: table1.horizon" in printed


LISTING_RULE = """
rule list_folder:
    input:
        folder="data",
        recipe=recipe("list_folder"),
    output:
        text="results/listing_{n}.txt",
    params:
        title="N = {n}",
        titles=["{n}", 2],
        letters={"a", "b", "c", "d"},
    script:
        "../scripts/listing.py"
"""
LISTING_SCRIPT = """
import os
import job_setup
from helper import ENDING
from qrlab.pipeline.job import running

with running(job_setup.snakemake) as job:
    names = sorted(os.listdir(job.task.inputs["folder"]))
    job.write({"text": " ".join([job.task.settings["title"], *names]) + ENDING})
"""


@pytest.mark.full
def test_a_recipe_follows_folders_wildcards_sets_and_helper_modules(empty):
    empty.append("workflow/rules/qutrit.smk", LISTING_RULE)
    empty.append("workflow/scripts/listing.py", LISTING_SCRIPT)
    empty.append("workflow/scripts/helper.py", "ENDING = '.'")
    (empty.folder / "data/deep").mkdir(parents=True)
    target = "results/listing_4.txt"
    assert empty.run(target, PYTHONHASHSEED="1") == {"list_folder"}
    shutil.rmtree(empty.folder / ".snakemake")
    assert empty.run(target, PYTHONHASHSEED="2") == set()
    (empty.folder / "data/new.csv").touch()
    assert empty.run(target) == {"list_folder"}
    assert (empty.folder / target).read_text() == "N = 4 deep new.csv."
    empty.edit("workflow/scripts/helper.py", "'.'", "'!!'")
    assert empty.would_run(target) == {"list_folder"}
    assert "helper.py has changed" in empty.log
