"""The jobs that compute tables, each given only the settings that it depends on."""

from collections.abc import Iterator
from typing import Any

from qrlab.model.definition import to_record
from qrlab.model.file import BUILT_IN, load_model
from qrlab.pipeline.job import CHUNKS, Job, table_job, table_path
from qrlab.pipeline.own_models import OwnModel
from qrlab.pipeline.settings import Section, Settings

_LANDSCAPES = "studies.landscapes:landscapes", "landscape maxima"
_OPTIMA = "studies.optima:optima", "optima"
_SHARES = "studies.shares:shares_by_count", "shares"
STUDY_PARTS = "graph landscape maxima optima widths hessian counts fits spectrum coverage"


def _model(name: str, **values: float) -> dict[str, Any]:
    """A built-in model, with those of the values that are its parameters."""
    model = load_model(name)
    known = {key: value for key, value in values.items() if key in model.parameters}
    return to_record(model.with_parameters(**known))


def _four_level(pairs: tuple[tuple[float, float], ...]) -> list[dict[str, Any]]:
    return [_model("four-level", eps=eps, eps_prime=eps_prime) for eps, eps_prime in pairs]


def _split(section: Section, *names: str) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The named models at a section's energies, and its other settings."""
    rest = section.model_dump()
    energies = {
        key: rest.pop(key) for key in ("eps", "eps_prime") if isinstance(rest.get(key), float)
    }
    return [_model(name, **energies) for name in names], rest


def paper_tables(s: Settings) -> Iterator[Job]:
    for prefix, name, chain in (
        ("fig01", "qubit-closed", s.fig01),
        ("fig02", "qubit-antiperiodic", s.fig02),
    ):
        models = [_model(name)]
        yield table_job(
            "evaluate",
            prefix,
            *_LANDSCAPES,
            models=models,
            horizons=chain.horizons,
            points=chain.points,
        )
        yield table_job("optimise", prefix, *_OPTIMA, models=models, horizons=chain.sweep)

    graph = "studies.graphs:graph", "graph"
    yield table_job("evaluate", "fig03", *graph, model=_model("qutrit"), free=[(2, 0, "c")])

    models, rest = _split(s.fig04, "qutrit-common")
    yield table_job("evaluate", "fig04", *_LANDSCAPES, models=models, **rest)

    models = [_model("qutrit", eps=eps) for eps in s.fig05.eps]
    yield table_job("optimise", "fig05", *_OPTIMA, models=models, horizons=s.fig05.horizons)

    free = [(0, 1, "c_{01}"), (0, 2, "c_{01'}")]
    yield table_job("evaluate", "fig06", *graph, model=_model("four-level"), free=free)

    panels = {"horizons": [s.fig07.horizon], "points": s.fig07.points}
    yield table_job(
        "evaluate", "fig07", *_LANDSCAPES, models=_four_level(s.fig07.energies), **panels
    )

    models, rest = _split(s.fig08, "four-level")
    del rest["within"]
    yield table_job("evaluate", "fig08", *_LANDSCAPES, models=models, **rest)

    [model], rest = _split(s.fig09, "four-level")
    entry = "studies.crossings:degenerate_landscapes", "landscape maxima crossovers searched"
    rest["values"] = rest.pop("eps")
    yield table_job("optimise", "fig09", *entry, model=model, parameter="eps", **rest)

    [model], rest = _split(s.fig10, "qutrit-common")
    horizons = {
        key.replace("_", "-"): rest[key] for key in ("brute_force", "closed_form", "transfer")
    }
    measured = {"policy": [s.fig10.x], "horizons": horizons, "repeats": s.fig10.repeats}
    yield table_job(
        "benchmark", "fig10", "paper.timing:timings", "timings fits", model=model, **measured
    )

    entry = "paper.class_table:four_level_classes", "classes"
    yield table_job("evaluate", "table1", *entry, horizon=s.table1.horizon)


