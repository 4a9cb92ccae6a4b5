# What a full build holds. A rule that is listed here joins `all`, the report and the archive.

# The tables that the audit may cite. Measured times are not among them, so it repeats exactly.
EVIDENCE = [
    *rules.evaluate_fig01.output,
    *rules.optimise_fig01.output,
    *rules.evaluate_fig02.output,
    *rules.optimise_fig02.output,
    *rules.concentrate_boundary_term.output,
    *rules.evaluate_fig03.output,
    *rules.evaluate_fig04.output,
    *rules.optimise_fig05.output,
    *rules.optimise_migration.output,
    *rules.evaluate_fig06.output,
    *rules.evaluate_table1.output,
    *rules.evaluate_fig07.output,
    *rules.evaluate_fig08.output,
    *rules.optimise_fig09.output,
    *rules.concentrate_class_growth.output,
    *rules.optimise_concentration.output,
    *rules.concentrate_concentration.output,
    *rules.concentrate_feedback.output,
    *rules.concentrate_dwell.output,
    *rules.concentrate_tail.output,
    *rules.concentrate_survival.output,
    *rules.concentrate_cardinality.output,
    *rules.optimise_crossover.output,
    *rules.optimise_phase.output,
    *rules.optimise_plateau.output,
    *rules.optimise_asymptotics.output,
    *rules.check_audit.output,
]
TABLES = [
    *EVIDENCE,
    *rules.benchmark_fig10.output,
    *expand(rules.optimise_study.output, study=STUDIES),
    "results/tables/claims.parquet",
]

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
]
STUDY_FIGURES = expand(rules.render_study.output, study=STUDIES)
FIGURES = [*(path for drawing in FIGURE_RULES for path in drawing.output), *STUDY_FIGURES]
