"""Messages and progress on standard error. No fault in showing them reaches the work."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from qrlab import progress

QUIET_SECONDS = 2.0
# A terminal has one line rewritten; a log gets a line now and then.
_TERMINAL_SECONDS = 0.25
_LOG_SECONDS = 5.0
_ERASE_REST = "\033[K"


def terminal_width() -> int:
    """0 unless a line can be rewritten. TQDM_DISABLE is the usual way to ask for no bars."""
    with suppress(Exception):
        is_wanted = os.environ.get("TERM") != "dumb" and not os.environ.get("TQDM_DISABLE")
        if is_wanted and sys.stderr.isatty():
            return os.get_terminal_size(sys.stderr.fileno()).columns
    return 0


def _write(text: str) -> None:
    with suppress(Exception):
        sys.stderr.write(text)
        sys.stderr.flush()


def say(text: str) -> None:
    """A line that stays."""
    _write(f"{_ERASE_REST if terminal_width() else ''}{text}\n")


@contextmanager
def status_line(status: Callable[[], str], after: float = 0) -> Iterator[None]:
    """From `after` seconds on, and until the block ends, a thread shows the status."""
    finished = threading.Event()

    def keep_showing() -> None:
        pause = after
        width = 0
        with suppress(Exception):
            while not finished.wait(pause):
                if width := terminal_width():
                    # A line that wraps cannot be erased, and only ASCII has a known width.
                    line = status().encode("ascii", "replace").decode()[: width - 1]
                    _write(f"\r{line}{_ERASE_REST}\r")
                else:
                    say(status())
                pause = _TERMINAL_SECONDS if width else _LOG_SECONDS
        if width:
            _write(f"\r{_ERASE_REST}")

    thread = threading.Thread(target=keep_showing, daemon=True)
    # While Python shuts down it may start no thread, and the work then goes on unseen.
    with suppress(RuntimeError):
        thread.start()
    try:
        yield
    finally:
        finished.set()
        if thread.is_alive():
            thread.join()


@contextmanager
def heartbeat(label: str = "") -> Iterator[None]:
    """Show the latest stage given to `progress.advance`, unless an outer block does so."""
    if progress.stage.get():
        yield
        return
    latest = progress.Stage()
    started = time.monotonic()
    token = progress.stage.set(latest)
    try:
        with status_line(
            lambda: f"{label}{latest} ({time.monotonic() - started:.0f} s)", QUIET_SECONDS
        ):
            yield
    finally:
        progress.stage.reset(token)
