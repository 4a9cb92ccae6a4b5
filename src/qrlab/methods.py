"""The public ways to evaluate a policy. Each method is imported when it is first asked for."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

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
from qrlab.evaluate.transfer import Pair, transfer_sums
from qrlab.model.definition import Model
from qrlab.reading.numbers import whole_number

_MOST_THREADS = 1024


def _by_classes(model: Model, horizon: int, policies: NDArray[Any]) -> Pair:
    from qrlab.classes.class_sum import sum_over_classes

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


def _checked(
    model: Model, horizon: int, controls: Controls, threads: int | None
) -> tuple[int, NDArray[Any], tuple[int, ...], int | None]:
    """The horizon, the policies as (n, k), the shape that the batch came in, and the threads."""
    steps = checked_problem(model, horizon)
    array = control_array(model, controls)
    if not (threads is None or (type(threads) is int and 1 <= threads <= _MOST_THREADS)):
        threads = whole_number(threads, "threads", 1, _MOST_THREADS)
    shape = array.shape[:-1]
    policies = array.reshape(math.prod(shape), array.shape[-1])
    return steps, policies, shape, threads


def _shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else float(values[0])


def _evaluate(
    model: Model, horizon: int, controls: Controls, method: str, threads: int | None, wanted: int
) -> Any:
    steps, policies, shape, threads = _checked(model, horizon, controls, threads)
    result: Floats
    if method == "transfer" and worth_compiling(model.wiring, steps, len(policies), gradient=False):
        from qrlab.evaluate.batch import run_batch

        result = run_batch(model, steps, policies, threads, want_return=bool(wanted)).values
    else:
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
    """J: a float for one policy, an array of shape (...) for controls of shape (..., k).

    `method` is "transfer", "classes", "closed-form", "brute-force" or "exact".

    >>> import qrlab
    >>> round(expected_return(qrlab.load_model("qutrit", eps=0.75), 8, [0.3, 0.8, 0.1]), 9)
    0.280478748
    """
    return _evaluate(model, horizon, controls, method, threads, wanted=1)


def endpoint_probability(
    model: Model,
    horizon: int,
    controls: Controls,
    method: str = "transfer",
    *,
    threads: int | None = None,
) -> Any:
    """The probability of being at the end after N steps. Arguments as for `expected_return`."""
    return _evaluate(model, horizon, controls, method, threads, wanted=0)


def return_and_gradient(
    model: Model, horizon: int, controls: Controls, *, threads: int | None = None
) -> tuple[Any, Floats]:
    """`expected_return` and `gradient` together, for the cost of the second."""
    steps, policies, shape, threads = _checked(model, horizon, controls, threads)
    if worth_compiling(model.wiring, steps, len(policies), gradient=True):
        from qrlab.evaluate.batch import run_batch

        values, slopes, _ = run_batch(model, steps, policies, threads, want_gradient=True)
    else:
        refuse_outside_range(model, policies)
        energies, unit = model.scaled_energies
        both = value_and_gradient(model.wiring, energies, steps, policies)
        values, slopes = (part * unit + 0.0 for part in both)
    return _shaped(values, shape), slopes.reshape(*shape, len(model.controls))


def gradient(
    model: Model, horizon: int, controls: Controls, *, threads: int | None = None
) -> Floats:
    """∂J/∂controls, exact to rounding. Controls of shape (..., k) give the same shape.

    >>> import qrlab
    >>> gradient(qrlab.load_model("qutrit-common"), 2, [0.5]).round(12)
    array([0.25])
    """
    return return_and_gradient(model, horizon, controls, threads=threads)[1]


def exact_return(model: Model, horizon: int, controls: Controls) -> Fraction:
    """J of one policy as a fraction. Text is read as typed; a float as the binary value it is.

    >>> import qrlab
    >>> exact_return(qrlab.load_model("qutrit-common"), 2, ["2/3"])
    Fraction(4, 27)
    """
    from qrlab.evaluate.exact import exact_sums

    return exact_sums(model, checked_problem(model, horizon), exact_policy(model, controls))[1]
