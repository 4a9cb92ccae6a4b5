"""A model without its names and energies, and the map from a policy to its rotations.

A rotation turns the plane of its level and a target by θ, and moves the walk with the probability
y = sin²θ. A level's rotations act in order, so each moves its share of what the earlier ones left
behind. For the rotation's control x,

    y = (1 − x)·y₀ + x·y₁,    1 − y = (1 − x)·(1 − y₀) + x·(1 − y₁),    with y₀ and y₁ in [0, 1].

A *plain* rotation has y₀ = 0 and y₁ = 1, so y = x. A *fixed* one has y₀ = y₁, and no control. Any
other is *tied*. No term above is negative, so y and 1 − y each keep their digits, however small.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrlab.arrays import Floats, Ints
from qrlab.model.cached import cached_property

# The control of a fixed rotation. As an index, it picks a 0 that is put after the controls.
NO_CONTROL = -1


class Drive(NamedTuple):
    """What sets a rotation's probability: the index of a control, and y₀ and y₁."""

    control: int
    at_zero: Fraction | int = 0
    at_one: Fraction | int = 1

    @property
    def is_plain(self) -> bool:
        return self.at_zero == 0 and self.at_one == 1

    @property
    def can_move(self) -> bool:
        return bool(self.at_zero or self.at_one)

    @property
    def can_stay(self) -> bool:
        return self.at_zero < 1 or self.at_one < 1


class Rotation(NamedTuple):
    """Indices into the model's levels, and into the wiring's drives."""

    target: int
    drive: int


@dataclass(frozen=True)
class Wiring:
    """All that fixes which paths exist, and how likely a policy makes each."""

    rotations: tuple[tuple[Rotation, ...], ...]
    start: tuple[int, ...]
    end: tuple[int, ...]
    # Empty if every rotation is plain. Each control is then the drive of its own number.
    ties: tuple[Drive, ...] = ()

    def __hash__(self) -> int:
        """Every evaluation looks its wiring up, and a wiring may have thousands of rotations."""
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.rotations, self.start, self.end, self.ties))

    @cached_property
    def size(self) -> int:
        return len(self.rotations)

    @cached_property
    def drives(self) -> tuple[Drive, ...]:
        used = {rotation.drive for level in self.rotations for rotation in level}
        return self.ties or tuple(map(Drive, range(len(used))))

    @cached_property
    def control_count(self) -> int:
        return len({drive.control for drive in self.drives} - {NO_CONTROL})

    @cached_property
    def step_degrees(self) -> tuple[int, ...]:
        """The degree of one step's probabilities in each control, or a bound on it."""
        used = [[self.drives[drive].control for _, drive in level] for level in self.rotations]
        return tuple(max(row.count(i) for row in used) for i in range(self.control_count))

    @cached_property
    def rotation_table(self) -> Ints:
        """The targets, then the drives, as an array (2, d, most rotations of a level).

        A short row is filled with rotations by one more drive, which stands for y = 0.
        """
        width = max(1, *map(len, self.rotations))
        rows = []
        for level, rotations in enumerate(self.rotations):
            padding = [Rotation(level, len(self.drives))] * (width - len(rotations))
            rows.append([*rotations, *padding])
        return np.array(rows, dtype=np.int64).transpose(2, 0, 1).copy()

    @cached_property
    def end_rows(self) -> Floats:
        """Where a walk starts, as probabilities, and the weight in J of each level it ends in.

        The first row must sum to 1, like a row of P. The weights turn that mean over the start
        levels back into a sum.
        """
        rows = np.zeros((2, self.size))
        rows[0, list(self.start)] = 1 / len(self.start)
        rows[1, list(self.end)] = len(self.start)
        return rows

    @cached_property
    def _driving_controls(self) -> Ints:
        return np.array([drive.control for drive in self.drives], dtype=int)

    @cached_property
    def _exact_ends(self) -> NDArray[Any]:
        """The rows y₀, y₁, 1 − y₀, 1 − y₁ and y₁ − y₀, with a column for each drive."""
        ends = [(y0, y1, 1 - y0, 1 - y1, y1 - y0) for _, y0, y1 in self.drives]
        return np.array(ends, dtype=object).T

    @cached_property
    def _rounded_ends(self) -> Floats:
        return self._exact_ends.astype(float)

    def driven(
        self, x: NDArray[Any], one_less_x: NDArray[Any] | None = None
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """y and 1 − y of each drive (..., drives), for controls (..., k), floats or fractions."""
        one_less_x = 1 - x if one_less_x is None else one_less_x
        if not self.ties:
            return x, one_less_x
        zero = np.zeros((*x.shape[:-1], 1), x.dtype)
        x = np.concatenate([x, zero], axis=-1)[..., self._driving_controls]
        one_less_x = np.concatenate([one_less_x, 1 - zero], axis=-1)[..., self._driving_controls]
        ends = self._exact_ends if x.dtype == object else self._rounded_ends
        y0, y1, one_less_y0, one_less_y1, _ = ends
        return one_less_x * y0 + x * y1, one_less_x * one_less_y0 + x * one_less_y1

    def by_control(self, by_drive: Floats) -> Floats:
        """The chain rule: derivatives in each y (..., drives) give those in each x (..., k)."""
        if not self.ties:
            return by_drive
        terms = np.moveaxis(by_drive * self._rounded_ends[-1], -1, 0)
        sums = np.zeros((self.control_count + 1, *terms.shape[1:]), terms.dtype)
        np.add.at(sums, self._driving_controls, terms)
        return np.moveaxis(sums[:-1], 0, -1)
