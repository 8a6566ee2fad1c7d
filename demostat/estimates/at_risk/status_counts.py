"""Those of one marital status among everybody, and their groups of ages brought to single years."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.children import MARRIAGEABLE
from demostat.batch.gather import Counts
from demostat.estimates.events.splitting import in_groups, in_single_years, ungrouped
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note
from demostat.methods.arrays import Floats, Ints, Mask, ratio

CHILDREN_IN_GROUP = Caveat(
    "children-in-group",
    "The youngest age group of the population holds both children and those old enough to marry, whose number is "
    "only its share of the years[[: load the population in narrower groups]].",
)


def children_left_out(age: int) -> Note:
    return Note(
        "children-left-out",
        "The youngest age group of the population gave only its share of years, from age {age}.",
        age=age,
    )


@dataclass(frozen=True)
class StatusCounts:
    """Persons or person-years on `YEARS`, laid out as `Counts` are, and NaN where not known.

    `members` are those of the status, and `total` is everybody. `exact` marks the populations whose statuses
    were counted on the date itself.
    """

    members: Floats
    total: Floats
    inside: Mask
    first: Ints
    stop: Ints
    exact: Mask

    @classmethod
    def of_everybody(cls, counts: Counts) -> "StatusCounts":
        exact = np.ones(len(counts.values), bool)
        return cls(counts.values, counts.values, counts.inside, counts.first, counts.stop, exact)

    @property
    def open_age(self) -> Ints:
        return gather.open_age(self.inside)

    @property
    def share(self) -> Floats:
        """The members among everybody, at every age of an interval."""
        grid = AgeGrid.between(self.inside, 0, OPEN)
        return grid.each_year(ratio(grid.total(self.members), grid.total(self.total), np.nan))

    def summed(self, size: int, rows: Ints, weight: Floats) -> "StatusCounts":
        """The weighted sum of several dates' stocks, in the `rows` that they are for."""

        def reduced(how: np.ufunc, values: np.ndarray, start: float) -> np.ndarray:
            result = np.full((size, *values.shape[1:]), start, values.dtype)
            how.at(result, rows, values)
            return result

        members, total = (reduced(np.add, values * weight[:, None], 0) for values in (self.members, self.total))
        inside, exact = reduced(np.logical_or, self.inside, False), reduced(np.logical_and, self.exact, True)
        first, stop = reduced(np.maximum, self.first, 0), reduced(np.minimum, self.stop, OPEN)
        return StatusCounts(members, total, inside, first, stop, exact)

    def has_children_at(self, age: int) -> Mask:
        """Where the age is in a closed group that begins in childhood, such as 0-15 or under 20."""
        return self.inside[:, min(age, MARRIAGEABLE) : age + 1].all(axis=-1) & (self.open_age > age)

    def parted_at(self, age: int) -> "StatusCounts":
        """The never married, or everybody, with a group that begins in childhood parted at this age.

        Each part has its share of the group's years, and all who have married are in the older one.
        """
        rows = np.flatnonzero(self.has_children_at(age))
        if not len(rows):
            return self
        group = AgeGrid.around(self.inside[rows], np.full(len(rows), age), np.full(len(rows), age + 1))
        members, total, inside = self.members.copy(), self.total.copy(), self.inside.copy()
        single, everybody = group.total(members[rows]), group.total(total[rows])
        younger = (age - group.start) / group.width
        children = np.fmin(np.where(np.isnan(everybody), single, everybody) * younger, single)
        cells = (group.start <= YEARS) & (group.end > YEARS)
        for values, whole, below in ((members, single, children), (total, everybody, everybody * younger)):
            parts = np.select([group.start == YEARS, age == YEARS], [below, whole - below], 0)
            values[rows] = np.where(cells, parts, values[rows])
        inside[rows, age] = False
        return replace(self, members=members, total=total, inside=inside)

    def by_single_year(self, graduate: bool = True) -> tuple[Floats, Floats]:
        """The members and everybody: NaN in the open group, and in groups that are not to be graduated.

        Everybody follows a smooth curve, and the members a smooth share of them.
        """
        if not (graduate and in_groups(self.inside).any()):
            return ungrouped(self.members, self.inside, False), ungrouped(self.total, self.inside, False)
        total = ungrouped(self.total, self.inside, True)
        members = in_single_years(self.members, self.inside, total)
        # The smaller part is the one to split, or it could turn negative as the other's remainder.
        others = in_single_years(np.maximum(self.total - self.members, 0), self.inside, total)
        return np.where(in_groups(self.inside) & (self.share > 0.5), np.maximum(total - others, 0), members), total
