"""Timing, memory and tables, the same for every benchmark."""

import os
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def median_seconds(*rivals: Callable[[], Any], repeats: int = 15) -> list[float]:
    """The rivals take turns, after one run to warm up, so that a busy moment hits all alike."""
    rounds = [[timed(work)[0] for work in rivals] for _ in range(repeats + 1)]
    return [statistics.median(seconds) for seconds in zip(*rounds[1:], strict=True)]


def require_agreement(first: Any, second: Any, tolerance: float, what: str) -> None:
    difference = np.abs(np.asarray(first) - np.asarray(second)).max()
    if not difference <= tolerance:
        raise SystemExit(f"{what}: the answers differ by {difference:.2g}, over {tolerance:g}")


@contextmanager
def one_core() -> Iterator[None]:
    """Pin every thread, as some libraries start their own whatever they are told."""

    def pin(cores: set[int]) -> None:
        for thread in Path("/proc/self/task").iterdir():
            # A thread may have ended since it was listed.
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), cores)

    if sys.platform != "linux":
        raise SystemExit("This benchmark holds its peers to one core, which needs Linux.")
    allowed = os.sched_getaffinity(0)
    pin({min(allowed)})
    try:
        yield
    finally:
        pin(allowed)


def peak_megabytes() -> float:
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    """For a first call's time, and for peak memory."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(work, *arguments).result()


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
