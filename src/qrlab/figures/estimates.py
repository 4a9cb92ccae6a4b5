"""The paper's qutrit estimates beside exact values."""

from matplotlib.figure import Figure

from qrlab.figures.parts import (
    Tables,
    exponent_axis,
    groups,
    horizon_axis,
    log_axis,
    note_status,
    panels,
    series_style,
)


def estimates(tables: Tables) -> Figure:
    figure, (tail, survival, sizes) = panels(3, 3, width=3.1)
    for index, rows in enumerate(groups(tables["mass"].sort_values("horizon"), "gamma")):
        style, name = series_style(index), rf"$\gamma$ = {rows['gamma'].iloc[0]:g}"
        tail.plot(rows["horizon"], rows["log10_mass"], label=name, **style)
        tail.plot(
            rows["horizon"], rows["log10_bound"], "--", color=style["color"], label=f"{name}, bound"
        )
    tail.set(title=r"classes with $c \geq \gamma N$", ylabel="sum of |contribution|")
    horizon_axis(tail, tables["mass"]["horizon"])
    exponent_axis(tail.yaxis)
    tail.legend()
    for axes, table, key, title in (
        (survival, tables["classes"], "c", "survival formula"),
        (sizes, tables["counts"], "regime", "asymptotic class sizes"),
    ):
        for index, rows in enumerate(groups(table.sort_values([key, "horizon"]), key)):
            label = f"$c$ = {rows[key].iloc[0]}" if key == "c" else rows[key].iloc[0]
            axes.plot(rows["horizon"], rows["relative_error"], label=label, **series_style(index))
        axes.set(title=title, ylabel="relative error")
        horizon_axis(axes, table["horizon"], logarithmic=True)
        log_axis(axes.yaxis, table["relative_error"])
        if len(table):
            axes.legend()
    note_status(figure, [], more="The left panel is taken at optima found by search.")
    return figure
