"""Fertility and survival on the same ages: the F and L of the net reproduction rate."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.fertility.mothers_ages import CHILDBEARING
from demostat.estimates.fertility.schedules import Fertility
from demostat.estimates.mortality.doubts import doubt_survival
from demostat.estimates.mortality.life_tables import LifeTables
from demostat.inputs.labels import OPEN, age_label
from demostat.messages import Note, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio

# A share of fertility whose mothers' survival makes no difference to R0.
_FEW = 0.02


def shared_ages(
    scope: Scope, fertility: Sequence[Fertility], mortality: Sequence[LifeTables], groups: Sequence[Mask] = ()
) -> AgeGrid:
    """The ages of childbearing, in the finest intervals that all the schedules can be brought to.

    `groups` are the `inside` masks of any other inputs.
    """
    grids = [schedule.grid for schedule in fertility]
    first, stop = reduce(np.minimum, (g.first for g in grids)), reduce(np.maximum, (g.stop for g in grids))
    stop = _within_tables(scope, fertility, mortality, stop)
    masks = [*(grid.inside for grid in grids), *(table.grid.inside for table in mortality), *groups]
    grid = AgeGrid.around(reduce(np.logical_or, masks), first, stop)
    within = ~np.isnan(grid.each_year(grid.age))
    merged = reduce(np.logical_or, ((grid.inside != mask) & within for mask in masks)).any(axis=-1)
    scope.note(Note("coarser-ages", "Schedules on different age groups were brought to the coarser ones."), merged)
    # The mothers' own ages come first, so that a table is not blamed for another's open group.
    for ages in ((first, stop), (grid.first, grid.stop)):
        for table in mortality:
            _refuse_short(table, *ages)
    for table in mortality:
        doubt_survival(table, stop)
    return grid


def daughters(fertility: Fertility, grid: AgeGrid) -> Floats:
    """F(x): daughters per woman-year."""
    return fertility.rate_on(grid) * fertility.girls


def ages_of_mothers(fertility: Fertility, grid: AgeGrid) -> Floats:
    """Each interval's midpoint; or in a wide one, such as 0-19, the mean age of the fertility in it."""
    if not grid.wide.any():
        return grid.middle
    births, own = fertility.births, fertility.grid
    mean = ratio(grid.total(births * own.middle, own), grid.total(births, own), np.nan)
    return np.where(grid.wide & ~np.isnan(mean), mean, grid.middle)


def lived(mortality: LifeTables, grid: AgeGrid, draws: Draws | None = None) -> Floats:
    """L(x): person-years per newborn girl. With `draws`, `grid` has their rows."""
    if draws is not None:
        return grid.total(mortality.lived(draws), mortality.grid.take(draws.rows))
    years = mortality.lived()
    return _known(mortality, years, grid.total(years, mortality.grid))


def lived_on_any(mortality: LifeTables, grid: AgeGrid) -> Floats:
    """`lived` on a grid that the table had no part in. Its wider intervals are shared out evenly.

    That gives the same sum F L as bringing F to those intervals.
    """
    _refuse_short(mortality, grid.first, grid.stop)
    own, years = mortality.grid, mortality.lived()
    split = (own.inside & ~grid.inside & (grid.first[:, None] <= YEARS) & (grid.stop[:, None] >= YEARS)).any(axis=-1)
    mortality.scope.note(
        Note("survival-shared", "Person-years were shared evenly among the narrower ages of the other schedules."),
        split,
    )
    return _known(mortality, years, grid.total(own.each_year(ratio(years, own.width), 0)))


def need_counts(scope: Scope, fertility: Fertility, mortality: LifeTables) -> None:
    """An interval needs counted births. A life table that is not from counts is held fixed."""
    scope.fail(
        ~fertility.counted,
        Problem("interval-needs-births", "an interval needs counts[[: load births, and exposure or population]]."),
    )
    scope.note(
        Note("table-held-fixed", "The intervals hold the life table fixed, since it is not built from counts."),
        ~mortality.counted & (mortality.source >= 0),
    )


def _within_tables(scope: Scope, fertility: Sequence[Fertility], mortality: Sequence[LifeTables], stop: Ints) -> Ints:
    """`stop`, or the end of the life tables' closed ages if that is 50 or more, and few births come after it."""
    ends = (np.where(table.source >= 0, _closed_until(table.grid), OPEN) for table in mortality)
    end = reduce(np.minimum, ends, stop)
    if not (few := (end < stop) & (end >= CHILDBEARING[1])).any():
        return stop
    for schedule in fertility:
        births = schedule.births
        few = few & ((births * (schedule.grid.end > end[:, None])).sum(axis=-1) <= _FEW * births.sum(axis=-1))
    scope.note_by(
        end,
        lambda age: Note(
            "late-fertility",
            "The life table has no closed ages from {age}, so the little fertility there was added to the ages before.",
            age=age,
        ),
        few,
    )
    return np.where(few, end, stop)


def _closed_until(grid: AgeGrid) -> Ints:
    return np.where(grid.real & ~grid.open, grid.end, 0).max(axis=-1)


def _known(mortality: LifeTables, years: Floats, total: Floats) -> Floats:
    """`total`, after failing the populations in which some of the `years` behind it are missing."""
    if (unknown := np.isnan(total.sum(axis=-1))).any():
        own = mortality.grid
        mortality.scope.fail(
            unknown & (own.first > 0) & np.isnan(years[:, 0]),
            lambda i: Problem(
                "survival-from-birth-unknown",
                "the life table for {time} covers ages {ages}, so survival from birth is not known"
                "[[: load it from age 0, or with lx or Lx]].",
                time=mortality.scope.time(i),
                ages=own.span(i),
            ),
        )
        mortality.refuse_missing(unknown[:, None] & np.isnan(years))
    return total


def _refuse_short(table: LifeTables, first: Ints, stop: Ints) -> None:
    own = table.grid
    closed = _closed_until(own)
    first, stop = (np.broadcast_to(age, len(table.scope)) for age in (first, stop))
    table.scope.fail(
        (table.source >= 0) & ((closed < stop) | (own.first > first)),
        lambda i: Problem(
            "table-short-of-mothers",
            "the life table for {time} (ages {ages}) has no closed intervals over all the ages of childbearing, "
            "{mothers}[[: load one that has]].",
            time=table.scope.time(i),
            ages=own.span(i),
            mothers=age_label(int(first[i]), int(stop[i])),
        ),
    )
