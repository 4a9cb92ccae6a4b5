"""Make .venv from a hash-pinned lock file, unless it is already as that file says.

This runs before anything is installed, so it uses the standard library alone.
"""

import fcntl
import hashlib
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / "bin" / "python")
STAMP = ENVIRONMENT / "qrlab-stamp"
# The second holds all of the first, and the tools of ./check.
BUILD_LOCK, FULL_LOCK = "requirements.lock", "requirements-dev.lock"
# The wheels that the target archive_full packs.
PACKAGES = ROOT / "packages"
PROJECT_ITSELF = ("--no-deps", "--no-build-isolation", "-e", ".")


def stamp_for(lock: str) -> str:
    """The path counts, since an environment that was copied still points to the old folder."""
    parts = [(ROOT / name).read_bytes() for name in (BUILD_LOCK, lock, "pyproject.toml")]
    return hashlib.sha256(b"\0".join([*parts, bytes(ROOT)])).hexdigest()


def is_installed(lock: str) -> bool:
    stamps = {stamp_for(lock), stamp_for(FULL_LOCK)}
    return Path(PYTHON).exists() and STAMP.exists() and STAMP.read_text() in stamps


def succeeds(*arguments: str) -> bool:
    return subprocess.run([PYTHON, *arguments], cwd=ROOT, stdout=sys.stderr).returncode == 0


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


def install_offline() -> bool:
    """pip runs from its own wheel, since some systems' Python comes without it."""
    wheels = checked_wheels()
    venv.create(ENVIRONMENT, clear=True, symlinks=True)
    [pip_wheel] = [wheel for wheel in wheels if wheel.name.startswith("pip-")]
    pip = (f"{pip_wheel}/pip", "--isolated", "install", "--quiet", "--no-index", "--no-cache-dir")
    return succeeds(*pip, "--no-deps", *map(str, wheels)) and succeeds(*pip, *PROJECT_ITSELF)


def install(lock: str) -> bool:
    """uv is far faster than pip, but only pip follows a user's pip settings."""
    # ./check adds its tools to a current environment; a changed lock starts afresh.
    if not is_installed(BUILD_LOCK):
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=True)
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = ("-m", "uv", "pip", "install", "--quiet", "--compile-bytecode")
    [pinned_uv] = re.findall(r"^uv==.*\n(?: +--hash.*\n)+", (ROOT / lock).read_text("utf-8"), re.M)
    (ENVIRONMENT / "uv.txt").write_text(pinned_uv, "utf-8")
    have_uv = succeeds(*pip, "--require-hashes", "-r", ".venv/uv.txt")
    return any(
        succeeds(*installer, "--require-hashes", "-r", lock)
        and succeeds(*installer, *PROJECT_ITSELF)
        for installer in ((uv, pip) if have_uv else (pip,))
    )


def can_cache() -> bool:
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except (OSError, RuntimeError):
        return False
    return True


def set_up(lock: str) -> None:
    print("Installing the pinned environment in .venv. This happens once.", file=sys.stderr)
    if not can_cache():
        os.environ.update(UV_NO_CACHE="1", PIP_NO_CACHE_DIR="1")
    if not (install_offline() if lock == BUILD_LOCK and has_own_packages() else install(lock)):
        sys.exit("The installation failed, as shown above. Check the network and run again.")
    # Matplotlib lists the system's fonts on first use, which parallel jobs would each repeat.
    if can_cache():
        succeeds("-c", "import matplotlib.font_manager")
    # Where Python is told to cache no bytecode, every job would compile the sources again.
    # It is checked by hash, or an edit that kept a file's size and mtime would run as before.
    succeeds("-m", "compileall", "-q", "-f", "--invalidation-mode", "checked-hash", "src")
    STAMP.write_text(stamp_for(lock))


def main(lock: str) -> None:
    if is_installed(lock):
        return
    try:
        with (ROOT / ".venv.lock").open("a") as guard:
            # Some cluster file systems have no locks.
            with suppress(OSError):
                fcntl.flock(guard, fcntl.LOCK_EX)
            if not is_installed(lock):
                set_up(lock)
    except OSError as error:
        sys.exit(f"Could not make {ENVIRONMENT} ({error.strerror}). Work in a writable copy.")
    except subprocess.CalledProcessError as error:
        sys.exit(f"Could not make {ENVIRONMENT} ({error}). On Debian, install python3-venv.")


if __name__ == "__main__":
    main(sys.argv[1])
