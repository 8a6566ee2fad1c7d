"""Those at risk in the Lexis shapes that follow a birth cohort."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.census_counts import NeverMarriedCounts
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.events.splitting import in_groups, ungrouped
from demostat.messages import Note
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, previous


def deaths_since_birthday(survivors: Floats, q: Floats) -> Floats:
    """The deaths in the lower triangle that a life table implies for those counted on 1 January."""
    return survivors * (q / (2 - q))


def single_deaths_since_birthday(stock: NeverMarriedCounts, deaths: Floats) -> Floats:
    """The never married's share of everybody's deaths in the lower triangle."""
    return deaths * np.where(stock.total == 0, 0, stock.share)


def single_at_birthday(single: Floats, marriages: Floats, deaths: Floats) -> Floats:
    """N by the classical method, from the never married on 1 January and their events in the lower triangle."""
    return method.classical_at_risk(single, marriages, deaths)


def single_at_birthday_by_share(scope: Scope, stock: NeverMarriedCounts, deaths: Floats, first: Ints) -> Floats:
    """N by the share method, from everybody's deaths in the lower triangle."""
    # An age with nobody in it has no share, and takes that of the age beside it.
    younger = np.where(previous(stock.total) == 0, stock.share, previous(stock.share))
    share = np.where(stock.total == 0, np.nan_to_num(younger), stock.share)
    younger = np.where(previous(stock.total) == 0, share, younger)
    entrant = (first[:, None] == YEARS) & np.isnan(younger)
    scope.note(
        Note("single-below-table", "The age below the table is not in the census, so all were taken as single there."),
        entrant.any(axis=-1),
    )
    return method.share_at_risk(stock.total, deaths, np.where(entrant, 1, younger), share)


def single_by_age_reached(never_married: NeverMarried, scope: Scope) -> NeverMarriedCounts:
    """The never married on the 1 January of each year of the period, added up, by the age that they reach in it."""
    years, rows, step = scope.repeated(scope.length.astype(int))
    stock = never_married.on(years.on(years.start + step)).summed(len(scope), rows, np.ones(len(rows)))
    single, total, share = (previous(values) for values in (stock.single, stock.total, stock.share))
    return NeverMarriedCounts(
        single, total, share, previous(stock.inside, False), stock.first + 1, stock.stop + 1, stock.exact
    )


def cohorts_on(never_married: NeverMarried, dates: Scope) -> tuple[Floats, Floats, Mask]:
    """The never married and everybody by single years, NaN where not known; and the ages that were in groups."""
    single, total = np.full((2, len(dates), len(YEARS)), np.nan)
    grouped = np.zeros(single.shape, bool)
    if (served := never_married.serves(dates)).any():
        stock = never_married.on(dates[served])
        single[served], total[served] = (
            ungrouped(values, stock.inside, never_married.options.graduate) for values in (stock.single, stock.total)
        )
        grouped[served] = in_groups(stock.inside)
    return single, total, grouped


def person_years_by_age_reached(inputs: Inputs, scope: Scope, by_age: Floats, spread_unknown: bool) -> Floats:
    """Person-years by age reached: a cohort's mean size on the two 1 Januaries, or else half of each of its ages."""
    population = inputs["population"]
    years, rows, step = scope.repeated(scope.length.astype(int))
    picks = [population.exactly(years.on(years.start + step + end)).summed(len(scope), rows) for end in (0, 1)]
    followed = picks[0].found & picks[1].found & ~inputs["exposure"].pooled(scope).found
    before, after = (gather.counts(population, scope.silent(), part, spread_unknown).values for part in picks)
    scope.note(
        Note("cohort-years-halved", "A cohort's person-years are half those of each of its two ages."), ~followed
    )
    return np.where(followed[:, None], previous(before) + after, previous(by_age) + by_age) / 2
