"""What all figures share: panels, colours, notation, and the note on what is proved."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from qrlab.notation import scientific

Tables = Mapping[str, pd.DataFrame]

# The Okabe–Ito colours, which readers with colour-vision deficiencies can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
GREY = "#5f5f5f"

SYMBOLS = {
    "x": "x",
    "y": "y",
    "z": "z",
    "x_plus": "x_+",
    "x_minus": "x_-",
    "x_prime": "x′",
    "eps": r"\varepsilon",
    "eps_prime": r"\varepsilon ′",
}
_MODELS = {
    "qubit-closed": "closed chain",
    "qubit-antiperiodic": "anti-periodic chain",
    "qutrit-common": "qutrit, common",
    "four-level": "four levels",
}
_KINDS = {
    "certified": "certified maximum",
    "bounded": "maximum bounded, but less tightly",
    "search": "search result",
}
_NOTE_CHARACTERS_PER_INCH = 18.5


def plain(text: str, longest: int = 40) -> str:
    """A user's text, safe from mathtext and from the legend's rule that hides a leading _."""
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return (" " if text.startswith("_") else "") + short.replace("$", r"\$")


def symbol(name: str, optimal: bool = False) -> str:
    if name not in SYMBOLS:
        return plain(name, 20) + "*" * optimal
    return "$" + SYMBOLS[name] + r"^{\ast}" * optimal + "$"


def model_name(name: str) -> str:
    return _MODELS.get(name, plain(name))


def energies_of(rows: pd.DataFrame, digits: int = 4) -> str:
    """The energies that the rows share, as in "ε = 0.5, ε′ = 1"."""
    known = [name for name in ("eps", "eps_prime") if name in rows and rows[name].notna().all()]
    return ", ".join(f"${SYMBOLS[name]} = {rows[name].iloc[0]:.{digits}g}$" for name in known)


def power_of_ten(exponent: float) -> str:
    return f"$10^{{{round(exponent)}}}$"


def number(value: float, digits: int = 5) -> str:
    return scientific(f"{value:.{digits}g}", power_of_ten)


def horizon_name(horizon: int) -> str:
    exponent = math.log10(horizon)
    return f"$N$ = {power_of_ten(exponent) if exponent in range(4, 13) else horizon}"


def series_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def panels(
    count: int, columns: int, width: float = 3.4, height: float = 2.8
) -> tuple[Figure, list[Axes]]:
    """Panels that lay themselves out. `layout.grid` is quicker where the labels are known."""
    columns = max(1, min(count, columns))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(width * columns, height * rows + 0.2), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def groups(table: pd.DataFrame, *keys: str) -> Iterator[pd.DataFrame]:
    """The table's rows, split by those of the keys that it has, in order of appearance."""
    present = [key for key in keys if key in table]
    return (rows for _, rows in table.groupby(present, sort=False, dropna=False))


def log_axis(axis: Any, values: Any) -> None:
    """A log scale with ticks at 1, 2, 5 over a short range, and at powers of ten over a long."""
    positive = np.array(values, dtype=float)
    positive = positive[positive > 0]
    if not positive.size:
        return
    span, name = positive.max() / positive.min(), axis.axis_name
    axis.axes.set(**{f"{name}scale": "log"})
    if span < 5:
        # Wide enough to hold two ticks.
        middle = positive.min() * math.sqrt(span)
        axis.axes.set(**{f"{name}lim": (middle / 2.5, middle * 2.5)})
    if span < (60 if name == "x" else 200):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    else:
        axis.set_major_locator(LogLocator(numticks=7))
        axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(math.log10(value))))
    axis.set_minor_locator(NullLocator())


def exponent_axis(axis: Any) -> None:
    """For values that are already base-10 logarithms, being too large or small for a float.

    Call it after drawing: a short range is widened to whole powers of ten.
    """
    low, high = axis.get_view_interval()
    if high - low < 2:
        axis.axes.set(
            **{f"{axis.axis_name}lim": (math.floor(low + 0.1) - 0.1, math.ceil(high) + 0.1)}
        )
    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))


def whole_axis(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def horizon_axis(axes: Axes, horizons: Any, logarithmic: bool = False) -> None:
    axes.set_xlabel("$N$")
    span = max(horizons) / min(horizons) if len(horizons) else 1
    if span > (5 if logarithmic else 200):
        log_axis(axes.xaxis, horizons)
    else:
        whole_axis(axes.xaxis)


def against_horizon(axes: Axes, rows: pd.DataFrame, column: str, **style: Any) -> None:
    """A line with a marker for each row: filled where the optimum is certified, else hollow."""
    order = np.argsort(rows["horizon"].to_numpy(), kind="stable")
    horizons, values, status = (
        rows[key].to_numpy()[order] for key in ("horizon", column, "status")
    )
    proved = status == "certified"
    [line] = axes.plot(horizons, values, markevery=list(proved), **style)
    if not proved.all():
        hollow: dict[str, Any] = {
            "color": line.get_color(),
            "markeredgecolor": line.get_color(),
            "label": None,
        }
        hollow |= {"linestyle": "none", "markerfacecolor": "white", "markeredgewidth": 0.8}
        axes.plot(horizons[~proved], values[~proved], **(style | hollow))


def note(figure: Figure, text: str) -> None:
    """Small print at the foot of the figure."""
    width = round(_NOTE_CHARACTERS_PER_INCH * figure.get_figwidth())
    # A line must not break inside a formula.
    whole = re.sub(r"\$.*?\$", lambda formula: formula[0].replace(" ", "\0"), text.strip())
    lines = [textwrap.fill(line, width, break_on_hyphens=False) for line in whole.splitlines()]
    figure.supxlabel("\n".join(lines).replace("\0", " "), fontsize=8, color=GREY, linespacing=1.1)


def note_status(
    figure: Figure, statuses: Sequence[str], hollow: bool = False, more: str = ""
) -> None:
    """Say at the foot of the figure which kind of result it shows."""
    present = set(statuses)
    kinds = [kind for kind in _KINDS if kind in present]
    if kinds == ["certified"]:
        text = "Every maximum is certified."
    elif kinds == ["search"]:
        text = "Search results, not certified."
    elif kinds == ["bounded"]:
        text = "Maxima are bounded from above, but not tightly enough to certify."
    elif hollow:
        others = " or ".join(_KINDS[kind] for kind in kinds if kind != "certified")
        text = f"Filled markers: certified maximum. Hollow markers: {others}."
    else:
        text = "Only some maxima are certified; the tables say which." if kinds else ""
    note(figure, f"{text} {more}")


def note_empty(axes: Axes, text: str) -> None:
    axes.tick_params(which="both", left=False, bottom=False, labelleft=False, labelbottom=False)
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
