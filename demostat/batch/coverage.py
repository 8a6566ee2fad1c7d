"""Inputs that are set against each other although they may not cover the same people."""

from itertools import permutations

import numpy as np
import pandas as pd

from demostat.batch.catalogue import Catalogue
from demostat.batch.data import Inputs
from demostat.batch.holes import MAIN_STATUSES, MATERIAL, groups, lacks_status
from demostat.batch.plausibility import MANY
from demostat.batch.scope import Log, Scope
from demostat.inputs.labels import EVER_MARRIED, NO_STATUS, OPEN, OTHER, TOTAL
from demostat.inputs.samples import sample_weights
from demostat.messages import Caveat, Note, listed
from demostat.methods.arrays import Floats, Ints, Mask, ratio

_AT_RISK = ("population", "exposure")
_EVENTS = ("deaths", "births", "marriages", "divorces", "widowings")
# A status's share may be so many times less among the dead than the living, or in one area, time or sex than another.
_UNLIKE = 5

Used = dict[str, tuple[Ints, Ints]]


def doubt_coverage(inputs: Inputs, log: Log, keys: pd.DataFrame) -> None:
    """Compare the series of counts that went into each population of a result."""
    kinds = {name for name, _, _ in log.used if name in (*_AT_RISK, *_EVENTS)}
    by_status = [kind for kind in (*_AT_RISK, *_EVENTS) if kind in kinds and len(inputs[kind].statuses) > 1]
    if not (by_status or (kinds and inputs.hierarchy.members)):
        return
    blank = pd.Series("", keys.index, dtype="str")
    scope = Scope.of(log, keys.get("area", blank), blank, TOTAL)
    used: Used = {}
    for kind in (*_AT_RISK, *_EVENTS):
        if uses := [(rows, series) for name, rows, series in log.used if name == kind and len(rows)]:
            rows, series = map(np.concatenate, zip(*uses, strict=True))
            used[kind] = np.divmod(np.unique(rows * len(inputs[kind]) + series), len(inputs[kind]))
    parts = {kind: _Parts(inputs[kind], len(scope), *used[kind]) for kind in by_status if kind in used}
    for own in parts.values():
        own.doubt_unlike(scope)
    for stock in (kind for kind in _AT_RISK if kind in used):
        for events in (kind for kind in _EVENTS if kind in used):
            if events in ("deaths", "births") and {stock, events} <= parts.keys():
                _doubt_statuses(scope, {stock: parts[stock], events: parts[events]})
            if inputs.hierarchy.members:
                _doubt_territory(inputs, scope, {stock: used[stock], events: used[events]})


class _Parts:
    """Each area, time and sex of one input that went into each population, such as a stock of the base period.

    `counts` has their persons or respondents by main status. `lacks` marks the statuses that have no rows in a part
    which stands for everybody as the sum of its statuses.
    """

    def __init__(self, catalogue: Catalogue, size: int, rows: Ints, series: Ints) -> None:
        part = groups(catalogue.records.families()[series], rows)
        firsts = np.unique(part, return_index=True)[1]
        self._catalogue, self._size, self._row, self._series = catalogue, size, rows[firsts], series[firsts]
        counts = (catalogue.sums / np.nan_to_num(sample_weights(catalogue.records), nan=1))[series]
        marks = [catalogue.has_status(series, status) for status in MAIN_STATUSES]
        self._has = np.array([np.bincount(part, marked) > 0 for marked in marks])
        wider = catalogue.has_status(series, NO_STATUS, TOTAL, EVER_MARRIED, OTHER)
        wider &= catalogue.children.stop[series] == OPEN
        self.counts = np.array([np.bincount(part, counts * marked) for marked in marks], float)
        self.lacks = (self._has.sum(axis=0) > 1) & (np.bincount(part, wider) == 0) & ~self._has

    def by_population(self, values: Floats | Mask) -> Floats:
        return np.array([np.bincount(self._row, own, self._size) for own in values])

    @property
    def lacking(self) -> Mask:
        """By status and population, where a part lacks it and no other has it."""
        return (self.by_population(self.lacks) > 0) & (self.by_population(self._has) == 0)

    def doubt_unlike(self, scope: Scope) -> None:
        """Warn of a part that lacks a status which the population's other parts have many of."""
        if not self.lacks.any():
            return
        total, time = self.counts.sum(axis=0), groups(self._row, self._catalogue.scope.middle[self._series])
        many, others = self.by_population(self.counts), self.by_population((total - self.counts) * self._has)
        implied = total * ratio(many, others)[:, self._row]
        holes = self.lacks & (implied > np.maximum(_UNLIKE * MANY, MATERIAL * np.bincount(time, total)[time]))
        status, part = np.nonzero(holes)
        scope[self._row[part]].note(
            lambda i: lacks_status(self._catalogue, self._series[part[i]], MAIN_STATUSES[status[i]])
        )


def _doubt_statuses(scope: Scope, pair: dict[str, _Parts]) -> None:
    """Warn where a sum of statuses stands for everybody, but lacks one that the other input has many of."""
    stock, events = pair
    living, counted = (own.by_population(own.counts) for own in pair.values())
    not_living, not_counted = (own.lacking for own in pair.values())
    total = counted.sum(axis=0)
    cases = [(stock, events, not_living & (counted > np.maximum(MANY, MATERIAL * total)))]
    if events == "deaths":
        share = ratio(living, living.sum(axis=0))
        cases.append((events, stock, not_counted & (share > MATERIAL) & (share * total > _UNLIKE * MANY)))
    for kind, other, lacking in cases:
        for status, where in zip(MAIN_STATUSES, lacking, strict=True):
            scope.note(
                Caveat(
                    "status-left-out",
                    "There are no rows of the status {status:term} in {kind:term}, though there are many in "
                    "{other:term}, so the sum of the statuses is not everybody"
                    "[[: load them, with zeros where there were none]].",
                    status=status,
                    kind=kind,
                    other=other,
                ),
                where,
            )


def _doubt_territory(inputs: Inputs, scope: Scope, pair: Used) -> None:
    """Say where an area's own rows meet a sum of its members, and warn if that may have left an area out."""
    own, summed = {}, {}
    for kind, (rows, series) in pair.items():
        stored = inputs[kind].scope
        area = scope.areas.get_indexer(stored.areas)[stored.area[series]]
        own[kind] = np.bincount(rows, area == scope.area[rows], len(scope)) > 0
        summed[kind] = ~own[kind] & (np.bincount(rows, minlength=len(scope)) > 0)
    parent = scope.areas.isin(list(inputs.hierarchy.members))[scope.area]
    for kind, other in permutations(pair):
        if not (mixed := parent & own[kind] & summed[other]).any():
            continue
        scope.note(
            Note(
                "own-against-members",
                "The area's own rows of {kind:term} were set against the sum of its members' {other:term}.",
                kind=kind,
                other=other,
            ),
            mixed,
        )
        if outside := inputs.areas_with([other]) - {*inputs.hierarchy.parents, *inputs.hierarchy.members}:
            scope.note(
                Caveat(
                    "areas-outside-hierarchy",
                    "The area's own rows of {kind:term} may cover more than its members' {other:term}, since some "
                    "areas with such counts have no parent: {areas}[[. Give them their parents in areas, or load "
                    "the area's own {other:term}]].",
                    kind=kind,
                    other=other,
                    areas=listed(sorted(outside)),
                ),
                mixed,
            )
