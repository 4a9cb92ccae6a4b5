"""The small print of a figure, which says what is proved."""

import re
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.parts import GREY

_STATUS_NAMES = {
    "certified": "certified maximum",
    "bounded": "maximum bounded, but less tightly",
    "search": "search result",
}
# At the size of the small print. Chosen by eye.
_NOTE_CHARACTERS_PER_INCH = 18.5


def note(figure: Figure, text: str) -> None:
    """Small print at the foot of the figure."""
    width = round(_NOTE_CHARACTERS_PER_INCH * figure.get_figwidth())
    # A line must not break inside a formula, so a null character stands in for its spaces.
    unbreakable = re.sub(r"\$.*?\$", lambda formula: formula[0].replace(" ", "\0"), text.strip())
    lines = [
        textwrap.fill(line, width, break_on_hyphens=False) for line in unbreakable.splitlines()
    ]
    figure.supxlabel("\n".join(lines).replace("\0", " "), fontsize=8, color=GREY, linespacing=1.1)


def note_status(
    figure: Figure, statuses: Sequence[str], hollow: bool = False, more: str = ""
) -> None:
    """Say at the foot of the figure which kind of result it shows, and then `more`.

    `hollow` says that the figure has hollow markers for the maxima that are not certified.
    """
    present = set(statuses)
    kinds = [kind for kind in _STATUS_NAMES if kind in present]
    if kinds == ["certified"]:
        text = "Every maximum is certified."
    elif kinds == ["search"]:
        text = "Search results, not certified."
    elif kinds == ["bounded"]:
        text = "Maxima are bounded from above, but not tightly enough to certify."
    elif hollow:
        others = " or ".join(_STATUS_NAMES[kind] for kind in kinds if kind != "certified")
        text = f"Filled markers: certified maximum. Hollow markers: {others}."
    elif kinds:
        text = "Only some maxima are certified; the tables say which."
    else:
        text = ""
    note(figure, f"{text} {more}")


def note_empty(axes: Axes, text: str) -> None:
    """Say in a panel why it has nothing to show."""
    axes.tick_params(which="both", left=False, bottom=False, labelleft=False, labelbottom=False)
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
