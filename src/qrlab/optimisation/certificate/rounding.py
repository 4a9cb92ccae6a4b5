"""The standard model of floating-point error, on which the certificate rests.

See Higham, Accuracy and Stability of Numerical Algorithms, 2nd ed., section 3.1.
"""

UNIT_ROUNDOFF = 2.0**-53
# Covers the rounding in computing an error bound itself, which takes far under 2³³ operations.
_SLACK = 1 + 2.0**-20
# Covers any underflow: each errs by under 1e-323.
_UNDERFLOW = 1e-280


def gamma(operations: int) -> float:
    """The relative error of so many roundings; for a dot product, in any order, fused or not."""
    return operations * UNIT_ROUNDOFF / (1 - operations * UNIT_ROUNDOFF)


def padded(bound: float) -> float:
    return bound * _SLACK + _UNDERFLOW
