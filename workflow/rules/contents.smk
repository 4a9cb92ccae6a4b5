# What a full build holds. It makes up `all`, the report and the archive.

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
STUDY_TABLES = expand([*rules.optimise_study.output, *rules.limit_study.output], study=STUDIES)
TABLES = [*RULE_TABLES, *STUDY_TABLES, "results/tables/claims.parquet"]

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
STUDY_FIGURES = expand(rules.render_study.output, study=STUDIES)
FIGURES = [*(path for drawing in FIGURE_RULES for path in drawing.output), *STUDY_FIGURES]
