"""What users stored in each version of each format still opens whole.

The archive in data/version1 was written by qrlab 0.1.0 on the small config. Its sources and figures
are left out, for size. data/version2 has a table of the snapshot, as 0.3.0 numbered it and as it
is numbered now.
"""

import json
import tarfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml
from projects import Project
from samples import DATA, ROOT

import qrlab
from qrlab.pipeline.comparison import table_differences
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.snapshot import exact_rows
from qrlab.pipeline.table_folders import verify
from qrlab.pipeline.tables import read_table

VERSION_1 = DATA / "version1"


@pytest.fixture
def archive(tmp_path, built):
    with tarfile.open(VERSION_1 / "archive-without-code.tar.gz") as packed:
        packed.extractall(tmp_path, filter="data")
    return Project(tmp_path / "qrlab-archive", built.folder / "src")


def test_a_config_keeps_every_key_and_value():
    settings = load_settings([VERSION_1 / "config.yaml"]).model_dump()
    written = yaml.safe_load((VERSION_1 / "config.yaml").read_text("utf-8"))
    for section, values in written.items():
        assert not isinstance(values, dict) or values.keys() <= settings[section].keys()
    assert (settings["fig08"]["eps_prime"], settings["crossover"]["half_width"]) == (0.5, 0.25)


def test_a_model_file_means_what_it_did():
    model = qrlab.load_model(VERSION_1 / "model.yaml")
    assert (model.levels, model.controls) == (("g1", "g2", "e"), ("pump", "stokes"))
    # One path arrives in two steps: its probability is 1/8, and its reward 1/2 − 1/16.
    assert qrlab.exact_return(model, 2, ["1/2", "1/2"]) * 128 == 7


def test_every_table_opens_and_has_lost_no_column_or_claim(archive, built):
    paths = list(archive.folder.glob("results/tables/*"))
    assert len(paths) == 59
    for path in paths:
        old, new = read_table(path), built.table(path.stem)
        assert set(old) <= set(new), path.name
        assert old.attrs.keys() <= new.attrs.keys()
    assert set(archive.table("claims")["id"]) <= set(built.table("claims")["id"])


def test_old_tables_serve_as_a_snapshot(archive, built):
    reference = archive.folder / "kept/reference"
    reference.mkdir(parents=True)
    name = "fig07_landscape.parquet"
    (archive.folder / "results/tables" / name).rename(reference / name)
    assert "agree" in verify(reference, [built.folder / "results/tables" / name])


@pytest.mark.parametrize("name", ["fig04_landscape", "asymptotics_optima", "long_optima"])
def test_a_snapshot_agrees_with_todays_and_still_notices(name):
    old = read_table(VERSION_1 / f"snapshot/{name}.parquet")
    new = read_table(ROOT / f"results/reference/{name}.parquet")
    assert not [*table_differences(name, new, old), *table_differences(name, old, new)]
    # Of the long table, version 1 kept no row but this one's share of the mean.
    row = min({*range(len(new))} - {*exact_rows(len(new))}, default=5)
    new.loc[row, "expected_return"] += 1
    assert [each.column for each in table_differences(name, new, old)] == ["expected_return"]


@pytest.mark.parametrize(("sample", "number"), [("numbered-1", 1), ("numbered-2", 2)])
def test_a_snapshot_of_version_2_has_every_cell_under_either_number(sample, number):
    old = read_table(DATA / f"version2/fig04_landscape-{sample}.parquet")
    new = read_table(ROOT / "results/reference/fig04_landscape.parquet")
    assert (old.attrs["format_version"], new.attrs["format_version"]) == (number, 2)
    assert not [*table_differences("fig04_landscape", new, old)]
    row = min({*range(len(new))} - {*exact_rows(len(new))})
    new.loc[row, "expected_return"] += 1e-3
    assert [each.rows for each in table_differences("fig04_landscape", new, old)] == [[row]]


@pytest.mark.parametrize("about", [{"format_version": 2}, {"format_version": 3, "rows": 1}])
def test_a_later_format_is_refused(tmp_path, about):
    table = pa.table({"x": [1]}, metadata={"qrlab": json.dumps(about)})
    pq.write_table(table, tmp_path / "later.parquet")
    with pytest.raises(qrlab.InputError, match="later qrlab"):
        read_table(tmp_path / "later.parquet")


def test_an_archives_folder_builds_on(archive):
    before = (archive.folder / "results/paper/table1.csv").read_bytes()
    assert archive.run("table1") == {"evaluate_table1", "write_table1"}
    assert (archive.folder / "results/paper/table1.csv").read_bytes() == before
    assert not (archive.folder / "results/retired").exists()
    assert {"optimise_study", "write_report"} < archive.planned()


def test_a_studys_table_that_lists_all_the_studys_settings_still_agrees(built):
    """So they were written up to qrlab 0.4.0."""
    [path] = built.folder.glob("results/tables/study_*_landscape.parquet")
    new, old = read_table(path), read_table(path)
    old.attrs["settings"]["within"] = 0.01
    assert not [*table_differences(path.stem, new, old)]
    old.attrs["settings"]["points"] += 1
    assert [*table_differences(path.stem, new, old)]
