# The public names. __init__.py imports each from here, when it is first used.

from .answers import optima as optima
from .answers import plot as plot
from .answers import sweep as sweep
from .circuits.qasm import to_qasm as to_qasm
from .circuits.shots import CountsEstimate as CountsEstimate
from .circuits.shots import estimate_from_counts as estimate_from_counts
from .classes.growth import class_exponent as class_exponent
from .classes.table import trajectory_classes as trajectory_classes
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .evaluate.brute_force import path_sum as path_sum
from .evaluate.episodes import Estimate as Estimate
from .evaluate.episodes import simulate as simulate
from .learning.learners import Learned as Learned
from .learning.learners import learn as learn
from .learning.optional_gym import make_env as make_env
from .methods import endpoint_probability as endpoint_probability
from .methods import exact_return as exact_return
from .methods import expected_return as expected_return
from .methods import gradient as gradient
from .methods import return_and_gradient as return_and_gradient
from .model.definition import Model as Model
from .model.file import load_model as load_model
from .optimisation.asymptotic.limit import Limit as Limit
from .optimisation.asymptotic.limit import limit as limit
from .optimisation.optimum import Optimum as Optimum
from .optimisation.optimum import optimise as optimise
from .optimisation.plateau import Plateau as Plateau
from .optimisation.plateau import plateau as plateau
from .optimisation.sweeps.crossovers import Crossover as Crossover
from .optimisation.sweeps.crossovers import crossovers as crossovers

__version__: str
