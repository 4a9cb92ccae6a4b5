"""Two ways up from given angles. Each returns the angles at the start and after every update."""

from collections.abc import Callable

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.evaluate.kernel import compiled_gradient
from qrlab.learning.problem import Problem, controls_at, in_angles
from qrlab.progress import advance

# Kingma and Ba's constants (arXiv:1412.6980).
_MOMENTUM, _MEMORY, _FLOOR = 0.9, 0.999, 1e-8
# Far tighter than SciPy's own, so that a plateau does not end a run while it can still climb.
_TOLERANCES = {"ftol": 1e-13, "gtol": 1e-9}


def exact_gradient(problem: Problem, angles: Floats) -> tuple[Floats, Floats]:
    """J and ∂J/∂θ for each row of angles."""
    value, gradient = compiled_gradient(
        problem.wiring, problem.energies, problem.horizon, controls_at(angles)
    )
    return value, in_angles(gradient, angles)


def adam(
    gradient_at: Callable[[Floats], Floats], angles: Floats, updates: int, step_size: float
) -> Floats:
    """Adam, with a step size that falls linearly to zero. Every row is a learner of its own."""
    path, mean, square = [angles], np.zeros_like(angles), np.zeros_like(angles)
    for done in range(updates):
        advance("learning", done / updates)
        gradient = gradient_at(path[-1])
        mean = _MOMENTUM * mean + (1 - _MOMENTUM) * gradient
        square = _MEMORY * square + (1 - _MEMORY) * gradient**2
        size = np.sqrt(square / (1 - _MEMORY ** (done + 1))) + _FLOOR
        direction = mean / (1 - _MOMENTUM ** (done + 1)) / size
        path.append(path[-1] + step_size * (1 - done / updates) * direction)
    return np.stack(path, axis=1)


def l_bfgs_b(problem: Problem, angles: Floats, updates: int) -> tuple[Floats, Ints]:
    """SciPy's L-BFGS-B for one learner, and the gradients that it had used at each point."""
    from scipy.optimize import minimize

    path, used, calls = [angles], [0], 0

    def loss(point: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        value, gradient = exact_gradient(problem, point[None])
        return -value[0], -gradient[0]

    def record(point: Floats) -> None:
        path.append(point.copy())
        used.append(calls)

    options = {"maxiter": updates, **_TOLERANCES}
    minimize(loss, angles, jac=True, method="L-BFGS-B", callback=record, options=options)
    used[-1] = calls
    return np.array(path), np.array(used)
