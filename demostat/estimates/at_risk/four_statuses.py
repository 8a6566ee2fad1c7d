"""Person-years in each of the four marital statuses, from the age of 15."""

from dataclasses import dataclass

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import SUM_OF_STATUSES, Catalogue, Picks, nearest
from demostat.batch.children import ADULT, MARRIAGEABLE
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.holes import MAIN_STATUSES
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.inputs.labels import MARRIED, OPEN, OTHER
from demostat.messages import Caveat, Note, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio

_OTHERS_MATTER = 0.01


@dataclass(frozen=True)
class YearsByStatus:
    """`values` are by population, status and `YEARS`, laid out as `Counts` are. The ages run from `first` to `stop`."""

    values: Floats
    inside: Mask
    first: Ints
    stop: Ints


def picks_of(catalogue: Catalogue, scope: Scope, status: str) -> Picks:
    """One of `MAIN_STATUSES` at a date or in a period. The separated are still married."""
    picks = catalogue.pooled(scope, status)
    if status != MARRIED or "separated" not in catalogue.statuses:
        return picks
    return Picks.joined(picks.found, [picks, catalogue.pooled(scope, "separated")])


def has_statuses(catalogue: Catalogue, scope: Scope) -> Mask:
    return np.all([catalogue.pooled(scope, status).found for status in MAIN_STATUSES], axis=0)


def years_by_status(inputs: Inputs, scope: Scope, spread_unknown: bool) -> YearsByStatus:
    """As stored; or else everybody's person-years, shared out as the stocks by status are."""
    stored, parts = has_statuses(inputs["exposure"], scope), []
    if len(rows := np.flatnonzero(stored)):
        own = scope[rows]
        picks = [picks_of(inputs["exposure"], own, status) for status in MAIN_STATUSES]
        _report_others(inputs["exposure"], own)
        parts.append(
            (rows, _of_adults(own, [gather.counts(inputs["exposure"], own, p, spread_unknown) for p in picks]))
        )
    if len(rows := np.flatnonzero(~stored)):
        parts.append((rows, _from_stocks(inputs, scope[rows], spread_unknown)))
    return gather.interleaved(parts)


def _from_stocks(inputs: Inputs, scope: Scope, spread_unknown: bool) -> YearsByStatus:
    population = inputs["population"]
    censuses = population.times(scope, "divorced")
    censuses = censuses[has_statuses(population, censuses)]
    dates = exposure.stock_dates(
        scope, lambda days: has_statuses(population, days), lambda: [censuses], exposure.INTERCENSAL
    )
    lender, near = nearest(scope, [censuses], exposure.BORROWED_WITHIN)
    scope.fail(
        ~(dates.found | near) | ~exposure.has_person_years(inputs, scope),
        lambda i: Problem(
            "no-years-by-status",
            "the never married, married, widowed and divorced of {time} need exposure by status; or everybody's "
            "person-years, and a population by status within 18 months or at a census on either side[[: load them]].",
            time=scope.time(i),
        ),
        lacking=True,
    )
    alone = np.bincount(dates.row, minlength=len(scope)) < 2
    off_centre = np.abs(lender.start - scope.middle) > exposure.OFF_CENTRE
    scope.note(
        Caveat(
            "status-shares-borrowed",
            "The shares of the statuses are not those of the period: they were taken, age for age, from a population "
            "of another time or between two censuses[[ (load each year's population by status)]].",
        ),
        (dates.gap > np.maximum(exposure.YEARLY_GAP, scope.length)) | (alone & (off_centre | (scope.length > 2))),
    )
    scope.note(Note("status-shares", "Everybody's person-years were shared out as the population by status is."))
    _report_others(population, lender)
    *statuses, counted = (
        gather.counts(
            population,
            scope,
            picks_of(population, dates.scope, status)
            .summed(len(scope), dates.row, dates.weight)
            .otherwise(picks_of(population, lender, status).only(near)),
            spread_unknown,
        )
        for status in (*MAIN_STATUSES, SUM_OF_STATUSES)
    )
    everybody = exposure.person_years(inputs, scope, spread_unknown=spread_unknown)
    shares = _of_adults(scope, statuses)
    whole, years = (in_proportion_from(counts, shares.first) for counts in (counted, everybody))
    inside = (shares.inside | counted.inside | everybody.inside) & (shares.first[:, None] < YEARS)
    grid = AgeGrid.between(inside, shares.first, OPEN)
    scale = grid.each_year(ratio(grid.total(years), grid.total(whole)), 0)
    return YearsByStatus(shares.values * scale[:, None], inside, shares.first, np.minimum(shares.stop, everybody.stop))


