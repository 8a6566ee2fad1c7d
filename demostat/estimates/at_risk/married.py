"""Married women and all women, whose ratio is the share married."""

from dataclasses import replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import SUM_OF_STATUSES, Picks, nearest
from demostat.batch.children import ADULT, MARRIAGEABLE
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.inputs.labels import MARRIED, OPEN
from demostat.messages import Caveat, Note, Problem
from demostat.methods.arrays import Ints, Mask, ratio


def married_and_all(
    inputs: Inputs, scope: Scope, stop: Ints, spread_unknown: bool, births: Counts
) -> tuple[Counts, Counts]:
    """Married women and all women, counted alike: in person-years if stored so, or else in stocks.

    Wide groups are split to the ages of the `births`.
    """
    stored, population = inputs["exposure"], inputs["population"]
    statuses = (MARRIED, SUM_OF_STATUSES)
    exposed = stored.pooled(scope, MARRIED).found & stored.pooled(scope, SUM_OF_STATUSES).found
    parts: list[list[tuple[Ints, Counts]]] = [[], []]
    for catalogue, where in ((stored, exposed), (population, ~exposed)):
        if len(rows := np.flatnonzero(where)):
            own = scope[rows]
            picks = [stored.pooled(own, s) for s in statuses] if catalogue is stored else _stocks(inputs, own)
            for part, picked in zip(parts, picks, strict=True):
                part.append((rows, gather.counts(catalogue, own, picked, spread_unknown)))
    married, everybody = (_from_marriageable(gather.interleaved(part)) for part in parts)
    # Statuses that begin at 16 or 18 leave out ages at which nobody is married, and as many live as at the next.
    first = everybody.first[:, None]
    below = (first > YEARS) & (first <= ADULT) & (YEARS >= MARRIAGEABLE)
    ages = AgeGrid.between(everybody.inside, 0, OPEN)
    yearly = ages.each_year(ratio(ages.total(everybody.values), ages.width))
    at_first = np.where(first == YEARS, yearly, 0).sum(axis=-1, keepdims=True)
    everybody = replace(everybody, values=np.where(below, at_first, everybody.values))
    unwed = (married.first[:, None] > YEARS) & (married.first[:, None] <= ADULT)
    married = replace(married, values=np.where(unwed, 0, married.values))
    # Nobody is married as a child, so all the married of a group such as "under 20" are at its last ages.
    married = married.beginning_at(np.where(married.first_end > MARRIAGEABLE, MARRIAGEABLE, 0))
    everybody = exposure.at_ages_of(scope.silent(), everybody, births)[0]
    top = np.minimum(married.open_age, everybody.open_age)
    scope.fail(
        top < stop,
        lambda i: Problem(
            "statuses-in-open-group",
            "women by status are one open group from {age}[[: load them in narrower ages]].",
            age=top[i],
        ),
    )
    return married, everybody


def _stocks(inputs: Inputs, scope: Scope) -> list[Picks]:
    """The married and everybody, at the dates that give person-years, or else at a census nearby."""
    population = inputs["population"]

    def has(dates: Scope) -> Mask:
        return population.exactly(dates, MARRIED).found & population.exactly(dates, SUM_OF_STATUSES).found

    censuses = population.times(scope, MARRIED)
    censuses = censuses[has(censuses)]
    dates = exposure.stock_dates(scope, has, lambda: [censuses])
    several = np.bincount(dates.row, minlength=len(scope)) > 1
    lender, near = nearest(scope, [censuses], exposure.BORROWED_WITHIN)
    scope.fail(
        ~dates.found & ~near,
        lambda i: Problem(
            "no-share-married",
            "the share married in {time} needs exposure by marital status, or a population by marital "
            "status within 18 months of the period's middle.",
            time=scope.time(i),
        ),
        lacking=True,
    )
    scope.note(
        Note("share-married-of-stocks", "The share married is that of the stocks in the period, added up."),
        several,
    )
    scope.note(
        Caveat(
            "share-married-interpolated",
            "The share married was interpolated between stocks years apart, and any other change in it is put down "
            "to fertility[[: load a population by marital status for the period]].",
        ),
        dates.far_apart(scope),
    )
    scope.note(
        lambda i: Caveat(
            "share-married-distant",
            "The share married in {time} is that of {census}, and its change since or until then is put down to "
            "fertility[[: load a population by marital status for the period]].",
            time=scope.time(i),
            census=lender.time(i),
        ),
        near & (~dates.found | (dates.off_centre(scope) > exposure.OFF_CENTRE)),
    )
    scope.note(
        lambda i: Note(
            "share-married-borrowed", "The share married is that of the population of {time}.", time=lender.time(i)
        ),
        ~several,
    )
    return [
        population.exactly(dates.scope, status)
        .summed(len(scope), dates.row, dates.weight)
        .otherwise(population.exactly(lender, status).only(near))
        for status in (MARRIED, SUM_OF_STATUSES)
    ]


def _from_marriageable(women: Counts) -> Counts:
    """Censuses leave out the statuses of children, or give them as one group. Neither is to limit the ages."""
    young = (YEARS < MARRIAGEABLE) & ~women.inside[:, [MARRIAGEABLE]]
    return replace(women, values=np.where(young, 0, women.values), inside=women.inside & ~young)
