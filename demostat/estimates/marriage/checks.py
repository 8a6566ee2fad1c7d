"""What is refused, and what is said, about the counts and the probabilities of a table."""

from itertools import groupby

import numpy as np

from demostat.batch import plausibility
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.gather import open_age
from demostat.batch.samples import respondent_weight
from demostat.batch.scope import Scope
from demostat.inputs.labels import age_label
from demostat.messages import Caveat, Note, Option, Phrase, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio

_SINGLE = Phrase("single people")
# With fewer, chance alone moves the share that ever marries by two points or more.
_FEW_PERSON_YEARS = 5000
_BY_CHANCE = 5
_PRECISE, _FEW_AGES = 0.0025, 5


def report_outside(scope: Scope, marriages: Floats, first: Ints, stop: Ints) -> None:
    """Say how many marriages, given on `YEARS`, are at ages that the table does not have."""
    young = np.nansum(np.where(first[:, None] > YEARS, marriages, 0), axis=-1)
    old = np.nansum(np.where(stop[:, None] <= YEARS, marriages, 0), axis=-1)
    scope.note(
        lambda i: Note(
            "marriages-below-table",
            "{count:amount} marriages fall outside the table, below its first age of {age}.",
            count=young[i],
            age=first[i],
        ),
        young > 0,
    )
    scope.note(
        lambda i: Note(
            "marriages-above-table",
            "{count:amount} first marriages come after the table's last age of {age}.",
            count=old[i],
            age=stop[i] - 1,
        ),
        old > 0,
    )


def refuse_open_group(scope: Scope, inside: Mask, first: Ints, stop: Ints) -> None:
    opens = open_age(inside)
    scope.fail(
        opens < stop,
        lambda i: Problem(
            "open-group-in-table",
            "age {age} is an open group[[: end the table before it with {ages}]].",
            age=f"{opens[i]}+",
            ages=ages_option(first[i], opens[i]),
        ),
    )


def ages_option(first: int, stop: int) -> Option:
    """The advice to take these ages; or, if there are none, to choose some."""
    return Option("ages", f"{first}-{stop - 1}" if first < stop else None)


def check_counts(
    scope: Scope,
    grid: AgeGrid,
    marriages: Floats,
    single: Floats,
    what: Phrase = _SINGLE,
    smoothed: Mask | bool = False,
) -> None:
    """Fail on counts, given on the grid, that are missing or impossible, and name ages with nobody single.

    Counts that are to be `smoothed` may exceed those at risk by a few, as a village's do by chance.
    """
    unknown = np.isnan(marriages + single)
    scope.fail_at(
        np.isnan(marriages),
        lambda i, x: Problem(
            "marriages-missing",
            "the marriages at age {age} are missing, or have no rows where their neighbours imply many"
            "[[: load them, as zeros if there were none, or take {ages}]].",
            age=age_label(*_runs(grid, i, np.isnan(marriages[i]))[0]),
            ages=_ages_without(grid, i, unknown[i]),
        ),
    )
    scope.fail_at(
        np.isnan(single),
        lambda i, x: Problem(
            "at-risk-missing",
            "the number of {what} for age {age} is missing[[: load the population (and deaths) that it "
            "needs, or leave the age out with {ages}]].",
            what=what,
            age=age_label(*_runs(grid, i, np.isnan(single[i]))[0]),
            ages=_ages_without(grid, i, unknown[i]),
        ),
    )
    scope.fail_at(
        marriages > single * (1 + 1e-12) + _BY_CHANCE * np.reshape(smoothed, (-1, 1)),
        lambda i, x: Problem(
            "marriages-above-at-risk",
            "at age {age} there are {marriages:amount} first marriages but only {single:amount} {what}[[: "
            "check both counts and their units, or pool several years]].",
            age=grid.label(i, x),
            marriages=marriages[i, x],
            single=single[i, x],
            what=what,
        ),
    )
    empty = grid.real & (single == 0) & ~np.reshape(smoothed, (-1, 1))
    scope.note(
        lambda i: Note(
            "nobody-at-risk",
            "There are no {what} at age {ages}, so nobody marries there.",
            what=what,
            ages=[grid.label(i, x) for x in np.flatnonzero(empty[i]).tolist()],
        ),
        empty.any(axis=-1),
    )


def doubt_small_numbers(inputs: Inputs, scope: Scope, marriages: Floats, person_years: Floats) -> None:
    """Warn of few first marriages and few person-years, given by age. A sample counts at its own size."""
    weight = respondent_weight(inputs, scope)
    # A large cohort that is seen at a few young or old ages has few marriages, and precise figures all the same.
    error = np.sqrt(weight * ratio(marriages + weight[:, None], person_years**2).sum(axis=-1))
    precise = (error < _PRECISE) & ((person_years > 0).sum(axis=-1) <= _FEW_AGES)
    plausibility.doubt_few(scope.silent(precise), marriages.sum(axis=-1) / weight, "marriages")
    lived = person_years.sum(axis=-1) / weight
    scope.note_by(
        np.rint(lived),
        lambda count: Caveat(
            "few-person-years",
            "The figures rest on few person-years, {count:,.0f} in all, so chance moves them a lot"
            "[[: pool several years, and ask for an {option}]].",
            count=count,
            option=Option("interval"),
        ),
        lived < _FEW_PERSON_YEARS,
    )


def check_probabilities(scope: Scope, grid: AgeGrid, g: Floats, q: Floats) -> None:
    scope.fail_at(
        np.isnan(q),
        lambda i, x: Problem(
            "deaths-missing",
            "the deaths at age {age} are missing, or in an open group[[: load them by age]].",
            age=grid.label(i, x),
        ),
    )
    scope.fail_at(
        g + q > 1 + 1e-12,
        lambda i, x: Problem(
            "probabilities-above-one",
            "at age {age} the probabilities of marrying ({g:.4g}) and of dying ({q:.4g}) add up to more than "
            "1[[: check the counts, or pool several years]].",
            age=grid.label(i, x),
            g=g[i, x],
            q=q[i, x],
        ),
    )


def _runs(grid: AgeGrid, row: int, marked: Mask) -> list[tuple[int, int]]:
    """The first age and the end of each run of a population's marked intervals."""
    own = grid.take(slice(row, row + 1))
    runs = [list(slots) for key, slots in groupby(np.flatnonzero(own.real[0]), marked.__getitem__) if key]
    return [(int(own.start[0, slots[0]]), int(own.end[0, slots[-1]])) for slots in runs]


def _ages_without(grid: AgeGrid, row: int, faulty: Mask) -> Option:
    return ages_option(*max(_runs(grid, row, ~faulty), key=lambda run: run[1] - run[0], default=(0, 0)))
