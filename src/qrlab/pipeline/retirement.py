"""The results of a study that the settings no longer have would look current, and are not."""

import json
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

_STUDY_FILE = re.compile(r"results/(?:tables/|figures/extra_)study_([\w-]+)_[a-z]+\.[a-z]+")


def retire_other_studies(slugs: Collection[str]) -> None:
    """Only files that a receipt names are moved, never a user's own."""
    for receipt in Path("results/.receipts").glob("*study_*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            for name in json.loads(receipt.read_bytes())["wrote"]:
                study = _STUDY_FILE.fullmatch(name)
                if study and study[1] not in slugs and Path(name).is_file():
                    Path("results/retired").mkdir(exist_ok=True)
                    Path(name).replace(Path("results/retired", Path(name).name))
                    print(f"{name} has no study now: moved to results/retired.", file=sys.stderr)
