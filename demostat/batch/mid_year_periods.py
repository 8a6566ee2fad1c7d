"""Periods that share their end years, as the UN's 2000-2005 and 2005-2010, which run from mid-year to mid-year."""

import numpy as np

from demostat.batch.plausibility import Doubt
from demostat.batch.scope import Scope
from demostat.messages import Caveat, Phrase
from demostat.methods.arrays import Floats, Mask


class MidYearPeriods:
    """Which series of one input, whose labels `series` has read as whole years, are of such periods.

    Moving periods, such as 2010-2012, 2011-2013 and 2012-2014, are whole years. So are 2000-2001 and 2001-2002,
    though they may be meant otherwise; they and 2000-2002, 2002-2004 are in `doubt`.
    """

    def __init__(self, series: Scope) -> None:
        self._areas = series.areas
        self._firsts: Floats = np.zeros(0)
        self._lasts: Floats = np.zeros(0)
        self.marked = unsure = np.zeros(len(series), bool)
        several = series.length > 1
        if several.any() and np.isin(np.unique(series.end[several]) - 1, series.start[several]).any():
            first, last = (
                np.where(several, series.area * 1e4 + year, np.nan) for year in (series.start, series.end - 1)
            )
            shares = np.isin(first, last[several]) | np.isin(last, first[several])
            alike = first * 1e3 + series.length
            moving = (series.length > 2) & (np.isin(alike + 1e3, alike[several]) | np.isin(alike - 1e3, alike[several]))
            self.marked, unsure = shares & ~moving & (series.length > 2), shares & ~moving & (series.length <= 3)
            self._firsts, self._lasts = first[self.marked], last[self.marked]
        self.doubt = Doubt(unsure, lambda i: _unsure(series.time(i), bool(self.marked[i])))

    def applied(self, scope: Scope) -> Scope:
        """`scope` from mid-year to mid-year where it begins and ends with such periods, and else in whole years."""
        start, end = scope.whole_years
        if len(self._firsts):
            area = self._areas.get_indexer(scope.areas)[scope.area] * 1e4
            inset: Mask = np.isin(area + start, self._firsts) & np.isin(area + end - 1, self._lasts) & (end - start > 1)
            return scope.during(start + inset / 2, end - inset / 2)
        return scope.during(start, end)


def _unsure(time: str, mid_year: bool) -> Caveat:
    return Caveat(
        "period-length-unsure",
        "The period {time} shares a year with its neighbour, and was taken to run {how}. If it does not, its "
        "person-years from stocks are wrong[[: load exposure, or the years singly]].",
        time=time,
        how=Phrase("from mid-year to mid-year") if mid_year else Phrase("through both its years"),
    )
