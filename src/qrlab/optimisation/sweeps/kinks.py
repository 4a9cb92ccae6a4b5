"""Where the maximum along a sweep has a kink.

The maximum J*(p) is convex, being the largest of functions linear in p, and its slope is B at the
best policy. A sliding policy changes that slope gradually, and a move along a flat direction does
not change it at all. Only a jump changes it at one point. So intervals are narrowed while their
change of slope stays concentrated, until rounding would hide the difference between their ends.
"""

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.sweeps.sweep import NO_MOVE, SHORT_SLIDE, Sweep, Track, in_order
from qrlab.progress import advance

_SMALLEST_KINK = 1e-9
# Slope changes this much faster over a part than over the whole where a kink may lie.
_CONCENTRATED = 1.12
# A cut leaves a middle part of twice this share.
_HALF_CUT = 1 / 64
# In units of the noise: the least that change of slope times width may be for another cut.
_RESOLVABLE = 500
# A kink keeps most of the change of slope over a stretch of this many widths on either side.
_SURROUNDINGS, _MOST = 8, 0.8
# That stretch also reaches to where the two sides' returns have parted by this much.
_PARTED = 1e-10
_MAX_INTERVALS = 2000


def _meeting(left: Track, right: Track) -> Floats:
    """Where the tangents at the two ends cross."""
    lead = left.values - right.values + right.slopes * (right.positions - left.positions)
    return left.positions + lead / (right.slopes - left.slopes)


def _rates(left: Track, right: Track) -> Floats:
    return (right.slopes - left.slopes) / (right.positions - left.positions)


def _cut(sweep: Sweep, left: Track, right: Track, widely: bool) -> tuple[Track, Track]:
    """Each interval in three, the narrow middle part lying where a kink would be."""
    half = _HALF_CUT * (right.positions - left.positions)
    middle = _meeting(left, right).clip(left.positions + 2 * half, right.positions - 2 * half)
    starts = joined(left.at(middle - half), right.at(middle + half))
    inner = sweep.best(starts, np.vstack([right.points, left.points]), widely=widely)
    first, second = select(inner, slice(len(half))), select(inner, slice(len(half), None))
    return joined(left, first, second), joined(first, second, right)


def _first_intervals(track: Track) -> tuple[Track, Track, Bools]:
    """The ends of a track's intervals, and where the slope changes faster than on either side."""
    rows = np.flatnonzero((np.diff(track.lines) == 0) & (np.diff(track.positions) > 0))
    left, right = select(track, rows), select(track, rows + 1)
    rates, joins = _rates(left, right), np.diff(left.lines) == 0
    # Past the end of a line the rate counts as 0, which makes its last interval suspect.
    around = rates / 2
    around[1:] += joins * rates[:-1] / 4
    around[:-1] += joins * rates[1:] / 4
    return left, right, rates > _CONCENTRATED * around


def _narrowed(sweep: Sweep, track: Track, longest_slide: float) -> tuple[Track, Track]:
    """The ends of the narrowest intervals across which the slope still changes."""
    left, right, suspect = _first_intervals(track)
    below, above = select(left, slice(0)), select(right, slice(0))
    most = len(set(track.lines)) * _MAX_INTERVALS // max(1, sweep.objective.count // 10)
    depth = 0
    while True:
        advance("narrowing down the jumps", depth / (depth + 4))
        change, width = right.slopes - left.slopes, right.positions - left.positions
        apart = sweep.objective.distance(left.points, right.points)
        wanted = (change > _SMALLEST_KINK) & (apart > NO_MOVE)
        wanted &= suspect | (apart > longest_slide)
        narrow = change.clip(max=1) * width <= _RESOLVABLE * sweep.noise(left.positions)
        below = joined(below, select(left, wanted & narrow))
        above = joined(above, select(right, wanted & narrow))
        cut = np.flatnonzero(wanted & ~narrow)
        if not cut.size:
            return in_order(below), in_order(above)
        cut = cut[np.argsort(-change[cut], kind="stable")[:most]]
        whole = np.tile(change[cut] / width[cut], 3)
        left, right = _cut(sweep, select(left, cut), select(right, cut), widely=depth < 2)
        suspect, depth = _rates(left, right) > _CONCENTRATED * whole, depth + 1


def _stand_out(sweep: Sweep, below: Track, above: Track) -> Bools:
    """Which intervals hold far more change of slope than their surroundings."""
    change, count = above.slopes - below.slopes, len(below.positions)
    parted = _PARTED * (1 + np.abs(below.positions)) / change.clip(_SMALLEST_KINK)
    reach = np.maximum(_SURROUNDINGS * (above.positions - below.positions), parted)
    starts = joined(below.at(below.positions - reach), above.at(above.positions + reach))
    outer = sweep.best(starts, np.vstack([above.points, below.points]), widely=False).slopes
    return (change > _SMALLEST_KINK) & (change > _MOST * (outer[count:] - outer[:count]))


def jumps_along(
    sweep: Sweep, track: Track, longest_slide: float = SHORT_SLIDE
) -> tuple[Track, Track]:
    """The two sides of each jump within a track of global maxima, in order.

    A slide longer than `longest_slide` is cut up, in case it hides a jump.
    """
    below, above = _narrowed(sweep, track, longest_slide)
    if not len(below.positions):
        return below, above
    # A sample that falls on a flat tie has a slope between the two sides', and splits their kink.
    widths = above.positions - below.positions
    gaps = below.positions[1:] - above.positions[:-1]
    ends = (gaps > _SURROUNDINGS * np.minimum(widths[1:], widths[:-1])) | (np.diff(below.lines) > 0)
    below, above = select(below, np.r_[True, ends]), select(above, np.r_[ends, True])
    kinked = _stand_out(sweep, below, above)
    below, above = select(below, kinked), select(above, kinked)
    meeting = _meeting(below, above)
    return sweep.held(below.at(meeting)), sweep.held(above.at(meeting))
