"""The risk of dying single: from deaths by status, or else from the general life table."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates import mortality as tables
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.mortality import nearby
from demostat.inputs.labels import NEVER_MARRIED, OPEN
from demostat.messages import Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask

BY_COHORT = Note("deaths-by-cohort", "Deaths by cohort were split evenly between the cohort's two ages.")


def counted(inputs: Inputs, scope: Scope, options: NuptialityOptions) -> Mask:
    """Where the never married have deaths of their own, and these are to be used."""
    if options.tables is None or not options.tables.allows("deaths"):
        return np.zeros(len(scope), bool)
    return inputs["deaths"].pooled(scope, NEVER_MARRIED).found


def deaths(
    inputs: Inputs, scope: Scope, options: NuptialityOptions, where: Mask, status: str = NEVER_MARRIED
) -> Counts:
    """The deaths of a status for the populations in `where`, and none for the others."""
    picks = inputs["deaths"].pooled(scope, status).only(where)
    return gather.counts(inputs["deaths"], scope, picks, options.spread_unknown)


def triangles(scope: Scope, counts: Counts, first: Ints, stop: Ints) -> tuple[Floats, Floats]:
    """`by_single_year`, for a caller that takes the triangles by completed age."""
    scope.note(BY_COHORT, counts.parallelograms)
    return by_single_year(scope, counts, first, stop)


def by_single_year(scope: Scope, counts: Counts, first: Ints, stop: Ints) -> tuple[Floats, Floats]:
    """Deaths in the lower and the upper triangle of each age. A group's are spread evenly over its ages."""
    within = (first[:, None] <= YEARS) & (stop[:, None] > YEARS)
    scope.note(
        Note("deaths-by-squares", "Deaths not known by triangle were split evenly between the triangles."),
        (counts.squares & within).any(axis=-1),
    )
    grouped = (counts.inside & within).any(axis=-1)
    if not grouped.any():
        return counts.lower, counts.upper
    scope.note(Note("deaths-by-groups", "Deaths in age groups were spread evenly over the ages."), grouped)
    grid = AgeGrid.between(counts.inside, 0, OPEN)
    width = np.where(grid.open, np.nan, np.maximum(grid.width, 1))
    return grid.each_year(grid.total(counts.lower) / width), grid.each_year(grid.total(counts.upper) / width)


def general(
    inputs: Inputs, scope: Scope, options: NuptialityOptions, where: Mask, first: Ints, stop: Ints
) -> tuple[Floats, Floats]:
    """q and m on `YEARS`, from the life table nearest in time, for the populations in `where`; else 0.

    The hazard is constant inside a group of ages.
    """
    qx, mx = np.zeros((2, len(scope), len(YEARS)))
    if options.tables is None:
        scope.note(Note("no-mortality", "Mortality was left out, as asked: nobody dies."))
    elif where.any():
        own, first, stop = scope[where], first[where], stop[where]
        dated, source = nearby.closest(inputs, own, options.tables)
        own.fail(
            source < 0,
            Problem(
                "needs-mortality",
                "it needs mortality[[: load deaths by marital status, or a life table (life_tables, death_rates, "
                "or deaths with a population). {none} leaves deaths out]].",
                none=Option("mortality", "none"),
            ),
            lacking=True,
        )
        own.note(
            lambda i: Note(
                "general-life-table", "The single die as in the general life table of {time}.", time=dated.time(i)
            )
        )
        table = tables.find(inputs, dated, options.tables, up_to=stop, source=source)
        grid, found = table.grid, table.intervals
        own.fail(
            (grid.first > first) | (grid.stop < stop),
            lambda i: Problem(
                "life-table-too-short",
                "the life table for {time} covers ages {span}, but {first} to {last} are needed[[: load one that "
                "has them, or choose others with {ages}]].",
                time=dated.time(i),
                span=grid.span(i),
                first=first[i],
                last=stop[i] - 1,
                ages=Option("ages"),
            ),
        )
        table.refuse_missing(np.isnan(found.mx) & (grid.end > first[:, None]) & (grid.start < stop[:, None]))
        hazard = np.where(grid.open, found.mx, -np.log1p(-found.qx) / grid.width)
        qx[where] = grid.each_year(np.where(grid.width == 1, found.qx, -np.expm1(-hazard)))
        mx[where] = grid.each_year(found.mx)
    return qx, mx
