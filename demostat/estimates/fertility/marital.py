"""Fertility as the share married, and the rates of married and of other women."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.completed_ages import by_completed_age
from demostat.estimates.at_risk.married import married_and_all
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.events.splitting import in_single_years
from demostat.estimates.fertility.births import births_by_age
from demostat.estimates.fertility.comparison import Comparison, rows_of
from demostat.estimates.fertility.mothers_ages import CHILDBEARING
from demostat.estimates.fertility.schedules import Fertility
from demostat.estimates.wording import at_age
from demostat.inputs.labels import EVER_MARRIED, MARRIED, OPEN, TOTAL
from demostat.messages import Caveat, Note, Problem
from demostat.methods.arrays import Floats, Mask, ratio
from demostat.methods.decomposition import das_gupta, net_maternity_by_status

# The estimate on single ages has an error of its own, so this is less than the 0.005 that a contribution may be off.
_GROUPS_MOVE = 0.004


@dataclass(frozen=True)
class FertilityByStatus:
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


def find(comparison: Comparison, spread_unknown: bool) -> tuple[Comparison, list[FertilityByStatus]]:
    """The comparison on ages that the counts by status fit too, and base's and target's statuses on them."""
    inputs, stop = comparison.batch.inputs, np.maximum(*(births.grid.stop for births in comparison.births))
    counts = []
    for scope in map(inputs["births"].as_stored, comparison.scopes):
        marital, births = _births(inputs, scope, spread_unknown)
        wives, women = married_and_all(inputs, scope, stop, spread_unknown, births)
        if births.parallelograms.any():
            others = replace(births, values=births.values - marital.values, lower=births.lower - marital.lower)
            marital, others = (
                by_completed_age(inputs, "births", scope.silent(), part, women) for part in (marital, others)
            )
            births = replace(births, values=marital.values + others.values)
        counts.append((marital, births, wives, women))
    comparison = replace(comparison, groups=[part.inside for side in counts for part in side])
    comparison.batch.note(Note("not-married", "Every status but married counts as not married."))
    statuses = [
        _statuses(scope, comparison.grid, births, side)
        for scope, births, side in zip(comparison.scopes, comparison.births, counts, strict=True)
    ]
    _doubt_groups(comparison, statuses, counts)
    return comparison, statuses


def factors(statuses: Sequence[FertilityByStatus], draws: Draws | None) -> list[dict[str, Floats]]:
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
        lambda i: Problem(
            "births-without-status",
            "the births of {time} do not say which mothers are married[[: load them by marital_status]].",
            time=scope.time(i),
        ),
        lacking=True,
    )
    # Fertility has put the births of all mothers on record already.
    return (
        births_by_age(inputs, scope, marital, spread_unknown),
        births_by_age(inputs, scope.silent(), births.pooled(children), spread_unknown),
    )


def _statuses(scope: Scope, grid: AgeGrid, fertility: Fertility, counts: Sequence[Counts]) -> FertilityByStatus:
    in_marriage, born, wives, women = (grid.total(part.values) for part in counts)
    rate = fertility.rate_on(grid)

    place = partial(at_age, scope, grid)
    # Outside the usual ages of childbearing, the statuses matter only where there are births.
    needed = (born != 0) | ((grid.start >= CHILDBEARING[0]) & (grid.end <= CHILDBEARING[1]))
    scope.fail_at(
        np.isnan(in_marriage),
        lambda i, x: Problem(
            "marital-births-missing", "the births to married women are missing {place}.", place=place(i, x)
        ),
    )
    scope.fail_at(
        np.isnan(wives + women) & needed,
        lambda i, x: Problem(
            "statuses-of-women-missing", "women by status are missing {place}[[: load them]].", place=place(i, x)
        ),
    )
    scope.fail_at(
        (in_marriage > born * (1 + 1e-9)) | (wives > women * (1 + 1e-9)),
        lambda i, x: Problem(
            "married-outnumber-all",
            "the married outnumber all mothers or all women {place}[[: correct the part or the total]].",
            place=place(i, x),
        ),
    )
    married, share = np.nan_to_num(np.minimum(ratio(wives, women), 1)), np.minimum(ratio(in_marriage, born), 1)
    possible = np.where((married == 0) | (married == 1), married, share)
    moved = (np.abs(possible - share) * born).sum(axis=-1)
    scope.note(
        lambda i: Note(
            "births-to-other-status",
            "{count:amount} births are of a status that no woman of the mother's age is counted in, and were "
            "given to the other status.",
            count=moved[i],
        ),
        moved > 0,
    )
    scope.note(
        Note(
            "status-without-women",
            "At ages with no women of a status, that status's fertility is taken to be unchanged.",
        ),
        (((married == 0) | (married == 1)) & (rate > 0)).any(axis=-1),
    )
    return FertilityByStatus(married, rate * possible, rate * (1 - possible), born)


def _doubt_groups(
    comparison: Comparison, statuses: list[FertilityByStatus], counts: Sequence[Sequence[Counts]]
) -> None:
    """A group's marital fertility also changes when its wives grow older, which single ages put down to the share."""
    grid, scope = comparison.grid, comparison.pairs.base
    grouped = np.broadcast_to((grid.width > 1).any(axis=-1), len(scope))
    if not grouped.any():
        return
    scope.note(
        Note(
            "statuses-of-groups",
            "The share married and the fertility of each status are those of whole age groups, so a shift of "
            "marriage inside a group counts partly as a change in fertility.",
        ),
        grouped,
    )

    def of_share(sides: list[FertilityByStatus], lived: list[Floats]) -> Floats:
        old, new = (
            own | {"sex_ratio": side.girls, "mortality": years}
            for own, side, years in zip(factors(sides, None), comparison.observed, lived, strict=True)
        )
        return das_gupta(net_maternity_by_status, old, new)["share_married"].sum(axis=-1)

    lived = [side.lived for side in comparison.observed]
    by_year = [_by_single_year(grid, side.rate, own) for side, own in zip(comparison.observed, counts, strict=True)]
    finer = of_share(by_year, [grid.each_year(ratio(years, grid.width), 0) for years in lived])
    scope.note(
        lambda i: Caveat(
            "groups-hide-share-married",
            "Marriage shifted inside the age groups. On single ages the share married would contribute about "
            "{contribution:.3f}, and fertility would make up the difference[[: load the counts by single years of "
            "age]].",
            contribution=finer[i],
        ),
        grouped & (np.abs(finer - of_share(statuses, lived)) > _GROUPS_MOVE),
    )


def _by_single_year(grid: AgeGrid, rate: Floats, counts: Sequence[Counts]) -> FertilityByStatus:
    """On `YEARS`, with each status's births split by a smooth rate times its women, and each group's `rate` kept."""
    marital, births, wives, women = counts

    def alike(part: Counts, whole: Counts) -> tuple[Floats, Floats, Mask]:
        groups = AgeGrid.between(inside := part.inside | whole.inside, 0, OPEN)
        return groups.at_starts(groups.total(part.values)), groups.at_starts(groups.total(whole.values)), inside

    stock = StatusCounts(*alike(wives, women), women.first, women.stop, np.ones(len(women.values), bool))
    married, everybody = stock.by_single_year()
    in_marriage, born, inside = alike(marital, births)
    split = (
        in_single_years(in_marriage, inside, married),
        in_single_years(born - in_marriage, inside, everybody - married),
    )
    rates = np.nan_to_num(ratio(split, everybody))
    rates *= grid.each_year(ratio(rate * grid.width, grid.total(rates.sum(axis=0))), 0)
    share = np.nan_to_num(np.minimum(ratio(married, everybody), 1))
    return FertilityByStatus(share, rates[0], rates[1], split[0] + split[1])
