"""The four figures of a user's model. A part that its study left out gets a panel that says so."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.concentration import COVERAGE_NOTE, draw_coverage, draw_spectrum, growth_label
from qrlab.figures.graphs import graphs
from qrlab.figures.landscape import BAR, LEGEND, TITLE, case_of, draw_curve, draw_maps
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    against_horizon,
    exponent_axis,
    groups,
    horizon_axis,
    horizon_name,
    note_empty,
    note_status,
    number,
    plain,
    series_style,
)
from qrlab.figures.plateaus import draw_by_control, draw_curvatures, draw_widths
from qrlab.model.names import columns_by_control

_NAME = 0.3


def _controls(tables: Tables) -> list[str]:
    return list(tables["graph"]["control"][tables["graph"]["allowed"]].unique())


def _legend(axes: Axes) -> None:
    """An empty panel has a note instead."""
    if axes.get_legend_handles_labels()[0] and not axes.texts:
        axes.legend()


def _landscape(tables: Tables) -> Figure:
    maxima, controls = tables["maxima"], _controls(tables)
    slices, whole = list(groups(tables["landscape"], "across", "up")), len(controls) <= 2
    marked = maxima if whole else maxima.head(1)
    shown = [case_of(rows, marked, controls) for rows in slices]
    columns, title = 2 if len(shown) in (1, 4) else 3, horizon_name(maxima["horizon"].iloc[0])
    figure, each = grid(len(shown), columns, right=BAR, title=TITLE if whole else 0.3, above=_NAME)
    if len(controls) == 1:
        draw_curve(each[0], shown[0], title)
    else:
        draw_maps(each, shown, [title] * len(shown), columns)
    if not whole:
        for axes in each:
            axes.set_title("")
    value = number(maxima["expected_return"].iloc[0])
    through = rf"Slices through the best policy, which is starred: {title}, $J^{{\ast}}$ = {value}."
    more = LEGEND if whole else through
    note_status(figure, maxima["status"].head(1), more=more)
    return letter_panels(figure, each)


def _draw_maximum(axes: Axes, optima: pd.DataFrame) -> None:
    against_horizon(axes, optima, "expected_return", color="black", marker="o")
    for kind, label, marker, colour in (
        ("discrete", "several best policies", "s", COLOURS[1]),
        ("continuum", "a continuum of them", "D", COLOURS[0]),
    ):
        rows = optima[optima["degeneracy"] == kind]
        if len(rows):
            ring: dict[str, Any] = {"markersize": 7, "markerfacecolor": "none", "color": colour}
            axes.plot(rows["horizon"], rows["expected_return"], marker, label=label, **ring)
    _legend(axes)
    axes.set_ylabel(r"$J^{\ast}$")


def _optimum(tables: Tables) -> Figure:
    optima, controls = tables["optima"], _controls(tables)
    figure, each = grid(4, 2, 1.8, above=_NAME + 0.4)
    value, policy, width, curvature = each
    _draw_maximum(value, optima)
    best, columns = optima.drop_duplicates("horizon"), columns_by_control(controls)
    chosen = pd.concat(
        best[["horizon", "status"]].assign(control=name, value=best[columns[name]])
        for name in controls
    )
    draw_by_control(policy, chosen, "value")
    policy.set(ylabel="optimal control", ylim=(-0.04, 1.04))
    under_name = (0.5, 1 - _NAME / figure.get_figheight())
    handles, labels = policy.get_legend_handles_labels()
    figure.legend(handles, labels, loc="upper center", bbox_to_anchor=under_name, ncols=4)
    for axes in (value, policy):
        horizon_axis(axes, optima["horizon"])
    draw_widths(width, tables["widths"])
    draw_curvatures(curvature, tables["hessian"])
    _legend(curvature)
    for axes, title in zip(each, ("maximum", "one best policy", "plateau", "Hessian"), strict=True):
        axes.set_title(title)
    note_status(figure, optima["status"], hollow=True)
    return letter_panels(figure, each)


def _classes(tables: Tables) -> Figure:
    counts, spectrum, coverage = tables["counts"], tables["spectrum"], tables["coverage"]
    figure, each = grid(4, 2, 1.8, above=_NAME)
    growth, shares, classes, paths = each
    label = f"classes: {growth_label(tables['fits'].iloc[0])}"
    growth.plot(counts["horizon"], counts["log10_classes"], label=label, **series_style(0))
    growth.plot(counts["horizon"], counts["log10_paths"], "--", color=GREY, label="all paths")
    growth.set_ylabel("number")
    horizon_axis(growth, counts["horizon"], logarithmic=True)
    exponent_axis(growth.yaxis)
    draw_spectrum(shares, spectrum)
    draw_coverage(classes, paths, coverage)
    at = f" at {horizon_name(spectrum['horizon'].iloc[0])}" if len(spectrum) else ""
    titles = ("growth", f"shares{at}", "classes that carry $J$", "paths that carry $J$")
    for axes, title in zip(each, titles, strict=True):
        axes.set_title(title)
    for axes in (growth, shares, classes):
        _legend(axes)
    note_status(figure, coverage["status"], more=COVERAGE_NOTE)
    return letter_panels(figure, each)


def _left_out() -> Figure:
    figure, [axes] = grid(1, 2, 1.0, above=_NAME)
    note_empty(axes, "not computed for this model:\nthe report says why")
    return figure


def study(tables: Tables) -> dict[str, Figure]:
    optimised = not tables["optima"].empty
    figures = {
        "graph": graphs(tables, with_controls=True),
        "landscape": _landscape(tables) if optimised else _left_out(),
        "optimum": _optimum(tables) if optimised else _left_out(),
        "classes": _classes(tables),
    }
    for figure in figures.values():
        top = 1 - 0.08 / figure.get_figheight()
        figure.suptitle(plain(tables["fits"]["model"].iloc[0]), fontsize=12, y=top)
    return figures
