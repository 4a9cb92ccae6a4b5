"""Panels at set places on a journal's page. Lengths are in inches, from the top left corner.

Set places keep panels square and aligned, and spare the passes of an automatic layout.
"""

import math
from string import ascii_lowercase

from matplotlib.axes import Axes
from matplotlib.figure import Figure

PAGE = 7.0
LEFT = 0.68
# Under a panel: its ticks and label. Under the last row: two lines of notes.
_LABELS = 0.5
_NOTES = 0.36


def place(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    across, down = figure.get_size_inches()
    return figure.add_axes(
        (left / across, 1 - (top + height) / down, width / across, height / down)
    )


def box_of(axes: Axes) -> tuple[float, float, float, float]:
    """The left, top, width and height that `place` would need."""
    across, down = axes.figure.figure.get_size_inches()
    box = axes.get_position()
    return box.x0 * across, (1 - box.y1) * down, box.width * across, box.height * down


def grid(
    count: int,
    columns: int,
    height: float | None = None,
    *,
    gap: float = 0.75,
    right: float = 0.15,
    title: float = 0.3,
    above: float = 0.0,
    below: float = 0.0,
) -> tuple[Figure, list[Axes]]:
    """Panels in rows, square unless a height is given.

    `title` is the room over each panel. `above`, `below` and `right` keep room for other things.
    With fewer panels than columns, they keep their size and are centred.
    """
    width = (PAGE - LEFT - right - gap * (columns - 1)) / columns
    height = height or width
    pitch, rows = title + height + _LABELS, math.ceil(count / columns)
    first = LEFT + max(0, columns - count) * (width + gap) / 2
    figure = Figure(figsize=(PAGE, above + rows * pitch + below + _NOTES))
    cells = (divmod(index, columns) for index in range(count))
    return figure, [
        place(figure, first + column * (width + gap), above + title + row * pitch, width, height)
        for row, column in cells
    ]


def letter_panels(figure: Figure, each: list[Axes]) -> Figure:
    """Put (a), (b) and so on before the panels' titles."""
    if len(each) > 1:
        for letter, axes in zip(ascii_lowercase, each, strict=False):
            axes.set_title(f"({letter}) {axes.get_title()}".strip())
    return figure


def legend_on_top(figure: Figure, axes: Axes) -> None:
    """One panel's legend, in a line over them all. It needs 0.25 `above`."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="upper center", ncols=max(1, len(labels)), borderaxespad=0.2)
