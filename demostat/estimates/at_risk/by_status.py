"""Those of any marital status at a date, and their person-years in a period, by the best way that the inputs allow."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.at_risk.census_counts import Censuses
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.inputs.labels import OPEN
from demostat.messages import Note, Phrase
from demostat.methods.arrays import Ints, Mask


class InStatus:
    """What is known of those of one marital status: as counted, or by a share borrowed from a census nearby.

    A date with no total population of its own is served only as a `last_resort`. A fault in the stocks is an
    error at the `ages` marked on `YEARS`, and leaves NaN at the others.
    """

    def __init__(self, inputs: Inputs, status: str, spread_unknown: bool, ages: Mask) -> None:
        self.inputs, self.status = inputs, status
        self.censuses = Censuses(inputs, status, spread_unknown, ages)

    def serves(self, dates: Scope, last_resort: bool = True) -> Mask:
        return self.censuses.serving(dates, last_resort)[1]

    def on(self, dates: Scope) -> StatusCounts:
        """The stocks on dates that it `serves`."""
        return self.censuses.on(dates)

    def has_person_years(self, scope: Scope) -> Mask:
        return np.any(self._ways(scope), axis=0)

    def person_years(self, scope: Scope) -> StatusCounts:
        """Person-years in the status: as stored, from stocks, or from everybody's person-years and a share."""
        inputs, spread = self.inputs, self.censuses.spread_unknown
        stored, from_stocks, from_share, from_any = self._ways(scope)
        parts = []
        if len(rows := np.flatnonzero(stored)):
            years = exposure.person_years(inputs, scope[rows], self.status, spread)
            ages = years.inside, years.first, np.minimum(years.stop, self._observed_until(scope[rows]))
            parts.append((rows, StatusCounts(years.values, np.full(years.values.shape, np.nan), *ages, stored[rows])))
        for where, last_resort in ((from_stocks, False), (from_any, True)):
            if len(rows := np.flatnonzero(where)):
                dates = self._dates(scope[rows], last_resort)
                dates.note(scope[rows], Phrase("Person-years of the {status:term}", status=self.status))
                parts.append((rows, self.on(dates.scope).summed(len(rows), dates.row, dates.weight)))
        if len(rows := np.flatnonzero(from_share)):
            census, _ = self.censuses.lender(scope[rows])
            census.note(
                lambda i: Note(
                    "share-of-exposure",
                    "The share {status:term} was borrowed from the population of {census}, and applied to the "
                    "exposure.",
                    status=self.status,
                    census=census.time(i),
                )
            )
            self.censuses.doubt_distant(census, scope[rows])
            years = exposure.person_years(inputs, scope[rows], spread_unknown=spread)
            parts.append((rows, self.censuses.scaled(census, years, stored[rows])))
        return gather.interleaved(parts)

    def _observed_until(self, scope: Scope) -> Ints:
        """The end of the last age at which anybody is exposed. A survey's zeros above it are no data."""
        stored = self.inputs["exposure"]
        everybody = gather.counts(stored, scope.silent(), stored.pooled(scope))
        grid = AgeGrid.between(everybody.inside, 0, OPEN)
        stop = np.where(grid.total(everybody.values) > 0, grid.end, 0).max(axis=-1)
        return np.where(stop > 0, stop, OPEN)

    def _ways(self, scope: Scope) -> Mask:
        """For each way to person-years, in the order of preference, the populations that it is the first for."""
        stored = self.inputs["exposure"]
        ways = (
            lambda own: stored.pooled(own, self.status).found,
            lambda own: self._dates(own, last_resort=False).found,
            lambda own: stored.pooled(own).found & self.censuses.lender(own)[1],
            lambda own: self._dates(own, last_resort=True).found,
        )
        taken = np.zeros((len(ways), len(scope)), bool)
        for place, way in enumerate(ways):
            if len(left := np.flatnonzero(~taken.any(axis=0))):
                taken[place, left] = way(scope[left])
        return taken

    def _dates(self, scope: Scope, last_resort: bool) -> exposure.Dates:
        population = self.inputs["population"]
        return exposure.stock_dates(
            scope,
            lambda dates: self.serves(dates, last_resort),
            lambda: [population.times(scope), population.times(scope, self.status)],
        )
