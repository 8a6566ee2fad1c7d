"""Rows that one part of a sum of events lacks, which the other parts would hide: an area's, a year's or a status's.

Only absent rows are judged, never zeros, and only where far more events are implied than chance could leave out.
These are warnings, for any kind of event. Where an estimate knows enough of its own events' shape to be sure of a
hole, it refuses.
"""

from typing import TYPE_CHECKING

import numpy as np

from demostat.batch.age_grid import YEARS
from demostat.batch.catalogue import EACH_STATUS, Catalogue, Picks
from demostat.batch.conflicting_loads import ONCE_MARRIED
from demostat.batch.plausibility import MANY
from demostat.batch.scope import Scope
from demostat.inputs.labels import EVER_MARRIED, NEVER_MARRIED, NO_STATUS, OPEN, STATUSES, age_label
from demostat.inputs.samples import sample_weights
from demostat.messages import Caveat, Message, joined
from demostat.methods.arrays import Floats, Ints, following, last_marked, next_marked, previous, ratio

if TYPE_CHECKING:
    from demostat.batch.gather import Counts

# A smaller share of the sum at the same ages, or of the sum at all ages, does not move a figure.
MATERIAL, _TRIFLING = 0.005, 0.0002
MAIN_STATUSES = (NEVER_MARRIED, *ONCE_MARRIED[:3])
# The years of age on either side of a hole that count as its neighbours.
_NEAR = 5
# Up to this age, the law may be why a status has nobody younger.
_OF_AGE = 22


def doubt_ages(catalogue: Catalogue, scope: Scope, picks: Picks, each: "Counts") -> None:
    """Warn of the runs of ages that a picked series has no rows for. `each` has a row for each pick."""
    absent = ~each.listed & (catalogue.children.excused[picks.series, None] <= YEARS)
    absent[catalogue.has_status(picks.series, "unknown") | (catalogue.children.stop[picks.series] < OPEN)] = False
    absent[catalogue.sums[picks.series] < MANY] = False
    pick, first = np.nonzero(absent & ~previous(absent, False))
    if not len(pick):
        return
    stop = np.nonzero(absent & ~following(absent, False))[1] + 1
    values = np.nan_to_num(each.values) * picks.weight[:, None]
    one = np.nan_to_num(sample_weights(catalogue.records), nan=1)[picks.series] * picks.weight
    last = next_marked(~following(each.inside, False))
    younger, older = np.maximum(first - _NEAR, 0), np.minimum(stop + _NEAR, len(YEARS))

    def added(counts: Floats, group: Ints) -> tuple[Floats, Floats, Floats]:
        """For each run, its group's events in intervals wholly within it, at the ages beside it, and in all."""
        begun, ended = (_running_total(counts, group, age) for age in (YEARS, last))
        at = group[pick]
        beside = begun[at, first] - begun[at, younger] + begun[at, older] - begun[at, stop]
        return np.maximum(ended[at, stop] - begun[at, first], 0), beside, begun[at, -1]

    themselves = np.arange(len(values))
    _, own_beside, own = added(values, themselves)
    # Where zeros are left out, a row is there because of its first event, which so says nothing of the part's size.
    _, sure_beside, sure = added(np.maximum(values - one[:, None], 0), themselves)

    # Its fellows, of the same status and sex, scaled to the part at the ages that it has.
    within, beside, total = added(
        values, groups(picks.row, catalogue.status[picks.series], catalogue.scope.sex[picks.series])
    )
    scale = ratio(sure, np.maximum(total - own - np.bincount(pick, within)[pick], 0))
    nearby = np.where(beside > own_beside, 2 * ratio(own_beside + one[pick], beside - own_beside), np.inf)
    by_fellows = within * np.minimum(scale, nearby)

    # Its share of the whole sum beside the run, believed only as far as its own rows break off at a height.
    within, beside, total = added(values, picks.row)
    by_share = within * ratio(sure_beside, np.maximum(beside - own_beside, one[pick]))
    begins = last_marked(~each.inside)
    below, above = (
        values[pick, begins[pick, age]] / (last[pick, age] + 1 - begins[pick, age])
        for age in (np.maximum(first - 1, 0), np.minimum(stop, YEARS[-1]))
    )
    height = np.select(
        [stop == len(YEARS), below == 0],
        [2 * below, np.where(stop > _OF_AGE, above / 2, 0)],
        np.minimum(below, above) * np.minimum(stop - first, _NEAR),
    )
    implied = np.maximum(by_fellows, np.where(height > MANY * one[pick], by_share, 0))
    holes = np.flatnonzero(implied > np.max([MANY * one[pick], MATERIAL * within, _TRIFLING * total], axis=0))

    def wording(i: int) -> Message:
        run = holes[i]
        return Caveat(
            "part-lacks-ages",
            "One part of the sum of {kind:term} ({part}) has no rows at age {ages}, where the rest implies many, "
            "and none were counted[[: load them, with zeros where there were none]].",
            kind=catalogue.kind.name,
            part=_named(catalogue, picks.series[pick[run]], "sex", "status"),
            ages=age_label(int(first[run]), OPEN if stop[run] == len(YEARS) else int(stop[run])),
        )

    scope[picks.row[pick[holes]]].note(wording)


