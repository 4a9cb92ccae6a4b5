"""One style for every figure, and files whose bytes repeat."""

import io
import logging
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from qrlab.display import say
from qrlab.evaluate.threads import fork_safe_lock
from qrlab.figures.parts import COLOURS

# Matplotlib has one set of settings, and one parser of formulas, for all threads.
ONE_AT_A_TIME = fork_safe_lock()
_STYLE: dict[Any, Any] = {
    # Both come with Matplotlib. The second supplies what a user's names need and the first lacks.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titley": 1.0,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "legend.handletextpad": 0.5,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 4),
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "text.hinting": "no_hinting",
    "figure.dpi": 160,
    # TrueType fonts, since many journals refuse Type 3.
    "pdf.fonttype": 42,
    "pdf.compression": 2,
}
_FORMATS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
}


@contextmanager
def house_style() -> Iterator[None]:
    """Within this, no matplotlibrc has any effect."""
    with ONE_AT_A_TIME, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        yield


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Matplotlib warns of each letter that the fonts lack, and names no remedy."""
    # It remarks on the dates inside Matplotlib's own fonts.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with warnings.catch_warnings(record=True) as caught:
        yield
    missing = []
    for warning in caught:
        if glyph := re.match(r"Glyph (\d+) ", str(warning.message)):
            missing.append(chr(int(glyph[1])))
        else:
            say(f"{warning.category.__name__}: {warning.message}")
    if letters := " ".join(dict.fromkeys(missing)):
        say(f"The fonts lack {letters}, so boxes are drawn instead. Use other names to mend that.")


def rendered(
    draw: Callable[[], Figure | Mapping[str, Figure]], suffixes: Iterable[str] = ("png", "pdf")
) -> dict[str, bytes]:
    """The drawn figures as "name.png" and so on. This is for our own processes, not the library."""
    files = {}
    with house_style(), _plain_warnings():
        drawn = draw()
        figures = {"figure": drawn} if isinstance(drawn, Figure) else drawn
        for name, figure in figures.items():
            if engine := figure.get_layout_engine():
                # Laid out once here, since `savefig` would do it again for each format.
                engine.execute(figure)
                figure.set_layout_engine(None)
            for suffix in suffixes:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=suffix, **_FORMATS.get(suffix, {}))
                files[f"{name}.{suffix}"] = buffer.getvalue()
    return files
