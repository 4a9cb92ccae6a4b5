"""Panels at set places on a journal's page. Lengths are in inches, from the top left corner.

Set places keep panels square and aligned, and spare the passes of an automatic layout.
"""

import io
import math
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import escaped_label
from qrlab.figures.saving import ONE_AT_A_TIME, house_style

PAGE_WIDTH = 7.0
# The margins here were chosen by eye.
LEFT_MARGIN = 0.68
# Under a panel: its ticks and label. Under the last row: two lines of notes.
_LABEL_ROOM = 0.5
_NOTE_ROOM = 0.36
# Over the first row, for `legend_on_top`.
LEGEND_ROOM = 0.25
# At the top, for `add_name`.
NAME_ROOM = 0.3
# A page is then about as wide as a notebook's cell.
_SCREEN_DPI = 120


class _Page(Figure):
    """What the library returns. It is never drawn while another thread has our style in force."""

    def draw(self, renderer: Any) -> None:
        with ONE_AT_A_TIME:
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with ONE_AT_A_TIME:
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """How a notebook shows it. A plain Figure shows only once pyplot has been used."""
        buffer = io.BytesIO()
        with house_style():
            self.savefig(buffer, format="png", dpi=_SCREEN_DPI)
        return buffer.getvalue()


def place(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    page_width, page_height = figure.get_size_inches()
    bottom = 1 - (top + height) / page_height
    return figure.add_axes((left / page_width, bottom, width / page_width, height / page_height))


def box_of(axes: Axes) -> tuple[float, float, float, float]:
    """The left, top, width and height that `place` would need."""
    page_width, page_height = axes.figure.figure.get_size_inches()
    box = axes.get_position()
    left = box.x0 * page_width
    top = (1 - box.y1) * page_height
    return left, top, box.width * page_width, box.height * page_height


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
    width = (PAGE_WIDTH - LEFT_MARGIN - right - gap * (columns - 1)) / columns
    height = height or width
    row_height = title + height + _LABEL_ROOM
    rows = math.ceil(count / columns)
    first_left = LEFT_MARGIN + max(0, columns - count) * (width + gap) / 2
    figure = _Page(figsize=(PAGE_WIDTH, above + rows * row_height + below + _NOTE_ROOM))
    panels = []
    for index in range(count):
        row, column = divmod(index, columns)
        left = first_left + column * (width + gap)
        top = above + title + row * row_height
        panels.append(place(figure, left, top, width, height))
    return figure, panels


def letter_panels(figure: Figure, panels: list[Axes]) -> Figure:
    """Put (a), (b) and so on before the panels' titles."""
    if len(panels) > 1:
        for letter, axes in zip(ascii_lowercase, panels, strict=False):
            axes.set_title(f"({letter}) {axes.get_title()}".strip())
    return figure


def legend_on_top(figure: Figure, axes: Axes) -> None:
    """One panel's legend, in a line over them all. Give `grid` LEGEND_ROOM `above`."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="upper center", ncols=max(1, len(labels)), borderaxespad=0.2)


def add_name(figure: Figure, name: str) -> None:
    """A user's name for a model. Give `grid` NAME_ROOM `above`."""
    top = 1 - 0.08 / figure.get_figheight()
    figure.suptitle(escaped_label(name), fontsize=12, y=top)
