"""Where the project's own files are: in a checkout, or inside an installed wheel."""

import os
import tomllib
from pathlib import Path

from qrlab.pipeline.table_names import is_of_the_paper

PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLE = PACKAGE / "_bundle"
PROJECT = _BUNDLE if _BUNDLE.is_dir() else PACKAGE.parents[1]
_SHIPPED_SNAPSHOT = PROJECT / "results" / "reference"
# The launcher takes config files off Snakemake's command line, and names them under this key of
# --config, as file: URLs with commas between. That reaches a job on any node.
CONFIG_FILES_KEY = "qrlab_config_files"
# Set while the launcher shows the progress. Jobs then write to their logs alone.
QUIET_JOBS_VARIABLE = "QRLAB_QUIET_JOBS"

# Where files are installed, and what that folder is called in a checkout.
_PLACES = ((f"{_BUNDLE}/", ""), (f"{PACKAGE}/", "src/qrlab/"), (f"{PROJECT}/", ""))


def _is_mac_litter(name: str) -> bool:
    """macOS leaves these beside any file, and in any folder, that it has looked at."""
    return name == ".DS_Store" or name.startswith("._")


def files_matching(folder: Path, pattern: str = "*") -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if not _is_mac_litter(path.name))


def files_under(folder: Path) -> list[str]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = set(folders) - {"__pycache__", "_bundle"}
        found += [f"{parent}/{name}" for name in names if not _is_mac_litter(name)]
    return sorted(found)


def linked_folders(folder: Path) -> list[Path]:
    """The links to folders at any depth, which `files_under` does not follow."""
    inner = (Path(parent, name) for parent, folders, _ in os.walk(folder) for name in folders)
    return sorted(path for path in inner if path.is_symlink())


def portable(path: str) -> str:
    """A project file's path in a checkout, wherever it is installed. Other paths are unchanged."""
    for folder, name in _PLACES:
        if path.startswith(folder):
            return name + path.removeprefix(folder)
    return path


def project_files() -> dict[str, Path]:
    """What makes a complete checkout, apart from config.yaml and results, by its path in one."""
    tools = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["tool"]
    wheel = tools["hatch"]["build"]["targets"]["wheel"]
    singles = set(wheel["force-include"]) - {"config.yaml"}
    paths = [str(PROJECT / name) for name in singles if (PROJECT / name).exists()]
    folders = set(wheel["only-include"]) - {"src/qrlab", "results/reference"}
    for folder in (PACKAGE, *(PROJECT / name for name in folders)):
        paths += files_under(folder)
    return {portable(path): Path(path) for path in paths}


def snapshot_folder(results: Path) -> Path:
    """The work folder's own snapshot, or else the one that came with qrlab."""
    own = results / "reference"
    return own if own.is_dir() else _SHIPPED_SNAPSHOT


def papers_part_of_snapshot(results: Path) -> Path | None:
    """The snapshot that came with qrlab, if the work folder's own was made without the paper."""
    tables = files_matching(snapshot_folder(results), "*.parquet")
    return None if any(is_of_the_paper(path.stem) for path in tables) else _SHIPPED_SNAPSHOT
