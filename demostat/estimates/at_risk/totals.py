"""Everybody on any day: as counted, between two stocks, or up to half a year beyond the first or the last."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.catalogue import nearest, on_either_side
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.events.splitting import ungrouped
from demostat.inputs.labels import NEVER_MARRIED
from demostat.messages import Note
from demostat.methods.arrays import Floats, Mask

# In years: how far a stock may serve for another date, and the longest gap between those of a yearly series.
STANDS_IN_WITHIN = 0.5
YEARLY = 1.1
# 30 June and 1 July are a little more than half a year before the next 1 January.
_FROM_MID_YEAR = 0.51


@dataclass(frozen=True)
class Totals:
    """The two stocks that give the total on each date. They are the same where one serves alone."""

    dates: Scope
    earlier: Floats
    later: Floats
    found: Mask

    @classmethod
    def on(cls, inputs: Inputs, dates: Scope) -> "Totals":
        population = inputs["population"]
        exact = population.exactly(dates).found
        if exact.all():
            return cls(dates, dates.start, dates.start, exact)
        stocks = population.times(dates)
        before, after = on_either_side(dates, [stocks])
        # Between two distant censuses, the error of closure says more about migration than a straight line does.
        censuses = np.all([population.exactly(dates.on(day), NEVER_MARRIED).found for day in (before, after)], axis=0)
        between = after - before <= np.where(censuses, 2 * YEARLY, np.inf)
        closest, near = nearest(dates, [stocks], _FROM_MID_YEAR)
        further, has_trend = nearest(dates.on(closest.start + np.sign(closest.start - dates.start)), [stocks], 0.25)
        ends = np.sort([closest.start, np.where(has_trend, further.start, closest.start)], axis=0)
        earlier, later = np.select([exact, between], [dates.start, np.array([before, after])], ends)
        return cls(dates, earlier, later, exact | between | near)

    @property
    def exact(self) -> Mask:
        return self.found & (self.earlier == self.dates.start) & (self.later == self.dates.start)

    @property
    def on_a_line(self) -> Mask:
        """Where the total is interpolated or extrapolated."""
        return self.found & (self.earlier < self.later)

    def otherwise(self, keep: Mask, day: Floats) -> "Totals":
        """With the stock of another day wherever these are not to be kept."""
        earlier, later = np.where(keep, [self.earlier, self.later], day)
        return Totals(self.dates, earlier, later, self.found | ~keep)

    def only(self, where: Mask) -> "Totals":
        return replace(self, found=self.found & where)

    def counts(self, inputs: Inputs, spread_unknown: bool) -> Counts:
        population, dates, line = inputs["population"], self.dates, self.on_a_line

        def stock_of(days: Scope, where: Mask) -> Counts:
            return gather.counts(population, days, population.exactly(days).only(where), spread_unknown)

        first = stock_of(dates.on(self.earlier), self.found)
        if not line.any():
            return first
        dates.note(
            Note(
                "total-interpolated",
                "Total populations were interpolated between the days on which they were taken, or extrapolated "
                "by at most half a year.",
            ),
            line,
        )
        second = stock_of(dates.on(self.later), line)
        since, until = (dates.start - self.earlier)[:, None], (self.later - dates.start)[:, None]
        values = (first.values * until + second.values * since) / (since + until)
        inside = first.inside | second.inside
        if (distant := (since > 0) & (until > 0) & (since + until > YEARLY)).any():
            # Over several years, an age is held by other cohorts at either end.
            cohorts = (_aged(first, since) * until + _aged(second, -until) * since) / (since + until)
            values = np.where(distant & ~np.isnan(cohorts + ungrouped(values, inside, False)), cohorts, values)
        line = line[:, None]
        values = np.where(line, np.where(inside, values, np.maximum(values, 0)), first.values)
        return replace(first, values=values, lower=values, inside=inside, listed=first.listed & (second.listed | ~line))


def has_stock_near_middle(inputs: Inputs, scope: Scope, within: float = 0.26) -> Mask:
    """Where the first year of a period has a stock of mid-year, or within so many years of it."""
    return nearest(scope.on(scope.start + 0.5), [inputs["population"].times(scope)], within)[1]


def _aged(stock: Counts, years: Floats) -> Floats:
    """The stock by single years, at the ages that its members have so many years later."""
    values = ungrouped(stock.values, stock.inside, False)
    age, part = np.divmod(np.nan_to_num(YEARS - years), 1)
    younger, older = (np.take_along_axis(values, np.clip(age + step, 0, YEARS[-1]).astype(int), -1) for step in (0, 1))
    return np.where(age < 0, np.nan, np.where(part > 0, younger + part * (older - younger), younger))
