"""A finished job's receipt: hashes of its settings, of the code that it loaded, and of its files.

Neither timestamps nor Snakemake's own records take part, so a copied or unpacked folder is judged
like the original.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from qrlab.pipeline.layout import PACKAGE, PROJECT, files_under, portable

Receipt = dict[str, dict[str, str]]


def data_hash(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=repr).encode()).hexdigest()


def file_hash(path: str) -> str:
    """Empty for a missing file."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path costs as much as the hash)
            return hashlib.sha256(file.read()).hexdigest()
    except OSError:
        return ""


def file_hashes(paths: Iterable[str], hashed: Callable[[str], str] = file_hash) -> dict[str, str]:
    """A missing file is left out."""
    return {portable(path): found for path in paths if (found := hashed(path))}


def source_hashes() -> dict[str, str]:
    return file_hashes([*files_under(PACKAGE), *files_under(PROJECT / "workflow" / "scripts")])


def read_receipt(path: Path) -> Receipt:
    """A missing or unreadable receipt vouches for nothing."""
    try:
        return {part: {**hashes} for part, hashes in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


@dataclass(frozen=True)
class Task:
    """What a rule asks of one job. Inputs and outputs map each name to a path or a list of them."""

    settings: Mapping[str, Any]
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]

    @cached_property
    def name(self) -> str:
        return name_for(paths_in(self.outputs)[0])

    def receipt(self, code: Mapping[str, str], hashed: Callable[[str], str] = file_hash) -> Receipt:
        """The receipt that the files on disk would earn."""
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
            "wrote": file_hashes(paths_in(self.outputs), hashed),
        }


def name_for(output: str) -> str:
    """The name of a job's receipt and recipe, from its first output."""
    path = Path(output)
    if path.parent.name in ("tables", "figures", "paper", ".chunks", "results"):
        return path.name
    return f"{path.name}.{data_hash(str(path.parent))[:8]}"


def paths_in(files: Mapping[str, Any]) -> list[str]:
    lists = ([value] if isinstance(value, str | Path) else value for value in files.values())
    return [str(path) for listed in lists for path in listed]
