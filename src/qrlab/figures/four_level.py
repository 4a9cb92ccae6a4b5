"""Figures 7, 8 and 9: landscapes of the four-level system."""

from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure

from qrlab.figures.landscape import LEGEND, cases, draw_landscape
from qrlab.figures.parts import Tables, energies_of, horizon_name, note_status, panels


def _title(grid: pd.DataFrame, digits: int = 4) -> str:
    return f"{horizon_name(grid['horizon'].iloc[0])}, {energies_of(grid, digits)}"


def _landscapes(
    tables: Tables,
    columns: int,
    title: Callable[[pd.DataFrame], str] = _title,
    floor: float = 0.0,
    outline: float | None = None,
) -> Figure:
    shown, maxima = list(cases(tables)), tables["maxima"]
    figure, each = panels(len(shown), columns, width=3.4 if len(shown) > 1 else 4.6, height=3.0)
    for axes, (grid, peaks) in zip(each, shown, strict=True):
        draw_landscape(axes, grid, peaks, title(grid), floor, outline)
    more = LEGEND + (f" Line: {100 * outline:g}% of the maximum." if outline else "")
    note_status(
        figure,
        maxima["status"][maxima["role"] == "maximum"],
        more=more.replace(" Circle", "\nCircle") if len(shown) == 1 else more,
    )
    return figure


def energy_panels(tables: Tables) -> Figure:
    return _landscapes(tables, 2)


def plateau_panels(tables: Tables, within: float) -> Figure:
    return _landscapes(tables, 2, outline=1 - within)


def degenerate_panels(tables: Tables) -> Figure:
    def title(grid: pd.DataFrame) -> str:
        found = grid["eps"].iloc[0] in set(tables["crossovers"]["eps"])
        return ("crossover: " if found else "") + _title(grid, 8)

    return _landscapes(tables, 3, title, floor=0.6)
