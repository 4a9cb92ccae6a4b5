"""`qrlab run`: prepares a folder and the arguments, and hands over to Snakemake."""

import atexit
import gc
import io
import logging
import re
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stderr, suppress
from itertools import chain
from pathlib import Path

from qrlab.cli.build_summary import Build
from qrlab.cli.run_preparation import prepare_folder, restart_in_clean_python, use_writable_caches
from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.layout import CONFIG_FILES_KEY, PROJECT
from qrlab.pipeline.live_runs import turn_to_run

# Stands where a flag was taken out, or the flag before it would take the words after it.
_NO_EFFECT = "--directory=."
# Snakemake's options that build nothing, and so need not wait for another run.
_LOOKING = (
    "d3dag",
    "dag",
    "detailed_summary",
    "dryrun",
    "filegraph",
    "lint",
    "list_changes",
    "list_rules",
    "list_target_rules",
    "rulegraph",
    "summary",
)
# With any of these, or --quiet, the output is Snakemake's own.
_OUTPUT_OPTIONS = (
    "debug",
    "debug_dag",
    "logger",
    "nocolor",
    "printshellcmds",
    "report",
    "reporter",
    "show_failed_logs",
    "verbose",
)
_LEAVING_JOBS_OUT = ("allowed_rules", "batch", "omit_from", "until")


def _taken_out(words: Sequence[str], flag: str, value: str) -> tuple[list[str], list[list[str]]]:
    """The words without a flag, and the values of each of its uses. Both are given as patterns.

    Snakemake would keep only the last use, and take a target after it for a value.
    """
    kept: list[str] = []
    uses: list[list[str]] = []
    is_taking = False
    for word in words:
        if attached := re.fullmatch(f"{flag}(.*)", word, re.DOTALL):
            uses.append([attached[1]] if attached[1] else [])
            kept.append(_NO_EFFECT)
            is_taking = True
        elif is_taking and word[:1] != "-" and (not uses[-1] or re.search(value, word)):
            uses[-1].append(word)
        else:
            kept.append(word)
            is_taking = False
    return kept, uses


def _with_profile_paths(words: Sequence[str]) -> list[str]:
    """A profile is looked for where the command was typed, then among qrlab's own."""
    resolved = []
    for word in words:
        resolved += word.split("=", 1) if word.startswith("--profile=") else [word]
    for index, word in enumerate(resolved[1:], 1):
        if resolved[index - 1] == "--profile":
            candidates = (Path(word).absolute(), PROJECT / word)
            resolved[index] = next((str(path) for path in candidates if path.exists()), word)
    return resolved


@contextmanager
def _in_one_message() -> Iterator[None]:
    """Snakemake answers a bad argument with a traceback, or with pages of usage.

    Its line about the profile in use is dropped too.
    """
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            yield
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and not error.code:
            raise
        text = said.getvalue() if isinstance(error, SystemExit) else str(error)
        raise _unusable(re.split("[Ee]rror: ", text)[-1]) from None


def _unusable(cause: str) -> InputError:
    return InputError(f"{' '.join(cause.split()).rstrip('.')}. See `snakemake --help`")


def _is_on_cluster(options: Namespace) -> bool:
    return options.executor not in (None, "local", "dryrun", "touch")


def _cores(words: list[str], options: Namespace) -> int | None:
    """profiles/default asks for this host's cores. That is no limit that the user has set."""
    from snakemake.cli import parse_args

    cores: int | None = options.cores
    # Any other workflow profile is the user's.
    if options.workflow_profile:
        return cores
    own: int | None = parse_args(["--workflow-profile=none", *words])[1].cores
    return own if own is not None or _is_on_cluster(options) else cores


def _options(words: list[str], changes: list[str]) -> tuple[ArgumentParser, Namespace]:
    """As Snakemake reads the words and the profiles."""
    from snakemake.cli import parse_args, parse_config

    with _in_one_message():
        parser, options = parse_args(words)
        if options.profile or _is_on_cluster(options):
            options.cores = _cores(words, options)
        options.config = changes or options.config or []
        parse_config(options.config)
    if options.cores is not None and options.cores < 1:
        raise InputError(f"with --cores {options.cores}, no job could start. Give 1 or more")
    return parser, options


def _only_looks(options: Namespace) -> bool:
    return options.executor == "dryrun" or any(getattr(options, name, None) for name in _LOOKING)


def _has_own_output(options: Namespace) -> bool:
    is_asked = any(getattr(options, name, None) for name in _OUTPUT_OPTIONS)
    return is_asked or options.quiet is not None or _only_looks(options)


def _snakemake(parser: ArgumentParser, options: Namespace) -> bool:
    """Whether it succeeded. It reports for itself any error that comes once it has begun."""
    from snakemake.cli import args_to_api

    try:
        return bool(args_to_api(options, parser))
    except Exception as error:
        raise _unusable(str(error)) from None
    finally:
        # Snakemake leaves a timer that Python waits for. Ctrl-C would then bring a traceback.
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def _watched(parser: ArgumentParser, options: Namespace, typed_in: str) -> bool:
    from qrlab.cli import build_log

    build = Build(
        typed_in,
        asked_for_all=set(options.targets) <= {"all"},
        leaves_jobs_out=any(getattr(options, name) for name in _LEAVING_JOBS_OUT),
        only_submits=options.immediate_submit,
    )
    build_log.install(build)
    options.logger = [build_log.NAME]
    # Snakemake reports Ctrl-C in words alone, and may turn it into another error.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, build.interrupt)
    succeeded = _snakemake(parser, options)
    with suppress(Exception):
        for line in build.closing_lines(succeeded):
            say(line)
    return succeeded


def launch(directory: str, typed: Sequence[str]) -> int:
    """The exit status."""
    # Snakemake would also fail on a config file in UTF-16.
    arguments, files = _taken_out(typed, "--configfiles?(?:=|$)", r"(?i)\.(ya?ml|json)$")
    arguments, changes = _taken_out(_with_profile_paths(arguments), "(?:--config(?:=|$)|-C=?)", "=")
    if not all(files):
        raise InputError("--configfile names no file. Give a path after it")
    if not all(use and "=" in use[0] for use in changes):
        raise InputError("--config sets nothing. Write --config 'fig07={horizon: 12}'")
    urls = ",".join(Path(file).absolute().as_uri() for file in chain(*files))
    restart_in_clean_python(["run", "--directory", directory, *typed])
    typed_in = str(Path.cwd())
    prepare_folder(directory)
    # Snakemake is imported after this, and must find the caches that are chosen here.
    use_writable_caches()
    words = ["--snakefile", str(PROJECT / "Snakefile"), *arguments]
    sys.argv = ["snakemake", *words]
    parser, options = _options(words, [*chain(*changes)])
    if urls:
        options.config.append(f"{CONFIG_FILES_KEY}={urls}")
    # Python's last collection of garbage would take a fifth of the time, if there is no work.
    atexit.register(gc.freeze)
    # Otherwise each line that cannot be written, as to a full disk, brings a traceback.
    logging.raiseExceptions = False
    if _only_looks(options):
        # There is nothing to clean up, so end at once if the reader has had enough.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    with nullcontext() if _only_looks(options) else turn_to_run(may_unlock=True):
        if _has_own_output(options):
            return 0 if _snakemake(parser, options) else 1
        return 0 if _watched(parser, options, typed_in) else 1
