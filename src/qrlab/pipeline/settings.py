"""All that config.yaml may hold: the paper's sections, and a user's own models and keys."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from qrlab.optimisation.input_checks import MAX_EFFORT
from qrlab.paper.settings import CoverageSettings, PaperSettings
from qrlab.reading import setting_types as kind
from qrlab.reading.yaml_tree import is_blank, plain_data


class StudyDefaults(CoverageSettings):
    # Every class is listed at this horizon, hence its low limit.
    horizon: Annotated[int, BeforeValidator(kind.whole(1, 2000))] = 8
    horizons: kind.Horizons = (*range(2, 13), 16, 20, 24, 32)
    class_horizons: kind.ClassHorizons = (4, 6, 8, 12, 16, 24)
    points: kind.Points = 101
    within: kind.Share = 0.01
    effort: Annotated[float, BeforeValidator(kind.real(0, MAX_EFFORT))] = 1.0


class Study(StudyDefaults):
    """One entry under `studies`. Settings that it leaves out come from `study_defaults`."""

    # Any keeps the text's place in its file, for later messages.
    file: Any
    name: Any = None
    set: dict[Any, kind.AnyEnergy] = Field(default={})


def _study_entries(value: Any) -> list[Any]:
    entries = value if isinstance(value, list | tuple) else [] if is_blank(value) else [value]
    return [entry if isinstance(entry, dict) else {"file": entry} for entry in entries]


class Settings(PaperSettings):
    studies: Annotated[tuple[Study, ...], BeforeValidator(_study_entries)] = ()
    study_defaults: StudyDefaults = StudyDefaults()
    user: Annotated[dict[str, Any], BeforeValidator(plain_data)] = Field(default={})
    chunk_size: Annotated[int, BeforeValidator(kind.whole(1, 10**6))] = 64
