"""Death rates as given, or from deaths and person-years."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import ABRIDGED, YEARS, AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import exposure
from demostat.estimates.mortality.schedule import OLD_AGE, VERY_OLD_AGE, ClosureOptions, DeathRates, MortalityOptions
from demostat.inputs.labels import OPEN
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask, sum_onward

# On `YEARS`, death rates well below the lowest ever recorded, and the deaths that they must imply before a
# lack of rows is no longer put down to chance.
_FLOOR = np.where(YEARS == 0, 1e-3, 2e-5 + 1e-5 * np.exp(0.085 * np.minimum(YEARS, 100)))
_EXPECTED = 20
_CHILDHOOD = 10


def from_rates(inputs: Inputs, scope: Scope, _: MortalityOptions, closing: ClosureOptions | None) -> DeathRates:
    rates = inputs["death_rates"]
    grid, values = gather.schedules(rates, scope, rates.pooled(scope))
    if closing is not None and (opened := _ends_open(scope, grid, closing)).any():
        grid = AgeGrid.of(grid.start, np.where(grid.last & opened[:, None], OPEN, grid.end))
    return DeathRates(grid, values["rate"])


def from_counts(inputs: Inputs, scope: Scope, options: MortalityOptions, closing: ClosureOptions | None) -> DeathRates:
    scope = inputs["deaths"].as_stored(scope)
    deaths = gather.counts(inputs["deaths"], scope, inputs["deaths"].pooled(scope), options.spread_unknown)
    at_risk = exposure.person_years(inputs, scope, spread_unknown=options.spread_unknown)
    scope.note(
        Note("deaths-split", "Deaths by cohort were split evenly between the cohort's two ages."), deaths.parallelograms
    )
    inside, stop = deaths.inside | at_risk.inside, at_risk.stop
    first = np.where(~inside & (at_risk.first[:, None] <= YEARS), YEARS, OPEN).min(axis=-1)
    lived = np.where(stop[:, None] <= YEARS, 0, at_risk.values)
    if closing is not None:
        stop = np.where(_ends_open(scope, AgeGrid.between(at_risk.inside, first, stop), closing), OPEN, stop)
    # A closed table ends with the last interval of deaths that its person-years cover whole.
    stop = np.where(stop == OPEN, OPEN, np.where(~inside & (stop[:, None] >= YEARS), YEARS, 0).max(axis=-1))
    scope.fail(
        first >= stop,
        Problem(
            "no-ages-in-common", "its deaths and person-years have no ages in common[[: load both by the same ages]]."
        ),
    )
    died = _unless_left_out(scope, AgeGrid.between(inside, first, stop), deaths, lived)
    if closing is not None:
        inside = inside | _pooled(scope, AgeGrid.between(inside, first, stop), died, lived, closing)
        inside |= (stop == OPEN)[:, None] & (at_risk.stop[:, None] <= YEARS)
    grid = AgeGrid.between(inside, first, stop)
    died, lived = grid.total(died), grid.total(lived)
    if closing is not None:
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
    return DeathRates(grid, np.where(grid.real, np.where(lived > 0, died / lived, np.nan), 0), exposure=lived)


def adults_only(inputs: Inputs, scope: Scope) -> Mask:
    """Where the deaths of the period have no row of a child's age."""
    deaths = inputs["deaths"]
    picks = deaths.pooled(scope)
    youngest = deaths.records.cells["age_start"].to_numpy()[deaths.extents[0][picks.series]]
    return np.bincount(picks.row, youngest < _CHILDHOOD, len(scope)) == 0


def _unless_left_out(scope: Scope, grid: AgeGrid, deaths: Counts, at_risk: Floats) -> Floats:
    """The deaths, made missing before their first row and after their last where there cannot have been none.

    An absent row is no deaths, but deaths of some ages only would else give a table in which the others never
    die. A single interval with no row stays at zero, with a note.
    """
    absent = grid.real & (grid.total(deaths.listed.astype(float)) == 0)
    expected = np.where(absent, grid.total(np.nan_to_num(at_risk) * _FLOOR), 0)
    left_out = np.zeros(absent.shape, bool)
    for run in (grid.end <= deaths.first[:, None], grid.start >= deaths.stop[:, None]):
        run = run & absent
        left_out |= run & ((run.sum(axis=-1) > 1) & ((expected * run).sum(axis=-1) > _EXPECTED))[:, None]
    odd = (expected > _EXPECTED) & ~left_out
    scope.note(
        lambda i: Caveat(
            "no-row-of-deaths",
            "The deaths have no row for age {age}, so there were none, which is unlikely among so many people.",
            age=grid.label(i, int(odd[i].argmax())),
        ),
        odd.any(axis=-1),
    )
    return np.where(grid.each_year(left_out, False), np.nan, deaths.values)


def _ends_open(scope: Scope, grid: AgeGrid, closing: ClosureOptions) -> Mask:
    """Whether a last single year of age is to be read as the open group, as `100` often stands for 100+."""
    age = grid.stop - 1
    single = (grid.last & (grid.width == 1)).any(axis=-1)
    opened = single & ((age == closing.open_age) | ((age >= VERY_OLD_AGE) & (not closing.stated)))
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


def _pooled(scope: Scope, grid: AgeGrid, deaths: Floats, at_risk: Floats, closing: ClosureOptions) -> Mask:
    """On `YEARS`, the ages to be pooled with those below them, so that every interval has a rate."""
    pooled = np.zeros(deaths.shape, bool)
    if closing.abridged:
        holes = ((grid.total(at_risk) == 0) & grid.real & (grid.start < OLD_AGE)).any(axis=-1)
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
    age = wanted if closing.stated else np.where(too_young | (possible < 0), wanted, possible)
    scope.note(
        lambda i: Note(
            "old-ages-pooled",
            "Ages from {age} were pooled into the open group, for want of people or deaths above it.",
            age=age[i],
        ),
        has_open & (age < wanted),
    )
    return pooled | ((has_open & (age < given))[:, None] & (age[:, None] < YEARS))
