"""One style for every figure, and files whose bytes repeat."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from fontTools import subset
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from qrlab.figures.parts import COLOURS

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "figure.dpi": 160,
    "pdf.fonttype": 42,
}
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}}


@contextmanager
def _lean_fonts() -> Iterator[None]:
    """Text in a PDF is already laid out, and subsetting the layout tables is most of the wait."""
    original = subset.Options
    dropped = [*original().drop_tables, "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    subset.Options = lambda **options: original(drop_tables=list(dropped), **options)
    try:
        yield
    finally:
        subset.Options = original


def rendered(draw: Callable[[], Figure | Mapping[str, Figure]]) -> dict[str, bytes]:
    """The drawn figures as "name.png" and "name.pdf". No matplotlibrc has any effect."""
    files = {}
    # It remarks on the dates inside Matplotlib's own fonts.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with mpl.rc_context(), warnings.catch_warnings(), _lean_fonts():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        # A name in a script that the font lacks is drawn as boxes; the report shows it in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        drawn = draw()
        for name, figure in ({"figure": drawn} if isinstance(drawn, Figure) else drawn).items():
            # Laid out once here, since `savefig` would do it again for each format.
            ConstrainedLayoutEngine().execute(figure)
            figure.set_layout_engine(None)
            for suffix, metadata in _METADATA.items():
                buffer = io.BytesIO()
                figure.savefig(buffer, format=suffix, metadata=metadata)
                files[f"{name}.{suffix}"] = buffer.getvalue()
    return files
