"""The figures: nothing overlaps, each says what its tables say, and their bytes repeat."""

from itertools import combinations

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from projects import ODD_NAME

import qrlab
from qrlab.figures import (
    chains,
    four_level,
    own_model,
    planes,
    plateaus,
    qutrit,
    shares,
    timing,
)
from qrlab.figures.parts import ENERGIES, panels
from qrlab.figures.saving import house_style, rendered
from qrlab.figures.scales import horizon_axis
from qrlab.model.definition import to_record
from qrlab.studies.landscapes import landscapes


@pytest.fixture(autouse=True)
def styled():
    with house_style():
        yield


def tables_of(built, prefix):
    paths = built.folder.glob(f"results/tables/{prefix}_*.parquet")
    return {path.stem.rpartition("_")[2]: built.table(path.stem) for path in paths}


def figure_9_tables(built):
    return {**tables_of(built, "fig09"), "branches": built.table("crossover_branches")}


def assert_clear(figure):
    """Every panel, with its labels, lies on the page and clear of the others and of the notes."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [
        artist.get_tightbbox(renderer).padded(-1)
        for artist in (*figure.axes, *figure.texts, *figure.legends)
    ]
    for box in boxes:
        assert all(figure.bbox.contains(*corner) for corner in (box.min, box.max))
    assert not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def ticks(axis):
    low, high = axis.get_view_interval()
    return [tick for tick in axis.get_ticklocs() if low <= tick <= high]


@pytest.mark.parametrize(
    ("draw", "prefix"),
    [
        (chains.closed_chain, "fig01"),
        (four_level.energy_landscapes, "fig07"),
        (lambda tables: four_level.plateau_landscapes(tables, 0.01), "fig08"),
        (qutrit.migration, "migration"),
        (
            lambda tables: planes.phase_diagram(tables, ["x", "x_prime"], ENERGIES, ENERGIES),
            "phase",
        ),
    ],
)
def test_nothing_overlaps(built, draw, prefix):
    assert_clear(draw(tables_of(built, prefix)))


def test_figure_2_marks_zero_and_magnifies_a_narrow_peak(built):
    shown = landscapes([to_record(qrlab.load_model("qubit-antiperiodic"))], [21], 61)
    panel = chains.antiperiodic_chain({**tables_of(built, "fig02"), **shown}).axes[0]
    lines = [c for c in panel.collections if isinstance(c, ContourSet) and not c.filled]
    assert [list(line.levels) for line in lines] == [[0]]
    [inset] = panel.child_axes
    [[x, y]] = inset.lines[0].get_xydata()
    assert (x, y) == pytest.approx((1, 0.956), abs=1e-3)
    assert 0.8 < inset.get_ylim()[0] < y


def test_figure_9_states_its_finding_and_clips_nothing(built):
    tables = figure_9_tables(built)
    figure = four_level.degenerate_optima(tables)
    assert_clear(figure)
    assert "ε = 2.0691; the paper puts this between 2.47 and 2.48" in figure.texts[0].get_text()
    levels = figure.axes[0].collections[0].levels
    values = tables["landscape"]["expected_return"]
    assert levels[0] <= values.min() < values.max() <= levels[-1]


def test_figure_9_disputes_the_paper_only_at_its_settings_and_on_evidence(built):
    def headline(tables):
        return four_level.degenerate_optima(tables).texts[0].get_text()

    tables = figure_9_tables(built)
    assert "paper" not in headline({name: t.assign(horizon=9) for name, t in tables.items()})
    assert "paper" not in headline({**tables, "crossovers": tables["crossovers"].assign(eps=2.475)})
    assert headline({**tables, "crossovers": tables["crossovers"].head(0)}).startswith("No two")


def test_figure_10_follows_the_papers_caption(built):
    panel = timing.timings(tables_of(built, "fig10")).axes[0]
    brute, formula = panel.get_legend_handles_labels()[0]
    assert brute.get_label().startswith("brute force")
    for line, style, strongest in ((brute, "--", 0), (formula, "-", 2)):
        colour = to_rgb(line.get_color())
        assert (line.get_linestyle(), colour.index(max(colour))) == (style, strongest)
    assert (panel.get_xscale(), panel.get_yscale()) == ("linear", "log")


def test_forbidden_dwells_are_not_drawn(built):
    odd, even = shares.dwell(tables_of(built, "dwell")).axes
    assert [label.get_text() for label in odd.get_xticklabels()][:2] == ["0", "2"]
    assert even.get_xticklabels()[0].get_text() == "1"


def test_every_axis_of_the_plateau_widths_can_be_read(built):
    for axes in plateaus.plateau_widths(tables_of(built, "plateau")).axes:
        assert len(ticks(axes.yaxis)) >= 2


@pytest.mark.parametrize("horizons", [[4], [2, 3, 4], [1, 6], [3, 1000]])
@pytest.mark.parametrize("logarithmic", [False, True])
def test_horizons_get_whole_ticks(horizons, logarithmic):
    _, [axes] = panels(1, 1)
    axes.plot(horizons, horizons)
    horizon_axis(axes, horizons, logarithmic)
    assert ticks(axes.xaxis)
    assert all(tick == round(tick) for tick in ticks(axes.xaxis))


def test_a_users_names_stay_text(built):
    for figure in own_model.study(tables_of(built, "study_*")).values():
        assert_clear(figure)
        assert figure.get_suptitle().replace(r"\$", "$") == ODD_NAME
        assert "$" not in figure.get_suptitle().replace(r"\$", "")


def test_a_study_of_many_controls(built):
    tables = tables_of(built, "study_*")
    names = [f"x{n}" for n in range(240)]
    pairs = [(str(a), str(b)) for a in range(16) for b in range(16) if a != b]
    edges = pd.DataFrame(pairs, columns=["source", "target"])
    controls = [*tables["widths"]["control"].unique(), *names[2:]]
    tables["graph"] = edges.assign(allowed=True, control=controls, count="")
    for part in ("optima", "maxima"):
        tables[part] = tables[part].join(
            pd.DataFrame(dict.fromkeys(names, 0.5), tables[part].index)
        )
    widths = tables["widths"].drop(columns="control").drop_duplicates("horizon")
    tables["widths"] = widths.merge(pd.Series(controls, name="control"), how="cross")
    figures = own_model.study(tables)
    for figure in figures.values():
        assert_clear(figure)
    assert "240 edges" in figures["graph"].axes[1].get_title()
    assert [text.get_text() for text in figures["optimum"].legends[0].texts] == [
        "each of 240 controls"
    ]


def test_a_study_without_its_optimum_says_so(built):
    kept = ("graph", "counts", "fits")
    tables = tables_of(built, "study_*")
    figures = own_model.study({k: t if k in kept else t.head(0) for k, t in tables.items()})
    for name in ("landscape", "optimum"):
        assert "not computed" in figures[name].axes[0].texts[0].get_text()
    assert figures["classes"].axes[0].lines


def test_bytes_repeat_whatever_the_users_style(built):
    tables = tables_of(built, "fig04")
    with mpl.rc_context({"font.family": "monospace", "savefig.dpi": 30, "pdf.fonttype": 3}):
        files = rendered(lambda: qutrit.common_rotation(tables))
    for suffix in ("png", "pdf"):
        path = built.folder / f"results/figures/fig04_common_rotation.{suffix}"
        assert files[f"figure.{suffix}"] == path.read_bytes()
    assert b"/Type3" not in files["figure.pdf"]


def test_the_flattest_direction_is_the_tables_however_flat():
    hessian = pd.DataFrame(
        {
            "horizon": [8, 8, 10**5, 10**5, 10**6, 10**6],
            "rank": [1, 2] * 3,
            "eigenvalue": [-3, -0.5, -94690, -7e-6, -1e7, 0],
            "status": "certified",
        }
    )
    axes = Figure().subplots()
    plateaus.draw_curvatures(axes, hessian)
    curves, labels = axes.get_legend_handles_labels()
    assert labels == ["steepest", "flattest, if not 0"]
    assert [list(curve.get_ydata()) for curve in curves] == [[3, 94690, 1e7], [0.5, 7e-6]]