def _of_adults(scope: Scope, statuses: list[Counts]) -> YearsByStatus:
    """From 15, or from 16 where the counts begin there. In a group that has children too, they are never married."""
    single, *others = statuses
    first = np.where(single.first == MARRIAGEABLE + 1, MARRIAGEABLE + 1, MARRIAGEABLE)
    inside = np.any([counts.inside for counts in statuses], axis=0)
    scope.note(
        Caveat(
            "children-in-first-group",
            "The first age group has children in it, and its people were taken to be spread evenly over its ages"
            "[[: load it in narrower ages]].",
        ),
        inside[:, MARRIAGEABLE] & inside[:, MARRIAGEABLE + 1],
    )
    grid = AgeGrid.between(single.inside, 0, OPEN)
    # Below the age at which the statuses begin, all are never married.
    once_married = [
        np.where((counts.first[:, None] > YEARS) & (counts.first <= ADULT)[:, None], 0, from_age(counts, first))
        for counts in others
    ]
    children = 1 - _adult_part(single, first)
    # They are a part of everybody in the group, and not of the never married alone.
    excess = children * grid.each_year(grid.total(np.nan_to_num(sum(once_married))))[:, MARRIAGEABLE]
    never_married = in_proportion_from(single, first) - np.nan_to_num(excess)[:, None] * (first[:, None] == YEARS)
    values = np.stack([np.maximum(never_married, 0), *once_married], axis=1)
    return YearsByStatus(values, inside & (first[:, None] < YEARS), first, single.stop)


def from_age(counts: Counts, first: Ints, part: Floats | float = 1.0) -> Floats:
    """The counts from the first age. A group that begins earlier gives that `part` of its own to the first age."""
    begins = np.where(~counts.inside & (first[:, None] >= YEARS), YEARS, 0).max(axis=-1)
    own = np.take_along_axis(counts.values, begins[:, None], axis=-1)[:, 0] * part
    return np.where(first[:, None] == YEARS, own[:, None], np.where(first[:, None] < YEARS, counts.values, 0))


def in_proportion_from(counts: Counts, first: Ints) -> Floats:
    """`from_age`, where a group that begins earlier gives only its share of years."""
    return from_age(counts, first, _adult_part(counts, first))


def _adult_part(counts: Counts, first: Ints) -> Floats:
    """The share of its years that the group which holds the first age has from that age on."""
    grid = AgeGrid.around(counts.inside, first, first + 1)
    return (grid.stop - first) / (grid.stop - grid.first)


def _report_others(catalogue: Catalogue, scope: Scope) -> None:
    if OTHER in catalogue.statuses:
        others, married = (
            gather.totals(catalogue, scope.silent(), catalogue.pooled(scope, s)) for s in (OTHER, MARRIED)
        )
        many = others > _OTHERS_MATTER * married
        scope.note(
            Note("other-status-left-out", "Those of another status, such as registered partners, were left out."),
            (others > 0) & ~many,
        )
        scope.note(
            Caveat(
                "many-of-other-status",
                "Those of another status, such as registered partners, were left out, and they are many"
                "[[: see that the events leave them out too]].",
            ),
            many,
        )
