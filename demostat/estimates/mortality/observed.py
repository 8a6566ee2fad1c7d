"""Death rates as given, or from deaths and person-years."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import ABRIDGED, YEARS, AgeGrid, pick
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.plausibility import MANY
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.at_risk.completed_ages import by_completed_age
from demostat.estimates.events.by_age import pooled_events
from demostat.estimates.mortality.schedule import (
    E0_MATTERS,
    OLD_AGE,
    VERY_OLD_AGE,
    ClosureOptions,
    DeathRates,
    MortalityOptions,
)
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask, previous, ratio, sum_onward

# On `YEARS`, death rates well below the lowest ever recorded.
_FLOOR = np.where(YEARS == 0, 1e-3, 2e-5 + 1e-5 * np.exp(0.085 * np.minimum(YEARS, 100)))
# An open group is to rest on this many deaths, unless less than this share of the table lives to it.
_OPEN_DEATHS, _HARDLY_ANYBODY = 5, 0.005
_CHILDHOOD = 10
# From 80 to 100, an open group's death rate is about the first above that of its own first year. It is at least the
# second above the mean of the three ages before, which a single year's is not.
_OPEN_EXCESS, _OPEN_JUMP = 0.07, 0.06


def from_rates(inputs: Inputs, scope: Scope, _: MortalityOptions, closing: ClosureOptions | None) -> DeathRates:
    rates = inputs["death_rates"]
    grid, values = gather.schedules(rates, scope, rates.pooled(scope))
    if closing is not None and (opened := _ends_open(scope, grid, closing)).any():
        grid = AgeGrid.of(grid.start, np.where(grid.last & opened[:, None], OPEN, grid.end))
        rate = values["rate"]
        before = previous(rate + previous(rate + previous(rate))) / 3
        _doubt_last_age(scope, grid, rate, closing, opened[:, None] & (rate < before + _OPEN_JUMP))
    return DeathRates(grid, values["rate"])


def from_counts(inputs: Inputs, scope: Scope, options: MortalityOptions, closing: ClosureOptions | None) -> DeathRates:
    scope = inputs["deaths"].as_stored(scope)
    deaths = pooled_events(inputs, "deaths", scope, inputs["deaths"].pooled(scope), options.spread_unknown)
    counted = exposure.person_years(inputs, scope, spread_unknown=options.spread_unknown)
    deaths = by_completed_age(inputs, "deaths", scope, deaths, counted)
    at_risk, group_width = exposure.at_ages_of(scope, counted, deaths)
    weight = respondent_weight(inputs, scope)[:, None]
    inside, stop = deaths.inside | at_risk.inside, at_risk.stop
    first = np.where(~inside & (at_risk.first[:, None] <= YEARS), YEARS, OPEN).min(axis=-1)
    lived = np.where(stop[:, None] <= YEARS, 0, at_risk.values)
    if closing is not None:
        opened = _ends_open(scope, AgeGrid.between(at_risk.inside, first, stop), closing, lived / weight)
        stop = np.where(opened, OPEN, stop)
    # A closed table ends with the last interval of deaths that its person-years cover whole.
    stop = np.where(stop == OPEN, OPEN, np.where(~inside & (stop[:, None] >= YEARS), YEARS, 0).max(axis=-1))
    scope.fail(
        first >= stop,
        Problem(
            "no-ages-in-common", "its deaths and person-years have no ages in common[[: load both by the same ages]]."
        ),
    )
    died = _unless_left_out(scope, AgeGrid.between(inside, first, stop), deaths, lived, weight)
    if closing is not None:
        smoothed = options.smoothing.applies(inputs, scope)
        inside = inside | _pooled(
            scope, AgeGrid.between(inside, first, stop), died / weight, lived / weight, closing, smoothed
        )
        inside |= (stop == OPEN)[:, None] & (at_risk.stop[:, None] <= YEARS)
    grid = AgeGrid.between(inside, first, stop)
    died, lived = grid.total(died), grid.total(lived)
    rate = np.where(grid.real, np.where(lived > 0, died / lived, np.nan), 0)
    if closing is not None:
        if opened.any():
            fewer = (lived < previous(lived)) & (previous(lived) > MANY * weight) & (previous(grid.width) == 1)
            _doubt_last_age(scope, grid, rate, closing, opened[:, None] & fewer)
        outside = np.nansum(deaths.values, axis=-1) - np.nansum(died, axis=-1)
        scope.note(
            lambda i: Note(
                "deaths-outside",
                "{count:amount} deaths lie outside the ages with person-years, {ages}.",
                count=outside[i],
                ages=grid.span(i),
            ),
            outside > 1e-6,
        )
    widths = grid.total(np.where(grid.inside, 0, group_width)) if group_width.any() else None
    return DeathRates(grid, rate, exposure=lived, deaths=died, group_width=widths)


def adults_only(inputs: Inputs, scope: Scope) -> Mask:
    """Where the deaths of the period have no row of a child's age."""
    deaths = inputs["deaths"]
    picks = deaths.pooled(scope)
    youngest = deaths.records.cells["age_start"].to_numpy()[deaths.extents[0][picks.series]]
    return np.bincount(picks.row, youngest < _CHILDHOOD, len(scope)) == 0


