"""g and q from squares, from parallelograms, and from probabilities as given."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import by_cohort
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.events.first_marriages import first_marriages
from demostat.estimates.marriage import deaths_of_single
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import (
    AGES_REACHED,
    SPLIT_BY_COHORT,
    Probabilities,
    check_counts,
    in_own_groups,
    report_outside,
    single_years,
)
from demostat.inputs.labels import OPEN
from demostat.messages import Note, Option, Phrase, Problem
from demostat.methods import first_marriage as method
from demostat.methods.arrays import previous, ratio


def from_rates(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """From first marriages and deaths per person-year single, by completed age."""
    inputs = never_married.inputs
    marriages = first_marriages(inputs, scope, options.first, options.spread_unknown)
    scope.note(SPLIT_BY_COHORT, marriages.parallelograms)
    years = never_married.person_years(scope)
    inside = marriages.inside | years.inside
    first, stop = options.span(scope, years.first, years.stop, marriages.values, gather.open_age(inside))
    groups, married, lived = in_own_groups(
        scope, inside, first, stop, marriages.values, years.single, Phrase("person-years single")
    )
    grid = AgeGrid.between(inside, first, stop)
    grouped = groups.width > 1
    scope.note(Note("constant-hazards", "The hazards are constant inside each age group."), grouped.any(axis=-1))

    by_status = deaths_of_single.counted(inputs, scope, options)
    deaths = deaths_of_single.deaths(inputs, scope, options, by_status)
    scope.note(deaths_of_single.BY_COHORT, deaths.parallelograms)
    coarse = AgeGrid.between(deaths.inside | inside, 0, OPEN)
    own = ratio(coarse.total(deaths.values), coarse.total(years.single))
    own = coarse.each_year(np.where(coarse.open, np.nan, own))
    scope.note(
        Note(
            "deaths-in-wider-groups",
            "Deaths are in wider age groups than marriages: each group's death rate holds at all its ages.",
        ),
        (deaths.inside & ~inside & (first[:, None] < YEARS) & (stop[:, None] > YEARS)).any(axis=-1),
    )
    _, general = deaths_of_single.general(inputs, scope, options, ~by_status, first, stop)
    death_rate = ratio(grid.total(np.where(by_status[:, None], own, general)), grid.width)
    g, q = method.from_rates(ratio(married, lived), death_rate, grid.width, grouped)

    # As many people as would give these events with these probabilities.
    at_risk = np.where(g > 0, ratio(married, g), ratio(lived, grid.width))
    return Probabilities(grid, g, q, np.full(len(scope), "rates"), at_risk, at_risk * by_status[:, None])


def from_parallelograms(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """From each cohort's events in a year, over its never married on 1 January."""
    inputs = never_married.inputs
    marriages = first_marriages(inputs, scope, options.first, options.spread_unknown)
    married = marriages.by_age_reached
    stock = by_cohort.single_by_age_reached(never_married, scope)
    first, stop = options.span(scope, stock.first, stock.stop, married, np.minimum(stock.open_age, marriages.open_age))
    scope.note(AGES_REACHED)
    report_outside(scope, married, first, stop)
    grid = single_years(first, stop)
    married, at_risk = grid.total(married), grid.total(stock.single)
    check_counts(scope, grid, married, at_risk)

    by_status = deaths_of_single.counted(inputs, scope, options)
    lower, upper = deaths_of_single.by_single_year(
        scope, deaths_of_single.deaths(inputs, scope, options, by_status), first - 1, stop
    )
    general, _ = deaths_of_single.general(inputs, scope, options, ~by_status, first - 1, stop)
    halves = 1 - np.sqrt((1 - previous(general)) * (1 - general))
    scope.note(
        Note("q-at-age-reached", "q at an age reached takes half a year of each of the life table's two ages."),
        ~by_status & (options.tables is not None),
    )
    q = np.where(by_status[:, None], ratio(grid.total(lower + previous(upper)), at_risk), grid.total(halves))
    name = np.full(len(scope), "parallelogram")
    return Probabilities(grid, ratio(married, at_risk), q, name, at_risk, at_risk * by_status[:, None], shift=-0.5)


def from_probabilities(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """From g as given, and the general life table's q."""
    inputs = never_married.inputs
    given = inputs["marriage_probabilities"]
    own, values = gather.schedules(given, scope, given.exactly(scope))
    every = [np.broadcast_to(age, len(scope)) for age in (own.first, own.stop, gather.open_age(own.inside))]
    first, stop = options.span(scope, every[0], every[1], np.zeros(len(YEARS)), every[2])
    inside = np.broadcast_to(own.inside, (len(scope), len(YEARS)))
    if options.ages is None:
        # A group's probability cannot be cut, so the default ages end with the last whole group.
        whole = np.where(~inside & (stop[:, None] >= YEARS), YEARS, 0).max(axis=-1)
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
            ages=Option("ages"),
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
    return Probabilities(grid, g, q, np.full(len(scope), "probabilities"), np.zeros(g.shape), np.zeros(g.shape))
