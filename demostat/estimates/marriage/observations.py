"""What a model of first marriage is fitted to: a period's probabilities, or a cohort's."""

from dataclasses import dataclass

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.marriage import choice_of_method
from demostat.estimates.marriage.cohorts import Cohorts, follow_cohorts
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import Probabilities, single_years
from demostat.messages import Note
from demostat.methods.arrays import Floats, Ints, Mask, survivors

Rows = Ints | slice
EVERY_ROW = slice(None)


@dataclass(frozen=True)
class Observations:
    """What a model is fitted to, and the `grid` of its table.

    Of a cohort's `people`, the share `married_before` had married when it came under observation.
    """

    scope: Scope
    found: Probabilities
    grid: AgeGrid
    completing: bool
    people: Floats
    married_before: Floats

    def on_grid(self, values: Floats, rows: Rows = EVERY_ROW) -> Floats:
        if not self.completing:
            return values
        return self.grid.take(rows).total(self.found.grid.take(rows).each_year(values, 0))

    def probabilities(self, draws: Draws | None = None) -> tuple[Floats, Floats]:
        if draws is None:
            return self.on_grid(self.found.g), self.on_grid(self.found.q)
        g, q = self.found.redrawn(draws)
        return self.on_grid(g, draws.rows), self.on_grid(q, draws.rows)

    @property
    def counted(self) -> Mask:
        return self.found.method != "probabilities"

    @property
    def at_risk(self) -> Floats:
        """The single behind each probability; for given probabilities, the table's own."""
        found = self.found
        return self.on_grid(np.where(self.counted[:, None], found.at_risk, survivors(1 - found.g) * found.grid.real))

    @property
    def observed(self) -> Mask:
        return self.at_risk > 0


def of_periods(batch: Batch, options: NuptialityOptions) -> tuple[Observations, NeverMarried]:
    scope = batch.select(choice_of_method.populations(batch, options))
    never_married = NeverMarried(batch.inputs, scope, options)
    found = choice_of_method.estimate(never_married, scope, options)
    found = found.grouped or found
    return Observations(scope, found, found.grid, False, np.zeros(len(scope)), np.zeros(len(scope))), never_married


def of_cohorts(batch: Batch, options: NuptialityOptions) -> tuple[Observations, Cohorts]:
    cohorts = follow_cohorts(batch, options)
    late = (cohorts.found.grid.first > options.first) & (cohorts.single_at_start >= 0)
    cohorts.scope.note(
        Note("cohort-completed", "At ages not observed, marriage is the model's and nobody dies."), ~cohorts.complete
    )
    cohorts.scope.note(
        Note("married-before-fitted", "The share already married at the first observed age went into the fit."), late
    )
    grid = single_years(np.array([options.first]), np.array([options.stop]))
    people, married = np.where(late, [cohorts.people, 1 - cohorts.single_at_start], 0)
    return Observations(cohorts.scope, cohorts.found, grid, True, people, married), cohorts
