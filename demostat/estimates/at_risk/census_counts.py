"""Those of a marital status as a census gives them: counted, or as a share of another date's population."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import SUM_OF_STATUSES, nearest, on_either_side
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.exposure import BORROWED_WITHIN
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.at_risk.totals import STANDS_IN_WITHIN, YEARLY, Totals
from demostat.inputs.labels import NEVER_MARRIED, OPEN
from demostat.messages import Caveat, Note, Problem
from demostat.methods.arrays import Mask, ratio

# Censuses ask about marital status from this age at the latest.
_ASKED_BY = 16


@dataclass(frozen=True)
class Censuses:
    """The stocks that tell one status apart. A fault is an error at the `ages` in use, and NaN at the others."""

    inputs: Inputs
    status: str
    spread_unknown: bool
    ages: Mask

    def serving(self, dates: Scope, stand_in: bool = True, within: float = BORROWED_WITHIN) -> tuple[Scope, Mask]:
        """The date of the census that serves each date, and where there is one."""
        population = self.inputs["population"]
        exact = population.exactly(dates, self.status).found
        if exact.all():
            return dates, exact
        lender, lends = self.lender(dates, within)
        deputy, stands = nearest(dates, [population.times(dates, self.status)], STANDS_IN_WITHIN)
        borrowed = ~exact & population.exactly(dates).found & lends
        stands &= ~exact & ~borrowed & stand_in
        moment = np.select([borrowed, stands], [lender.start, deputy.start], dates.start)
        return dates.on(moment), exact | borrowed | stands

    def lender(self, scope: Scope, within: float = BORROWED_WITHIN) -> tuple[Scope, Mask]:
        """The nearest census that has a share to lend, and where there is one."""
        return nearest(scope, [self._with_shares(scope)], within)

    def on(self, dates: Scope) -> StatusCounts:
        """The stocks on dates that a census is `serving`. Between those of a yearly series, shares are interpolated."""
        census, _ = self.serving(dates)
        if (exact := census.start == dates.start).all():
            return self._from(census, dates)
        before, after = on_either_side(dates, [self._with_shares(dates)])
        between = ~exact & (after - before <= YEARLY)
        if not between.any():
            return self._from(census, dates)
        copies, rows, second = dates.repeated(1 + between)
        days = np.where(between, [before, after], census.start)[second, rows]
        weights = np.where(between, [after - dates.start, dates.start - before] / (after - before), 1)[second, rows]
        return self._from(copies.on(days), copies, between[rows]).summed(len(dates), rows, weights)

    def as_counted(self, dates: Scope) -> StatusCounts:
        """The members and everybody as a census counted them on these very dates."""
        population = self.inputs["population"]
        picks = population.exactly(dates, SUM_OF_STATUSES)
        dates.fail(
            ~(population.exactly(dates, self.status).found & picks.found),
            Problem(
                "needs-statuses",
                "it needs the {status:term} on that date, with the other statuses or the total[[: load them]].",
                status=self.status,
            ),
            lacking=True,
        )
        return self.scaled(dates, gather.counts(population, dates, picks, self.spread_unknown), picks.found)

    def scaled(self, census: Scope, totals: Counts, exact: Mask) -> StatusCounts:
        """The census's share, applied to `totals`; its own count where there are no totals."""
        population = self.inputs["population"]
        counted, whole = (
            gather.counts(population, census, population.exactly(census, status), self.spread_unknown)
            for status in (self.status, SUM_OF_STATUSES)
        )
        if self.status == NEVER_MARRIED:
            counted, whole = _with_children(census, counted, whole, totals)
        totals = _on_census_ages(totals, whole, exact)
        inside = counted.inside | whole.inside | totals.inside
        grid = AgeGrid.between(inside, 0, OPEN)
        members, everybody, total = (grid.total(counts.values) for counts in (counted, whole, totals))
        impossible = members > everybody * (1 + 1e-9)
        census.fail_at(
            impossible & (grid.total(np.broadcast_to(self.ages, inside.shape).astype(float)) > 0),
            lambda i, x: Problem(
                "status-above-total",
                "at age {age} on {time} there are {members:amount} {status:term} but only {everybody:amount} "
                "people in all[[: correct one of them]].",
                age=grid.label(i, x),
                time=census.time(i),
                members=members[i, x],
                status=self.status,
                everybody=everybody[i, x],
            ),
        )
        # Where the totals are the census's own, its count stands, whatever is missing of the other statuses.
        own = ((total == everybody) | (np.isnan(total) & np.isnan(everybody))).all(axis=-1)
        applied = np.where(total == 0, 0, ratio(members, everybody, np.nan) * total)
        applied = np.where(impossible, np.nan, np.where(own[:, None], members, applied))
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
        return StatusCounts(grid.at_starts(applied), grid.at_starts(total), inside, first, stop, exact)

    def doubt_distant(self, census: Scope, scope: Scope) -> None:
        """Warn where a share is borrowed over more than a year, in which it can change by a point or more."""
        scope.note(
            lambda i: Caveat(
                "share-from-afar",
                "The share {status:term} is that of {census}, more than a year away, and may have changed since"
                "[[: load a population by marital status that is nearer]].",
                status=self.status,
                census=census.time(i),
            ),
            np.abs(census.start - scope.middle) > YEARLY,
        )

    def _with_shares(self, scope: Scope) -> Scope:
        population = self.inputs["population"]
        censuses = population.times(scope, self.status)
        return censuses[population.exactly(censuses, SUM_OF_STATUSES).found]

    def _from(self, census: Scope, dates: Scope, one_of_two: Mask | bool = False) -> StatusCounts:
        exact, totals = census.start == dates.start, Totals.on(self.inputs, dates)
        has_share = self.inputs["population"].exactly(census, SUM_OF_STATUSES).found
        own = (totals.exact | totals.on_a_line) & (exact | has_share)
        dates.note(
            Note(
                "share-interpolated",
                "The share {status:term} was interpolated, age for age, between the stocks on either side.",
                status=self.status,
            ),
            one_of_two,
        )
        dates.note(
            lambda i: Note(
                "share-borrowed",
                "The share {status:term} was borrowed, age for age, from the population of {census}, and applied "
                "to the total population of {time}.",
                status=self.status,
                census=census.time(i),
                time=dates.time(i),
            ),
            ~exact & own & ~np.asarray(one_of_two),
        )
        dates.note(
            lambda i: Note(
                "census-stands-in",
                "The population of {census} stands in for that of {time}.",
                census=census.time(i),
                time=dates.time(i),
            ),
            ~exact & ~own,
        )
        self.doubt_distant(census, dates)
        return self.scaled(census, totals.otherwise(own, census.start).counts(self.inputs, self.spread_unknown), exact)


def _with_children(census: Scope, single: Counts, everybody: Counts, totals: Counts) -> tuple[Counts, Counts]:
    """A census that asks only from 15 or 16 on, with the children of the `totals` as never married."""
    first = np.minimum(single.first, _ASKED_BY + 1)
    lacks = (first <= _ASKED_BY) & (totals.first < first) & ~totals.inside[np.arange(len(first)), first]
    if not lacks.any():
        return single, everybody
    census.note(Note("children-not-in-census", "Children whom the census leaves out are never married."), lacks)
    young = lacks[:, None] & (first[:, None] > YEARS)
    single, everybody = (
        replace(
            counts,
            **{n: np.where(young, getattr(totals, n), getattr(counts, n)) for n in ("values", "inside", "listed")},
        )
        for counts in (single, everybody)
    )
    return single, everybody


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
