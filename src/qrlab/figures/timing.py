"""Figure 10: measured time against the horizon."""

from collections.abc import Callable

from matplotlib.figure import Figure

from qrlab.figures.parts import GREY, Tables, horizon_axis, log_axis, panels, plain, series_style

_LABELS: dict[str, Callable[[float], str]] = {
    "brute-force": lambda rate: rf"brute force, $\propto {rate:.2f}^N$",
    "closed-form": lambda rate: rf"class sum, $\propto N^{{{rate:.2f}}}$",
    "transfer": lambda rate: rf"transfer product, {1e6 * rate:.0f} µs $\times\,\ln N$",
}


def timings(tables: Tables) -> Figure:
    table, rates = tables["timings"], tables["fits"].set_index("method")["rate"]
    figure, (near, far) = panels(2, 2, height=3.1)
    slower = table["horizon"][table["method"] != "transfer"].max()
    for axes, shown in ((near, table[table["horizon"] <= 4 * slower]), (far, table)):
        for index, (method, label) in enumerate(_LABELS.items()):
            rows = shown[shown["method"] == method].sort_values("horizon")
            middle, style = rows["median_seconds"], series_style(index)
            spread = [middle - rows["least_seconds"], rows["most_seconds"] - middle]
            name = label(rates[method])
            axes.errorbar(
                rows["horizon"], middle, spread, ls="none", elinewidth=0.6, label=name, **style
            )
            axes.plot(rows["horizon"], rows["fitted_seconds"], color=style["color"])
        horizon_axis(axes, shown["horizon"], logarithmic=True)
        log_axis(axes.yaxis, [*shown["median_seconds"], 1e-4, 1])
        axes.set_ylabel("time for one policy (s)")
    near.set_title("short horizons")
    far.set_title("all horizons")
    figure.legend(*far.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    first = table.iloc[0]
    note = f"Median and range of {first['repeats']} runs; lines are fits."
    figure.supxlabel(f"{note} {plain(first['hardware'], 90)}.", fontsize=7, color=GREY)
    return figure
