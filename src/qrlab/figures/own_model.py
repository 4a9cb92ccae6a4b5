"""The four figures of a user's model. A part that its study left out gets a panel that says so."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.concentration import COVERAGE_NOTE, draw_coverage, draw_spectrum, growth_label
from qrlab.figures.graphs import graphs
from qrlab.figures.idle import idle_note, is_idle, without_idle
from qrlab.figures.labels import horizon_label, number
from qrlab.figures.landscape import (
    COLOUR_BAR_ROOM,
    MARKS_NOTE,
    TWO_LINE_TITLE_ROOM,
    case_of,
    draw_curve,
    draw_maps,
)
from qrlab.figures.layout import NAME_ROOM, add_name, grid, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    groups,
    legend_if_any,
    plot_against_horizon,
    series_style,
)
from qrlab.figures.plateaus import draw_by_control, draw_curvatures, draw_widths
from qrlab.figures.scales import exponent_axis, horizon_axis
from qrlab.model.names import columns_by_control


def _legend_unless_empty(axes: Axes) -> None:
    """An empty panel has a note instead."""
    if not axes.texts:
        legend_if_any(axes)


def landscape(tables: Tables, controls: list[str]) -> Figure:
    maxima = tables["maxima"]
    slices = list(groups(tables["landscape"], "across", "up"))
    # Unless one panel varies every control, the panels are slices through the best policy.
    varied = {*slices[0].iloc[0][["across", "up"]]} - {""}
    fits_one_panel = len(varied) == len(controls)
    marked = maxima if fits_one_panel else maxima.head(1)
    shown = [case_of(rows, marked, controls) for rows in slices]
    columns = 2 if len(shown) in (1, 4) else 3
    title = horizon_label(maxima["horizon"].iloc[0])
    title_room = TWO_LINE_TITLE_ROOM if fits_one_panel else 0.3
    figure, panels = grid(
        len(shown), columns, right=COLOUR_BAR_ROOM, title=title_room, above=NAME_ROOM
    )
    if len(varied) == 1:
        draw_curve(panels[0], shown[0], title)
    else:
        draw_maps(panels, shown, [title] * len(shown), columns)
    if not fits_one_panel:
        for axes in panels:
            axes.set_title("")
    value = number(maxima["expected_return"].iloc[0])
    through = rf"Slices through the best policy, which is starred: {title}, $J^{{\ast}}$ = {value}."
    more = MARKS_NOTE if fits_one_panel else through
    idle = idle_note(maxima.head(1), "held at 0")
    # Idle controls are among the axes only if J ignores every control.
    is_flat = any(is_idle(maxima.head(1), name).any() for name in varied)
    more = "$J$ ignores every control." if is_flat else f"{more}\n{idle}"
    note_status(figure, maxima["status"].head(1), more=more)
    return letter_panels(figure, panels)


def _draw_maximum(axes: Axes, optima: pd.DataFrame) -> None:
    plot_against_horizon(axes, optima, "expected_return", color="black", marker="o")
    for kind, label, marker, colour in (
        ("discrete", "several best policies", "s", COLOURS[1]),
        ("continuum", "a continuum of best policies", "D", COLOURS[0]),
    ):
        rows = optima[optima["genuine_degeneracy"] == kind]
        if len(rows):
            ring: dict[str, Any] = {"markersize": 7, "markerfacecolor": "none", "color": colour}
            axes.plot(rows["horizon"], rows["expected_return"], marker, label=label, **ring)
    _legend_unless_empty(axes)
    axes.set_ylabel(r"$J^{\ast}$")


def optimum(tables: Tables, controls: list[str]) -> Figure:
    optima = tables["optima"]
    figure, panels = grid(4, 2, 1.8, above=NAME_ROOM + 0.4)
    value, policy, width, curvature = panels
    _draw_maximum(value, optima)
    best = without_idle(optima.drop_duplicates("horizon"), controls)
    columns = columns_by_control(controls)
    chosen = pd.concat(
        best[["horizon", "status"]].assign(control=name, value=best[columns[name]])
        for name in controls
    )
    draw_by_control(policy, chosen, "value")
    policy.set(ylabel="optimal control", ylim=(-0.04, 1.04))
    under_name = (0.5, 1 - NAME_ROOM / figure.get_figheight())
    handles, labels = policy.get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="upper center", bbox_to_anchor=under_name, ncols=4)
    for axes in (value, policy):
        horizon_axis(axes, optima["horizon"])
    # A control that is idle has no value, and so no width around it.
    widths = chosen.merge(tables["widths"].drop(columns=["status", "value"]))
    draw_widths(width, widths.assign(width=widths["width"].mask(widths["value"].isna())))
    draw_curvatures(curvature, tables["hessian"])
    _legend_unless_empty(curvature)
    for axes, title in zip(
        panels, ("maximum", "one best policy", "plateau", "Hessian"), strict=True
    ):
        axes.set_title(title)
    note_status(figure, optima["status"], hollow=True, more=idle_note(best))
    return letter_panels(figure, panels)


def _classes(tables: Tables) -> Figure:
    counts = tables["counts"]
    spectrum = tables["spectrum"]
    coverage = tables["coverage"]
    figure, panels = grid(4, 2, 1.8, above=NAME_ROOM)
    growth, shares, classes, paths = panels
    label = f"classes: {growth_label(tables['fits'].iloc[0])}"
    growth.plot(counts["horizon"], counts["log10_classes"], label=label, **series_style(0))
    growth.plot(counts["horizon"], counts["log10_paths"], "--", color=GREY, label="all paths")
    growth.set_ylabel("number")
    horizon_axis(growth, counts["horizon"], logarithmic=True)
    exponent_axis(growth.yaxis)
    draw_spectrum(shares, spectrum)
    draw_coverage(classes, paths, coverage)
    at = f" at {horizon_label(spectrum['horizon'].iloc[0])}" if len(spectrum) else ""
    titles = ("growth", f"shares{at}", "classes that carry $J$", "paths that carry $J$")
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title)
    for axes in (growth, shares, classes):
        _legend_unless_empty(axes)
    note_status(figure, coverage["status"], more=COVERAGE_NOTE)
    return letter_panels(figure, panels)


def _left_out() -> Figure:
    figure, [axes] = grid(1, 2, 1.0, above=NAME_ROOM)
    note_empty(axes, "not computed for this model:\nthe report says why")
    return figure


def study(tables: Tables) -> dict[str, Figure]:
    # In the order of the model, since one legend serves the policy and the widths.
    controls = list(tables["widths"]["control"].unique())
    optimised = not tables["optima"].empty
    figures = {
        "graph": graphs(tables, with_controls=True),
        "landscape": landscape(tables, controls) if optimised else _left_out(),
        "optimum": optimum(tables, controls) if optimised else _left_out(),
        "classes": _classes(tables),
    }
    for figure in figures.values():
        add_name(figure, tables["fits"]["model"].iloc[0])
    return figures
