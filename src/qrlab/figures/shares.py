"""The share of J* by feedback count in the qutrit, and by dwell in the anti-periodic chain."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import energies_label, horizon_label
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note_empty, note_status
from qrlab.figures.parts import (
    GREY,
    Tables,
    groups,
    plot_against_horizon,
    series_colour,
    series_style,
)
from qrlab.figures.scales import horizon_axis, integer_axis

_SHARE = r"signed share of $J^{\ast}$"
# The running total is drawn up to this feedback count.
_HIGHEST_COUNT = 4


def feedback(tables: Tables) -> Figure:
    table = tables["shares"]
    figure, panels = grid(2, 2, 2.2)
    by_count, by_horizon = panels
    by_count.axhline(0, color=GREY, linewidth=0.5)
    for index, rows in enumerate(groups(table, "horizon")):
        style = {**series_style(index), "linewidth": 0.8}
        if rows["status"].iloc[0] != "certified":
            style["markerfacecolor"] = "white"
        label = horizon_label(rows["horizon"].iloc[0])
        by_count.plot(rows["count"], rows["signed_share"], label=label, **style)
    by_count.set(
        xlabel="feedback count $c$", ylabel=_SHARE, title=f"qutrit, {energies_label(table)}"
    )
    integer_axis(by_count.xaxis)
    by_count.legend(loc="upper right")
    table = table.assign(up_to=table.groupby("horizon")["signed_share"].cumsum())
    lowest = table[(table["count"] <= _HIGHEST_COUNT) & ~table["or_more"]]
    for count, rows in lowest.groupby("count"):
        label = rf"$c \leq {count}$"
        plot_against_horizon(by_horizon, rows, "up_to", label=label, **series_style(count))
    horizon_axis(by_horizon, table["horizon"], logarithmic=True)
    by_horizon.set(ylabel=_SHARE, title="the lowest counts together")
    by_horizon.legend(loc="lower left")
    note_status(figure, table["status"], hollow=True)
    return letter_panels(figure, panels)


def _draw_dwells(axes: Axes, table: pd.DataFrame) -> None:
    """A group of bars for each dwell, with one bar for each horizon."""
    shown = list(groups(table, "horizon"))
    width = 0.8 / len(shown)
    for index, rows in enumerate(shown):
        colour = series_colour(index)
        proved = rows["status"].iloc[0] == "certified"
        axes.bar(
            np.arange(len(rows)) + (index + 0.5) * width - 0.4,
            rows["signed_share"],
            0.85 * width,
            color=colour if proved else "white",
            edgecolor=colour,
            linewidth=0.8,
            label=horizon_label(rows["horizon"].iloc[0]),
        )
    counts = zip(rows["count"], rows["or_more"], strict=True)
    labels = [f"≥ {count}" if or_more else str(count) for count, or_more in counts]
    axes.set_xticks(range(len(rows)), labels)
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.legend(loc="upper right")


def dwell(tables: Tables) -> Figure:
    table = tables["shares"]
    figure, panels = grid(2, 2, 2.1)
    for axes, parity, name in zip(panels, (1, 0), ("odd", "even"), strict=True):
        # An odd number of steps must flip, so only every other dwell can occur.
        possible = ((table["count"] + parity) % 2 == 1) | table["or_more"]
        rows = table[(table["horizon"] % 2 == parity) & possible]
        if len(rows):
            _draw_dwells(axes, rows)
        else:
            note_empty(axes, f"no {name} horizon")
        axes.set(title=f"{name} $N$", xlabel="residual dwell", ylabel=_SHARE)
    hollow = "" if (table["status"] == "certified").all() else "A hollow bar is a search result. "
    more = f"{hollow}The parity of $N$ forbids the dwells that are not shown."
    note_status(figure, table["status"], more=more)
    return letter_panels(figure, panels)
