"""Long horizons: the optima with their formulas, the thresholds, the plateau and the conjecture."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator

from qrlab.figures.labels import (
    SYMBOLS,
    energies_label,
    horizon_label,
    model_name,
    number,
    power_of_ten,
    symbol,
)
from qrlab.figures.layout import LEGEND_ROOM, box_of, grid, legend_on_top, letter_panels, place
from qrlab.figures.notes import note, note_empty, note_status
from qrlab.figures.parts import COLOURS, ENERGIES, GREY, Tables, groups, series_style
from qrlab.figures.scales import horizon_axis, log_axis
from qrlab.paper.formulas.long_formulas import FINITE_RATES_EPS, NO_FEEDBACK_EPS, plateau_edge

_CASE = ("model", *ENERGIES)
# Parities and controls often coincide, so their marks nest and their lines differ.
_PARITY_MARKERS = ("o", "+")
_LINES = ("-", "--", ":")
# The range of the colours for the excess return J* − S. Chosen by eye.
_EXCESS_RANGE = LogNorm(1e-8, 1e-3)


def _title(rows: pd.DataFrame) -> str:
    name = model_name(rows["model"].iloc[0])
    energies = energies_label(rows, 3)
    return f"{name}, {energies}" if energies else name


def _marker_style(parity: int, colour: str, order: int = 0) -> dict[str, Any]:
    size = 7.5 - 1.75 * order - 2 * parity
    shape = {"marker": _PARITY_MARKERS[parity], "markersize": size, "markerfacecolor": "none"}
    return {**shape, "color": colour, "linestyle": "", "markeredgewidth": 0.7}


def _draw_returns(axes: Axes, rows: pd.DataFrame) -> None:
    axes.plot(rows["horizon"], rows["formula_return"], color="black", linewidth=0.9)
    for parity, part in rows.groupby(rows["horizon"] % 2):
        axes.plot(part["horizon"], part["expected_return"], **_marker_style(parity, "black", 1))
    axes.set_ylabel(r"$J^{\ast}$")
    axes.locator_params(axis="y", nbins=4)
    axes.margins(y=0.1)


def _draw_rates(axes: Axes, rows: pd.DataFrame) -> None:
    """N times each control's distance from the end, 0 or 1, that it approaches."""
    controls = list(groups(rows, "control"))
    for order, control in enumerate(controls):
        name = SYMBOLS[control["control"].iloc[0]]
        label = f"$1 - {name}$" if control["end"].iloc[0] else f"${name}$"
        line: dict[str, Any] = {"color": COLOURS[order], "linestyle": _LINES[order]}
        for parity, part in control.groupby(control["horizon"] % 2):
            axes.plot(
                part["horizon"], part["formula_rate"], label=None if parity else label, **line
            )
            axes.plot(part["horizon"], part["rate"], **_marker_style(parity, COLOURS[order], order))
    top = max(1.0, rows[["rate", "formula_rate"]].max(axis=None))
    axes.set(ylabel="$N$ × control", ylim=(-0.12 * top, (1.1 + 0.2 * len(controls)) * top))
    axes.legend(loc="upper left", fontsize=8, labelspacing=0, borderpad=0, handlelength=1.4)


def long_optima(tables: Tables) -> Figure:
    shown = list(groups(tables["optima"], *_CASE))
    figure, panels = grid(2 * len(shown), 4, 1.15, gap=0.62, above=LEGEND_ROOM, right=0.08)
    for returns, rates, rows in zip(panels[::2], panels[1::2], shown, strict=True):
        _draw_returns(returns, rows.drop_duplicates("horizon"))
        _draw_rates(rates, rows)
        returns.set_title(_title(rows), loc="left")
        for axes in (returns, rates):
            horizon_axis(axes, rows["horizon"], logarithmic=True)
            axes.margins(x=0.08)
            if rows["horizon"].max() > 1000 * rows["horizon"].min():
                axes.xaxis.set_major_locator(LogLocator(numticks=4))
    marks = [Line2D([], [], **_marker_style(parity, "black", 1)) for parity in (0, 1)]
    figure.legend(
        [*marks, Line2D([], [], color="black", linewidth=0.9)],
        ["optimum, even $N$", "optimum, odd $N$", "formula for large $N$"],
        loc="upper center",
        ncols=3,
        borderaxespad=0.2,
    )
    note_status(figure, tables["optima"]["status"])
    return figure


def long_thresholds(tables: Tables) -> Figure:
    table = tables["thresholds"]
    figure, panels = grid(2, 2, 2.5, above=LEGEND_ROOM)
    longest = table[(table["horizon"] == table["horizon"].max()) & (table["eps"] > 1)]
    for axes, control in zip(panels, "xz", strict=True):
        column = f"n_times_{control}"
        for index, rows in enumerate(groups(table, "horizon")):
            label = horizon_label(rows["horizon"].iloc[0])
            axes.plot(rows["eps"], rows[column], markersize=2.5, label=label, **series_style(index))
        # Below ε = ½ the control x is near 1, and N·x off the scale.
        top = 1.25 * max(1.0, table["n_times_z"].max())
        formula = longest[f"formula_{column}"]
        axes.plot(longest["eps"], formula, "k--", linewidth=0.9, label="limit, by formula")
        axes.set(xlabel=symbol("eps"), ylabel=f"$N${symbol(control, optimal=True)}")
        axes.set(ylim=(-0.04 * top, top), xlim=axes.get_xlim())
        for eps, name in ((FINITE_RATES_EPS, "1"), (NO_FEEDBACK_EPS, "(e − 2)/(3 − e)")):
            if table["eps"].min() <= eps <= table["eps"].max():
                axes.axvline(eps, color=GREY, linewidth=0.7, linestyle=":")
                text = f"{symbol('eps')} = {name} "
                axes.text(eps, 0.97 * top, text, color=GREY, fontsize=8, ha="right", va="top")
    legend_on_top(figure, panels[0])
    note_status(figure, table["status"])
    return letter_panels(figure, panels)


