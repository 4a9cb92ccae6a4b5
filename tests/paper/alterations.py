"""For each claim, changes of its tables that must change its verdict."""

from qrlab.model.file import BUILT_IN

YES, PARTLY, NO = "confirmed", "qualified", "not reproduced"
UNPROVED = ("crossover_proof", "status = 'not proved'")
ODD, EVEN = "horizon % 2 == 1", "horizon % 2 == 0"
CLOSED, QUTRIT, COMMON = (f"model == '{m}'" for m in ("qubit-closed", "qutrit", "qutrit-common"))
TIE, ONE_POLICY = "degeneracy = 'discrete'", "x = 0.2; x_prime = 0.5"

# For each claim: its verdict, then alterations (another verdict, table, assignments, rows).
# Assignments and rows are text for DataFrame.eval. Without rows, the whole table is altered.
# Each must change the finding's conclusion too. The claims about learners and long horizons have
# theirs in test_learner_study.py and test_long_claims.py.
ALTERATIONS = {
    "low-dimensional-unique": [YES, (PARTLY, "fig02_optima", TIE, "horizon == 7")],
    "closed-unique": [YES, (NO, "fig01_optima", TIE), (PARTLY, "fig01_optima", TIE, ODD)],
    "antiperiodic-unique": [YES, (NO, "fig02_optima", TIE)],
    "common-unique": [YES, (PARTLY, "concentration_optima", TIE, COMMON)],
    "normalisation": [
        PARTLY,
        (YES, "concentration_optima", "endpoint_probability = 1"),
        (NO, "concentration_optima", "endpoint_probability = 1.5", QUTRIT),
    ],
    "qutrit-constraints": [YES, (NO, "audit_constraints", "flow_rank = 3", QUTRIT)],
    "four-constraints": [YES, (NO, "audit_constraints", "free_counts = 3", "levels == 4")],
    "table-1": [
        YES,
        (NO, "table1_classes", "multiplicity = 1"),
        (PARTLY, "table1_classes", "c01 = 0"),
    ],
    "parameter-count": [YES, (NO, "audit_constraints", "effective_parameters = levels ** 2 + 1")],
    "rounding-noise": [
        YES,
        (NO, "audit_noise", "eps_free_error = eps * 1e-17"),
        (NO, "audit_noise", "exact = exact + eps"),
        ("not checked", "audit_noise", "brute_force_error = 0"),
    ],
    "eps-independence": [YES, (NO, "audit_identities", "deviation = 1e-30", COMMON)],
    # A control that keeps falling, but towards 0.001, has not the stated limit.
    "closed-zeno": [
        YES,
        (NO, "asymptotics_scaling", "value = value + 0.001", CLOSED),
        (PARTLY, "asymptotics_scaling", "value = 0", "control == 'x_minus'"),
    ],
    "common-weak-coupling": [YES, (NO, "asymptotics_scaling", "value = value + 0.001", COMMON)],
    "closed-scaling": [
        PARTLY,
        (YES, "asymptotics_scaling", "n_times_value = 2", CLOSED),
        (NO, "asymptotics_scaling", "n_times_value = horizon ** 0.2", CLOSED),
    ],
    "closed-boundary-term": [YES, (NO, "regimes_origin", "signed_share = 0.9 * signed_share")],
    "closed-balance": [YES, (NO, "fig01_optima", "x_minus = 0.8 * x_plus")],
    "antiperiodic-pinned": [
        PARTLY,
        (YES, "fig02_optima", "x_plus = 1"),
        (NO, "fig02_optima", "x_plus = 0.999999"),
    ],
    "antiperiodic-saturation": [
        YES,
        (NO, "regimes_optima", "x_minus = x_minus - 0.001"),
        (PARTLY, "regimes_optima", "x_plus = x_plus - 0.001", EVEN),
    ],
    "antiperiodic-scaling": [
        YES,
        (NO, "regimes_optima", "x_minus = 1 - horizon ** -0.5", ODD),
        (PARTLY, "regimes_optima", "x_minus = 1 - log(horizon) / horizon", ODD),
    ],
    "qutrit-variants": [
        YES,
        (NO, "variants_track", "leaving_share = 0"),
    ],
    "qutrit-below-one": [
        YES,
        (NO, "regimes_optima", "y = 0.999", "eps < 1"),
        (NO, "regimes_optima", "z = z + 0.001", "eps < 1"),
    ],
    "qutrit-least-dwell": [YES, (NO, "regimes_shares", "signed_share = 0.98", QUTRIT)],
    "antiperiodic-bulk": [YES, (NO, "regimes_shares", "signed_share = 1.02", ODD)],
    "qutrit-above-one": [YES, (NO, "regimes_optima", "z = 0.001", "eps > 1")],
    "qutrit-soft-region": [
        PARTLY,
        (YES, "regimes_optima", "z = 20 / horizon", "eps < 1"),
        (NO, "regimes_optima", "z = horizon ** -0.5", "eps < 1"),
    ],
    "four-migration": [YES, (NO, "fig07_maxima", ONE_POLICY)],
    "four-plateau": [
        YES,
        (NO, "plateau_widths", "width = 8 / horizon"),
        ("not checked", "plateau_widths", "eps_prime = 0.25"),
    ],
    "four-jumps": [
        YES,
        (NO, "phase_jumps", ONE_POLICY),
        (PARTLY, "phase_jumps", "eps = 0.5; eps_prime = 0.5"),
    ],
    "crossover-exists": [YES, (NO, "fig09_crossovers", ONE_POLICY)],
    "crossover-position": [
        NO,
        (YES, "fig09_crossovers", "eps = 2.475"),
        ("not checked", "fig09_searched", "horizon = 9"),
    ],
    "crossover-value": [NO, (YES, "fig09_maxima", "expected_return = 0.644")],
    "qubit-complexity": [
        YES,
        (NO, "class_growth_counts", "log10_classes = log10(horizon)", CLOSED),
    ],
    "qutrit-complexity": [YES, (NO, "class_growth_fits", "exponent = 4", COMMON)],
    "four-complexity": [YES, (NO, "class_growth_counts", "log10_classes = 1.1 * log10_classes")],
    "class-bound": [YES, (NO, "variants_growth", "log10_classes = log10_paths / 2")],
    "class-sparsity": [
        YES,
        (PARTLY, "variants_growth", "exponent = 3"),
        (NO, "class_growth_fits", "exponent = 12"),
    ],
    "class-overestimate": [
        YES,
        (NO, "class_growth_counts", "log10_classes = 3 * log10(horizon)", QUTRIT),
    ],
    **{
        f"size-{regime.replace(' ', '-')}": [
            YES,
            (NO, "cardinality_counts", "relative_error = 0.001", f"regime == '{regime}'"),
            (PARTLY, "cardinality_counts", "relative_error = horizon ** -0.5"),
        ]
        for regime in ("exponential", "fixed visits", "fixed feedback")
    },
    "survival-formula": [YES, (NO, "survival_classes", "relative_error = 0.5", "c == 2")],
    "most-paths": [
        YES,
        (NO, "tail_mass", "path_fraction = 0.999"),
        (PARTLY, "tail_mass", "path_fraction = 1 - 10 / horizon"),
    ],
    "suppression-bound": [
        YES,
        (NO, "regimes_bound", "log10_mass = log10_bound + 1", "horizon == 40"),
        (NO, "tail_mass", "log10_mass = log10_bound + 1", "horizon == 160"),
        (PARTLY, "regimes_bound", "log10_mass = -horizon"),
        ("not checked", "regimes_bound", "log10_bound = 1"),
    ],
    "survival-total": [YES, (NO, "regimes_ansatz", "contribution = contribution / log(horizon)")],
    "small-feedback": [
        YES,
        (NO, "regimes_ansatz", "contribution = log(horizon)", "count == 5 and horizon > 1e5"),
        ("not checked", "regimes_ansatz", "contribution = 1", "or_more"),
    ],
    "dwell-concentration": [
        YES,
        (NO, "dwell_shares", "contribution = 0.1", "count == 6 and horizon == 1001"),
    ],
}

