"""./reproduce finds a Python, or has uv fetch one."""

import hashlib
import io
import json
import platform
import shutil
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest
from toy_project import make_toy, reproduce
from uv import find_uv_bin

pytestmark = pytest.mark.pipeline


@pytest.fixture
def toy(tmp_path):
    return make_toy(tmp_path / "Ana's paper")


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