def _unless_left_out(scope: Scope, grid: AgeGrid, deaths: Counts, at_risk: Floats, weight: Floats) -> Floats:
    """The deaths, made missing before their first row and after their last where there cannot have been none.

    An absent row is no deaths, but deaths of some ages only would else give a table in which the others never
    die. Past the last row, the rate is at least that of the ten years before. An interval with no row between
    others stays at zero, with a warning, and so does one that is given as zero.
    """
    absent = grid.real & (grid.total(deaths.listed.astype(float)) == 0)
    past = deaths.stop[:, None] <= YEARS
    before = ~past & (deaths.stop[:, None] - 10 <= YEARS) & (YEARS >= _CHILDHOOD)
    last_rate = ratio(*(np.nansum(values * before, axis=-1, keepdims=True) for values in (deaths.values, at_risk)))
    least = np.nan_to_num(at_risk) * np.maximum(_FLOOR, past * np.minimum(last_rate, 1))
    expected = np.where(absent, grid.total(least), 0) / weight
    left_out = np.zeros(absent.shape, bool)
    for run in (grid.end <= deaths.first[:, None], grid.start >= deaths.stop[:, None]):
        run = run & absent
        left_out |= run & ((expected * run).sum(axis=-1) > MANY)[:, None]
    odd = (expected > MANY) & ~left_out
    scope.note(
        lambda i: Caveat(
            "no-row-of-deaths",
            "The deaths have no row for age {age}, so there were none, which is unlikely among so many people.",
            age=grid.label(i, int(odd[i].argmax())),
        ),
        odd.any(axis=-1),
    )
    zero = ~absent & (grid.total(deaths.values) == 0) & (grid.total(np.nan_to_num(at_risk) * _FLOOR) > MANY * weight)
    scope.note(
        lambda i: Caveat(
            "zero-deaths-unlikely",
            "The deaths at age {age} are given as zero, which is unlikely among so many people"
            "[[: check that the zero does not stand for a missing figure]].",
            age=grid.label(i, int(zero[i].argmax())),
        ),
        zero.any(axis=-1),
    )
    return np.where(grid.each_year(left_out, False), np.nan, deaths.values)


def _ends_open(scope: Scope, grid: AgeGrid, closing: ClosureOptions, at_risk: Floats | None = None) -> Mask:
    """Whether a last single year of age is to be read as the open group, as `100` often stands for 100+.

    It is not where it has fewer people than the age before, as no open group below 95 has.
    """
    age = grid.stop - 1
    single = (grid.last & (grid.width == 1)).any(axis=-1)
    likely = (age >= VERY_OLD_AGE) & (not closing.stated)
    if at_risk is not None:
        last, before = (np.nansum(at_risk * (age[:, None] - back == YEARS), axis=-1) for back in (0, 1))
        likely = likely & ~((age < 95) & (before > MANY) & (last < before))
    opened = single & ((age == closing.open_age) | likely)
    scope.note_by(
        age,
        lambda last: Note(
            "last-age-open",
            "The last age, {age}, was read as the open group {age}+."
            "[[ If it is a single year, close the table with {option}.]]",
            age=last,
            option=Option("closure", "kannisto"),
        ),
        opened,
    )
    return opened


