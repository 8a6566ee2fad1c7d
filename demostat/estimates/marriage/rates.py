"""First marriages over the person-years of the same ages, whatever groups either came in."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.children import MARRIAGEABLE
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.options import DEFAULT_AGES, AtRiskOptions
from demostat.estimates.at_risk.status_counts import CHILDREN_IN_GROUP, StatusCounts, children_left_out
from demostat.estimates.events.splitting import in_groups, in_single_years, in_squares
from demostat.estimates.marriage.checks import check_counts, refuse_open_group, report_outside
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Option, Phrase
from demostat.methods.arrays import Floats, Ints, Mask, following, ratio

_WIDEST = 5
# A group that holds this share of a table's marriages can move its figures.
_MATTERS = 0.01


@dataclass(frozen=True)
class Rates:
    """A table's intervals, with their first marriages, person-years and rates. `by_age` is person-years on `YEARS`.

    `weighted` marks the groups whose rate is their marriages over their person-years, and no mean of their ages'.
    """

    grid: AgeGrid
    marriages: Floats
    person_years: Floats
    rate: Floats
    by_age: Floats
    weighted: Mask


def by_completed_age(scope: Scope, marriages: Counts) -> Floats:
    scope.note(
        Note("marriages-by-cohort", "Marriages by cohort were split evenly between the cohort's two ages."),
        marriages.parallelograms,
    )
    return in_squares(marriages)


def rates_by_age(
    scope: Scope,
    options: AtRiskOptions,
    marriages: Floats,
    groups: Mask,
    at_risk: StatusCounts,
    ages: tuple[Ints, Ints],
    what: Phrase,
    smoothed: Mask,
) -> Rates:
    """The rates from the first of `ages` up to the second. The marriages are on `YEARS`, `groups` marking theirs.

    The table has the marriages' groups, or the wider ones of those at risk if these are made up of them and
    span five years at most. Other counts are split to fit.
    """
    (first, stop), entry = ages, options.marriageable
    refuse_open_group(scope, groups | at_risk.inside, first, stop)
    with_children, at_risk = at_risk.has_children_at(entry), at_risk.parted_at(entry)
    lived = at_risk.by_single_year()[0]
    married = in_single_years(marriages, groups, lived)
    kept = _fitting(at_risk.inside, groups)
    grid = AgeGrid.between(groups | kept, first, stop)
    events, years = grid.total(married), grid.total(lived)
    # Where nobody is at risk nobody marries, whatever the table of marriages leaves out.
    events = np.where(np.isnan(events) & (years == 0), 0, events)
    check_counts(scope, grid, events, years, what, smoothed)
    report_outside(scope, np.where(np.isnan(married), marriages, married), first, stop)

    def matters(marked: Mask) -> Mask:
        return np.nansum(np.where(marked, married, 0), axis=-1) > _MATTERS * events.sum(axis=-1)

    within = (first[:, None] <= YEARS) & (stop[:, None] > YEARS)
    _describe_children(scope, with_children, at_risk, entry, matters)
    _describe_cuts(scope, groups | kept, first, stop, matters)
    scope.note(
        Note("at-risk-graduated", "Those at risk were graduated to the age groups of the marriages."),
        (at_risk.inside & ~kept & ~groups & within).any(axis=-1),
    )
    scope.note(
        Caveat(
            "wide-age-groups",
            "Some age groups are wider than five years, so the timing of marriage is known only roughly"
            "[[: load narrower ones]].",
        ),
        matters(within & ((_widths(groups) > _WIDEST) | (_widths(at_risk.inside) > _WIDEST))),
    )

    # The events of a group over its person-years would give more weight to its larger cohorts.
    by_age = (grid.width > 1) & (grid.total(in_groups(at_risk.inside).astype(float)) == 0)
    scope.note(
        Note(
            "group-rate-from-ages",
            "A group's rate is the mean of the smooth rates at its ages that give its marriages, so that large "
            "cohorts do not weigh more.",
        ),
        by_age.any(axis=-1),
    )
    mean = ratio(grid.total(ratio(married, lived)), grid.total((lived > 0).astype(float)))
    rate = np.where(by_age & (years > 0), mean, ratio(events, years))
    return Rates(grid, events, years, rate, lived, (grid.width > 1) & ~by_age)


def _widths(inside: Mask) -> Floats:
    grid = AgeGrid.between(inside, 0, OPEN)
    return grid.each_year(grid.width)


def _fitting(inside: Mask, groups: Mask) -> Mask:
    """The marks of those age groups that are narrow, and neither begin nor end inside one of the other `groups`."""
    grid = AgeGrid.between(inside, 0, OPEN)
    astride = grid.total(((groups & ~inside) | following(groups & ~inside, False)).astype(float)) > 0
    return inside & grid.each_year(~astride & (grid.width <= _WIDEST), False)


def _describe_children(
    scope: Scope, with_children: Mask, at_risk: StatusCounts, entry: int, matters: Callable[[Mask], Mask]
) -> None:
    scope.note(children_left_out(entry), with_children)
    older = np.logical_and.accumulate(at_risk.inside | (entry >= YEARS), axis=-1) & (entry <= YEARS)
    scope.note(CHILDREN_IN_GROUP, with_children & at_risk.inside[:, max(entry, MARRIAGEABLE) + 1] & matters(older))


def _describe_cuts(scope: Scope, inside: Mask, first: Ints, stop: Ints, matters: Callable[[Mask], Mask]) -> None:
    """Say where the table's first or last age falls inside a group. The default last age is no reason to warn."""
    whole = AgeGrid.around(inside, first, stop)
    since, until = (np.broadcast_to(age, len(scope)) for age in (whole.first, whole.stop))
    cut = (whole.start < first[:, None]) | ((whole.end > stop[:, None]) & (stop[:, None] != DEFAULT_AGES[1] + 1))
    scope.note(
        Note("group-cut", "The table takes part of an age group, whose counts were split by a smooth rate."),
        (since < first) | (until > stop),
    )
    scope.note(
        lambda i: Caveat(
            "ages-cut-a-group",
            "Ages {first} to {last} cut into an age group, so part of the table is estimated"
            "[[: whole groups are {ages}]].",
            first=first[i],
            last=stop[i] - 1,
            ages=Option("ages", f"{since[i]}-{until[i] - 1}"),
        ),
        matters(whole.each_year(cut & whole.real, False)),
    )
