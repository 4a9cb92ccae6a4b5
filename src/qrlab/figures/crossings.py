"""Crossovers of the four-level optimum: the branches, the critical ε, and the phase diagram."""

import math

from matplotlib.figure import Figure

from qrlab.figures.parts import (
    COLOURS,
    GREY,
    Tables,
    against_horizon,
    groups,
    horizon_axis,
    horizon_name,
    note_empty,
    note_status,
    panels,
    symbol,
)


def branches(tables: Tables) -> Figure:
    figure, (value, first, second, critical) = panels(4, 2, height=2.5)
    table, found, searched = tables["branches"], tables["critical"], tables["searched"]
    for axes, column, label in (
        (value, "expected_return", "$J$ at a local maximum"),
        (first, "x", symbol("x")),
        (second, "x_prime", symbol("x_prime")),
    ):
        for rows in groups(table, "crossover", "side"):
            at, below = rows["crossover"].iloc[0], rows["side"].iloc[0] == "below"
            before, after = rows[rows["eps"] <= at], rows[rows["eps"] >= at]
            for part, is_best in ((before, below), (after, not below)):
                axes.plot(
                    part["eps"], part[column], "-" if is_best else "--", color=COLOURS[not below]
                )
            axes.axvline(at, color=GREY, linewidth=0.6)
        axes.set(xlabel=symbol("eps"), ylabel=label)
        if table.empty:
            note_empty(axes, "no crossover found")
    if len(table):
        values = ", ".join(f"{at:.8g}" for at in table["crossover"].unique())
        value.set_title(
            rf"{horizon_name(table['horizon'].iloc[0])}, $\varepsilon^{{\ast}}$ = {values}"
        )
    points = found[found["side"] == "below"]
    against_horizon(critical, points, "eps", color="black", marker="o", linestyle="none")
    critical.set(
        ylabel=r"$\varepsilon^{\ast}$", ylim=(searched["low"].iloc[0], searched["high"].iloc[0])
    )
    critical.set_title("every crossover found")
    horizon_axis(critical, searched["horizon"])
    more = "Solid: the global maximum. Dashed: its rival. Filled marker: J is certified there."
    note_status(figure, ["search"], more=more)
    return figure


def phase_diagram(tables: Tables) -> Figure:
    optima, jumps = tables["optima"], tables["jumps"]
    jumps, side = jumps[jumps["side"] == "below"], math.isqrt(len(optima))
    figure, each = panels(3, 3, width=3.2)
    across, up = (optima[name].to_numpy().reshape(side, side) for name in ("eps", "eps_prime"))
    titles = {
        "x": symbol("x", True),
        "x_prime": symbol("x_prime", True),
        "expected_return": r"$J^{\ast}$",
    }
    for axes, (column, title) in zip(each, titles.items(), strict=True):
        mesh = axes.pcolormesh(
            across, up, optima[column].to_numpy().reshape(side, side), rasterized=True
        )
        figure.colorbar(mesh, ax=axes, pad=0.03)
        axes.plot(
            jumps["eps"], jumps["eps_prime"], "o", color="white", ms=2.6, mec="black", mew=0.4
        )
        axes.set(title=title, xlabel=symbol("eps"), ylabel=symbol("eps_prime"))
    more = f"{horizon_name(optima['horizon'].iloc[0])}. White dots: the optimum jumps."
    note_status(figure, ["search"], more=more)
    return figure
