"""The start of a run: which settings apply, and which flags cannot be honoured."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qrlab.errors import InputError
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.layout import CONFIG_FILES_VARIABLE, PROJECT
from qrlab.pipeline.models import OwnModel, own_models
from qrlab.pipeline.settings import Settings


def _on_command_line() -> bool:
    """False when a program of the user's own runs Snakemake."""
    return Path(sys.argv[0].removesuffix("/__main__.py")).name == "snakemake"


def _typed_flags() -> list[str]:
    return [word.partition("=")[0] for word in sys.argv[1:]] if _on_command_line() else []


@contextmanager
def refusals() -> Iterator[None]:
    """On a command line, bad input gives one message and status 2. In a program it raises."""
    try:
        yield
    except InputError as error:
        if not _on_command_line():
            raise
        print(f"qrlab: {error}", file=sys.stderr)
        sys.exit(2)


def refuse_touch(workflow: Any) -> None:
    if workflow.touch:
        raise InputError("--touch has no effect, as results are judged by content. Leave it out")


def refuse_stale_report(name: str, always: bool) -> None:
    flags = {*_typed_flags()}
    if flags & {"--report", "--reporter"} and "--report-after-run" not in flags and not always:
        raise InputError(f"{name} is out of date. Build first, or add --report-after-run")


def _refuse_flags(workflow: Any) -> None:
    if workflow.workflow_settings.cache is not None:
        raise InputError("--cache would miss edits to imported code. Leave it out")
    if workflow.config_settings.replace_workflow_config:
        raise InputError("--replace-workflow-config is not supported. Work in a new --directory")
    for spellings in (("--config", "-C"), ("--configfile", "--configfiles")):
        if sum(flag in spellings for flag in _typed_flags()) > 1:
            raise InputError(f"Snakemake keeps only the last {spellings[0]}. Give all after one")


def _is_edited(path: Path) -> bool:
    try:
        return load_settings([path]) != Settings()
    except InputError:
        return True


def _config_file() -> Path:
    """The work folder's config.yaml, or else the one beside the Snakefile."""
    own, shipped = Path("config.yaml"), PROJECT / "config.yaml"
    if not os.path.lexists(own):
        return shipped
    differ = shipped.exists() and own.is_file() and own.read_bytes() != shipped.read_bytes()
    if differ and _is_edited(shipped):
        print(f"This folder's config.yaml applies, not {shipped}.", file=sys.stderr)
    return own


def settings_of(
    workflow: Any, config: dict[str, Any], is_module: bool
) -> tuple[Settings, dict[str, OwnModel]]:
    """The files are read again here, since Snakemake takes 010 for 8 and misses duplicate keys."""
    with refusals():
        if is_module:
            files, changes = [] if config else [PROJECT / "config.yaml"], config
        else:
            _refuse_flags(workflow)
            launched = json.loads(os.environ.get(CONFIG_FILES_VARIABLE, "[]"))
            files = [_config_file(), *map(Path, [*launched, *workflow.config_settings.configfiles])]
            changes = workflow.config_settings.config
        settings = load_settings(files, changes, "the module's config" if is_module else "--config")
        folders = [Path(), *(file.parent for file in reversed(files)), PROJECT]
        studies = own_models(settings, folders)
    # An importer's own mapping is left as it is.
    if not (is_module and config):
        config.update(json.loads(json.dumps(settings.model_dump(), default=str)))
    return settings, studies
