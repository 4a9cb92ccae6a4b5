"""The results of a study or sweep that the settings no longer have would look current."""

import shutil
from collections.abc import Collection
from itertools import chain, count
from pathlib import Path

from qrlab.pipeline.receipts import all_receipts, file_hash, note_vacancies, read_receipt

# A user's own rule may write a table with a name like a study's, so the script decides. The first
# made all of a study's tables up to qrlab 0.4.0.
_PARTS = (
    "optimum",
    "landscape",
    "plateau",
    "counts",
    "classes",
    "notes",
    "limit",
    "sweeps",
    "plane",
)
_SCRIPTS = {
    f"workflow/scripts/{name}.py"
    for name in (
        "study",
        *(f"study_{part}" for part in _PARTS),
        *("draw_study", "draw_study_sweep", "draw_study_plane"),
    )
}


def retire_other_studies(results: Path, current: Collection[str]) -> None:
    """Move to results/retired what a study's rule made, unless it is one of the `current` files.

    A figure's PDF goes with its PNG. A file that the user has changed or added stays.
    """
    kept = {Path(path).stem for path in current}
    retiring = set()
    for receipt in map(read_receipt, all_receipts(results)):
        if _SCRIPTS.isdisjoint(receipt.get("code", {})):
            continue
        for name, written in receipt.get("wrote", {}).items():
            path = Path(name)
            is_in_results = path.parent in (results / "tables", results / "figures")
            is_studys = path.name.startswith(("study_", "extra_study_"))
            if is_studys and is_in_results and path.stem not in kept and file_hash(name) == written:
                retiring.add(path)
    if retiring:
        folder = _folder_with_room(results / "retired", retiring)
        folder.mkdir(parents=True, exist_ok=True)
        for path in retiring:
            shutil.move(path, folder / path.name)
        note_vacancies(Path(), results, map(str, retiring))
        print(f"Moved {len(retiring)} files that the settings' studies no longer have to {folder}.")


def _folder_with_room(first: Path, paths: Collection[Path]) -> Path:
    """The first of retired, retired/2, retired/3 and so on in which nothing is overwritten."""
    folders = chain([first], (first / str(number) for number in count(2)))
    return next(f for f in folders if not any((f / path.name).exists() for path in paths))
