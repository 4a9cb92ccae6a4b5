"""What the optimisers refuse. This module is light enough to import while settings are checked."""

from qrlab.errors import InputError, LimitError, shown
from qrlab.model.definition import Model
from qrlab.reading.numbers import real_number

# An unrestricted model of 16 levels.
MAX_OPTIMISED_CONTROLS = 240
# Already days of work. The cap keeps the budgets from overflowing.
MAX_EFFORT = 10**6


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
