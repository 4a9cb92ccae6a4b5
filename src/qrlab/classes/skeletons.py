"""Skeletons: classes with the self-loops taken out.

A path of m jumps becomes a path of N steps when N − m self-loops are shared among its m + 1
visits. So every class is one skeleton and one way to share the self-loops among its levels.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from qrlab.model.graph import jumps, staying_levels, steps_to
from qrlab.model.wiring import Wiring

# The width of each count in `packed_counts`. blocks.py unpacks them as "<u4".
_COUNT_BITS = 32


def ways_to_share(loops: int, levels: int) -> int:
    """Self-loops among the levels that can take them."""
    return math.comb(loops + levels - 1, loops) if levels else int(loops == 0)


class Skeleton(NamedTuple):
    start: int
    end: int
    # The number of jumps.
    length: int
    # A bit for each level that it visits, and can stay in.
    support: int
    # The count of each jump, packed into one integer.
    packed_counts: int
    # The number of loop-free paths with these counts.
    paths: int

    def class_count(self, horizon: int) -> int:
        return ways_to_share(horizon - self.length, self.support.bit_count())

    def count_bytes(self, jump_count: int) -> bytes:
        """The counts as little-endian 32-bit integers."""
        return self.packed_counts.to_bytes(jump_count * _COUNT_BITS // 8, "little")


def skeletons(wiring: Wiring, horizon: int) -> Iterator[Skeleton | None]:
    """Every skeleton, shortest first, found by extending counts one jump at a time.

    Paths with equal counts are merged and those that cannot finish are dropped, so the work
    follows the number of skeletons. A None marks each step of work that finished no skeleton.
    """
    remaining = steps_to(wiring, wiring.end)
    # For each level, its jumps: the target, and what the jump adds to the packed counts.
    onward: list[list[tuple[int, int]]] = [[] for _ in range(wiring.size)]
    for index, (source, target) in enumerate(jumps(wiring)):
        onward[source].append((target, 1 << (index * _COUNT_BITS)))
    bit = [(level in staying_levels(wiring)) << level for level in range(wiring.size)]
    # The number of paths of one length, by (start, present level, support, packed counts).
    layer = Counter({(level, level, bit[level], 0): 1 for level in wiring.start})
    length = 0
    while layer:
        following: Counter[tuple[int, int, int, int]] = Counter()
        for (start, level, support, counts), paths in layer.items():
            if remaining[level] == 0:
                yield Skeleton(start, level, length, support, counts, paths)
            for target, one_more in onward[level]:
                if length + 1 + remaining[target] <= horizon:
                    following[start, target, support | bit[target], counts + one_more] += paths
                    yield None
        layer = following
        length += 1
