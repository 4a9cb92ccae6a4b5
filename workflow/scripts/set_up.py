"""Make .venv from a hash-pinned lock file, unless it is already as that file says.

This runs before anything is installed, so it uses the standard library alone.
"""

import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

from environment_folder import STAMP, additions, claimed, replacement

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv"
PYTHON = "bin/python"
# The second holds all of the first, and the tools of ./check.
BUILD_LOCK, FULL_LOCK = "requirements.lock", "requirements-dev.lock"
# The wheels that the target archive_full packs.
PACKAGES = ROOT / "packages"
# These come first. An isolated build would fetch tools of its own, which no lock covers.
BUILD_TOOLS = ("pip", "setuptools", "uv")
PROJECT_ITSELF = ("--no-deps", "--no-build-isolation", "-e", ".")
# The oldest system of each kind for which the lock has wheels: by its glibc, or its macOS.
OLDEST = {("Linux", "x86_64"): (2, 28), ("Linux", "aarch64"): (2, 28), ("Darwin", "arm64"): (12,)}

# A colon parts the entries of PATH, and Snakemake takes braces in a script's path for wildcards.
# A backslash or a line break would not survive in the scripts of .venv/bin.
IMPOSSIBLE = re.compile(r"[:{}\\\x00-\x1f]")
# What a shell does not take literally between double quotes, as in pipeline/surroundings.py.
EXPANDED = re.compile(r"""["`\\]|\$[^\s/)\]&']""")


def hash_of(*names: str) -> str:
    return hashlib.sha256(b"\0".join((ROOT / name).read_bytes() for name in names)).hexdigest()


def pinned_names() -> set[str]:
    locks = (path.read_text("utf-8") for path in ROOT.glob("requirements*.lock"))
    return {"qrlab", *re.findall(r"^([\w.-]+)==", "".join(locks), re.MULTILINE)}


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
    if not (ENVIRONMENT / PYTHON).exists():
        return "The Python of the present one is gone"
    if os.environ.get("QRLAB_PYTHON") and made["python"] != wanted["python"]:
        return f"The present one has Python {made['python']}, not QRLAB_PYTHON"
    has_other_tools = made["tools"] and wanted["tools"] and made["tools"] != wanted["tools"]
    if made["packages"] != wanted["packages"] or has_other_tools:
        return "A lock file or pyproject.toml has changed"
    return None


def is_installed(lock: str) -> bool:
    return not why_make_anew(lock) and (lock == BUILD_LOCK or bool(read_stamp()["tools"]))


def succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode == 0


