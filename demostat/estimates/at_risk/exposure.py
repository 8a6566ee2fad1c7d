"""Person-years lived in a period: as stored, or from population stocks of any day."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import EVERYBODY, Picks, nearest, on_either_side
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.events.splitting import ungrouped
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Phrase
from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio
from demostat.methods.graduation import triangle_years

# In years: how far away a census may be and still lend its shares by marital status.
BORROWED_WITHIN = 1.5
NEEDED = Phrase("exposure, or a population at both ends of the period or near its middle")

# In years. Dates a week apart count as one, so that 30 June and 1 July are both the middle of the year.
_SAME_DAY = 0.02
_HALF_YEAR = 0.5 + _SAME_DAY
# The longest time between two stocks of a yearly series, of a five-yearly one, and between two censuses.
YEARLY_GAP, _FIVE_YEARLY, INTERCENSAL = 2.1, 5.5, 11.5
# Stocks that are further off the period's middle leave out enough growth to move e0 by 0.05.
OFF_CENTRE = 0.25


@dataclass(frozen=True)
class Dates:
    """The dates whose stocks, weighted, give person-years. `row` is the population that each is for.

    `lag` is how much later the time that a stock stands for is than its date, times its weight. By population,
    `gap` is the longest time between two stocks that was interpolated across.
    """

    scope: Scope
    row: Ints
    weight: Floats
    lag: Floats
    both_ends: Mask
    found: Mask
    gap: Floats

    def off_centre(self, scope: Scope) -> Floats:
        """The years between each period's middle and that of its stocks."""
        return np.abs(np.bincount(self.row, self.lag, len(scope))) / scope.length

    def far_apart(self, scope: Scope) -> Mask:
        return self.gap > np.clip(scope.length + _HALF_YEAR, YEARLY_GAP, _FIVE_YEARLY)

    def note(self, scope: Scope, what: Phrase) -> None:
        """Say how `what` came from the stocks, and warn where they are too far away."""
        scope.note(
            Note("mean-of-stocks", "{what} are the mean of the stocks at the ends of each year or period.", what=what),
            self.both_ends,
        )
        several = np.bincount(self.row, minlength=len(scope)) > 1
        scope.note(
            Note(
                "stocks-at-mid-year",
                "{what} are the sum of the stocks at the middle of each year, interpolated where none is of that day.",
                what=what,
            ),
            several & ~self.both_ends,
        )
        self.scope.note(
            lambda i: Note(
                "central-stock",
                "{what} are the stock of {time} times the period's length.",
                what=what,
                time=self.scope.time(i),
            ),
            ~several[self.row],
        )
        off = self.off_centre(scope)
        scope.note_by(
            np.rint(off * 12),
            lambda months: Caveat(
                "stock-off-centre",
                "The population is counted {months:.0f} months off the middle of the period, and its change in "
                "that time is left out[[: load a stock on the other side, or exposure]].",
                months=months,
            ),
            off > OFF_CENTRE,
        )
        scope.note_by(
            np.rint(self.gap),
            lambda years: Caveat(
                "stocks-far-apart",
                "The population was interpolated between stocks {years:.0f} years apart, which misses the uneven "
                "cohorts and migration in between[[: load yearly stocks, or exposure]].",
                years=years,
            ),
            self.far_apart(scope),
        )


