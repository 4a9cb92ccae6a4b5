"""`qrlab run`: prepares a folder and hands over to Snakemake."""

import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from qrlab.errors import InputError
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import CONFIG_FILES_VARIABLE, PROJECT

_CONFIG_FLAGS = ("--configfile", "--configfiles")


def _without_config_files(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Snakemake's arguments, and the config files, which it would fail on if they were UTF-16."""
    kept, files, taken = [], [], None
    for word in words:
        flag, _, attached = word.partition("=")
        if flag in _CONFIG_FLAGS:
            files += [attached] if attached else []
            taken = 1 if attached else 0
        elif taken == 0 or (taken and word.lower().endswith((".yaml", ".yml", ".json"))):
            files.append(word)
            taken += 1
        else:
            kept.append(word)
            taken = None
    if taken == 0:
        raise InputError("--configfile names no file. Give a path after it")
    return kept, [str(Path(file).absolute()) for file in files]


def _with_profile_paths(words: Sequence[str]) -> list[str]:
    """A profile is looked for where the command was typed, then among qrlab's own."""
    resolved = list(words)
    for index, word in enumerate(words[1:], 1):
        if words[index - 1] == "--profile":
            candidates = (Path(word).absolute(), PROJECT / word)
            resolved[index] = next((str(path) for path in candidates if path.exists()), word)
    return resolved


def launch(directory: str, words: Sequence[str]) -> NoReturn:
    arguments, config_files = _without_config_files(words)
    arguments = _with_profile_paths(arguments)
    try:
        Path(directory).mkdir(parents=True, exist_ok=True)
        os.chdir(directory)
        if not os.path.lexists("config.yaml"):
            write_whole("config.yaml", (PROJECT / "config.yaml").read_bytes())
    except OSError as error:
        raise InputError(
            f"cannot work in {directory} ({error.strerror}). Choose a writable --directory"
        ) from None
    environment = {**os.environ, "PYTHONUTF8": "1", CONFIG_FILES_VARIABLE: json.dumps(config_files)}
    # -P keeps a stray numpy.py or yaml.py in the folder from being imported.
    command = [
        sys.executable,
        "-P",
        "-m",
        "qrlab.cli.snakemake_main",
        "--snakefile",
        str(PROJECT / "Snakefile"),
    ]
    os.execve(sys.executable, [*command, *arguments], environment)
