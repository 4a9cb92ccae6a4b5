"""Where the maximum along a sweep has a kink.

The maximum J*(p) is convex, being the largest of functions linear in p. Its slope is ∂J/∂p at the
best policy. A sliding policy changes that slope gradually, and a move along a flat direction does
not change it at all. Only a jump changes it at one point. So intervals are narrowed while their
change of slope stays concentrated, until rounding would hide the difference between their ends.

Positions and returns are in units of the energies' spread. The constants' values were found by
trial, on the cases in tests/library/test_crossovers.py.
"""

import numpy as np

from qrlab.arrays import Bools, Floats
from qrlab.optimisation.rows import joined, select
from qrlab.optimisation.sweeps.sweep import SAME_POLICY, SHORT_SLIDE, Sweep, Track, in_order
from qrlab.progress import advance

# A smaller change of slope cannot be told from the error of a maximiser.
_SMALLEST_KINK = 1e-9
# A kink may lie in a part whose curvature is this many times that of the whole. Where J* is smooth
# the ratio tends to 1 as the parts shrink, so anything clearly above 1 ends the cutting there.
_CONCENTRATED = 1.12
# A cut leaves a middle part of twice this share, so a kink's interval shrinks 32-fold each time.
_HALF_CUT = 1 / 64
# Change of slope times width is how far the returns of an interval's two ends part within it. It
# must be this many times the noise for another cut, whose middle part then still has 15 times.
_RESOLVABLE = 500
# A kink holds at least this share of all the change of slope in its surroundings.
_KINKS_SHARE = 0.8
# They reach this many of its widths to either side,
_SURROUNDINGS = 8
# and at least to where the two sides' returns have parted by this much, which is well above noise.
_PARTED = 1e-10
# For each line, at one depth. It bounds the time where J* is rough, and falls with many controls.
_MAX_INTERVALS = 2000
# Only the first cuts try all the known peaks. Narrower intervals hold no others.
_WIDE_CUTS = 2


def _meeting(left: Track, right: Track) -> Floats:
    """Where the tangents at the two ends cross."""
    lead = left.values - right.values + right.slopes * (right.positions - left.positions)
    return left.positions + lead / (right.slopes - left.slopes)


def _curvatures(left: Track, right: Track) -> Floats:
    """The mean second derivative of J* over each interval."""
    return (right.slopes - left.slopes) / (right.positions - left.positions)


def _cut(sweep: Sweep, left: Track, right: Track, with_known_peaks: bool) -> tuple[Track, Track]:
    """Each interval in three, the narrow middle part lying where a kink would be."""
    half = _HALF_CUT * (right.positions - left.positions)
    middle = _meeting(left, right).clip(left.positions + 2 * half, right.positions - 2 * half)
    starts = joined(left.at(middle - half), right.at(middle + half))
    opposite_ends = np.vstack([right.points, left.points])
    inner = sweep.best(starts, opposite_ends, with_known_peaks=with_known_peaks)
    first = select(inner, slice(len(half)))
    second = select(inner, slice(len(half), None))
    return joined(left, first, second), joined(first, second, right)


def _first_intervals(track: Track) -> tuple[Track, Track, Bools]:
    """The ends of a track's intervals, and where the slope changes faster than on either side."""
    rows = np.flatnonzero((np.diff(track.lines) == 0) & (np.diff(track.positions) > 0))
    left, right = select(track, rows), select(track, rows + 1)
    curvatures = _curvatures(left, right)
    on_one_line = np.diff(left.lines) == 0
    # A mean with the weights ¼, ½, ¼. Past a line's end it takes 0, so that end is suspect.
    around = curvatures / 2
    around[1:] += on_one_line * curvatures[:-1] / 4
    around[:-1] += on_one_line * curvatures[1:] / 4
    return left, right, curvatures > _CONCENTRATED * around


def _narrowed(sweep: Sweep, track: Track, longest_slide: float) -> tuple[Track, Track]:
    """The ends of the narrowest intervals across which the slope still changes."""
    left, right, suspect = _first_intervals(track)
    # The intervals that are finished. There are none yet.
    below, above = select(left, slice(0)), select(right, slice(0))
    most = len(set(track.lines)) * _MAX_INTERVALS // max(1, sweep.objective.control_count // 10)
    depth = 0
    while True:
        advance("narrowing down the jumps", depth / (depth + 4))
        change = right.slopes - left.slopes
        width = right.positions - left.positions
        apart = sweep.objective.distance(left.points, right.points)
        wanted = (change > _SMALLEST_KINK) & (apart > SAME_POLICY)
        wanted &= suspect | (apart > longest_slide)
        narrow = change.clip(max=1) * width <= _RESOLVABLE * sweep.noise(left.positions)
        below = joined(below, select(left, wanted & narrow))
        above = joined(above, select(right, wanted & narrow))
        cut = np.flatnonzero(wanted & ~narrow)
        if not cut.size:
            return in_order(below), in_order(above)
        cut = cut[np.argsort(-change[cut], kind="stable")[:most]]
        parents_curvature = np.tile(change[cut] / width[cut], 3)
        left, right = _cut(sweep, select(left, cut), select(right, cut), depth < _WIDE_CUTS)
        suspect = _curvatures(left, right) > _CONCENTRATED * parents_curvature
        depth += 1


def _stand_out(sweep: Sweep, below: Track, above: Track) -> Bools:
    """Which intervals hold far more change of slope than their surroundings."""
    change = above.slopes - below.slopes
    parted = _PARTED * (1 + np.abs(below.positions)) / change.clip(_SMALLEST_KINK)
    reach = np.maximum(_SURROUNDINGS * (above.positions - below.positions), parted)
    starts = joined(below.at(below.positions - reach), above.at(above.positions + reach))
    outer = sweep.best(
        starts, np.vstack([above.points, below.points]), with_known_peaks=False
    ).slopes
    slope_before, slope_after = np.split(outer, 2)
    return (change > _SMALLEST_KINK) & (change > _KINKS_SHARE * (slope_after - slope_before))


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
    # So intervals that nearly touch are joined.
    widths = above.positions - below.positions
    gaps = below.positions[1:] - above.positions[:-1]
    separate = gaps > _SURROUNDINGS * np.minimum(widths[1:], widths[:-1])
    separate |= np.diff(below.lines) > 0
    below, above = select(below, np.r_[True, separate]), select(above, np.r_[separate, True])
    kinked = _stand_out(sweep, below, above)
    below, above = select(below, kinked), select(above, kinked)
    meeting = _meeting(below, above)
    return sweep.evaluate(below.at(meeting)), sweep.evaluate(above.at(meeting))
