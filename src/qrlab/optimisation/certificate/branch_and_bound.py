"""A proved upper bound on J, by branch and bound on its Chebyshev series.

Write J* for the maximum. The main loop keeps two things true:

1. `floor` ≤ J*, since it is only ever set to a value that J is proved to reach.
2. The pending and the finished boxes cover every policy with J ≥ J* − tie. A box is replaced by
   its two halves, or dropped when its proved upper bound is below floor − tie.

So a maximiser lies in some finished box, and the largest of their upper bounds is at least J*.
Every other choice, such as which box to cut and when to stop, affects only how tight that is.
docs/certificate.md explains the bounds on one box.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qrlab.arrays import Bools, Floats, Ints
from qrlab.model.wiring import Wiring
from qrlab.optimisation.certificate.boxes import Boxes
from qrlab.optimisation.certificate.chebyshev import degrees, expand
from qrlab.optimisation.certificate.enclosure import enclosed_returns
from qrlab.optimisation.rows import joined
from qrlab.progress import advance

MAX_CERTIFIED_CONTROLS = 4
# Work is counted in coefficients handled, not in seconds, so that results repeat. This much takes
# a few seconds.
DEFAULT_WORK = 120_000_000

# None of the constants below bears on the truth of the bound.
# Past this degree, the rounding error of the samples comes too near to a gap of 1e-9.
_MAX_TOTAL_DEGREE = 2100
# These keep the samples to about 10 MB and a second or two.
_MAX_SAMPLES = 1_200_000
_MAX_SAMPLE_WORK = 80_000_000
# Boxes are handled in batches of 16 MB.
_BATCH_COEFFICIENTS = 2_000_000
# The overheads of a box and of a batch, in coefficients.
_WORK_PER_BOX = 250
_WORK_PER_BATCH = 30_000
# The gap cannot be closed below the errors of the series and of the floor. This leaves some room.
_LEAST_GAP_OVER_ERROR = 1.5
# Each cut may drop orders worth the gap over this. A box is cut some hundred times at most, so all
# that is dropped stays a small part of the gap.
_GAP_OVER_TRIM = 2000
# A box whose bound is good enough is still narrowed until J varies this little, in gaps. That
# locates the maximisers, and may take the first quarter of the work.
_NARROWING = 2000
# The middle of a box this wide is still an exact double.
_NARROWEST = 2.0**-48


@dataclass(frozen=True)
class Certificate:
    upper_bound: float
    # (b, k, 2): the ends of the boxes that hold every maximiser, highest bound first.
    boxes: Floats
    # (b, k): the best corner of each box, which is where to look for maximisers.
    corners: Floats


class _Finished(NamedTuple):
    upper: Floats
    ends: Floats
    best_corner: Floats


def within_reach(wiring: Wiring, horizon: int) -> bool:
    """Whether the series is small enough to build, and its rounding error well below the gap."""
    if wiring.control_count > MAX_CERTIFIED_CONTROLS:
        return False
    if horizon * max(wiring.step_degrees, default=1) > _MAX_TOTAL_DEGREE:
        return False
    samples = math.prod(degree + 1 for degree in degrees(wiring, horizon))
    return samples <= _MAX_SAMPLES and samples * wiring.size**3 <= _MAX_SAMPLE_WORK


def _controls_to_cut(masses: list[Floats], is_loose: Bools, widths: Floats) -> Ints:
    """Curvature is what loosens a bound; once that is tight, slope is what keeps a box wide."""
    orders = [np.arange(mass.shape[1]) for mass in masses]
    curvature = [mass @ (n * (n - 1)) for mass, n in zip(masses, orders, strict=True)]
    slope = [mass @ n for mass, n in zip(masses, orders, strict=True)]
    scores = np.where(is_loose, curvature, slope).T
    controls: Ints = np.where(widths > _NARROWEST, scores, -1).argmax(axis=1)
    return controls


def _halves(boxes: Boxes, is_loose: Bools, widths: Floats, negligible: float) -> list[Boxes]:
    """Both halves of each box, in batches. Trimming and halving add to each box's error."""
    parents, masses = boxes.trimmed(negligible)
    halves = parents.halved(_controls_to_cut(masses, is_loose, widths), masses)
    size = max(1, _BATCH_COEFFICIENTS // (halves.series[0].size + _WORK_PER_BOX))
    return [halves[first : first + size] for first in range(0, len(halves), size)]


def certify(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    incumbent: Floats,
    gap: float,
    tie: float,
    most_work: int = DEFAULT_WORK,
) -> Certificate:
    """Bound J, and keep every box that comes within `tie` of its maximum.

    The bound aims to be within `gap` of the maximum, as far as rounding and `most_work` allow.
    `incumbent` is any policy. A good one gives a high first floor, and so saves work.
    """
    known, known_error = enclosed_returns(
        wiring, energies, horizon, incumbent[:, None], 1 - incumbent[:, None]
    )
    if not wiring.control_count:
        # There is only this policy.
        upper_bound = math.nextafter(float(known[0]) + known_error, math.inf)
        return Certificate(upper_bound, np.empty((1, 0, 2)), np.empty((1, 0)))
    series, error = expand(wiring, energies, horizon)
    floor = float(known[0]) - known_error
    negligible = max(gap, error) / _GAP_OVER_TRIM
    aim = max(gap, _LEAST_GAP_OVER_ERROR * (error + known_error))

    cube = np.tile([0.0, 1.0], (1, wiring.control_count, 1))
    pending = [Boxes(cube, series[None], np.array([error]))]
    finished: list[_Finished] = []
    work = 0
    while pending:
        advance("proving the bound", min(1, work / max(most_work, 1)))
        boxes = pending.pop()
        bounds = boxes.bounds()
        work += boxes.series.size + _WORK_PER_BOX * len(boxes) + _WORK_PER_BATCH
        # J reaches each lower bound, so the floor stays at or below J*.
        floor = max(floor, float(bounds.lower.max()))
        # The other boxes have J < floor − tie ≤ J* − tie throughout, and are dropped.
        alive = bounds.upper >= floor - tie

        # A live box is cut or finished. Either is sound, and the choice only saves work.
        is_loose = bounds.upper > floor + aim
        is_wide = (bounds.variation > _NARROWING * aim) & (work < most_work // 4)
        widths = boxes.ends[:, :, 1] - boxes.ends[:, :, 0]
        # Out of work, we stop cutting but not the loop: each pending box must still be bounded.
        can_be_cut = (widths.max(axis=1) > _NARROWEST) & (work < most_work)
        cut = alive & (is_loose | is_wide) & can_be_cut
        done = alive & ~cut
        finished.append(_Finished(bounds.upper[done], boxes.ends[done], bounds.best_corner[done]))
        if cut.any():
            pending += _halves(boxes[cut], is_loose[cut], widths[cut], negligible)

    every = joined(*finished)
    # The floor has risen since the first boxes were finished, so more can be dropped now.
    highest_first = np.argsort(-every.upper, kind="stable")
    kept = highest_first[: (every.upper >= floor - tie).sum()]
    return Certificate(float(every.upper.max()), every.ends[kept], every.best_corner[kept])
