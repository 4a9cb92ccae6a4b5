"""Make .venv from a hash-pinned lock file, unless it is already as that file says.

This runs before anything is installed, so it uses the standard library alone.
"""

import hashlib
import json
import os
import platform
import re
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

from environment_folder import STAMP, claimed, files_in, list_files, listed_files, replacement

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv"
# The second holds all of the first, and the tools of ./check.
BUILD_LOCK, FULL_LOCK = "requirements.lock", "requirements-dev.lock"
# The wheels that the target archive_full packs.
PACKAGES = ROOT / "packages"
# These come first. An isolated build would fetch tools of its own, which no lock covers.
BUILD_TOOLS = ("pip", "setuptools", "uv")
PROJECT_ITSELF = ("--no-deps", "--no-build-isolation", "-e", ".")
FAILED = "The installation failed, as shown above. Check the network and run again."


def hash_of(*names: str) -> str:
    return hashlib.sha256(b"\0".join((ROOT / name).read_bytes() for name in names)).hexdigest()


def stamp_for(lock: str) -> dict[str, str]:
    return {
        # An environment that was copied or moved still points to the old folder.
        "folder": str(ROOT),
        "python": f"{platform.python_version()} in {Path(sys.base_prefix).resolve()}",
        "packages": hash_of(BUILD_LOCK, "pyproject.toml"),
        "tools": hash_of(FULL_LOCK) if lock == FULL_LOCK else "",
    }


