"""The risks of a marital-status table, from whichever of their events are counted."""

from dataclasses import replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import Catalogue, Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.holes import MAIN_STATUSES
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import four_statuses
from demostat.estimates.at_risk.four_statuses import YearsByStatus, from_age, in_proportion_from
from demostat.estimates.events.cut_short import counts_of_adults
from demostat.estimates.life_cycle.risks import Risks
from demostat.estimates.mortality.schedule import OLD_AGE
from demostat.inputs.labels import EVER_MARRIED, FEMALE, MALE, NEVER_MARRIED, OPEN, SEXES, TOTAL
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio, sum_onward
from demostat.methods.marital_status import DIVORCED, MARRIED, SINGLE, WIDOWED

# An open group is widened until it has so many deaths, and a status with fewer in it takes everybody's rate.
_OPEN_GROUP_DEATHS = 10
# Remarriage is taken to be at least this part as likely as first marriage. So many implied events are not none.
_LEAST_REMARRIAGE, _MANY_IMPLIED = 0.1, 10
# The part of an open group's deaths that is taken to fall in each further year of age.
_OPEN_GROUP_DECAY = 0.2


def marriages(inputs: Inputs, scope: Scope, at_risk: YearsByStatus, spread_unknown: bool) -> Risks:
    """Of the never married, the widowed and the divorced. The last two share a rate where they are not told apart."""
    stored = inputs["marriages"]
    first, widowed, divorced, again, total = (
        stored.pooled(scope, status) for status in (NEVER_MARRIED, "widowed", "divorced", EVER_MARRIED, TOTAL)
    )

    def has_rows(picks: Picks) -> Mask:
        return np.bincount(picks.row, minlength=len(scope)) > 0

    apart = widowed.found & divorced.found & (has_rows(widowed) | has_rows(divorced)) & ~has_rows(again)
    by_difference = ~apart & ~has_rows(again) & has_rows(total)
    scope.fail(
        ~first.found | ~(apart | has_rows(again) | by_difference),
        Problem(
            "no-remarriages",
            "it needs the period's marriages by previous status, with those of the widowed and the divorced"
            "[[: load them, with zeros where there were none]].",
        ),
        lacking=True,
    )
    scope.note(
        Caveat(
            "remarriages-together",
            "The remarriages are not by previous status, so the widowed and the divorced were given the same rates.",
        ),
        ~apart,
    )
    later = divorced.only(apart).otherwise(total.only(by_difference)).otherwise(again)
    counts = [counts_of_adults(stored, scope, picks, spread_unknown) for picks in (first, widowed.only(apart), later)]
    events = [from_age(part, at_risk.first) for part in counts]
    events[-1] = events[-1] - np.where(by_difference[:, None], events[0], 0)
    risks = Risks.of("marriages", events, _inside(counts), at_risk, [SINGLE, WIDOWED, DIVORCED])
    implied = _LEAST_REMARRIAGE * np.nansum(ratio(risks.events[0], risks.years[0]) * risks.years[1:], axis=-1)
    _refuse_absent(stored, scope, first, "widowed", implied[0] * apart)
    _refuse_absent(stored, scope, first, "divorced", implied[1] * apart)
    _refuse_absent(stored, scope, first, EVER_MARRIED, implied.sum(axis=0) * (~apart & ~by_difference))
    pooled = risks.pooled.copy()
    pooled[1:, ~apart] = True
    return replace(risks, events=np.maximum(risks.events, 0), pooled=pooled)


def divorces(inputs: Inputs, scope: Scope, at_risk: YearsByStatus, spread_unknown: bool) -> Risks:
    picks = inputs["divorces"].pooled(scope)
    scope.fail(
        ~picks.found,
        Problem("no-divorces", "there are no divorces by age for the period, or for every year of it[[: load them]]."),
        lacking=True,
    )
    counts = counts_of_adults(inputs["divorces"], scope, picks, spread_unknown)
    return Risks.of("divorces", [from_age(counts, at_risk.first)], counts.inside, at_risk, [MARRIED])


def deaths(inputs: Inputs, scope: Scope, at_risk: YearsByStatus, spread_unknown: bool) -> Risks:
    """By status, or else at everybody's rates. Old ages with few deaths, or with nobody, join the open group."""
    stored = inputs["deaths"]
    picks = [four_statuses.picks_of(stored, scope, status) for status in MAIN_STATUSES]
    apart = four_statuses.has_statuses(stored, scope) & ~np.isin(
        np.arange(len(scope)), stored.pooled(scope, EVER_MARRIED).row
    )
    apart &= stored.pooled(scope).found
    picks = [picks[0].only(apart).otherwise(stored.pooled(scope)), *(part.only(apart) for part in picks[1:])]
    scope.fail(
        ~picks[0].found,
        Problem("no-deaths", "there are no deaths for the period, or for every year of it[[: load them]]."),
        lacking=True,
    )
    scope.note(
        Caveat(
            "deaths-not-by-status",
            "The deaths are not by marital status, so every status was given the general death rates.",
        ),
        ~apart,
    )
    counts = [counts_of_adults(stored, scope, part, spread_unknown) for part in picks]
    events, inside = [in_proportion_from(part, at_risk.first) for part in counts], _inside(counts)
    inside |= _open_age(scope, sum(events, np.zeros(1)), inside | at_risk.inside, at_risk)[:, None] < YEARS
    risks = Risks.of("deaths", events, inside, at_risk, list(range(len(MAIN_STATUSES))))
    general, everybody = ratio(risks.events.sum(axis=0), risks.years.sum(axis=0)), Picks.joined(apart, picks)
    for status, years in zip(MAIN_STATUSES, risks.years, strict=True):
        _refuse_absent(stored, scope, everybody, status, np.nansum(general * years, axis=-1))
    too_few = (risks.years == 0) | (risks.groups.open & (risks.events < _OPEN_GROUP_DEATHS))
    return replace(risks, pooled=too_few | ~apart[:, None])


