"""Divorce rates by the duration of marriage, for periods and for marriage cohorts."""

from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope, repeat
from demostat.estimates.at_risk.weddings import mean_weddings
from demostat.estimates.life_cycle.divorce_counts import KIND, OPEN_WIDTH, Divorces, divorces_by_duration
from demostat.inputs.labels import OPEN, age_label
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods import divorce
from demostat.methods.arrays import Floats, Ints, Mask, ratio

# The share of the divorces that may be of unknown duration.
_UNKNOWN_MATTERS = 0.005
# Ten years are too few for an open group that begins before this duration, unless it has less than the first share
# of the rate; and for any that has more than the second.
_LATE_DURATION, _OPEN_SHARES = 30, (0.02, 0.15)
# The years by which an open group may move the mean duration, beside other groups and beside single durations.
_MEAN_MOVED = 0.2, 0.08
# Below the first duration, a group is to be no wider than the second.
_EARLY, _WIDEST_EARLY = 10, 5
# The share of the rate that may rest on cohorts whose weddings were filled in.
_FILLED_MATTERS = 0.1


@dataclass(frozen=True)
class DivorceRates:
    """Rates at single durations, as weighted sums of counts of divorces.

    Term j gives `weight[j]` times the count `cell[j]` to `duration[j]` of population `row[j]`, in the order of rows.
    `inside` marks, on `YEARS`, the durations that continue a group of the counts.
    """

    grid: AgeGrid
    stop: Ints
    reached: Mask
    row: Ints
    duration: Ints
    cell: Ints
    weight: Floats
    counts: Floats
    observed: Floats
    inside: Mask

    @property
    def open_from(self) -> Ints:
        return np.broadcast_to(gather.open_age(self.grid.inside), len(self.stop))

    def summary(self, draws: Draws | None = None) -> dict[str, Floats]:
        return self.summary_of(self.rates(draws), slice(None) if draws is None else draws.rows)

    def summary_of(self, rates: Floats, rows: Ints | slice = slice(None)) -> dict[str, Floats]:
        ends = np.arange(rates.shape[-1] + 1)
        edges = ~self.inside[rows][:, np.minimum(ends, YEARS[-1])] & (self.stop[rows, None] >= ends)
        return divorce.summary(rates, self.reached[rows], edges, self.open_from[rows])

    def rates(self, draws: Draws | None = None) -> Floats:
        length = max(int(self.stop.max()), 1)
        if draws is None:
            terms = self.weight * self.counts[self.cell]
            return (
                np.bincount(self.row * length + self.duration, terms, len(self.stop) * length)
                .astype(float)
                .reshape(-1, length)
            )
        # A count that serves several durations is drawn once.
        at = np.flatnonzero(np.isin(self.row, draws.rows))
        place = np.searchsorted(draws.rows, self.row[at])
        pairs, which = np.unique(place * len(self.counts) + self.cell[at], return_inverse=True)
        owner, slot = repeat(np.bincount(pairs // len(self.counts)))
        means = np.zeros((len(draws.rows), slot.max() + 1))
        means[owner, slot] = self.counts[pairs % len(self.counts)]
        weights = np.zeros((*means.shape, length))
        np.add.at(weights, (place, slot[which], self.duration[at]), self.weight[at])
        return np.einsum("rps,psd->rpd", draws.poisson(means), weights, optimize=True)


def of_periods(inputs: Inputs, scope: Scope, spread_unknown: bool) -> DivorceRates:
    """r(t, k) of each period. Several years are pooled."""
    divorces = divorces_by_duration(inputs, scope, spread_unknown)
    scope.fail(
        ~inputs[KIND].pooled(scope).found,
        Problem(
            "no-divorces-by-duration",
            "there are no divorces by duration for the period, or for every year of it[[: load them]].",
        ),
        lacking=True,
    )
    scope = scope.silent(~divorces.found)
    scope.note_by(
        divorces.stop,
        lambda stop: Caveat(
            "durations-cut-short",
            "The divorces end at duration {last}, where they are still many, so the total leaves out later ones"
            "[[: load them]].",
            last=stop - 1,
        ),
        divorces.cut,
    )
    row, duration = repeat(divorces.stop)
    found = _rates(inputs, scope, divorces, (row, duration, row, np.ones(len(row))), spread_unknown)
    whole = divorces.is_open & (found.stop == divorces.stop)
    inside = (divorces.start < YEARS) | (whole[:, None] & (divorces.stop[:, None] <= YEARS))
    found = replace(found, grid=AgeGrid.between(inside, 0, np.where(whole, OPEN, np.maximum(found.stop, 1))))
    if whole.any():
        _describe_open(scope.silent(~whole), found)
    return found


def of_cohorts(inputs: Inputs, scope: Scope, spread_unknown: bool) -> DivorceRates:
    """Along each cohort's diagonal, for as long as every year is there. A run of cohorts is weighted by weddings."""
    size, stored = len(scope), inputs[KIND]
    cohorts, row, step = scope.repeated(scope.length.astype(int))
    wedding = cohorts.start + step
    cohorts = cohorts.during(wedding, wedding + 1)
    weddings = gather.totals(inputs["marriage_totals"], cohorts, inputs["marriage_totals"].exactly(cohorts))
    cohorts.fail(
        np.isnan(weddings),
        lambda i: Problem(
            "no-weddings-of-cohort", "there are no marriage_totals for {year}[[: load them]].", year=cohorts.time(i)
        ),
        lacking=True,
    )
    share = ratio(weddings, np.bincount(row, weddings)[row])

    # Each year's divorces are laid out once, for all the cohorts that pass through it.
    span = int(np.clip(stored.scope.end.max(initial=0) - wedding.min(), 1, len(YEARS) - 2)) + 1
    years = wedding[:, None] + np.arange(span)
    _, firsts, part = np.unique(cohorts.area[:, None] * 1e4 + years, return_index=True, return_inverse=True)
    moments, part = years.ravel()[firsts], part.reshape(years.shape)
    divorces = divorces_by_duration(
        inputs, cohorts[firsts // span].silent().during(moments, moments + 1), spread_unknown
    )
    reached = divorces.reached[part[:, 0]]
    duration: Ints = np.arange(span - 1)
    alike = reached == reached[np.searchsorted(row, row)]
    usable = divorces.found[part] & (divorces.reached[part] == reached[:, None]) & alike[:, None]
    limit = np.where(divorces.cut[part], divorces.stop[part], OPEN)
    # A completed duration is lived in two calendar years.
    seen = usable[:, :-1] & (duration < limit[:, :-1])
    seen &= reached[:, None] | (usable[:, 1:] & (duration < limit[:, 1:]))
    last = np.where(usable, divorces.stop[part], 0).max(axis=-1)
    stop = np.full(size, span)
    np.minimum.at(stop, row, np.minimum(np.cumprod(seen, axis=-1).sum(axis=-1), last))
    scope.fail(
        stop == 0,
        Problem(
            "cohort-not-followed",
            "it needs the divorces by duration of each single year from the weddings on, with one sort of duration"
            "[[: load them]].",
        ),
        lacking=True,
    )
    cohort, duration = repeat(stop[row])
    twice = ~reached[cohort]
    term, later = repeat(1 + twice)
    cohort, duration, weight = cohort[term], duration[term], share[cohort][term] / (1 + twice[term])
    terms = row[cohort], duration, part[cohort, duration + later], weight
    used = np.unique(np.column_stack([terms[0], terms[2]]), axis=0).T
    read = scope[used[0]].during(divorces.periods.start[used[1]], divorces.periods.end[used[1]])
    gather.totals(stored, read, stored.pooled(read))
    found = _rates(inputs, scope, divorces, terms, spread_unknown)
    rates, observed = found.rates(), np.zeros(found.observed.shape)
    observed[:, : rates.shape[1]] = rates * np.bincount(row, weddings)[:, None]
    return replace(found, observed=observed)


def _rates(
    inputs: Inputs, scope: Scope, divorces: Divorces, terms: tuple[Ints, Ints, Ints, Floats], spread_unknown: bool
) -> DivorceRates:
    """Each term is a row, a duration, the period among `divorces` whose rate it takes, and that rate's share."""
    size, (row, duration, part, share) = len(scope), terms
    start, end, count = divorces.start[part, duration], divorces.end[part, duration], divorces.count[part, duration]
    periods = scope[row].during(divorces.periods.start[part], divorces.periods.end[part])
    weddings, whole = mean_weddings(inputs, scope, row, periods, start, end, divorces.reached[part])
    stop = np.zeros(size, int)
    np.maximum.at(stop, row, duration + 1)
    wanted, lacking = stop.copy(), np.isnan(weddings) & (count != 0)
    np.minimum.at(stop, row[lacking], duration[lacking])
    scope.fail(
        (stop == 0) | (np.bincount(row, ~np.isnan(weddings), size) == 0),
        Problem("no-weddings", "it needs the marriage_totals of the single years of the weddings[[: load them]]."),
        lacking=True,
    )
    scope.note_by(
        stop,
        lambda stop: Caveat(
            "weddings-lacking",
            "The table ends before duration {stop}, and leaves out later divorces, since the weddings of those years "
            "are not known[[: load earlier marriage_totals]].",
            stop=stop,
        ),
        stop < wanted,
    )
    in_open = divorces.is_open[part] & (end == divorces.stop[part])
    kept = duration < stop[row]
    periods.fail(
        kept & np.isnan(count),
        lambda j: Problem(
            "divorces-missing",
            "the divorces of {time} are missing at duration {duration}"
            "[[: load them, with zeros where there were none]].",
            time=periods.time(j),
            duration=age_label(start[j], OPEN if in_open[j] else end[j]),
        ),
    )
    periods.fail(
        kept & (count > weddings * (end - start)),
        lambda j: Problem(
            "more-divorces-than-weddings",
            "{time} has {count:amount} divorces at duration {duration}, from only {weddings:amount} weddings"
            "[[: check the units of both]].",
            time=periods.time(j),
            count=count[j],
            duration=age_label(start[j], OPEN if in_open[j] else end[j]),
            weddings=weddings[j] * (end - start)[j],
        ),
    )
    weight = np.nan_to_num(ratio(share, weddings * (end - start))) * kept
    rate = weight * np.nan_to_num(count)

    def part_of_rate(where: Floats | Mask) -> Floats:
        return ratio(np.bincount(row, rate * where, size), np.bincount(row, rate, size))

    _report(scope, part_of_rate(~whole), part_of_rate(ratio(divorces.unknown, divorces.total)[part]), spread_unknown)
    scope.note(
        Caveat(
            "wide-open-duration",
            "Many divorces are in the open group of durations, so the total and the mean duration rest on its assumed "
            "width[[: load the longer durations apart]].",
        ),
        (part_of_rate(in_open & (start < _LATE_DURATION)) > _OPEN_SHARES[0])
        | (part_of_rate(in_open) > _OPEN_SHARES[1]),
    )
    scope.note(
        Caveat(
            "wide-early-durations",
            "The first ten years of marriage, over which divorce changes fastest, are in a group wider than five years"
            "[[: load narrower ones]].",
        ),
        part_of_rate(~in_open & (start < _EARLY) & (end - start > _WIDEST_EARLY)) > 0,
    )
    scope.note(
        Note("open-duration", "The open group of durations was taken to be {years} years wide.", years=OPEN_WIDTH),
        part_of_rate(in_open) > 0,
    )
    reached = np.bincount(row, divorces.reached[part], size) > 0
    observed = np.zeros((size, len(YEARS)))
    np.add.at(observed, (row, duration), np.nan_to_num(count) / (end - start) * kept)
    cell = part * len(YEARS) + start
    grid = AgeGrid.between(YEARS < 0, 0, np.maximum(stop, 1))
    counts = np.nan_to_num(divorces.count).ravel()
    inside = np.zeros(observed.shape, bool)
    np.logical_or.at(inside, (row, duration), kept & (start < duration))
    used = row[kept], duration[kept], cell[kept], weight[kept]
    return DivorceRates(grid, stop, reached, *used, counts, observed, inside)


def _describe_open(scope: Scope, found: DivorceRates) -> None:
    scope.note(
        Note(
            "open-duration-mean",
            "In the mean duration, the divorces of the open group dwindle as fast as in the five years before it.",
        )
    )
    rates = found.rates()
    other = divorce.without_trend(rates, ratio(found.observed[:, : rates.shape[-1]], rates), found.open_from)
    moved = found.summary_of(other)["mean_duration"] - found.summary_of(rates)["mean_duration"]
    grouped = (found.inside & (found.open_from[:, None] > YEARS)).any(axis=-1)
    scope.note(
        Caveat(
            "open-duration-uneven",
            "The weddings behind the open group of durations changed much in number, so the mean duration rests on "
            "its assumed width[[: load the longer durations apart]].",
        ),
        (np.abs(moved) > np.where(grouped, *_MEAN_MOVED)) & (found.open_from >= _LATE_DURATION),
    )


def _report(scope: Scope, filled: Floats, unknown: Floats, spread: bool) -> None:
    """From the parts of each table that rest on weddings which were filled in, and that are of unknown duration."""
    scope.note(
        Note("weddings-filled", "Where only some of a duration's years of marriage are known, their mean was taken."),
        (filled > 0) & (filled <= _FILLED_MATTERS),
    )
    scope.note(
        lambda i: Caveat(
            "many-weddings-filled",
            "For {share:.0%} of the divorces only some of the years of marriage are known, and their mean was taken"
            "[[: load earlier marriage_totals]].",
            share=filled[i],
        ),
        filled > _FILLED_MATTERS,
    )
    if spread:
        scope.note(
            Note("unknown-duration", "Divorces of unknown duration were spread over the durations in proportion."),
            unknown > 0,
        )
        return
    option, many = Option("spread_unknown", True), unknown > _UNKNOWN_MATTERS
    scope.note(
        Note(
            "unknown-duration",
            "The few divorces of unknown duration were left out[[ ({option} spreads them)]].",
            option=option,
        ),
        (unknown > 0) & ~many,
    )
    scope.note(
        lambda i: Caveat(
            "unknown-duration-left-out",
            "{share:.1%} of the divorces are of unknown duration, and were left out[[ ({option} spreads them)]].",
            share=unknown[i],
            option=option,
        ),
        many,
    )
