"""The optimum of every model at long horizons."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.idle import is_idle
from qrlab.figures.labels import model_name, symbol
from qrlab.figures.layout import LEFT_MARGIN, grid, letter_panels, place
from qrlab.figures.notes import note_status
from qrlab.figures.parts import ENERGIES, Tables, groups, plot_against_horizon, series_style
from qrlab.figures.scales import horizon_axis, log_axis

_CASE = ("model", *ENERGIES)
# N times a control's distance from 0 or 1 stays below this, unless it keeps away from both.
# Chosen by eye, as is the next.
_LARGEST_RATE = 50
# Curves that stay below this level off, which leaves room for a legend under them.
_LEVELS_OFF_BELOW = 4.5


def _case_name(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    energies = [f"{first[key]:.3g}" for key in ENERGIES if pd.notna(first.get(key))]
    name = model_name(first["model"])
    if not energies or first["model"] == "qutrit-common":
        return name
    symbols = "ε" if len(energies) == 1 else "ε, ε′"
    return f"{name}, {symbols} = {', '.join(energies)}"


def _draw_controls(axes: Axes, scaling: pd.DataFrame) -> None:
    """Horizons at which a control is exactly 0 or 1 are left out of its curve."""
    for index, every in enumerate(groups(scaling.sort_values("horizon", kind="stable"), "control")):
        rows = every[~is_idle(every, every["control"].iloc[0])]
        if rows.empty:
            continue
        name = symbol(rows["control"].iloc[0], optimal=True)
        free = rows[(rows["value"] > 0) & (rows["value"] < 1)]
        forms = {"n_times_value": f"$N${name}", "n_times_complement": f"$N$(1 − {name})"}
        # The last two horizons decide, since parity can pin a control at every other one.
        late = free[free["horizon"].isin(rows["horizon"].tail(2))]
        if late.empty or late[list(forms)].iloc[-1].min() > _LARGEST_RATE:
            # The control does not scale as 1/N, so it gets an entry in the legend and no curve.
            sign = "=" if late.empty else "≈"
            axes.plot([], [], " ", label=f"{name} {sign} {rows['value'].iloc[-1]:.3g}")
            continue
        column = late[list(forms)].iloc[-1].idxmin()
        style = {**series_style(index), "markersize": 2.6 if index else 4.6, "linewidth": 0.8}
        plot_against_horizon(axes, free, column, label=forms[column], **style)
    axes.set_ylim(0, 1.25 * max(1, axes.get_ylim()[1]))
    levels_off = axes.dataLim.y1 < _LEVELS_OFF_BELOW
    axes.legend(
        loc="lower right" if levels_off else "upper left", handlelength=1.2, borderaxespad=0.2
    )
    horizon_axis(axes, scaling["horizon"], logarithmic=True)


def asymptotics(tables: Tables) -> Figure:
    by_case = (groups(tables[name], *_CASE) for name in ("optima", "scaling", "limits"))
    shown = list(zip(*by_case, strict=True))
    horizons = tables["optima"]["horizon"]
    figure, panels = grid(len(shown), 3, 1.45, gap=0.45, above=2.6)
    approach = place(figure, LEFT_MARGIN, 0.3, 3.3, 1.8)
    gaps = []
    for index, (axes, (optima, scaling, limits)) in enumerate(zip(panels, shown, strict=True)):
        limit = limits["expected_return"].iloc[0]
        gap = (limit - optima["expected_return"]).abs().replace(0, np.nan)
        label = f"{limit:.6f}  {_case_name(optima)}"
        style = {**series_style(index), "markersize": max(2, 5.5 - 0.7 * index), "linewidth": 0.7}
        plot_against_horizon(approach, optima.assign(gap=gap), "gap", label=label, **style)
        gaps.extend(gap)
        _draw_controls(axes, scaling)
        axes.set(title=_case_name(optima), ylabel="" if index % 3 else "scaled control")
    approach.set(title="the approach to the limit", ylabel=r"distance of $J^{\ast}$ from its limit")
    horizon_axis(approach, horizons, logarithmic=True)
    log_axis(approach.yaxis, gaps)
    approach.legend(loc="center left", bbox_to_anchor=(1.02, 0.5), title="limits", alignment="left")
    even = " Every $N$ is even." if (horizons % 2 == 0).all() else ""
    more = f"\nEach limit is a search result at a far longer horizon.{even}"
    note_status(figure, tables["optima"]["status"], hollow=True, more=more)
    return letter_panels(figure, [approach, *panels])
