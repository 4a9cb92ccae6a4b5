"""What the small build holds: figures, tables and Table 1."""

import re

import pandas as pd
import pytest


@pytest.fixture
def tables(built):
    return {path.stem: built.table(path.stem) for path in built.folder.glob("results/tables/*")}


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


def test_awkward_names_stay_text(built, tables):
    assert all(re.fullmatch(r"[\w.-]+", name) for name in built.outputs())
    assert not list(built.folder.parent.glob("*/hit"))
    [optima] = [table for name, table in tables.items() if re.fullmatch("study_.*_optima", name)]
    assert optima["horizon"].tolist() == [2, 3, 4]
    assert optima["horizon_"].between(0, 1).all()
