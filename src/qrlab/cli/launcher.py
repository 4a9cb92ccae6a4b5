"""`qrlab run`: prepares a folder and the arguments, and hands over to Snakemake."""

import json
import os
import runpy
import shutil
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from qrlab.cli.surroundings import prepare_folder, restart_in_clean_python, use_writable_caches
from qrlab.errors import InputError
from qrlab.pipeline.files import RUN_LOCK, locked
from qrlab.pipeline.layout import CONFIG_FILES_VARIABLE, PROJECT

_CONFIG_FLAGS = ("--configfile", "--configfiles")
# Stands where a flag was taken out, or the flag before it would take the words after it.
_NO_EFFECT = "--directory=."


def _without_config_files(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Snakemake's arguments, and the config files, which it would fail on if they were UTF-16."""
    kept, files, taken = [], [], None
    for word in words:
        flag, _, attached = word.partition("=")
        if flag in _CONFIG_FLAGS:
            files += [attached] if attached else []
            taken = 1 if attached else 0
            kept.append(_NO_EFFECT)
        elif taken == 0 or (taken and word.lower().endswith((".yaml", ".yml", ".json"))):
            files.append(word)
            taken += 1
        else:
            kept.append(word)
            taken = None
    if taken == 0:
        raise InputError("--configfile names no file. Give a path after it")
    return kept, [str(Path(file).absolute()) for file in files]


def _with_one_config_flag(words: Sequence[str]) -> list[str]:
    """Snakemake keeps only the last --config, and takes a target after it for a setting."""
    kept, changes, taking = [], [], False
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
    end = kept.index("--") if "--" in kept else len(kept)
    return [*kept[:end], *(["--config", *changes] if changes else []), *kept[end:]]


def _with_profile_paths(words: Sequence[str]) -> list[str]:
    """A profile is looked for where the command was typed, then among qrlab's own."""
    resolved = [
        part for w in words for part in (w.split("=", 1) if w.startswith("--profile=") else [w])
    ]
    for index, word in enumerate(resolved[1:], 1):
        if resolved[index - 1] == "--profile":
            candidates = (Path(word).absolute(), PROJECT / word)
            resolved[index] = next((str(path) for path in candidates if path.exists()), word)
    return resolved


def launch(directory: str, words: Sequence[str]) -> None:
    arguments, config_files = _without_config_files(words)
    arguments = _with_profile_paths(_with_one_config_flag(arguments))
    restart_in_clean_python(["run", "--directory", directory, *words])
    prepare_folder(directory)
    use_writable_caches()
    os.environ[CONFIG_FILES_VARIABLE] = json.dumps(config_files)
    sys.argv = ["snakemake", "--snakefile", str(PROJECT / "Snakefile"), *arguments]
    is_dry = bool({"-n", "--dry-run", "--dryrun"} & set(arguments))
    with nullcontext(False) if is_dry else locked(RUN_LOCK, "another run in this folder") as killed:
        if killed:
            shutil.rmtree(".snakemake/locks", ignore_errors=True)
        runpy.run_module("snakemake", run_name="__main__")
