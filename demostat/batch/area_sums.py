"""The counts of an area that has no rows of its own: the sum of its members'."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from demostat.batch.catalogue import EVERYBODY, Catalogue, Picks
from demostat.batch.plausibility import Doubt
from demostat.batch.scope import Log, Scope, repeat
from demostat.inputs.hierarchy import Hierarchy
from demostat.inputs.labels import NO_STATUS, SEXES, TOTAL
from demostat.inputs.records import Records
from demostat.messages import Caveat, Message, Note, Phrase, Problem, joined, listed
from demostat.methods.arrays import Floats, Ints, Mask

# Own rows that differ from the members' sum by less than the first share agree. Beyond the second, the difference is
# more than non-residents and rounding explain.
_AGREE, _FAR_APART = 1e-9, 0.02


class AreaSums(Catalogue):
    """The series of a kind of counts, in which an area without its own is made of its members'.

    Where at least half of the members have a series and others lack it, the sum is found but missing: its picks
    weigh NaN, so that nothing else stands in for it unnoticed. With fewer, it is those members' own affair.
    """

    def __init__(self, records: Records, hierarchy: Hierarchy) -> None:
        super().__init__(records)
        self._hierarchy, parts = hierarchy, hierarchy.parts(set(self.scope.areas))
        members = [member for own in parts.values() for member in own]
        self._areas = pd.Index(list(dict.fromkeys([*parts, *members])), dtype="str")
        self._members = self._areas.get_indexer(pd.Index(members, dtype="str"))
        # The last place is for areas outside the hierarchy.
        self._count = np.zeros(len(self._areas) + 1, int)
        self._count[: len(parts)] = [len(own) for own in parts.values()]

    def exactly(self, scope: Scope, status: str = EVERYBODY) -> Picks:
        own = super().exactly(scope, status)
        members, rows = self._members_of(scope, ~own.found)
        return own.otherwise(self._sum(members, rows, len(scope), status)) if len(rows) else own

    @cached_property
    def offered(self) -> pd.DataFrame:
        """Each area also offers the times and sexes of those under it."""
        links = pd.DataFrame(
            [(area, parent) for area, parents in self._hierarchy.parents.items() for parent in parents],
            columns=["area", "parent"],
            dtype="str",
        )
        levels = [self.records.series[["area", "time", "sex"]].drop_duplicates()]
        while len(levels[-1]):
            above = levels[-1].merge(links)
            levels.append(above[["parent", "time", "sex"]].drop_duplicates().rename(columns={"parent": "area"}))
        return pd.concat(levels).drop_duplicates(ignore_index=True)

    def account(self, scope: Scope, picks: Picks) -> None:
        """Say which populations are sums, and fail those that lack a member."""
        foreign = self._foreign(scope, picks.row, picks.series)
        summed = np.bincount(picks.row[foreign], minlength=len(scope)) > 0
        scope.note(
            Note("members-summed", "The area's {kind:term} came from adding up its members.", kind=self.kind.name),
            summed,
        )
        short = np.isnan(picks.weight)
        scope.fail(
            np.bincount(picks.row[short], minlength=len(scope)) > 0,
            lambda i: self._shortfall(scope[i : i + 1], picks.series[short & (picks.row == i)]),
        )

    def lacking_members(self, scope: Scope, status: str = EVERYBODY) -> list[str]:
        """The smallest areas under one population's that keep it from having a sum."""
        names: list[str] = []
        while len(scope := self._members_of(scope, np.ones(len(scope), bool))[0]):
            picks = self.pooled(scope, status)
            scope = scope[~picks.found | (np.bincount(picks.row, np.isnan(picks.weight), len(scope)) > 0)]
            names += self._areas[scope.area[self._count[scope.area] == 0]].tolist()
        return sorted(names)

    @cached_property
    def doubts(self) -> list[Doubt]:
        return [*super().doubts, *self._differences()]

    def _members_of(self, scope: Scope, where: Mask) -> tuple[Scope, Ints]:
        """The same times and sexes in each member, and the row that each is a member of."""
        area = self._areas.get_indexer(scope.areas)[scope.area]
        rows, step = repeat(self._count[area] * where)
        first = np.cumsum(self._count) - self._count
        return replace(scope[rows], areas=self._areas, area=self._members[first[area[rows]] + step]), rows

    def _sum(self, members: Scope, rows: Ints, size: int, status: str) -> Picks:
        picks = self.exactly(members, status)
        having, wanted = np.bincount(rows, picks.found, size), np.bincount(rows, minlength=size)
        row = rows[picks.row]
        whole = (having == wanted) & (wanted > 0)
        short = ~whole & (2 * having >= wanted) & (np.bincount(row, minlength=size) > 0)
        summed = replace(picks, row=row, weight=np.where(short[row], np.nan, picks.weight))
        return Picks.joined(whole | short, [summed])

    def _foreign(self, scope: Scope, rows: Ints, series: Ints) -> Mask:
        return self.scope.areas.get_indexer(scope.areas)[scope.area[rows]] != self.scope.area[series]

    def _shortfall(self, scope: Scope, series: Ints) -> Message:
        """Why a sum is missing, from the series that the other members gave to it."""
        keys = self.records.series.iloc[series].drop_duplicates(["time", "sex", "status"])
        for row, time, sex, status in keys[["time", "sex", "status"]].itertuples():
            own = self.scope[np.array([row])]
            wanted = replace(own, areas=scope.areas, area=scope.area)
            for which in dict.fromkeys([EVERYBODY, status or EVERYBODY]):
                if names := self.lacking_members(wanted, which):
                    return missing_members(self.kind.name, names, time, sex, "" if which == EVERYBODY else status)
        return missing_members(self.kind.name, self._hierarchy.members[scope.areas[scope.area[0]]], scope.time(0))

    def _differences(self) -> Iterator[Doubt]:
        """The series that an area has of its own, and that are not the sum of its members'."""
        own, series = replace(self.scope, log=Log()), self.records.series
        if not self._count[self._areas.get_indexer(own.areas)].any():
            return
        counts = self.records.cells[self.kind.value_names[0]].to_numpy()
        total: Floats = np.bincount(self.records.cells["series"], counts, len(self)).astype(float)
        summed = np.full(len(self), np.nan)
        for place, status in enumerate(self.statuses):
            members, rows = self._members_of(own, self.status == place)
            if len(rows):
                picks = self._sum(members, rows, len(self), EVERYBODY if status == NO_STATUS else status)
                summed[picks.found] = np.bincount(picks.row, total[picks.series] * picks.weight, len(self))[picks.found]
        apart = np.abs(total - summed)
        by_sex = series.assign(apart=np.where(own.sex == SEXES.index(TOTAL), np.nan, total - summed))
        both = by_sex.groupby(["area", "time", "status"])["apart"].transform("sum", min_count=2).to_numpy()

        def wording(i: int) -> Message:
            difference = Phrase(
                "The area's own rows of {kind:term} for {time} were used. They come to {own:amount}, and "
                "its members' to "
                "{sum:amount}: a difference of {apart:amount}{both}.",
                kind=self.kind.name,
                time=joined([series["time"][i], joined([series["status"][i]], form="term")], ", "),
                own=total[i],
                sum=summed[i],
                apart=total[i] - summed[i],
                both="" if np.isnan(both[i]) else Phrase(" ({apart:amount} for both sexes)", apart=both[i]),
            )
            if apart[i] > _FAR_APART * total[i]:
                return Caveat("far-from-members", "{difference}", difference=difference)
            return Note("unlike-members", "{difference}", difference=difference)

        if (differs := apart > _AGREE * total).any():
            yield Doubt(differs, wording)


def missing_members(kind: str, names: list[str], time: str, *labels: str) -> Problem:
    return Problem(
        "member-missing",
        "it is the sum of its members, and the {kind:term} for {time} cannot be found for {members}"
        "[[: load them as the other members have them, or correct the areas]].",
        kind=kind,
        time=joined([time, joined(labels, ", ", "term")], ", "),
        members=listed(names),
    )
