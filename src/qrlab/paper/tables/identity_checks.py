"""The paper's identities for J and its class formulas, against every path or exact arithmetic.

A check yields its name and its two sides. The claims pick it by that name.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.evaluate.brute_force import brute_force_sums, measured_step, path_sum
from qrlab.evaluate.exact import exact_sums
from qrlab.model.definition import Model
from qrlab.model.graph import adjacency
from qrlab.model.matrices import policy_unitaries
from qrlab.paper.formulas import printed
from qrlab.paper.formulas.closed_forms import (
    CLOSED_FORMS,
    ClosedForm,
    ClosedQubit,
    ComplementaryQubit,
    EpsFreeQutrit,
    FourLevel,
    Labels,
    Qutrit,
)
from qrlab.paper.formulas.closed_sums import (
    all_classes,
    closed_form_sums,
    exact_multiplicities,
    log_probabilities,
    sum_closed_form,
)

# These place the peak to 2⁻⁴⁸ ≈ 4·10⁻¹⁵, well within the 10⁻¹² to which identities are judged.
_BISECTIONS = 48
# An arbitrary change of the energies, H → scale·H − shift.
_ENERGY_SCALE = 2.5
_ENERGY_SHIFT = 0.7
Deviations = Iterator[tuple[str, Any, Any]]

_TRANSITIONS = {"qutrit": printed.qutrit_transitions, "four-level": printed.four_level_transitions}


def _largest_miscount(counted: Mapping[Any, int], stated: Mapping[Any, int]) -> int:
    """Over the classes that either side has."""
    return max(abs(counted.get(key, 0) - stated.get(key, 0)) for key in {*counted, *stated})


def _allowed_paths(model: Model, horizon: int) -> Ints:
    """A row of N + 1 levels for each path between the end points with no forbidden step."""
    wiring = model.wiring
    allowed = adjacency(wiring, with_staying=True)
    choices = [wiring.start, *[range(wiring.size)] * (horizon - 1), wiring.end]
    paths = np.array(list(product(*choices)))
    kept: Ints = paths[allowed[paths[:, :-1], paths[:, 1:]].all(axis=1)]
    return kept


def _count_steps(paths: Ints, source: int, target: int) -> Ints:
    return np.asarray(((paths[:, :-1] == source) & (paths[:, 1:] == target)).sum(axis=1))


def _labels_of(model: Model, paths: Ints) -> Labels:
    """The paper's labels for each path, read off the path itself."""

    def visits(level: int) -> Ints:
        return np.asarray((paths == level).sum(axis=1))

    if len(model.levels) == 2:
        return {"p": visits(0), "c": _count_steps(paths, 0, 1)}
    if len(model.levels) == 3:
        return {"n0": visits(0), "n1": visits(1), "n2": visits(2), "c": _count_steps(paths, 2, 0)}
    counts = {name: visits(level) for level, name in enumerate(("n0", "n1", "n1p", "n2"))}
    return {**counts, "c01": _count_steps(paths, 0, 1), "c01p": _count_steps(paths, 0, 2)}


def _per_path(model: Model, paths: Ints, policy: Floats) -> tuple[Floats, Floats]:
    """Each path's probability and reward, from the unitaries."""
    probability, reward = measured_step(policy_unitaries(model.wiring, policy), model.energies)
    steps = paths[:, :-1], paths[:, 1:]
    return probability[steps].prod(axis=1), reward[steps].sum(axis=1)


def _per_class(
    form: ClosedForm, model: Model, horizon: int, labels: Labels, policy: Floats
) -> tuple[Floats, Floats]:
    """The same from the paper's formulas."""
    probability = np.exp(log_probabilities(form.powers(horizon, labels), policy))
    return probability, form.reward(horizon, labels, list(policy), model.parameters)


def class_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Each class's multiplicity, probability, reward and transition counts."""
    form = CLOSED_FORMS[model.name]
    paths = _allowed_paths(model, horizon)
    labels = _labels_of(model, paths)
    classes = all_classes(form, horizon)
    counted = Counter(zip(*labels.values(), strict=True))
    keys = zip(*(classes[name] for name in labels), strict=True)
    stated = dict(zip(keys, exact_multiplicities(form, horizon, classes), strict=True))
    yield "multiplicity", _largest_miscount(counted, stated), 0
    for policy in policies:
        probability, reward = _per_path(model, paths, policy)
        stated_probability, stated_reward = _per_class(form, model, horizon, labels, policy)
        yield "class probability", probability, stated_probability
        yield "class reward", reward, stated_reward
    if model.name in _TRANSITIONS:
        levels = range(len(model.levels))
        taken = np.array([[_count_steps(paths, i, j) for j in levels] for i in levels])
        yield "transition counts", taken, _TRANSITIONS[model.name](labels)


def collapse_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """Eqs. (4.21) and (4.22): on x₊ + x₋ = 1, the visits p alone fix probability and reward."""
    paths = _allowed_paths(model, horizon)
    visits = {"p": _labels_of(model, paths)["p"]}
    for x in policies[:, 0]:
        stated = _per_class(ComplementaryQubit(), model, horizon, visits, np.array([x]))
        listed = _per_path(model, paths, np.array([x, 1 - x]))
        yield "collapse", listed, stated


def dwell_deviations(model: Model, horizon: int, policies: Floats) -> Deviations:
    """The anti-periodic paths that remain at x₊ = 1, counted by their dwell d at |−⟩."""
    paths = _allowed_paths(model, horizon)
    # Any x₋ strictly between 0 and 1 leaves the same paths.
    probability, _ = _per_path(model, paths, np.array([1, 0.5]))
    remaining = paths[probability > 0]
    counted = Counter(_count_steps(remaining, 1, 1).tolist())
    stated = {}
    for p in range(1, (horizon + 1) // 2 + 1):
        # Eq. (5.4) at c = p.
        dwell = horizon - 2 * p + 1
        stated[dwell] = math.comb(p - 1 + dwell, dwell)
    yield "dwell multiplicity", _largest_miscount(counted, stated), 0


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
    eps_free = sum_closed_form(EpsFreeQutrit(), horizon, policies, {})[1]
    yield "eps-free form", eps_free, _brute_force(model, horizon, policies)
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
