"""All that config.yaml may hold, read from files and --config with errors that say where."""

from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from qrlab.errors import InputError, shown, unknown
from qrlab.optimisation.input_checks import MAX_EFFORT, MAX_SWEEP_POINTS
from qrlab.paper.settings import CoverageSettings, PaperSettings, Section
from qrlab.reading import setting_types as kind
from qrlab.reading.yaml_tree import (
    Items,
    Keys,
    Node,
    Text,
    is_blank,
    place_of,
    placed,
    plain_data,
    read_tree,
)
from qrlab.studies import POINTS, SWEEP_POINTS, WITHIN

# More would scroll the first out of sight.
_MOST_ERRORS = 10
# Each has two panels, and the alphabet letters for so many.
_SWEEPS = range(1, 14)
_Ranges = dict[Any, tuple[float, float]]


class StudyDefaults(CoverageSettings):
    # Every class is listed at this horizon, hence its low limit.
    horizon: Annotated[int, BeforeValidator(kind.whole(1, 2000))] = 8
    horizons: kind.Horizons = (*range(2, 13), 16, 20, 24, 32)
    class_horizons: kind.ClassHorizons = (4, 6, 8, 12, 16, 24)
    points: kind.Points = POINTS
    within: kind.Share = WITHIN
    effort: Annotated[float, BeforeValidator(kind.real(0, MAX_EFFORT))] = 1.0
    sweep_points: Annotated[int, BeforeValidator(kind.whole(2, MAX_SWEEP_POINTS))] = SWEEP_POINTS


class Study(StudyDefaults):
    """One entry under `studies`. Settings that it leaves out come from `study_defaults`."""

    # Any keeps the text's place in its file, for later messages.
    file: Any
    name: Any = None
    set: dict[Any, kind.AnyEnergy] = Field(default={})
    sweeps: Annotated[_Ranges, BeforeValidator(kind.ranges_by_name(_SWEEPS))] = Field(default={})
    plane: Annotated[_Ranges, BeforeValidator(kind.ranges_by_name(range(2, 3)))] = Field(default={})


def _study_entries(value: Any) -> list[Any]:
    entries = value if isinstance(value, list | tuple) else [] if is_blank(value) else [value]
    return [entry if isinstance(entry, dict) else {"file": entry} for entry in entries]


class Quote(Section):
    """One cell of a table, for the manuscript."""

    table: kind.Name
    column: kind.Name
    where: kind.Conditions = Field(default={})
    # A float has no more.
    digits: Annotated[int | None, BeforeValidator(kind.optional(kind.whole(1, 17)))] = None


class Manuscript(Section):
    panel_width_cm: Annotated[float, BeforeValidator(kind.real(5, 18))] = 7.0
    numbers: Annotated[dict[str, Quote], BeforeValidator(kind.latex_keys)] = Field(default={})


class Settings(PaperSettings):
    studies: Annotated[tuple[Study, ...], BeforeValidator(_study_entries)] = ()
    study_defaults: StudyDefaults = StudyDefaults()
    with_paper: kind.Switch = True
    archive_files: kind.Patterns = ()
    manuscript: Manuscript = Manuscript()
    user: Annotated[dict[str, Any], BeforeValidator(plain_data)] = Field(default={})
    chunk_size: Annotated[int, BeforeValidator(kind.whole(1, 10**6))] = 64


# The keys that hold further keys, as opposed to a value or a list.
_SECTIONS = {key for key, default in Settings() if isinstance(default, BaseModel | dict)}


def _as_tree(value: Any, place: str) -> Node:
    """What Snakemake made of --config, or of a module's config, as text again."""
    if isinstance(value, Mapping):
        entries: dict[str, Node] = {
            placed(Text(key), place): _as_tree(item, place) for key, item in value.items()
        }
        return placed(Keys(entries), place)
    if isinstance(value, list | tuple):
        return placed(Items(_as_tree(item, place) for item in value), place)
    return placed(Text("" if value is None else value), place)


def _merged(base: Keys, changes: Keys) -> Keys:
    """Mappings merge and anything else is replaced. An empty section changes nothing."""
    merged = placed(Keys({key: base[key] for key in base if key not in changes}), changes.place)
    for key, value in changes.items():
        old = base.get(key)
        if is_blank(value) and key in _SECTIONS:
            value = placed(Keys(), value.place)
        if isinstance(old, Keys) and isinstance(value, Keys):
            value = _merged(old, value)
        merged[key] = value
    return merged


def _place(tree: Any, path: Sequence[int | str]) -> str:
    """The file and line of the last step of the path that the tree has."""
    place = place_of(tree)
    for step in path:
        if isinstance(tree, dict) and step in tree:
            place = next(place_of(key) for key in tree if key == step)
            tree = tree[step]
        elif isinstance(tree, list) and isinstance(step, int):
            tree = tree[step]
            place = place_of(tree)
    return place


def _section_at(path: Sequence[int | str]) -> type[BaseModel]:
    if path and path[0] == "studies":
        return Study
    if tuple(path[:2]) == ("manuscript", "numbers"):
        return Quote
    return type(reduce(getattr, map(str, path), Settings()))


def _explain(tree: Keys, error: Mapping[str, Any]) -> str:
    """One of pydantic's errors, as a message with its place and its remedy."""
    path = error["loc"]
    place = _place(tree, path)
    key = ".".join(step for step in path if isinstance(step, str))
    if error["type"] == "extra_forbidden":
        known = _section_at(path[:-1]).model_fields
        own = ". Keys of your own go under `user`" if len(path) == 1 else ""
        return f"{place}: {unknown('key', path[-1], known)}{own}"
    if error["type"] == "value_error":
        message, *item_place = error["ctx"]["error"].args
        return f"{''.join(item_place) or place}: {key}: {message}"
    if error["type"] == "missing":
        return f"{place}: {key} is missing. Add it"
    return f"{place}: {key} is {shown(error['input'])}. Write `key: value` entries under it"


def load_settings(
    files: Sequence[Path], changes: Mapping[str, Any] | None = None, place: str = "--config"
) -> Settings:
    """The defaults, changed by each file in turn and then by `changes`."""
    tree = Keys()
    for layer in [*map(read_tree, files), _as_tree(changes or {}, place)]:
        if not isinstance(layer, Keys):
            raise InputError(
                f"{layer.place}: settings must be `key: value` entries. See config.yaml"
            )
        tree = _merged(tree, layer)
    try:
        return Settings.model_validate(tree)
    except ValidationError as failure:
        raise InputError(
            "\n".join(_explain(tree, e) for e in failure.errors()[:_MOST_ERRORS])
        ) from None
