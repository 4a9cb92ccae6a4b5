"""Where long computations say how far they are. The command line listens; nothing else does."""

from collections.abc import Callable

listeners: list[Callable[[str, float], None]] = []


def advance(stage: str, fraction: float) -> None:
    for listener in listeners:
        listener(stage, fraction)
