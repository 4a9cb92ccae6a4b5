"""The four figures of a user's model."""

from typing import Any

from matplotlib.figure import Figure

from qrlab.figures.concentration import COVERAGE_NOTE, draw_coverage, draw_spectrum, growth_label
from qrlab.figures.graphs import graphs
from qrlab.figures.landscape import draw_landscape
from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    against_horizon,
    exponent_axis,
    groups,
    horizon_axis,
    horizon_name,
    note_status,
    panels,
    plain,
    series_style,
    symbol,
)
from qrlab.figures.plateaus import draw_curvatures, draw_widths
from qrlab.model.names import control_column


def _landscape(tables: Tables) -> Figure:
    slices, maxima = list(groups(tables["landscape"], "across", "up")), tables["maxima"]
    whole = len(slices) == 1
    figure, each = panels(len(slices), 3, *((4.6, 3.6) if whole else (3.3, 2.9)))
    for axes, grid in zip(each, slices, strict=True):
        title = horizon_name(grid["horizon"].iloc[0])
        draw_landscape(axes, grid, maxima if whole else maxima.head(1), title, rivals=whole)
    more = "" if whole else "Each slice passes through the maximiser."
    note_status(figure, maxima["status"].head(1), more=more)
    return figure


def _optimum(tables: Tables) -> Figure:
    optima, widths = tables["optima"], tables["widths"]
    figure, (value, policy, width, curvature) = panels(4, 2, width=3.8)
    against_horizon(value, optima, "expected_return", color="black", marker="o")
    for kind, marker, colour in (("discrete", "s", COLOURS[1]), ("continuum", "D", COLOURS[0])):
        rows = optima[optima["degeneracy"] == kind]
        if len(rows):
            ring: dict[str, Any] = {"markersize": 7, "markerfacecolor": "none", "color": colour}
            value.plot(rows["horizon"], rows["expected_return"], marker, label=kind, **ring)
            value.legend(title="degenerate", title_fontsize=7.5)
    for index, control in enumerate(widths["control"].unique()):
        column, label = control_column(control), symbol(control)
        against_horizon(
            policy, optima.drop_duplicates("horizon"), column, label=label, **series_style(index)
        )
    value.set_ylabel(r"$J^{\ast}$")
    policy.set(ylabel="optimal control", ylim=(-0.04, 1.04))
    for axes in (value, policy):
        horizon_axis(axes, optima["horizon"])
    draw_widths(width, widths)
    draw_curvatures(curvature, tables["hessian"])
    for axes in (policy, width):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    curvature.legend(loc="upper left", bbox_to_anchor=(1, 1))
    note_status(figure, optima["status"], hollow=True)
    return figure


def _classes(tables: Tables) -> Figure:
    counts, spectrum = tables["counts"], tables["spectrum"]
    figure, (growth, shares, classes, paths) = panels(4, 2)
    label = f"classes: {growth_label(tables['fits'].iloc[0])}"
    growth.plot(counts["horizon"], counts["log10_classes"], label=label, **series_style(0))
    growth.plot(counts["horizon"], counts["log10_paths"], "--", color=GREY, label="all paths")
    growth.set_ylabel("number")
    horizon_axis(growth, counts["horizon"], logarithmic=True)
    exponent_axis(growth.yaxis)
    draw_spectrum(shares, spectrum)
    shares.set_title(horizon_name(tables["maxima"]["horizon"].iloc[0]))
    draw_coverage(classes, paths, tables["coverage"])
    for axes in (growth, shares, classes):
        axes.legend()
    note_status(figure, tables["coverage"]["status"], more=COVERAGE_NOTE)
    return figure


def study(tables: Tables) -> dict[str, Figure]:
    figures = {
        "graph": graphs(tables, with_controls=True),
        "landscape": _landscape(tables),
        "optimum": _optimum(tables),
        "classes": _classes(tables),
    }
    for figure in figures.values():
        figure.suptitle(plain(tables["optima"]["model"].iloc[0]), fontsize=10)
    return figures
