"""Everybody's deaths or births over a period, and the ages that one of its years leaves out."""

from dataclasses import replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.catalogue import Catalogue, Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.holes import MATERIAL
from demostat.batch.plausibility import MANY
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Scope
from demostat.inputs.labels import OPEN
from demostat.methods.arrays import Floats, Mask, previous, sum_onward


def pooled_events(inputs: Inputs, kind: str, scope: Scope, picks: Picks, spread_unknown: bool) -> Counts:
    """`gather.counts`, with NaN at the ages that one year of the period leaves out, and the others have many at."""
    events = gather.counts(inputs[kind], scope, picks, spread_unknown)
    if len(picks.row) == picks.found.sum():
        return events
    missing = _short_years(inputs[kind], picks, np.nan_to_num(events.values), respondent_weight(inputs, scope))
    return replace(
        events, values=np.where(missing, np.nan, events.values), lower=np.where(missing, np.nan, events.lower)
    )


def _short_years(catalogue: Catalogue, picks: Picks, values: Floats, weight: Floats) -> Mask:
    """On `YEARS`, the ages before or after all the rows of some year, where the other years imply `MANY` in it."""
    _, firsts, year = np.unique(
        picks.row * 1e4 + catalogue.scope.start[picks.series], return_index=True, return_inverse=True
    )
    row, missing = picks.row[firsts], np.zeros(values.shape, bool)
    first, stop = np.full(len(row), OPEN), np.zeros(len(row), int)
    np.minimum.at(first, year, catalogue.ages[0][picks.series])
    np.maximum.at(stop, year, catalogue.ages[1][picks.series])
    own = np.bincount(year, catalogue.sums[picks.series] * picks.weight)
    onward = sum_onward(values)
    total, above = onward[row, 0], np.where(stop < len(YEARS), onward[row, np.minimum(stop, YEARS[-1])], 0)
    below = previous(np.cumsum(values, axis=-1), 0)[row, np.minimum(first, YEARS[-1])]
    for beyond, ages in ((above, stop[:, None] <= YEARS), (below, first[:, None] > YEARS)):
        implied = beyond * own / np.maximum(total - own - beyond, own)
        short = implied > np.maximum(MANY * weight[row], MATERIAL * own)
        np.logical_or.at(missing, row[short], ages[short] & (values[row[short]] > 0))
    return missing
