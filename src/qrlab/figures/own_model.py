"""The four figures of a user's model. A part that its study left out gets a panel that says so."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.concentration import (
    COVERAGE_NOTE,
    draw_carrying_classes,
    draw_carrying_paths,
    draw_spectrum,
    growth_label,
)
from qrlab.figures.graphs import graph_panels, graphs
from qrlab.figures.idle import idle_note, is_idle, without_idle
from qrlab.figures.labels import horizon_label, number
from qrlab.figures.landscape import (
    COLOUR_BAR_ROOM,
    MARKS_NOTE,
    TWO_LINE_TITLE_ROOM,
    case_of,
    curve_panel,
    draw_with_colour_bar,
    map_panels,
)
from qrlab.figures.layout import NAME_ROOM, add_name, grid, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.panel import Panel, draw_panels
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


def _varied(tables: Tables) -> set[str]:
    """The controls along the first panel's axes."""
    return {*tables["landscape"].iloc[0][["across", "up"]]} - {""}


def _landscape_panels(tables: Tables, controls: list[str]) -> list[Panel]:
    """Unless one panel varies every control, the panels are slices through the best policy."""
    maxima = tables["maxima"]
    fits_one_panel = len(_varied(tables)) == len(controls)
    marked = maxima if fits_one_panel else maxima.head(1)
    shown = [
        case_of(rows, marked, controls) for rows in groups(tables["landscape"], "across", "up")
    ]
    setting = horizon_label(maxima["horizon"].iloc[0])
    if len(_varied(tables)) == 1:
        panels = [curve_panel(shown[0], setting)]
    else:
        panels = map_panels(shown, [setting] * len(shown))
    if fits_one_panel:
        return panels
    through = "in a slice through the best policy, "
    return [replace(panel, title="", about=through + panel.about) for panel in panels]


def landscape(tables: Tables, controls: list[str]) -> Figure:
    maxima = tables["maxima"]
    varied = _varied(tables)
    fits_one_panel = len(varied) == len(controls)
    panels = _landscape_panels(tables, controls)
    columns = 2 if len(panels) in (1, 4) else 3
    title = horizon_label(maxima["horizon"].iloc[0])
    title_room = TWO_LINE_TITLE_ROOM if fits_one_panel else 0.3
    figure, places = grid(
        len(panels), columns, right=COLOUR_BAR_ROOM, title=title_room, above=NAME_ROOM
    )
    draw_with_colour_bar(places, panels, columns)
    value = number(maxima["expected_return"].iloc[0])
    through = rf"Slices through the best policy, which is starred: {title}, $J^{{\ast}}$ = {value}."
    more = MARKS_NOTE if fits_one_panel else through
    idle = idle_note(maxima.head(1), "held at 0")
    # Idle controls are among the axes only if J ignores every control.
    is_flat = any(is_idle(maxima.head(1), name).any() for name in varied)
    more = "$J$ ignores every control." if is_flat else f"{more}\n{idle}"
    note_status(figure, maxima["status"].head(1), more=more)
    return letter_panels(figure, places)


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
    horizon_axis(axes, optima["horizon"])


def _draw_policy(axes: Axes, chosen: pd.DataFrame) -> None:
    draw_by_control(axes, chosen, "value")
    axes.set(ylabel="optimal control", ylim=(-0.04, 1.04))
    horizon_axis(axes, chosen["horizon"])


def _draw_hessian(axes: Axes, hessian: pd.DataFrame) -> None:
    draw_curvatures(axes, hessian)
    _legend_unless_empty(axes)


def _optimum_panels(tables: Tables, controls: list[str]) -> list[Panel]:
    optima = tables["optima"]
    best = without_idle(optima.drop_duplicates("horizon"), controls)
    columns = columns_by_control(controls)
    chosen = pd.concat(
        best[["horizon", "status"]].assign(control=name, value=best[columns[name]])
        for name in controls
    )
    # A control that is idle has no value, and so no width around it.
    widths = chosen.merge(tables["widths"].drop(columns=["status", "value"]))
    widths["width"] = widths["width"].mask(widths["value"].isna())
    panel = partial(Panel, statuses=optima["status"])
    return [
        panel(
            partial(_draw_maximum, optima=optima),
            r"the best return $J^{\ast}$ against $N$",
            title="maximum",
        ),
        panel(
            partial(_draw_policy, chosen=chosen),
            "one best policy, without the controls that $J$ ignores",
            title="one best policy",
        ),
        panel(
            partial(draw_widths, widths=widths),
            "how far each control can move from its best value while $J$ stays near its maximum",
            title="plateau",
        ),
        panel(
            partial(_draw_hessian, hessian=tables["hessian"]),
            "the largest and the smallest curvature of $J$ at its maximum",
            title="Hessian",
        ),
    ]


