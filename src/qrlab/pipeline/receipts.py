"""A finished job's receipt: hashes of its settings, of the code that it loaded, and of its files.

Neither timestamps nor Snakemake's own records take part, so a copied or unpacked folder is judged
like the original.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from qrlab.pipeline.layout import PACKAGE, PROJECT, files_matching, files_under, portable

# Each part of a receipt maps names to hashes. This is what a difference in each part means.
_REASONS = {
    # A param is often made from several settings, and its own name is none that a user has seen.
    "settings": "its settings or model have changed",
    "files": "its {} has changed",
    "code": "{} has changed",
    "read": "{} has changed",
    "wrote": "{} is damaged: it has changed since it was built",
}
Receipt = dict[str, dict[str, str]]
Hasher = Callable[[str], str]

# Every job's extra input: see freshness.py.
MARKER = "results/.recipes/out-of-date"


def results_folder(marker: str | Path) -> Path:
    """An importing workflow may have put its own prefix before the marker."""
    return Path(marker).parents[1]


def _as_json(value: Any) -> object:
    """The `repr` of a set follows the hash seed, and that of a long array leaves entries out."""
    if isinstance(value, set | frozenset):
        return sorted(map(data_hash, value))
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def data_hash(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=_as_json).encode()).hexdigest()


def file_hash(path: str) -> str:
    """Empty for a missing file. A folder counts by the names and contents of all that it holds."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path costs as much as the hash)
            return hashlib.sha256(file.read()).hexdigest()
    except IsADirectoryError:
        inside = files_under(Path(path))
        return data_hash({os.path.relpath(name, path): file_hash(name) for name in inside})
    except OSError:
        return ""


def file_hashes(paths: Iterable[str], hashed: Hasher = file_hash) -> dict[str, str]:
    """A missing file is left out."""
    return {portable(path): found for path in paths if (found := hashed(path))}


def source_hashes() -> dict[str, str]:
    files = [*files_under(PACKAGE), *files_under(PROJECT / "workflow" / "scripts")]
    # The audit imports all that is in this folder, so a new file there counts too.
    return file_hashes([*files, str(PACKAGE / "paper" / "claims")])


def read_receipt(path: Path) -> Receipt:
    """A missing or unreadable receipt vouches for nothing."""
    try:
        return {part: {**hashes} for part, hashes in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def receipt_path(results: Path, output: str) -> Path:
    """Where the receipt is of the job that has this as its first output."""
    return results / ".receipts" / f"{_name_for(output)}.json"


def all_receipts(results: Path) -> list[Path]:
    return files_matching(results / ".receipts", "*.json")


def is_on_a_receipt(text: str, results: Path) -> bool:
    """Whether any receipt has this path or hash, in whichever release's layout."""
    return any(json.dumps(text).encode() in each.read_bytes() for each in all_receipts(results))


def vacancy_note(results: Path, output: str) -> Path:
    """This exists if the output was last seen missing. What then appears there is not ours."""
    return results / ".recipes" / f"{_name_for(output)}.vacant"


def note_vacancies(work_folder: Path, results: Path, outputs: Iterable[str]) -> None:
    for path in outputs:
        with suppress(OSError):
            if not (work_folder / path).exists():
                (work_folder / vacancy_note(results, path)).touch()


@dataclass(frozen=True)
class Task:
    """What a rule asks of one job. Inputs and outputs map each name to a path or a list of them."""

    settings: Mapping[str, Any]
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]

    @cached_property
    def name(self) -> str:
        return _name_for(paths_in(self.outputs)[0])

    def receipt_path(self, results: Path) -> Path:
        return receipt_path(results, paths_in(self.outputs)[0])

    def receipt(
        self, code: Mapping[str, str], hashed: Hasher = file_hash, beside: Iterable[str] = ()
    ) -> Receipt:
        """The receipt that the files on disk would earn.

        `beside` are files that the job has written, and that its rule could not name beforehand.
        """
        named = {"input": self.inputs, "output": self.outputs}
        return {
            "settings": {key: data_hash(value) for key, value in self.settings.items()},
            "files": {
                f"{side} {key}": data_hash([portable(path) for path in paths_in({key: value})])
                for side, files in named.items()
                for key, value in files.items()
            },
            "code": dict(code),
            "read": file_hashes(paths_in(self.inputs), hashed),
            "wrote": file_hashes([*paths_in(self.outputs), *beside], hashed),
        }

    def compared(
        self, results: Path, script: str, sources: Mapping[str, str], hashed: Hasher
    ) -> tuple[bool, str | None]:
        """Whether the job's receipt matches. If not, why, unless it has never run."""
        kept = read_receipt(self.receipt_path(results))
        code = {path: sources.get(path, "") for path in [script, *kept.get("code", {})]}
        now = self.receipt(code, hashed, beside=kept.get("wrote", {}))
        if not kept:
            return False, "no receipt vouches for it" if now["wrote"] else None
        for part, reason in _REASONS.items():
            for key in {**now[part], **kept.get(part, {})}:
                if now[part].get(key) != kept.get(part, {}).get(key):
                    is_missing = part in ("read", "wrote") and key not in now[part]
                    return False, f"{key} is missing" if is_missing else reason.format(key)
        return True, None


def _name_for(output: str) -> str:
    """A job's name, from its first output. Outside our own folders, the folder counts too."""
    path = Path(output)
    if path.parent.name in ("tables", "figures", "paper", ".chunks", "results"):
        return path.name
    return f"{path.name}.{data_hash(str(path.parent))[:8]}"


def paths_in(files: Mapping[str, Any]) -> list[str]:
    lists = ([value] if isinstance(value, str | Path) else value for value in files.values())
    return [str(path) for listed in lists for path in listed]
