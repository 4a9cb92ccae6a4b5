"""The start of a run: which settings apply."""

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.config import Settings, load_settings
from qrlab.pipeline.layout import CONFIG_FILES_KEY, PROJECT
from qrlab.pipeline.models import OwnModel, own_models
from qrlab.pipeline.refusals import refusals, refuse_flags


def _is_edited(path: Path) -> bool:
    try:
        return load_settings([path]) != Settings()
    except InputError:
        return True


def _config_file() -> Path:
    """The work folder's config.yaml, or else the one beside the Snakefile."""
    own = Path("config.yaml")
    shipped = PROJECT / "config.yaml"
    if not os.path.lexists(own):
        return shipped
    differ = shipped.exists() and own.is_file() and own.read_bytes() != shipped.read_bytes()
    if differ and _is_edited(shipped):
        say(f"This folder's config.yaml applies, not {shipped}.")
    return own


def _launchers_files(urls: str) -> list[Path]:
    paths = (unquote_to_bytes(url.removeprefix("file://")) for url in urls.split(",") if url)
    return [Path(os.fsdecode(path)) for path in paths]


def settings_of(
    workflow: Any, config: dict[str, Any], is_module: bool
) -> tuple[Settings, dict[str, OwnModel]]:
    """The files are read again here, since Snakemake takes 010 for 8 and misses duplicate keys."""
    with refusals():
        if is_module:
            files = [] if config else [PROJECT / "config.yaml"]
            changes = config
        else:
            refuse_flags(workflow)
            changes = dict(workflow.config_settings.config)
            launched = _launchers_files(changes.pop(CONFIG_FILES_KEY, ""))
            config.pop(CONFIG_FILES_KEY, None)
            files = [_config_file(), *launched, *map(Path, workflow.config_settings.configfiles)]
        settings = load_settings(files, changes, "the module's config" if is_module else "--config")
        folders = [Path(), *(file.parent for file in reversed(files)), PROJECT]
        studies = own_models(settings, folders)
    # An importer's own mapping is left as it is.
    if not (is_module and config):
        config.update(json.loads(json.dumps(settings.model_dump(), default=str)))
    return settings, studies
