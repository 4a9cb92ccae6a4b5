"""`qrlab compare` on tables that other programs saved: indices, whole numbers, and odd types."""

import json
from dataclasses import asdict
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from samples import DATA, ROOT

from qrlab.cli.main import main
from qrlab.pipeline.snapshot import exact_rows, renew
from qrlab.pipeline.table_folders import compare, verify
from qrlab.pipeline.tables import table_bytes


@pytest.fixture
def compared(tmp_path):
    """Saves two tables, of pandas or of Arrow, and compares them."""

    def run(a, b, name="mine", **saving):
        for side, table in (("a", a), ("b", b)):
            (tmp_path / side).mkdir(exist_ok=True)
            path = tmp_path / side / f"{name}.parquet"
            if isinstance(table, pd.DataFrame):
                table.to_parquet(path, **saving)
            else:
                pq.write_table(table, path)
        result = compare(str(tmp_path / "a"), str(tmp_path / "b"))
        json.dumps([asdict(each) for each in result.differences], allow_nan=False)
        return result

    return run


def rows_of(result):
    return [each.rows for each in result.differences]


# No two of these are the same.
INDICES = [
    pd.RangeIndex(3),
    pd.RangeIndex(1, 4),
    pd.RangeIndex(0, 6, 2),
    pd.RangeIndex(2, -1, -1),
    pd.RangeIndex(3, name="horizon"),
    pd.RangeIndex(2, 5, name="horizon"),
    pd.RangeIndex(10, 40, 10, name="horizon"),
    pd.RangeIndex(3, name="x"),
    pd.Index([0, 2, 1]),
    pd.Index(["x", "y", "z"]),
    pd.Index(["y", "x", "z"]),
    pd.MultiIndex.from_arrays([[0, 1, 2], ["p", "q", "r"]]),
    pd.MultiIndex.from_arrays([[0, 1, 2], ["p", "q", "s"]]),
    pd.MultiIndex.from_arrays([[0, 1, 2], [2, 3, 4]], names=[None, "horizon"]),
    pd.PeriodIndex.from_ordinals([1, 2, 3], freq="M"),
    pd.PeriodIndex.from_ordinals([1, 2, 3], freq="D"),
]


@pytest.mark.parametrize("index", [None, True])
def test_an_index_is_data(compared, index):
    for first, second in combinations_with_replacement(INDICES, 2):
        a, b = (pd.DataFrame({"x": [0.5, 1.5, 2.5]}, index=each) for each in (first, second))
        assert bool(compared(a, b, index=index).differences) == (first is not second), (a, b)


def test_it_does_not_matter_how_an_index_is_stored(compared):
    table = pd.DataFrame({"horizon": [2, 3, 4], "x": 0.5})
    assert not rows_of(compared(table, table.set_index("horizon")))
    for index in INDICES[:8]:
        a = table[["x"]].set_axis(index)
        assert not rows_of(compared(a, pa.Table.from_pandas(a, preserve_index=True)))


@pytest.mark.parametrize("name", ["mine", "learners_runs", "study_x_coverage", "study_x_sweep"])
def test_whole_numbers_are_compared_exactly(compared, name):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        types = rng.choice(["Int64", "UInt64", "float64"], 2)
        bits = rng.integers(20, 53) if "float64" in types else rng.integers(53, 63)
        cells = [None, *rng.integers(2 ** (bits - 1), 2**bits, 4).tolist()]
        row = int(rng.integers(1, 5))
        changed = [cell + 1 if at == row else cell for at, cell in enumerate(cells)]
        a = pd.DataFrame({"n": pd.array(cells, types[0])})
        for other, expected in ((cells, []), (changed, [[row]])):
            b = pd.DataFrame({"n": pd.array(other, types[1])})
            assert rows_of(compared(a, b, name)) == expected, seed


@pytest.mark.parametrize(
    ("first", "second", "differs"),
    [
        (2**53 + 1, 2.0**53, True),
        (2**60, 2.0**60, False),
        (10**6, 10**6 + 0.5, True),
        (1, 1 - 1e-12, False),
        (1e6, 1e6 + 5, True),
    ],
)
def test_a_whole_number_against_a_float(compared, first, second, differs):
    a, b = (pa.table({"classes": [cell]}) for cell in (first, second))
    assert bool(rows_of(compared(a, b, "study_x_coverage"))) == differs


@pytest.mark.parametrize(("kind", "least"), [("Int64", 2**60), ("float64", 10**6)])
def test_a_snapshot_keeps_whole_numbers_exactly(tmp_path, kind, least):
    path = tmp_path / "mine.parquet"
    table = pd.DataFrame({"n": pd.array([None, *range(least, least + 3000)], kind)})
    path.write_bytes(table_bytes(table, {"settings": {}}))
    renew(tmp_path, [str(path)], ROOT / "results/reference/fig09_degenerate_optima.png")
    assert "agree" in verify(tmp_path / "reference", [str(path)])
    table.loc[1, "n"] += 1
    path.write_bytes(table_bytes(table, {"settings": {}}))
    with pytest.raises(ValueError, match="differs in 1 of"):
        verify(tmp_path / "reference", [str(path)])


def with_metadata(table, about):
    return table.replace_schema_metadata({"qrlab": json.dumps(about)})


