"""The entry point: one message and status 2 for bad input, never a traceback."""

import io
import os
import sys
from collections.abc import Sequence

from qrlab.cli.arguments import build_parser
from qrlab.errors import InputError


def _dispatch(words: Sequence[str] | None) -> int:
    parser = build_parser()
    arguments, others = parser.parse_known_args(words)
    if arguments.command == "run":
        from qrlab.cli.launcher import launch

        launch(arguments.directory, others)
    if others:
        parser.error(f"unrecognised arguments: {' '.join(others)}")
    if arguments.command is None:
        parser.print_help()
        return 0
    from qrlab.cli.commands import COMMANDS
    from qrlab.cli.printing import show
    from qrlab.heartbeat import heartbeat

    with heartbeat():
        answer = COMMANDS[arguments.command](arguments)
    show(answer, arguments.json)
    return answer.status


def main(words: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except InputError as error:
        print(f"qrlab: {error}", file=sys.stderr)
        return 2
    except ImportError as error:
        if not os.environ.get("PYTHONPATH"):
            raise
        cause = str(error).strip().partition("\n")[0]
        print(f"qrlab: an import failed ({cause}). Try with PYTHONPATH unset", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python's last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
