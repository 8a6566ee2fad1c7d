"""The never married at a date, and their person-years in a period, by the best way that the inputs allow."""

from functools import cached_property

import numpy as np
import pandas as pd

from demostat.batch import gather
from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import census_counts, exposure
from demostat.estimates.at_risk.between_censuses import CarriedStocks
from demostat.estimates.at_risk.census_counts import STANDS_IN_WITHIN, NeverMarriedCounts
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.inputs.labels import NEVER_MARRIED, OPEN
from demostat.messages import Note, Option, Phrase
from demostat.methods.arrays import Ints, Mask

NEEDED = Phrase(
    "a population by marital status, of that time or within 18 months of a total population; or one to carry on "
    "from, with every year's first marriages and total population in between, by single years of age"
    "[[ (or {graduate})]] and with no cell missing",
    graduate=Option("graduate", True),
)


class NeverMarried:
    """What is known of the never married in the areas and sexes of a scope.

    On a date they are as counted; else from a census within half a year; else carried from a census; else
    by a borrowed share. A date with no total population is served only as a `last_resort`.
    """

    def __init__(self, inputs: Inputs, scope: Scope, options: AtRiskOptions) -> None:
        self.inputs, self.options, self._scope = inputs, options, scope

    def serves(self, dates: Scope, last_resort: bool = True) -> Mask:
        return census_counts.census_for(self.inputs, dates, last_resort)[1] | self.is_carried(dates, last_resort)

    def is_carried(self, dates: Scope, last_resort: bool = True) -> Mask:
        far = ~census_counts.census_for(self.inputs, dates, within=STANDS_IN_WITHIN)[1] & self.options.carry
        if far.any() and self._has_years_to_cross:
            return far & self._carried.reaches(dates, last_resort)
        return np.zeros(len(dates), bool)

    def on(self, dates: Scope) -> NeverMarriedCounts:
        """The never married on dates that it `serves`."""
        carried, parts = self.is_carried(dates), []
        if len(rows := np.flatnonzero(carried)):
            parts.append((rows, self._carried.on(dates[rows])))
        if len(rows := np.flatnonzero(~carried)):
            parts.append((rows, census_counts.on_date(self.inputs, dates[rows], self.options.spread_unknown)))
        return gather.interleaved(parts)

    def has_person_years(self, scope: Scope) -> Mask:
        return np.any(self._ways(scope), axis=0)

    def person_years(self, scope: Scope) -> NeverMarriedCounts:
        """Person-years lived single: as stored, from stocks, or from everybody's person-years and a share."""
        inputs, spread = self.inputs, self.options.spread_unknown
        stored, from_stocks, from_share, from_any = self._ways(scope)
        parts = []
        if len(rows := np.flatnonzero(stored)):
            years = exposure.person_years(inputs, scope[rows], NEVER_MARRIED, spread)
            unknown = np.full(years.values.shape, np.nan)
            ages = years.inside, years.first, np.minimum(years.stop, self._observed_until(scope[rows]))
            parts.append((rows, NeverMarriedCounts(years.values, unknown, unknown, *ages, stored[rows])))
        for where, last_resort in ((from_stocks, False), (from_any, True)):
            if len(rows := np.flatnonzero(where)):
                dates = self._dates(scope[rows], last_resort)
                dates.note(scope[rows], Phrase("Person-years single"))
                parts.append((rows, self.on(dates.scope).summed(len(rows), dates.row, dates.weight)))
        if len(rows := np.flatnonzero(from_share)):
            census, _ = census_counts.lender_for(inputs, scope[rows])
            census.note(
                lambda i: Note(
                    "share-of-exposure",
                    "The share never married was borrowed from the population of {census}, and applied to the "
                    "exposure.",
                    census=census.time(i),
                )
            )
            years = exposure.person_years(inputs, scope[rows], spread_unknown=spread)
            parts.append((rows, census_counts.scaled(inputs, census, years, stored[rows], spread)))
        return gather.interleaved(parts)

    def closure(self, good: Mask) -> dict[str, pd.DataFrame]:
        """The frame `closure`, if any population in `good` was adjusted to a later census."""
        frame = self._carried.closure(good) if "_carried" in vars(self) else pd.DataFrame()
        return {"closure": frame} if len(frame) else {}

    @cached_property
    def _carried(self) -> CarriedStocks:
        return CarriedStocks(self.inputs, self._scope, self.options)

    @property
    def _has_years_to_cross(self) -> bool:
        return NEVER_MARRIED in self.inputs["population"].statuses and len(self.inputs["marriages"]) > 0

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
            lambda own: stored.pooled(own, NEVER_MARRIED).found,
            lambda own: self._dates(own, last_resort=False).found,
            lambda own: stored.pooled(own).found & census_counts.lender_for(self.inputs, own)[1],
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
            lambda: [population.times(scope), population.times(scope, NEVER_MARRIED)],
        )