def test_a_snapshot_that_has_rounded_whole_numbers_still_agrees(compared):
    counts = np.append(np.arange(2.0**20, 2**20 + 3000), np.nan)
    rounded = np.round(counts / 2**9) * 2**9
    rounded[exact_rows(3001)] = counts[exact_rows(3001)]
    kept = with_metadata(pa.table({"n": rounded}), {"rows": 3001, "bits": 12})
    assert not rows_of(compared(pa.table({"n": counts}), kept))
    assert not rows_of(compared(kept, pa.table({"n": counts})))


TWICE_X = pa.StructArray.from_arrays([pa.array([1, 2])] * 2, names=["x", "x"])
# Each has two cells that differ.
ODD_COLUMNS = {
    "struct": pa.array([{"p": [1.0, np.nan], "q": None}, {"p": [1.0, np.inf], "q": "x"}]),
    "map": pa.array([[(1, 2**60)], [(1, 2**60 + 1)]], pa.map_(pa.int8(), pa.int64())),
    "repeated keys": pa.array([[(1, 2), (1, 4)], [(1, 3), (1, 4)]], pa.map_(pa.int8(), pa.int8())),
    "repeated fields": TWICE_X,
    "ragged": pa.array([[[1], [2, 3]], [[1, 2], [3]]]),
    "longer": pa.array([[1], [1, None]]),
    "large in a list": pa.array([[2**60, None], [2**60 + 1, None]]),
    "empty list": pa.array([[], None], pa.list_(pa.int8())),
    "date": pa.array([date(2026, 1, 1), date(2026, 1, 2)]),
    "far date": pa.array([10**9, 10**9 + 1], pa.date32()),
    "dates in a list": pa.array([[datetime(2026, 1, 1)], [datetime(2026, 1, 2)]]),
    "instant": pa.array([1, 2], pa.timestamp("ns", "UTC")),
    "unknown zone": pa.array([1, 2], pa.timestamp("ms", "Nowhere/Land")),
    "time": pa.array([1, 2], pa.time64("ns")),
    "duration": pa.array([timedelta(1), timedelta(2)]),
    "decimal": pa.array([Decimal("1." + "0" * 30), Decimal("1." + "0" * 29 + "1")]),
    "bytes": pa.array([b"\xff", b"\xff\0"]),
    "not UTF-8": pa.array([b"\xff", b"\xfe"]).view(pa.string()),
    "text": pa.array(["1", ""]),
    "category": pa.array(["p", "q"]).dictionary_encode(),
    "truth": pa.array([True, False]),
    "half": pa.array(np.array([0.5, 0.25], np.float16)),
    "huge": pa.array([1.7e308, -1.7e308]),
    "unsigned": pa.array([2**64 - 1, 2**64 - 2], pa.uint64()),
}


@pytest.mark.parametrize("kind", ODD_COLUMNS)
def test_a_column_of_any_type_is_compared(compared, tmp_path, capsys, kind):
    cells = ODD_COLUMNS[kind]
    names = ["degeneracy", "eigenvalue", "horizon", "horizon"]
    a, b = (pa.table([cells.take(rows)] * 4, names) for rows in ([0, 1, None, 0], [0, 1, None, 1]))
    assert not rows_of(compared(a, a, "my_hessian"))
    assert rows_of(compared(a, b, "my_hessian")) == [[3]] * 4
    for flags in ([], ["--json"]):
        assert main(["compare", str(tmp_path / "a"), str(tmp_path / "b"), *flags]) == 1
        assert "horizon (no. 2)" in capsys.readouterr().out


def test_columns_of_different_types_differ(compared):
    names = list(ODD_COLUMNS)
    columns = list(ODD_COLUMNS.values())
    for step in range(1, len(columns)):
        turned = pa.table(columns[step:] + columns[:step], names)
        assert len(rows_of(compared(pa.table(columns, names), turned))) == len(names)


@pytest.mark.parametrize(
    "path",
    [DATA / "version1/snapshot/fig04_landscape.parquet"]
    + [ROOT / f"results/reference/{name}.parquet" for name in ("fig04_landscape", "long_optima")],
)
def test_a_shortened_snapshot_table_differs(compared, path):
    whole = pq.read_table(path)
    for length in (0, 5, len(whole) - 1):
        short = whole.slice(0, length)
        for pair in ((whole, short), (short, whole)):
            [found] = compared(*pair, path.stem).differences
            assert "rows against" in found.what
        _, found, left_out = compared(short, short, path.stem)
        assert not found
        assert "which the snapshot has lost" in left_out[0]


def test_odd_metadata_hides_no_difference(compared):
    values = [None, True, -1, 0, 3, 10**400, 0.5, np.nan, "x", [], [1], {}, {"x": "y"}]
    keys = ("settings", "rows", "bits", "means", "unread")
    ours = [*values, *({"rows": 1300, key: value} for key in keys for value in values)]
    ours += [{"settings": {key: value}} for key in ("model", "models") for value in values]
    ours += [{"format_version": value} for value in (None, "x", [])]
    theirs = [*values, *({key: v} for key in ("columns", "index_columns") for v in values)]
    theirs.append({"index_columns": [{"name": "n", "start": 0, "stop": 9, "step": 1}]})
    odd = [{"qrlab": json.dumps(about)} for about in ours]
    odd += [{"pandas": json.dumps(about)} for about in theirs]
    odd += [{key: text} for key in ("qrlab", "pandas") for text in (b"{", b"\xff")]
    for metadata in odd:
        a, b = (pa.table({"expected_return": [j] * 1300}, metadata=metadata) for j in (0.5, 0.51))
        assert [each.count for each in compared(a, b).differences] == [1300], metadata
    assert "pandas' record of its index" in compared(a, a).left_out[-1]
