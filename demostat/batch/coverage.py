"""Inputs that are set against each other although they may not cover the same people."""

from itertools import permutations

import numpy as np
import pandas as pd

from demostat.batch.data import Inputs
from demostat.batch.holes import MAIN_STATUSES, MATERIAL
from demostat.batch.plausibility import MANY
from demostat.batch.scope import Log, Scope
from demostat.inputs.labels import EVER_MARRIED, NO_STATUS, OPEN, OTHER, TOTAL
from demostat.inputs.samples import sample_weights
from demostat.messages import Caveat, Note, listed
from demostat.methods.arrays import Floats, Ints, Mask, ratio

_AT_RISK = ("population", "exposure")
_EVENTS = ("deaths", "births", "marriages", "divorces", "widowings")
# A status's share of the deaths may be so many times less than its share of the living, who are of other ages.
_HEALTHIER = 5

Used = dict[str, tuple[Ints, Ints]]


def doubt_coverage(inputs: Inputs, log: Log, keys: pd.DataFrame) -> None:
    """Compare the series of counts that went into each population of a result."""
    stocks = {name for name, _, _ in log.used if name in _AT_RISK}
    if not any(inputs.hierarchy.members or len(inputs[kind].statuses) > 1 for kind in stocks):
        return
    blank = pd.Series("", keys.index, dtype="str")
    scope = Scope.of(log, keys.get("area", blank), blank, TOTAL)
    used: Used = {}
    for kind in (*_AT_RISK, *_EVENTS):
        if uses := [(rows, series) for name, rows, series in log.used if name == kind and len(rows)]:
            rows, series = map(np.concatenate, zip(*uses, strict=True))
            used[kind] = np.divmod(np.unique(rows * len(inputs[kind]) + series), len(inputs[kind]))
    for stock in (kind for kind in _AT_RISK if kind in used):
        for events in (kind for kind in _EVENTS if kind in used):
            pair = {stock: used[stock], events: used[events]}
            if events in ("deaths", "births") and all(len(inputs[kind].statuses) > 1 for kind in pair):
                _doubt_statuses(inputs, scope, pair)
            if inputs.hierarchy.members:
                _doubt_territory(inputs, scope, pair)


def _doubt_statuses(inputs: Inputs, scope: Scope, pair: Used) -> None:
    """Warn where a sum of statuses stands for everybody, but lacks one that the other input has many of."""
    stock, events = pair
    (living, not_living), (counted, not_counted) = (_by_status(inputs, scope, kind, *pair[kind]) for kind in pair)
    total = counted.sum(axis=0)
    cases = [(stock, events, not_living & (counted > np.maximum(MANY, MATERIAL * total)))]
    if events == "deaths":
        share = ratio(living, living.sum(axis=0))
        cases.append((events, stock, not_counted & (share > MATERIAL) & (share * total > _HEALTHIER * MANY)))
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


def _by_status(inputs: Inputs, scope: Scope, kind: str, rows: Ints, series: Ints) -> tuple[Floats, Mask]:
    """By main status and population: the persons or respondents, and where a sum of the statuses lacks it."""
    catalogue = inputs[kind]
    counts = (catalogue.sums / np.nan_to_num(sample_weights(catalogue.records), nan=1))[series]
    marks = [catalogue.has_status(series, status) for status in MAIN_STATUSES]
    has = np.array([np.bincount(rows, marked, len(scope)) > 0 for marked in marks])
    wider = catalogue.has_status(series, NO_STATUS, TOTAL, EVER_MARRIED, OTHER)
    wider &= catalogue.children.stop[series] == OPEN
    summed = (has.sum(axis=0) > 1) & (np.bincount(rows, wider, len(scope)) == 0)
    return np.array([np.bincount(rows, counts * marked, len(scope)) for marked in marks]), summed & ~has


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
