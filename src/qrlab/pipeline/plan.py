"""The whole build as a list of jobs, made from the settings before any of them starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qrlab.model.definition import to_record
from qrlab.model.graph import why_unreachable
from qrlab.pipeline import table_jobs
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.figure_jobs import paper_figures, study_figures
from qrlab.pipeline.job import Job, table_path
from qrlab.pipeline.layout import PACKAGE, caption_file
from qrlab.pipeline.own_models import OwnModel, own_models
from qrlab.pipeline.settings import Settings

_PAPER = "results/paper"


@dataclass(frozen=True)
class Plan:
    settings: Settings
    studies: list[OwnModel]
    jobs: dict[str, Job]
    # The jobs that each named target asks for.
    targets: dict[str, list[Job]]


def _by_stem(jobs: Sequence[Job], suffix: str) -> dict[str, str]:
    paths = [path for job in jobs for path in job.outputs.values()]
    return {Path(path).stem: path for path in paths if path.endswith(suffix)}


def _study_summary(study: OwnModel) -> dict[str, Any]:
    horizons = sorted({study.settings["horizon"], *study.settings["horizons"]})
    reasons = [reason for n in horizons if (reason := why_unreachable(study.model, n))]
    about = {"title": study.title, "slug": study.slug, "settings": study.settings}
    return {
        **about,
        "model": {**to_record(study.model), "name": study.title},
        "notes": reasons[-1:],
    }


def _report(
    settings: Settings, studies: list[OwnModel], tables: list[Job], figures: list[Job]
) -> Job:
    pictures = _by_stem(figures, ".png")
    shown = {
        "figures": list(pictures),
        "studies": [_study_summary(study) for study in studies],
        "settings": settings.model_dump(exclude={"studies", "study_defaults", "chunk_size"}),
    }
    inputs = {**_by_stem(tables, ".parquet"), **{f"{name}.png": p for name, p in pictures.items()}}
    resources = [
        *sorted((PACKAGE / "report").glob("*.html")),
        *dict.fromkeys(map(caption_file, pictures)),
    ]
    outputs = {"html": "results/report.html"}
    return Job(
        "write_report",
        "summarise",
        "report.page:page",
        shown,
        outputs,
        inputs,
        tuple(map(str, resources)),
    )


def make_plan(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Plan:
    settings = load_settings(files, overrides)
    studies = own_models(settings, [Path(), *(file.parent for file in reversed(files))])
    computed = [
        *table_jobs.optimum_tables(settings),
        *table_jobs.paper_tables(settings),
        *table_jobs.concentration_tables(settings),
        table_jobs.audit_tables(settings),
    ]
    paper = [job for job in computed if not job.joined_by]
    # The audit rests on counts, never on measured times, so that it repeats exactly.
    evidence = _by_stem([job for job in paper if job.stage != "benchmark"], ".parquet")
    verdicts = {"table": table_path("claims"), **{k: f"{_PAPER}/claims.{k}" for k in ("md", "csv")}}
    claims = Job("write_claims", "summarise", "paper.audit:audit", {}, verdicts, evidence)
    table1 = Job(
        "write_table1",
        "summarise",
        "paper.table_files:table1",
        {},
        {suffix: f"{_PAPER}/table1.{suffix}" for suffix in ("tex", "csv")},
        {"classes": table_path("table1_classes")},
    )
    tables = [*paper, *map(table_jobs.study_tables, studies), claims]
    own_figures = [study_figures(study) for study in studies]
    figures = [*paper_figures(settings), *own_figures]
    report = _report(settings, studies, tables, figures)
    everything = [*tables, *figures, table1, report]
    targets = {
        "all": everything,
        "tables": tables,
        "figures": figures,
        **{job.name[-5:]: [job] for job in figures if job.name.startswith("render_fig")},
        "table1": [table1],
        "claims": [claims],
        "studies": own_figures,
    }
    return Plan(settings, studies, {job.name: job for job in [*computed, *everything]}, targets)
