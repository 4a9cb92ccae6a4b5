"""One panel as a figure of its own, of a set width, for a manuscript.

Its legend goes underneath, where it hides nothing. Its height is whatever all that needs.
"""

import math
import re
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from qrlab.figures.layout import box_of
from qrlab.figures.panel import FORMULA, Panel, least_size
from qrlab.figures.scales import short_ticks

CM_PER_INCH = 2.54
# The size of ticks and legends, in points.
_SMALL = 8
# Of what a PDF holds as an image, such as a phase diagram's colours. Journals ask for 300 or more.
_IMAGE_DPI = 400
# The lengths here are in inches, and were chosen by eye.
_MARGIN = 0.03
_BAR_THICKNESS = 0.09
_BAR_GAP = 0.08
# In a narrower figure, a colour bar at the side would leave too little of the map.
_NARROWEST_WITH_BAR_BESIDE = 2.4
# About what a label, ticks and a title take beside the axes, until they are measured.
_FIRST_ROOM = 0.6
# Lower axes would have room for neither ticks nor a label.
_SHORTEST_AXES = 1.1
# A legend's marker, and the space around it.
_LEGEND_KEY = 0.4
# Labels are seldom wrapped more than once.
_MOST_PASSES = 3
# A word ends at a space, unless that is inside a formula or beside an equals sign.
_WORDS = re.compile(rf"(?:{FORMULA}| = |\S)+")


def _size_for(texts: list[str]) -> float:
    return max([_SMALL, *map(least_size, texts)])


def _length(text: Text) -> float:
    """In inches, along its own lines."""
    box = text.get_window_extent()
    return float((box.height if text.get_rotation() == 90 else box.width) / text.figure.dpi)


def _wrap(text: Text, room: float) -> None:
    """Break it into lines that fit, where it has spaces."""
    if not text.get_text().strip() or _length(text) <= room:
        return
    first, *words = _WORDS.findall(text.get_text())
    lines = [first]
    for word in words:
        text.set_text(f"{lines[-1]} {word}")
        lines[-1:] = [text.get_text()] if _length(text) <= room else [lines[-1], word]
    text.set_text("\n".join(lines))


def _add_colour_bar(figure: Figure, axes: Axes, colours: ScalarMappable, label: str) -> None:
    width = figure.get_figwidth()
    is_beside = width >= _NARROWEST_WITH_BAR_BESIDE
    side = width - _FIRST_ROOM * (1 + is_beside)
    bar = figure.colorbar(
        colours,
        ax=axes,
        location="right" if is_beside else "bottom",
        spacing="proportional",
        # A bar is as long as the axes only if its shape does not hold it back.
        fraction=_BAR_THICKNESS / side,
        aspect=2 * side / _BAR_THICKNESS,
        pad=_BAR_GAP / side,
    )
    bar.ax.set_box_aspect(None)
    low, high = sorted(bar.long_axis.get_view_interval())
    bar.set_label(short_ticks(bar.long_axis, label, low, high, most_steps=7))


def _move_legend_below(figure: Figure, axes: Axes) -> None:
    """In as few rows as fit the width."""
    handles, labels = axes.get_legend_handles_labels()
    if own := axes.get_legend():
        own.remove()
    # A panel with text in its axes is empty, and says why.
    if not handles or axes.texts:
        return
    room = figure.get_figwidth() - 2 * _MARGIN
    for rows in range(1, len(labels) + 1):
        legend = figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=math.ceil(len(labels) / rows),
            fontsize=_size_for(labels),
            handlelength=1.5,
            columnspacing=1,
            borderpad=0,
            borderaxespad=0.2,
        )
        for text in legend.texts:
            _wrap(text, room - _LEGEND_KEY)
        if legend.get_window_extent().width <= room * figure.dpi or rows == len(labels):
            return
        legend.remove()


def _shown_ticks(axis: Axis) -> list[tuple[float, Text]]:
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return [(place, label) for place, label in ticks if low - slack <= place <= high + slack]


def _size_texts(figure: Figure) -> None:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            size = _size_for([label.get_text() for _, label in _shown_ticks(axis)])
            axis.set_tick_params(labelsize=size, pad=2)
            axis.get_offset_text().set_fontsize(_SMALL)
            axis.labelpad = 2


def _thin_ticks(axis: Axis) -> None:
    """Keep every second or third tick, if their labels would touch."""
    ticks = _shown_ticks(axis)
    boxes = [label.get_window_extent().padded(1.5) for _, label in ticks]
    for stride in range(1, len(ticks)):
        if not any(a.overlaps(b) for a, b in pairwise(boxes[::stride])):
            if stride > 1:
                axis.set_ticks([place for place, _ in ticks[::stride]])
                axis.set_ticklabels([label.get_text() for _, label in ticks[::stride]])
            return


def _fit_height(figure: Figure, axes: Axes, shape: float, engine: ConstrainedLayoutEngine) -> None:
    engine.execute(figure)
    _, _, width, height = box_of(axes)
    figure.set_figheight(figure.get_figheight() - height + max(shape * width, _SHORTEST_AXES))
    engine.execute(figure)


def _make_room(figure: Figure) -> bool:
    """Wrap labels and thin out ticks. Gives whether any label has changed."""
    has_changed = False
    for axes in figure.axes:
        left, _, width, height = box_of(axes)
        # Text is centred on the axes, so the nearer edge of the figure limits it.
        across = width + 2 * (min(left, figure.get_figwidth() - left - width) - _MARGIN)
        for text, room in (
            (axes.title, across),
            (axes.xaxis.label, across),
            (axes.yaxis.label, height),
        ):
            before = text.get_text()
            _wrap(text, room)
            has_changed |= text.get_text() != before
        if axes.axison:
            _thin_ticks(axes.xaxis)
            _thin_ticks(axes.yaxis)
    return has_changed


def alone(panel: Panel, width_cm: float) -> Figure:
    """Call it in the house style."""
    width = width_cm / CM_PER_INCH
    engine = ConstrainedLayoutEngine(w_pad=_MARGIN, h_pad=_MARGIN)
    # Ample at first, since axes that have no room cannot be laid out.
    figure = Figure(figsize=(width, 2 * width + 4), layout=engine)
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    colours = (panel.draw_alone or panel.draw)(axes)
    axes.set_aspect("auto")
    axes.set_title(panel.setting, pad=7)
    if colours is not None:
        _add_colour_bar(figure, axes, colours, panel.colours)
    _move_legend_below(figure, axes)
    _size_texts(figure)
    _fit_height(figure, axes, panel.shape, engine)
    # A label of two lines makes the axes smaller, which may leave another too long.
    for _ in range(_MOST_PASSES):
        if not _make_room(figure):
            break
        _fit_height(figure, axes, panel.shape, engine)
    figure.set_layout_engine("none")
    figure.set_dpi(_IMAGE_DPI)
    return figure
