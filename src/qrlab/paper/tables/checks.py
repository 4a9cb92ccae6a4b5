"""Evidence for the audit: the paper's identities and counts, each against an independent route."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
import pandas as pd

from qrlab.arrays import Floats
from qrlab.evaluate.brute_force import brute_force_sums, measured_step, path_sum
from qrlab.evaluate.exact import exact_sums
from qrlab.model.definition import Model, from_record
from qrlab.model.graph import transitions
from qrlab.model.matrices import policy_unitaries
from qrlab.paper.formulas import printed
from qrlab.paper.formulas.closed_forms import (
    ClosedQubit,
    ComplementaryQubit,
    EpsFreeQutrit,
    FourLevel,
    Qutrit,
)
from qrlab.paper.formulas.closed_sums import (
    all_classes,
    closed_form_sums,
    exact_multiplicities,
    sum_form,
)
from qrlab.paper.tables.path_checks import (
    Deviations,
    class_deviations,
    collapse_deviations,
    dwell_deviations,
    gap,
)
from qrlab.studies.columns import Record, Row
from qrlab.studies.graphs import incidence_matrix

_BISECTIONS = 48


def _definition(model: Model, horizon: int, policies: Floats) -> Floats:
    return brute_force_sums(model, horizon, policies)[1]


def _closed_qubit(model: Model, horizon: int, policies: Floats) -> Deviations:
    on_line = np.column_stack([policies[:, 0], 1 - policies[:, 0]])
    single_sum = sum_form(ComplementaryQubit(), horizon, on_line[:, :1], {})[1]
    yield "single sum", gap(single_sum, _definition(model, horizon, on_line))
    for policy, value in zip(policies, _definition(model, horizon, policies), strict=True):
        turns = policy_unitaries(model.wiring, policy)
        before, after = np.exp(1j * np.arange(1, 9).reshape(2, 2, 2) * policy.sum())
        with_phases = after[:, :, None] * turns * before[:, None, :]
        yield "phases", abs(path_sum(with_phases, model.energies, horizon, 0, 0) - value)
        rescaled = path_sum(turns, 2.5 * model.energies - 0.7, horizon, 0, 0)
        yield "linear in H", abs(rescaled - 2.5 * value)


def _boundary_term(model: Model, horizon: int, policies: Floats) -> Deviations:
    """At x₋ = 0 the closed chain's J is its boundary term, whose peak is found by bisection."""
    x = policies[:, 0]
    at_zero = _definition(model, horizon, np.column_stack([x, 0 * x]))
    yield "boundary term", gap(at_zero, horizon * x * (1 - x) ** horizon)
    peak, step = Fraction(0), Fraction(1, 2)
    nudge = step ** (_BISECTIONS + 1)
    for _ in range(_BISECTIONS):
        before, after = (
            exact_sums(model, horizon, [peak + step + shift, Fraction(0)])[1]
            for shift in (0, nudge)
        )
        peak, step = peak + step * (after > before), step / 2
    yield "boundary peak", float(abs(peak - Fraction(1, horizon + 1)))


def _antiperiodic_qubit(model: Model, horizon: int, policies: Floats) -> Deviations:
    closed = sum_form(ClosedQubit(), horizon, policies, {})[1]
    yield "minus the closed chain", gap(_definition(model, horizon, policies), -closed)


def _common_qutrit(model: Model, horizon: int, policies: Floats) -> Deviations:
    value = _definition(model, horizon, policies)
    yield "eps-free form", gap(sum_form(EpsFreeQutrit(), horizon, policies, {})[1], value)
    yield "zero at the ends", gap(_definition(model, horizon, np.array([[0.0], [1.0]])), 0)


def _eps_dependence(model: Model, horizon: int, policies: Floats) -> Deviations:
    shifted = model.with_parameters(eps=model.parameters["eps"] + 1)
    for policy in policies:
        exact = [Fraction(value) for value in policy]
        change = exact_sums(shifted, horizon, exact)[1] - exact_sums(model, horizon, exact)[1]
        yield "change with eps", float(abs(change))


def _qutrit(model: Model, horizon: int, policies: Floats) -> Deviations:
    eps = model.parameters["eps"]
    mirrored = _definition(model.with_parameters(eps=1 - eps), horizon, policies[:, [1, 0, 2]])
    yield "mirror symmetry", gap(mirrored, _definition(model, horizon, policies))
    labels = all_classes(Qutrit(), horizon)
    counts = exact_multiplicities(Qutrit(), horizon, labels)
    yield "no feedback", gap(counts[labels["c"] == 0], 1)
    none = np.zeros_like(labels["c"])
    one_branch = {**labels, "n1p": none, "c01": labels["c"] + 1, "c01p": none}
    yield "one branch", gap(exact_multiplicities(FourLevel(), horizon, one_branch), counts)


_PRINTED: dict[str, tuple[Callable[..., Floats], Callable[..., tuple[Floats, Floats]]]] = {
    "qutrit": (printed.qutrit_unitaries, printed.qutrit_steps),
    "four-level": (printed.four_level_unitaries, printed.four_level_steps),
}


