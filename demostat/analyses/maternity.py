"""Fertility and survival on the same ages: the F and L of the net reproduction rate."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from demostat.analyses.fertility import Fertility
from demostat.analyses.grid import Grid
from demostat.analyses.intervals import Draws
from demostat.analyses.mortality import Mortality
from demostat.analyses.scope import Scope
from demostat.methods.arrays import Floats


def shared_ages(scope: Scope, fertility: Sequence[Fertility], mortality: Sequence[Mortality]) -> Grid:
    """The ages of childbearing, in the finest intervals that all the schedules can be brought to."""
    grids = [schedule.grid for schedule in fertility]
    first, stop = reduce(np.minimum, (g.first for g in grids)), reduce(np.maximum, (g.stop for g in grids))
    masks = [grid.inside for grid in (*grids, *(table.grid for table in mortality))]
    grid = Grid.around(reduce(np.logical_or, masks), first, stop)
    within = ~np.isnan(grid.each_year(grid.age))
    merged = reduce(np.logical_or, ((grid.inside != mask) & within for mask in masks)).any(axis=-1)
    scope.note("Schedules on different age groups were brought to the coarser ones.", merged)
    for table in mortality:
        _refuse_short(table, grid)
    return grid


def daughters(fertility: Fertility, grid: Grid) -> Floats:
    """F(x): daughters per woman-year."""
    return fertility.rate_on(grid) * fertility.girls


def lived(mortality: Mortality, grid: Grid, draws: Draws | None = None) -> Floats:
    """L(x): person-years per newborn girl. With `draws`, `grid` has their rows."""
    if draws is not None:
        return grid.total(mortality.lived(draws), mortality.grid.take(draws.rows))
    own, years = mortality.grid, mortality.lived()
    total = grid.total(years, own)
    if (unknown := np.isnan(total.sum(axis=-1))).any():
        mortality.scope.fail(
            unknown & (own.first > 0) & np.isnan(years[:, 0]),
            lambda i: (
                f"the life table for {mortality.scope.time(i)} covers ages {own.span(i)}, so survival from birth "
                "is not known: load it from age 0, or with lx or Lx."
            ),
        )
        mortality.refuse_missing(unknown[:, None] & np.isnan(years))
    return total


def need_counts(scope: Scope, fertility: Sequence[Fertility], mortality: Sequence[Mortality]) -> None:
    """An interval needs counted births. A life table that is not from counts is held fixed."""
    for schedule in fertility:
        scope.fail(~schedule.counted, "an interval needs counts: load births, and exposure or population.")
    for table in mortality:
        scope.note("The intervals hold the life table fixed, since it is not built from counts.", ~table.counted)


def _refuse_short(table: Mortality, grid: Grid) -> None:
    own = table.grid
    closed = np.where(own.real & ~own.open, own.end, 0).max(axis=-1)
    table.scope.fail(
        (table.source >= 0) & ((closed < grid.stop) | (own.first > grid.first)),
        lambda i: (
            f"the life table for {table.scope.time(i)} (ages {own.span(i)}) has no closed intervals over all "
            "the ages of childbearing: load one that has."
        ),
    )
