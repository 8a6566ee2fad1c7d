"""Those at risk in the Lexis shapes that follow a birth cohort."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.exposure import at_year_ends
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.events.splitting import in_groups, ungrouped
from demostat.messages import Note
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, previous, ratio

# Migrants are allowed for where they would move the share still single at some age by this much.
_MIGRATION_MATTERS = 0.0025


def deaths_since_birthday(survivors: Floats, q: Floats) -> Floats:
    """The deaths in the lower triangle that a life table implies for those counted on 1 January."""
    return survivors * (q / (2 - q))


def single_deaths_since_birthday(stock: StatusCounts, deaths: Floats) -> Floats:
    """The never married's share of everybody's deaths in the lower triangle."""
    return deaths * np.where(stock.total == 0, 0, stock.share)


def single_at_birthday(single: Floats, marriages: Floats, deaths: Floats) -> Floats:
    """N by the classical method, from the never married on 1 January and their events in the lower triangle."""
    return method.classical_at_risk(single, marriages, deaths)


def single_at_birthday_by_share(scope: Scope, stock: StatusCounts, deaths: Floats, first: Ints) -> Floats:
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


def single_by_age_reached(never_married: NeverMarried, scope: Scope) -> StatusCounts:
    """The never married on the 1 January of each year of the period, added up, by the age that they reach in it."""
    years, rows, step = scope.repeated(scope.length.astype(int))
    stock = never_married.on(years.on(years.start + step)).summed(len(scope), rows, np.ones(len(rows)))
    single, total = stock.by_single_year(graduate=False)
    # Those who reach the first age of marriage may be in a group of children.
    entry = never_married.options.marriageable
    if (children := stock.has_children_at(entry - 1) & ~stock.inside[:, entry]).any():
        scope.note(
            Note("entrants-from-group", "Those who reach {age} have their share of the children.", age=entry), children
        )
        for values, parted in zip((single, total), stock.parted_at(entry - 1).by_single_year(False), strict=True):
            values[children, entry - 1] = parted[children, entry - 1]
    inside = previous(stock.inside & (entry <= YEARS), False)
    return StatusCounts(previous(single), previous(total), inside, stock.first + 1, stock.stop + 1, stock.exact)


def everybody_at_year_ends(inputs: Inputs, scope: Scope, spread_unknown: bool) -> tuple[Floats, Floats]:
    """By the age reached, each cohort at the start and at the end of the period's years, added up; or NaN."""
    stocks = (gather.counts(inputs["population"], scope, part, spread_unknown) for part in at_year_ends(inputs, scope))
    before, after = (ungrouped(stock.values, stock.inside, False) for stock in stocks)
    return previous(before), after


def person_years_by_age_reached(inputs: Inputs, scope: Scope, options: AtRiskOptions) -> Floats:
    """Each cohort's mean size on the two 1 Januaries of a year. The youngest needs only the later one."""
    before, after = everybody_at_year_ends(inputs, scope, options.spread_unknown)
    return np.where(np.isnan(before) & (options.marriageable == YEARS), after, (before + after) / 2)


def with_migrants(scope: Scope, single: Floats, married: Floats, change: Floats, q: Floats) -> tuple[Floats, Mask]:
    """The never married of 1 January with half of the year's net migrants, and where that matters enough to do.

    All are on a table's ages. `change` is each cohort's size at the end of the year over that at its start.
    """
    exposed = single * (1 + np.nan_to_num(change - 1 + q, posinf=0) / 2)
    plain, allowed = (np.cumprod(1 - ratio(married, at_risk), axis=-1) for at_risk in (single, exposed))
    matters = (np.abs(plain - allowed).max(axis=-1) > _MIGRATION_MATTERS) & (married <= exposed).all(axis=-1)
    scope.note(
        Note(
            "migrants-at-risk",
            "Migration is large enough to matter, so half of each cohort's net migrants in the year were added to "
            "those at risk on 1 January.",
        ),
        matters,
    )
    return np.where(matters[:, None], exposed, single), matters


def cohorts_on(never_married: NeverMarried, dates: Scope) -> StatusCounts:
    """The never married and everybody by single years, NaN where not known. `inside` has the groups they came in."""
    unknown, none = np.full((len(dates), len(YEARS)), np.nan), np.zeros(len(dates), int)
    stock = StatusCounts(unknown, unknown.copy(), np.zeros(unknown.shape, bool), none, none.copy(), none > 0)
    if (served := never_married.serves(dates)).any():
        entry = never_married.options.marriageable
        found = never_married.on(dates[served]).parted_at(entry)
        stock.members[served], stock.total[served] = found.by_single_year()
        stock.inside[served] = found.inside & in_groups(found.inside) & (entry < YEARS)
        stock.first[served], stock.stop[served] = found.first, np.minimum(found.stop, found.open_age)
    return stock
