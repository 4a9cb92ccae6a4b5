# What a full build holds. It makes up `all`, the report and the archive.

from qrlab.pipeline.table_names import is_of_the_paper

# Each table of a rule above that has a recipe and no wildcard.
RULE_TABLES = [
    path
    for name in recipe.names
    if rules.has(name)
    for path in getattr(rules, name).output
    if Path(path).match("tables/*.parquet") and "{" not in path
]
# The audit may not cite measured times, so that it repeats exactly.
EVIDENCE = [path for path in RULE_TABLES if path not in rules.benchmark_fig10.output]
PAPER_TABLES = [*RULE_TABLES, "results/tables/claims.parquet"]

# In the order of the report.
FIGURE_RULES = [
    rules.render_fig01,
    rules.render_fig02,
    rules.render_fig03,
    rules.render_fig04,
    rules.render_fig05,
    rules.render_fig06,
    rules.render_fig07,
    rules.render_fig08,
    rules.render_fig09,
    rules.render_fig10,
    rules.render_extra_asymptotics,
    rules.render_extra_crossover,
    rules.render_extra_phase_diagram,
    rules.render_extra_plateau_width,
    rules.render_extra_migration,
    rules.render_extra_class_spectrum,
    rules.render_extra_class_coverage,
    rules.render_extra_feedback,
    rules.render_extra_estimates,
    rules.render_extra_dwell,
    rules.render_extra_class_growth,
    rules.render_extra_variants,
    rules.render_extra_learners,
    rules.render_extra_long_optima,
    rules.render_extra_long_thresholds,
    rules.render_extra_long_plane,
    rules.render_extra_long_shares,
    rules.render_extra_kept_classes,
]
PAPER_FIGURES = [path for drawing in FIGURE_RULES for path in drawing.output]


def is_papers_file(path):
    return str(path).endswith(".parquet") and is_of_the_paper(Path(path).stem)


def study_drawings(slug):
    optional = {"sweeps": "render_sweep_study", "plane": "render_plane_study"}
    return ["render_study", *(optional[key] for key in optional if STUDIES[slug].settings[key])]


def study_rules(slug):
    """Those that make a study's tables at fixed N, and those that draw its figures."""
    settings = STUDIES[slug].settings
    analyses = [
        rules.count_study,
        rules.optimise_study,
        rules.evaluate_study,
        rules.plateau_study,
        rules.concentrate_study,
        rules.note_study,
    ]
    if settings["sweeps"]:
        analyses.append(rules.sweep_study)
    if settings["plane"]:
        analyses.append(rules.plane_study)
    return analyses, [getattr(rules, name) for name in study_drawings(slug)]


def outputs_for(slug, makers):
    return expand([path for maker in makers for path in maker.output], study=slug)


STUDY_TABLES, STUDY_FIGURES, STUDY_CHUNKS = [], [], []
for slug in STUDIES:
    analyses, drawings = study_rules(slug)
    for path in outputs_for(slug, [*analyses, rules.limit_study]):
        (STUDY_CHUNKS if ".chunks/" in path else STUDY_TABLES).append(path)
    STUDY_CHUNKS += plane_chunk_files(slug)
    STUDY_FIGURES += outputs_for(slug, drawings)

if SETTINGS.with_paper:
    DRAWINGS = FIGURE_RULES
    TABLES = [*PAPER_TABLES, *STUDY_TABLES]
    CHUNKS = [*rules.optimise_phase.input.lines, *STUDY_CHUNKS]
else:
    # Rules that a user has added stay: their tables, and their figures of no table of the paper.
    DRAWINGS = [drawing for drawing in FIGURE_RULES if not any(map(is_papers_file, drawing.input))]
    TABLES = [*(path for path in RULE_TABLES if not is_papers_file(path)), *STUDY_TABLES]
    CHUNKS = STUDY_CHUNKS
FIGURES = [*(path for drawing in DRAWINGS for path in drawing.output), *STUDY_FIGURES]
