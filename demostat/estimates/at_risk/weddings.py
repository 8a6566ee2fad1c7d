"""The marriages from which the divorces at each duration come."""

import numpy as np

from demostat.batch import gather
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope, repeat
from demostat.methods.arrays import Floats, Ints, Mask, ratio


def mean_weddings(
    inputs: Inputs, scope: Scope, row: Ints, periods: Scope, start: Ints, end: Ints, reached: Mask
) -> tuple[Floats, Mask]:
    """The mean weddings of the cohorts that are in a group of durations, summed over the years of a period.

    Each of `periods` has its group, and its `row` in `scope`. The mean is of the cohorts that are known, and NaN
    where none is. The second array says whether all are.
    """
    if not len(row):
        return np.zeros(0), np.zeros(0, bool)
    group, step = repeat(periods.length.astype(int))
    # Half of those at a completed duration married a year earlier than those who reach it in the year.
    latest = periods.start[group] + step + np.where(reached[group], 1, 0.5)
    since, until, owner = latest - end[group], latest - start[group], row[group]
    first, stop = np.full(len(scope), until.max()), np.zeros(len(scope))
    np.minimum.at(first, owner, since)
    np.maximum.at(stop, owner, until)
    first = np.floor(first)
    years, rows, step = scope.repeated(np.maximum(np.ceil(stop) - first, 0).astype(int))
    years = years.during(first[rows] + step, first[rows] + step + 1)
    weddings = np.full((len(scope), step.max() + 2), np.nan)
    weddings[rows, step] = gather.totals(inputs["marriage_totals"], years, inputs["marriage_totals"].exactly(years))

    def between(yearly: Floats) -> Floats:
        before = np.cumsum(yearly, axis=-1) - yearly
        ends = [np.divmod(moment - first[owner], 1) for moment in (since, until)]
        low, high = (before[owner, year.astype(int)] + part * yearly[owner, year.astype(int)] for year, part in ends)
        return high - low

    known = between(np.isfinite(weddings).astype(float))
    mean = ratio(between(np.nan_to_num(weddings)), known, np.nan)
    return np.bincount(group, mean).astype(float), np.bincount(group, known < until - since) == 0
