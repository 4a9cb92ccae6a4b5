"""./reproduce makes .venv without losing anything.

The real scripts run on a toy project, whose packages are wheels that the tests write.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from samples import ROOT

pytestmark = pytest.mark.pipeline

# Stands in for pip: it "installs" a qrlab that prints its arguments, and a script that runs it.
FAKE_PIP = """
import os, pathlib, sys, sysconfig
if os.environ.get("INSTALL") == "fails":
    sys.exit("no index")
if os.environ.get("INSTALL") == "is killed":
    os.killpg(0, 9)
package = pathlib.Path(sysconfig.get_path("purelib"), "qrlab")
package.mkdir(exist_ok=True)
(package / "__init__.py").write_text(os.environ.get("INSTALLED_CODE", ""))
(package / "__main__.py").write_text("import sys; print('ran under', sys.version_info[:2])")
package.with_name("matplotlib").mkdir(exist_ok=True)
(package.with_name("matplotlib") / "font_manager.py").touch()
script = pathlib.Path(sys.executable).with_name("qrlab")
script.write_text(f'#!/bin/sh\\nexec "{sys.executable}" -m qrlab')
script.chmod(0o755)
"""


@pytest.fixture
def toy(tmp_path):
    folder = tmp_path / "Ana's paper"
    (folder / "src").mkdir(parents=True)
    shutil.copytree(ROOT / "workflow/scripts", folder / "workflow/scripts")
    for name in ("reproduce", "requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    wheel = folder / "packages/pip-0-py3-none-any.whl"
    wheel.parent.mkdir()
    with zipfile.ZipFile(wheel, "w") as packed:
        packed.writestr("pip/__main__.py", FAKE_PIP)
    platform = f"{sysconfig.get_python_version()} {sysconfig.get_platform()}\n"
    (folder / "packages/platform.txt").write_text(platform)
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (folder / "SHA256SUMS").write_text(f"{digest}  packages/{wheel.name}\n")
    return folder


def reproduce(folder, status=0, **environment):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    inherited = {key: value for key, value in os.environ.items() if key != "QRLAB_PYTHON"}
    done = subprocess.run(
        ["sh", folder / "reproduce"],
        env={**inherited, "PATH": path, **environment},
        capture_output=True,
        text=True,
        start_new_session=True,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr or "INSTALLED_CODE" in environment
    return done.stdout + done.stderr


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


def other_python(folder, name, version):
    """A command that answers as this version would, and only says that it was chosen."""
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(
        f'#!/bin/sh\n[ "$1" = -I ] && echo {version} && exit\necho chose {name}; exit 7\n'
    )
    (folder / name).chmod(0o755)


@pytest.mark.parametrize(
    ("installed", "chosen"),
    [
        ({"python3": "3.19", "python3.13": "3.13", "python3.12": "3.12"}, "python3.12"),
        ({"python3.14": "3.14", "python3": "3.19", "python": "3.13"}, "python"),
        ({"python3": "3.19"}, "python3"),
    ],
)
def test_a_python_that_was_tried_is_preferred(toy, tmp_path, installed, chosen):
    shutil.rmtree(toy / "packages")
    for name, version in installed.items():
        other_python(tmp_path / "bin", name, version)
    for tool in ("sh", "dirname"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    assert reproduce(toy, 7, PATH=str(tmp_path / "bin")) == f"chose {chosen}\n"


def test_qrlab_python_is_obeyed_or_refused(toy, tmp_path):
    other_python(tmp_path / "my pythons", "mine", "3.19")
    assert reproduce(toy, 7, QRLAB_PYTHON=str(tmp_path / "my pythons/mine")) == "chose mine\n"
    assert "QRLAB_PYTHON is nothing" in reproduce(toy, 1, QRLAB_PYTHON="nothing")
    assert not (toy / ".venv").exists()


def test_an_environment_of_another_python_is_renewed_only_on_request(toy):
    reproduce(toy)
    stamp = toy / ".venv/qrlab-stamp"
    stamp.write_text(stamp.read_text().replace('"python": "3.', '"python": "4.'))
    assert "Installing" not in reproduce(toy)
    assert "not QRLAB_PYTHON" in reproduce(toy, QRLAB_PYTHON=sys.executable)
    assert "Installing" not in reproduce(toy, QRLAB_PYTHON=sys.executable)


def test_an_untried_python_is_named(toy):
    script = toy / "workflow/scripts/set_up.sh"
    script.write_text(script.read_text().replace('tried="3.11 3.12 3.13"', 'tried="3.98 3.99"'))
    assert "set QRLAB_PYTHON to a Python 3.98 or 3.99" in reproduce(toy)
