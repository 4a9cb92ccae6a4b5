"""Work shared among threads, and locks. Both hold up across a fork, and while Python shuts down.

Shutting down starts when the main thread ends. Other threads, and `atexit`, may call us after that.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import TypeVar

# The pool, and `logging`, which it loads, also take locks before a fork. The last lock to be
# registered is taken first, and that must be ours, as its holder may log. So this cannot be lazy.
try:
    from concurrent.futures import ThreadPoolExecutor
except RuntimeError:  # Python is shutting down.
    _HAS_POOL = False
else:
    _HAS_POOL = True

_Result = TypeVar("_Result")


def fork_safe_lock() -> AbstractContextManager[bool]:
    """A re-entrant lock that a fork waits for.

    A child has only the thread that forked. Another's lock would stay held there for ever, and what
    it guards would stay half changed.
    """
    lock = threading.RLock()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )
    return lock


# Held while the compiler is loaded or used. It is not in kernel.py, as importing that loads it.
COMPILER_LOCK = fork_safe_lock()


def default_threads() -> int:
    """OMP_NUM_THREADS, which Snakemake sets for each job, or else the cores that we may use."""
    given = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if given.isdecimal() and int(given) > 0:
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _workers(process: int) -> Executor:
    """Kept, since starting a thread takes as long as 10⁵ policies. A fork needs its own."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="qrlab")


def _start_helpers(task: Callable[[], None], count: int) -> list[Future[None]]:
    """Up to `count` workers on the task. While Python shuts down, the pool refuses to give any."""
    futures = []
    if _HAS_POOL:
        with suppress(RuntimeError):
            for _ in range(count):
                futures.append(_workers(os.getpid()).submit(task))
    return futures


def in_threads(
    work: Callable[[slice], _Result], count: int, block: int, threads: int
) -> list[_Result]:
    """`work` on each block of `count` rows, in order. The caller's thread is one of `threads`."""
    firsts = range(0, max(1, count), block)
    results = {}
    # All threads draw from this one iterator, so each block is taken once.
    pending = iter(firsts)

    def take_blocks() -> None:
        for first in pending:
            results[first] = work(slice(first, first + block))

    futures = _start_helpers(take_blocks, min(threads, len(firsts)) - 1)
    try:
        take_blocks()
    finally:
        for _ in pending:  # After an interrupt, leave the workers nothing more to take.
            pass
    for future in futures:
        future.result()
    return [results[first] for first in firsts]
