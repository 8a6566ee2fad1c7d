"""A finished life table in wider age intervals."""

import numpy as np

from demostat.batch.age_grid import ABRIDGED, YEARS, AgeGrid, pick
from demostat.batch.scope import Scope
from demostat.estimates.mortality.schedule import ClosureOptions
from demostat.inputs.labels import OPEN
from demostat.messages import Problem
from demostat.methods import life_table as method


def in_wider_intervals(
    scope: Scope, grid: AgeGrid, table: method.LifeTable, closing: ClosureOptions, radix: float
) -> tuple[AgeGrid, method.LifeTable]:
    """The table in the abridged groups, or with the open age, that `closing` asks for."""
    inside = grid.inside | (ABRIDGED & closing.abridged)
    if closing.open_age is not None:
        scope.fail(
            ~(grid.start == closing.open_age).any(axis=-1) | (grid.stop < OPEN),
            lambda i: Problem(
                "cannot-be-open",
                "the table (ages {ages}) cannot be open from {age}[[: choose an age at which an interval begins, "
                "and give a table that is cut off a closure]].",
                ages=grid.span(i),
                age=closing.open_age,
            ),
        )
        inside = inside | (closing.open_age < YEARS)
    wider = AgeGrid.between(inside, grid.first, grid.stop)
    lx = pick(grid.each_year(table.lx, 0), np.minimum(wider.start, YEARS[-1])) * wider.real
    merged = method.merged(lx, wider.total(table.dx, grid), wider.total(table.Lx, grid), wider.width)
    return wider, method.complete(merged, wider.width, radix)
