"""Where long computations say how far they are. heartbeat.py listens, if anything does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listeners: list[Callable[[str, float], None]] = []
_part = ContextVar("part", default="")


def advance(stage: str, fraction: float) -> None:
    """Report that this fraction of the stage, from 0 to 1, is done."""
    for listener in listeners:
        listener(_part.get() + stage, fraction)


@contextmanager
def part_of(name: str, done: int, count: int) -> Iterator[None]:
    """The stages within the block belong to one of `count` like parts of the work."""
    token = _part.set(f"{name} ({done + 1} of {count}), ")
    try:
        advance("working", 0)
        yield
    finally:
        _part.reset(token)
