"""./reproduce makes .venv without losing anything.

The real scripts run on a toy project, whose packages are wheels that the tests write.
"""

import hashlib
import importlib
import io
import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from base64 import urlsafe_b64encode
from contextlib import nullcontext
from pathlib import Path

import pytest
from samples import ROOT
from uv import find_uv_bin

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
package.with_name("numpy.py").touch()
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
    own = ("QRLAB_PYTHON", "UV_", "XDG_")
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(own)}
    done = subprocess.run(
        ["sh", folder / "reproduce"],
        # Unless a test offers a list of Pythons, uv has none to download.
        env={**inherited, "PATH": path, "UV_PYTHON_DOWNLOADS_JSON_URL": os.devnull, **environment},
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
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", toy / place], check=True)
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


@pytest.fixture
def bare(tmp_path):
    """The settings of a machine with no Python, on which uv has nothing to download."""
    for folder in ("bin", "home", "temporary"):
        (tmp_path / folder).mkdir()
    for tool in ("sh", "dirname", "grep", "mktemp", "rm", "sed", "tail"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    (tmp_path / "downloads.json").write_text("{}")
    return {
        "PATH": str(tmp_path / "bin"),
        "HOME": str(tmp_path / "home"),
        "TMPDIR": str(tmp_path / "temporary"),
        "UV_PYTHON_DOWNLOADS_JSON_URL": str(tmp_path / "downloads.json"),
        "PIP_NO_INDEX": "1",
    }


def offer_python(bare, digest=None):
    """Let uv download, from a file, a small Python that passes everything on to this one."""
    listing = Path(bare["UV_PYTHON_DOWNLOADS_JSON_URL"])
    version, archive = sysconfig.get_python_version(), listing.with_name("python.tar.gz")
    real = Path(sys.executable).resolve()
    files = {
        f"bin/python{version}": f'#!/bin/sh\nexec "{real}" "$@"\n',
        f"lib/python{version}/_sysconfigdata__toy.py": "# toy\nbuild_time_vars = {}\n",
    }
    with tarfile.open(archive, "w:gz") as packed:
        for name, text in files.items():
            member = tarfile.TarInfo(f"python/{name}")
            member.size, member.mode = len(text.encode()), 0o755
            packed.addfile(member, io.BytesIO(text.encode()))
    is_linux = sys.platform == "linux"
    entry = {
        "name": "cpython",
        "arch": {"family": platform.machine().replace("arm64", "aarch64"), "variant": None},
        "os": sys.platform,
        "libc": "gnu" if is_linux else "none",
        **dict(zip(("major", "minor", "patch"), sys.version_info, strict=False)),
        "url": archive.as_uri(),
        "sha256": digest or hashlib.sha256(archive.read_bytes()).hexdigest(),
    }
    listing.write_text(json.dumps({"toy": entry}))


def offer_uv(toy, bare, has):
    """Put uv on the PATH, or else a Python 3.8 with `has`, and a wheel of uv that the lock pins."""
    folder = Path(bare["PATH"])
    if has == "uv":
        (folder / "uv").symlink_to(find_uv_bin())
        return
    refusal = '[ "$3" = pip ] && exit 1' if has == "ensurepip" else '[ "$3" != pip ] && exit 1'
    (folder / "python3").write_text(
        f'#!/bin/sh\n[ "$1" = -I ] && echo 3.8 && exit\n{refusal}\nexec "{sys.executable}" "$@"\n'
    )
    (folder / "python3").chmod(0o755)
    wheel = folder / "uv-0-py3-none-any.whl"
    script = zipfile.ZipInfo("uv-0.data/scripts/uv")
    script.external_attr = 0o100755 << 16
    with zipfile.ZipFile(wheel, "w") as packed:
        packed.writestr(script, f'#!/bin/sh\nexec "{find_uv_bin()}" "$@"\n')
        packed.writestr("uv-0.dist-info/METADATA", "Metadata-Version: 2.1\nName: uv\nVersion: 0\n")
        packed.writestr("uv-0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        packed.writestr("uv-0.dist-info/RECORD", "")
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (toy / "requirements.lock").write_text(
        f"uv==0 \\\n    --hash=sha256:{digest}\n    # via qrlab\n"
    )
    bare["PIP_FIND_LINKS"] = str(folder)


def fetched(bare):
    return list(Path(bare["HOME"]).glob(".local/share/uv/python/cpython-*"))


@pytest.mark.parametrize(
    ("has", "settings"),
    [
        ("uv", {}),
        ("uv", {"UV_OFFLINE": "1"}),
        ("pip", {}),
        pytest.param("ensurepip", {}, marks=pytest.mark.full),
    ],
)
def test_a_python_is_fetched_once_and_into_uvs_folder_alone(toy, bare, has, settings):
    offer_python(bare)
    offer_uv(toy, bare, has)
    said = reproduce(toy, **bare, **settings)
    assert said.count("asks uv") == 1
    assert "ran under" in said
    assert fetched(bare)
    home = Path(bare["HOME"])
    assert all("uv" in path.relative_to(home).parts for path in home.rglob("*") if path.is_file())
    assert not list(Path(bare["TMPDIR"]).glob("tmp*"))
    assert reproduce(toy, **bare, **settings).startswith("ran under")


@pytest.mark.parametrize(
    ("settings", "digest", "cause"),
    [
        ({"UV_PYTHON_DOWNLOADS": "never"}, None, "never"),
        ({"UV_PYTHON_DOWNLOADS": "manual", "UV_OFFLINE": "1"}, None, "manual"),
        ({}, "0" * 64, "Hash mismatch"),
    ],
)
def test_a_banned_or_damaged_download_is_not_used(toy, bare, settings, digest, cause):
    offer_python(bare, digest)
    offer_uv(toy, bare, "uv")
    _, failure, remedy = reproduce(toy, 1, **bare, **settings).splitlines()
    assert cause in failure
    assert "Install Python" in remedy
    assert not fetched(bare)
    for name, version in {"python3": "3.14", "python3.19": "3.19", "python": "3.9"}.items():
        other_python(Path(bare["PATH"]), name, version)
    assert reproduce(toy, 7, **bare, **settings).startswith("chose python3.19")


def test_a_uv_that_fails_its_hash_is_not_run(toy, bare):
    offer_python(bare)
    offer_uv(toy, bare, "pip")
    with Path(bare["PATH"], "uv-0-py3-none-any.whl").open("ab") as wheel:
        wheel.write(b" ")
    assert "HASHES" in reproduce(toy, 1, **bare)
    assert not fetched(bare)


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
    ],
)
def test_a_python_that_was_tried_is_preferred(toy, bare, installed, chosen):
    shutil.rmtree(toy / "packages")
    for name, version in installed.items():
        other_python(Path(bare["PATH"]), name, version)
    assert reproduce(toy, 7, **bare) == f"chose {chosen}\n"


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
