"""The results of a study that the settings no longer have would look current, and are not."""

import re
import shutil
from collections.abc import Collection
from itertools import chain, count
from pathlib import Path

from qrlab.pipeline.receipts import all_receipts, file_hash, note_vacancies, read_receipt

_STUDY_FILE = re.compile(r"(?:extra_)?study_([\w-]+)_[a-z]+\.[a-z]+")


def retire_other_studies(results: Path, slugs: Collection[str]) -> None:
    """Move them to results/retired. A file that the user has changed or added stays."""
    retiring = set()
    for receipt in all_receipts(results):
        for name, written in read_receipt(receipt).get("wrote", {}).items():
            path = Path(name)
            study = _STUDY_FILE.fullmatch(path.name)
            is_in_results = path.parent in (results / "tables", results / "figures")
            if study and study[1] not in slugs and is_in_results and file_hash(name) == written:
                retiring.add(path)
    if retiring:
        folder = _folder_with_room(results / "retired", retiring)
        folder.mkdir(parents=True, exist_ok=True)
        for path in retiring:
            shutil.move(path, folder / path.name)
        note_vacancies(Path(), results, map(str, retiring))
        print(f"Moved {len(retiring)} files of studies that the settings lack to {folder}.")


def _folder_with_room(first: Path, paths: Collection[Path]) -> Path:
    """The first of retired, retired/2, retired/3 and so on in which nothing is overwritten."""
    folders = chain([first], (first / str(number) for number in count(2)))
    return next(f for f in folders if not any((f / path.name).exists() for path in paths))
