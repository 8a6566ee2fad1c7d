"""The cubes of JSON-stat and PC-Axis as tables, with a row for each cell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.messages import Note, Phrase, Problem
from demostat.readers import limits
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.words import fits, role_begun, role_of_label

Places = NDArray[np.int64]
# The parts of one population's figures. A cell that lacks among them must stay, as a missing figure.
_WITHIN = ("age", "cohort", "sex", "status")


@dataclass
class Dimension:
    """One side of a cube. `names` run from its code to its label, and `units` go with its labels.

    `total` is the label that the file declares to be the sum of the others.
    """

    names: tuple[str, ...]
    labels: list[str]
    codes: list[str]
    role: str | None = None
    units: dict[str, list[str]] = field(default_factory=dict)
    total: str | None = None

    def within(self, request: Request) -> str | None:
        """Its role, by its name or by most of its labels, if it parts a population's figures."""
        roles = [self.role, *(role_begun(request.options.columns.get(name, name)) for name in self.names)]
        shown = [*map(role_of_label, self.labels[:200])]
        roles += [role for role in _WITHIN if 2 * shown.count(role) > len(shown) and not self.labels[0].isdigit()]
        role = next(filter(None, roles), None)
        return role if role in _WITHIN else None


def cube_size(dimensions: Sequence[Dimension], request: Request) -> int:
    size = math.prod(len(dimension.labels) for dimension in dimensions)
    request.check_cells(size, Phrase("its cube"))
    if not size:
        raise request.refuse(Problem("empty-dimension", "one of its dimensions has no values, so it holds no data."))
    return size


def check_not_sparse(size: int, filled: int, request: Request) -> None:
    if limits.mostly_empty(size, filled):
        raise request.refuse(
            Problem(
                "empty-cube",
                "its cube has {size:,} cells for {filled:,} figures: export it with fewer variables or values.",
                size=size,
                filled=filled,
            )
        )


def places_kept(dimensions: Sequence[Dimension], filled: Places, request: Request) -> Places:
    """All the cells; or in a cube that is mostly empty, those of the populations that have any figure."""
    size = cube_size(dimensions, request)
    if not limits.mostly_empty(size, len(filled)):
        return np.arange(size)
    corners, offsets, run = filled, np.zeros(1, np.int64), size
    steps = []
    for dimension in dimensions:
        count = len(dimension.labels)
        run //= count
        if dimension.within(request):
            corners = corners - filled // run % count * run
            steps.append(np.arange(count) * run)
    corners = np.unique(corners)
    check_not_sparse(len(corners) * math.prod(map(len, steps)) or size, len(filled), request)
    for step in steps:
        offsets = np.add.outer(offsets, step).ravel()
    request.notes.append(Note("empty-series", "Most of the cube is empty: series with no figure at all were left out."))
    return np.sort(np.add.outer(corners, offsets).ravel())


def cube(dimensions: Sequence[Dimension], places: Places, values: dict[str, Any], request: Request) -> Table:
    """A row for each of the cells at `places`, in whose order the last dimension runs fastest."""
    run = math.prod(len(dimension.labels) for dimension in dimensions)
    table = Table({}, pd.DataFrame(index=range(len(places))), layout="cube", absent="missing")

    def add(names: tuple[str, ...], cells: Any) -> int:
        number = len(table.headings)
        table.headings[number], table.body[number] = names, cells
        return number

    for dimension in dimensions:
        count = len(dimension.labels)
        run //= count
        along = places // run % count
        labels = pd.Series(_with_total(dimension, request)).str.strip()
        if len(dimension.codes) == count:
            # Two places of one name stay apart by their codes.
            labels = labels.mask(labels.duplicated(keep=False), labels + " [" + pd.Series(dimension.codes) + "]")
        number = add(dimension.names, pd.Categorical(labels).take(along))
        table.codes[number] = dict(zip(dimension.codes, labels, strict=False))
        table.roles[number] = dimension.role or "label"
        for name, units in dimension.units.items():
            table.roles[add((name,), pd.Categorical(units).take(along))] = "other"
    for name, cells in values.items():
        add((name,), cells)
    return table


def _with_total(dimension: Dimension, request: Request) -> list[str]:
    """The labels, with our word for a declared total that would not be understood, unless the user names it."""
    total, options = dimension.total, request.options
    if total not in dimension.labels or not (role := dimension.within(request)) or fits(role, total):
        return dimension.labels
    if any(total in named for named in (*options.select.values(), *options.codes.values())):
        return dimension.labels
    request.notes.append(Note("declared-total", "{label!r} was read as a total, as the file declares.", label=total))
    return ["Total" if label == total else label for label in dimension.labels]
