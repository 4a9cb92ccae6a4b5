"""Builds whose Python, code and results all lie in a folder with an awkward name."""

import importlib
import random
import re
import shlex
import subprocess
import sys
import sysconfig
import venv

import pytest
from projects import Project, on_a_cluster
from samples import ROOT

from qrlab.pipeline import surroundings

FOR_EXECUTORS = "Ana's papers (2) [old] & é $"
FOR_LOCAL_JOBS = 'Ana\'s "best" $HOME `id` (2) & é;#*'


def with_own_python(empty, folder):
    """The checkout in that folder, with a .venv there that borrows this one's packages."""
    project = empty.copy_to(folder)
    venv.create(folder / ".venv", symlinks=True)
    [site] = folder.glob(".venv/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return Project(project.folder, python=str(folder / ".venv/bin/python"))


def test_the_launcher_and_a_bare_snakemake_build(empty, built, tmp_path):
    project = with_own_python(empty, tmp_path / FOR_LOCAL_JOBS)
    project.append("workflow/scripts/table1.py", "import sys; print('In', sys.prefix)")
    assert project.run("evaluate_table1") == {"evaluate_table1"}
    bare = project.bare()
    assert bare.run("table1") == {"write_table1"}
    assert f"In {project.folder}/.venv" in bare.log
    assert project.outputs().items() < built.outputs().items()


@pytest.mark.full
def test_an_executor_starts_snakemake_again_with_no_environment(empty, tmp_path):
    project = with_own_python(empty, tmp_path / FOR_EXECUTORS)
    assert project.run("evaluate_table1", *on_a_cluster(project)) == {"evaluate_table1"}
    assert len(project.table("table1_classes")) == 23


@pytest.mark.full
def test_a_program_of_the_users_gets_its_python_back(empty, tmp_path):
    project = with_own_python(empty, tmp_path / FOR_LOCAL_JOBS)
    program = """
import pathlib, sys
from snakemake.api import SnakemakeApi
from snakemake.settings.types import DAGSettings, ResourceSettings
with SnakemakeApi() as api:
    workflow = api.workflow(ResourceSettings(cores=1), snakefile=pathlib.Path("Snakefile"))
    workflow.dag(DAGSettings(targets={"evaluate_table1"})).execute_workflow()
print(sys.executable)
"""
    printed = subprocess.check_output([project.python, "-c", program], cwd=project.folder)
    assert printed.decode().strip() == project.python
    assert len(project.table("table1_classes")) == 23


def test_what_an_executor_cannot_pass_on_is_refused_before_any_job(empty, tmp_path):
    project = empty.copy_to(tmp_path / "$(touch hit)")
    project.run("evaluate_table1", *on_a_cluster(project), status=2)
    assert re.fullmatch(r"qrlab: Snakemake's executors cannot pass the \$ in .*\n", project.log)
    assert not (project.folder / "hit").exists()


def test_every_name_that_is_let_through_survives_an_executors_quotes(monkeypatch):
    """Executors write a path as Python's `repr`, or between double quotes."""
    monkeypatch.syspath_prepend(ROOT / "workflow/scripts")
    expanded = surroundings._EXPANDED  # noqa: SLF001
    assert expanded == importlib.import_module("set_up").EXPANDED
    rng = random.Random(0)
    names = ["".join(rng.choices("a1 $$$'\"`()[]&é#*!\\", k=4)) for _ in range(3000)]
    paths = [f"/{name}/b" for name in names if not expanded.search(name)]
    assert len(paths) > 500
    script = "\n".join(f"printf '%s\\n' {path!r} \"{path}\"" for path in paths)
    for shell in ("sh", "bash"):
        printed = subprocess.check_output([shell], input=script, encoding="utf-8")
        assert printed.splitlines() == [path for path in paths for _ in range(2)]


def test_braces_in_the_projects_path_get_one_message(empty, tmp_path):
    project = empty.copy_to(tmp_path / "{draft}")
    project.run("table1", status=2)
    assert re.fullmatch("qrlab: Snakemake would take the braces in .*\n", project.log)


def test_a_plain_python_is_left_as_it_is(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.executable", "/usr/bin/python3")
    with surroundings.python_by_a_plain_path():
        assert shlex.quote(sys.executable) == "/usr/bin/python3"
    assert not list(tmp_path.iterdir())