def stock_dates(
    scope: Scope, has: Callable[[Scope], Mask], others: Callable[[], list[Scope]], across: float = YEARLY_GAP
) -> Dates:
    """Each year's own stocks, among the 1 Januaries and the dates of `others()` that `has` a stock.

    A year takes the mean of its two ends. Else it takes its middle, interpolated between stocks that are at most
    `across` years, or the period's length, apart; or else a stock within half a year of its middle. Where some
    year has none of these, the whole period takes one stock within a quarter of its length of its middle.
    """
    size = len(scope)
    years, row, step = scope.repeated(np.nan_to_num(scope.length).astype(int))
    years = years.during(years.start + step, years.start + step + 1)
    middle = years.middle
    begins, ends = has(years.on(years.start)), has(years.on(years.end))
    before, after = years.start, years.end
    both_ends = np.bincount(row, begins & (step == 0), size) * np.bincount(row, ends & (after == scope.end[row]), size)
    stocks = []
    if not (own := begins & ends).all():
        stocks = [years.on(before)[begins], years.on(after)[ends], *(dates[has(dates)] for dates in others())]
        earlier, later = on_either_side(years, stocks)
        near = np.where(np.isnan(earlier) | (later - middle < middle - earlier), later, earlier)
        off, apart = np.abs(near - middle), later - earlier
        bridged = apart <= np.where(off <= _HALF_YEAR, YEARLY_GAP, across)
        bridged = (bridged | (apart <= scope.length[row] + _SAME_DAY)) & (off > _SAME_DAY)
        near = np.where(off <= _HALF_YEAR, near, np.nan)
        before = np.where(own, before, np.where(bridged, earlier, near))
        after = np.where(own, after, np.where(bridged, later, near))
    found = (np.bincount(row, np.isnan(before), size) == 0) & (scope.length > 0)
    row, before, after, middle = (values[found[row]] for values in (row, before, after, middle))
    gap = np.zeros(size)
    np.maximum.at(gap, row, after - before)
    share = ratio(middle - before, after - before)
    lag = np.where(before == after, middle - before, 0)
    uses = [(row, before, 1 - share, lag), (row, after, share, 0 * lag)]
    if stocks and not found.all():
        central, near_middle = nearest(scope, stocks, np.maximum(scope.length / 4, 0.5))
        rows = np.flatnonzero(near_middle & ~found)
        uses.append(
            (rows, central.start[rows], scope.length[rows], ((scope.middle - central.start) * scope.length)[rows])
        )
        found = found | near_middle
    row, moment, weight, lag = map(np.concatenate, zip(*uses, strict=True))
    _, firsts, same = np.unique(row * 1e4 + moment, return_index=True, return_inverse=True)
    row, moment = row[firsts], moment[firsts]
    weight, lag = (np.bincount(same, values).astype(float) for values in (weight, lag))
    return Dates(scope[row].on(moment), row, weight, lag, both_ends > 0, found, gap)


def has_person_years(inputs: Inputs, scope: Scope, status: str = EVERYBODY) -> Mask:
    stored = inputs["exposure"].pooled(scope, status).found
    return stored if stored.all() else stored | _dates(inputs, scope, status).found


def person_years(inputs: Inputs, scope: Scope, status: str = EVERYBODY, spread_unknown: bool = False) -> Counts:
    """Person-years by completed age, for populations that `has_person_years`."""
    stored = inputs["exposure"]
    found = stored.pooled(scope, status).found
    parts = []
    if len(rows := np.flatnonzero(found)):
        parts.append((rows, gather.counts(stored, scope[rows], stored.pooled(scope[rows], status), spread_unknown)))
    if len(rows := np.flatnonzero(~found)):
        parts.append((rows, _from_stocks(inputs, scope[rows], status, spread_unknown)))
    return gather.interleaved(parts)


def at_year_ends(inputs: Inputs, scope: Scope) -> list[Picks]:
    """Everybody at the start of each of the period's years, added up; and the same at their ends."""
    years, rows, step = scope.repeated(scope.length.astype(int))
    return [inputs["population"].exactly(years.on(years.start + step + end)).summed(len(scope), rows) for end in (0, 1)]


def by_triangle(inputs: Inputs, scope: Scope, years: Counts, by_cohort: Mask) -> tuple[Floats, Floats]:
    """Everybody's person-years in the lower and upper Lexis triangles, by single years and NaN where not known.

    They follow the cohorts from one 1 January to the next. Without those stocks, a cohort is as large as the mean
    of its two ages in `years`. The stocks go on record for the populations whose events are `by_cohort`.
    """
    population, picks = inputs["population"], at_year_ends(inputs, scope)
    for part in picks:
        used = part.only(picks[0].found & picks[1].found & by_cohort)
        scope.uses("population", used.row, used.series)
    stocks = (gather.counts(population, scope.silent(), part) for part in picks)
    followed = triangle_years(*(ungrouped(stock.values, stock.inside, True) for stock in stocks))
    by_age = ungrouped(years.values, years.inside, True)
    known = (picks[0].found & picks[1].found)[:, None]
    lower, upper = (
        np.where(known, own, (by_age + beside(by_age)) / 4)
        for own, beside in zip(followed, (previous, following), strict=True)
    )
    return lower, upper


