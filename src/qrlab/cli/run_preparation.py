"""What `qrlab run` needs of the interpreter, the work folder and the home folder."""

import os
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.files import refuse_dead_end, write_whole
from qrlab.pipeline.layout import PROJECT

_LIBRARIES = (
    *("numpy", "scipy", "pandas", "pyarrow", "matplotlib", "llvmlite", "flint", "yaml"),
    *("pydantic", "jinja2", "snakemake", "PIL", "fontTools", "packaging", "dateutil"),
)


def _hides_a_library(entry: str) -> bool:
    """Whether a folder on PYTHONPATH holds another copy of a library that we have installed."""
    own = Path(sysconfig.get_path("platlib"))
    return Path(entry).resolve() != own.resolve() and any(
        (own / name).exists() and (Path(entry, name).is_dir() or Path(entry, f"{name}.py").exists())
        for name in _LIBRARIES
    )


def restart_in_clean_python(words: Sequence[str]) -> None:
    """Start again unless text is UTF-8, and no stray numpy.py or cluster module can be imported."""
    entries = list(filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))
    kept = [str(Path(entry).absolute()) for entry in entries if not _hides_a_library(entry)]
    for entry in filter(_hides_a_library, entries):
        say(f"Ignoring {entry} on PYTHONPATH: it hides installed libraries.")
    if kept != entries or not (sys.flags.utf8_mode and sys.flags.safe_path):
        environment = {**os.environ, "PYTHONUTF8": "1", "PYTHONPATH": os.pathsep.join(kept)}
        os.execve(sys.executable, [sys.executable, "-P", "-m", "qrlab", *words], environment)


def _try_writing(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def prepare_folder(directory: str) -> None:
    """Go to the work folder, and give it a config.yaml if it has none."""
    try:
        for name in (".snakemake", "results"):
            refuse_dead_end(Path(directory, name))
            _try_writing(Path(directory, name))
        os.chdir(directory)
    except OSError as error:
        raise InputError(
            f"cannot work in {directory} ({error.strerror}). Choose a writable --directory"
        ) from None
    if not os.path.lexists("config.yaml"):
        write_whole("config.yaml", (PROJECT / "config.yaml").read_bytes())


def use_writable_caches() -> None:
    """Snakemake and Matplotlib keep caches in the home folder, which may be read-only or absent."""
    for variable, usual, user in (
        ("XDG_CACHE_HOME", "~/.cache", "snakemake"),
        ("XDG_CONFIG_HOME", "~/.config", "matplotlib"),
    ):
        try:
            _try_writing(Path(os.environ.get(variable) or usual, user).expanduser())
        except (OSError, RuntimeError):
            os.environ[variable] = str(Path(".snakemake/home").absolute())
