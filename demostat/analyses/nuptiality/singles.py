"""The never married at a date, and their person-years in a period."""

from dataclasses import dataclass

import numpy as np

from demostat.analyses import exposure, gather
from demostat.analyses.catalogue import SUM_OF_STATUSES, nearest
from demostat.analyses.data import Inputs
from demostat.analyses.gather import Counts
from demostat.analyses.grid import Grid
from demostat.analyses.scope import Scope, amount
from demostat.inputs.labels import NEVER_MARRIED, OPEN
from demostat.methods.arrays import Floats, Ints, Mask, ratio

# In years: how far a share may be borrowed, and how far a census may stand in for another date.
BORROWED_WITHIN, STANDS_IN_WITHIN = 1.5, 0.5
NEEDED = "a population by marital status, of that time or within 18 months of a total population"


@dataclass(frozen=True)
class Singles:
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

    def summed(self, size: int, rows: Ints, weight: Floats) -> "Singles":
        """The weighted sum of several dates' stocks, in the `rows` that they are for."""

        def reduced(how: np.ufunc, values: np.ndarray, start: float) -> np.ndarray:
            result = np.full((size, *values.shape[1:]), start, values.dtype)
            how.at(result, rows, values)
            return result

        single, total = (reduced(np.add, values * weight[:, None], 0) for values in (self.single, self.total))
        inside, exact = reduced(np.logical_or, self.inside, False), reduced(np.logical_and, self.exact, True)
        first, stop = reduced(np.maximum, self.first, 0), reduced(np.minimum, self.stop, OPEN)
        return Singles(single, total, ratio(single, total, np.nan), inside, first, stop, exact)


def census_for(inputs: Inputs, dates: Scope, stand_in: bool = True) -> tuple[Scope, Mask]:
    """The date of the stock by status that serves each date, and where there is one."""
    population = inputs["population"]
    exact = population.exactly(dates, NEVER_MARRIED).found
    if exact.all():
        return dates, exact
    censuses = population.times(dates, NEVER_MARRIED)
    has_total = population.exactly(dates).found
    lender, lends = nearest(dates, [censuses[population.exactly(censuses, SUM_OF_STATUSES).found]], BORROWED_WITHIN)
    deputy, stands = nearest(dates, [censuses], STANDS_IN_WITHIN)
    borrowed, stands = ~exact & has_total & lends, ~exact & ~has_total & stands & stand_in
    moment = np.select([borrowed, stands], [lender.start, deputy.start], dates.start)
    return dates.on(moment), exact | borrowed | stands


def on_date(inputs: Inputs, dates: Scope, spread_unknown: bool) -> Singles:
    """The never married on dates that `census_for` serves."""
    population = inputs["population"]
    census, _ = census_for(inputs, dates)
    exact, own = census.start == dates.start, population.exactly(dates)
    dates.note(
        lambda i: (
            f"The share never married was borrowed, age for age, from the population of {census.time(i)}, and "
            f"applied to the total population of {dates.time(i)}."
        ),
        ~exact & own.found,
    )
    dates.note(
        lambda i: f"The population of {census.time(i)} stands in for that of {dates.time(i)}.",
        ~exact & ~own.found,
    )
    totals = gather.counts(population, dates, own.otherwise(population.exactly(census)), spread_unknown)
    return _scaled(inputs, census, totals, exact, spread_unknown)


def has_person_years(inputs: Inputs, scope: Scope) -> Mask:
    stored = inputs["exposure"].pooled(scope, NEVER_MARRIED).found
    return stored if stored.all() else stored | _dates(inputs, scope).found | _lender(inputs, scope)[1]


def person_years(inputs: Inputs, scope: Scope, spread_unknown: bool) -> Singles:
    """Person-years lived single: as stored, from stocks, or from everybody's person-years and a share."""
    stored = inputs["exposure"].pooled(scope, NEVER_MARRIED).found
    from_stocks = ~stored & _dates(inputs, scope).found
    parts = []
    if len(rows := np.flatnonzero(stored)):
        years = exposure.person_years(inputs, scope[rows], NEVER_MARRIED, spread_unknown)
        unknown = np.full(years.values.shape, np.nan)
        parts.append(
            (
                rows,
                Singles(years.values, unknown, unknown, years.inside, years.first, years.stop, stored[rows]),
            )
        )
    if len(rows := np.flatnonzero(from_stocks)):
        dates = _dates(inputs, scope[rows])
        dates.note(scope[rows], "Person-years single")
        parts.append((rows, on_date(inputs, dates.scope, spread_unknown).summed(len(rows), dates.row, dates.weight)))
    if len(rows := np.flatnonzero(~stored & ~from_stocks)):
        census, _ = _lender(inputs, scope[rows])
        census.note(
            lambda i: (
                f"The share never married was borrowed from the population of {census.time(i)}, and "
                "applied to the exposure."
            )
        )
        years = exposure.person_years(inputs, scope[rows], spread_unknown=spread_unknown)
        parts.append((rows, _scaled(inputs, census, years, stored[rows], spread_unknown)))
    return gather.interleaved(parts)


def _dates(inputs: Inputs, scope: Scope) -> exposure.Dates:
    def serves(dates: Scope) -> Mask:
        return census_for(inputs, dates, stand_in=False)[1]

    def candidates() -> list[Scope]:
        return [inputs["population"].times(scope), inputs["population"].times(scope, NEVER_MARRIED)]

    return exposure.stock_dates(scope, serves, candidates)


def _lender(inputs: Inputs, scope: Scope) -> tuple[Scope, Mask]:
    """The stock by status whose shares can be applied to the period's stored exposure."""
    population = inputs["population"]
    censuses = population.times(scope, NEVER_MARRIED)
    census, near = nearest(scope, [censuses[population.exactly(censuses, SUM_OF_STATUSES).found]], BORROWED_WITHIN)
    return census, near & inputs["exposure"].pooled(scope).found


def _scaled(inputs: Inputs, census: Scope, totals: Counts, exact: Mask, spread_unknown: bool) -> Singles:
    """The census's share never married, applied to `totals`; its own count where there are no totals."""
    population = inputs["population"]
    counted = gather.counts(population, census, population.exactly(census, NEVER_MARRIED), spread_unknown)
    whole = gather.counts(population, census, population.exactly(census, SUM_OF_STATUSES), spread_unknown)
    inside = counted.inside | whole.inside | totals.inside
    grid = Grid.between(inside, 0, OPEN)
    single, everybody, total = (grid.total(counts.values) for counts in (counted, whole, totals))
    census.fail_at(
        single > everybody * (1 + 1e-9),
        lambda i, x: (
            f"at age {grid.label(i, x)} on {census.time(i)} there are {amount(single[i, x])} never married but "
            f"only {amount(everybody[i, x])} people in all: correct one of them."
        ),
    )
    share = ratio(single, everybody, np.nan)
    # Where the totals are the census's own, its count stands, whatever is missing of the other statuses.
    own = ((total == everybody) | (np.isnan(total) & np.isnan(everybody))).all(axis=-1)
    single = np.where(own[:, None], single, np.where(total == 0, 0, share * total))
    census.note(
        lambda i: f"On {census.time(i)} the statuses do not add up to the total population: they give only the share.",
        exact & ~own & (np.abs(total - everybody) > 1e-6).any(axis=-1),
    )
    first = np.where(own, counted.first, np.maximum(counted.first, totals.first))
    stop = np.where(own, counted.stop, np.minimum(counted.stop, totals.stop))
    return Singles(grid.at_starts(single), grid.at_starts(total), grid.each_year(share), inside, first, stop, exact)