def at_ages_of(scope: Scope, years: Counts, events: Counts) -> tuple[Counts, Floats]:
    """Person-years split where they and the events would else share only a wide group; and that group's width.

    The youngest group gives each age an even share of its years, and the others follow a spline. The width is on
    `YEARS`, and 0 where nothing was split.
    """
    # Ages that have no rows of events need not be told apart.
    of_events = events.inside | (~events.listed & previous(~events.listed, False))
    shared = AgeGrid.between(of_events | years.inside, 0, OPEN)
    split = (shared.each_year(shared.wide, False) & (years.open_age[:, None] > YEARS)) & (
        years.inside | following(years.inside, False)
    )
    split &= shared.each_year(shared.total((split & years.inside & ~of_events).astype(float)) > 0, False)
    if not split.any():
        return years, np.zeros(split.shape)
    own = AgeGrid.between(years.inside, 0, OPEN)
    even = own.each_year(ratio(own.total(years.values), own.width))
    by_year = np.where(years.first_end[:, None] > YEARS, even, ungrouped(years.values, years.inside, True))
    scope.note(
        Note("wide-group-split", "Person-years in a wide age group were shared among the narrower ages of the events."),
        split.any(axis=-1),
    )
    values = np.where(split, by_year, years.values)
    inside = np.where(split, of_events & years.inside, years.inside)
    return replace(years, values=values, lower=values, inside=inside), np.where(split, own.each_year(own.width), 0)


def _dates(inputs: Inputs, scope: Scope, status: str) -> Dates:
    population = inputs["population"]
    return stock_dates(
        scope,
        lambda dates: population.exactly(dates, status).found,
        lambda: [population.times(scope, status)],
        INTERCENSAL,
    )


def _from_stocks(inputs: Inputs, scope: Scope, status: str, spread_unknown: bool) -> Counts:
    """The weighted stocks. The first or last of a series is extrapolated by up to half a year."""
    population, dates = inputs["population"], _dates(inputs, scope, status)
    picks = population.exactly(dates.scope, status).summed(len(scope), dates.row, dates.weight)
    years = gather.counts(population, scope, picks, spread_unknown)
    at = np.flatnonzero((np.abs(dates.lag) > _SAME_DAY * dates.weight) & (np.abs(dates.lag) <= _HALF_YEAR))
    if len(at):
        ends, forward = dates.scope[at], dates.lag[at] > 0
        sides = on_either_side(ends.on(ends.start - np.where(forward, 0.5, -0.5)), [population.times(scope, status)])
        neighbour = np.where(forward, *sides)
        known = np.abs(ends.start - neighbour) <= YEARLY_GAP
        if len(at := at[known]):
            ends, neighbours = ends[known], ends.on(neighbour)[known]
            at_ends, beside = (
                gather.counts(population, own.silent(), population.exactly(own, status), spread_unknown)
                for own in (ends, neighbours)
            )
            change = _next_change(at_ends, beside, ends.start - neighbours.start) * np.abs(dates.lag[at, None])
            values = years.values.copy()
            np.add.at(values, dates.row[at], change)
            years = replace(years, values=values, lower=values)
            dates = replace(dates, lag=np.where(np.isin(np.arange(len(dates.lag)), at), 0, dates.lag))
            used = population.exactly(neighbours, status)
            neighbours.uses("population", used.row, used.series)
            ends.note(
                lambda i: Note(
                    "stock-extrapolated",
                    "The stock of {time} was extrapolated to the middle of the year, by its change from {other}.",
                    time=ends.time(i),
                    other=neighbours.time(i),
                )
            )
    dates.note(scope, Phrase("Person-years"))
    return years


def _next_change(stock: Counts, neighbour: Counts, apart: Floats) -> Floats:
    """A stock's yearly change on the side away from its neighbour, which is `apart` years earlier.

    A single age changes as the age that its cohort comes from did a year before. A group changes as it did itself.
    """
    inside = stock.inside | neighbour.inside
    grid = AgeGrid.between(inside, 0, len(YEARS))
    growth = grid.each_year(ratio(grid.total(stock.values), grid.total(neighbour.values), 1))
    single = ~inside & ~following(inside, True) & (np.abs(np.abs(apart) - 1) < _SAME_DAY)[:, None]
    own = np.where(single, growth, np.nan)
    inherited = np.where(apart[:, None] > 0, previous(own), following(own))
    growth = np.clip(np.nan_to_num(np.where(single & ~np.isnan(inherited), inherited, growth), nan=1), 0.5, 2)
    return stock.values * (growth ** (1 / np.abs(apart[:, None])) - 1)
