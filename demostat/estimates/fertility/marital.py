"""Fertility as the share married, and the rates of married and of other women."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import SUM_OF_STATUSES, Picks, nearest
from demostat.batch.data import Inputs
from demostat.batch.gather import MARRIAGEABLE, Counts
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.fertility.comparison import Comparison, rows_of
from demostat.estimates.fertility.schedules import CHILDBEARING, Fertility, births_by_age
from demostat.inputs.labels import EVER_MARRIED, MARRIED, TOTAL
from demostat.messages import amount
from demostat.methods.arrays import Floats, Ints, Mask, ratio


@dataclass(frozen=True)
class Statuses:
    """By age: the share of women who are married, and the births to them and to others per woman-year of all.

    `births` is the number of births behind those two together.
    """

    married: Floats
    marital: Floats
    nonmarital: Floats
    births: Floats

    def rates(self, draws: Draws | None) -> tuple[Floats, Floats, Floats]:
        """The share, and the fertility of married and of other women: NaN where there are no such women."""
        rows = rows_of(draws)
        married, marital, nonmarital = self.married[rows], self.marital[rows], self.nonmarital[rows]
        if draws is not None:
            lived = ratio(self.births[rows], marital + nonmarital)
            marital, nonmarital = (ratio(draws.poisson(rate * lived), lived) for rate in (marital, nonmarital))
        return married, ratio(marital, married, np.nan), ratio(nonmarital, 1 - married, np.nan)


def find(comparison: Comparison, spread_unknown: bool) -> tuple[Comparison, list[Statuses]]:
    """The comparison on ages that the counts by status fit too, and base's and target's statuses on them."""
    inputs, stop = comparison.batch.inputs, np.maximum(*(births.grid.stop for births in comparison.births))
    counts = [
        (*_births(inputs, scope, spread_unknown), *_women(inputs, scope, stop, spread_unknown))
        for scope in comparison.scopes
    ]
    comparison = replace(comparison, groups=[part.inside for side in counts for part in side])
    comparison.batch.note("Every status but married, unknown included, counts as not married.")
    return comparison, [
        _statuses(scope, comparison.grid, births, side)
        for scope, births, side in zip(comparison.scopes, comparison.births, counts, strict=True)
    ]


def factors(statuses: Sequence[Statuses], draws: Draws | None) -> list[dict[str, Floats]]:
    """Base's and target's three factors. A rate that one side has no women for is the other's, and so has no effect."""
    names = ("share_married", "marital_fertility", "nonmarital_fertility")
    base, target = (side.rates(draws) for side in statuses)
    return [
        {name: np.nan_to_num(np.where(np.isnan(a), b, a)) for name, a, b in zip(names, own, other, strict=True)}
        for own, other in ((base, target), (target, base))
    ]


def _births(inputs: Inputs, scope: Scope, spread_unknown: bool) -> tuple[Counts, Counts]:
    """Births to married women, and to all."""
    births, children = inputs["births"], scope.of_sex(TOTAL)
    marital = births.pooled(children, MARRIED)
    blurred = np.bincount(births.pooled(children, EVER_MARRIED).row, minlength=len(scope)) > 0
    scope.fail(
        ~marital.found | (blurred & (np.bincount(marital.row, minlength=len(scope)) == 0)),
        lambda i: f"the births of {scope.time(i)} do not say which mothers are married: load them by marital_status.",
        lacking=True,
    )
    # Fertility has put the births of all mothers on record already.
    return (
        births_by_age(inputs, scope.silent(), marital, spread_unknown),
        births_by_age(inputs, scope.silent(), births.pooled(children), spread_unknown),
    )


def _women(inputs: Inputs, scope: Scope, stop: Ints, spread_unknown: bool) -> tuple[Counts, Counts]:
    """Married women and all women, counted alike: in person-years if stored so, or else in stocks."""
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
    top = np.minimum(married.open_age, everybody.open_age)
    scope.fail(top < stop, lambda i: f"women by status are one open group from {top[i]}: load them in narrower ages.")
    return married, everybody


def _stocks(inputs: Inputs, scope: Scope) -> list[Picks]:
    """The married and everybody, at the dates that give person-years, or else at a census nearby."""
    population = inputs["population"]

    def has(dates: Scope) -> Mask:
        return population.exactly(dates, MARRIED).found & population.exactly(dates, SUM_OF_STATUSES).found

    censuses = population.times(scope, MARRIED)
    censuses = censuses[has(censuses)]
    dates = exposure.stock_dates(scope, has, lambda: [censuses])
    lender, near = nearest(scope, [censuses], exposure.BORROWED_WITHIN)
    scope.fail(
        ~dates.found & ~near,
        lambda i: (
            f"the share married in {scope.time(i)} needs exposure by marital status, or a population by marital "
            "status within 18 months of the period's middle."
        ),
        lacking=True,
    )
    scope.note("The share married is that of the stocks in the period, added up.", dates.both_ends)
    scope.note(lambda i: f"The share married is that of the population of {lender.time(i)}.", ~dates.both_ends)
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


def _statuses(scope: Scope, grid: AgeGrid, fertility: Fertility, counts: Sequence[Counts]) -> Statuses:
    in_marriage, born, wives, women = (grid.total(part.values) for part in counts)
    rate = fertility.rate_on(grid)

    def place(row: int, slot: int) -> str:
        return f"at age {grid.label(row, slot)} in {scope.time(row)}"

    # Outside the usual ages of childbearing, the statuses matter only where there are births.
    needed = (born != 0) | ((grid.start >= CHILDBEARING[0]) & (grid.end <= CHILDBEARING[1]))
    scope.fail_at(np.isnan(in_marriage), lambda i, x: f"the births to married women are missing {place(i, x)}.")
    scope.fail_at(
        np.isnan(wives + women) & needed, lambda i, x: f"women by status are missing {place(i, x)}: load them."
    )
    scope.fail_at(
        (in_marriage > born * (1 + 1e-9)) | (wives > women * (1 + 1e-9)),
        lambda i, x: f"the married outnumber all mothers or all women {place(i, x)}: correct the part or the total.",
    )
    married, share = np.nan_to_num(np.minimum(ratio(wives, women), 1)), np.minimum(ratio(in_marriage, born), 1)
    possible = np.where((married == 0) | (married == 1), married, share)
    moved = (np.abs(possible - share) * born).sum(axis=-1)
    scope.note(
        lambda i: (
            f"{amount(moved[i])} births are of a status that no woman of the mother's age is counted in, and were "
            "given to the other status."
        ),
        moved > 0,
    )
    scope.note(
        "At ages with no women of a status, that status's fertility is taken to be unchanged.",
        (((married == 0) | (married == 1)) & (rate > 0)).any(axis=-1),
    )
    return Statuses(married, rate * possible, rate * (1 - possible), born)
