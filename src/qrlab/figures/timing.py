"""Figure 10: measured time against the horizon."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.figures.labels import escaped_label
from qrlab.figures.layout import grid, letter_panels
from qrlab.figures.notes import note
from qrlab.figures.panel import Panel, draw_panels
from qrlab.figures.parts import COLOURS, Tables
from qrlab.figures.scales import horizon_axis, log_axis

# The first two are styled as the paper's caption says.
_STYLES: dict[str, dict[str, Any]] = {
    "brute-force": {"color": "#D7191C", "linestyle": "--", "marker": "o"},
    "closed-form": {"color": COLOURS[0], "linestyle": "-", "marker": "s"},
    "transfer": {"color": "black", "linestyle": ":", "marker": "^"},
}
# Panel (a) follows the formula to this many times the longest horizon of brute force.
_PAST_BRUTE_FORCE = 4


def _label(method: str, rate: float) -> str:
    name, law = {
        "brute-force": ("brute force", rf"$\propto {rate:.2f}^N$"),
        "closed-form": ("analytic formula", rf"$\propto N^{{{rate:.2f}}}$"),
        "transfer": ("transfer product", r"$\propto \ln N$"),
    }[method]
    return f"{name} {law}" if pd.notna(rate) else name


def _draw(
    axes: Axes, table: pd.DataFrame, rates: pd.Series, times: list[float], logarithmic: bool
) -> None:
    for method, style in _STYLES.items():
        rows = table[table["method"] == method].sort_values("horizon")
        if len(rows):
            horizons = rows["horizon"]
            colour = style["color"]
            axes.plot(horizons, rows["fitted_seconds"], color=colour, linewidth=5, alpha=0.18)
            axes.vlines(horizons, rows["least_seconds"], rows["most_seconds"], colour, lw=0.5)
            label = _label(method, rates[method])
            axes.plot(horizons, rows["median_seconds"], label=label, markersize=3, **style)
    axes.set_ylabel("time for one policy (s)")
    horizon_axis(axes, table["horizon"], logarithmic)
    log_axis(axes.yaxis, times)
    axes.set_ylim(*times)
    axes.legend(loc="upper right", borderaxespad=0.2)


def timing_panels(tables: Tables) -> list[Panel]:
    table = tables["timings"]
    method = table["method"]
    reach = _PAST_BRUTE_FORCE * table["horizon"][method == "brute-force"].max()
    short = table[(method != "transfer") & (table["horizon"] <= reach)]
    long = table[method != "brute-force"]
    times = [table["least_seconds"].min() / 1.5, table["most_seconds"].max() * 1.5]
    draw = partial(_draw, rates=tables["fits"].set_index("method")["rate"], times=times)
    about = (
        f"the time to evaluate $J$, as the median and range of {table['repeats'].iloc[0]} runs. "
        "Pale bands are fitted laws. Times are measured, so nothing here is certified"
    )
    return [
        Panel(
            partial(draw, table=short, logarithmic=False), about, title="the paper’s two methods"
        ),
        Panel(
            partial(draw, table=long, logarithmic=True),
            about,
            title="long horizons, with our method",
        ),
    ]


def timings(tables: Tables) -> Figure:
    figure, places = grid(2, 2, 2.4)
    draw_panels(places, timing_panels(tables))
    first = tables["timings"].iloc[0]
    text = f"Median and range of {first['repeats']} runs. Pale bands: the fitted laws."
    note(figure, f"{text} {escaped_label(first['hardware'], 90)}.")
    return letter_panels(figure, places)
