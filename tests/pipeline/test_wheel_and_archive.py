"""Results that last: identical bytes, the wheel, the snapshot, the archive."""

import compileall
import hashlib
import json
import re
import subprocess
import sys
import tarfile
import zipfile

import pyarrow.parquet as pq
import pytest
from projects import Project, write_settings
from samples import ROOT

from qrlab.cli.run_preparation import prepare_folder
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import project_files
from qrlab.pipeline.tables import read_table, table_bytes


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    # As an installer does.
    compileall.compile_dir(folder / "site/qrlab", quiet=1, rx=re.compile("_bundle"))
    return folder / "site"


def test_the_wheel_carries_a_whole_project(installed):
    for name in [*project_files(), "config.yaml", "results/reference/claims.parquet"]:
        inside = name[4:] if name.startswith("src/") else f"qrlab/_bundle/{name}"
        assert (installed / inside).is_file(), name


def test_an_empty_folder_gets_a_config_that_is_then_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    prepare_folder("new")
    assert (tmp_path / "new/config.yaml").read_bytes() == (ROOT / "config.yaml").read_bytes()
    (tmp_path / "new/config.yaml").write_text("mine")
    prepare_folder(str(tmp_path / "new"))
    assert (tmp_path / "new/config.yaml").read_text() == "mine"


@pytest.mark.parametrize("target", ["fig04", pytest.param("all", marks=pytest.mark.full)])
def test_a_clean_build_from_the_wheel_in_other_surroundings_has_the_same_bytes(
    installed, built, tmp_path, target
):
    project = Project(tmp_path / "Zoë's paper (v2)", installed)
    project.folder.mkdir()
    write_settings(project.folder)
    (project.folder / "matplotlibrc").write_text(
        "font.size: 30\ntext.usetex: True\nsavefig.dpi: 20"
    )
    elsewhere = {"TZ": "Pacific/Auckland", "PYTHONHASHSEED": "2", "MPLBACKEND": "TkAgg"}
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    started_elsewhere = Project(tmp_path, installed)
    started_elsewhere.run(
        "--directory", project.folder.name, target, "--cores", "1", **elsewhere, **ascii_only
    )
    made = project.outputs()
    assert made.items() <= built.outputs().items()
    assert len(made) == (len(built.outputs()) if target == "all" else 4)


def test_every_table_says_where_it_came_from(built):
    for path in built.folder.glob("results/tables/*"):
        about = json.loads(pq.read_schema(path).metadata[b"qrlab"])
        assert (about["format_version"], len(about["code_hash"])) == (1, 64)
        assert {"python", "numpy", "qrlab"} <= about["versions"].keys()
    assert built.table("fig05_optima").attrs["settings"]["horizons"] == [4, 8]


@pytest.mark.full
def test_verify_passes_on_a_renewed_snapshot_and_names_what_differs(project):
    project.run("snapshot")
    kept = project.folder / "results/reference/cardinality_counts.parquet"
    project.run("verify")
    assert "agree with the snapshot" in project.log
    table = read_table(kept)
    kept.write_bytes(table_bytes(table.assign(log10_estimate=0.5), table.attrs))
    project.run("verify", status=1)
    assert "cardinality_counts.parquet: column log10_estimate differs" in project.log
    assert "fig05_optima.parquet:" not in project.log


def test_an_unpacked_archive_redraws_every_figure_and_recomputes_nothing(project, built, tmp_path):
    for folder in ("docs", "results/benchmarks", "results/reference"):
        write_whole(project.folder / folder / "._a.tsv", b"\0")
        write_whole(project.folder / folder / ".DS_Store", b"\0")
    project.run("archive")
    with tarfile.open(project.folder / "results/qrlab-archive.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    unpacked = Project(tmp_path / "qrlab-archive")
    lines = (unpacked.folder / "SHA256SUMS").read_text().splitlines()
    sums = dict(reversed(line.split("  ")) for line in lines)
    assert {"CITATION.cff", "requirements.lock", "reproduce", "results/report.html"} <= sums.keys()
    assert not [name for name in sums if re.search("/._a|DS_Store", name)]
    for name, expected in sums.items():
        assert hashlib.sha256((unpacked.folder / name).read_bytes()).hexdigest() == expected
    setting = ("--config", "fig04={horizons: [3]}")
    following = {"evaluate_fig04", "render_fig04", "write_claims", "write_report"}
    assert unpacked.planned("-R", "evaluate_fig04", *setting) == following
    assert unpacked.planned("all", "evaluate_fig07") == set()
    drawings = {path.name.partition(".")[0] for path in built.folder.glob("results/logs/render_*")}
    assert unpacked.planned("--forcerun", "figures") == {*drawings, "write_report"}
    assert unpacked.run("fig04", "--forcerun", "fig04") == {"render_fig04"}
    assert not unpacked.differences(built)
