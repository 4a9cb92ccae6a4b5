"""Make .venv from the hash-pinned lock file, unless it is already as that file says.

This runs before anything is installed, so it uses the standard library alone.
"""

import fcntl
import hashlib
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / "bin" / "python")
LOCK = ROOT / "requirements.lock"
STAMP = ENVIRONMENT / "qrlab-stamp"


def wanted_stamp() -> str:
    """The path counts, since an environment that was copied still points to the old folder."""
    parts = (LOCK.read_bytes(), (ROOT / "pyproject.toml").read_bytes(), bytes(ROOT))
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def succeeds(*arguments: str) -> bool:
    return subprocess.run([PYTHON, *arguments], cwd=ROOT, stdout=sys.stderr).returncode == 0


def install() -> bool:
    """uv is far faster than pip, but only pip follows a user's pip settings."""
    venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=True)
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = ("-m", "uv", "pip", "install", "--quiet", "--compile-bytecode")
    [pinned_uv] = re.findall(r"^uv==.*\n(?: +--hash.*\n)+", LOCK.read_text("utf-8"), re.MULTILINE)
    (ENVIRONMENT / "uv.txt").write_text(pinned_uv, "utf-8")
    have_uv = succeeds(*pip, "--require-hashes", "-r", ".venv/uv.txt")
    return any(
        succeeds(*installer, "--require-hashes", "-r", LOCK.name)
        and succeeds(*installer, "--no-deps", "--no-build-isolation", "-e", ".")
        for installer in ((uv, pip) if have_uv else (pip,))
    )


def main() -> None:
    with (ROOT / ".venv.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if Path(PYTHON).exists() and STAMP.exists() and STAMP.read_text() == wanted_stamp():
            return
        print("Installing the pinned environment in .venv. This happens once.", file=sys.stderr)
        try:
            installed = install()
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make .venv ({error}). On Debian, install python3-venv.")
        # Matplotlib lists the system's fonts on first use, which parallel jobs would each repeat.
        if not (installed and succeeds("-c", "import matplotlib.font_manager")):
            sys.exit("The installation failed, as shown above. Check the network and run again.")
        # Where Python is told to cache no bytecode, every job would compile the sources again.
        # It is checked by hash, or an edit that kept a file's size and mtime would run as before.
        succeeds("-m", "compileall", "-q", "-f", "--invalidation-mode", "checked-hash", "src")
        STAMP.write_text(wanted_stamp())


if __name__ == "__main__":
    main()
