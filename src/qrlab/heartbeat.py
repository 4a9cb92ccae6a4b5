"""Progress on standard error, for work that outlasts two seconds."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from qrlab import progress

QUIET_SECONDS = 2.0


@contextmanager
def heartbeat(label: str = "") -> Iterator[None]:
    state, finished, started = ["working"], threading.Event(), time.monotonic()
    # A terminal has one line rewritten; a log gets a line now and then.
    ending, pause = ("\033[K\r", 0.25) if sys.stderr.isatty() else ("\n", 5.0)

    def listen(stage: str, fraction: float) -> None:
        state[0] = f"{stage}: {fraction:.0%}" if fraction else stage

    def beat() -> None:
        wait = QUIET_SECONDS
        while not finished.wait(wait):
            elapsed, wait = time.monotonic() - started, pause
            print(f"{label}{state[0]} ({elapsed:.0f} s)", end=ending, file=sys.stderr, flush=True)
        if wait == pause and sys.stderr.isatty():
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
