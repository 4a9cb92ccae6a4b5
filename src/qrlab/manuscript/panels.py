"""The panels of what one rule draws, each as a PDF of its own."""

from collections.abc import Callable, Mapping
from functools import partial
from string import ascii_lowercase
from typing import Any

import pandas as pd

from qrlab.figures import chains, four_level, graphs, own_model, planes, qutrit, sweeps, timing
from qrlab.figures.alone import alone
from qrlab.figures.panel import Panel
from qrlab.figures.parts import Tables
from qrlab.figures.saving import rendered

# By the rule that draws the whole figure. Each takes that rule's tables and params.
_OF_THE_PAPER: dict[str, Callable[..., list[Panel]]] = {
    "render_fig01": chains.closed_chain_panels,
    "render_fig02": chains.antiperiodic_chain_panels,
    "render_fig03": graphs.graph_panels,
    "render_fig04": qutrit.common_rotation_panels,
    "render_fig05": qutrit.optimum_panels,
    "render_fig06": graphs.graph_panels,
    "render_fig07": four_level.energy_panels,
    "render_fig08": four_level.plateau_panels,
    "render_fig09": four_level.degenerate_panels,
    "render_fig10": timing.timing_panels,
}


def _by_figure(
    drawing: str, study: str, tables: Tables, params: Mapping[str, Any]
) -> dict[str, list[Panel]]:
    if drawing in _OF_THE_PAPER:
        return {drawing.removeprefix("render_"): _OF_THE_PAPER[drawing](tables, **params)}
    if drawing == "render_sweep_study":
        found = {"sweep": sweeps.sweep_panels(tables, **params)}
    elif drawing == "render_plane_study":
        names = (params[key] for key in ("controls", "parameters", "varied"))
        found = {"phase": planes.plane_panels(tables, *names)}
    else:
        found = own_model.study_panels(tables)
    return {f"extra_study_{study}_{name}": panels for name, panels in found.items()}


def panel_table(
    tables: Tables,
    drawing: str,
    study: str,
    roles: Mapping[str, str],
    params: Mapping[str, Any],
    width_cm: float,
) -> dict[str, pd.DataFrame]:
    """A row for each panel. `roles` gives each table's stem, by that rule's name for it."""
    figures = _by_figure(drawing, study, {r: tables[stem] for r, stem in roles.items()}, params)
    rows = []
    for figure, panels in figures.items():
        for letter, panel in zip(ascii_lowercase, panels, strict=False):
            [pdf] = rendered(partial(alone, panel, width_cm), ["pdf"]).values()
            words = {"about": panel.about, "setting": panel.setting}
            statuses = " ".join(sorted(set(panel.statuses)))
            rows.append(
                {"figure": figure, "letter": letter, **words, "statuses": statuses, "pdf": pdf}
            )
    return {"panels": pd.DataFrame(rows).assign(study=study)}
