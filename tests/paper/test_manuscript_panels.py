"""Panels that stand alone, measured on the figure and in its PDF."""

import re
import zlib
from itertools import combinations

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from samples import ROOT

from qrlab.figures import chains, four_level, graphs, own_model, planes, qutrit
from qrlab.figures.alone import alone
from qrlab.figures.parts import ENERGIES
from qrlab.figures.saving import house_style, rendered


def tables_of(folder, prefix):
    paths = folder.glob(f"{prefix}_*.parquet")
    return {path.stem.rpartition("_")[2]: pd.read_parquet(path) for path in paths}


def text_sizes(pdf):
    streams = re.findall(rb"/FlateDecode[^>]*>>\nstream\n(.*?)\nendstream", pdf, re.DOTALL)
    content = b"".join(zlib.decompress(stream) for stream in streams)
    return {float(size) for size in re.findall(rb"/F\d+ ([\d.]+) Tf", content)}


def shown_texts(figure):
    texts = [text for legend in figure.legends for text in legend.texts]
    for axes in figure.axes:
        texts += [axes.title, *axes.texts]
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
            texts += [axis.label, *(label for place, label in ticks if low <= place <= high)]
    return [text for text in texts if isinstance(text, Text) and text.get_text().strip()]


def assert_stands_alone(panel, width_cm):
    with house_style():
        figure = alone(panel, width_cm)
        figure.set_dpi(144)
        renderer = FigureCanvasAgg(figure).get_renderer()
        figure.draw_without_rendering()
        texts = shown_texts(figure)
        boxes = [text.get_window_extent(renderer).padded(-1) for text in texts]
    for box, text in zip(boxes, texts, strict=True):
        assert all(figure.bbox.contains(*corner) for corner in (box.min, box.max)), text
    assert not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]
    assert not re.search(r"paper|certified|\([a-z]\) ", " ".join(t.get_text() for t in texts))
    axes = figure.axes[0]
    if axes.axison and not axes.texts:
        assert axes.get_xlabel() and axes.get_ylabel()
        assert bool(figure.legends) == bool(axes.get_legend_handles_labels()[0])
    assert len(figure.axes) == 1 + bool(panel.colours)
    [pdf] = rendered(lambda: figure, ["pdf"]).values()
    width = float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1])
    assert width / 72 * 2.54 == pytest.approx(width_cm, abs=1e-6)
    assert min(text_sizes(pdf)) >= 7


WIDTHS = [5, *(pytest.param(width, marks=pytest.mark.full) for width in (7, 18))]


@pytest.mark.parametrize("width_cm", WIDTHS)
@pytest.mark.parametrize(
    ("panels", "prefix"),
    [
        (chains.antiperiodic_chain_panels, "fig02"),
        (qutrit.optimum_panels, "fig05"),
        (graphs.graph_panels, "fig06"),
        (four_level.degenerate_panels, "fig09"),
        (lambda tables: planes.plane_panels(tables, ["x", "x_prime"], ENERGIES, ENERGIES), "phase"),
    ],
)
def test_a_panel_of_the_paper(panels, prefix, width_cm):
    for panel in panels(tables_of(ROOT / "results/reference", prefix))[-3:]:
        assert_stands_alone(panel, width_cm)


@pytest.mark.parametrize("width_cm", WIDTHS)
def test_the_panels_of_a_study_with_awkward_names(built, width_cm):
    by_figure = own_model.study_panels(tables_of(built.folder / "results/tables", "study_*"))
    assert [len(panels) for panels in by_figure.values()] == [2, 1, 4, 4]
    for panels in by_figure.values():
        for panel in panels:
            assert_stands_alone(panel, width_cm)
