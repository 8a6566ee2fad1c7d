"""Rates of the second kind: first marriages per person-year of everybody, whatever their status."""

from dataclasses import replace

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import by_cohort, exposure
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.events.first_marriages import first_marriages, need_first_marriages
from demostat.estimates.events.splitting import in_groups
from demostat.estimates.marriage.checks import doubt_small_numbers
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import AGES_REACHED
from demostat.estimates.marriage.rates import Rates, by_completed_age, rates_by_age
from demostat.estimates.marriage.smoothed import MARRIAGE_KNOTS
from demostat.estimates.smoothing import Smoother
from demostat.messages import Caveat, Phrase, Problem
from demostat.methods.arrays import Floats, Mask, following, previous, ratio

# From this `_leaning` on, the sum of the rates can be off by 0.005: sizes change in steps, not along a line.
_LEANING = 0.003


def rates_of_everybody(inputs: Inputs, scope: Scope, options: NuptialityOptions) -> tuple[Rates, Mask]:
    """The rates, and where they are by age reached: where both the marriages and the stocks follow cohorts."""
    need_first_marriages(inputs, scope)
    scope.fail(
        ~exposure.has_person_years(inputs, scope),
        Problem("marriages-need-exposure", "its marriages need {needed}.", needed=exposure.NEEDED),
        lacking=True,
    )
    marriages = first_marriages(inputs, scope, options.marriageable, options.spread_unknown)
    years = StatusCounts.of_everybody(exposure.person_years(inputs, scope, spread_unknown=options.spread_unknown))
    reached = marriages.parallelograms & ~(marriages.squares & options.within).any(axis=-1)
    reached &= ~inputs["exposure"].pooled(scope).found
    if reached.any():
        by_age_reached = by_cohort.person_years_by_age_reached(inputs, scope.silent(), options)
        reached &= ~(np.isnan(by_age_reached) & options.within).any(axis=-1)
        lived = np.where(reached[:, None], by_age_reached, years.total)
        years = replace(years, members=lived, total=lived, inside=years.inside & ~reached[:, None])
    scope.note(AGES_REACHED, reached)
    married = by_completed_age(scope.silent(reached), marriages)
    married = np.where(reached[:, None], marriages.by_age_reached, married)
    ages = np.full(len(scope), options.first), np.full(len(scope), options.stop)
    smoothed = options.smoothing.applies(inputs, scope)
    rates = rates_by_age(scope, options, married, marriages.inside, years, ages, Phrase("person-years"), smoothed)
    doubt_small_numbers(inputs, scope, rates.marriages, rates.person_years)
    scope.note(
        Caveat(
            "uneven-cohorts",
            "The population is in age groups of uneven sizes, and a group's rate leans to its larger "
            "cohorts[[: load the population by single years of age]].",
        ),
        (in_groups(years.inside) & options.within).any(axis=-1) & (_leaning(rates) > _LEANING),
    )
    return rates, reached


def smoother_for(inputs: Inputs, scope: Scope, options: NuptialityOptions) -> Smoother:
    def rates_of(standards: Scope) -> tuple[AgeGrid, Floats]:
        standard, _ = rates_of_everybody(inputs, standards, options.unsmoothed)
        return standard.grid, standard.rate

    counted = np.ones(len(scope), bool)
    return options.smoothing.smoother(inputs, scope, counted, "marriages", MARRIAGE_KNOTS, rates_of)


def _leaning(rates: Rates) -> Floats:
    """How far the sum of the rates would be off if, inside each group, size changed as fast as to a neighbour."""
    width, middle = rates.grid.width, np.where(rates.grid.real, rates.grid.middle, np.nan)

    def steepest(values: Floats) -> Floats:
        slope = np.abs((values - previous(values)) / (middle - previous(middle)))
        return np.fmax(slope, following(slope))

    size = np.log(ratio(rates.person_years, width, np.nan))
    return np.nansum(steepest(rates.rate) * steepest(size) * width * (width**2 - 1) / 12, axis=-1)