def _printed_matrices(model: Model, horizon: int, policies: Floats) -> Deviations:
    unitaries_at, steps_at = _PRINTED[model.name]
    wiring = model.wiring

    def printed_return(angles: Floats) -> float:
        return path_sum(unitaries_at(angles), model.energies, horizon, wiring.start, wiring.end)

    for policy, value in zip(policies, _definition(model, horizon, policies), strict=True):
        angles = np.arcsin(np.sqrt(policy))
        unitaries = unitaries_at(angles)
        steps = measured_step(unitaries, model.energies)
        yield "printed matrices", gap(unitaries.transpose(0, 2, 1) @ unitaries, np.eye(wiring.size))
        yield "printed matrices", gap(steps, steps_at(policy, **model.parameters))
        yield "printed matrices", abs(printed_return(angles) - value)
        # The first angle is reflected into the second quadrant, and the others turned to the third.
        moved = np.pi + np.append(-angles[0], angles[1:])
        yield "angles", abs(printed_return(moved) - value)


_PARTICULAR = {
    "qubit-closed": [_closed_qubit, _boundary_term, collapse_deviations],
    "qubit-antiperiodic": [_antiperiodic_qubit, dwell_deviations],
    "qutrit-common": [_common_qutrit, _eps_dependence],
    "qutrit": [_qutrit, _printed_matrices, _eps_dependence],
    "four-level": [_printed_matrices, _eps_dependence],
}


def _deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    closed = closed_form_sums(model, horizon, policies)[1]
    yield "closed form", gap(closed, _definition(model, horizon, policies))
    yield from class_deviations(model, horizon, policies)
    for check in _PARTICULAR[model.name]:
        yield from check(model, horizon, policies)


def _effective_parameters(size: int, generator: np.random.Generator) -> int:
    """The rank of the map from d unitaries to the step probabilities, at a random policy."""
    rank = 0
    for _ in range(size):
        state = generator.normal(size=size) + 1j * generator.normal(size=size)
        raw = generator.normal(size=(2, size**2, size, size))
        generators = raw[0] + 1j * raw[1]
        moved = 1j * (generators + generators.conj().transpose(0, 2, 1)) @ state
        rank += int(np.linalg.matrix_rank((state.conj() * moved).real, tol=1e-9))
    return rank


def _constraints(model: Model, generator: np.random.Generator) -> Row:
    size, allowed = len(model.levels), transitions(model.wiring)
    pairs = [(source, target) for source in range(size) for target in range(size)]
    systems = {
        "outgoing": np.kron(np.eye(size), np.ones(size)),
        "flow": incidence_matrix(size, pairs),
        "forbidden": np.eye(size**2)[[pair not in allowed for pair in pairs]],
    }
    ranks = {
        name: np.linalg.matrix_rank(rows) if len(rows) else 0 for name, rows in systems.items()
    }
    total = np.linalg.matrix_rank(np.vstack(list(systems.values())))
    return {
        "model": model.name,
        "levels": size,
        **{f"{name}_rank": rank for name, rank in ranks.items()},
        "total_rank": total,
        "free_counts": size**2 - total,
        "effective_parameters": _effective_parameters(size, generator),
    }


def _rounding_noise(model: Model, horizon: int, x: float, energies: Sequence[float]) -> list[Row]:
    policy, wiring = np.array([x]), model.wiring
    rows = []
    for eps in energies:
        shifted = model.with_parameters(eps=eps)
        exact = exact_sums(shifted, horizon, [Fraction(x)])[1]
        unitaries = policy_unitaries(wiring, policy)
        brute = path_sum(unitaries, shifted.energies, horizon, wiring.start, wiring.end)
        free = sum_form(EpsFreeQutrit(), horizon, policy[None], {})[1][0]
        errors = {
            "brute_force_error": float(Fraction(brute) - exact),
            "eps_free_error": float(Fraction(free) - exact),
        }
        rows.append({"horizon": horizon, "x": x, "eps": eps, "exact": float(exact), **errors})
    return rows


def checks(
    models: Sequence[Record],
    horizons: Sequence[int],
    policies: int,
    seed: int,
    noise_horizon: int,
    noise_x: float,
    noise_eps: Sequence[float],
) -> dict[str, pd.DataFrame]:
    loaded = {record["name"]: from_record(record) for record in models}
    generator, rows = np.random.default_rng(seed), []
    for model in loaded.values():
        for horizon in horizons:
            drawn = generator.random((policies, len(model.controls)))
            for check, deviation in _deviations(model, horizon, drawn):
                rows.append((check, model.name, horizon, float(deviation), np.ptp(model.energies)))
    table = pd.DataFrame(rows, columns=["check", "model", "horizon", "deviation", "energy_range"])
    noise = _rounding_noise(loaded["qutrit-common"], noise_horizon, noise_x, noise_eps)
    return {
        "identities": table.groupby(["check", "model", "horizon"], as_index=False).max(),
        "constraints": pd.DataFrame([_constraints(model, generator) for model in loaded.values()]),
        "noise": pd.DataFrame(noise),
    }
