"""Writing files whole or not at all, and locks that the death of a process releases."""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qrlab.errors import InputError

RUN_LOCK = Path(".snakemake/qrlab.lock")
_held: set[Path] = set()


def write_whole(path: str | Path, content: bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    partial = Path(path).with_name(f".{Path(path).name}.{os.getpid()}.partial")
    try:
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        remedy = "Free some space, or work in a writable folder"
        raise InputError(f"cannot write {path} ({error.strerror}). {remedy}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def locked(path: Path, holder: str) -> Iterator[bool]:
    """Wait for the lock, unless this process has it. Gives whether its last holder was killed.

    Where files cannot be locked, it neither waits nor can tell.
    """
    path = path.absolute()
    if path in _held:
        yield False
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"Waiting for {holder} to finish.", file=sys.stderr, flush=True)
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:
            file.truncate(0)
        # The file is empty unless its holder is alive, or never came to empty it.
        abandoned = file.seek(0, os.SEEK_END) > 0
        file.truncate(1)
        _held.add(path)
        try:
            yield abandoned
        finally:
            _held.remove(path)
            file.truncate(0)
