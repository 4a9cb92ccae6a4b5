"""The share of J* by feedback count in the qutrit, and by dwell in the anti-periodic chain."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qrlab.figures.parts import (
    GREY,
    Tables,
    against_horizon,
    energies_of,
    groups,
    horizon_axis,
    horizon_name,
    note_status,
    panels,
    series_style,
)


def _draw_shares(axes: Axes, table: pd.DataFrame, counted: str) -> None:
    axes.axhline(0, color=GREY, linewidth=0.5)
    for index, rows in enumerate(groups(table, "horizon")):
        style = series_style(index)
        if rows["status"].iloc[0] != "certified":
            style["markerfacecolor"] = "white"
        label = horizon_name(rows["horizon"].iloc[0])
        axes.plot(rows["count"], rows["signed_share"], label=label, **style)
    axes.set(xlabel=counted, ylabel=r"signed share of $J^{\ast}$")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if len(table):
        axes.legend()


def feedback(tables: Tables) -> Figure:
    table = tables["shares"]
    figure, (by_count, by_horizon) = panels(2, 2)
    _draw_shares(by_count, table, "feedback count $c$")
    table = table.assign(up_to=table.groupby("horizon")["signed_share"].cumsum())
    for count, rows in table[(table["count"] <= 4) & ~table["or_more"]].groupby("count"):
        against_horizon(
            by_horizon, rows, "up_to", label=rf"$c \leq {count}$", **series_style(count)
        )
    horizon_axis(by_horizon, table["horizon"], logarithmic=True)
    by_horizon.set_ylabel(r"signed share of $J^{\ast}$")
    by_horizon.legend()
    by_count.set_title(f"qutrit, {energies_of(table)}")
    note_status(figure, table["status"], hollow=True)
    return figure


def dwell(tables: Tables) -> Figure:
    table = tables["shares"]
    figure, each = panels(2, 2)
    for axes, parity, name in zip(each, (1, 0), ("odd", "even"), strict=True):
        # An odd number of steps must flip, so only every other dwell can occur.
        possible = ((table["count"] + parity) % 2 == 1) | table["or_more"]
        _draw_shares(axes, table[(table["horizon"] % 2 == parity) & possible], "residual dwell")
        axes.set_title(f"{name} $N$")
    note_status(
        figure, table["status"], hollow=True, more="The last point pools all higher dwells."
    )
    return figure
