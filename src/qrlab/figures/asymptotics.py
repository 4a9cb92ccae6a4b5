"""The optimum of every model at long horizons."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.layout import LEFT, grid, letter_panels, place
from qrlab.figures.parts import (
    Tables,
    against_horizon,
    groups,
    horizon_axis,
    log_axis,
    model_name,
    note_status,
    series_style,
    symbol,
)

_CASE = ("model", "eps", "eps_prime")
# N times a control's distance from 0 or 1 stays below this, unless it keeps away from both.
_SMALL = 50


def _name(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    energies = [f"{first[key]:.3g}" for key in ("eps", "eps_prime") if pd.notna(first.get(key))]
    name = model_name(first["model"])
    if not energies or first["model"] == "qutrit-common":
        return name
    return (
        f"{name}, ε = {energies[0]}"
        if len(energies) == 1
        else f"{name}, ε, ε′ = {', '.join(energies)}"
    )


def _draw_controls(axes: Axes, scaling: pd.DataFrame) -> None:
    """Horizons at which a control is exactly 0 or 1 are left out of its curve."""
    for index, rows in enumerate(groups(scaling.sort_values("horizon", kind="stable"), "control")):
        name = symbol(rows["control"].iloc[0], optimal=True)
        free = rows[(rows["value"] > 0) & (rows["value"] < 1)]
        forms = {"n_times_value": f"$N${name}", "n_times_complement": f"$N$(1 − {name})"}
        # The last two horizons decide, since parity can pin a control at every other one.
        late = free[free["horizon"].isin(rows["horizon"].tail(2))]
        if late.empty or late[list(forms)].iloc[-1].min() > _SMALL:
            sign = "=" if late.empty else "≈"
            axes.plot([], [], " ", label=f"{name} {sign} {rows['value'].iloc[-1]:.2g}")
            continue
        column = late[list(forms)].iloc[-1].idxmin()
        style = {**series_style(index), "markersize": 2.6 if index else 4.6, "linewidth": 0.8}
        against_horizon(axes, free, column, label=forms[column], **style)
    axes.set_ylim(0, 1.25 * max(1, axes.get_ylim()[1]))
    bends = axes.dataLim.y1 < 4.5
    axes.legend(loc="lower right" if bends else "upper left", handlelength=1.2, borderaxespad=0.2)
    horizon_axis(axes, scaling["horizon"], logarithmic=True)


def asymptotics(tables: Tables) -> Figure:
    parts = (groups(tables[name], *_CASE) for name in ("optima", "scaling", "limits"))
    shown, horizons = list(zip(*parts, strict=True)), tables["optima"]["horizon"]
    figure, each = grid(len(shown), 3, 1.45, gap=0.45, above=2.6)
    approach, gaps = place(figure, LEFT, 0.3, 3.3, 1.8), []
    for index, (axes, (optima, scaling, limits)) in enumerate(zip(each, shown, strict=True)):
        limit = limits["expected_return"].iloc[0]
        gap = (limit - optima["expected_return"]).abs().replace(0, np.nan)
        label = f"{limit:.6f}  {_name(optima)}"
        style = {**series_style(index), "markersize": max(2, 5.5 - 0.7 * index), "linewidth": 0.7}
        against_horizon(approach, optima.assign(gap=gap), "gap", label=label, **style)
        gaps.extend(gap)
        _draw_controls(axes, scaling)
        axes.set(title=_name(optima), ylabel="" if index % 3 else "scaled control")
    approach.set(title="the approach to the limit", ylabel=r"distance of $J^{\ast}$ from its limit")
    horizon_axis(approach, horizons, logarithmic=True)
    log_axis(approach.yaxis, gaps)
    approach.legend(loc="center left", bbox_to_anchor=(1.02, 0.5), title="limits", alignment="left")
    even = " Every $N$ is even." * bool((horizons % 2 == 0).all())
    more = f"\nEach limit is a search result at a far longer horizon.{even}"
    note_status(figure, tables["optima"]["status"], hollow=True, more=more)
    return letter_panels(figure, [approach, *each])
