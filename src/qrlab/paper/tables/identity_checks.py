"""The paper's identities for J, each against the sum over every path or exact arithmetic.

A check yields its name and its two sides. The claims pick it by that name.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.brute_force import brute_force_sums, measured_step, path_sum
from qrlab.evaluate.exact import exact_sums
from qrlab.model.definition import Model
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
    sum_closed_form,
)
from qrlab.paper.tables.path_checks import (
    Deviations,
    class_deviations,
    collapse_deviations,
    dwell_deviations,
)

# These place the peak to 2⁻⁴⁸ ≈ 4·10⁻¹⁵, well within the 10⁻¹² to which identities are judged.
_BISECTIONS = 48
# An arbitrary change of the energies, H → scale·H − shift.
_ENERGY_SCALE = 2.5
_ENERGY_SHIFT = 0.7


def _brute_force(model: Model, horizon: int, policies: Floats) -> Floats:
    """J by its definition, as a sum over every path."""
    return brute_force_sums(model, horizon, policies)[1]


def _closed_qubit(model: Model, horizon: int, policies: Floats) -> Deviations:
    """The single sum of eq. (4.23), the phases of eq. (4.5), and the energies of eq. (4.4)."""
    on_line = np.column_stack([policies[:, 0], 1 - policies[:, 0]])
    single_sum = sum_closed_form(ComplementaryQubit(), horizon, on_line[:, :1], {})[1]
    yield "single sum", single_sum, _brute_force(model, horizon, on_line)
    for policy, value in zip(policies, _brute_force(model, horizon, policies), strict=True):
        unitaries = policy_unitaries(model.wiring, policy)
        # Eight arbitrary phases: before and after each unitary, on each of the two levels.
        before, after = np.exp(1j * np.arange(1, 9).reshape(2, 2, 2) * policy.sum())
        with_phases = after[:, :, None] * unitaries * before[:, None, :]
        yield "phases", path_sum(with_phases, model.energies, horizon, 0, 0), value
        rescaled = path_sum(
            unitaries, _ENERGY_SCALE * model.energies - _ENERGY_SHIFT, horizon, 0, 0
        )
        yield "linear in H", rescaled, _ENERGY_SCALE * value


def _boundary_term(model: Model, horizon: int, policies: Floats) -> Deviations:
    """At x₋ = 0, J is the boundary term of eq. (4.19), with its peak at 1/(N + 1)."""
    x = policies[:, 0]
    at_zero = _brute_force(model, horizon, np.column_stack([x, 0 * x]))
    yield "boundary term", at_zero, horizon * x * (1 - x) ** horizon

    def exact_return(x_plus: Fraction) -> Fraction:
        return exact_sums(model, horizon, [x_plus, Fraction(0)])[1]

    # Bisection on the sign of the slope.
    peak = Fraction(0)
    step = Fraction(1, 2)
    nudge = step ** (_BISECTIONS + 1)
    for _ in range(_BISECTIONS):
        middle = peak + step
        if exact_return(middle + nudge) > exact_return(middle):
            peak = middle
        step /= 2
    yield "boundary peak", peak, Fraction(1, horizon + 1)


def _antiperiodic_qubit(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Eq. (5.7) is minus eq. (4.19). The paper does not say so."""
    closed = sum_closed_form(ClosedQubit(), horizon, policies, {})[1]
    yield "minus the closed chain", _brute_force(model, horizon, policies), -closed


def _common_qutrit(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Eq. (6.38), and the ends of Figure 4."""
    value = _brute_force(model, horizon, policies)
    yield "eps-free form", sum_closed_form(EpsFreeQutrit(), horizon, policies, {})[1], value
    yield "zero at the ends", _brute_force(model, horizon, np.array([[0.0], [1.0]])), 0


def _eps_dependence(model: Model, horizon: int, policies: Floats) -> Deviations:
    """How much J changes, in exact arithmetic, when ε is raised by 1."""
    shifted = model.with_parameters(eps=model.parameters["eps"] + 1)
    for policy in policies:
        exact = [Fraction(value) for value in policy]
        change = exact_sums(shifted, horizon, exact)[1] - exact_sums(model, horizon, exact)[1]
        yield "change with eps", change, 0


def _qutrit(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Eqs. (6.42) and (6.32), and eq. (7.28) without the branch through |1′⟩."""
    eps = model.parameters["eps"]
    mirrored = _brute_force(model.with_parameters(eps=1 - eps), horizon, policies[:, [1, 0, 2]])
    yield "mirror symmetry", mirrored, _brute_force(model, horizon, policies)
    labels = all_classes(Qutrit(), horizon)
    counts = exact_multiplicities(Qutrit(), horizon, labels)
    yield "no feedback", counts[labels["c"] == 0], 1
    none = np.zeros_like(labels["c"])
    one_branch = {**labels, "n1p": none, "c01": labels["c"] + 1, "c01p": none}
    yield "one branch", exact_multiplicities(FourLevel(), horizon, one_branch), counts


_PRINTED: dict[str, tuple[Callable[..., Floats], Callable[..., tuple[Floats, Floats]]]] = {
    "qutrit": (printed.qutrit_unitaries, printed.qutrit_steps),
    "four-level": (printed.four_level_unitaries, printed.four_level_steps),
}


def _printed_matrices(model: Model, horizon: int, policies: Floats) -> Deviations:
    """The printed unitaries are unitary, and give the printed P and R, and J."""
    unitaries_at, steps_at = _PRINTED[model.name]
    wiring = model.wiring

    def printed_return(angles: Floats) -> float:
        return path_sum(unitaries_at(angles), model.energies, horizon, wiring.start, wiring.end)

    for policy, value in zip(policies, _brute_force(model, horizon, policies), strict=True):
        angles = np.arcsin(np.sqrt(policy))
        unitaries = unitaries_at(angles)
        steps = measured_step(unitaries, model.energies)
        yield "printed matrices", unitaries.transpose(0, 2, 1) @ unitaries, np.eye(wiring.size)
        yield "printed matrices", steps, steps_at(policy, **model.parameters)
        yield "printed matrices", printed_return(angles), value
        # The first angle is reflected into the second quadrant, and the others turned to the third.
        moved = np.pi + np.append(-angles[0], angles[1:])
        yield "angles", printed_return(moved), value


_CHECKS_BY_MODEL = {
    "qubit-closed": [_closed_qubit, _boundary_term, collapse_deviations],
    "qubit-antiperiodic": [_antiperiodic_qubit, dwell_deviations],
    "qutrit-common": [_common_qutrit, _eps_dependence],
    "qutrit": [_qutrit, _printed_matrices, _eps_dependence],
    "four-level": [_printed_matrices, _eps_dependence],
}


def identity_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Every check of one built-in model: those that all have, then its own."""
    closed = closed_form_sums(model, horizon, policies)[1]
    yield "closed form", closed, _brute_force(model, horizon, policies)
    yield from class_deviations(model, horizon, policies)
    for check in _CHECKS_BY_MODEL[model.name]:
        yield from check(model, horizon, policies)
