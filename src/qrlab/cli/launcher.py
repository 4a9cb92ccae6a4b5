"""`qrlab run`: prepares a folder and the arguments, and hands over to Snakemake."""

import io
import logging
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from pathlib import Path
from typing import NoReturn

from qrlab.cli.run_preparation import prepare_folder, restart_in_clean_python, use_writable_caches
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


def _options(words: Sequence[str]) -> Namespace:
    """The words as Snakemake will read them, with the user's profiles but without our default."""
    from snakemake.cli import get_argument_parser

    options: Namespace = get_argument_parser().parse_known_args(words)[0]
    named = [options.profile] if isinstance(options.profile, str) else options.profile or []
    profiles = [name for name in named if name != "none"]
    if profiles:
        options = get_argument_parser(profiles).parse_known_args(words)[0]
    return options


def _only_looks(options: Namespace) -> bool:
    return options.executor == "dryrun" or any(getattr(options, name, None) for name in _LOOKING)


def _has_own_output(options: Namespace) -> bool:
    is_asked = any(getattr(options, name, None) for name in _OUTPUT_OPTIONS)
    return is_asked or options.quiet is not None or _only_looks(options)


def _run_quietly(words: list[str]) -> NoReturn:
    """As `snakemake.cli.main`, but without its line about the profile in use."""
    from snakemake import cli

    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, options = cli.parse_args(words)
    except SystemExit:
        print(said.getvalue(), end="", file=sys.stderr)
        raise
    sys.exit(0 if cli.args_to_api(options, parser) else 1)


def _snakemakes_words(
    arguments: list[str], changes: list[str], config_files: list[str], options: Namespace
) -> list[str]:
    words = ["--snakefile", str(PROJECT / "Snakefile")]
    # Snakemake lets our profiles/default win over the user's profile, but not over a flag.
    if options.cores:
        words += ["--cores", str(options.cores)]
    if config_files:
        urls = ",".join(Path(file).as_uri() for file in config_files)
        changes = [*(changes or options.config or []), f"{CONFIG_FILES_KEY}={urls}"]
    if changes:
        words += ["--config", *changes, _NO_EFFECT]
    return [*words, *arguments]


def launch(directory: str, typed: Sequence[str]) -> NoReturn:
    arguments, config_files = _without_config_files(typed)
    arguments, changes = _without_config(_with_profile_paths(arguments))
    restart_in_clean_python(["run", "--directory", directory, *typed])
    typed_in = str(Path.cwd())
    prepare_folder(directory)
    use_writable_caches()
    # Snakemake takes a second to import, and must find the caches that were just chosen.
    from snakemake import cli

    from qrlab.cli import build_log

    sys.argv = ["snakemake"]
    options = _options(arguments)
    words = _snakemakes_words(arguments, changes, config_files, options)
    sys.argv += words
    # Otherwise each line that cannot be written, as to a full disk, brings a traceback.
    logging.raiseExceptions = False
    if _only_looks(options):
        # There is nothing to clean up, so end at once if the reader has had enough.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    with nullcontext() if _only_looks(options) else turn_to_run(may_unlock=True):
        if _has_own_output(options):
            sys.exit(cli.main(words))
        build_log.install(typed_in, asked_for_all=set(options.targets) <= {"all"})
        _run_quietly(["--logger", build_log.NAME, *words])