def answers(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0


def refuse_platform_without_wheels() -> None:
    """With QRLAB_PYTHON, a user who has compilers or wheels of their own may still try."""
    kind = platform.system(), platform.machine()
    library, version = platform.libc_ver()
    version = platform.mac_ver()[0] or (version if library == "glibc" else "0")
    is_served = kind in OLDEST and tuple(map(int, version.split(".")[:2])) >= OLDEST[kind]
    if not is_served and not os.environ.get("QRLAB_PYTHON"):
        sys.exit(
            f"The pinned packages have no wheels for this platform, {platform.platform()}. They "
            "need Linux with glibc 2.28, on x86-64 or ARM, or macOS 12 with a Python for Apple "
            "silicon. Use the Dockerfile, or set QRLAB_PYTHON to a Python to try compiling them."
        )


def check_folder_name() -> None:
    if found := IMPOSSIBLE.search(str(ROOT)):
        sys.exit(
            f"qrlab cannot work in {str(ROOT)!r}, since Python or Snakemake would misread its "
            f"{found[0]!r}. Rename that folder, or move the project out of it."
        )
    if found := EXPANDED.search(str(ROOT)):
        print(
            "Builds on this machine work in this folder. But Snakemake's executors, as for a "
            f"cluster, cannot pass the {found[0][0]} in its path to a job.",
            file=sys.stderr,
        )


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


def install_offline(python: Path) -> None:
    """pip runs from its own wheel, since some systems' Python comes without it."""
    wheels = checked_wheels()
    [pip_wheel] = [wheel for wheel in wheels if wheel.name.startswith("pip-")]
    pip = (f"{pip_wheel}/pip", "--isolated", "install", "--quiet", "--no-index", "--no-cache-dir")
    if not all(succeeds(python, *pip, *step) for step in (("--no-deps", *wheels), PROJECT_ITSELF)):
        sys.exit("The archive's own packages could not be installed, as shown above.")


def first_installers(python: Path) -> list[tuple[str | Path, ...]]:
    """What can put the first packages into an environment: the user's uv, and some pip."""
    installers: list[tuple[str | Path, ...]] = []
    if uv := shutil.which("uv"):
        installers.append((uv, "pip", "install", "--python", python))
    if answers(python, "-Im", "pip", "--version") or answers(python, "-Im", "ensurepip"):
        installers.append((python, "-m", "pip", "install"))
    elif answers(sys.executable, "-Bm", "pip", "--version"):
        installers.append((sys.executable, "-Bm", "pip", "--python", python, "install"))
    return installers or sys.exit(f"{sys.executable} has no pip. Install uv, or python3-venv.")


def install(python: Path, lock: str) -> None:
    """uv is far faster than pip, but only pip follows a user's pip settings."""
    entry = rf"^(?:{'|'.join(BUILD_TOOLS)})==.*\n(?: +--hash.*\n)+"
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".txt") as tools:
        tools.writelines(re.findall(entry, (ROOT / lock).read_text("utf-8"), re.MULTILINE))
        tools.flush()
        step = ("--quiet", "--require-hashes", "-r", tools.name)
        if not any(succeeds(*installer, *step) for installer in first_installers(python)):
            sys.exit("No package could be installed, as shown above. Check the network.")
    steps = (("--require-hashes", "--no-build-isolation", "-r", lock), PROJECT_ITSELF)
    for installer in (("uv", "pip", "install", "--compile-bytecode"), ("pip", "install")):
        if all(succeeds(python, "-m", *installer, "--quiet", *step) for step in steps):
            return
    sys.exit(
        "The package index answers, but the installation failed as shown above. If a package has "
        "no wheel for this Python or platform, set QRLAB_PYTHON to another, or use the Dockerfile."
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
    is_offline = lock == BUILD_LOCK and has_own_packages()
    if not is_offline:
        refuse_platform_without_wheels()
    print(f"Installing the pinned environment in .venv. {why_make_anew(lock)}.", file=sys.stderr)
    if sysconfig.get_python_version() not in tried:
        print(
            f"This is Python {platform.python_version()}, for which some packages may have no "
            "wheel, and need a C compiler. If anything fails, set QRLAB_PYTHON to a Python "
            f"{' or '.join(tried)}.",
            file=sys.stderr,
        )
    with replacement(ENVIRONMENT, pinned_names()) as new:
        venv.create(new, symlinks=True, prompt=".venv")
        if is_offline:
            install_offline(new / PYTHON)
        else:
            install(new / PYTHON, lock)
        if not succeeds(new / PYTHON, "-P", "-c", "import qrlab, numpy"):
            sys.exit("The new environment does not work, as shown above, and is not used.")


def add_tools() -> None:
    print("Adding the tools of ./check to .venv. This happens once.", file=sys.stderr)
    with additions(ENVIRONMENT) as environment:
        install(environment / PYTHON, FULL_LOCK)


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
        succeeds(ENVIRONMENT / PYTHON, "-P", "-c", "import matplotlib.font_manager")
    # Where Python is told to cache no bytecode, every job would compile the sources again.
    # It is checked by hash, or an edit that kept a file's size and mtime would run as before.
    by_hash = ("--invalidation-mode", "checked-hash")
    # A Mac leaves its notes on a file.py in ._file.py.
    sources = ("-x", r"/\._", "src")
    succeeds(ENVIRONMENT / PYTHON, "-P", "-m", "compileall", "-q", "-f", *by_hash, *sources)
    (ENVIRONMENT / STAMP).write_text(json.dumps(stamp))


def main(lock: str, tried: list[str]) -> None:
    try:
        if not is_installed(lock):
            check_folder_name()
            with claimed(ENVIRONMENT):
                # Another run may have done the work while this one waited.
                if not is_installed(lock):
                    set_up(lock, tried)
    except OSError as error:
        sys.exit(
            f"Could not make {ENVIRONMENT} ({error}). It must be, or lead to, a writable place."
        )
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    if sys.argv[2:] == ["--will-serve"]:
        sys.exit(why_make_anew(lock=sys.argv[1]))
    main(lock=sys.argv[1], tried=sys.argv[2:])