def read_stamp() -> dict[str, str]:
    try:
        return dict(json.loads((ENVIRONMENT / STAMP).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def why_make_anew(lock: str) -> str | None:
    """None if the environment will serve, though ./check may have to add its tools."""
    made, wanted = read_stamp(), stamp_for(lock)
    if not (ENVIRONMENT / STAMP).exists():
        return "This happens once"
    if made.keys() != wanted.keys():
        return "Another version of qrlab made the present one"
    if made["folder"] != wanted["folder"]:
        return f"The present one was made for {made['folder']}, and works only there"
    if not (ENVIRONMENT / "bin" / "python").exists():
        return "The Python of the present one is gone"
    if os.environ.get("QRLAB_PYTHON") and made["python"] != wanted["python"]:
        return f"The present one has Python {made['python']}, not QRLAB_PYTHON"
    has_other_tools = made["tools"] and wanted["tools"] and made["tools"] != wanted["tools"]
    if made["packages"] != wanted["packages"] or has_other_tools:
        return "A lock file or pyproject.toml has changed"
    return None


def is_installed(lock: str) -> bool:
    return not why_make_anew(lock) and (lock == BUILD_LOCK or bool(read_stamp()["tools"]))


def succeeds(environment: Path, *arguments: str) -> bool:
    command = [environment / "bin" / "python", *arguments]
    return subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode == 0


def has_own_packages() -> bool:
    if not (PACKAGES / "platform.txt").exists():
        return False
    packed = (PACKAGES / "platform.txt").read_text().strip()
    here = f"{sysconfig.get_python_version()} {sysconfig.get_platform()}"
    if packed != here:
        print(f"packages/ fits Python {packed}, not {here}. Trying the index.", file=sys.stderr)
    return packed == here


def checked_wheels() -> list[Path]:
    wheels = []
    for line in (ROOT / "SHA256SUMS").read_text("utf-8").splitlines():
        expected, name = line.split("  ", 1)
        if name.startswith("packages/") and name.endswith(".whl"):
            wheel = ROOT / name
            if not wheel.exists() or hashlib.sha256(wheel.read_bytes()).hexdigest() != expected:
                sys.exit(f"{name} is missing or damaged. Unpack the archive again.")
            wheels.append(wheel)
    return wheels


def install_offline(environment: Path) -> bool:
    """pip runs from its own wheel, since some systems' Python comes without it."""
    wheels = checked_wheels()
    [pip_wheel] = [wheel for wheel in wheels if wheel.name.startswith("pip-")]
    pip = (f"{pip_wheel}/pip", "--isolated", "install", "--quiet", "--no-index", "--no-cache-dir")
    steps = (("--no-deps", *map(str, wheels)), PROJECT_ITSELF)
    return all(succeeds(environment, *pip, *step) for step in steps)


def install(environment: Path, lock: str) -> bool:
    """uv is far faster than pip, but only pip follows a user's pip settings."""
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = ("-m", "uv", "pip", "install", "--quiet", "--compile-bytecode")
    entry = rf"^(?:{'|'.join(BUILD_TOOLS)})==.*\n(?: +--hash.*\n)+"
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".txt") as tools:
        tools.writelines(re.findall(entry, (ROOT / lock).read_text("utf-8"), re.MULTILINE))
        tools.flush()
        if not succeeds(environment, *pip, "--require-hashes", "-r", tools.name):
            return False
    steps = (("--require-hashes", "--no-build-isolation", "-r", lock), PROJECT_ITSELF)
    return any(
        all(succeeds(environment, *installer, *step) for step in steps) for installer in (uv, pip)
    )


def can_cache() -> bool:
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except (OSError, RuntimeError):
        return False
    return True


def make_anew(lock: str, tried: list[str]) -> None:
    print(f"Installing the pinned environment in .venv. {why_make_anew(lock)}.", file=sys.stderr)
    if sysconfig.get_python_version() not in tried:
        print(
            f"This is Python {platform.python_version()}, with which qrlab has not been tried. If "
            f"anything fails, set QRLAB_PYTHON to a Python {' or '.join(tried)}.",
            file=sys.stderr,
        )
    is_offline = lock == BUILD_LOCK and has_own_packages()
    with replacement(ENVIRONMENT) as new:
        venv.create(new, with_pip=not is_offline, symlinks=True, prompt=".venv")
        installed = install_offline(new) if is_offline else install(new, lock)
        if not (installed and succeeds(new, "-P", "-c", "import qrlab")):
            sys.exit(f"{FAILED} .venv is as it was.")


def add_tools() -> None:
    print("Adding the tools of ./check to .venv. This happens once.", file=sys.stderr)
    before = files_in(ENVIRONMENT)
    installed = install(ENVIRONMENT, FULL_LOCK)
    list_files(ENVIRONMENT, listed_files(ENVIRONMENT) | (files_in(ENVIRONMENT) - before))
    if not installed:
        sys.exit(FAILED)


def set_up(lock: str, tried: list[str]) -> None:
    if not can_cache():
        os.environ.update(UV_NO_CACHE="1", PIP_NO_CACHE_DIR="1")
    stamp = stamp_for(lock)
    if why_make_anew(lock):
        make_anew(lock, tried)
    else:
        add_tools()
        stamp["python"] = read_stamp()["python"]
    # Matplotlib lists the system's fonts on first use, which parallel jobs would each repeat.
    if can_cache():
        succeeds(ENVIRONMENT, "-P", "-c", "import matplotlib.font_manager")
    # Where Python is told to cache no bytecode, every job would compile the sources again.
    # It is checked by hash, or an edit that kept a file's size and mtime would run as before.
    by_hash = ("--invalidation-mode", "checked-hash")
    succeeds(ENVIRONMENT, "-P", "-m", "compileall", "-q", "-f", *by_hash, "src")
    (ENVIRONMENT / STAMP).write_text(json.dumps(stamp))


def main(lock: str, tried: list[str]) -> None:
    try:
        if not is_installed(lock):
            with claimed(ENVIRONMENT):
                # Another run may have done the work while this one waited.
                if not is_installed(lock):
                    set_up(lock, tried)
    except OSError as error:
        sys.exit(
            f"Could not make {ENVIRONMENT} ({error}). It must be, or lead to, a writable place."
        )
    except subprocess.CalledProcessError as error:
        sys.exit(f"Could not make {ENVIRONMENT} ({error}). On Debian, install python3-venv.")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(lock=sys.argv[1], tried=sys.argv[2:])
