"""Which classes carry J, and how many classes there are."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import horizon_label, model_name, power_of_ten
from qrlab.figures.layout import LEGEND_ROOM, grid, legend_on_top, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.parts import COLOURS, GREY, Tables, groups, series_style
from qrlab.figures.scales import exponent_axis, horizon_axis, log_axis

# The four limits here were chosen by eye.
_SMALLEST_SHARE = 1e-24
# With this many points, markers are smaller. Past the next, a PDF holds them as an image.
_CROWDED_POINTS = 1000
_MOST_VECTOR_POINTS = 2000
# Beyond this N, the exponential count of paths would flatten the count of classes beside it.
_LONGEST_PATHS_HORIZON = 64
COVERAGE_NOTE = "Solid: at the optimum. Dotted: a generic policy."


def draw_spectrum(axes: Axes, spectrum: pd.DataFrame) -> None:
    """A point for each class: its share of J against its number of paths."""
    shown = spectrum[spectrum["absolute_share"] > _SMALLEST_SHARE]
    for sign, name, marker, colour in (
        (1, "positive", "o", COLOURS[0]),
        (-1, "negative", "x", COLOURS[1]),
    ):
        rows = shown[np.sign(shown["contribution"]) == sign]
        axes.plot(
            rows["log10_multiplicity"],
            rows["absolute_share"],
            marker,
            color=colour,
            label=name,
            markersize=2.6 if len(shown) < _CROWDED_POINTS else 1.5,
            markeredgewidth=0.6 if sign < 0 else 0.0,
            alpha=0.8,
            rasterized=len(shown) > _MOST_VECTOR_POINTS,
        )
    axes.set(xlabel="paths in the class", ylabel="absolute share")
    exponent_axis(axes.xaxis)
    log_axis(axes.yaxis, shown["absolute_share"])
    if shown.empty:
        note_empty(axes, "no class contributes" if len(spectrum) else "no classes,\nor none listed")


def spectra(tables: Tables) -> Figure:
    table = tables["spectrum"]
    shown = list(groups(table, "model"))
    figure, panels = grid(len(shown), 3, 1.6, gap=0.55, above=LEGEND_ROOM)
    for index, (axes, rows) in enumerate(zip(panels, shown, strict=True)):
        draw_spectrum(axes, rows)
        if index % 3:
            axes.set_ylabel("")
        axes.set_title(
            f"{model_name(rows['model'].iloc[0])}, {horizon_label(rows['horizon'].iloc[0])}"
        )
    legend_on_top(figure, panels[0])
    more = f"Shares below {power_of_ten(np.log10(_SMALLEST_SHARE))} are not drawn."
    note_status(figure, table["status"], more=more)
    return letter_panels(figure, panels)


def _draw_by_level(
    axes: Axes, coverage: pd.DataFrame, column: str, logarithmic: bool
) -> pd.DataFrame:
    """A curve for each fraction of J. Gives the rows that are drawn."""
    table = coverage[coverage["carrying_classes"] > 0].sort_values("horizon", kind="stable")
    for index, (level, rows) in enumerate(table.groupby("level")):
        best = rows[rows["policy"] == "optimum"]
        generic = rows[rows["policy"] == "generic"]
        style = {**series_style(index), "markersize": max(2, 4 - index), "linewidth": 0.8}
        axes.plot(best["horizon"], best[column], label=f"{100 * level:g}%", **style)
        axes.plot(generic["horizon"], generic[column], ":", color=style["color"])
    horizon_axis(axes, table["horizon"], logarithmic)
    if table.empty:
        note_empty(axes, "no class contributes,\nor none listed")
    return table


def draw_carrying_classes(axes: Axes, coverage: pd.DataFrame) -> None:
    """How many classes carry each fraction of J."""
    table = _draw_by_level(axes, coverage, "carrying_classes", logarithmic=True)
    axes.plot(table["horizon"], table["classes"], color=GREY, label="all classes")
    log_axis(axes.yaxis, [*table["classes"], *table["carrying_classes"]])
    axes.set_ylabel("classes needed")


def draw_carrying_paths(axes: Axes, coverage: pd.DataFrame) -> None:
    """What share of the paths those classes hold."""
    table = _draw_by_level(axes, coverage, "path_fraction", logarithmic=False)
    log_axis(axes.yaxis, table["path_fraction"])
    axes.set_ylabel("share of the paths")


def coverage(tables: Tables) -> Figure:
    shown = list(groups(tables["coverage"], "model"))
    figure, panels = grid(2 * len(shown), len(shown), 1.5, gap=0.12, title=0.2, above=0.35)
    upper = panels[: len(shown)]
    lower = panels[len(shown) :]
    for classes, paths, rows in zip(upper, lower, shown, strict=True):
        draw_carrying_classes(classes, rows)
        draw_carrying_paths(paths, rows)
        classes.set_title(model_name(rows["model"].iloc[0]))
    for row in (upper, lower):
        # One scale serves a row, so that the models can be compared.
        limits = [limit for axes in row for limit in axes.get_ylim()]
        for axes in row:
            axes.set_ylim(min(limits), max(limits))
        log_axis(row[0].yaxis, limits)
        for axes in row[1:]:
            axes.set(ylabel="", yticks=[])
    legend_on_top(figure, panels[0])
    note_status(figure, tables["coverage"]["status"], more=COVERAGE_NOTE)
    return figure


def growth_label(fit: pd.Series) -> str:
    fitted = f"fit {fit['fitted_exponent']:.2f}, " if pd.notna(fit["fitted_exponent"]) else ""
    return f"{fitted}exponent {fit['exponent']:.0f}"


def growth(tables: Tables) -> Figure:
    counts = tables["counts"]
    fits = tables["fits"].set_index("model")
    figure, panels = grid(2, 2, 2.3, below=0.3)
    classes, paths = panels
    sizes = sorted(set(fits["levels"]))
    sizes_drawn = set()
    for rows in groups(counts, "model"):
        name = rows["model"].iloc[0]
        fit = fits.loc[name]
        # Models with as many levels all but coincide: the first gets rings and the next, dots.
        style = {**series_style(sizes.index(fit["levels"])), "linewidth": 0.8}
        if fit["levels"] in sizes_drawn:
            style |= {"markersize": 2, "linestyle": "none"}
        else:
            style |= {"markersize": 6, "markerfacecolor": "white", "markeredgewidth": 0.8}
            second_shortest = rows["horizon"].nsmallest(2).max()
            short = rows[rows["horizon"] <= max(_LONGEST_PATHS_HORIZON, second_shortest)]
            paths.plot(short["horizon"], short["log10_paths"], "--", color=style["color"])
            paths.plot(short["horizon"], short["log10_classes"], color=style["color"])
        sizes_drawn.add(fit["levels"])
        label = f"{model_name(name)}: {growth_label(fit)}"
        classes.plot(rows["horizon"], rows["log10_classes"], label=label, **style)
    classes.set(title="classes grow as a power", ylabel="classes")
    paths.set(title="paths grow exponentially", ylabel="classes; $d^{N-1}$ paths (dashed)")
    horizon_axis(classes, counts["horizon"], logarithmic=True)
    horizon_axis(paths, short["horizon"])
    for axes in panels:
        exponent_axis(axes.yaxis)
    figure.legend(*classes.get_legend_handles_labels(), loc="lower center", ncols=2)
    return letter_panels(figure, panels)