def optimum(tables: Tables, controls: list[str]) -> Figure:
    optima = tables["optima"]
    figure, places = grid(4, 2, 1.8, above=NAME_ROOM + 0.4)
    draw_panels(places, _optimum_panels(tables, controls))
    # One legend serves the policy and the widths.
    under_name = (0.5, 1 - NAME_ROOM / figure.get_figheight())
    handles, labels = places[1].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="upper center", bbox_to_anchor=under_name, ncols=4)
    idle = idle_note(optima.drop_duplicates("horizon"))
    note_status(figure, optima["status"], hollow=True, more=idle)
    return letter_panels(figure, places)


def _draw_growth(axes: Axes, counts: pd.DataFrame, fit: pd.Series) -> None:
    label = f"classes: {growth_label(fit)}"
    axes.plot(counts["horizon"], counts["log10_classes"], label=label, **series_style(0))
    axes.plot(counts["horizon"], counts["log10_paths"], "--", color=GREY, label="all paths")
    axes.set_ylabel("number")
    horizon_axis(axes, counts["horizon"], logarithmic=True)
    exponent_axis(axes.yaxis)


def _class_panels(tables: Tables) -> list[Panel]:
    spectrum, coverage = tables["spectrum"], tables["coverage"]
    horizon = horizon_label(spectrum["horizon"].iloc[0]) if len(spectrum) else ""
    lines = "Solid lines are at the optimum, and dotted ones at a generic policy"
    return [
        Panel(
            partial(_draw_growth, counts=tables["counts"], fit=tables["fits"].iloc[0]),
            "the numbers of classes and of paths. The counts are exact",
            title="growth",
        ),
        Panel(
            partial(draw_spectrum, spectrum=spectrum),
            "each class's share of $J$ at the optimum, against its size",
            statuses=spectrum["status"].unique(),
            title=f"shares at {horizon}" if horizon else "shares",
            setting=horizon,
        ),
        Panel(
            partial(draw_carrying_classes, coverage=coverage),
            f"how many classes carry each share of $J$. {lines}",
            statuses=coverage["status"],
            title="classes that carry $J$",
        ),
        Panel(
            partial(draw_carrying_paths, coverage=coverage),
            f"the paths in the classes that carry each share of $J$. {lines}",
            statuses=coverage["status"],
            title="paths that carry $J$",
        ),
    ]


def _classes(tables: Tables) -> Figure:
    figure, places = grid(4, 2, 1.8, above=NAME_ROOM)
    draw_panels(places, _class_panels(tables))
    # The last panel shares the legend of the one before.
    for axes in places[:-1]:
        _legend_unless_empty(axes)
    note_status(figure, tables["coverage"]["status"], more=COVERAGE_NOTE)
    return letter_panels(figure, places)


def _left_out() -> Figure:
    figure, [axes] = grid(1, 2, 1.0, above=NAME_ROOM)
    note_empty(axes, "not computed for this model:\nthe report says why")
    return figure


def _controls(tables: Tables) -> list[str]:
    """In the order of the model."""
    return list(tables["widths"]["control"].unique())


def study_panels(tables: Tables) -> dict[str, list[Panel]]:
    """By the figure that they belong to. One that the study left out has none."""
    optimised = not tables["optima"].empty
    return {
        "graph": graph_panels(tables, with_controls=True),
        "landscape": _landscape_panels(tables, _controls(tables)) if optimised else [],
        "optimum": _optimum_panels(tables, _controls(tables)) if optimised else [],
        "classes": _class_panels(tables),
    }


def study(tables: Tables) -> dict[str, Figure]:
    controls = _controls(tables)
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
