"""Runs a command in a pseudo-terminal."""

import os
import pty
import signal
import subprocess
import termios
from contextlib import suppress


def heed_ctrl_c():
    """A shell has what it starts in the background ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def in_a_terminal(command, columns, folder=None, **environment):
    """The exit status, and all that was written."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24 if columns else 0, columns))
    process = subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, "TERM": "xterm", **environment},
        stdout=theirs,
        stderr=theirs,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    )
    os.close(theirs)
    written = b""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            written += chunk
    os.close(ours)
    return process.wait(), written.decode()