def widowings(inputs: Inputs, scope: Scope, at_risk: YearsByStatus, age_gap: float, spread_unknown: bool) -> Risks:
    """As counted; or else the other sex's deaths of the married, a husband being `age_gap` years the elder."""
    picks = inputs["widowings"].pooled(scope)
    counts = counts_of_adults(inputs["widowings"], scope, picks, spread_unknown)
    events, inside = from_age(counts, at_risk.first), counts.inside.copy()
    if len(rows := np.flatnonzero(~picks.found)):
        own = scope[rows]
        own.fail(
            own.sex == SEXES.index(TOTAL),
            Problem("no-widowings", "both sexes together need their widowings[[: load them, or take each sex]]."),
            lacking=True,
        )
        own.note(
            Caveat(
                "widowings-estimated",
                "Widowings are not counted. They were taken to be the other sex's deaths of the married, with "
                "husbands {years:g} years older than their wives[[ ({option})]].",
                years=age_gap,
                option=Option("age_gap"),
            )
        )
        women = own.sex == SEXES.index(FEMALE)
        spouses = replace(own, sex=np.where(women, SEXES.index(MALE), SEXES.index(FEMALE)))
        dead, inside[rows] = _deaths_of_married(inputs, spouses, spread_unknown)
        events[rows] = _shifted(dead, np.where(women, age_gap, -age_gap))
    return Risks.of("widowings", [events], inside, at_risk, [MARRIED])


def _refuse_absent(stored: Catalogue, scope: Scope, picks: Picks, status: str, implied: Floats) -> None:
    """A status with no rows beside the picked series had no events, unless those at risk imply many.

    Each year and each member area is judged alone, by its share of the picked events.
    """
    counts = stored.sums[picks.series]
    absent = stored.find(stored.scope[picks.series], status) < 0
    share = ratio(np.bincount(picks.row, counts * absent, len(scope)), np.bincount(picks.row, counts, len(scope)))
    scope.fail(
        implied * share >= _MANY_IMPLIED,
        Problem(
            "status-without-events",
            "the {kind:term} have no rows of the {status:term}, in the period or in one of its years or member areas, "
            "though many are at risk[[: load them, with zeros where there were none]].",
            kind=stored.kind.name,
            status=status,
        ),
    )


def _deaths_of_married(inputs: Inputs, scope: Scope, spread_unknown: bool) -> tuple[Floats, Mask]:
    """By single years, even within each closed group; and the ages that were inside groups."""
    stored = inputs["deaths"]
    married = four_statuses.picks_of(stored, scope, MAIN_STATUSES[MARRIED])
    stated = np.bincount(married.row, minlength=len(scope)) > 0
    picks = married.only(stated).otherwise(stored.pooled(scope))
    scope.fail(
        ~picks.found,
        Problem("no-deaths-of-spouses", "it needs widowings, or else the other sex's deaths[[: load them]]."),
        lacking=True,
    )
    counts = counts_of_adults(stored, scope, picks, spread_unknown)
    dead, inside = counts.values.copy(), counts.inside.copy()
    if len(rows := np.flatnonzero(~stated)):
        years = four_statuses.years_by_status(inputs, scope[rows], spread_unknown)
        inside[rows] |= years.inside
        groups = AgeGrid.between(inside[rows], years.first, OPEN)
        share = ratio(groups.total(years.values[:, MARRIED]), groups.total(years.values.sum(axis=1)))
        dead[rows] = np.where(dead[rows] == 0, 0, dead[rows] * groups.each_year(share, 0))
    groups = AgeGrid.between(inside, 0, OPEN)
    beyond = YEARS - gather.open_age(inside)[:, None]
    weights = np.where(beyond >= 0, (1 - _OPEN_GROUP_DECAY) ** np.maximum(beyond, 0), 1)
    return weights * groups.each_year(groups.total(dead) / groups.total(weights)), inside


def _shifted(counts: Floats, years: Floats) -> Floats:
    """At each age, the counts of so many years older."""
    padded = np.pad(counts, ((0, 0), (1, 1)))
    whole, part = np.divmod(years[:, None], 1)
    before, after = (np.clip(YEARS + whole.astype(int) + step, 0, len(YEARS) + 1) for step in (1, 2))
    return (1 - part) * np.take_along_axis(padded, before, -1) + part * np.take_along_axis(padded, after, -1)


def _open_age(scope: Scope, dead: Floats, inside: Mask, at_risk: YearsByStatus) -> Ints:
    """The oldest age from which there are enough deaths, and below which there is somebody at every age."""
    groups = AgeGrid.between(inside, at_risk.first, OPEN)
    years = groups.each_year(groups.total(at_risk.values.sum(axis=1)))
    nobody = np.cumsum((years == 0) & (YEARS >= OLD_AGE), axis=-1) > 0
    enough = ~(sum_onward(dead) < _OPEN_GROUP_DEATHS) & ~inside & ~nobody
    stated = gather.open_age(inside)
    age = np.where(enough | (~inside & (YEARS <= OLD_AGE)), YEARS, 0).max(axis=-1)
    age = np.where(at_risk.stop < OPEN, stated, np.minimum(age, stated))
    scope.note_by(
        age,
        lambda age: Note("old-ages-joined", "Ages from {age} were pooled, since they have few deaths.", age=age),
        age < stated,
    )
    return age


def _inside(counts: list[Counts]) -> Mask:
    return np.any([part.inside for part in counts], axis=0)
