"""What the small build holds: figures, Table 1, the audit and the report."""

import html
import re

import pandas as pd
import pytest
from projects import ODD_NAME

from qrlab.paper.audit import judged


@pytest.fixture
def tables(built):
    return {path.stem: built.table(path.stem) for path in built.folder.glob("results/tables/*")}


def verdicts(tables):
    return judged(tables).set_index("id")["verdict"]


def test_ten_figures_in_both_formats(built):
    for number in range(1, 11):
        for suffix, signature in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
            [path] = built.folder.glob(f"results/figures/fig{number:02}_*.{suffix}")
            assert path.read_bytes().startswith(signature)


def test_table_1(built):
    table = pd.read_csv(built.folder / "results/paper/table1.csv")
    assert (len(table), table["multiplicity"].sum()) == (23, 24)
    assert table.iloc[12].tolist() == [2, 1, 1, 2, 1, 1, 2]
    assert (
        r"2 & 1 & 1 & 2 & 1 & 1 & 2 \\" in (built.folder / "results/paper/table1.tex").read_text()
    )


def test_the_graphs_edge_counts_balance(tables):
    edges = tables["fig03_graph"].query("allowed")
    assert edges[["source", "target", "count"]].to_numpy().tolist() == [
        ["0", "1", "1 + c"],
        ["1", "2", "1 + c"],
        ["2", "0", "c"],
    ]
    assert tables["fig06_graph"]["allowed"].sum() == 5


def test_figure_9_shows_the_papers_value_and_ours(tables):
    maxima = tables["fig09_maxima"].query("role == 'maximum'")
    assert maxima["eps"].round(7).tolist() == [2.47, 2.0690934, 2.0690934]
    assert set(maxima["status"]) == {"certified"}


def test_shares_add_up(tables):
    for _, rows in tables["concentration_spectrum"].groupby("model"):
        assert rows[["signed_share", "absolute_share"]].sum().tolist() == pytest.approx([1, 1])
    for name in ("feedback_shares", "dwell_shares"):
        assert tables[name].groupby("horizon")["signed_share"].sum().to_numpy() == pytest.approx(1)


def test_carrying_classes_are_the_fewest_that_reach_the_level(tables):
    for row in (
        tables["concentration_coverage"].query("horizon == 6 and policy == 'optimum'").itertuples()
    ):
        spectrum = tables["concentration_spectrum"].query("model == @row.model")
        carried = spectrum["absolute_share"].sort_values(ascending=False).cumsum()
        assert row.carrying_classes == (carried < row.level).sum() + 1


def test_the_audit_file(built):
    claims = pd.read_csv(built.folder / "results/paper/claims.csv", dtype=str).set_index("id")
    assert len(claims) >= 30
    assert claims.index.is_unique
    assert claims[["section", "claim", "stated", "computed", "verdict"]].notna().all(axis=None)
    assert claims.loc["crossover-position", "verdict"] == "not reproduced"
    assert claims.loc["closed-scaling", "verdict"] == "not checked"


@pytest.mark.parametrize(
    ("claim", "table", "column", "value", "before", "after"),
    [
        ("crossover-position", "fig09_crossovers", "eps", 2.475, "not reproduced", "confirmed"),
        (
            "crossover-value",
            "fig09_maxima",
            "expected_return",
            0.644,
            "not reproduced",
            "confirmed",
        ),
        ("antiperiodic-pinned", "fig02_optima", "x_plus", 1.0, "qualified", "confirmed"),
        ("closed-unique", "fig01_optima", "degeneracy", "discrete", "confirmed", "not reproduced"),
        ("four-return", "audit_identities", "deviation", 1e-6, "confirmed", "not reproduced"),
        ("table-1", "table1_classes", "multiplicity", 1, "confirmed", "not reproduced"),
        ("crossover-position", "fig09_searched", "horizon", 9, "not reproduced", "not checked"),
    ],
)
def test_a_verdict_follows_its_evidence(tables, claim, table, column, value, before, after):
    assert verdicts(tables)[claim] == before
    tables[table][column] = value
    assert verdicts(tables)[claim] == after


def test_without_evidence_nothing_is_checked(tables):
    empty = {name: table.head(0) for name, table in tables.items()}
    assert set(verdicts(empty)) == {"not checked"}


def test_the_report_is_whole_and_needs_no_network(built):
    page = (built.folder / "results/report.html").read_text("utf-8")
    anchors = re.findall(r' id="([^"]+)"', page)
    sections = ["verdicts", "figures", "table1", "audit", "further", "provenance"]
    assert [anchor for anchor in anchors if anchor in sections] == sections
    assert page.count("<figure") == len(list(built.folder.glob("results/figures/*.png")))
    for link in re.findall(r'(?:src|href)="([^"]*)"', page):
        assert link.startswith("data:") or link.removeprefix("#") in anchors


def test_awkward_names_stay_text(built, tables):
    page = (built.folder / "results/report.html").read_text("utf-8")
    assert "<b>" not in page
    assert f"Study: {ODD_NAME}" in html.unescape(page)
    assert all(re.fullmatch(r"[\w.-]+", name) for name in built.outputs())
    assert not list(built.folder.parent.glob("*/hit"))
    [optima] = [table for name, table in tables.items() if re.fullmatch("study_.*_optima", name)]
    assert optima["horizon"].tolist() == [2, 3, 4]
    assert optima["horizon_"].between(0, 1).all()
