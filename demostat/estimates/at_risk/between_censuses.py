"""The never married between, after and before censuses, carried cohort by cohort from one 1 January to the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.batch.timeline import Timeline
from demostat.estimates.at_risk.census_counts import Censuses
from demostat.estimates.at_risk.cohort_sizes import CohortSizes
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.at_risk.totals import STANDS_IN_WITHIN, Totals
from demostat.estimates.at_risk.yearly_events import YearlyEvents
from demostat.estimates.events.splitting import in_groups
from demostat.inputs.labels import NEVER_MARRIED
from demostat.inputs.records import age_labels
from demostat.messages import Caveat, Note, Phrase, Problem, frame_named
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio

# A net error of closure above this share of the never married is more than chance or rounding.
_LARGE_CLOSURE = 0.05


class CarriedStocks:
    """The stocks on the 1 January of every row of a timeline.

    `origin` is the row of the census that each was carried from, or -1. `closing` is the row of the later
    census that it was adjusted to, or its own row. `error` is the error of closure, in the rows of censuses.
    """

    def __init__(self, inputs: Inputs, scope: Scope, options: AtRiskOptions) -> None:
        self._inputs, self._options, self._entry = inputs, options, options.marriageable
        self._timeline = Timeline(inputs, scope)
        self._years, dates = self._timeline.years(), self._timeline.years()
        self._dates = dates.on(dates.start)
        censuses = Censuses(inputs, NEVER_MARRIED, options.spread_unknown, np.zeros(len(YEARS), bool))
        self._census, self._counted = censuses.serving(self._dates, within=STANDS_IN_WITHIN)
        totals = Totals.on(inputs, self._dates)
        self._has_total = totals.found
        stock = self._stocks(censuses, totals)
        self.single, self.total = stock.by_single_year()
        self._inside = stock.inside & in_groups(stock.inside) & (self._entry < YEARS)
        self._sizes = CohortSizes.of(inputs, self._years, self.total, self._inside, options.spread_unknown)
        self._events = YearlyEvents.of(inputs, self._years, options, self._sizes, self.total)
        self.error = np.full(self.single.shape, np.nan)
        self.origin = np.where(self._counted, np.arange(len(dates)), -1)
        self.closing = np.arange(len(dates))
        self._borrowed = np.zeros(len(dates), bool)
        self._allow_for_census_day()
        self._follow()

    def reaches(self, dates: Scope, without_totals: bool, ages: Mask) -> Mask:
        """Where these ages, as far as the census and the marriages have them, were carried to a date.

        A date other than 1 January needs a total population of its own, and both ends of its year.
        """
        line = self._timeline.line
        open_age = np.minimum.reduceat(self._events.marriages.open_age, np.flatnonzero(np.diff(line, prepend=-1)))
        needed = ~np.isnan(self.single[self.origin]) & ages & (open_age[line, None] > YEARS)
        known = ~np.isnan(self.single)
        whole = (known & self._options.within).any(axis=-1) & ~(needed & ~known).any(axis=-1) & (self.origin >= 0)
        before, after = (self._timeline.rows(dates, year(dates.start).astype(int)) for year in (np.floor, np.ceil))
        has_total = self._inputs["population"].exactly(dates).found | (without_totals & (before == after))
        carried = ~(self._counted[before] & (before == after))
        return (before >= 0) & (after >= 0) & whole[before] & whole[after] & has_total & carried

    def on(self, dates: Scope, ages: Mask) -> StatusCounts:
        """The never married on dates that it `reaches`. In the course of a year, their share is interpolated."""
        part = dates.start % 1
        if not part.any():
            return self._on_new_year(dates, ages)
        ends, rows, step = dates.repeated(1 + (part > 0))
        stock = self._on_new_year(ends.on(np.floor(ends.start) + step), ages)
        stock = stock.summed(len(dates), rows, np.where(step, part[rows], 1 - part[rows]))
        population = self._inputs["population"]
        counts = gather.counts(
            population, dates, population.exactly(dates).only(part > 0), self._options.spread_unknown
        )
        own = StatusCounts.of_everybody(counts).parted_at(self._entry).by_single_year()[1]
        total = np.where(part[:, None] > 0, own, stock.total)
        members = np.where(part[:, None] > 0, total * ratio(stock.members, stock.total), stock.members)
        return replace(stock, members=members, total=total)

    def closure(self, served: Sequence[Scope]) -> pd.DataFrame:
        """The errors of closure that were spread over these dates, by age at the later census."""
        used = np.zeros(len(self._dates), bool)
        for dates in served:
            for year in (np.floor(dates.start), np.ceil(dates.start)):
                rows = self._timeline.rows(dates, year.astype(int))
                used[self.closing[rows][self.closing[rows] > rows]] = True
        row, age = np.nonzero(used[:, None] & self._closed_ages(np.arange(len(used))))
        years, which = np.unique(self._dates.start[row].astype(int), return_inverse=True)
        counted, error = self.single[row, age], self.error[row, age]
        date = pd.array([f"{year}-01-01" for year in years], dtype="str").take(which)
        frame = self._timeline.keys(row).assign(date=date)[["area", "date", "sex"]]
        return frame.assign(age=age_labels(age, age + 1), carried=counted - error, counted=counted, error=error)

    def _on_new_year(self, dates: Scope, ages: Mask) -> StatusCounts:
        row = self._timeline.rows(dates, dates.start.astype(int))
        origin, closing, single, total = self.origin[row], self.closing[row], self.single[row], self.total[row]
        first, last = np.minimum(origin, row), np.maximum(origin, closing)
        self._timeline.relay(self._dates.log, dates, first, last + 1)
        self._timeline.relay(self._years.log, dates, first, last)
        self._describe(dates.silent(origin == row), row, first, last)

        below_zero = single < -1e-9
        dates.fail_at(
            below_zero & (ages | following(ages, False)),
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
            (self._options.within & over & (single > total + 1e-6)).any(axis=-1),
        )
        known = ~np.isnan(single)
        single = np.where(below_zero, np.nan, np.maximum(np.where(over, total, single), 0))
        span = known.argmax(axis=-1), len(YEARS) - known[:, ::-1].argmax(axis=-1)
        inside = self._inside[row] & known & previous(known, False)
        return StatusCounts(single, total, inside, *span, np.zeros(len(row), bool))

    def _stocks(self, censuses: Censuses, totals: Totals) -> StatusCounts:
        """The never married at the censuses, and everybody wherever known."""
        counted = self._counted
        everybody = totals.only(~counted).counts(self._inputs, self._options.spread_unknown)
        stock = StatusCounts.of_everybody(everybody)
        stock = replace(stock, members=np.full(stock.total.shape, np.nan))
        if counted.any():
            census = censuses.on(self._dates[counted])
            stock.members[counted], stock.total[counted] = census.members, census.total
            stock.inside[counted] = census.inside
        stock = stock.parted_at(self._entry)
        self._dates.note(
            Note("stocks-graduated", "Populations in age groups were graduated."),
            (in_groups(stock.inside) & self._options.within).any(axis=-1),
        )
        return stock

    def _allow_for_census_day(self) -> None:
        """Move the shares of a census of another day to 1 January, by their change over the year beside it."""
        late, found = self._census.start - self._dates.start, self._events.found
        for direction, crossed in ((1, found), (-1, previous(found, False))):
            known = self._counted & crossed & self._has_total & np.roll(self._has_total, -direction)
            if len(rows := np.flatnonzero(known & (late != 0))):
                share = ratio(self.single[rows], self.total[rows], np.nan)
                beside = ratio(*self._step(rows, direction, np.ones(len(rows), bool)), np.nan)
                moved = np.clip(share - late[rows, None] * direction * (beside - share), 0, 1) * self.total[rows]
                self.single[rows], late[rows] = np.where(np.isnan(moved), self.single[rows], moved), 0
                self._dates[rows].note(
                    Note(
                        "census-to-new-year",
                        "For carrying, the census's shares were moved to 1 January by their trend.",
                    )
                )
        self._borrowed[:] = False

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
        events, year, given = self._events, rows if direction > 0 else rows - 1, given[:, None]
        single, total = ((previous if direction > 0 else following)(stock[rows]) for stock in (self.single, self.total))

        def lost(by_age_reached: Floats) -> Floats:
            return by_age_reached if direction > 0 else -following(by_age_reached)

        deaths, single_deaths = lost(events.deaths[year]), lost(events.single_deaths[year])
        new_total = np.where(given, self.total[rows + direction], total - deaths)
        # Deaths not known by status have the cohort's own share, as migrants do.
        own = events.by_status[year, None] & ~(given & np.isnan(deaths))
        moved = np.full(single.shape, np.nan)
        # The split of marriages among cohorts needs those at risk at both ends: a first round estimates the far one.
        for _ in range(1 + self._sizes.needs_stocks(events.marriages, year)):
            before, after = (self.single[rows], moved) if direction > 0 else (moved, self.single[rows])
            split = self._sizes.split(events.marriages, before, after, year)
            marriages = lost(split.by_age_reached)
            leaving = marriages + np.where(own, single_deaths, 0)
            moved = method.carried(single, total, new_total, leaving, np.where(own, deaths, 0))
            moved = np.where(own & ~given, single - leaving, moved)
        if direction > 0:
            return np.where(np.isnan(moved) & (self._entry >= YEARS), new_total - marriages, moved), new_total
        # The oldest age comes out of an open group, or from beyond the last.
        oldest = np.where(np.isnan(moved), -1, YEARS).max(axis=-1, keepdims=True) + 1 == YEARS
        moved = np.where(oldest, new_total * ratio(self.single[rows], self.total[rows]), moved)
        self._borrowed[rows - 1] = (oldest & ~np.isnan(moved) & self._options.within).any(axis=-1)
        return np.where(np.isnan(moved) & (self._entry > YEARS), new_total, moved), new_total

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
        missed = np.abs(net) / counted.sum(axis=-1)[which]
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
        dates.note(
            lambda i: Caveat(
                "large-closure",
                "The never married carried to {census} miss its count by {share:.0%} in all, so the years between "
                "are uncertain[[: check for marriages abroad, migration and the censuses' coverage]].",
                census=named[closing[i]],
                share=missed[i],
            ),
            (closing > row) & (missed > _LARGE_CLOSURE),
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
        unknown = lacking[last] > np.append(0, lacking)[first]
        dates.note(
            Note(
                "migration-in-closure",
                "Where a 1 January has no total population, nobody was taken to migrate: migrants are in the error "
                "of closure.",
            ),
            unknown & (closing > row),
        )
        dates.note(
            Note(
                "oldest-share-borrowed",
                "In carrying back, the oldest age has the share never married that it had a year later.",
            ),
            np.cumsum(self._borrowed)[last] > np.append(0, np.cumsum(self._borrowed))[first],
        )
        dates.note(
            Caveat(
                "migration-unknown",
                "Where a 1 January has no total population, nobody was taken to migrate in carrying the never married.",
            ),
            unknown & (closing == row),
        )
