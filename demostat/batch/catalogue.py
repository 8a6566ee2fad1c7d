"""Which series of an input make up each population."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from demostat.batch.children import ADULT, Children
from demostat.batch.conflicting_loads import ONCE_MARRIED, ConflictingLoads
from demostat.batch.mid_year_periods import MidYearPeriods
from demostat.batch.plausibility import Doubt, of_inputs
from demostat.batch.scope import Log, Scope
from demostat.inputs import labels
from demostat.inputs.columns import factorized
from demostat.inputs.labels import EVER_MARRIED, MARRIED, NEVER_MARRIED, NO_STATUS
from demostat.inputs.records import Records
from demostat.methods.arrays import Floats, Ints, Mask

# In place of a status: everybody, by preference from a series with no status, or from the sum of the statuses.
EVERYBODY = "everybody"
SUM_OF_STATUSES = "sum of statuses"
# Whatever series by status there are, be they everybody or not.
EACH_STATUS = "each status"

_BOTH = labels.SEXES.index(labels.TOTAL)


@dataclass(frozen=True)
class Picks:
    """The weighted series whose sum is each population's input. One that is `found` with none has no events."""

    found: Mask
    row: Ints
    series: Ints
    weight: Floats

    @classmethod
    def single(cls, series: Ints) -> "Picks":
        """From one series for each population, or -1."""
        row = np.flatnonzero(series >= 0)
        return cls(series >= 0, row, series[row], np.ones(len(row)))

    @classmethod
    def joined(cls, found: Mask, parts: Sequence["Picks"]) -> "Picks":
        """All the parts together, for the populations in `found`."""
        row, series, weight = (
            np.concatenate([getattr(p, name) for p in parts]) for name in ("row", "series", "weight")
        )
        keep = found[row]
        return cls(found, row[keep], series[keep], weight[keep])

    def only(self, where: Mask) -> "Picks":
        return Picks.joined(self.found & where, [self])

    def otherwise(self, other: "Picks") -> "Picks":
        return Picks.joined(self.found | other.found, [self, other.only(~self.found)])

    def summed(self, size: int, rows: Ints, weight: ArrayLike = 1.0) -> "Picks":
        """Picks for copies of populations, added up in the `rows` that they are copies of. All must be found."""
        found = (np.bincount(rows, minlength=size) > 0) & (np.bincount(rows, ~self.found, size) == 0)
        weights = self.weight * np.broadcast_to(np.asarray(weight), len(rows))[self.row]
        return Picks.joined(found, [Picks(found, rows[self.row], self.series, weights)])


