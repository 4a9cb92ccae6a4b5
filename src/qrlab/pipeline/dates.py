"""Snakemake compares files' dates, so these are made to agree with what the receipts say."""

import os
import time
from contextlib import suppress
from pathlib import Path

_MILLISECOND, _MINUTE = 10**6, 60 * 10**9


def _dates(paths: list[str]) -> dict[str, int]:
    return {path: Path(path).stat().st_mtime_ns for path in paths if Path(path).exists()}


def date_before(recipe: str, stale: list[str]) -> None:
    """A stale result that is dated in the future would look newer than its recipe."""
    written = _dates([recipe])[recipe]
    for path, date in _dates(stale).items():
        if date >= written:
            os.utime(path, ns=(written - _MINUTE,) * 2)


class CurrentDates:
    """A copy may date a current result before its sources, and Snakemake would rebuild it."""

    def __init__(self) -> None:
        self._jobs: list[tuple[str, list[str], list[str]]] = []

    def settle(self, script: str, inputs: list[str], outputs: list[str]) -> None:
        self._jobs.append((script, inputs, outputs))
        pending = self._jobs[-1:]
        while pending:
            script, inputs, outputs = pending.pop()
            # A result must be later than its script, not merely as late.
            wanted = max([_dates([script])[script] + _MILLISECOND, *_dates(inputs).values()])
            for path, date in _dates(outputs).items():
                if date < wanted <= time.time_ns():
                    # Where this is not allowed, the job merely runs again.
                    with suppress(PermissionError):
                        os.utime(path, ns=(wanted, wanted))
                        pending += [later for later in self._jobs if path in later[1]]
