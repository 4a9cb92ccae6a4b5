"""Which classes carry J, and how many classes there are."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    exponent_axis,
    groups,
    horizon_axis,
    horizon_name,
    log_axis,
    model_name,
    note_empty,
    note_status,
    panels,
    series_style,
)

_SMALLEST_SHARE = 1e-24
_TOO_MANY = "no classes,\nor too many to list"
COVERAGE_NOTE = "Solid: at the optimum. Dotted: a generic policy."


def draw_spectrum(axes: Axes, spectrum: pd.DataFrame) -> None:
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
            markersize=2.5,
            markeredgewidth=0.5,
            alpha=0.7,
            rasterized=len(shown) > 2000,
        )
    axes.set(xlabel="paths in the class", ylabel="absolute share")
    axes.set_xlim(right=max(1.05, axes.get_xlim()[1]))
    exponent_axis(axes.xaxis)
    log_axis(axes.yaxis, [*shown["absolute_share"], 1, 1e-3])
    if shown.empty:
        note_empty(axes, "no class contributes" if len(spectrum) else _TOO_MANY)


def spectra(tables: Tables) -> Figure:
    table = tables["spectrum"]
    shown = list(groups(table, "model"))
    figure, each = panels(len(shown), 3, width=2.8, height=2.4)
    for axes, rows in zip(each, shown, strict=True):
        draw_spectrum(axes, rows)
        axes.set_title(
            f"{model_name(rows['model'].iloc[0])}, {horizon_name(rows['horizon'].iloc[0])}"
        )
    figure.legend(*each[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    note_status(figure, table["status"], more="Shares below 10⁻²⁴ are not drawn.")
    return figure


def draw_coverage(classes: Axes, paths: Axes, table: pd.DataFrame) -> None:
    table = table[table["carrying_classes"] > 0].sort_values("horizon", kind="stable")
    for axes, column in ((classes, "carrying_classes"), (paths, "path_fraction")):
        for index, (level, rows) in enumerate(table.groupby("level")):
            best, generic = (rows[rows["policy"] == policy] for policy in ("optimum", "generic"))
            axes.plot(
                best["horizon"], best[column], label=f"{100 * level:g}%", **series_style(index)
            )
            axes.plot(generic["horizon"], generic[column], ":", color=COLOURS[index])
        horizon_axis(axes, table["horizon"], logarithmic=axes is classes)
        if table.empty:
            note_empty(axes, "no class contributes,\nor too many to list")
    classes.plot(table["horizon"], table["classes"], color=GREY, label="all classes")
    log_axis(classes.yaxis, [*table["classes"], *table["carrying_classes"]])
    log_axis(paths.yaxis, [*table["path_fraction"], 1, 0.1])
    classes.set_ylabel("classes needed")
    paths.set_ylabel("their fraction of the paths")


def coverage(tables: Tables) -> Figure:
    shown = list(groups(tables["coverage"], "model"))
    figure, each = panels(2 * len(shown), len(shown), width=2.2, height=2.3)
    for classes, paths, rows in zip(each, each[len(shown) :], shown, strict=False):
        draw_coverage(classes, paths, rows)
        classes.set_title(model_name(rows["model"].iloc[0]))
        if classes is not each[0]:
            classes.set_ylabel("")
            paths.set_ylabel("")
    figure.legend(*each[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    note_status(figure, tables["coverage"]["status"], more=COVERAGE_NOTE)
    return figure


def growth_label(fit: pd.Series) -> str:
    fitted = f"fit {fit['fitted_exponent']:.2f}, " if pd.notna(fit["fitted_exponent"]) else ""
    return f"{fitted}exponent {fit['exponent']:.0f}"


def growth(tables: Tables) -> Figure:
    counts, fits = tables["counts"], tables["fits"].set_index("model")
    figure, (classes, paths) = panels(2, 2, width=3.8, height=3.2)
    for index, rows in enumerate(groups(counts, "model")):
        name, style = rows["model"].iloc[0], {**series_style(index), "markerfacecolor": "none"}
        label = f"{model_name(name)}: {growth_label(fits.loc[name])}"
        classes.plot(rows["horizon"], rows["log10_classes"], label=label, **style)
        paths.plot(rows["horizon"], rows["log10_classes"], **style)
        paths.plot(rows["horizon"], rows["log10_paths"], "--", color=style["color"])
    for axes, label in ((classes, "classes"), (paths, "classes, and $d^{N-1}$ paths (dashed)")):
        horizon_axis(axes, counts["horizon"], logarithmic=True)
        exponent_axis(axes.yaxis)
        axes.set_ylabel(label)
    paths.set_ylim(-1, min(40, counts["log10_paths"].max() + 1))
    classes.margins(y=0.05)
    classes.set_ylim(top=1.3 * classes.get_ylim()[1])
    classes.legend(loc="upper left")
    return figure
