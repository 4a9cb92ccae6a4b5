"""A panel: what is drawn on one Axes, for a whole figure or for a manuscript."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

# In points. A panel that stands alone has no smaller text, as many journals ask.
SMALLEST_TEXT = 7
# Matplotlib sets indices and powers at this share of their text's size.
_INDEX_SIZE = 0.7
# A formula in a label. A dollar after a backslash is a user's, and opens none.
FORMULA = r"(?<!\\)\$.*?\$"

# It labels the axes too. It returns its colours, if they need a bar.
Drawing = Callable[[Axes], ScalarMappable | None]


@dataclass(frozen=True)
class Panel:
    """A drawing, and the words that go with it.

    Attributes
    ----------
    draw
        The drawing itself.
    about
        What it shows, for a caption. It is LaTeX, and holds no name of a user's.
    statuses
        Those of the maxima that it shows.
    title
        What stands over it in the whole figure.
    setting
        What tells it from its neighbours, such as its N. This alone stands over it in a manuscript.
    colours
        The label of its colour bar.
    shape
        Its height over its width, when it stands alone.
    draw_alone
        The drawing for a manuscript, if that takes other arguments.
    """

    draw: Drawing
    about: str
    _: KW_ONLY
    statuses: Iterable[str] = ()
    title: str = ""
    setting: str = ""
    colours: str = ""
    shape: float = 0.75
    draw_alone: Drawing | None = None


def draw_panels(places: Sequence[Axes], panels: Sequence[Panel]) -> list[ScalarMappable | None]:
    """Draw each in its place in a whole figure, under its title."""
    colours = []
    for axes, panel in zip(places, panels, strict=True):
        colours.append(panel.draw(axes))
        axes.set_title(panel.title, linespacing=1.15)
    return colours


def least_size(text: str) -> float:
    """The size at which no part of the text is below `SMALLEST_TEXT`."""
    formulas = "".join(re.findall(FORMULA, text))
    return SMALLEST_TEXT / _INDEX_SIZE if re.search(r"[\^_]", formulas) else SMALLEST_TEXT


def statuses_of(panels: Sequence[Panel]) -> list[str]:
    return [status for panel in panels for status in panel.statuses]
