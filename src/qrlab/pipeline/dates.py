"""Snakemake compares files' dates, so these are made to agree with what the receipts say."""

import os
import time
from contextlib import suppress
from pathlib import Path

# In nanoseconds. A result must be later than its sources, not merely as late.
_MILLISECOND = 10**6
# Far more than the coarsest step of any file system's dates.
_MINUTE = 60 * 10**9


def _dates(paths: list[str]) -> dict[str, int]:
    return {path: Path(path).stat().st_mtime_ns for path in paths if Path(path).exists()}


class Dates:
    def __init__(self) -> None:
        # The results and sources of each current job met so far.
        self._jobs: list[tuple[list[str], list[str]]] = []

    def put_before(self, results: list[str], marker: Path) -> None:
        """A stale result that is dated in the future would look newer than the marker."""
        written = marker.stat().st_mtime_ns
        for path, date in _dates(results).items():
            if date >= written:
                os.utime(path, ns=(written - _MINUTE,) * 2)

    def put_after(self, results: list[str], sources: list[str]) -> None:
        """A copy may date a current result before its sources, and Snakemake would rebuild it."""
        self._jobs.append((results, sources))
        pending = [(results, sources)]
        while pending:
            results, sources = pending.pop()
            newest = max(_dates(sources).values())
            for path, date in _dates(results).items():
                if date <= newest < time.time_ns():
                    # Where this is not allowed, the job merely runs again.
                    with suppress(PermissionError):
                        os.utime(path, ns=(newest + _MILLISECOND,) * 2)
                        # What was made from this result must stay later than it.
                        pending += [job for job in self._jobs if path in job[1]]
