"""Rates of the second kind: first marriages per person-year of everybody, whatever their status."""

from dataclasses import replace

import numpy as np

from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import by_cohort, exposure
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.events.first_marriages import first_marriages, need_first_marriages
from demostat.estimates.marriage.probabilities import AGES_REACHED
from demostat.estimates.marriage.rates import Rates, by_completed_age, rates_by_age
from demostat.messages import Phrase, Problem
from demostat.methods.arrays import Mask


def rates_of_everybody(inputs: Inputs, scope: Scope, options: AtRiskOptions) -> tuple[Rates, Mask]:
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
    married = by_completed_age(scope.silent(reached), marriages, years)
    married = np.where(reached[:, None], marriages.by_age_reached, married)
    ages = np.full(len(scope), options.first), np.full(len(scope), options.stop)
    return rates_by_age(scope, options, married, marriages.inside, years, ages, Phrase("person-years")), reached