class Catalogue:
    """The series of one kind, to be looked up for many populations at once."""

    def __init__(self, records: Records) -> None:
        self.records, self.kind = records, records.kind
        series = records.series
        labelled = Scope.of(Log(), series["area"], series["time"], series["sex"])
        self.mid_year = MidYearPeriods(labelled)
        inset = self.mid_year.marked / 2
        self.scope = labelled.during(labelled.start + inset, labelled.end - inset)
        self.status, statuses = factorized(series["status"])
        self.statuses: list[str] = statuses.tolist()

    def __len__(self) -> int:
        return len(self.scope)

    def as_stored(self, scope: Scope) -> Scope:
        """`scope` over the time that this input's periods with those labels cover."""
        summed = self.mid_year.marked.any() and self.offered_scope is not self.scope
        return (MidYearPeriods(self.offered_scope) if summed else self.mid_year).applied(scope)

    def find(self, scope: Scope, status: str = NO_STATUS) -> Ints:
        """The series of just that area, time, sex and status, or -1."""
        if status not in self.statuses:
            return np.full(len(scope), -1)
        keys, series = self._index
        return series[_places(keys, self._key(scope, self.statuses.index(status)))]

    def exactly(self, scope: Scope, status: str = EVERYBODY) -> Picks:
        """The series of just that time. Counts of the two sexes are added where their total is not given."""
        picks = self._of_status(scope, status)
        both = (scope.sex == _BOTH) & ~picks.found
        if both.any() and self.kind.additive:
            women, men = (self._of_status(scope.of_sex(sex), status) for sex in (labels.FEMALE, labels.MALE))
            picks = picks.otherwise(Picks.joined(both & women.found & men.found, [women, men]))
        return picks

    def pooled(self, scope: Scope, status: str = EVERYBODY) -> Picks:
        """`exactly`, or else the equal shorter periods that fill the period: counts summed, rates averaged.

        A period from mid-year to mid-year takes half of its first and of its last calendar year.
        """
        picks = self.exactly(scope, status)
        for length in self._lengths if not picks.found.all() else ():
            fits = ~picks.found & (scope.length > length) & (scope.length % length == 0)
            if fits.any():
                halved = (scope.start % 1 > 0) & (length == 1)
                count = np.where(fits, scope.length / length, 0).astype(int)
                parts, rows, step = scope.repeated(count + (fits & halved))
                start = parts.start + step * length - halved[rows] / 2
                found = self.exactly(parts.during(start, start + length), status)
                weight = np.where(halved[rows] & (step % count[rows] == 0), 0.5, 1)
                picks = picks.otherwise(
                    found.summed(len(scope), rows, weight / (1 if self.kind.additive else count[rows]))
                )
        return picks

    def covering(self, scope: Scope) -> tuple[Scope, Mask]:
        """`scope` moved to the stored period that includes it and is best centred on it, and where there is one."""
        start, end, distance = scope.start, scope.end, np.full(len(scope), np.inf)
        first, stop = scope.whole_years
        for length in np.unique(np.subtract(*self.scope.whole_years[::-1])[self.scope.length > 0]):
            for back in range(int(length - np.nan_to_num(stop - first).min(initial=length)) + 1):
                other = scope.during(first - back, first - back + length)
                off = np.where(other.end >= stop, np.abs(other.middle - scope.middle), np.inf)
                better = (off < distance) & self.exactly(other).found
                start, end = np.where(better, other.start, start), np.where(better, other.end, end)
                distance = np.where(better, off, distance)
        return self.as_stored(scope.during(start, end)), np.isfinite(distance)

    def times(self, scope: Scope, status: str = EVERYBODY) -> Scope:
        """Every (area, time, sex) that can be had for the sexes in `scope`, with its areas' codes."""
        own = self.offered_scope
        area = scope.areas.get_indexer(own.areas)[own.area]
        _, firsts = np.unique(_time_key(own) * len(own.areas) + own.area, return_index=True)
        firsts, sexes = firsts[area[firsts] >= 0], np.unique(scope.sex)
        rows, sex = np.repeat(firsts, len(sexes)), np.tile(sexes, len(firsts))
        candidates = Scope(own.log, rows, scope.areas, area[rows], own.start[rows], own.end[rows], sex)
        return candidates[self.exactly(candidates, status).found]

    @cached_property
    def offered(self) -> pd.DataFrame:
        """The area, time and sex of every population that may have this input."""
        return self.records.series

    @cached_property
    def offered_scope(self) -> Scope:
        keys = self.offered
        return self.scope if keys is self.records.series else Scope.of(Log(), keys["area"], keys["time"], keys["sex"])

    def account(self, scope: Scope, picks: Picks) -> None:
        """Put on record what was done to areas in making these picks. Here, nothing was."""

    @cached_property
    def extents(self) -> tuple[Ints, Ints]:
        """Each series' first cell and number of cells."""
        edges = np.searchsorted(self.records.cells["series"].to_numpy(), np.arange(len(self) + 1))
        return edges[:-1], np.diff(edges)

    @cached_property
    def ages(self) -> tuple[Ints, Ints]:
        """Each series' first age and the end of its last. A cohort is at the age that it reaches."""
        owner, start, end, cohort = (
            self.records.cells[n].to_numpy() for n in ("series", "age_start", "age_end", "cohort")
        )
        if (by_cohort := start == labels.ABSENT).any():
            reached = self.scope.start.astype(int)[owner] - cohort
            start, end = np.where(by_cohort, reached, start), np.where(by_cohort, reached + 1, end)
        return (
            np.minimum.reduceat(np.where(start >= 0, start, labels.OPEN), self.extents[0]),
            np.maximum.reduceat(np.where(start >= 0, end, 0), self.extents[0]),
        )

    @cached_property
    def sums(self) -> Floats:
        """Each series' counts added up, but for the missing."""
        return np.add.reduceat(np.nan_to_num(self.records.cells[self.kind.value_names[0]].to_numpy()), self.extents[0])

    @cached_property
    def children(self) -> Children:
        return Children(self.records, *self.ages)

    @cached_property
    def conflicts(self) -> ConflictingLoads:
        return ConflictingLoads(self.records)

    @cached_property
    def doubts(self) -> list[Doubt]:
        """What looks wrong in the series, whatever is computed from them."""
        # Children with no status are not to be compared with another year's total.
        status = np.where(self.children.stop < labels.OPEN, -1, self.status) if len(self.statuses) > 1 else self.status
        found = [*self.conflicts.doubts, *of_inputs(self.records, self.scope, status)]
        found += [self.mid_year.doubt] * (self.kind.nature == "events")
        return [doubt for doubt in found if doubt.series.any()]

    @cached_property
    def blank(self) -> Mask:
        """The series in which every figure is marked missing, as publishers list the years that they lack."""
        missing = np.ones(len(self.records.cells), bool)
        for name in self.kind.value_names:
            missing &= np.isnan(self.records.cells[name].to_numpy())
        return np.logical_and.reduceat(missing, self.extents[0]) if missing.any() else np.zeros(len(self), bool)

    def has_status(self, series: Ints, *statuses: str) -> Mask:
        return np.array([status in statuses for status in self.statuses], bool)[self.status[series]]

    def _of_status(self, scope: Scope, status: str) -> Picks:
        if status == labels.TOTAL:
            return Picks.single(self.find(scope, labels.TOTAL))
        unstated = self.find(scope)
        total = Picks.single(unstated)
        named = [name for name in self.statuses if name in labels.STATUSES]
        if status == NO_STATUS or (status in (EVERYBODY, SUM_OF_STATUSES) and not named):
            return total
        if not named:
            return total.only(np.zeros(len(scope), bool))
        # A series with no status that stops where the statuses begin is their children, and no total.
        stop = np.where(total.found, self.children.stop[unstated], labels.OPEN)
        total, young, children = (
            total.only(stop == labels.OPEN),
            total.only(stop < labels.OPEN),
            total.only(stop <= ADULT),
        )
        parts = {name: Picks.single(self.find(scope, name)) for name in labels.STATUSES}
        has = {name: part.found for name, part in parts.items()}
        count = np.sum(list(has.values()), axis=0)
        if status == EACH_STATUS:
            return Picks.joined((count > 0) | total.found, list(parts.values()))
        events = self.kind.nature == "events"
        if status in parts:
            # Among events by status, a status with no rows had none; unless a total shows that parts are left out.
            partial = total.found | (self.find(scope, labels.TOTAL) >= 0)
            return Picks.joined(
                has[status] | (events & (count > 0) & ~partial),
                [parts[status], *[children] * (status == NEVER_MARRIED)],
            )
        # Where `ever married` is given, it stands for the statuses within it.
        parts |= {name: parts[name].only(~has[EVER_MARRIED]) for name in ONCE_MARRIED}
        several = self._tells_apart(scope, has) & (count > 0) & (events | has[NEVER_MARRIED])
        summed = Picks.joined(several, [*parts.values(), young])
        if status == SUM_OF_STATUSES:
            whole = has[EVER_MARRIED] | (has[MARRIED] & has["widowed"] & has["divorced"])
            total = summed.only(whole).otherwise(total)
        return total.otherwise(summed)

    def _tells_apart(self, scope: Scope, has: dict[str, Mask]) -> Mask:
        """Where there are two known statuses or more: one alone is an extract. A child's sex is no divide."""
        if self.kind.sex == "child_sex":
            sexes = [scope.of_sex(sex) for sex in labels.SEXES]
            has = {name: np.any([self.find(own, name) >= 0 for own in sexes], axis=0) for name in has}
        return np.sum([found for name, found in has.items() if name != "unknown"], axis=0) > 1

    @cached_property
    def _lengths(self) -> list[float]:
        """The lengths of the stored periods, longest first."""
        return sorted((float(length) for length in pd.unique(self.scope.length) if length > 0), reverse=True)

    @cached_property
    def _times(self) -> Ints:
        return np.sort(pd.unique(_time_key(self.scope)))

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        """The series' keys in order, and the series that each is of; then -1, for a key that is not there."""
        keys = self._key(self.scope, self.status)
        order = np.argsort(keys, kind="stable")
        order = order[~self.conflicts.superseded[order]]
        return keys[order], np.append(order, -1)

    def _key(self, scope: Scope, status: Ints | int) -> Ints:
        own = self.scope.areas
        area = scope.area if own.equals(scope.areas) else own.get_indexer(scope.areas)[scope.area]
        time = _places(self._times, _time_key(scope))
        sex = scope.sex if self.kind.sex else _BOTH
        key = ((area * len(self._times) + time) * len(labels.SEXES) + sex) * len(self.statuses) + status
        return np.where((area < 0) | (time < 0), -1, key)


