"""The public ways to evaluate a policy. Each method is imported when it is first asked for."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qrlab.arrays import Floats
from qrlab.errors import InputError, unknown
from qrlab.evaluate.adjoint import value_and_gradient
from qrlab.evaluate.choice import worth_compiling
from qrlab.evaluate.inputs import (
    Controls,
    checked_problem,
    control_array,
    exact_controls,
    exact_policy,
    refuse_outside_range,
)
from qrlab.evaluate.threads import COMPILER_LOCK
from qrlab.evaluate.transfer import Pair, transfer_sums
from qrlab.model.definition import Model
from qrlab.reading.numbers import checked_threads

if TYPE_CHECKING:
    from qrlab.evaluate.kernel import Outcome

# The places in the pair that every method returns.
_PROBABILITY, _RETURN = 0, 1


def _by_classes(model: Model, horizon: int, policies: NDArray[Any]) -> Pair:
    from qrlab.classes.blocks import sum_over_classes

    return sum_over_classes(model, horizon, policies.astype(float))


def _by_closed_form(model: Model, horizon: int, policies: NDArray[Any]) -> Pair:
    from qrlab.paper.formulas.closed_sums import closed_form_sums

    return closed_form_sums(model, horizon, policies.astype(float))


def _by_brute_force(model: Model, horizon: int, policies: NDArray[Any]) -> Pair:
    from qrlab.evaluate.brute_force import brute_force_sums

    return brute_force_sums(model, horizon, policies.astype(float))


def _by_exact_arithmetic(model: Model, horizon: int, policies: NDArray[Any]) -> Pair:
    from qrlab.evaluate.exact import exact_sums

    sums = [exact_sums(model, horizon, list(row)) for row in exact_controls(model, policies)]
    probability, value = np.array(sums, dtype=float).reshape(-1, 2).T
    return probability, value


METHODS: dict[str, Callable[[Model, int, NDArray[Any]], Pair]] = {
    "transfer": transfer_sums,
    "classes": _by_classes,
    "closed-form": _by_closed_form,
    "brute-force": _by_brute_force,
    "exact": _by_exact_arithmetic,
}


def both_sums(model: Model, horizon: int, policies: NDArray[Any], method: str) -> Pair:
    """The end-point probability and J for policies of shape (n, k)."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    refuse_outside_range(model, policies)
    return METHODS[method](model, horizon, policies)


@cache
def _load_compiler() -> Callable[..., Outcome]:
    """Gives `run_batch`. A fork waits for this, as its child could not finish the import."""
    with COMPILER_LOCK:
        from qrlab.evaluate.batch import run_batch

    return run_batch


def _checked_arguments(
    model: Model, horizon: int, controls: Controls, threads: int | None
) -> tuple[int, NDArray[Any], tuple[int, ...], int | None]:
    """The horizon, the policies as (n, k), the shape that the batch came in, and the threads."""
    steps = checked_problem(model, horizon)
    array = control_array(model, controls)
    shape = array.shape[:-1]
    policies = array.reshape(math.prod(shape), array.shape[-1])
    return steps, policies, shape, checked_threads(threads)


def _shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else float(values[0])


def _evaluate(
    model: Model, horizon: int, controls: Controls, method: str, threads: int | None, wanted: int
) -> Any:
    steps, policies, shape, threads = _checked_arguments(model, horizon, controls, threads)
    result: Floats
    if method == "transfer" and worth_compiling(model.wiring, steps, len(policies), gradient=False):
        run_batch = _load_compiler()
        result = run_batch(model, steps, policies, threads, want_return=wanted == _RETURN).values
    else:
        # Adding zero turns −0 into 0.
        result = both_sums(model, steps, policies, method)[wanted] + 0.0
    return _shaped(result, shape)


def expected_return(
    model: Model,
    horizon: int,
    controls: Controls,
    method: str = "transfer",
    *,
    threads: int | None = None,
) -> Any:
    """The expected return J of a policy, or of each policy in a batch.

    In level i the agent applies the unitary U_i and measures the energy. It finds level j with
    probability P[i, j], and its reward R[i, j] is the energy found less the mean energy just
    before the measurement::

        P[i, j] = |⟨j|U_i|i⟩|²
        R[i, j] = E_j − Σ_k P[i, k] E_k

    J sums probability times reward over the paths i_0 → i_1 → … → i_N that lead from a start
    level to an end level, Eqs. (5), (7) and (8) of [1]_::

        J = Σ_paths (Π_t P[i_t, i_t+1]) (Σ_t R[i_t, i_t+1])

    J is not conditioned on arrival: divide it by `endpoint_probability` for that. An end that
    cannot be reached gives J = 0, and a warning on the logger "qrlab".

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps, from 1 to 10¹².
    controls : array_like of shape (..., k), or values by name
        One policy or a batch. Each control is the sin²θ of a rotation, in [0, 1]. A plain list or
        array follows `model.controls`. Anything with labels, such as a dict or a DataFrame, is
        read by name.
    method : str, default "transfer"
        - "transfer": a product of transfer matrices, at a cost of d³ log N for d levels.
        - "classes": a sum over `trajectory_classes`.
        - "closed-form": the paper's sums, for built-in models only.
        - "brute-force": the sum above, over all d^(N−1) paths.
        - "exact": the transfer product in integers, rounded once.
    threads : int, optional
        The threads that share a large batch under "transfer". They do not change the result. The
        default is OMP_NUM_THREADS, or else every core.

    Returns
    -------
    float or ndarray of shape (...)
        J, in the unit of the model's energies. One policy gives a float.

    Raises
    ------
    InputError
        If an argument is malformed, or a control is missing or outside [0, 1].
    LimitError
        If the horizon is past the method's limit, which docs/models.md lists.

    References
    ----------
    .. [1] arXiv:2604.13096, section 2.

    Examples
    --------
    >>> import qrlab
    >>> model = qrlab.load_model("qutrit", eps=0.75)
    >>> round(qrlab.expected_return(model, 8, [0.3, 0.8, 0.1]), 9)
    0.280478748
    >>> qrlab.expected_return(model, 8, {"x": [0, 0.3], "y": 0.8, "z": 0.1}).round(4)
    array([0.    , 0.2805])
    """
    return _evaluate(model, horizon, controls, method, threads, wanted=_RETURN)


