"""Ages that a table of events leaves out although their neighbours imply many events: missing, not zero."""

from dataclasses import replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import Catalogue, Picks
from demostat.batch.children import MARRIAGEABLE
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.inputs.labels import OPEN
from demostat.inputs.samples import sample_weights
from demostat.methods.arrays import Floats, Mask, last_marked, next_marked, ratio

# So many events in a year of age, or in a group, are not followed by none, nor preceded by none.
_BEFORE_NONE = 15, 60
_AFTER_NONE = 50, 400
# Fewer will do where they are at least half as dense as at the table's peak.
_NEAR_PEAK = 20
# Up to this age, the law may be why nobody younger marries.
OF_AGE = 18
# Single years tell only if so many in a row have events.
_RUN = 5


def counts_of_adults(catalogue: Catalogue, scope: Scope, picks: Picks, spread_unknown: bool) -> Counts:
    """`gather.counts`, with NaN at the ages that any one of the picked series leaves out implausibly."""
    events = gather.counts(catalogue, scope, picks, spread_unknown)
    if not len(picks.row):
        return events
    each = events
    if not np.array_equal(picks.row, np.arange(len(scope))):
        each = gather.counts(catalogue, scope[picks.row].silent(), Picks.single(picks.series))
    pick, age = np.nonzero(_left_out(each, sample_weights(catalogue.records)[picks.series]))
    missing = np.zeros(events.values.shape, bool)
    missing[picks.row[pick], age] = True
    values, lower = (np.where(missing, np.nan, part) for part in (events.values, events.lower))
    return replace(events, values=values, lower=lower)


def _left_out(events: Counts, respondent: Floats) -> Mask:
    grid = AgeGrid.between(events.inside, 0, OPEN)
    count, width = grid.each_year(grid.total(events.values / respondent[:, None])), grid.each_year(grid.width)
    yearly = np.nan_to_num(ratio(count, width))
    near_peak = (count >= _NEAR_PEAK) & (2 * yearly >= yearly.max(axis=-1, keepdims=True))
    with_events = np.cumsum(yearly > 0, axis=-1)
    ends_run: Mask = with_events - np.roll(with_events, _RUN, axis=-1) == _RUN
    goes_on = ends_run & (near_peak | (count >= np.where(width == 1, *_BEFORE_NONE)))
    began = np.roll(ends_run, 1 - _RUN, axis=-1) & (near_peak | (count >= np.where(width == 1, *_AFTER_NONE)))

    below, above = last_marked(events.listed), next_marked(events.listed)
    from_below = np.take_along_axis(goes_on, np.maximum(below, 0), axis=-1) & (below >= 0)
    from_above = np.take_along_axis(began, np.minimum(above, YEARS[-1]), axis=-1) & (above < len(YEARS))
    from_above &= (above > OF_AGE) & (YEARS >= MARRIAGEABLE)
    return ~events.listed & np.select(
        [below < 0, above == len(YEARS)], [from_above, from_below], from_below & from_above
    )