def nearest(scope: Scope, candidates: Sequence[Scope], within: ArrayLike = np.inf) -> tuple[Scope, Mask]:
    """`scope` moved to the nearest time among candidates from `Catalogue.times`, and where there is one.

    Distance is between the middles, in years. Of two equally near, the earlier is taken.
    """
    start, end, sides, same = _beside(scope, candidates)
    if not len(start):
        return scope, np.zeros(len(scope), bool)
    distance = np.where(same, np.abs((start + end)[sides] / 2 - scope.middle), np.nan)
    best = np.where(np.isnan(distance[0]) | (distance[1] < distance[0]), 1, 0), np.arange(len(scope))
    # A day's grace, since months are not of one length.
    found = distance[best] <= np.asarray(within) + 1 / 365
    chosen = sides[best]
    return scope.during(np.where(found, start[chosen], scope.start), np.where(found, end[chosen], scope.end)), found


def on_either_side(scope: Scope, candidates: Sequence[Scope]) -> tuple[Floats, Floats]:
    """Among dates from `Catalogue.times`, the last before each middle and the first from it on; NaN where none."""
    start, _, sides, same = _beside(scope, candidates)
    before, after = np.where(same, start[sides], np.nan) if len(start) else np.full(sides.shape, np.nan)
    return np.where(before < scope.middle, before, np.nan), np.where(after >= scope.middle, after, np.nan)