def _draw_plane(axes: Axes, values: pd.DataFrame, title: str, ink: str, **colours: Any) -> Colorbar:
    """A map over ε and ε′, with the edge of the plateau drawn in the colour `ink`."""
    figure = axes.figure.figure
    mesh = axes.pcolormesh(values.columns, values.index, values, rasterized=True, **colours)
    left, top, width, height = box_of(axes)
    bar = figure.colorbar(mesh, place(figure, left + width + 0.08, top, 0.12, height))
    eps = np.array([0.0, 1.0])
    axes.plot(eps, plateau_edge(eps), color=ink, linewidth=1)
    axes.text(0.62, 0.86, "plateau", color=ink, ha="center")
    axes.set(xlabel=symbol("eps"), ylabel=symbol("eps_prime"), title=title)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    return bar


def long_plane(tables: Tables) -> Figure:
    table = tables["plane"]
    figure, panels = grid(2, 2, gap=1.3, right=0.7)
    ratio_axes, excess_axes = panels

    ratio = table.pivot(index="eps_prime", columns="eps", values="ratio")
    _draw_plane(ratio_axes, ratio, r"$x^{\ast}/x′^{\ast}$", "white", cmap="viridis", vmin=0)

    excess = table.pivot(index="eps_prime", columns="eps", values="excess_return")
    on_scale = excess.where(excess >= _EXCESS_RANGE.vmin)
    title = r"$J^{\ast} - S$"
    bar = _draw_plane(excess_axes, on_scale, title, "black", cmap="magma_r", norm=_EXCESS_RANGE)
    bar.formatter = FuncFormatter(lambda value, _: power_of_ten(np.log10(value)))
    bar.minorticks_off()

    horizon = horizon_label(table["horizon"].iloc[0])
    more = f"{horizon}. Line: {symbol('eps_prime')} = {symbol('eps')}/2 + 1/4. White: off scale."
    note_status(figure, table["status"], more=more)
    return letter_panels(figure, panels)


def long_shares(tables: Tables) -> Figure:
    table = tables["shares"]
    shown = list(groups(table, *_CASE))
    figure, panels = grid(len(shown), 2, 1.7, above=LEGEND_ROOM)
    shares = [0, 1, *table["signed_share"].dropna()]
    for axes, rows in zip(panels, shown, strict=True):
        for index, part in enumerate(groups(rows, "degree")):
            label = f"at most $N^{{{part['degree'].iloc[0]:g}}}$ paths"
            axes.plot(part["horizon"], part["signed_share"], label=label, **series_style(index))
        axes.set(title=_title(rows), xlabel="$N$", ylabel=r"share of $J^{\ast}$")
        axes.set_ylim(min(shares) - 0.06, max(shares) + 0.06)
        if rows["signed_share"].isna().all():
            note_empty(axes, "no share at these horizons")
        else:
            log_axis(axes.xaxis, rows["horizon"])
    legend_on_top(figure, panels[0])
    note_status(figure, table["status"])
    return letter_panels(figure, panels)


def _draw_kept(axes: Axes, rows: pd.DataFrame) -> None:
    optimum, *lines = groups(rows, "policy")
    best = optimum.iloc[0]
    is_chain = best["model"] == "qubit-closed"
    axes.axvspan(0, best["safe_rate"], color=COLOURS[2], alpha=0.18, lw=0, label="safe region")
    for colour, line in zip((COLOURS[1], COLOURS[0]), lines, strict=True):
        name = line["policy"].iloc[0]
        axes.plot(line["rate"], line["expected_return"], color=colour, label=f"$J$, {name}")
        axes.plot(line["rate"], line["kept_return"], "--", color=colour, label=f"$J_C$, {name}")
    axes.axhline(best["expected_return"], color=GREY, linewidth=0.7, linestyle=":")
    axes.plot(best["rate"], best["expected_return"], "k*", markersize=8, label=r"$J^{\ast}$")
    error = f"error bound in the\nsafe region: {number(best['safe_error'], 2)}"
    axes.annotate(error, (0.98, 0.96), xycoords="axes fraction", ha="right", va="top", fontsize=8)
    axes.set(xlabel=f"$N${symbol('x_plus' if is_chain else 'z')}", ylabel="return")
    axes.set(title=f"{_title(rows)}, $C$ = {best['round_trips']}", xlim=(0, None))


def kept_classes(tables: Tables) -> Figure:
    table = tables["kept"]
    shown = list(groups(table.sort_values("round_trips", kind="stable"), "round_trips", "model"))
    figure, panels = grid(len(shown), 2, 1.9, above=LEGEND_ROOM)
    for axes, rows in zip(panels, shown, strict=True):
        _draw_kept(axes, rows)
    legend_on_top(figure, panels[0])
    balanced = "Balanced means $x_- = x_+$, or $x = z$ and $y = 1$"
    horizon = horizon_label(table["horizon"].iloc[0])
    note(figure, f"{horizon}. {balanced}. The optimum is a search result.")
    return letter_panels(figure, panels)
