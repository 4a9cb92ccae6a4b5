"""The user's files that `archive_files` adds to an archive."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from qrlab.errors import InputError, shown
from qrlab.pipeline.layout import files_under, linked_folders, project_files

# An archive does not hold an earlier one.
_ARCHIVES = re.compile(r"results/qrlab-archive(-full)?\.tar\.gz")
# A follow-up paper has its own, and ours then gives way.
REPLACEABLE = ("README.md", "CITATION.cff")
# Names that an archive needs for itself, beside those of the project's files.
_RESERVED = re.compile(r"SHA256SUMS|packages/platform\.txt|\.venv/.*|\.snakemake/.*")


def _is_in_work_folder(path: Path) -> bool:
    # results/ itself may be a link to a larger disk.
    allowed = (Path.cwd().resolve(), Path("results").resolve())
    return any(path.resolve().is_relative_to(folder) for folder in allowed)


def _files_in(folder: Path, entered: tuple[Path, ...] = ()) -> list[str]:
    """Also those in linked folders. A link that leads out is listed itself, to be refused."""
    if not _is_in_work_folder(folder):
        return [str(folder)]
    if folder.resolve() in entered:
        return []
    entered = (*entered, folder.resolve())
    linked = [name for link in linked_folders(folder) for name in _files_in(link, entered)]
    return [*files_under(folder), *linked]


def _is_hidden(name: str, below: Path) -> bool:
    return any(part.startswith(".") for part in Path(name).relative_to(below).parts)


def _files_of(pattern: str) -> list[str]:
    """A folder that is named stands for all that it holds. A wildcard takes no hidden name."""
    is_a_name = os.path.lexists(pattern)
    matches = [pattern] if is_a_name else glob.glob(pattern, recursive=True)  # noqa: PTH207
    found = []
    for match in map(Path, matches):
        inside = _files_in(match) if match.is_dir() else [str(match)]
        found += [name for name in inside if is_a_name or not _is_hidden(name, below=match)]
    names = (os.path.normpath(name) for name in found)
    return [name for name in names if "__pycache__" not in name and not _ARCHIVES.fullmatch(name)]


def _refuse_unusable(name: str, ours: dict[str, Path]) -> None:
    path = Path(name)
    if not _is_in_work_folder(path):
        raise InputError(f"{name} leads out of the work folder. Copy the file itself there")
    if not path.is_file() or not os.access(path, os.R_OK):
        raise InputError(f"{name} is no file that can be read. Mend it, or narrow the pattern")
    if re.search(r"[\\\n\r]", name):
        raise InputError(f"{name!r} cannot be listed in SHA256SUMS. Rename it")
    differs = name in ours and ours[name].read_bytes() != path.read_bytes()
    if _RESERVED.fullmatch(name) or (differs and name not in REPLACEABLE):
        raise InputError(f"the archive needs the name {name} for itself. Rename yours")


def matching_files(patterns: Iterable[str]) -> list[str]:
    """By their paths from the work folder. Every pattern must match a file."""
    matched: set[str] = set()
    ours = project_files()
    for pattern in patterns:
        try:
            names = _files_of(pattern)
            if not names:
                raise InputError("it matches no file. Correct it, or remove it")
            for name in names:
                _refuse_unusable(name, ours)
        except InputError as error:
            raise InputError(f"archive_files has {shown(pattern)}, but {error}") from None
        matched.update(names)
    return sorted(matched)
