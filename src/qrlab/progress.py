"""Where long computations say how far they are. The command line listens; nothing else does."""

from collections.abc import Callable

listeners: list[Callable[[str, float], None]] = []


def advance(stage: str, fraction: float) -> None:
    """Report that this fraction of the stage, from 0 to 1, is done."""
    for listener in listeners:
        listener(stage, fraction)
