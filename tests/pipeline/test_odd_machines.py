"""The places where physicists work: odd clones, cluster modules, homes and file systems."""

import errno
import os
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from projects import on_a_cluster
from samples import ROOT

from qrlab.cli.main import main
from qrlab.cli.run_preparation import prepare_folder
from qrlab.errors import InputError
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import files_under


def test_a_clone_with_windows_line_ends_has_working_scripts(empty, tmp_path):
    def git(*words):
        identity = ("-c", "user.name=qrlab", "-c", "user.email=qrlab@localhost")
        subprocess.run(
            ["git", *identity, *words], cwd=empty.folder, check=True, capture_output=True
        )

    git("init")
    git("add", "reproduce", "workflow", ".gitattributes", "requirements.lock")
    git("commit", "--no-gpg-sign", "--message", "Sources")
    git("clone", "--config", "core.autocrlf=true", ".", tmp_path / "clone")
    for name in ("reproduce", "workflow/scripts/set_up.sh", "requirements.lock"):
        assert (tmp_path / "clone" / name).read_bytes() == (ROOT / name).read_bytes()


@pytest.mark.full
def test_another_numpy_on_the_path_an_unwritable_home_and_no_file_locks(empty, tmp_path):
    """All at once, as on a cluster. No folder can be made inside a file, even by root."""
    for name, text in {
        "modules/numpy/__init__.py": "raise ImportError('built for another Python')",
        "site/sitecustomize.py": "import fcntl\ndef refuse(*_):\n    raise OSError(38, '')\n"
        "fcntl.flock = fcntl.lockf = refuse",
        "file": "",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    path = os.pathsep.join(
        map(str, (empty.folder / "src", tmp_path / "modules", tmp_path / "site"))
    )
    home = {"HOME": str(tmp_path / "file/home"), "XDG_CACHE_HOME": "", "XDG_CONFIG_HOME": ""}
    leftover = empty.folder / "results/tables/.fig03_graph.parquet.123.partial"
    leftover.parent.mkdir(parents=True)
    leftover.touch()
    assert empty.run("fig03", PYTHONPATH=path, **home) == {"evaluate_fig03", "render_fig03"}
    assert "hides installed libraries" in empty.log
    assert "Traceback" not in empty.log
    assert not leftover.exists(), "what a killed write left is still there"


def test_a_failed_import_names_the_path(monkeypatch, capsys):
    def fail(_):
        raise ImportError("built for another Python\nand much advice")

    monkeypatch.setenv("PYTHONPATH", "modules")
    monkeypatch.setattr("qrlab.cli.main._dispatch", fail)
    assert main(["models"]) == 2
    assert "PYTHONPATH unset" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["work", "work/results", "work/.snakemake"])
def test_a_dangling_link_or_a_file_where_a_folder_belongs_is_named(tmp_path, name):
    place = tmp_path / name
    place.parent.mkdir(exist_ok=True)
    place.symlink_to("unmounted")
    with pytest.raises(InputError, match=f"{name} is a link to unmounted"):
        prepare_folder(str(tmp_path / "work"))
    place.unlink()
    place.touch()
    with pytest.raises(InputError, match=f"{name} is a file"):
        prepare_folder(str(tmp_path / "work"))


def test_a_work_folder_that_cannot_be_made(tmp_path):
    with pytest.raises(InputError, match="Choose a writable --directory"):
        prepare_folder(str(tmp_path / ("long" * 100)))


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("part")
        raise OSError(errno.ENOSPC, "No space left on device")

    write_whole(tmp_path / "table", b"old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match=r"No space left.*Free some space"):
        write_whole(tmp_path / "table", b"new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"table": "old"}


def test_a_failed_write_names_its_own_cause(tmp_path):
    (tmp_path / "table").mkdir()
    with pytest.raises(InputError, match="A folder is in its place"):
        write_whole(tmp_path / "table", b"")
    with pytest.raises(InputError, match="shorter name"):
        write_whole(tmp_path / ("long" * 100), b"")


AS_ON_A_MAC_WITH_NO_USER_NAME = """
import os, psutil, pwd
del psutil.Process.io_counters
for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
    os.environ.pop(name, None)
def nobody(uid):
    raise KeyError(f"getpwuid(): uid not found: {uid}")
pwd.getpwuid = nobody
"""


@pytest.mark.full
@pytest.mark.parametrize("is_bare", [False, pytest.param(True, marks=pytest.mark.full)])
def test_no_user_name_no_count_of_reads_and_a_macs_notes_beside_a_dead_lock(empty, is_bare):
    project = empty.bare() if is_bare else empty
    dead = f"{socket.gethostname()}.{2**22 + 1}"
    left = ["qrlab-runs/.DS_Store", f"qrlab-runs/._{dead}", f"qrlab-runs/{dead}", "locks/.DS_Store"]
    for name in left + ["locks/0.output.lock"] * (not is_bare):
        write_whole(project.folder / ".snakemake" / name, b"results/paper/table1.tex\n")
    ran = project.run("table1", **project.starting_with(AS_ON_A_MAC_WITH_NO_USER_NAME))
    assert ran == {"evaluate_table1", "write_table1"}
    assert not re.search("unable to collect|Traceback", project.log)


def test_a_macs_notes_are_no_sources(tmp_path):
    for name in ("claim.py", "._claim.py", ".DS_Store"):
        (tmp_path / name).touch()
    assert files_under(tmp_path) == [str(tmp_path / "claim.py")]


@pytest.mark.parametrize(("flags", "absent"), [((), "llvmlite"), (("--sdm", "conda"), "numpy")])
def test_a_snakemake_without_our_libraries_gives_the_command(empty, monkeypatch, flags, absent):
    monkeypatch.setitem(sys.modules, absent, None)
    empty.planned(*flags, status=2)
    assert f"lacks {absent}." in empty.log
    assert f"conda env create -f {shlex.quote(str(ROOT / 'environment.yml'))}" in empty.log


@pytest.mark.full
@pytest.mark.parametrize("is_bare", [False, True])
def test_a_clusters_job_is_not_held_to_this_hosts_cores_in_silence(empty, is_bare):
    project = empty.bare() if is_bare else empty
    flags = on_a_cluster(project, first='cp "$1" job.sh; echo 1; exit')
    threads = ("--set-threads", "evaluate_table1=999")
    project.run("evaluate_table1", *flags, "--immediate-submit", "--notemp", *threads)
    has_them = '"threads": 999' in (project.folder / "job.sh").read_text()
    assert (has_them, "Add --cores 999" in project.log) == (not is_bare, is_bare)
