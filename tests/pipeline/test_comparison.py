"""`verify` and `qrlab compare` see every cell."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from samples import ROOT
from seeds import few_unless_full

from qrlab.cli.main import main
from qrlab.errors import InputError
from qrlab.pipeline.comparison import table_differences
from qrlab.pipeline.snapshot import condensed, renew
from qrlab.pipeline.table_folders import compare, verify
from qrlab.pipeline.tables import read_table, table_bytes
from qrlab.pipeline.tolerances import EXEMPTIONS, overlooked

SNAPSHOT = ROOT / "results/reference"
NAMES = sorted(path.stem for path in SNAPSHOT.glob("*.parquet"))


def as_built(table):
    built = table.copy()
    built.attrs = {"settings": table.attrs.get("settings", {})}
    return built


def changed_cells(name, column, values, rng):
    """Rows, and a value for each that differs by 1%, or else by the least that is possible."""
    rows = np.flatnonzero(pd.notna(values))
    if values.dtype.kind != "f":
        for row in rng.choice(rows, min(2, len(rows))):
            value = values[row]
            yield row, ~value if values.dtype.kind in "bi" else f"{value}0"
        return
    rows = np.flatnonzero(np.isfinite(values) & (np.abs(values) > 101 * overlooked(name, column)))
    if rows.size:
        by_size = rows[np.argsort(np.abs(values[rows]))]
        for row in {by_size[0], by_size[-1], *rng.choice(rows, 20)}:
            yield row, values[row] * rng.choice([0.99, 1.01])


# The landscapes are long, and all alike.
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.full] * bool(re.match("fig0[^4]_land", name)))
        for name in NAMES
    ],
)
def test_one_percent_in_any_cell_of_the_snapshot_is_noticed(name):
    rng = np.random.default_rng(0)
    kept = read_table(SNAPSHOT / f"{name}.parquet")
    assert len(kept) == kept.attrs["rows"]
    assert not list(table_differences(name, as_built(kept), kept))
    built, expected = as_built(kept), {}
    for column in kept:
        values = kept[column].to_numpy().copy()
        changes = dict(changed_cells(name, column, values, rng))
        values[list(changes)] = list(changes.values())
        built[column] = values
        if changes:
            expected[column] = (len(changes), sorted(changes)[:20])
    found = table_differences(name, built, kept)
    assert {each.column: (each.count, each.rows) for each in found} == expected


def test_only_noise_lies_below_the_exemptions():
    """Otherwise an exemption could be widened until the test above had nothing left to change."""
    for name in NAMES:
        for column, values in read_table(SNAPSHOT / f"{name}.parquet").items():
            if size := overlooked(name, column):
                hidden = values.abs().between(0, 101 * size, inclusive="right")
                assert hidden.mean() < 0.002 or column in ("deviation", "distance"), (name, column)


def test_the_docs_name_every_exemption():
    page = (ROOT / "docs/comparing.md").read_text("utf-8")
    for exemption in EXEMPTIONS:
        [row] = [r for r in page.splitlines() if f"`{exemption.table}` | `{exemption.column}`" in r]
        assert exemption.reason in row


def test_a_long_table_agrees_with_its_rounded_snapshot_and_keeps_exact_rows():
    rng = np.random.default_rng(1)
    table = as_built(pd.DataFrame({"expected_return": rng.normal(size=200_000) ** 9}))
    kept = condensed("long", table)
    assert not list(table_differences("long", table, kept))
    table.loc[0, "expected_return"] += 1e-8 * (1 + abs(table["expected_return"][0]))
    table.loc[123_457, "expected_return"] *= 1.005
    assert [each.rows for each in table_differences("long", table, kept)] == [[0, 123_457]]


@pytest.mark.parametrize(
    ("one", "other"), [(np.nan, 0.0), (np.inf, 1e300), (np.inf, -np.inf), (0.0, 1e-300)]
)
def test_special_values_differ_from_their_neighbours(one, other):
    first, second = (as_built(pd.DataFrame({"x": [value]})) for value in (one, other))
    assert not list(table_differences("t", first, first))
    assert len(list(table_differences("t", first, second))) == 1
    assert len(list(table_differences("t", second, first))) == 1


def test_the_committed_snapshot_is_small():
    assert sum(path.stat().st_size for path in SNAPSHOT.iterdir()) < 2e6


@pytest.fixture
def folders(tmp_path):
    """Two work folders with the same three tables."""
    for side in "ab":
        (tmp_path / side / "results/tables").mkdir(parents=True)
        for name in ("long_optima", "fig05_optima", "table1_classes"):
            rewrite(tmp_path / side, name, read_table(SNAPSHOT / f"{name}.parquet"))
    return tmp_path / "a", tmp_path / "b"


def rewrite(folder, name, table):
    path = folder / f"results/tables/{name}.parquet"
    path.write_bytes(table_bytes(table, as_built(table).attrs))


def test_compare_names_table_column_and_row(folders, capsys):
    a, b = folders
    assert main(["compare", str(a), str(b / "results/tables")]) == 0
    assert "All 3 tables agree" in capsys.readouterr().out
    table = read_table(SNAPSHOT / "long_optima.parquet")
    table.loc[7, "rate"] *= 2
    rewrite(a, "long_optima", table)
    rewrite(a, "fig05_optima", read_table(SNAPSHOT / "fig05_optima.parquet").drop(columns="x"))
    (a / "results/tables/table1_classes.parquet").unlink()
    assert main(["compare", str(a), str(b)]) == 1
    assert ["long_optima", "rate", "1", "7"] in [
        line.split()[:4] for line in capsys.readouterr().out.splitlines()
    ]
    assert main(["compare", str(a), str(b), "--json"]) == 1
    found = json.loads(capsys.readouterr().out)["differences"]
    assert [(each["table"], each["column"], each["rows"]) for each in found] == [
        ("fig05_optima", "x", []),
        ("long_optima", "rate", [7]),
        ("table1_classes", None, []),
    ]


def test_compare_refuses_what_it_cannot_read(folders, capsys):
    a, b = folders
    for name in ("nothing", "n" * 300):
        assert main(["compare", str(a), str(b / name)]) == 2
        assert "holds no tables" in capsys.readouterr().err
    (a / "results/tables/long_optima.parquet").write_text("junk")
    assert main(["compare", str(a), str(b)]) == 2
    assert "long_optima.parquet is damaged" in capsys.readouterr().err


def test_renewing_removes_and_overwrites_only_its_own_tables(folders):
    results = folders[0] / "results"
    tables = sorted(map(str, results.glob("tables/*")))
    picture = SNAPSHOT / "fig09_degenerate_optima.png"
    renew(results, tables, picture)
    pd.DataFrame({"mine": [1]}).to_parquet(results / "reference/mine.parquet")
    shutil.copy(tables[0], results / "reference/kept_by_hand.parquet")
    renew(results, tables[1:], picture)
    kept = {path.stem for path in results.glob("reference/*.parquet")}
    assert kept == {"mine", "kept_by_hand", "long_optima", "table1_classes"}
    (results / "reference/mine.parquet").rename(results / "reference/fig05_optima.parquet")
    with pytest.raises(InputError, match="no table of qrlab's"):
        renew(results, tables, picture)


def save_again(path, rng, change=lambda table: table):
    """With pandas, which drops our metadata, in one of the ways that people do."""
    table = change(pd.read_parquet(path))
    ways = [table, table.convert_dtypes(), table.set_index(table.columns[0]), table.iloc[:, ::-1]]
    ways.append(table.astype(dict.fromkeys(table.select_dtypes("str"), "category")))
    ways[rng.integers(len(ways))].to_parquet(path, index=True)


@pytest.mark.parametrize("seed", few_unless_full(12))
def test_a_table_is_compared_whoever_saved_it(folders, seed):
    rng = np.random.default_rng(seed)
    name = rng.choice(["long_optima", "fig05_optima"])
    first, second = (folder / f"results/tables/{name}.parquet" for folder in folders)
    save_again(first, rng)
    count, found, [left_out] = compare(*map(str, folders))
    assert (count, found) == (3, [])
    assert left_out.startswith(f"{name}.parquet: its settings")
    save_again(
        second, rng, lambda table: table.assign(expected_return=2 * table["expected_return"])
    )
    count, [found], _ = compare(*map(str, folders))
    assert (count, found.table, found.column) == (3, name, "expected_return")


def test_compare_names_all_that_it_leaves_out(folders, capsys):
    a, b = folders
    others = [a / "stray.parquet", *(a / "results/tables" / n for n in ("a.csv", "._b.parquet"))]
    for path in others:
        path.write_text("mine")
    assert main(["compare", str(a), str(b)]) == 0
    printed = capsys.readouterr().out
    assert all(str(path) in printed for path in others)
    for folder, cell in ((a, [1, 2]), (b, [1, 3])):
        pd.DataFrame({"lists": [cell, None]}).to_parquet(folder / "results/tables/mine.parquet")
    assert main(["compare", str(a), str(b), "--json"]) == 1
    answer = json.loads(capsys.readouterr().out)
    assert [each["table"] for each in answer["differences"]] == ["mine"]
    assert len(answer["left_out"]) == len(others) + 1


def test_verify_reads_a_snapshot_that_was_saved_again_and_names_the_rest(folders):
    results = folders[0] / "results"
    long = as_built(pd.DataFrame({"x": np.random.default_rng(0).random(3000), "newer": 1}))
    rewrite(folders[0], "long", long)
    tables = sorted(map(str, results.glob("tables/*")))
    renew(results, tables, SNAPSHOT / "fig09_degenerate_optima.png")
    kept = results / "reference/long.parquet"
    pd.read_parquet(kept).drop(columns="newer").to_parquet(kept)
    for folder in ("tables", "reference"):
        long.to_parquet(results / folder / "mine.parquet")
    said = verify(results / "reference", tables)
    assert said.endswith("All 4 tables agree with the snapshot.\n")
    named = ("tables/mine.parquet", "reference/mine.parquet", "optima.png", "newer, which")
    assert all(text in said for text in named)
    (1.01 * pd.read_parquet(kept)).to_parquet(kept)
    with pytest.raises(InputError, match="column x differs in 3000"):
        verify(results / "reference", tables)
