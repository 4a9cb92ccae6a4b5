"""The four-level crossover of arXiv:2604.13096, Figure 9, proved in exact fractions.

J is a polynomial in the controls x and x′, and it is linear in ε. So an inequality between returns
holds for a whole interval of ε if it holds at both ends. Every inequality here says that some
polynomial is positive on a rectangle, which `is_positive` decides.

The policies, strip and box that a proof is given are only hints. With bad ones it fails, and a
function that returns False has proved nothing either way.
"""

from math import comb
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

X, X_PRIME = fmpq_mpoly_ctx.get(("x", "x_prime")).gens()
# The inequalities at the paper's settings take under 200 rectangles each.
_MOST_RECTANGLES = 400

Policy = tuple[fmpq, fmpq]


class Rectangle(NamedTuple):
    """left ≤ x ≤ right and bottom ≤ x′ ≤ top. The default is every policy."""

    left: fmpq = fmpq(0)
    right: fmpq = fmpq(1)
    bottom: fmpq = fmpq(0)
    top: fmpq = fmpq(1)


def expected_return(horizon: int, eps: fmpq, eps_prime: fmpq) -> fmpq_mpoly:
    """J by its definition, from level 0 to level 2. Eq. (7.35) is the same polynomial."""
    energy = {"0": 0, "1": eps, "1'": eps_prime, "2": 1}
    steps = {
        "0": {"0": (1 - X) ** 2, "1": X * (1 - X), "1'": X},
        "1": {"1": 1 - X, "2": X},
        "1'": {"1'": 1 - X_PRIME, "2": X_PRIME},
        "2": {"2": 1 - X, "0": X},
    }
    # Over the paths so far that end in each level: the sum of P, and the sum of P · R.
    zeros = dict.fromkeys(energy, 0 * X)
    probability = {**zeros, "0": X**0}
    earned = dict(zeros)
    for _ in range(horizon):
        next_probability, next_earned = dict(zeros), dict(zeros)
        for i, row in steps.items():
            mean_energy = sum(p * energy[j] for j, p in row.items())
            for j, p in row.items():
                next_probability[j] += p * probability[i]
                next_earned[j] += p * (earned[i] + probability[i] * (energy[j] - mean_energy))
        probability, earned = next_probability, next_earned
    return earned["2"]


def _to_bernstein(degree: int) -> fmpq_mat:
    """From the coefficients of tʲ to those of C(degree, i) tⁱ (1 − t)^(degree − i)."""
    orders = range(degree + 1)
    return fmpq_mat([[fmpq(comb(i, j), comb(degree, j)) for j in orders] for i in orders])


def is_positive(polynomial: fmpq_mpoly, region: Rectangle) -> bool:
    """On a rectangle, a polynomial is a weighted mean of its Bernstein coefficients.

    So it is positive there if they all are. Where some are not, we halve and try again.
    """
    m, n = (max(0, int(degree)) for degree in polynomial.degrees())
    along_x, along_x_prime = _to_bernstein(m), _to_bernstein(n).transpose()
    pending = [region]
    for _ in range(_MOST_RECTANGLES):
        left, right, bottom, top = rectangle = pending.pop()
        if polynomial(left, bottom) <= 0:
            return False
        stretched = polynomial.compose(left + (right - left) * X, bottom + (top - bottom) * X_PRIME)
        powers = fmpq_mat(m + 1, n + 1)
        for (i, j), coefficient in stretched.terms():
            powers[i, j] = coefficient
        if min((along_x * powers * along_x_prime).entries()) <= 0:
            if right - left >= top - bottom:
                middle = (left + right) / 2
                pending += [rectangle._replace(right=middle), rectangle._replace(left=middle)]
            else:
                middle = (bottom + top) / 2
                pending += [rectangle._replace(top=middle), rectangle._replace(bottom=middle)]
        if not pending:
            return True
    return False


def beats(j: fmpq_mpoly, policy: Policy, region: Rectangle) -> bool:
    """Whether the policy is a real one, and earns strictly more than any in the region."""
    return all(0 <= control <= 1 for control in policy) and is_positive(j(*policy) - j, region)


def optima_tie(
    j_low: fmpq_mpoly, j_high: fmpq_mpoly, first: Policy, second: Policy, strip: tuple[fmpq, fmpq]
) -> bool:
    """Whether two policies share the maximum at some ε between those of the two J.

    A strip of values of x divides the square. If the maximum is on one side of it at the low ε, on
    the other at the high ε, and never in it, then by continuity both sides hold it in between.
    """
    left, right = strip
    if not 0 < left <= right < 1:
        return False
    # Each of these is one side together with the strip.
    loses_at_low, loses_at_high = Rectangle(left=left), Rectangle(right=right)
    if first[0] > right:
        loses_at_low, loses_at_high = loses_at_high, loses_at_low
    return (
        beats(j_low, first, loses_at_low)
        and beats(j_high, second, loses_at_high)
        # One and the same policy must beat the strip at both ends, to do so in between.
        and beats(j_high, first, Rectangle(left, right))
    )


def optimum_is_unique(
    j_low: fmpq_mpoly, j_high: fmpq_mpoly, policy: Policy, box: Rectangle
) -> bool:
    """Whether the maximiser is unique, and so continuous, at every ε between those of the two J.

    It is, if the policy beats all that lies outside the box, and J is strictly concave inside. A
    mixture of two negative definite Hessians is negative definite, so the two ends suffice.
    """
    if not (0 <= box.left < box.right <= 1 and 0 <= box.bottom < box.top <= 1):
        return False
    outside = [
        *([Rectangle(right=box.left)] if box.left > 0 else []),
        *([Rectangle(left=box.right)] if box.right < 1 else []),
        *([box._replace(bottom=fmpq(0), top=box.bottom)] if box.bottom > 0 else []),
        *([box._replace(bottom=box.top, top=fmpq(1))] if box.top < 1 else []),
    ]
    for j in (j_low, j_high):
        j_xx = j.derivative(0).derivative(0)
        determinant = j_xx * j.derivative(1).derivative(1) - j.derivative(0).derivative(1) ** 2
        is_concave = is_positive(-j_xx, box) and is_positive(determinant, box)
        if not (is_concave and all(beats(j, policy, part) for part in outside)):
            return False
    return True


def stays_below(j_low: fmpq_mpoly, j_high: fmpq_mpoly, height: fmpq) -> bool:
    """Whether J < height for every policy, at every ε between those of the two J."""
    return all(is_positive(height - j, Rectangle()) for j in (j_low, j_high))
