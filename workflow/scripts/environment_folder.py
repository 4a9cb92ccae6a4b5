"""The folder .venv: whether it is ours, and how a new environment takes the old one's place.

.venv may be a link to a folder that is shared with other things. So we list each file that we put
there, and delete no other.
"""

import fcntl
import hashlib
import os
import re
import shutil
import sys
import tempfile
from base64 import urlsafe_b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import distributions
from pathlib import Path

# What the environment was made from. It is written last, so it also says that the work is done.
STAMP = "qrlab-stamp"
# The files that we installed. It is made first, so it also marks the folder as ours.
MANIFEST = "qrlab-files"
# Where a new environment is built and tried, while the old one still works.
STAGE = "qrlab-unfinished"
# What an environment consists of. Anything else in .venv stays where it is.
PARTS = ("bin", "include", "lib", "lib64", "share", "pyvenv.cfg")


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make sure that the folder is ours, and that no other set-up works in it meanwhile."""
    # In the order of their making, since another set-up may be claiming the folder just now.
    is_taken = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    if is_taken and not any((folder / name).is_file() for name in (MANIFEST, STAMP)):
        sys.exit(
            f"{folder} holds files that qrlab did not put there, so it is left as it is. "
            "Rename it, or make it a link to an empty folder, and run again."
        )
    folder.resolve().mkdir(exist_ok=True)
    with (folder / MANIFEST).open("a") as guard:
        # Some cluster file systems have no locks.
        with suppress(OSError):
            fcntl.flock(guard, fcntl.LOCK_EX)
        yield


def files_in(folder: Path) -> set[str]:
    """The files and links of the environment in a folder, by their paths inside it."""
    paths = [folder / part for part in PARTS]
    for part in PARTS:
        if not (folder / part).is_symlink():
            for parent, folders, names in os.walk(folder / part):
                paths += [Path(parent, name) for name in (*folders, *names)]
    return {str(path.relative_to(folder)) for path in paths if path.is_symlink() or path.is_file()}


def listed_files(folder: Path) -> set[str]:
    return set((folder / MANIFEST).read_text("utf-8").splitlines())


def list_files(folder: Path, names: set[str]) -> None:
    (folder / MANIFEST).write_text("\n".join(sorted(names)), "utf-8")


@contextmanager
def replacement(folder: Path, packages: set[str]) -> Iterator[Path]:
    """An empty folder for a new environment, which replaces the old if the block succeeds."""
    stage = folder / STAGE
    shutil.rmtree(stage, ignore_errors=True)
    try:
        yield stage
        _forget_stage(stage)
        _swap(folder, stage, packages)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _forget_stage(stage: Path) -> None:
    """Scripts name their environment by its path, which is about to lose its last step."""
    for path in (stage / "pyvenv.cfg", *(stage / "bin").iterdir()):
        if path.is_file() and not path.is_symlink():
            content = path.read_bytes()
            if b"\0" not in content:
                path.write_bytes(content.replace(f"/{STAGE}".encode(), b""))


def _swap(folder: Path, stage: Path, packages: set[str]) -> None:
    ours = listed_files(folder)
    new = files_in(stage)
    old = Path(tempfile.mkdtemp(prefix="replaced-", dir=folder))
    (folder / STAMP).unlink(missing_ok=True)
    for part in PARTS:
        if os.path.lexists(folder / part):
            (folder / part).rename(old / part)
        if os.path.lexists(stage / part):
            (stage / part).rename(folder / part)
    list_files(folder, new)
    _remove(old, ours or _installed_files(old, packages))
    # qrlab 0.3.0 set aside the whole of such an unlisted environment.
    for earlier in set(folder.glob("replaced-*")) - {old}:
        if (earlier / "pyvenv.cfg").exists():
            _remove(earlier, _installed_files(earlier, packages))
    if others := files_in(old):
        print(
            "The old environment held files that qrlab has no record of installing, such as "
            f"{min(others)}. They have moved to {old}. Take back any that you need.",
            file=sys.stderr,
        )


def _installed_files(old: Path, packages: set[str]) -> set[str]:
    """Before qrlab 0.3.0 we kept no list. But each package has one, with the files' hashes."""
    skeleton = r"bin/(?:[Aa]ctivate|python).*|lib64|pyvenv\.cfg"
    ours = {name for name in files_in(old) if re.fullmatch(skeleton, name)}
    for package in distributions(path=list(map(str, old.glob("lib/*/site-packages")))):
        if re.sub("[-_.]+", "-", package.name or "").lower() in packages:
            for file in package.files or []:
                with suppress(OSError):
                    if not file.hash or file.hash.value == _record_hash(file.read_binary()):
                        ours.add(os.path.relpath(file.locate(), old))
    return ours


def _record_hash(content: bytes) -> str:
    return urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def _remove(old: Path, ours: set[str]) -> None:
    for name in files_in(old):
        if name in ours or Path(name).parent.name == "__pycache__":
            (old / name).unlink()
    for parent, _, _ in os.walk(old, topdown=False):
        with suppress(OSError):
            Path(parent).rmdir()
