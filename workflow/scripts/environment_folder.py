"""The folder .venv: whether it is ours, and how a new environment takes the old one's place.

.venv may be a link to a folder that is shared with other things. So we list each file that we put
there with its hash, and delete no other, nor one that has been edited.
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

from environment_paths import plain_link, without_location, write_true_paths

# What the environment was made from. It is written last, so it also says that the work is done.
STAMP = "qrlab-stamp"
# The files that we installed. It is made first, so it also marks the folder as ours.
MANIFEST = "qrlab-files"
# Where a new environment is built and tried, while the old one still works.
STAGE = "qrlab-unfinished"
# What an environment consists of. Anything else in .venv stays where it is.
PARTS = ("bin", "include", "lib", "lib64", "share", "pyvenv.cfg")
# What belongs to no package, beside the scripts that activate the environment.
_SKELETON = r"bin/python.*|lib64|pyvenv\.cfg"


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make sure that the folder is ours, and that no other set-up works in it meanwhile."""
    # In the order of their making, since another set-up may be claiming the folder just now.
    is_taken = folder.exists() and (not folder.is_dir() or bool(_names_in(folder)))
    if is_taken and not any((folder / name).is_file() for name in (MANIFEST, STAMP)):
        sys.exit(
            f"{folder} holds files that qrlab did not put there, so it is left as it is. "
            "Rename it, or make it a link to an empty folder, and run again."
        )
    folder.resolve().mkdir(exist_ok=True)
    with (folder / MANIFEST).open("a") as guard:
        try:
            fcntl.flock(guard, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Waiting for another run to finish installing .venv.", file=sys.stderr)
            fcntl.flock(guard, fcntl.LOCK_EX)
        except OSError:
            # Some cluster file systems have no locks.
            pass
        yield


def _names_in(folder: Path) -> list[str]:
    """Without the notes that a Mac leaves in any folder."""
    names = (path.name for path in folder.iterdir())
    return [name for name in names if name != ".DS_Store" and not name.startswith("._")]


def files_in(folder: Path) -> set[str]:
    """The files and links of the environment in a folder, by their paths inside it."""
    paths = [folder / part for part in PARTS]
    for part in PARTS:
        if not (folder / part).is_symlink():
            for parent, folders, names in os.walk(folder / part):
                paths += [Path(parent, name) for name in (*folders, *names)]
    return {str(path.relative_to(folder)) for path in paths if path.is_symlink() or path.is_file()}


def _hash_of(path: Path) -> str:
    """As a package's RECORD writes it. A link counts by where it leads."""
    content = os.fsencode(path.readlink()) if path.is_symlink() else path.read_bytes()
    return urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def _listed_files(folder: Path) -> dict[str, str]:
    """The hash of each, by its name. Up to qrlab 0.4.0 the list had no hashes."""
    lines = (line.partition("\t") for line in (folder / MANIFEST).read_text("utf-8").splitlines())
    return {name: known for name, _, known in lines}


def _list_files(folder: Path, names: set[str], beside: dict[str, str]) -> None:
    """Write the list anew, with these files as they are now, and the entries `beside`."""
    listed = beside | {name: _hash_of(folder / name) for name in names}
    lines = (f"{name}\t{known}\n" for name, known in sorted(listed.items()))
    (folder / MANIFEST).write_text("".join(lines), "utf-8")


@contextmanager
def additions(folder: Path) -> Iterator[Path]:
    """A path to the environment. What the block installs there is listed as ours."""

    def dates() -> dict[str, int]:
        return {name: (folder / name).lstat().st_mtime_ns for name in files_in(folder)}

    before = dates()
    with plain_link(folder) as link:
        try:
            yield link
        finally:
            write_true_paths(link, folder)
            written = {name for name, date in dates().items() if date != before.get(name)}
            _list_files(folder, written, beside=_listed_files(folder))


@contextmanager
def replacement(folder: Path, packages: set[str]) -> Iterator[Path]:
    """An empty folder for a new environment, which replaces the old if the block succeeds."""
    with plain_link(folder) as link:
        stage = link / STAGE
        shutil.rmtree(stage, ignore_errors=True)
        try:
            yield stage
            write_true_paths(stage, folder)
            _swap(folder, stage, packages)
        finally:
            shutil.rmtree(stage, ignore_errors=True)


def _swap(folder: Path, stage: Path, packages: set[str]) -> None:
    listed = _listed_files(folder)
    new = files_in(stage)
    old = Path(tempfile.mkdtemp(prefix="replaced-", dir=folder))
    (folder / STAMP).unlink(missing_ok=True)
    for part in PARTS:
        if os.path.lexists(folder / part):
            (folder / part).rename(old / part)
        if os.path.lexists(stage / part):
            (stage / part).rename(folder / part)
    _list_files(folder, new, beside={})
    if listed and all(listed.values()):
        _remove(old, {name for name in files_in(old) if listed.get(name) == _hash_of(old / name)})
    else:
        _remove(old, _ours_without_hashes(old, folder, packages, set(listed)))
    # qrlab 0.3.0 set aside the whole of an environment that had no list.
    for earlier in set(folder.glob("replaced-*")) - {old}:
        if (earlier / "pyvenv.cfg").exists() and (earlier / "bin/python").is_symlink():
            _remove(earlier, _ours_without_hashes(earlier, folder, packages, set()))
    if others := files_in(old):
        print(
            "The old environment held files that qrlab did not install, or that have been edited, "
            f"such as {min(others)}. They have moved to {old}. Take back what you need.",
            file=sys.stderr,
        )


def _ours_without_hashes(old: Path, new: Path, packages: set[str], listed: set[str]) -> set[str]:
    """Of an earlier release's environment. Each package has a list of its own, with hashes."""
    present = files_in(old)
    ours = listed | {name for name in present if re.fullmatch(_SKELETON, name)}
    for package in distributions(path=list(map(str, old.glob("lib/*/site-packages")))):
        if re.sub("[-_.]+", "-", package.name or "").lower() in packages:
            for file in package.files or []:
                name = os.path.relpath(file.locate(), old)
                if name in present and (not file.hash or file.hash.value == _hash_of(old / name)):
                    ours.add(name)
                # We rewrote the paths in the scripts, so their hashes say nothing.
                elif not name.startswith("bin/"):
                    ours.discard(name)
    for name in present:
        if name.lower().startswith("bin/activate"):
            is_as_new = (new / name).exists() and (
                without_location(old / name) == without_location(new / name)
            )
            ours = ours | {name} if is_as_new else ours - {name}
    return ours


def _remove(old: Path, ours: set[str]) -> None:
    for name in files_in(old):
        if name in ours or Path(name).parent.name == "__pycache__":
            (old / name).unlink()
    for parent, _, _ in os.walk(old, topdown=False):
        with suppress(OSError):
            Path(parent).rmdir()