def _doubt_last_age(scope: Scope, grid: AgeGrid, rate: Floats, closing: ClosureOptions, looks_single: Mask) -> None:
    """Warn where a last age was read as open unasked, though it looks like one year, and e0 depends on which it is."""
    last = grid.open.argmax(axis=-1)[:, None]
    doubted, open_rate = pick(looks_single, last)[:, 0] & grid.open.any(axis=-1), pick(rate, last)[:, 0]
    alive = np.exp(-np.nansum(rate * np.where(grid.open, 0, grid.width), axis=-1))
    error = np.where(doubted, alive * ratio(_OPEN_EXCESS, open_rate * (open_rate + _OPEN_EXCESS)), 0)
    scope.note_by(
        np.where(grid.open, grid.start, 0).max(axis=-1),
        lambda age: Caveat(
            "last-age-looks-single",
            "The last age, {age}, was read as {age}+ but looks like a single year, in which case life expectancy is "
            "too high[[. If it is one, close the table with {closure}; if not, give {open}]].",
            age=age,
            closure=Option("closure", "kannisto"),
            open=Option("open_age", age),
        ),
        (error > E0_MATTERS) & (closing.open_age is None),
    )


def _pooled(
    scope: Scope, grid: AgeGrid, deaths: Floats, at_risk: Floats, closing: ClosureOptions, smoothed: Mask
) -> Mask:
    """On `YEARS`, the ages to be pooled with those below them, so that every interval has a rate.

    Rates that are to be `smoothed` need no pooling, but for an open age that was asked for.
    """
    scope = scope.silent(smoothed)
    pooled = np.zeros(deaths.shape, bool)
    if closing.abridged:
        holes = ((grid.total(at_risk) == 0) & grid.real & (grid.start < OLD_AGE)).any(axis=-1) & ~smoothed
        scope.note(
            Note("abridged-first", "Counts were put in the abridged groups first, since some ages have nobody."), holes
        )
        pooled |= holes[:, None] & ABRIDGED
        grid = AgeGrid.between(grid.inside | pooled, grid.first, grid.stop)
    died, lived = grid.total(deaths), grid.total(at_risk)
    given: Ints = np.broadcast_to(np.where(grid.open, grid.start, 0).max(axis=-1), len(scope))
    wanted = np.minimum(given, closing.open_age or OPEN)
    empty = (lived == 0) & grid.real
    usable = (np.cumsum(empty, axis=-1) == 0) & (sum_onward(died) != 0) & grid.real
    possible = np.where(usable & (grid.start <= wanted[:, None]), grid.start, -1).max(axis=-1)
    has_open = grid.open.any(axis=-1)
    scope.fail(
        has_open & (died.sum(axis=-1) == 0),
        Problem("no-deaths", "there are no deaths at any age[[: pool several years]]."),
    )
    too_young = has_open & (possible < np.minimum(OLD_AGE, wanted)) & (wanted >= OLD_AGE)
    scope.fail(
        too_young & ~(empty & (grid.start <= OLD_AGE)).any(axis=-1),
        lambda i: Problem(
            "no-old-deaths",
            "there are no deaths above age {age}.[[ An absent row means no deaths, so load the deaths of all ages, "
            "or pool several years.]]",
            age=possible[i],
        ),
    )
    hazard = np.nan_to_num(ratio(died, lived)) * np.where(grid.open, 0, grid.width)
    reached = np.exp(-previous(np.cumsum(hazard, axis=-1), 0)) > _HARDLY_ANYBODY
    firm = usable & (grid.start <= possible[:, None]) & ~(reached & (sum_onward(died) < _OPEN_DEATHS))
    if closing.open_age is None:
        firm_from = np.where(firm, grid.start, -1).max(axis=-1)
        possible = np.where(firm_from >= OLD_AGE, firm_from, possible)
    age = wanted if closing.stated else np.where(smoothed | too_young | (possible < 0), wanted, possible)
    scope.note(
        lambda i: Note(
            "old-ages-pooled",
            "Ages from {age} were pooled into the open group, for want of people or deaths above it.",
            age=age[i],
        ),
        has_open & (age < wanted),
    )
    return pooled | ((has_open & (age < given))[:, None] & (age[:, None] < YEARS))
