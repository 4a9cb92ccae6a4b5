"""Adam and L-BFGS-B. Each returns the angles at the start and after every update."""

from collections.abc import Callable

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.learning.problem import Problem, controls_at, gradient_in_angles
from qrlab.progress import advance

# Adam's β₁, β₂ and ε, at the values that Kingma and Ba recommend.
_BETA_1 = 0.9
_BETA_2 = 0.999
_EPSILON = 1e-8
# Far tighter than SciPy's own, so that a plateau does not end a run while it can still climb.
_L_BFGS_B_TOLERANCES = {"ftol": 1e-13, "gtol": 1e-9}


def exact_gradient(problem: Problem, angles: Floats) -> tuple[Floats, Floats]:
    """J and ∂J/∂θ for each row of angles."""
    value, gradient = problem.with_gradient(controls_at(angles), problem.energies)
    return value, gradient_in_angles(gradient, angles)


def adam(
    gradient_at: Callable[[Floats], Floats], angles: Floats, updates: int, step_size: float
) -> Floats:
    """Adam, with a step size that falls linearly to zero. Every row is a learner of its own.

    This is Algorithm 1 of Kingma and Ba, "Adam: A Method for Stochastic Optimization",
    arXiv:1412.6980, with the sign turned to maximise.
    """
    path = [angles]
    first_moment = np.zeros_like(angles)
    second_moment = np.zeros_like(angles)
    for t in range(1, updates + 1):
        fraction_done = (t - 1) / updates
        advance("learning", fraction_done)
        gradient = gradient_at(path[-1])
        first_moment = _BETA_1 * first_moment + (1 - _BETA_1) * gradient
        second_moment = _BETA_2 * second_moment + (1 - _BETA_2) * gradient**2
        # The moments start at zero, and this corrects their bias towards it.
        first_corrected = first_moment / (1 - _BETA_1**t)
        second_corrected = second_moment / (1 - _BETA_2**t)
        direction = first_corrected / (np.sqrt(second_corrected) + _EPSILON)
        path.append(path[-1] + step_size * (1 - fraction_done) * direction)
    return np.stack(path, axis=1)


def l_bfgs_b(problem: Problem, angles: Floats, updates: int) -> tuple[Floats, Ints]:
    """SciPy's L-BFGS-B for one learner, and the gradients that it had used at each point.

    The method is that of Byrd, Lu, Nocedal and Zhu, "A Limited Memory Algorithm for Bound
    Constrained Optimization", SIAM J. Sci. Comput. 16, 1190 (1995).
    """
    from scipy.optimize import minimize

    path = [angles]
    gradients_used = [0]
    calls = 0

    def loss(point: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        value, gradient = exact_gradient(problem, point[None])
        return -value[0], -gradient[0]

    def record(point: Floats) -> None:
        path.append(point.copy())
        gradients_used.append(calls)

    options = {"maxiter": updates, **_L_BFGS_B_TOLERANCES}
    minimize(loss, angles, jac=True, method="L-BFGS-B", callback=record, options=options)
    # A last line search may have failed, and its gradients count too.
    gradients_used[-1] = calls
    return np.array(path), np.array(gradients_used)