def _phase_tables(s: Settings) -> Iterator[Job]:
    ranges = {"eps": s.phase.eps, "eps_prime": s.phase.eps_prime}
    sweep = {
        "model": _model("four-level"),
        "horizon": s.phase.horizon,
        "ranges": ranges,
        "points": s.phase.points,
    }
    lines, chunks = range(2 * s.phase.points), {}
    for first in lines[:: s.chunk_size]:
        name = f"optimise_phase_lines_{first:04}"
        chunks[name] = f"{CHUNKS}/{name}.parquet"
        settings = {**sweep, "lines": list(lines[first : first + s.chunk_size])}
        outputs = {"lines": chunks[name]}
        yield Job(
            name,
            "optimise",
            "studies.phase:phase_lines",
            settings,
            outputs,
            joined_by="optimise_phase",
        )
    yield table_job(
        "optimise", "phase", "studies.phase:phase_diagram", "optima jumps", chunks, **sweep
    )


def optimum_tables(s: Settings) -> Iterator[Job]:
    yield from _phase_tables(s)

    qutrits = [_model("qutrit", eps=eps) for eps in s.asymptotics.qutrit_eps]
    models = [*map(_model, BUILT_IN[:3]), *qutrits, *_four_level(s.asymptotics.four_level)]
    rest = s.asymptotics.model_dump(include={"horizons", "limit_horizon"})
    entry = "studies.optima:asymptotics", "optima scaling limits"
    yield table_job("optimise", "asymptotics", *entry, models=models, **rest)

    [model], rest = _split(s.crossover, "four-level")
    entry = "studies.crossings:branches", "branches critical searched"
    yield table_job("optimise", "crossover", *entry, model=model, parameter="eps", **rest)

    [model], rest = _split(s.migration, "qutrit")
    entry = "studies.crossings:migration", "track crossovers"
    yield table_job("optimise", "migration", *entry, model=model, parameter="eps", **rest)

    rest = s.plateau.model_dump(exclude={"energies"})
    entry = "studies.plateaus:plateaus", "widths hessian"
    yield table_job("optimise", "plateau", *entry, models=_four_level(s.plateau.energies), **rest)


def concentration_tables(s: Settings) -> Iterator[Job]:
    models, rest = _split(s.concentration, *BUILT_IN)
    horizons = sorted({s.concentration.horizon, *s.concentration.horizons})
    yield table_job("optimise", "concentration", *_OPTIMA, models=models, horizons=horizons)
    entry = "studies.concentration:concentration", "spectrum coverage"
    optima = {"optima": table_path("concentration_optima")}
    yield table_job("concentrate", "concentration", *entry, optima, models=models, **rest)

    for prefix, name, section, marked in (
        ("feedback", "qutrit", s.feedback, [(2, 0)]),
        ("dwell", "qubit-antiperiodic", s.dwell, [(0, 0), (1, 1)]),
        ("boundary_term", "qubit-closed", s.boundary_term, [(0, 1)]),
    ):
        [model], rest = _split(section, name)
        yield table_job(
            "concentrate", prefix, *_SHARES, model=model, marked=marked, **{"cap": 1, **rest}
        )

    [model], rest = _split(s.tail, "qutrit")
    yield table_job("concentrate", "tail", "paper.estimates:tail", "mass", model=model, **rest)

    [model], rest = _split(s.survival, "qutrit")
    yield table_job(
        "concentrate", "survival", "paper.estimates:survival", "classes", model=model, **rest
    )

    entry = "paper.estimates:cardinalities", "counts"
    yield table_job("concentrate", "cardinality", *entry, **s.cardinality.model_dump())

    models, rest = _split(s.class_growth, *BUILT_IN)
    entry = "studies.class_growth:class_growth", "counts fits"
    yield table_job("concentrate", "class_growth", *entry, models=models, **rest)


def audit_tables(s: Settings) -> Job:
    models, rest = _split(s.audit, *BUILT_IN)
    entry = "paper.checks:checks", "identities constraints noise"
    return table_job("check", "audit", *entry, models=models, **rest)


def study_tables(study: OwnModel) -> Job:
    outputs = {part: table_path(f"study_{study.slug}_{part}") for part in STUDY_PARTS.split()}
    # Its title stands in for the file's name, so moving the file changes nothing.
    settings = {"model": {**to_record(study.model), "name": study.title}, **study.settings}
    name = f"optimise_study_{study.slug.replace('-', '_')}"
    return Job(name, "optimise", "studies.own_model:study", settings, outputs)
