"""A toy project for the real ./reproduce to install. Its packages are wheels written here."""

import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

from samples import ROOT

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
script.write_text(f"#!{sys.executable}\\nimport qrlab.__main__")
(package.parent / "_qrlab.pth").write_text(os.path.abspath("src"), "utf-8")
script.chmod(0o755)
"""


def make_toy(folder):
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
