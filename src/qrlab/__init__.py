"""Quantum reinforcement learning models of arXiv:2604.13096.

An agent applies a unitary that depends on the current level, then measures, N times over. Start
with `load_model`, `expected_return` and `optimise`.

The names in `__all__` are the public interface; every submodule is private. __init__.pyi lists
them. Each is imported on first use, so that the command line starts at once.
"""

from lazy_loader import attach_stub as _attach_stub

# pandas needs Python's thread pool, which cannot be loaded once the main thread has ended.
from qrlab.evaluate import threads as _threads  # noqa: F401

__version__ = "0.5.0"

__getattr__, _, __all__ = _attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
