"""What all figures share: colours, panels, and ways to split and draw the rows of a table."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrlab.arrays import Floats

Tables = Mapping[str, pd.DataFrame]

# The Okabe–Ito colours, which readers with colour-vision deficiencies can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
GREY = "#5f5f5f"

# The columns that hold the energies of the built-in models.
ENERGIES = ("eps", "eps_prime")


def series_colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def series_style(index: int) -> dict[str, Any]:
    return {"color": series_colour(index), "marker": MARKERS[index % len(MARKERS)]}


def panels(
    count: int, columns: int, width: float = 3.4, height: float = 2.8
) -> tuple[Figure, list[Axes]]:
    """Panels that lay themselves out. `layout.grid` is quicker where the labels are known."""
    columns = max(1, min(count, columns))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(width * columns, height * rows + 0.2), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def groups(table: pd.DataFrame, *keys: str) -> Iterator[pd.DataFrame]:
    """The table's rows, split by those of the keys that it has, in order of appearance."""
    present = [key for key in keys if key in table]
    return (rows for _, rows in table.groupby(present, sort=False, dropna=False))


def square_array(column: pd.Series) -> Floats:
    """A column of a table that has a row for each point of a square grid."""
    side = math.isqrt(len(column))
    values: Floats = column.to_numpy().reshape(side, side)
    return values


def plot_against_horizon(axes: Axes, rows: pd.DataFrame, column: str, **style: Any) -> None:
    """A line with a marker for each row: filled where the optimum is certified, else hollow."""
    order = np.argsort(rows["horizon"].to_numpy(), kind="stable")
    horizons = rows["horizon"].to_numpy()[order]
    values = rows[column].to_numpy()[order]
    certified = rows["status"].to_numpy()[order] == "certified"
    [line] = axes.plot(horizons, values, markevery=list(certified), **style)
    if not certified.all():
        hollow: dict[str, Any] = {
            "color": line.get_color(),
            "markeredgecolor": line.get_color(),
            "label": None,
            "linestyle": "none",
            "markerfacecolor": "white",
            "markeredgewidth": 0.8,
        }
        axes.plot(horizons[~certified], values[~certified], **(style | hollow))


def legend_if_any(axes: Axes, **options: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**options)
