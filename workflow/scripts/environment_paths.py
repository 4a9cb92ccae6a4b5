"""The places where an environment names its own folder, or the project's.

setuptools, pip and venv each misread some characters in a path, such as `$`, `{` or `"`. So they
work through a link with a plain name, and we then write the true path wherever they left that one.
"""

import os
import re
import shlex
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The line of each shell's `activate` that says where the environment is.
_LOCATION = re.compile(
    rb"^( *(?:export )?VIRTUAL_ENV=|setenv VIRTUAL_ENV |set -gx VIRTUAL_ENV )(\$\(cygpath )?.*",
    re.MULTILINE,
)
# How a script names its Python: directly, or in lines that Python takes for a string and sh runs.
_SCRIPT_START = re.compile(rb"\A#!(?:.*/bin/python[\d.]*|/bin/sh\n'{3}exec' .*\n' '{3})\n")
# Older kernels read no more of a script's first line.
_LONGEST_FIRST_LINE = 127


@contextmanager
def plain_link(folder: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="qrlab-") as temporary:
        link = Path(temporary).resolve() / ".venv"
        link.symlink_to(folder)
        yield link


def write_true_paths(environment: Path, final: Path) -> None:
    """Have the environment's files name the folder `final`, where they are or are about to be."""
    for path in (environment / "pyvenv.cfg", *(environment / "bin").iterdir()):
        if path.is_file() and not path.is_symlink():
            old = path.read_bytes()
            if b"\0" not in old and (new := _rewritten(old, environment, final)) != old:
                path.write_bytes(new)
    for path in environment.glob("lib/*/site-packages/*qrlab*.pth"):
        # Python reads this file in the locale's encoding, and would not start under LC_ALL=C.
        if not (folder := path.read_bytes().strip()).isascii():
            path.write_text(f"import os, sys; sys.path.append(os.fsdecode({folder!r}))\n")


def _rewritten(text: bytes, environment: Path, final: Path) -> bytes:
    if os.fsencode(environment) not in text:
        return text
    quoted = os.fsencode(shlex.quote(str(final)))
    text = text.replace(os.fsencode(environment), os.fsencode(final))
    text = _SCRIPT_START.sub(lambda _: _script_start(final / "bin/python"), text)
    return _LOCATION.sub(lambda at: at[1] + (at[2] + quoted + b")" if at[2] else quoted), text)


def _script_start(python: Path) -> bytes:
    quoted = os.fsencode(shlex.quote(str(python)))
    if quoted == os.fsencode(python) and len(b"#!" + quoted) <= _LONGEST_FIRST_LINE:
        return b"#!" + quoted + b"\n"
    return b"#!/bin/sh\n'''exec' " + quoted + b" \"$0\" \"$@\"\n' '''\n"


def without_location(activate: Path) -> bytes:
    """What is the same in the `activate` of every environment that one Python makes."""
    return _LOCATION.sub(b"", activate.read_bytes())
