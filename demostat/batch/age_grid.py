"""Age intervals of many populations, and moving values between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from demostat.inputs.labels import OLDEST, OPEN, age_label
from demostat.methods.arrays import Floats, Ints, Mask

# The axis of single years on which counts are laid out and grids are compared.
YEARS = np.arange(OLDEST + 2)
# On that axis, the ages inside the groups 0, 1-4, 5-9, 10-14 and so on.
ABRIDGED = (YEARS % 5 != 0) & (YEARS != 1)


@dataclass(frozen=True)
class AgeGrid:
    """Each population's age intervals, from `start` up to but not including `end`.

    Both are (populations, intervals), or have one row where all populations share it. An open interval
    ends at `OPEN`. Padding starts and ends there.
    """

    start: Ints
    end: Ints

    @classmethod
    def of(cls, start: Ints, end: Ints) -> "AgeGrid":
        if (start == start[:1]).all() and (end == end[:1]).all():
            return cls(start[:1], end[:1])
        return cls(start, end)

    @classmethod
    def between(cls, inside: Mask, first: ArrayLike, stop: ArrayLike) -> "AgeGrid":
        """The finest intervals from `first` to `stop` that begin at no age marked `inside` another."""
        first, stop = (_shared(np.reshape(edge, (-1, 1))) for edge in (first, stop))
        begins = ((~_shared(inside) & (first < YEARS)) | (first == YEARS)) & (stop > YEARS)
        count = begins.sum(axis=-1)
        start = np.full((len(begins), max(count.max(), 1) + 1), OPEN)
        start[np.arange(start.shape[1]) < count[:, None]] = np.nonzero(begins)[1]
        start, following = start[:, :-1], start[:, 1:]
        return cls.of(start, np.where(start < OPEN, np.minimum(following, stop), OPEN))

    @classmethod
    def around(cls, inside: Mask, first: Ints, stop: Ints) -> "AgeGrid":
        """`between`, widened at both ends to whole intervals."""
        first = np.where(~inside & (first[:, None] >= YEARS), YEARS, 0).max(axis=-1)
        return cls.between(inside, first, np.where(~inside & (stop[:, None] <= YEARS), YEARS, OPEN).min(axis=-1))

    @classmethod
    def stack(cls, size: int, parts: Sequence[tuple[Ints, "AgeGrid"]]) -> "AgeGrid":
        """One grid from those of several sets of rows."""
        start = stack(size, [(rows, grid.start) for rows, grid in parts], OPEN)
        return cls.of(start, stack(size, [(rows, grid.end) for rows, grid in parts], OPEN))

    @cached_property
    def real(self) -> Mask:
        return self.start < self.end

    @cached_property
    def open(self) -> Mask:
        return self.real & (self.end == OPEN)

    @cached_property
    def width(self) -> Floats:
        return np.where(self.open, np.inf, self.end - self.start)

    @cached_property
    def age(self) -> Floats:
        """The starts as the methods take them."""
        return np.where(self.real, self.start, 0.0)

    @cached_property
    def last(self) -> Mask:
        return np.arange(self.start.shape[1]) == self.real.sum(axis=-1, keepdims=True) - 1

    @property
    def wide(self) -> Mask:
        """The intervals that are wider than those of an abridged life table."""
        return self.width > np.where(self.start == 0, 1, 5)

    @property
    def middle(self) -> Floats:
        return self.age + self.width / 2

    @property
    def first(self) -> Ints:
        return self.start[:, 0]

    @property
    def stop(self) -> Ints:
        return np.where(self.real, self.end, 0).max(axis=-1)

    @property
    def inside(self) -> Mask:
        """On `YEARS`, the ages that continue an interval and so cannot begin one."""
        return self.each_year(self.start, OPEN) < YEARS

    def take(self, rows: Ints | Mask | slice) -> "AgeGrid":
        return self if len(self.start) == 1 else AgeGrid(self.start[rows], self.end[rows])

    def label(self, row: int, slot: int) -> str:
        row = row if len(self.start) > 1 else 0
        return age_label(int(self.start[row, slot]), int(self.end[row, slot]))

    def span(self, row: int) -> str:
        """All the population's ages as one label."""
        grid = self.take(slice(row, row + 1))
        return age_label(int(grid.first[0]), int(grid.stop[0]))

    @cached_property
    def _slots(self) -> Ints:
        """On `YEARS`, the interval that holds each age; one past the last where none does."""
        begins = np.zeros((len(self.start), len(YEARS) + 1), np.int16)
        np.put_along_axis(begins, np.minimum(self.start, len(YEARS)), 1, axis=-1)
        slots = np.cumsum(begins[:, :-1], axis=-1) - 1
        held = (slots >= 0) & (np.take_along_axis(self.end, slots, axis=-1) > YEARS)
        return np.where(held, slots, self.start.shape[1])

    def each_year(self, values: NDArray[Any], outside: float = np.nan) -> NDArray[Any]:
        """Each interval's value at every single age in it, on `YEARS`."""
        padded = np.concatenate([values, np.full_like(values[..., :1], outside)], axis=-1)
        return pick(padded, self._slots)

    def at_starts(self, values: Floats) -> Floats:
        """Each interval's value at its first age on `YEARS`, as counts are laid out."""
        return np.where(self.inside, 0, self.each_year(values))

    def total(self, values: Floats, source: "AgeGrid | None" = None) -> Floats:
        """Sums in these intervals of values on `YEARS`, or on a finer grid. Other ages are left out."""
        length = self.start.shape[1]
        slots = self._slots
        if source is not None:
            slots = np.where(source.real, pick(slots, np.minimum(source.start, YEARS[-1])), length)
        held = np.flatnonzero(slots[0] < length)
        if len(slots) == 1 and np.array_equal(slots[0, held], np.arange(length)):
            return values[..., held]
        rows = np.arange(values[..., 0].size).reshape((*values.shape[:-1], 1)) * (length + 1)
        sums = np.bincount((rows + slots).ravel(), values.ravel(), rows.size * (length + 1))
        return sums.reshape((*values.shape[:-1], length + 1))[..., :-1]


def pick(values: NDArray[Any], slots: Ints) -> NDArray[Any]:
    """`values[..., row, slots[row]]`, where either may have one row for all populations."""
    if len(slots) == 1:
        return values[..., slots[0]]
    return np.take_along_axis(values, np.expand_dims(slots, tuple(range(values.ndim - 2))), axis=-1)


def stack(size: int, parts: Sequence[tuple[Ints, NDArray[Any]]], fill: Any = 0.0) -> NDArray[Any]:
    """One array of `size` rows from the arrays of several sets of rows, padded with `fill`."""
    if len(parts) == 1 and len(parts[0][0]) == size:
        return parts[0][1]
    whole = np.full((size, max((values.shape[1] for _, values in parts), default=1)), fill)
    for rows, values in parts:
        whole[rows, : values.shape[1]] = values
    return whole


def _shared(rows: NDArray[Any]) -> NDArray[Any]:
    """One row, if all are the same."""
    return rows[:1] if (rows == rows[:1]).all() else rows
