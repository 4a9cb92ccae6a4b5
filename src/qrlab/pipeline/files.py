"""Writing files whole or not at all, and locks that the death of a process releases."""

import fcntl
import os
import sys
from pathlib import Path
from typing import BinaryIO

SCRATCH = Path("results/.scratch")


def write_whole(path: str | Path, content: bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    target = Path(path)
    partial = SCRATCH / f"{target.name}.{os.getpid()}.partial"
    for folder in (target.parent, SCRATCH):
        folder.mkdir(parents=True, exist_ok=True)
    if target.parent.stat().st_dev != SCRATCH.stat().st_dev:
        partial = target.with_name(f".{partial.name}")
    partial.write_bytes(content)
    partial.replace(target)


def hold_lock(name: str, waiting_for: str) -> BinaryIO:
    """Wait for the lock and hold it until the returned file is closed."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    file = (SCRATCH / f"{name}.lock").open("ab")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print(f"Waiting for {waiting_for} to finish.", file=sys.stderr, flush=True)
        fcntl.flock(file, fcntl.LOCK_EX)
    except OSError:
        # Some cluster file systems have no locks. Receipts still expose any clash.
        pass
    return file
