"""The never married on the 1 Januaries between, after and before censuses, cohort by cohort."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.catalogue import EVERYBODY
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.batch.timeline import Timeline
from demostat.estimates.at_risk import census_counts
from demostat.estimates.at_risk.census_counts import STANDS_IN_WITHIN, NeverMarriedCounts
from demostat.estimates.at_risk.options import DEFAULT_AGES, AtRiskOptions
from demostat.estimates.events.first_marriages import first_marriage_picks, first_marriages
from demostat.estimates.events.splitting import in_groups, ungrouped, ungrouped_events
from demostat.inputs.labels import NEVER_MARRIED
from demostat.inputs.records import age_labels
from demostat.messages import Caveat, Note, Phrase, Problem, frame_named
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, following, previous


@dataclass(frozen=True)
class _Events:
    """Each year's events by age reached. `deaths` are everybody's, and NaN where they are not known."""

    found: Mask
    marriages: Floats
    deaths: Floats
    single_deaths: Floats
    by_status: Mask
    has_deaths: Mask


class CarriedStocks:
    """The stocks on the 1 January of every row of a timeline.

    `origin` is the row of the census that each was carried from, or -1. `closing` is the row of the later
    census that it was adjusted to, or its own row. `error` is the error of closure, in the rows of censuses.
    """

    def __init__(self, inputs: Inputs, scope: Scope, options: AtRiskOptions) -> None:
        self._options, self._entry = options, min(options.first, DEFAULT_AGES[0])
        self._timeline = Timeline(inputs, scope)
        self._years, dates = self._timeline.years(), self._timeline.years()
        self._dates = dates.on(dates.start)
        self._census, self._counted = census_counts.census_for(inputs, self._dates, within=STANDS_IN_WITHIN)
        self._has_total = inputs["population"].exactly(self._dates).found
        self._events = _events(inputs, self._years, options)
        self.single, self.total = self._stocks(inputs)
        self.error = np.full(self.single.shape, np.nan)
        self.origin = np.where(self._counted, np.arange(len(dates)), -1)
        self.closing = np.arange(len(dates))
        self._follow()
        self._reported: list[tuple[Ints, Ints]] = []

    def reaches(self, dates: Scope, without_totals: bool) -> Mask:
        """Where a date is a 1 January on which the table's ages, as far as its census has them, were carried."""
        row = self._timeline.rows(dates, dates.start.astype(int))
        needed = ~np.isnan(self.single[self.origin]) & (self._options.first <= YEARS) & (self._options.stop > YEARS)
        whole = needed.any(axis=-1) & ~(needed & np.isnan(self.single)).any(axis=-1)
        usable = whole & (self.origin >= 0) & ~self._counted & (self._has_total | without_totals)
        return (row >= 0) & (dates.start % 1 == 0) & usable[row]

    def on(self, dates: Scope) -> NeverMarriedCounts:
        """The never married on dates that it `reaches`."""
        row = self._timeline.rows(dates, dates.start.astype(int))
        origin, closing, single, total = self.origin[row], self.closing[row], self.single[row], self.total[row]
        first, last = np.minimum(origin, row), np.maximum(origin, closing)
        self._timeline.relay(self._dates.log, dates, first, last + 1)
        self._timeline.relay(self._years.log, dates, first, last)
        self._describe(dates, row, first, last)
        self._reported.append((dates.owner[closing > row], closing[closing > row]))

        within = (self._options.first - 1 <= YEARS) & (self._options.stop > YEARS)
        dates.fail_at(
            within & (single < -1e-9),
            lambda i, x: Problem(
                "carried-below-zero",
                "the never married aged {age} on {time}, carried from {census}, come to {count:amount}[[: check "
                "the marriages and deaths between these dates, or take a larger area]].",
                age=x,
                time=dates.time(i),
                census=self._census.time(origin[i]),
                count=single[i, x],
            ),
        )
        over = self._has_total[row, None] & (single > total)
        dates.note(
            Note(
                "carried-above-total",
                "Where carrying gave more never married than people at an age, all of that age were taken as single.",
            ),
            (within & over & (single > total + 1e-6)).any(axis=-1),
        )
        single = np.maximum(np.where(over, total, single), 0)
        known = ~np.isnan(single)
        ages = known.argmax(axis=-1), len(YEARS) - known[:, ::-1].argmax(axis=-1)
        return NeverMarriedCounts(single, total, single / total, np.zeros_like(known), *ages, np.zeros(len(row), bool))

    def closure(self, good: Mask) -> pd.DataFrame:
        """The errors of closure that were spread for the populations in `good`, by age at the later census."""
        used = np.zeros(len(self._dates), bool)
        for owners, rows in self._reported:
            used[rows[(owners >= 0) & good[owners]]] = True
        row, age = np.nonzero(used[:, None] & self._closed_ages(np.arange(len(used))))
        years, which = np.unique(self._dates.start[row].astype(int), return_inverse=True)
        counted, error = self.single[row, age], self.error[row, age]
        date = pd.array([f"{year}-01-01" for year in years], dtype="str").take(which)
        frame = self._timeline.keys(row).assign(date=date)[["area", "date", "sex"]]
        return frame.assign(age=age_labels(age, age + 1), carried=counted - error, counted=counted, error=error)

    def _stocks(self, inputs: Inputs) -> tuple[Floats, Floats]:
        """The never married at the censuses and everybody wherever known, by single years."""
        options, population, counted = self._options, inputs["population"], self._counted
        picks = population.exactly(self._dates).only(~counted)
        totals = gather.counts(population, self._dates, picks, options.spread_unknown)
        single, total, inside = np.full(totals.values.shape, np.nan), totals.values, totals.inside
        if counted.any():
            census = census_counts.on_date(inputs, self._dates[counted], options.spread_unknown)
            single[counted], total[counted], inside[counted] = census.single, census.total, census.inside
        if options.graduate:
            self._dates.note(
                Note("stocks-graduated", "Populations in age groups were graduated."), in_groups(inside).any(axis=-1)
            )
        return ungrouped(single, inside, options.graduate), ungrouped(total, inside, options.graduate)

    def _follow(self) -> None:
        """Step forward from every census, close on the next, and step back where that reached nothing."""
        events, counted, has_total = self._events, self._counted, self._has_total
        # A line's last year has no marriages, so no step leaves its line.
        linked = events.found & (events.has_deaths | following(has_total, False))
        rows, closed = np.flatnonzero(counted), []
        while len(rows := rows[linked[rows]]):
            # Where migration was not known on the way, it belongs to the error of closure.
            single, total = self._step(rows, 1, has_total[rows + 1] & (has_total[rows] | ~counted[rows + 1]))
            ends = counted[rows + 1]
            last = rows[ends] + 1
            self.error[last] = self.single[last] - single[ends]
            closed.append((last, self.total[last] - total[ends]))
            rows = rows[~ends] + 1
            self.single[rows], self.total[rows], self.origin[rows] = single[~ends], total[~ends], self.origin[rows - 1]
        for years, (last, unexplained) in enumerate(closed, 1):
            self._close(last, years, unexplained)

        linked = events.found & (events.has_deaths | has_total) & (self.origin < 0)
        rows = np.flatnonzero(counted)
        while len(rows := rows[linked[rows - 1]]):
            self.single[rows - 1], self.total[rows - 1] = self._step(rows, -1, has_total[rows - 1])
            self.origin[rows - 1] = self.origin[rows]
            rows = rows - 1

    def _step(self, rows: Ints, direction: int, given: Mask) -> tuple[Floats, Floats]:
        """The never married and everybody a year later or earlier. Without a `given` total, nobody migrates."""
        events, year = self._events, rows if direction > 0 else rows - 1
        single, total = ((previous if direction > 0 else following)(stock[rows]) for stock in (self.single, self.total))
        marriages, deaths, single_deaths = (
            values[year] if direction > 0 else -following(values[year])
            for values in (events.marriages, events.deaths, events.single_deaths)
        )
        given = given[:, None]
        new_total = np.where(given, self.total[rows + direction], total - deaths)
        # Deaths not known by status have the cohort's own share, as migrants do.
        own = events.by_status[year, None] & ~(given & np.isnan(deaths))
        lost = marriages + np.where(own, single_deaths, 0)
        moved = method.carried(single, total, new_total, lost, np.where(own, deaths, 0))
        moved = np.where(own & ~given, single - lost, moved)
        if direction < 0:
            return np.where(np.isnan(moved) & (self._entry > YEARS), new_total, moved), new_total
        return np.where(np.isnan(moved) & (self._entry >= YEARS), new_total - marriages, moved), new_total

    def _close(self, last: Ints, years: int, unexplained: Floats) -> None:
        """Spread the errors at these censuses evenly over the years in which each cohort could marry."""
        for ahead in range(1, years):
            rows, later = last - ahead, np.minimum(YEARS + ahead, YEARS[-1])
            since = np.clip(YEARS - self._entry + 1, 0, years - ahead)
            migrants = np.nan_to_num(unexplained[:, later]) * ~self._has_total[rows, None]
            error = np.nan_to_num(self.error[last][:, later])
            self.single[rows] += error * since / (since + ahead)
            self.total[rows] += migrants * since / (since + ahead)
            self.closing[rows] = last

    def _closed_ages(self, last: Ints) -> Mask:
        """At these censuses, the ages of the cohorts that were in the table's ages on the way."""
        oldest = self._options.stop + last - self.origin[last - 1] - 1
        return (self._entry <= YEARS) & (oldest[:, None] > YEARS) & ~np.isnan(self.error[last])

    def _describe(self, dates: Scope, row: Ints, first: Ints, last: Ints) -> None:
        origin, closing = self.origin[row], self.closing[row]
        named = {place: self._census.time(place) for place in np.union1d(origin, closing[closing > row]).tolist()}
        dates.note(
            lambda i: Note(
                "carried",
                "The never married were carried {direction} from the population of {census}, cohort by cohort. "
                "Migrants have their cohort's share never married.",
                direction=Phrase("forward") if origin[i] < row[i] else Phrase("back"),
                census=named[origin[i]],
            )
        )
        dates.note(
            Note("no-later-census", "No later census checks the never married that were carried forward."), last == row
        )
        ends, which = np.unique(closing, return_inverse=True)
        error, counted = (np.where(self._closed_ages(ends), v[ends], 0) for v in (self.error, self.single))
        net, gross = error.sum(axis=-1)[which], (np.abs(error).sum(axis=-1) / counted.sum(axis=-1))[which]
        dates.note(
            lambda i: Note(
                "closure-spread",
                "The error of closure on {census} was spread over the years: {net:+,} never married in all, and "
                "{gross:.2%} of them without regard to sign[[ (see {frame})]].",
                census=named[closing[i]],
                net=round(net[i]),
                gross=gross[i],
                frame=frame_named("closure"),
            ),
            closing > row,
        )
        at_closing = YEARS[self._options.first : self._options.stop] + (closing - row)[:, None]
        dates.note(
            Note(
                "cohorts-not-closed",
                "Some cohorts could not be followed to a single age of the later census, and were not adjusted to it.",
            ),
            (closing > row) & np.isnan(self.error[closing[:, None], np.minimum(at_closing, YEARS[-1])]).any(axis=-1),
        )
        lacking = np.cumsum(~self._has_total & ~self._counted)
        dates.note(
            Caveat(
                "migration-unknown",
                "Where a 1 January has no total population, nobody was taken to migrate in carrying the never married.",
            ),
            lacking[last] > np.append(0, lacking)[first],
        )


