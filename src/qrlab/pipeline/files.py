"""Writing files whole or not at all, and locks that the death of a process releases."""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qrlab.errors import InputError

_held: set[Path] = set()


def write_whole(path: str | Path, content: bytes, date: int | None = None) -> None:
    """Readers see the old file or the new one, never a part. A `date` is in nanoseconds."""
    partial = Path(path).with_name(f".{Path(path).name}.{os.getpid()}.partial")
    try:
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        if date is not None:
            os.utime(partial, ns=(date, date))
        partial.replace(path)
    except OSError as error:
        remedy = "Free some space, or work in a writable folder"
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
            print(f"Waiting for {holder} to finish.", file=sys.stderr, flush=True)
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:
            pass
        _held.add(path)
        try:
            yield
        finally:
            _held.remove(path)
