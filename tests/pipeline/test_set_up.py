"""./reproduce makes .venv in any folder, and without losing anything."""

import fcntl
import hashlib
import importlib
import os
import random
import re
import select
import subprocess
import sys
import venv
from base64 import urlsafe_b64encode
from contextlib import nullcontext

import pytest
from samples import ROOT
from toy_project import make_toy, reproduce

pytestmark = pytest.mark.pipeline


@pytest.fixture
def toy(tmp_path):
    return make_toy(tmp_path / "Ana's paper")


def contents(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path: path.is_file() and not path.is_symlink() and path.read_bytes() for path in paths}


def change_the_lock(folder):
    with (folder / "requirements.lock").open("a") as lock:
        lock.write("# changed\n")


@pytest.mark.parametrize("kind", ["link", "folder", "own environment", "file"])
def test_what_is_the_users_is_left_alone_with_one_message(toy, tmp_path, kind):
    place = tmp_path / "scratch" if kind == "link" else toy / ".venv"
    if kind == "file":
        place.write_text("thesis")
    else:
        place.mkdir()
        (place / "thesis.tex").write_text("thesis")
    if kind == "link":
        (toy / ".venv").symlink_to(place)
    if kind == "own environment":
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", place], check=True)
    before = contents(tmp_path)
    [message] = reproduce(toy, status=1).splitlines()
    assert "Rename it" in message
    assert contents(tmp_path) == before


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_to_an_empty_place_works_and_stays_a_link(toy, tmp_path, exists):
    scratch = tmp_path / "scratch"
    if exists:
        scratch.mkdir()
    (toy / ".venv").symlink_to(scratch)
    assert "ran under" in reproduce(toy)
    assert "Installing" not in reproduce(toy)
    change_the_lock(toy)
    assert "lock file" in reproduce(toy)
    assert (toy / ".venv").is_symlink()
    assert not list(scratch.glob("replaced-*"))
    assert b"ran under" in subprocess.check_output([scratch / "bin/qrlab"], env={})
    assert "unfinished" not in (scratch / "bin/activate").read_text()


def test_what_the_user_added_to_our_environment_survives_its_renewal(toy):
    reproduce(toy)
    for name in ("notes.txt", "bin/tool", "share/data/run.csv"):
        (toy / ".venv" / name).parent.mkdir(parents=True, exist_ok=True)
        (toy / ".venv" / name).write_text("mine")
    change_the_lock(toy)
    said = reproduce(toy)
    [old] = (toy / ".venv").glob("replaced-*")
    assert str(old) in said
    kept = {str(path.relative_to(old)) for path in old.rglob("*") if not path.is_dir()}
    assert kept == {"bin/tool", "share/data/run.csv"}
    assert (toy / ".venv/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("trouble", "status"),
    [({"INSTALL": "fails"}, 1), ({"INSTALL": "is killed"}, -9), ({"INSTALLED_CODE": "1/0"}, 1)],
)
def test_a_renamed_checkout_keeps_its_environment_until_a_new_one_works(toy, trouble, status):
    reproduce(toy)
    renamed = toy.rename(toy.with_name("renamed"))
    before = contents(renamed)
    assert f"was made for {toy}" in reproduce(renamed, status, **trouble)
    assert before.items() <= contents(renamed).items()
    assert "ran under" in reproduce(renamed)
    assert contents(renamed).keys() == before.keys()


def test_a_first_installation_that_failed_can_be_tried_again(toy):
    reproduce(toy, -9, INSTALL="is killed")
    assert "ran under" in reproduce(toy)


def test_an_environment_of_the_last_release_is_renewed(toy):
    reproduce(toy)
    (toy / ".venv/qrlab-files").unlink()
    (toy / ".venv/qrlab-stamp").write_text(hashlib.sha256().hexdigest())
    assert "Another version of qrlab" in reproduce(toy)
    assert "Installing" not in reproduce(toy)


def record(site, name, files):
    """Install a package by hand, with the list of files that pip would leave."""
    (site / f"{name}-1.dist-info").mkdir()
    files = {**files, f"{name}-1.dist-info/METADATA": f"Name: {name}\nVersion: 1\n"}
    lines = [f"{name}-1.dist-info/RECORD,,"]
    for path, text in files.items():
        (site / path).write_text(text)
        digest = urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode().rstrip("=")
        lines.append(f"{path},sha256={digest},{len(text)}")
    (site / f"{name}-1.dist-info/RECORD").write_text("\n".join(lines))


@pytest.mark.parametrize("place", [".venv", ".venv/replaced-earlier"])
def test_of_an_environment_without_our_list_only_the_users_files_stay(toy, place):
    if place != ".venv":
        reproduce(toy)
        change_the_lock(toy)
    venv.create(toy / place, symlinks=True, prompt=".venv")
    if place == ".venv":
        (toy / ".venv/qrlab-stamp").write_text(hashlib.sha256().hexdigest())
    [site] = (toy / place).glob("lib/*/site-packages")
    record(site, "numpy", {"ours.py": "1", "edited.py": "2", "../../../bin/f2py": "3"})
    record(site, "extra", {"extra.py": "4"})
    (site / "edited.py").write_text("mine")
    reproduce(toy)
    left = {path.name for path in (toy / ".venv").glob("replaced-*/**/*") if not path.is_dir()}
    assert left == {"edited.py", "extra.py", "METADATA", "RECORD"}


