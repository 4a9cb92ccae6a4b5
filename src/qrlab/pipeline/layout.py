"""Where the project's own files are: in a checkout, or inside an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLE = PACKAGE / "_bundle"
PROJECT = _BUNDLE if _BUNDLE.is_dir() else PACKAGE.parents[1]
CAPTIONS = PROJECT / "workflow" / "captions"
JOB_SCRIPT = str(PROJECT / "workflow" / "scripts" / "run_job.py")
# Config files that the launcher took off Snakemake's command line, as a JSON list.
CONFIG_FILES_VARIABLE = "QRLAB_CONFIG_FILES"


def caption_file(figure: str) -> Path:
    """A figure's caption. Every study shares the same four."""
    if figure.startswith("extra_study_"):
        figure = "study_" + figure.rpartition("_")[2]
    return CAPTIONS / f"{figure}.rst"


def _files_under(folder: Path) -> list[Path]:
    skipped = {"__pycache__", "_bundle"}
    found = (path for path in folder.rglob("*") if path.is_file())
    return [path for path in found if not skipped & set(path.relative_to(folder).parts)]


def project_files() -> dict[str, Path]:
    """What makes a complete checkout, apart from config.yaml and results, by its path in one."""
    singles = (
        *("Snakefile", "reproduce", "check", "pyproject.toml", "requirements.lock"),
        *("environment.yml", "README.md", "CITATION.cff"),
    )
    paths = [PROJECT / name for name in singles]
    for folder in ("workflow", "profiles", "docs", "examples", "tests", "benchmarks"):
        paths += _files_under(PROJECT / folder)
    files = {path.relative_to(PROJECT).as_posix(): path for path in paths if path.exists()}
    for path in _files_under(PACKAGE):
        files[f"src/qrlab/{path.relative_to(PACKAGE).as_posix()}"] = path
    return dict(sorted(files.items()))
