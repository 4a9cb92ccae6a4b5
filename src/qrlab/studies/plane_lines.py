"""The lines that a plane of two parameters is swept along. Planning needs this, so it is light.

The *rows* give the plane's grid. The *columns* add only their jumps, which rows would miss where a
boundary runs along them. Rows have the numbers from 0, and columns those that follow.
"""

from collections.abc import Iterable

from qrlab.model.definition import Model


def directions(model: Model, parameters: Iterable[str]) -> tuple[str, str]:
    """What varies along a row, and along a column. A parameter of the energies is far quicker."""
    along_rows, along_columns = sorted(parameters, key=lambda p: (model.sets_a_probability(p), p))
    return along_rows, along_columns


def line_numbers(model: Model, parameters: Iterable[str], points: int) -> range:
    """No jump is located along a parameter that sets a probability, so it has no columns."""
    _, along_columns = directions(model, parameters)
    return range(points if model.sets_a_probability(along_columns) else 2 * points)
