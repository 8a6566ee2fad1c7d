"""g and q from squares, from parallelograms, and from probabilities as given."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import by_cohort
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.events.first_marriages import first_marriages
from demostat.estimates.events.splitting import in_triangles
from demostat.estimates.marriage import age_groups, deaths_of_single
from demostat.estimates.marriage.checks import ages_option, check_counts, refuse_open_group, report_outside
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import AGES_REACHED, Probabilities, single_years
from demostat.estimates.marriage.rates import by_completed_age, rates_by_age
from demostat.messages import Note, Phrase, Problem
from demostat.methods import first_marriage as method
from demostat.methods.arrays import following, previous, ratio


def from_rates(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """From first marriages and deaths per person-year single, by completed age."""
    inputs = never_married.inputs
    marriages = first_marriages(inputs, scope, options.marriageable, options.spread_unknown)
    years = never_married.person_years(scope)
    by_status = deaths_of_single.counted(inputs, scope, options)
    deaths = deaths_of_single.deaths(inputs, scope, options, by_status)
    married = by_completed_age(scope, marriages)
    # The last age before an open group of cohorts may have one of its triangles in that group.
    shared = np.isnan(np.where(marriages.open_age[:, None] == YEARS + 1, married, 0)).any(axis=-1)
    opens = [
        marriages.open_age - (shared & marriages.parallelograms),
        years.open_age,
        deaths_of_single.open_age(deaths),
    ]
    first, stop = options.span(scope, years.first, years.stop, married, np.min(opens, axis=0))
    smoothed = options.smoothing.applies(inputs, scope)
    rates = rates_by_age(
        scope, options, married, marriages.inside, years, (first, stop), Phrase("person-years single"), smoothed
    )
    grid = rates.grid
    scope.note(
        Note("constant-hazards", "The hazards are constant inside each age group."), (grid.width > 1).any(axis=-1)
    )

    _, general = deaths_of_single.general(inputs, scope, options, ~by_status, first, stop)
    own = deaths_of_single.rates(scope, deaths, rates.by_age, grid)
    death_rate = np.where(by_status[:, None], own, ratio(grid.total(general), grid.width))
    marriage_rate = age_groups.hazards(scope, grid, rates.rate, rates.weighted)
    g, q = method.from_rates(marriage_rate, death_rate, grid.width, grid.width > 1)

    # As many people as would give these events with these probabilities.
    at_risk = np.where(g > 0, ratio(rates.marriages, g), ratio(rates.person_years, grid.width))
    name = np.full(len(scope), "rates")
    return Probabilities(grid, g, q, name, at_risk, at_risk * by_status[:, None], rates.marriages, rates.person_years)


def from_parallelograms(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """From each cohort's events in a year, over its never married on 1 January."""
    inputs = never_married.inputs
    marriages = first_marriages(inputs, scope, options.marriageable, options.spread_unknown)
    married = marriages.by_age_reached
    stock = by_cohort.single_by_age_reached(never_married, scope)
    by_status = deaths_of_single.counted(inputs, scope, options)
    deaths = deaths_of_single.deaths(inputs, scope, options, by_status)
    opens = np.min([stock.open_age, marriages.open_age, deaths_of_single.open_age(deaths)], axis=0)
    first, stop = options.span(scope, stock.first, stock.stop, married, opens)
    refuse_open_group(scope, marriages.inside | stock.inside, first, stop)
    scope.note(AGES_REACHED)
    report_outside(scope, married, first, stop)
    grid = single_years(first, stop)
    married, single = grid.total(married), grid.total(stock.members)
    check_counts(scope, grid, married, single, smoothed=options.smoothing.applies(inputs, scope))

    scope.note(deaths_of_single.SPLIT, (deaths.squares & options.within).any(axis=-1))
    died = grid.total(in_triangles(deaths, stock.members, following(stock.members)).by_age_reached)
    general, _ = deaths_of_single.general(inputs, scope, options, ~by_status, first - 1, stop)
    halves = grid.total(1 - np.sqrt((1 - previous(general)) * (1 - general)))
    scope.note(
        Note("q-at-age-reached", "q at an age reached takes half a year of each of the life table's two ages."),
        ~by_status & (options.tables is not None),
    )
    before, after = by_cohort.everybody_at_year_ends(inputs, scope.silent(), options.spread_unknown)
    dying = np.where(by_status[:, None], ratio(died, single), halves)
    at_risk, migrated = by_cohort.with_migrants(
        scope, single, married, ratio(grid.total(after), grid.total(before), 1), dying
    )
    if migrated.any():
        by_cohort.everybody_at_year_ends(inputs, scope[migrated], options.spread_unknown)
    q = np.where(by_status[:, None], ratio(died, at_risk), halves)
    name = np.full(len(scope), "parallelogram")
    return Probabilities.of_cohorts(grid, name, married, q, at_risk, by_status[:, None], -0.5)


def from_probabilities(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """From g as given, and the general life table's q."""
    inputs = never_married.inputs
    given = inputs["marriage_probabilities"]
    own, values = gather.schedules(given, scope, given.exactly(scope))
    every = [np.broadcast_to(age, len(scope)) for age in (own.first, own.stop, gather.open_age(own.inside))]
    first, stop = options.span(scope, every[0], every[1], np.zeros(len(YEARS)), every[2])
    inside = np.broadcast_to(own.inside, (len(scope), len(YEARS)))
    whole = np.where(~inside & (stop[:, None] >= YEARS), YEARS, 0).max(axis=-1)
    if options.ages is None:
        # A group's probability cannot be cut, so the default ages end with the last whole group.
        scope.note(
            lambda i: Note(
                "last-whole-group",
                "The table ends at age {last}, with the last whole group below 51.",
                last=whole[i] - 1,
            ),
            whole < stop,
        )
        stop = whole
    rows = np.arange(len(scope))
    scope.fail(
        inside[rows, np.minimum(first, YEARS[-1])] | inside[rows, stop],
        lambda i: Problem(
            "ages-cut-probabilities",
            "ages {first} to {last} cut into an age group of the probabilities[[: give others with {ages}]].",
            first=first[i],
            last=stop[i] - 1,
            ages=ages_option(np.where(~inside[i] & (first[i] <= YEARS), YEARS, YEARS[-1]).min(), whole[i]),
        ),
    )
    scope.note(
        lambda i: Note(
            "probabilities-beyond-table",
            "The probabilities are given for ages {span}; the table takes {first} to {last}.",
            span=own.span(i),
            first=first[i],
            last=stop[i] - 1,
        ),
        (own.first < first) | (own.stop > stop),
    )
    grid = AgeGrid.between(inside, first, stop)
    g = grid.total(own.at_starts(values["probability"]))
    scope.fail_at(
        np.isnan(g),
        lambda i, x: Problem(
            "probability-missing",
            "the marriage probability at age {age} is missing[[: load it]].",
            age=grid.label(i, x),
        ),
    )
    general, _ = deaths_of_single.general(inputs, scope, options, np.ones(len(scope), bool), first, stop)
    q = np.where(grid.width == 1, grid.total(general), -np.expm1(grid.total(np.log1p(-general))))
    none, unknown = np.zeros(g.shape), np.full(g.shape, np.nan)
    return Probabilities(grid, g, q, np.full(len(scope), "probabilities"), none, none, unknown, unknown)