def endpoint_probability(
    model: Model,
    horizon: int,
    controls: Controls,
    method: str = "transfer",
    *,
    threads: int | None = None,
) -> Any:
    """The probability of being at an end level after N steps, summed over the start levels.

    It is Σ (P^N)[i, j] over the start levels i and the end levels j, with the P of
    `expected_return`. As for J, this is a sum and not a mean: with several start levels it can
    pass 1.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps, from 1 to 10¹².
    controls : array_like of shape (..., k), or values by name
        One policy or a batch, as for `expected_return`.
    method : str, default "transfer"
        One of the methods of `expected_return`.
    threads : int, optional
        The threads for a large batch, as for `expected_return`.

    Returns
    -------
    float or ndarray of shape (...)
        From 0 to the number of start levels. One policy gives a float.

    Raises
    ------
    InputError
        If an argument is malformed, or a control is missing or outside [0, 1].
    LimitError
        If the horizon is past the method's limit, which docs/models.md lists.

    Examples
    --------
    In two steps the qutrit must climb twice:

    >>> import qrlab
    >>> qrlab.endpoint_probability(qrlab.load_model("qutrit"), 2, [0.5, 0.25, 0.1])
    0.125
    """
    return _evaluate(model, horizon, controls, method, threads, wanted=_PROBABILITY)


def return_and_gradient(
    model: Model, horizon: int, controls: Controls, *, threads: int | None = None
) -> tuple[Any, Floats]:
    """`expected_return` and `gradient` together, for the cost of the second.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps, from 1 to 10¹².
    controls : array_like of shape (..., k), or values by name
        One policy or a batch, as for `expected_return`.
    threads : int, optional
        The threads for a large batch, as for `expected_return`.

    Returns
    -------
    value : float or ndarray of shape (...)
        J. One policy gives a float.
    gradient : ndarray of shape (..., k)
        ∂J/∂controls. The last axis follows `model.controls`.

    Raises
    ------
    InputError
        If an argument is malformed, or a control is missing or outside [0, 1].
    LimitError
        If the horizon is past 10¹².

    Examples
    --------
    >>> import qrlab
    >>> qrlab.return_and_gradient(qrlab.load_model("qutrit-common"), 2, [0.5])
    (0.125, array([0.25]))
    """
    steps, policies, shape, threads = _checked_arguments(model, horizon, controls, threads)
    if worth_compiling(model.wiring, steps, len(policies), gradient=True):
        run_batch = _load_compiler()
        values, gradients, _ = run_batch(model, steps, policies, threads, want_gradient=True)
    else:
        refuse_outside_range(model, policies)
        energies, unit = model.scaled_energies
        values, gradients = value_and_gradient(model.wiring, energies, steps, policies)
        # Adding zero turns −0 into 0.
        values = values * unit + 0.0
        gradients = gradients * unit + 0.0
    return _shaped(values, shape), gradients.reshape(*shape, len(model.controls))


def gradient(
    model: Model, horizon: int, controls: Controls, *, threads: int | None = None
) -> Floats:
    """∂J/∂controls, exact to rounding, for the J of `expected_return`.

    The transfer product runs backwards (reverse-mode differentiation), so there is no step size.
    It costs about three times what J does, whatever the number of controls.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps, from 1 to 10¹².
    controls : array_like of shape (..., k), or values by name
        One policy or a batch, as for `expected_return`.
    threads : int, optional
        The threads for a large batch, as for `expected_return`.

    Returns
    -------
    ndarray of shape (..., k)
        The derivatives in the controls sin²θ, not in the angles. The last axis follows
        `model.controls`.

    Raises
    ------
    InputError
        If an argument is malformed, or a control is missing or outside [0, 1].
    LimitError
        If the horizon is past 10¹².

    Examples
    --------
    >>> import qrlab
    >>> qrlab.gradient(qrlab.load_model("qutrit-common"), 2, [0.5]).round(12)
    array([0.25])
    """
    return return_and_gradient(model, horizon, controls, threads=threads)[1]


def exact_return(model: Model, horizon: int, controls: Controls) -> Fraction:
    """The J of `expected_return` for one policy, in exact rational arithmetic.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        N, the number of steps.
    controls : array_like of shape (k,), or values by name
        One policy. Text is read as typed, so "0.3" is 3/10. A float is the binary value that it
        is, which has a large denominator.

    Returns
    -------
    fractions.Fraction
        J, with no rounding.

    Raises
    ------
    InputError
        If an argument is malformed, or the controls are not one policy in [0, 1].
    LimitError
        If N·b passes min(10⁶, 3×10⁸/d³), for d levels and b bits in the common denominator of
        the step probabilities.

    Examples
    --------
    >>> import qrlab
    >>> qrlab.exact_return(qrlab.load_model("qutrit-common"), 2, ["2/3"])
    Fraction(4, 27)
    """
    from qrlab.evaluate.exact import exact_sums

    steps = checked_problem(model, horizon)
    _, value = exact_sums(model, steps, exact_policy(model, controls))
    return value
