"""Models as rules take them: the built-in ones, and the entries under `studies`."""

import hashlib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qrlab.errors import InputError, shown
from qrlab.model.definition import from_record, to_record
from qrlab.model.file import BUILT_IN, load_model
from qrlab.optimisation.input_checks import Ranges, checked_sweep
from qrlab.pipeline.config import Settings, Study, StudyDefaults
from qrlab.reading.yaml_tree import located
from qrlab.studies.plane_lines import line_numbers


def built_in(name: str, **energies: float) -> dict[str, Any]:
    """A built-in model's record, with those of the energies that are its parameters."""
    model = load_model(name)
    known = {key: value for key, value in energies.items() if key in model.parameters}
    return to_record(model.with_parameters(**known))


@dataclass(frozen=True)
class OwnModel:
    # Its title stands in for the file's name here, so moving the file changes nothing.
    model: dict[str, Any]
    settings: dict[str, Any]
    # The entry under `studies`, with the file's path resolved and every setting filled in.
    entry: dict[str, Any]

    def ranges(self, key: str) -> Ranges:
        """Those of `sweeps` or `plane`. They are sorted, so that their order changes no table."""
        return dict(sorted(self.settings[key].items()))

    def required_ranges(self, key: str) -> Ranges:
        if not self.settings[key]:
            name = shown(self.model["name"])
            raise InputError(f"the study {name} has no `{key}`. Add that to its entry in `studies`")
        return self.ranges(key)

    def plane_chunks(self, size: int) -> dict[str, list[int]]:
        """The numbers of each job's lines, by the first of them as a file's name has it."""
        if not self.settings["plane"]:
            return {}
        points = self.settings["sweep_points"]
        return chunks(line_numbers(from_record(self.model), self.settings["plane"], points), size)


def chunks(lines: range, size: int) -> dict[str, list[int]]:
    return {f"{first:04}": list(lines[first : first + size]) for first in lines[::size]}


def figure_names(model: dict[str, Any], varied: Collection[str]) -> dict[str, list[str]]:
    """What the figure of a sweep or a plane needs to know of a model."""
    loaded = from_record(model)
    return {
        "controls": list(loaded.controls),
        "parameters": list(loaded.parameters),
        "varied": list(varied),
        "unlocated": list(filter(loaded.sets_a_probability, varied)),
    }


def _slug(title: str) -> str:
    """A name that is safe in a path. If that changes the title, a short hash keeps it distinct."""
    plain = re.sub(r"[^A-Za-z0-9_-]+", "-", title).strip("-_")[:40]
    if plain == title:
        return plain
    return f"{plain or 'model'}-{hashlib.sha256(title.encode()).hexdigest()[:6]}"


def _folded(slug: str) -> str:
    """As a rule's name, or a file system that ignores case, would see it."""
    return slug.lower().replace("-", "_")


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
    if not model.controls:
        raise InputError(f"{shown(source)} has no control to study. Give a rotation a `control`")
    settings = {
        key: getattr(entry if key in entry.model_fields_set else defaults, key)
        for key in StudyDefaults.model_fields
    }
    points = settings["sweep_points"]
    for ranges in [*({name: ends} for name, ends in entry.sweeps.items()), entry.plane]:
        if ranges:
            checked_sweep(model, ranges, points)
    for key, ranges in (("sweeps", entry.sweeps), ("plane", entry.plane)):
        settings[key] = {str(name): ends for name, ends in ranges.items()}
    title = str(entry.name or model.name)
    resolved = {"file": source, "name": title, "set": parameters, **settings}
    return OwnModel({**to_record(model), "name": title}, settings, resolved)


def own_models(settings: Settings, folders: Sequence[Path]) -> dict[str, OwnModel]:
    """Each study by its name in paths. A relative path is looked for in each folder in turn."""
    resolved: dict[str, OwnModel] = {}
    for entry in settings.studies:
        with located(entry.file):
            study = _resolve(entry, settings.study_defaults, folders)
            title = study.model["name"]
            slug = _slug(title)
            if _folded(slug) in map(_folded, resolved):
                raise InputError(
                    f"two studies would share the name {shown(title)}. Give one another, as "
                    "in `- {file: model.yaml, name: second}`"
                )
        resolved[slug] = study
    if not settings.with_paper and not resolved:
        raise InputError(
            "with_paper is false and `studies` is empty, so there is nothing to build. List a "
            "model file there"
        )
    return resolved
