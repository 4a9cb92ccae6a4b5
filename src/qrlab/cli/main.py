"""The entry point: one message and status 2 for bad input, never a traceback."""

import errno
import io
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from qrlab.cli.arguments import build_parser, parse
from qrlab.display import heartbeat, say
from qrlab.errors import InputError


def _dispatch(words: Sequence[str] | None) -> int:
    parser = build_parser()
    arguments, others = parse(parser, sys.argv[1:] if words is None else words)
    if arguments.command == "run":
        from qrlab.cli.launcher import launch

        return launch(arguments.directory, others)
    if others:
        parser.error(f"unrecognised arguments: {' '.join(others)}")
    if arguments.command is None:
        parser.print_help()
        return 0
    from qrlab.cli.commands import COMMANDS
    from qrlab.cli.printing import show

    with heartbeat():
        answer = COMMANDS[arguments.command](arguments)
    show(answer, arguments.json)
    return answer.status


def _replace_closed_streams() -> None:
    """After `>&-` Python has None for the stream, and the next file opened would take its place."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            nowhere = Path(os.devnull).open("w")  # noqa: SIM115 (open to the end)
            os.set_inheritable(nowhere.fileno(), True)
            setattr(sys, name, nowhere)


def _discard(stream: TextIO) -> None:
    """Keep Python's last flush from failing too, which would change the exit status."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _refuse(message: str) -> int:
    say(f"qrlab: {message}")
    return 2


def main(words: Sequence[str] | None = None) -> int:
    _replace_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            return _dispatch(words)
        finally:
            sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except ImportError as error:
        if not os.environ.get("PYTHONPATH"):
            raise
        cause = str(error).strip().partition("\n")[0]
        return _refuse(f"an import failed ({cause}). Try with PYTHONPATH unset")
    # These two statuses are those of a process that the signal has ended.
    except KeyboardInterrupt:
        say("Interrupted.")
        return 128 + signal.SIGINT
    except BrokenPipeError:
        _discard(sys.stdout)
        return 128 + signal.SIGPIPE
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF):
            raise
        _discard(sys.stdout)
        return _refuse(f"cannot write the output ({error.strerror}). Send it elsewhere")
    finally:
        try:
            sys.stderr.flush()
        except OSError:
            _discard(sys.stderr)
