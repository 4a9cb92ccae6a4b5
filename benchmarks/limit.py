"""The time of `limit` on the paper's models, and its error against their formulas."""

import math

import qrlab
from benchmarks.measuring import in_new_process, print_table, require_agreement, timed
from qrlab.optimisation.asymptotic.limit import limit
from qrlab.paper.formulas.long_formulas import limit_formula

CASES: list[tuple[str, dict[str, float]]] = [
    ("qubit-closed", {}),
    ("qubit-antiperiodic", {}),
    ("qutrit-common", {}),
    ("qutrit", {"eps": 0.75}),
    ("qutrit", {"eps": 1.25}),
    ("four-level", {"eps": 0.5, "eps_prime": 0.7}),
]


def measure(name: str, energies: dict[str, float]) -> tuple[object, ...]:
    model = qrlab.load_model(name, **energies)
    seconds, found = timed(lambda: limit(model))
    one_search = timed(lambda: qrlab.optimise(model, 10**10))[0]
    value, truth = math.nan if found.value is None else found.value, limit_formula(model)[1]
    require_agreement(value, truth, 1e-7, f"the limit of {name}")
    label = ", ".join([name, *(f"{key} = {energy}" for key, energy in energies.items())])
    return label, seconds, seconds / one_search, abs(value - truth)


if __name__ == "__main__":
    print_table(
        "The limit of J*. The time is that of a first call, compiling included.",
        ("model", "seconds", "in searches at N = 10¹⁰", "error against the formula"),
        (in_new_process(measure, *case) for case in CASES),
    )
