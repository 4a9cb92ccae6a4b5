"""The keys that need no setting: our values of what the paper quotes, and those of our corrections.

A key that follows a figure's settings names none of them. One that does name an N or an energy is
undefined if the tables lack that row.
"""

from typing import Any


def _cell(table: str, column: str, digits: int | None = None, **where: object) -> dict[str, Any]:
    """In the form of an entry of `manuscript.numbers`."""
    conditions = {name: str(value) for name, value in where.items()}
    return {"table": table, "column": column, "where": conditions, "digits": digits}


_FIGURE_9: dict[str, Any] = {"horizon": 8, "eps_prime": 1}
_FALSE_PEAK: dict[str, Any] = {"model": "qubit-closed", "horizon": 1000, "round_trips": 8}

DEFAULT_NUMBERS = {
    # Figure 9.
    "crossover-eps": _cell("fig09_crossovers", "eps", side="below"),
    "crossover-return": _cell("fig09_crossovers", "expected_return", side="below"),
    "crossover-horizon": _cell("fig09_searched", "horizon"),
    **{
        f"crossover-{name}-{side}": _cell("fig09_crossovers", control, 3, side=side)
        for side in ("below", "above")
        for name, control in (("x", "x"), ("x-prime", "x_prime"))
    },
    **{
        f"crossover-eps-{end}": _cell("crossover_proof", end, statement="two optima tie")
        for end in ("low", "high")
    },
    **{
        f"return-at-{eps}": _cell(
            "fig09_maxima", "expected_return", eps=eps, role="maximum", **_FIGURE_9
        )
        for eps in (2.47, 2.48)
    },
    # Table 1. These two are totals of a column, which no cell holds.
    "table1-classes": _cell("table1_classes", "multiplicity") | {"total": "rows"},
    "table1-paths": _cell("table1_classes", "multiplicity") | {"total": "sum"},
    # Sections 6.1, 7 and 8: the counts of conditions, and the cost of J.
    **{
        f"{model}-{name}": _cell("audit_constraints", column, model=model)
        for model in ("qutrit", "four-level")
        for name, column in (("conditions", "total_rank"), ("free-counts", "free_counts"))
    },
    **{
        f"{name}-exponent": _cell("class_growth_fits", "exponent", model=model)
        for name, model in (
            ("qubit", "qubit-closed"),
            ("qutrit", "qutrit"),
            ("four-level", "four-level"),
        )
    },
    "timing-base": _cell("fig10_fits", "rate", 3, method="brute-force"),
    "timing-exponent": _cell("fig10_fits", "rate", 3, method="closed-form"),
    # The other corrections.
    "arrival-probability": _cell(
        "concentration_optima", "endpoint_probability", 2, model="qubit-closed", horizon=64
    ),
    **{
        f"{name}-rate-1e{power}": _cell(
            "asymptotics_scaling", "n_times_value", 3, horizon=10**power, **where
        )
        for name, where in (
            ("closed", {"model": "qubit-closed", "control": "x_plus"}),
            ("qutrit", {"model": "qutrit", "control": "x", "eps": "0.75"}),
        )
        for power in (4, 6)
    },
    "antiperiodic-x-plus-at-20": _cell("fig02_optima", "x_plus", horizon=20, role="maximum"),
    "antiperiodic-x-minus-at-21": _cell("fig02_optima", "x_minus", horizon=21, role="maximum"),
    "feedback-rate-at-1.8": _cell("long_thresholds", "n_times_z", 2, eps=1.8, horizon=10**10),
    "closed-share-1e6": _cell(
        "long_shares", "signed_share", 2, model="qubit-closed", horizon=10**6, degree=6
    ),
    "false-peak": _cell(
        "kept_classes", "kept_return", 3, policy="others at 1", rate=9, **_FALSE_PEAK
    ),
    "false-peak-optimum": _cell(
        "kept_classes", "expected_return", 3, policy="search optimum", **_FALSE_PEAK
    )
    | {"status": "search"},
}
