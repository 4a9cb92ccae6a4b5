"""The entries under `studies`, resolved to models and to names that are safe in paths."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qrlab.errors import InputError, shown
from qrlab.model.definition import MAX_OPTIMISED_CONTROLS, Model
from qrlab.model.file import BUILT_IN, load_model
from qrlab.pipeline.settings import Settings, Study, StudyDefaults
from qrlab.reading.yaml_tree import located


@dataclass(frozen=True)
class OwnModel:
    title: str
    slug: str
    source: str
    model: Model
    parameters: dict[str, float]
    settings: dict[str, Any]


def _slug(title: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9_-]+", "-", title).strip("-_")[:40]
    if plain == title:
        return plain
    return f"{plain or 'model'}-{hashlib.sha256(title.encode()).hexdigest()[:6]}"


def _resolve(entry: Study, defaults: StudyDefaults, folders: Sequence[Path]) -> OwnModel:
    if not isinstance(entry.file, str) or not isinstance(entry.name, str | None):
        raise InputError("a study's `file` and `name` must be text. Put them in quotes")
    source = str(entry.file)
    if source not in BUILT_IN:
        typed = Path(source.replace("\\", "/")).expanduser()
        found = [path for path in (Path(source), *(f / typed for f in folders)) if path.is_file()]
        source = str(found[0]) if found else source
    parameters = {str(name): value for name, value in entry.set.items()}
    model = load_model(source, **parameters)
    if not 0 < len(model.controls) <= MAX_OPTIMISED_CONTROLS:
        raise InputError(
            f"{shown(source)} has {len(model.controls)} controls, and a study needs 1 to "
            f"{MAX_OPTIMISED_CONTROLS}. Add a rotation, or give several the same control"
        )
    settings = {
        key: getattr(entry if key in entry.model_fields_set else defaults, key)
        for key in StudyDefaults.model_fields
    }
    title = str(entry.name or model.name)
    return OwnModel(title, _slug(title), source, model, parameters, settings)


def own_models(settings: Settings, folders: Sequence[Path]) -> list[OwnModel]:
    """A relative path is looked for in each folder in turn."""
    resolved: dict[str, OwnModel] = {}
    for entry in settings.studies:
        with located(entry.file):
            study = _resolve(entry, settings.study_defaults, folders)
            key = study.slug.lower().replace("-", "_")
            if key in resolved:
                raise InputError(
                    f"two studies would share the name {shown(study.title)}. Give one another, as "
                    "in `- {file: model.yaml, name: second}`"
                )
        resolved[key] = study
    return list(resolved.values())
