"""The jobs that draw figures, and the tables that each draws from."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qrlab.pipeline.job import FIGURES, Job, table_path
from qrlab.pipeline.own_models import OwnModel
from qrlab.pipeline.settings import Settings
from qrlab.pipeline.table_jobs import STUDY_PARTS

STUDY_FIGURES = ("graph", "landscape", "optimum", "classes")


class _Drawing(NamedTuple):
    name: str
    entry: str
    tables: str


_DRAWINGS = (
    _Drawing(
        "fig01_closed_chain", "chains:closed_chain", "fig01_landscape fig01_maxima fig01_optima"
    ),
    _Drawing(
        "fig02_antiperiodic_chain",
        "chains:antiperiodic_chain",
        "fig02_landscape fig02_maxima fig02_optima",
    ),
    _Drawing("fig03_qutrit_graphs", "graphs:graphs", "fig03_graph"),
    _Drawing("fig04_common_rotation", "qutrit:common_rotation", "fig04_landscape fig04_maxima"),
    _Drawing("fig05_qutrit_optimum", "qutrit:optimum_against_horizon", "fig05_optima"),
    _Drawing("fig06_four_level_graphs", "graphs:graphs", "fig06_graph"),
    _Drawing(
        "fig07_four_level_landscapes", "four_level:energy_panels", "fig07_landscape fig07_maxima"
    ),
    _Drawing("fig08_plateau", "four_level:plateau_panels", "fig08_landscape fig08_maxima"),
    _Drawing(
        "fig09_degenerate_optima",
        "four_level:degenerate_panels",
        "fig09_landscape fig09_maxima fig09_crossovers",
    ),
    _Drawing("fig10_complexity", "timing:timings", "fig10_timings fig10_fits"),
    _Drawing(
        "extra_asymptotics",
        "asymptotics:asymptotics",
        "asymptotics_optima asymptotics_scaling asymptotics_limits",
    ),
    _Drawing(
        "extra_crossover",
        "crossings:branches",
        "crossover_branches crossover_critical crossover_searched",
    ),
    _Drawing("extra_phase_diagram", "crossings:phase_diagram", "phase_optima phase_jumps"),
    _Drawing("extra_plateau_width", "plateaus:plateau_widths", "plateau_widths plateau_hessian"),
    _Drawing("extra_migration", "qutrit:migration", "migration_track migration_crossovers"),
    _Drawing("extra_class_spectrum", "concentration:spectra", "concentration_spectrum"),
    _Drawing("extra_class_coverage", "concentration:coverage", "concentration_coverage"),
    _Drawing("extra_feedback", "shares:feedback", "feedback_shares"),
    _Drawing(
        "extra_estimates", "estimates:estimates", "tail_mass survival_classes cardinality_counts"
    ),
    _Drawing("extra_dwell", "shares:dwell", "dwell_shares"),
    _Drawing("extra_class_growth", "concentration:growth", "class_growth_counts class_growth_fits"),
)


def _files(role: str, name: str) -> dict[str, str]:
    return {f"{role}.{suffix}": f"{FIGURES}/{name}.{suffix}" for suffix in ("pdf", "png")}


def paper_figures(settings: Settings) -> Iterator[Job]:
    options: dict[str, dict[str, Any]] = {"fig08": {"within": settings.fig08.within}}
    for name, entry, tables in _DRAWINGS:
        short = name if name.startswith("extra_") else name[:5]
        inputs = {table.rpartition("_")[2]: table_path(table) for table in tables.split()}
        own = options.get(short, {})
        yield Job(
            f"render_{short}", "render", f"figures.{entry}", own, _files("figure", name), inputs
        )


def study_figures(study: OwnModel) -> Job:
    inputs = {part: table_path(f"study_{study.slug}_{part}") for part in STUDY_PARTS.split()}
    outputs: dict[str, str] = {}
    for part in STUDY_FIGURES:
        outputs |= _files(part, f"extra_study_{study.slug}_{part}")
    name = f"render_study_{study.slug.replace('-', '_')}"
    return Job(name, "render", "figures.own_model:study", {}, outputs, inputs)
