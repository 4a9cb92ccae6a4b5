"""Where long computations say how far they are. display.py shows it, if asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Stage:
    part: str = ""
    name: str = "working"
    fraction: float = 0

    def __str__(self) -> str:
        return self.part + self.name + (f": {self.fraction:.0%}" if self.fraction else "")


# Each of the user's threads has its own.
stage: ContextVar[Stage | None] = ContextVar("stage", default=None)


def advance(name: str, fraction: float) -> None:
    """Report that this fraction of a stage, from 0 to 1, is done."""
    if watched := stage.get():
        watched.name, watched.fraction = name, fraction


@contextmanager
def part_of(name: str, done: int, count: int) -> Iterator[None]:
    """The stages within the block belong to one of `count` like parts of the work."""
    watched = stage.get() or Stage()
    watched.part = f"{name} ({done + 1} of {count}), "
    advance("working", 0)
    try:
        yield
    finally:
        watched.part = ""