# For each identity, the rows of the evidence that it must answer to.
IDENTITIES = {
    "energy-scale": ["qubit-closed: linear in H"],
    "phases": ["qubit-closed: phases"],
    "closed-multiplicity": ["qubit-closed: multiplicity"],
    "closed-return": ["qubit-closed: closed form"],
    "closed-single-sum": ["qubit-closed: single sum"],
    "closed-boundary-peak": ["qubit-closed: boundary term", "qubit-closed: boundary peak"],
    "closed-collapse": ["qubit-closed: collapse"],
    "antiperiodic-multiplicity": ["qubit-antiperiodic: multiplicity"],
    "antiperiodic-return": [
        "qubit-antiperiodic: closed form",
        "qubit-antiperiodic: minus the closed chain",
    ],
    "dwell-multiplicity": ["qubit-antiperiodic: dwell multiplicity"],
    "qutrit-matrices": ["qutrit: printed matrices"],
    "qutrit-transitions": ["qutrit: transition counts"],
    "qutrit-multiplicity": ["qutrit: multiplicity"],
    "qutrit-reward": ["qutrit: class reward"],
    "qutrit-no-feedback": ["qutrit: no feedback"],
    "qutrit-return": ["qutrit: closed form"],
    "qutrit-mirror": ["qutrit: mirror symmetry"],
    "common-return": ["qutrit-common: closed form"],
    "common-eps-free": ["qutrit-common: eps-free form", "qutrit-common: change with eps"],
    "common-ends": ["qutrit-common: zero at the ends"],
    "four-matrices": ["four-level: printed matrices"],
    "four-transitions": ["four-level: transition counts"],
    "four-multiplicity": ["four-level: multiplicity"],
    "four-one-branch": ["qutrit: one branch"],
    "four-reward": ["four-level: class reward"],
    "four-return": ["four-level: closed form"],
    "class-equivalence": [f"{m}: class {of}" for m in BUILT_IN for of in ("probability", "reward")],
    "angle-symmetry": ["qutrit: angles", "four-level: angles"],
}


def wrong_by(size, rows):
    model, check = rows.split(": ")
    where = f"model == '{model}' and check == '{check}' and horizon == 5"
    return NO, "audit_identities", f"deviation = {size}", where


ALTERATIONS |= {id: [YES, *(wrong_by(1e-10, r) for r in rows)] for id, rows in IDENTITIES.items()}
