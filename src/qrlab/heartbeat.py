"""Progress on standard error, for work that outlasts two seconds."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from qrlab import progress

QUIET_SECONDS = 2.0
# A terminal has one line rewritten; a log gets a line now and then.
_TERMINAL_SECONDS = 0.25
_LOG_SECONDS = 5.0
_ERASE_REST_AND_RETURN = "\033[K\r"


@contextmanager
def heartbeat(label: str = "") -> Iterator[None]:
    """While the block runs, a thread prints the latest stage given to `progress.advance`."""
    status = "working"
    finished = threading.Event()
    started = time.monotonic()
    on_terminal = sys.stderr.isatty()
    ending = _ERASE_REST_AND_RETURN if on_terminal else "\n"
    pause = _TERMINAL_SECONDS if on_terminal else _LOG_SECONDS

    def listen(stage: str, fraction: float) -> None:
        nonlocal status
        status = f"{stage}: {fraction:.0%}" if fraction else stage

    def beat() -> None:
        printed = False
        while not finished.wait(pause if printed else QUIET_SECONDS):
            elapsed = time.monotonic() - started
            print(f"{label}{status} ({elapsed:.0f} s)", end=ending, file=sys.stderr, flush=True)
            printed = True
        if printed and on_terminal:
            print(end=ending, file=sys.stderr, flush=True)

    progress.listeners.append(listen)
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        progress.listeners.remove(listen)
