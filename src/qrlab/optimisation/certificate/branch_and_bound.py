"""A proved upper bound on J, by branch and bound on its Chebyshev series.

A box is dropped only when it is proved to hold no global maximiser. So the bound is true, and
the boxes that remain hold every maximiser, however early the work stops.
"""

import math
from dataclasses import dataclass

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.model.definition import Wiring
from qrlab.optimisation.certificate.boxes import Boxes
from qrlab.optimisation.certificate.chebyshev import degrees, expand
from qrlab.optimisation.certificate.enclosure import enclosed_returns
from qrlab.progress import advance

MAX_CERTIFIED_CONTROLS = 4
# Work is counted in coefficients handled, not in seconds, so that results repeat.
DEFAULT_EFFORT = 120_000_000

_MAX_TOTAL_DEGREE = 2100
_MAX_SAMPLES = 1_200_000
_MAX_SAMPLE_WORK = 80_000_000
_BATCH_COEFFICIENTS = 2_000_000
_WORK_PER_BOX = 250
_WORK_PER_BATCH = 30_000
# A box whose bound is good enough is still narrowed until J varies this little, in gaps.
_NARROWING = 2000
_NARROWEST = 2.0**-48


@dataclass(frozen=True)
class Certificate:
    upper_bound: float
    boxes: Floats
    # The best corner of each box, best first: where to look for maximisers.
    corners: Floats


def within_reach(wiring: Wiring, horizon: int) -> bool:
    """Whether the series is small enough to build, and its rounding error well below the gap."""
    if not 0 < wiring.control_count <= MAX_CERTIFIED_CONTROLS:
        return False
    if horizon * max(wiring.step_degrees) > _MAX_TOTAL_DEGREE:
        return False
    samples = math.prod(degree + 1 for degree in degrees(wiring, horizon))
    return samples <= _MAX_SAMPLES and samples * wiring.size**3 <= _MAX_SAMPLE_WORK


def _controls_to_cut(masses: list[Floats], bound_is_open: Bools, widths: Floats) -> Ints:
    """Curvature is what loosens a bound; once that is tight, slope is what keeps a box wide."""
    orders = [np.arange(mass.shape[1]) for mass in masses]
    curvature = [mass @ (n * (n - 1)) for mass, n in zip(masses, orders, strict=True)]
    slope = [mass @ n for mass, n in zip(masses, orders, strict=True)]
    scores = np.where(bound_is_open, curvature, slope).T
    controls: Ints = np.where(widths > _NARROWEST, scores, -1).argmax(axis=1)
    return controls


def certify(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    incumbent: Floats,
    gap: float,
    tie: float,
    effort: int = DEFAULT_EFFORT,
) -> Certificate:
    """Bound J to within `gap` of its maximum, keeping every box within `tie` of it."""
    series, error = expand(wiring, energies, horizon)
    known, known_error = enclosed_returns(
        wiring, energies, horizon, incumbent[:, None], 1 - incumbent[:, None]
    )
    floor = float(known[0]) - known_error
    allowance = max(gap, error) / 2000
    gap = max(gap, 1.5 * (error + known_error))
    cube = np.tile([0.0, 1.0], (1, wiring.control_count, 1))
    pending, work = [Boxes(cube, series[None], np.array([error]))], 0
    finished: list[tuple[Floats, Floats, Floats]] = []
    while pending:
        advance("proving the bound", min(1, work / max(effort, 1)))
        boxes = pending.pop()
        bounds = boxes.bounds()
        work += boxes.series.size + _WORK_PER_BOX * len(boxes) + _WORK_PER_BATCH
        floor = max(floor, float(bounds.lower.max()))
        alive, is_open = bounds.upper >= floor - tie, bounds.upper > floor + gap
        wanted = is_open | ((bounds.variation > _NARROWING * gap) & (work < effort // 4))
        widths = boxes.corners[:, :, 1] - boxes.corners[:, :, 0]
        cut = alive & wanted & (widths.max(axis=1) > _NARROWEST) & (work < effort)
        done = alive & ~cut
        finished.append((bounds.upper[done], boxes.corners[done], bounds.best_corner[done]))
        if cut.any():
            parents, masses = boxes[cut].trimmed(allowance)
            halves = parents.halved(_controls_to_cut(masses, is_open[cut], widths[cut]), masses)
            size = max(1, _BATCH_COEFFICIENTS // (halves.series[0].size + _WORK_PER_BOX))
            pending.extend(halves[first : first + size] for first in range(0, len(halves), size))
    upper, corners, best = (np.concatenate(parts) for parts in zip(*finished, strict=True))
    order = np.argsort(-upper, kind="stable")[: (upper >= floor - tie).sum()]
    return Certificate(float(upper.max()), corners[order], best[order])
