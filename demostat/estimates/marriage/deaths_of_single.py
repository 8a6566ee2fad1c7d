"""The risk of dying single: from deaths by status, or else from the general life table."""

from dataclasses import replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.children import MARRIAGEABLE
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.options import DEFAULT_AGES
from demostat.estimates.events.cut_short import counts_of_adults
from demostat.estimates.events.splitting import in_groups, in_single_years
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.mortality import life_tables, nearby
from demostat.inputs.labels import NEVER_MARRIED, OPEN
from demostat.messages import Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask, previous, ratio

BY_COHORT = Note("deaths-by-cohort", "Deaths by cohort were split evenly between the cohort's two ages.")
SPLIT = Note("deaths-split", "Deaths were split in proportion to a smooth rate times those at risk.")
# The yearly rise in adults' death rates, by Gompertz's law.
_AGEING = 0.09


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
    read = counts_of_adults if status == NEVER_MARRIED else gather.counts
    return _without_infants(scope, read(inputs["deaths"], scope, picks, options.spread_unknown))


def open_age(counts: Counts) -> Ints:
    """The age at which an open group of deaths ends the default ages: it may take off their last, but no more."""
    return np.maximum(counts.open_age, DEFAULT_AGES[1])


def triangles(scope: Scope, counts: Counts, at_risk: Floats, first: Ints, stop: Ints) -> tuple[Floats, Floats]:
    """Deaths in the lower and the upper triangle of each age. The census method halves those not given so."""
    within, grouped = (first[:, None] <= YEARS) & (stop[:, None] > YEARS), in_groups(counts.inside)
    scope.note(BY_COHORT, counts.parallelograms)
    scope.note(
        Note("deaths-by-squares", "Deaths not known by triangle were split evenly between the triangles."),
        (counts.squares & within).any(axis=-1),
    )
    scope.note(SPLIT, (grouped & within).any(axis=-1))
    values = in_single_years(counts.values, counts.inside, at_risk)
    lower = np.where(grouped | np.isnan(values), values / 2, counts.lower)
    return lower, values - lower


def rates(scope: Scope, counts: Counts, lived: Floats, grid: AgeGrid) -> Floats:
    """The death rates in the grid's intervals, from person-years by single years."""
    scope.note(BY_COHORT, counts.parallelograms)
    scope.note(SPLIT, (counts.inside & ~grid.inside & grid.each_year(grid.real, False)).any(axis=-1))
    return ratio(grid.total(in_single_years(counts.values, counts.inside, lived)), grid.total(lived))


def _without_infants(scope: Scope, counts: Counts) -> Counts:
    """A group such as "under 20" is mostly infants' deaths. Each of its years gets no more than the next group's."""
    end = counts.first_end
    rows = np.flatnonzero((end >= MARRIAGEABLE) & (counts.open_age > end))
    if not len(rows):
        return counts
    scope[rows].note(
        Note(
            "deaths-with-infants",
            "The youngest group of deaths has infants, so its oldest die at most as the next group.",
        )
    )
    grid = AgeGrid.between(counts.inside[rows], 0, OPEN)
    yearly = (grid.total(counts.values[rows]) / grid.width)[:, :2].min(axis=-1)
    young, values = np.zeros(counts.inside.shape, bool), counts.values.copy()
    young[rows] = end[rows, None] > YEARS
    values[rows] = np.where(young[rows], yearly[:, None], values[rows])
    return replace(
        counts, values=values, inside=counts.inside & ~young, lower=np.where(young, values / 2, counts.lower)
    )


def general(
    inputs: Inputs, scope: Scope, options: NuptialityOptions, where: Mask, first: Ints, stop: Ints, gaps: bool = False
) -> tuple[Floats, Floats]:
    """q and m on `YEARS`, from the life table nearest in time, for the populations in `where`; else 0.

    The hazard is constant inside a closed group of ages. A missing rate is an error, or with `gaps` NaN.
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
        own.note_each(
            dated.start + 1j * dated.end,
            lambda i: Note(
                "general-life-table", "The single die as in the general life table of {time}.", time=dated.time(i)
            ),
        )
        table = life_tables.find(inputs, dated, options.tables, up_to=stop, source=source)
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
        if not gaps:
            table.refuse_missing(np.isnan(found.mx) & (grid.end > first[:, None]) & (grid.start < stop[:, None]))
        # An open group's rate is that of the old, so its first ages go on from the group before it.
        since = YEARS + 0.5 - grid.each_year(previous(grid.middle))
        rising = np.fmin(grid.each_year(previous(found.mx)) * np.exp(_AGEING * since), grid.each_year(found.mx))
        in_open = grid.each_year(grid.open, False)
        own.note(
            Note(
                "open-group-extrapolated", "The death rates in the life table's open group rise from those before it."
            ),
            (in_open & (stop[:, None] > YEARS)).any(axis=-1),
        )
        yearly = np.where(grid.width == 1, found.qx, -np.expm1(np.log1p(-found.qx) / grid.width))
        qx[where] = np.where(in_open, -np.expm1(-rising), grid.each_year(yearly))
        mx[where] = np.where(in_open, rising, grid.each_year(found.mx))
    return qx, mx
