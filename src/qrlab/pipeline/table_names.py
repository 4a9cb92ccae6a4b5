"""Whose a table is, told by its name: the paper's, a study's, or that of a rule of the user's."""

# How the names of the paper's tables begin.
_PAPER = (
    *("fig0", "fig10_", "table1_", "claims", "asymptotics_", "audit_", "boundary_term_"),
    *("cardinality_", "class_growth_", "concentration_", "crossover_", "dwell_", "feedback_"),
    *("kept_classes", "learners_", "long_", "migration_", "phase_", "plateau_", "qutrit_proof"),
    *("regimes_", "survival_", "tail_mass", "variants_"),
)


def is_of_the_paper(table: str) -> bool:
    return table.startswith(_PAPER)


def is_study(table: str) -> bool:
    return table.startswith("study_")
