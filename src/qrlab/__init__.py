"""Quantum reinforcement learning models of arXiv:2604.13096.

The names in `__all__` are the public interface; every submodule is private. Each name is
imported on first use, so that the command line starts at once.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

_HOMES = {
    "CountsEstimate": "circuits.shots",
    "Crossover": "optimisation.sweeps.crossovers",
    "Estimate": "evaluate.episodes",
    "InputError": "errors",
    "Learned": "learning.learners",
    "Limit": "optimisation.asymptotic.limit",
    "LimitError": "errors",
    "Model": "model.definition",
    "Optimum": "optimisation.optimum",
    "Plateau": "optimisation.plateau",
    "class_exponent": "classes.growth",
    "crossovers": "optimisation.sweeps.crossovers",
    "endpoint_probability": "methods",
    "estimate_from_counts": "circuits.shots",
    "exact_return": "methods",
    "expected_return": "methods",
    "gradient": "methods",
    "learn": "learning.learners",
    "limit": "optimisation.asymptotic.limit",
    "load_model": "model.file",
    "make_env": "learning.optional_gym",
    "optimise": "optimisation.optimum",
    "path_sum": "evaluate.brute_force",
    "plateau": "optimisation.plateau",
    "return_and_gradient": "methods",
    "simulate": "evaluate.episodes",
    "to_qasm": "circuits.qasm",
    "trajectory_classes": "classes.table",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from qrlab.circuits.qasm import to_qasm as to_qasm
    from qrlab.circuits.shots import CountsEstimate as CountsEstimate
    from qrlab.circuits.shots import estimate_from_counts as estimate_from_counts
    from qrlab.classes.growth import class_exponent as class_exponent
    from qrlab.classes.table import trajectory_classes as trajectory_classes
    from qrlab.errors import InputError as InputError
    from qrlab.errors import LimitError as LimitError
    from qrlab.evaluate.brute_force import path_sum as path_sum
    from qrlab.evaluate.episodes import Estimate as Estimate
    from qrlab.evaluate.episodes import simulate as simulate
    from qrlab.learning.learners import Learned as Learned
    from qrlab.learning.learners import learn as learn
    from qrlab.learning.optional_gym import make_env as make_env
    from qrlab.methods import endpoint_probability as endpoint_probability
    from qrlab.methods import exact_return as exact_return
    from qrlab.methods import expected_return as expected_return
    from qrlab.methods import gradient as gradient
    from qrlab.methods import return_and_gradient as return_and_gradient
    from qrlab.model.definition import Model as Model
    from qrlab.model.file import load_model as load_model
    from qrlab.optimisation.asymptotic.limit import Limit as Limit
    from qrlab.optimisation.asymptotic.limit import limit as limit
    from qrlab.optimisation.optimum import Optimum as Optimum
    from qrlab.optimisation.optimum import optimise as optimise
    from qrlab.optimisation.plateau import Plateau as Plateau
    from qrlab.optimisation.plateau import plateau as plateau
    from qrlab.optimisation.sweeps.crossovers import Crossover as Crossover
    from qrlab.optimisation.sweeps.crossovers import crossovers as crossovers
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'qrlab' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"qrlab.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
