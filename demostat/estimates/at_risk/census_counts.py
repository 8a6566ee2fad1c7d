"""The never married as a census gives them: counted, or as a share of another date's population."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import AgeGrid
from demostat.batch.catalogue import SUM_OF_STATUSES, nearest
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.exposure import BORROWED_WITHIN
from demostat.inputs.labels import NEVER_MARRIED, OPEN
from demostat.messages import Note, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio

# In years: how far a census may stand in for another date.
STANDS_IN_WITHIN = 0.5


@dataclass(frozen=True)
class NeverMarriedCounts:
    """The never married on `YEARS`, laid out as `Counts` are, and NaN where not known.

    `total` is everybody, and `share` the never married among them, at every age of an interval. `exact`
    marks the populations whose statuses were counted on the date itself.
    """

    single: Floats
    total: Floats
    share: Floats
    inside: Mask
    first: Ints
    stop: Ints
    exact: Mask

    @property
    def open_age(self) -> Ints:
        return gather.open_age(self.inside)

    def summed(self, size: int, rows: Ints, weight: Floats) -> "NeverMarriedCounts":
        """The weighted sum of several dates' stocks, in the `rows` that they are for."""

        def reduced(how: np.ufunc, values: np.ndarray, start: float) -> np.ndarray:
            result = np.full((size, *values.shape[1:]), start, values.dtype)
            how.at(result, rows, values)
            return result

        single, total = (reduced(np.add, values * weight[:, None], 0) for values in (self.single, self.total))
        inside, exact = reduced(np.logical_or, self.inside, False), reduced(np.logical_and, self.exact, True)
        first, stop = reduced(np.maximum, self.first, 0), reduced(np.minimum, self.stop, OPEN)
        return NeverMarriedCounts(single, total, ratio(single, total, np.nan), inside, first, stop, exact)


def census_for(
    inputs: Inputs, dates: Scope, stand_in: bool = True, within: float = BORROWED_WITHIN
) -> tuple[Scope, Mask]:
    """The date of the stock by status that serves each date, and where there is one."""
    population = inputs["population"]
    exact = population.exactly(dates, NEVER_MARRIED).found
    if exact.all():
        return dates, exact
    has_total = population.exactly(dates).found
    lender, lends = lender_for(inputs, dates, within)
    deputy, stands = nearest(dates, [population.times(dates, NEVER_MARRIED)], STANDS_IN_WITHIN)
    borrowed = ~exact & has_total & lends
    stands &= ~exact & ~borrowed & stand_in
    moment = np.select([borrowed, stands], [lender.start, deputy.start], dates.start)
    return dates.on(moment), exact | borrowed | stands


def lender_for(inputs: Inputs, scope: Scope, within: float = BORROWED_WITHIN) -> tuple[Scope, Mask]:
    """The nearest stock that has a share never married to lend, and where there is one."""
    censuses = inputs["population"].times(scope, NEVER_MARRIED)
    return nearest(scope, [censuses[inputs["population"].exactly(censuses, SUM_OF_STATUSES).found]], within)


def on_date(inputs: Inputs, dates: Scope, spread_unknown: bool) -> NeverMarriedCounts:
    """The never married on dates that `census_for` serves."""
    population = inputs["population"]
    census, _ = census_for(inputs, dates)
    exact = census.start == dates.start
    own = population.exactly(dates).only(exact | population.exactly(census, SUM_OF_STATUSES).found)
    dates.note(
        lambda i: Note(
            "share-borrowed",
            "The share never married was borrowed, age for age, from the population of {census}, and applied "
            "to the total population of {time}.",
            census=census.time(i),
            time=dates.time(i),
        ),
        ~exact & own.found,
    )
    dates.note(
        lambda i: Note(
            "census-stands-in",
            "The population of {census} stands in for that of {time}.",
            census=census.time(i),
            time=dates.time(i),
        ),
        ~exact & ~own.found,
    )
    totals = gather.counts(population, dates, own.otherwise(population.exactly(census)), spread_unknown)
    return scaled(inputs, census, totals, exact, spread_unknown)


def as_counted(inputs: Inputs, dates: Scope, spread_unknown: bool) -> NeverMarriedCounts:
    """The never married and everybody as a census counted them on these very dates."""
    population = inputs["population"]
    picks = population.exactly(dates, SUM_OF_STATUSES)
    dates.fail(
        ~(population.exactly(dates, NEVER_MARRIED).found & picks.found),
        Problem(
            "needs-statuses",
            "it needs the never married on that date, with the other statuses or the total[[: load them]].",
        ),
        lacking=True,
    )
    return scaled(inputs, dates, gather.counts(population, dates, picks, spread_unknown), picks.found, spread_unknown)


def scaled(inputs: Inputs, census: Scope, totals: Counts, exact: Mask, spread_unknown: bool) -> NeverMarriedCounts:
    """The census's share never married, applied to `totals`; its own count where there are no totals."""
    population = inputs["population"]
    counted = gather.counts(population, census, population.exactly(census, NEVER_MARRIED), spread_unknown)
    whole = gather.counts(population, census, population.exactly(census, SUM_OF_STATUSES), spread_unknown)
    totals = _on_census_ages(totals, whole, exact)
    inside = counted.inside | whole.inside | totals.inside
    grid = AgeGrid.between(inside, 0, OPEN)
    single, everybody, total = (grid.total(counts.values) for counts in (counted, whole, totals))
    census.fail_at(
        single > everybody * (1 + 1e-9),
        lambda i, x: Problem(
            "single-above-total",
            "at age {age} on {time} there are {single:amount} never married but only {everybody:amount} "
            "people in all[[: correct one of them]].",
            age=grid.label(i, x),
            time=census.time(i),
            single=single[i, x],
            everybody=everybody[i, x],
        ),
    )
    share = ratio(single, everybody, np.nan)
    # Where the totals are the census's own, its count stands, whatever is missing of the other statuses.
    own = ((total == everybody) | (np.isnan(total) & np.isnan(everybody))).all(axis=-1)
    single = np.where(own[:, None], single, np.where(total == 0, 0, share * total))
    census.note(
        lambda i: Note(
            "statuses-unlike-total",
            "On {time} the statuses do not add up to the total population: they give only the share.",
            time=census.time(i),
        ),
        exact & ~own & (np.abs(total - everybody) > 1e-6).any(axis=-1),
    )
    first = np.where(own, counted.first, np.maximum(counted.first, totals.first))
    stop = np.where(own, counted.stop, np.minimum(counted.stop, totals.stop))
    return NeverMarriedCounts(
        grid.at_starts(single), grid.at_starts(total), grid.each_year(share), inside, first, stop, exact
    )


def _on_census_ages(totals: Counts, census: Counts, same_day: Mask) -> Counts:
    """Totals in wider groups than a census of the same day, shared out among its ages in its proportions."""
    wider = totals.inside & ~census.inside & same_day[:, None]
    if not wider.any():
        return totals
    groups = AgeGrid.between(totals.inside | census.inside, 0, OPEN)
    factor = groups.each_year(ratio(groups.total(totals.values), groups.total(census.values), np.nan))
    shared = groups.each_year(groups.total(wider.astype(float)) > 0, False) & ~np.isnan(factor)
    values = np.where(shared, census.values * factor, totals.values)
    return replace(totals, values=values, inside=np.where(shared, census.inside, totals.inside))