def _beside(scope: Scope, candidates: Sequence[Scope]) -> tuple[Floats, Floats, Ints, Mask]:
    """The candidates' starts and ends in order, the two beside each middle, and if they are of its area and sex."""
    area, sex, start, end = (
        np.concatenate([getattr(c, name) for c in candidates]) for name in ("area", "sex", "start", "end")
    )
    group, wanted = area * len(labels.SEXES) + sex, scope.area * len(labels.SEXES) + scope.sex
    middle = (start + end) / 2
    order = np.lexsort((end - start, middle, group))
    order = order[~np.isnan(middle[order])]
    if not len(order):
        return start[order], end[order], np.zeros((2, len(scope)), int), np.zeros((2, len(scope)), bool)
    line = group[order] * 1e4 + middle[order]
    after = np.searchsorted(line, wanted * 1e4 + scope.middle)
    sides = np.searchsorted(line, line[np.clip([after - 1, after], 0, len(order) - 1)])
    return start[order], end[order], sides, group[order][sides] == wanted


def _time_key(scope: Scope) -> Ints:
    """One integer for the label of a date or a period, and 0 for none."""
    start, end = scope.whole_years
    key = np.rint(start * 10_000) * 2048 + (end - start)
    return np.where(np.isnan(key), 0, key).astype(np.int64)


def _places(ordered: Ints, wanted: Ints) -> Ints:
    """Where each wanted value is among ordered ones, or -1."""
    places = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[places] == wanted, places, -1)
