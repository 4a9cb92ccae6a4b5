"""What the optimisers refuse. This module is light enough to import while settings are checked."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.model.definition import Model
from qrlab.reading.numbers import real_number, whole_number

# An unrestricted model of 16 levels.
MAX_OPTIMISED_CONTROLS = 240
# Already days of work. The cap keeps the budgets from overflowing.
MAX_EFFORT = 10**6
# A sweep's points, which allows a plane of 316 by 316, and its points times its controls. Both keep
# it to a few hundred MB.
MAX_SWEEP_POINTS = 10**5
MAX_SWEEP_CELLS = 2 * 10**6

# The ends of each parameter's range, by its name.
Ranges = dict[str, tuple[float, float]]


def refuse_too_many_controls(model: Model) -> None:
    if len(model.controls) > MAX_OPTIMISED_CONTROLS:
        raise LimitError(
            f"{model.name} has {len(model.controls)} controls, and optimising takes at most "
            f"{MAX_OPTIMISED_CONTROLS}. Tie rotations together by giving them the same control"
        )


def checked_effort(effort: object) -> float:
    amount = real_number(effort, "effort")
    if amount < 0:
        raise InputError(f"effort is {shown(effort)}. Use a number from 0 up; the default is 1")
    return min(float(amount), MAX_EFFORT)


def refuse_unknown_parameter(model: Model, parameter: object) -> None:
    if not isinstance(parameter, str) or parameter not in model.parameters:
        raise InputError(f"{model.name}: {unknown('parameter', parameter, model.parameters)}")


def _checked_ends(name: str, ends: Any) -> tuple[float, float]:
    remedy = "Give two different ends, the lower first, as in (0, 1)"
    is_pair = not isinstance(ends, str | Mapping | set) and hasattr(ends, "__len__")
    if not is_pair or getattr(ends, "ndim", 1) != 1 or len(ends) != 2:
        raise InputError(f"the range of {shown(name)} is {shown(ends)}. {remedy}")
    low, high = (float(real_number(end, f"an end of the range of {shown(name)}")) for end in ends)
    if not 0 < high - low < 1e300:
        raise InputError(f"the range of {shown(name)} is {low} to {high}. {remedy}")
    return low, high


def checked_sweep(model: Model, ranges: object, points: object) -> tuple[Ranges, int]:
    """The ranges of a line or a plane, and the points along each."""
    if not isinstance(ranges, Mapping) or len(ranges) not in (1, 2):
        raise InputError(
            f"the ranges are {shown(ranges)}. Name one parameter or two, as in {{'eps': (0, 1)}}"
        )
    for name in ranges:
        refuse_unknown_parameter(model, name)
    checked = {str(name): _checked_ends(name, ends) for name, ends in ranges.items()}
    refuse_too_many_controls(model)
    count = whole_number(points, "the number of points", 2, MAX_SWEEP_POINTS)
    most = min(MAX_SWEEP_POINTS, MAX_SWEEP_CELLS // max(1, len(model.controls)))
    if count ** len(checked) > most:
        raise LimitError(
            f"the sweep has {count ** len(checked):,} points, past the limit of {most:,} for "
            f"{model.name}. Use at most {int(most ** (1 / len(checked)))} along each parameter"
        )
    # A probability that leaves [0, 1] almost always does so at a corner.
    for corner in product(*checked.values()):
        model.with_parameters(**dict(zip(checked, corner, strict=True)))
    return checked, count