def _events(inputs: Inputs, years: Scope, options: AtRiskOptions) -> _Events:
    marriages, stored = first_marriages(inputs, years, options.first, options.spread_unknown), inputs["deaths"]
    everybody, own = stored.pooled(years, EVERYBODY), stored.pooled(years, NEVER_MARRIED)
    deaths, single_deaths = (gather.counts(stored, years, picks, options.spread_unknown) for picks in (everybody, own))
    within = options.stop > YEARS
    years.note(
        Note(
            "carried-by-squares",
            "To carry the never married, events by age alone were split evenly between the age's two cohorts.",
        ),
        ((marriages.squares | single_deaths.squares | deaths.squares) & within).any(axis=-1),
    )
    years.note(
        Note("carried-by-groups", "To carry the never married, events in age groups were graduated."),
        (in_groups(marriages.inside | single_deaths.inside | deaths.inside) & within).any(axis=-1),
    )
    years.note(
        Note("carried-deaths-shared", "In carrying the never married, they have their cohort's share of its deaths."),
        ~own.found,
    )
    return _Events(
        first_marriage_picks(inputs, years)[0].found,
        ungrouped_events(marriages, options.graduate).by_age_reached,
        np.where(everybody.found[:, None], ungrouped_events(deaths, True).by_age_reached, np.nan),
        ungrouped_events(single_deaths, True).by_age_reached,
        own.found,
        own.found | everybody.found,
    )