def doubt_statuses(catalogue: Catalogue, scope: Scope, picks: Picks) -> None:
    """Warn where a member, a year or a sex has no rows of a picked status that the others have many of."""
    own, size = catalogue.scope, len(scope)
    whole = own.areas.get_indexer(scope.areas)[scope.area[picks.row]] == own.area[picks.series]
    whole &= (own.length[picks.series] >= scope.length[picks.row]) & (own.sex[picks.series] == scope.sex[picks.row])
    if not (~whole & catalogue.has_status(picks.series, *STATUSES)).any():
        return
    every = catalogue.pooled(scope, EACH_STATUS)
    part = groups(every.row, own.area[every.series], own.start[every.series], own.sex[every.series])
    firsts = np.unique(part, return_index=True)[1]
    row, series = every.row[firsts], every.series[firsts]
    counts = catalogue.sums[every.series] * every.weight
    totals = np.bincount(part, counts)
    one = np.nan_to_num(sample_weights(catalogue.records), nan=1)[series]
    least = np.maximum(MANY * one, MATERIAL * np.bincount(picks.row, catalogue.sums[picks.series], size)[row])
    # A part whose total was picked has all its statuses in that.
    unstated = catalogue.find(own[series], NO_STATUS)
    by_status = (unstated < 0) | (catalogue.children.stop[unstated] < OPEN)

    def doubt(status: str, *stand_ins: str) -> None:
        picked = np.bincount(picks.row, catalogue.has_status(picks.series, status), size) > 0
        marked = catalogue.has_status(every.series, status)
        of_status, fellow = np.bincount(part, counts * marked), np.bincount(part, marked) > 0
        many, others = (np.bincount(row, v * fellow, size)[row] for v in (of_status, totals - of_status))
        implied = np.where(others > 0, ratio(many * totals, others), np.minimum(many, totals))
        has = np.bincount(part, catalogue.has_status(every.series, status, *stand_ins)) > 0
        holes = np.flatnonzero(picked[row] & by_status & ~has & (np.minimum(implied, totals) > MANY * one))
        holes = holes[implied[holes] > least[holes]]
        scope[row[holes]].note(lambda i: lacks_status(catalogue, series[holes[i]], status))

    doubt(NEVER_MARRIED)
    doubt(EVER_MARRIED, *ONCE_MARRIED)
    for status in MAIN_STATUSES[1:]:
        doubt(status, EVER_MARRIED)


def lacks_status(catalogue: Catalogue, series: int, status: str) -> Caveat:
    """About the area, time and sex of this series."""
    return Caveat(
        "part-lacks-status",
        "One part of the {kind:term} used ({part}) has no rows of the status {status:term}, of which the rest has "
        "many, and none were counted[[: load them, with zeros where there were none]].",
        kind=catalogue.kind.name,
        part=_named(catalogue, series, "sex"),
        status=status,
    )


def _running_total(counts: Floats, group: Ints, age: Ints) -> Floats:
    """By group, the counts that stand below each age, and then all of them."""
    width = len(YEARS) + 1
    sums = np.bincount((group[:, None] * width + age + 1).ravel(), counts.ravel(), (group.max() + 1) * width)
    return np.cumsum(sums.reshape(-1, width), axis=-1)


def groups(*keys: Ints | Floats) -> Ints:
    """A number from 0 for each combination of the keys."""
    order = np.lexsort(keys)
    group = np.zeros(len(order), int)
    group[order[1:]] = np.cumsum(np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    return group


def _named(catalogue: Catalogue, series: int, *terms: str) -> Message:
    keys = catalogue.records.series
    words = [word for term in terms if (word := keys[term].array[series]) not in ("", "total")]
    return joined([keys["area"].array[series], keys["time"].array[series], joined(words, ", ", "term")], ", ")
