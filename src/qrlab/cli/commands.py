"""The function that carries out each command but `run`, which launcher.py has.

All these modules are loaded for any command, so each keeps slow imports inside its functions.
"""

from argparse import Namespace
from collections.abc import Callable

from qrlab.cli import circuits, comparing, evaluating, learning, listing, optimising, plotting
from qrlab.cli.printing import Answer

COMMANDS: dict[str, Callable[[Namespace], Answer]] = {
    "evaluate": evaluating.evaluate,
    "optimise": optimising.optimise,
    "plot": plotting.plot,
    "crossovers": optimising.crossovers,
    "limit": optimising.limit,
    "classes": listing.classes,
    "simulate": evaluating.simulate,
    "learn": learning.learn,
    "circuit": circuits.circuit,
    "estimate": circuits.estimate,
    "compare": comparing.compare,
    "models": listing.models,
}
