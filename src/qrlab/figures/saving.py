"""One style for every figure, and files whose bytes repeat."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from qrlab.figures.parts import COLOURS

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
    # It remarks on the dates inside Matplotlib's own fonts.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        # A name in a script that the fonts lack is drawn as boxes; the report shows it in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def file_bytes(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix, **_FORMATS.get(suffix, {}))
    return buffer.getvalue()


def rendered(draw: Callable[[], Figure | Mapping[str, Figure]]) -> dict[str, bytes]:
    """The drawn figures as "name.png" and "name.pdf"."""
    files = {}
    with house_style():
        drawn = draw()
        figures = {"figure": drawn} if isinstance(drawn, Figure) else drawn
        for name, figure in figures.items():
            if engine := figure.get_layout_engine():
                # Laid out once here, since `savefig` would do it again for each format.
                engine.execute(figure)
                figure.set_layout_engine(None)
            for suffix in _FORMATS:
                files[f"{name}.{suffix}"] = file_bytes(figure, suffix)
    return files
