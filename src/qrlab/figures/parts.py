"""What all figures share: panels, colours, notation, and the note on what is proved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

Tables = Mapping[str, pd.DataFrame]

# The Okabe–Ito colours, which readers with colour-vision deficiencies can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
GREY = "#666666"

SYMBOLS = {
    "x": "x",
    "y": "y",
    "z": "z",
    "x_plus": "x_+",
    "x_minus": "x_-",
    "x_prime": r"x^{\prime}",
    "eps": r"\varepsilon",
    "eps_prime": r"\varepsilon^{\prime}",
}
_MODELS = {
    "qubit-closed": "closed chain",
    "qubit-antiperiodic": "anti-periodic chain",
    "qutrit-common": "qutrit, common",
    "four-level": "four levels",
}
_KINDS = {
    "certified": "certified maximum",
    "bounded": "maximum bounded, gap above 1e-9",
    "search": "search result",
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plain(text: str, longest: int = 40) -> str:
    """A user's text, safe from mathtext and from the legend's rule that hides a leading _."""
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return (" " if text.startswith("_") else "") + short.replace("$", r"\$")


def symbol(name: str, optimal: bool = False) -> str:
    if name not in SYMBOLS:
        return plain(name, 20) + "*" * optimal
    if name == "x_prime" and optimal:
        return r"$x^{\prime\ast}$"
    return "$" + SYMBOLS[name] + r"^{\ast}" * optimal + "$"


def model_name(name: str) -> str:
    return _MODELS.get(name, plain(name))


def energies_of(rows: pd.DataFrame, digits: int = 4) -> str:
    """The energies that the rows share, as in "ε = 0.5, ε′ = 1"."""
    known = [name for name in ("eps", "eps_prime") if name in rows and rows[name].notna().all()]
    return ", ".join(f"${SYMBOLS[name]} = {rows[name].iloc[0]:.{digits}g}$" for name in known)


def power_of_ten(exponent: float) -> str:
    return "10" + str(round(exponent)).translate(_RAISED)


def horizon_name(horizon: int) -> str:
    exponent = math.log10(horizon)
    return f"$N$ = {power_of_ten(exponent) if exponent in range(4, 13) else horizon}"


def series_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def panels(
    count: int, columns: int, width: float = 3.4, height: float = 2.8
) -> tuple[Figure, list[Axes]]:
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
    """A log scale with plain-text ticks: 1, 2, 5 over a short range, powers of ten over a long."""
    positive = pd.Series(values, dtype=float).loc[lambda value: value > 0]
    if positive.empty:
        return
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    short = positive.max() / positive.min() < 60 and 1e-3 <= positive.min() <= 1e4
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if short else LogLocator(numticks=8))
    label = (lambda v, _: f"{v:g}") if short else (lambda v, _: power_of_ten(math.log10(v)))
    axis.set_major_formatter(FuncFormatter(label))
    axis.set_minor_formatter(NullFormatter())
    axis.set_minor_locator(NullLocator())


def exponent_axis(axis: Any) -> None:
    """For values that are already base-10 logarithms, being too large or small for a float."""
    axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))


def horizon_axis(axes: Axes, horizons: Any, logarithmic: bool = False) -> None:
    axes.set_xlabel("$N$")
    if logarithmic or (len(horizons) and max(horizons) > 200 * min(horizons)):
        log_axis(axes.xaxis, horizons)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def against_horizon(axes: Axes, rows: pd.DataFrame, column: str, **style: Any) -> None:
    """A line with a marker for each row: filled where the optimum is certified, else hollow."""
    rows = rows.sort_values("horizon", kind="stable")
    proved = rows["status"] == "certified"
    axes.plot(rows["horizon"], rows[column], markevery=list(proved), **style)
    hollow = {**style, "label": None, "linestyle": "none", "markerfacecolor": "white"}
    axes.plot(rows["horizon"][~proved], rows[column][~proved], **hollow)


def note_status(
    figure: Figure, statuses: Sequence[str], hollow: bool = False, more: str = ""
) -> None:
    """Say at the foot of the figure which kind of result it shows."""
    kinds = [kind for kind in _KINDS if kind in set(statuses)]
    if kinds == ["certified"]:
        text = "Every maximum is certified to 1e-9."
    elif kinds == ["search"]:
        text = "Search results, not certified."
    elif hollow:
        others = " or ".join(_KINDS[kind] for kind in kinds if kind != "certified")
        text = f"Filled markers: certified maximum. Hollow markers: {others}."
    else:
        text = "Only some maxima are certified; the tables say which." if kinds else ""
    figure.supxlabel(f"{text} {more}".strip(), fontsize=7, color=GREY)


def note_empty(axes: Axes, text: str) -> None:
    axes.tick_params(which="both", left=False, bottom=False, labelleft=False, labelbottom=False)
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