@pytest.mark.parametrize(
    ("system", "machine", "library", "macos", "is_served"),
    [
        ("Linux", "aarch64", ("glibc", "2.28"), "", True),
        ("Linux", "x86_64", ("glibc", "2.17"), "", False),
        ("Linux", "x86_64", ("musl", "1.2.5"), "", False),
        ("Linux", "ppc64le", ("glibc", "2.36"), "", False),
        ("Darwin", "arm64", ("", ""), "15.1.1", True),
        ("Darwin", "x86_64", ("", ""), "15.1.1", False),
    ],
)
def test_a_platform_without_wheels_is_told_so(
    monkeypatch, system, machine, library, macos, is_served
):
    monkeypatch.syspath_prepend(ROOT / "workflow/scripts")
    refuse = importlib.import_module("set_up").refuse_platform_without_wheels
    monkeypatch.delenv("QRLAB_PYTHON", raising=False)
    monkeypatch.setattr("platform.system", lambda: system)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("platform.libc_ver", lambda: library)
    monkeypatch.setattr("platform.mac_ver", lambda: (macos,))
    monkeypatch.setattr("platform.platform", lambda: system)
    with nullcontext() if is_served else pytest.raises(SystemExit, match="no wheels for this"):
        refuse()


def test_the_environment_works_under_any_name(tmp_path):
    rng = random.Random(0)
    for _ in range(3):
        pieces = [" ", "'", "''", '"', "$HOME", "$(id)", "`id`", "(2)", "[a]", "&", ";", "é", "#"]
        toy = make_toy(tmp_path / "".join(rng.sample(pieces, len(pieces))))
        assert "cannot pass the" in reproduce(toy).partition("Installing")[0]
        session = '. .venv/bin/activate && printf "%s\n" "$VIRTUAL_ENV" && qrlab'
        ascii_only = {"PATH": os.defpath, "LC_ALL": "C"}
        printed = subprocess.check_output(["sh", "-c", session], cwd=toy, env=ascii_only)
        assert printed.startswith(os.fsencode(toy / ".venv") + b"\nran under")


@pytest.mark.parametrize("name", ["a:b", "{a}", "a\\b", "a\nb"])
def test_a_name_that_cannot_work_gets_one_message_and_nothing_is_installed(tmp_path, name):
    toy = make_toy(tmp_path / name / "qrlab")
    [message] = reproduce(toy, status=1).splitlines()
    assert "Rename that folder" in message
    assert not (toy / ".venv").exists()


def test_links_to_the_script_lead_to_the_project(toy, tmp_path):
    for folder in ("bin", "tools"):
        (tmp_path / folder).mkdir()
    (tmp_path / "tools/build").symlink_to(toy / "reproduce")
    (tmp_path / "bin/reproduce").symlink_to("../tools/build")
    assert "ran under" in reproduce(tmp_path / "bin")


def test_a_second_run_says_that_it_waits(toy):
    (toy / ".venv").mkdir()
    with (toy / ".venv/qrlab-files").open("a") as guard:
        fcntl.flock(guard, fcntl.LOCK_EX)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        environment = {**os.environ, "QRLAB_PYTHON": sys.executable}
        second = subprocess.Popen(["sh", toy / "reproduce"], env=environment, **pipes)
        assert select.select([second.stdout], [], [], 60)[0]
        assert second.stdout.readline().startswith("Waiting for another run")
    assert "ran under" in second.communicate()[0]


def test_a_macs_notes_disturb_nothing(toy):
    (toy / ".venv").mkdir()
    for name in (".venv/.DS_Store", "src/._module.py"):
        (toy / name).write_bytes(b"\0\5\26\7")
    said = reproduce(toy)
    assert "ran under" in said and "._module" not in said


@pytest.mark.full
@pytest.mark.parametrize("release", ["this", "0.4.0"])
@pytest.mark.parametrize("event", ["update", "move"])
def test_an_edit_to_one_of_our_files_survives_the_renewal(toy, release, event):
    reproduce(toy)
    [site] = toy.glob(".venv/lib/*/site-packages")
    edited = [toy / ".venv/bin/activate", site / "numpy.py"]
    if release == "0.4.0":
        record(site, "numpy", {"numpy.py": ""})
        listed = toy / ".venv/qrlab-files"
        listed.write_text(re.sub("\t.*", "", listed.read_text()))
    else:
        edited.append(toy / ".venv/bin/qrlab")
    for path in edited:
        path.write_text(path.read_text() + "\n# mine")
    if event == "move":
        toy = toy.rename(toy.with_name("moved"))
    else:
        change_the_lock(toy)
    assert "have been edited" in reproduce(toy)
    kept = [path for path in toy.glob(".venv/replaced-*/**/*") if not path.is_dir()]
    assert {path.name for path in kept} == {path.name for path in edited}
    change_the_lock(toy)
    reproduce(toy)
    assert all(path.read_text().endswith("# mine") for path in kept)
