"""`qrlab run`: prepares a folder and the arguments, and hands over to Snakemake."""

import io
import logging
import re
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stderr, suppress
from pathlib import Path

from qrlab.cli.build_summary import Build
from qrlab.cli.run_preparation import prepare_folder, restart_in_clean_python, use_writable_caches
from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.layout import CONFIG_FILES_KEY, PROJECT
from qrlab.pipeline.live_runs import turn_to_run

_CONFIG_FLAGS = ("--configfile", "--configfiles")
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


def _without_config_files(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Snakemake's arguments, and the config files, which it would fail on if they were UTF-16."""
    kept = []
    files = []
    # None unless a --configfile is still taking words; then how many files it has.
    taken = None
    for word in words:
        flag, _, attached = word.partition("=")
        looks_like_config = word.lower().endswith((".yaml", ".yml", ".json"))
        if flag in _CONFIG_FLAGS:
            files += [attached] if attached else []
            taken = 1 if attached else 0
            kept.append(_NO_EFFECT)
        elif taken is not None and (taken == 0 or looks_like_config):
            files.append(word)
            taken += 1
        else:
            kept.append(word)
            taken = None
    if taken == 0:
        raise InputError("--configfile names no file. Give a path after it")
    return kept, [str(Path(file).absolute()) for file in files]


def _without_config(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Snakemake's arguments, and the settings of every --config.

    Snakemake would keep only the last --config, and take a target after it for a setting.
    """
    kept = []
    changes = []
    taking = False
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word in ("--config", "-C"):
            if "=" not in following or following.startswith("-"):
                raise InputError(f"{word} sets nothing. Write {word} 'fig07={{horizon: 12}}'")
            taking = True
            kept.append(_NO_EFFECT)
        elif word.startswith(("--config=", "-C")):
            changes.append(word.removeprefix("--config").removeprefix("-C").removeprefix("="))
            taking = True
            kept.append(_NO_EFFECT)
        elif taking and "=" in word and not word.startswith("-"):
            changes.append(word)
        else:
            kept.append(word)
            taking = False
    return kept, changes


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


def _options(words: list[str], changes: list[str]) -> tuple[ArgumentParser, Namespace]:
    """As Snakemake reads the words and the profiles."""
    from snakemake.cli import parse_args, parse_config

    with _in_one_message():
        parser, options = parse_args(words)
        if options.profile:
            # The `cores` of our profiles/default would win over the user's.
            own = parse_args(["--workflow-profile=none", *words])[1]
            options.cores = own.cores or options.cores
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


def _note_interrupts(build: Build) -> None:
    """Snakemake reports Ctrl-C in words alone, and may turn it into another error."""

    def interrupt(*_: object) -> None:
        build.is_interrupted = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def _snakemake(parser: ArgumentParser, options: Namespace) -> bool:
    """Whether it succeeded. It reports for itself any error that comes once it has begun."""
    from snakemake.cli import args_to_api

    try:
        return bool(args_to_api(options, parser))
    except Exception as error:
        raise _unusable(str(error)) from None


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
    _note_interrupts(build)
    succeeded = _snakemake(parser, options)
    with suppress(Exception):
        for line in build.closing_lines(succeeded):
            say(line)
    return succeeded


def launch(directory: str, typed: Sequence[str]) -> int:
    """The exit status."""
    arguments, config_files = _without_config_files(typed)
    arguments, changes = _without_config(_with_profile_paths(arguments))
    restart_in_clean_python(["run", "--directory", directory, *typed])
    typed_in = str(Path.cwd())
    prepare_folder(directory)
    # Snakemake is imported after this, and must find the caches that are chosen here.
    use_writable_caches()
    words = ["--snakefile", str(PROJECT / "Snakefile"), *arguments]
    sys.argv = ["snakemake", *words]
    parser, options = _options(words, changes)
    if config_files:
        urls = ",".join(Path(file).as_uri() for file in config_files)
        options.config.append(f"{CONFIG_FILES_KEY}={urls}")
    # Otherwise each line that cannot be written, as to a full disk, brings a traceback.
    logging.raiseExceptions = False
    if _only_looks(options):
        # There is nothing to clean up, so end at once if the reader has had enough.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    with nullcontext() if _only_looks(options) else turn_to_run(may_unlock=True):
        if _has_own_output(options):
            return 0 if _snakemake(parser, options) else 1
        return 0 if _watched(parser, options, typed_in) else 1
