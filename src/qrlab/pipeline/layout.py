"""Where the project's own files are: in a checkout, or inside an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLE = PACKAGE / "_bundle"
PROJECT = _BUNDLE if _BUNDLE.is_dir() else PACKAGE.parents[1]
# Config files that the launcher took off Snakemake's command line, as a JSON list.
CONFIG_FILES_VARIABLE = "QRLAB_CONFIG_FILES"

_SINGLES = (
    *("Snakefile", "reproduce", "check", "pyproject.toml", "environment.yml", "README.md"),
    *("requirements.lock", "requirements-dev.lock", "CITATION.cff", ".gitattributes"),
)
_FOLDERS = ("workflow", "profiles", "docs", "examples", "tests", "benchmarks")


def files_under(folder: Path) -> list[Path]:
    skipped = {"__pycache__", "_bundle"}
    found = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in found if not skipped & set(path.relative_to(folder).parts)]


def portable(path: str | Path) -> str:
    """A project file's path in a checkout, wherever it is installed. Other paths are unchanged."""
    for folder, name in ((_BUNDLE, ""), (PACKAGE, "src/qrlab"), (PROJECT, "")):
        if Path(path).is_relative_to(folder):
            return Path(name, Path(path).relative_to(folder)).as_posix()
    return str(path)


def project_files() -> dict[str, Path]:
    """What makes a complete checkout, apart from config.yaml and results, by its path in one."""
    paths = [PROJECT / name for name in _SINGLES if (PROJECT / name).exists()]
    for folder in (PACKAGE, *(PROJECT / name for name in _FOLDERS)):
        paths += files_under(folder)
    return {portable(path): path for path in paths}


def snapshot_folder(results: Path) -> Path:
    """The work folder's own snapshot, or else the one that came with qrlab."""
    own = results / "reference"
    return own if own.is_dir() else PROJECT / "results" / "reference"
