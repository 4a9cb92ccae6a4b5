"""Writing files whole or not at all, and locks that the death of a process releases."""

import errno
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qrlab.display import say
from qrlab.errors import InputError

_NO_ROOM = "Free some space, or work in another folder"
_REMEDIES = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: _NO_ROOM,
    errno.EISDIR: "A folder is in its place: move that elsewhere",
    errno.ENAMETOOLONG: "Choose a shorter name",
    errno.EFBIG: "Raise the limit on a file's size, or work on another disk",
}

_held: set[Path] = set()


def refuse_dead_end(folder: Path) -> None:
    """Where a folder cannot be made, the system's own message is only "File exists"."""
    for path in (folder, *folder.parents):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises if it may not look)
            return
        if os.path.lexists(path):
            what = f"a link to {path.readlink()}, which is" if path.is_symlink() else "a file,"
            raise InputError(f"{path} is {what} not a folder. Mend it, or move it away")


def write_whole(
    path: str | Path, content: bytes, date: int | None = None, mode: int | None = None
) -> None:
    """Readers see the old file or the new one, never a part. A `date` is in nanoseconds."""
    partial = Path(path).with_name(f".{Path(path).name}.{os.getpid()}.partial")
    try:
        refuse_dead_end(partial.parent)
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        if date is not None:
            os.utime(partial, ns=(date, date))
        if mode is not None:
            partial.chmod(mode)
        partial.replace(path)
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Work in a folder that you can write to")
        raise InputError(f"cannot write {path} ({error.strerror}). {remedy}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def locked(path: Path, holder: str) -> Iterator[None]:
    """Wait for the lock, unless this process has it, or files cannot be locked here."""
    path = path.absolute()
    if path in _held:
        yield
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say(f"Waiting for {holder} to finish.")
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:
            pass
        _held.add(path)
        try:
            yield
        finally:
            _held.remove(path)
