"""A Monte Carlo estimate of the number of classes, for a graph too dense to count them.

A skeleton of multiplicity m has m paths, so the sum over all paths of 1/m counts the skeletons.
The estimate takes that sum from a uniform sample of paths. It only decides whether to refuse a
request, and enters no result.
"""

import math

import numpy as np

from qrlab.arrays import Floats, Ints
from qrlab.classes.skeletons import ways_to_share
from qrlab.model.graph import adjacency, staying_levels
from qrlab.model.wiring import Wiring

# The sample's size trades the estimate's noise against the wait. The values are not derived.
_PATHS_PER_LENGTH = 250
_SAMPLED_LENGTHS = 12
_SPAN_OF_LENGTHS = 40
# The estimate must pass the limit by this factor, to allow for its noise.
_MARGIN = 1.2


def whittle_log_multiplicity(counts: Floats, end: int) -> float:
    """The log of the number of paths with this count matrix and end, by Whittle's formula.

    It is the orderings of each level's departures, times a cofactor: the share of those orderings
    that make one connected path. See Whittle, J. R. Stat. Soc. B 17, 235 (1955).
    """
    departures = counts.sum(axis=1)
    laplacian = np.eye(len(counts)) - counts / np.maximum(departures, 1)[:, None]
    others = np.arange(len(counts)) != end
    _, log_cofactor = np.linalg.slogdet(laplacian[np.ix_(others, others)])
    log_permutations = sum(map(math.lgamma, departures + 1))
    log_repeats = sum(map(math.lgamma, counts[counts > 1] + 1))
    return float(log_cofactor + (log_permutations - log_repeats))


def _sampled_paths(wiring: Wiring, length: int) -> tuple[Ints, float]:
    """Paths without self-loops, drawn uniformly, and the log of how many there are."""
    allowed = adjacency(wiring, with_staying=False).astype(float)
    levels = np.arange(wiring.size)
    # ways[m][i] counts the paths of m jumps from level i to an end, rescaled against overflow.
    ways = [np.isin(levels, wiring.end).astype(float)]
    log_scale = 0.0
    for _ in range(length):
        longer = allowed @ ways[-1]
        scale = longer.max() or 1
        log_scale += math.log(scale)
        ways.append(longer / scale)
    is_start = np.isin(levels, wiring.start).astype(float)
    total = float(is_start @ ways[-1])
    if not total:
        return np.empty((0, length + 1), dtype=int), 0.0
    # Each path takes a level that it may, in proportion to the ways of finishing from there.
    generator = np.random.default_rng(0)
    may_take = np.tile(is_start, (_PATHS_PER_LENGTH, 1))
    visited = []
    for ways_to_finish in reversed(ways):
        cumulative = (may_take * ways_to_finish).cumsum(axis=1)
        draws = generator.random((_PATHS_PER_LENGTH, 1)) * cumulative[:, -1:]
        visited.append((cumulative <= draws).sum(axis=1))
        may_take = allowed[visited[-1]]
    return np.array(visited).T, log_scale + math.log(total)


def _estimated_log_classes(wiring: Wiring, horizon: int, length: int) -> float:
    """The log of the number of classes whose skeletons have this length."""
    paths, log_path_count = _sampled_paths(wiring, length)
    terms = [-math.inf]
    for path in paths:
        counts = np.zeros((wiring.size, wiring.size))
        np.add.at(counts, (path[:-1], path[1:]), 1)
        can_stay = set(path).intersection(staying_levels(wiring))
        if classes := ways_to_share(horizon - length, len(can_stay)):
            terms.append(math.log(classes) - whittle_log_multiplicity(counts, path[-1]))
    return float(np.logaddexp.reduce(terms)) + log_path_count - math.log(max(len(paths), 1))


def clearly_too_many(wiring: Wiring, horizon: int, shortest: int, limit: int) -> bool:
    """Whether skeletons of some lengths from `shortest` up already pass the limit on classes."""
    longest = min(horizon, shortest + _SPAN_OF_LENGTHS)
    lengths = np.unique(np.linspace(shortest, longest, _SAMPLED_LENGTHS).round().astype(int))
    logs = [_estimated_log_classes(wiring, horizon, int(length)) for length in lengths]
    return bool(np.logaddexp.reduce(logs) > math.log(_MARGIN * limit))
