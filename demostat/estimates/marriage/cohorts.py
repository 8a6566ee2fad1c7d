"""The probabilities of real birth cohorts, at the ages at which each was observed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from demostat.batch.age_grid import YEARS
from demostat.batch.batch import Batch
from demostat.batch.scope import Log, Scope
from demostat.estimates.at_risk import by_cohort
from demostat.estimates.at_risk.never_married import NEEDED
from demostat.estimates.marriage import probabilities
from demostat.estimates.marriage.checks import check_counts, check_probabilities, doubt_small_numbers
from demostat.estimates.marriage.diagonals import Diagonals
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import Probabilities
from demostat.messages import Caveat, Note, Option, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio


@dataclass(frozen=True)
class Cohorts:
    """The cohorts of a batch at their observed ages. `people` is a cohort's size at the first of them."""

    scope: Scope
    found: Probabilities
    complete: Mask
    single_at_start: Floats
    people: Floats
    _years: Diagonals
    _rows: tuple[Ints, Ints]

    def closure(self, good: Mask) -> dict[str, pd.DataFrame]:
        """The errors of closure in the years of the cohorts in `good`."""
        first, stop = (np.bincount(rows[good], minlength=len(self._years.scope) + 1) for rows in self._rows)
        return self._years.never_married.closure(np.cumsum(first - stop) > 0)


def follow_cohorts(batch: Batch, options: NuptialityOptions) -> Cohorts:
    """Select the cohorts under the batch's filters, by default all that were observed, and estimate g and q."""
    keys = batch.candidates(["marriages"], time="cohort")
    years = Diagonals(batch.inputs, Scope.of(Log(), keys["area"], keys["cohort"], keys["sex"]), options)
    scope = batch.select(keys if "cohort" in batch.filters else _observed(keys, years), time="cohort")
    members, owner, step = scope.repeated(np.maximum(np.nan_to_num(scope.length), 1).astype(int))
    row = years.timeline.rows(members, np.nan_to_num(members.start).astype(int) + step + YEARS[:, None]).T
    firsts = np.flatnonzero(step == 0)

    def pooled(values: Floats | Mask) -> Floats:
        return np.add.reduceat(values[row, YEARS].astype(float), firsts)

    observed = np.logical_and.reduceat(years.observed[row, YEARS] & (row >= 0), firsts)
    some = observed.any(axis=-1)
    scope.fail(
        ~some,
        Problem(
            "cohort-not-observed",
            "it is not observed at any age from {first} to {last}. A cohort needs the first marriages of "
            "single calendar years, and {needed}.",
            first=options.first,
            last=options.stop - 1,
            needed=NEEDED,
        ),
        lacking=True,
    )
    first = np.where(some, observed.argmax(axis=-1), options.first)
    stop = np.where(some, (~observed & (first[:, None] < YEARS)).argmax(axis=-1), options.first + 1)
    scope.note(
        Note("cohort-interrupted", "A year is missing on the cohort's way, and its table ends there."),
        (observed & (stop[:, None] < YEARS)).any(axis=-1),
    )
    begin = np.where(some, row[firsts, first], 0)
    reached = years.reached[begin]
    end = np.where(some, begin + stop - first + np.bincount(owner) - reached, 0)
    years.timeline.relay(years.scope.log, scope, begin, end)
    scope.note(probabilities.AGES_REACHED, reached)

    grid = probabilities.single_years(first, stop)
    married, died, single, people, people_after, grouped = (
        grid.total(pooled(values))
        for values in (years.married, years.died, years.at_risk, years.people, years.people_after, years.grouped)
    )
    _check_groups(scope, options, np.asarray(grouped.any(axis=-1)))
    scope.note(
        Caveat(
            "cohort-size-unknown",
            "The cohort differs much in size from its neighbours, and the stocks mix it with them"
            "[[: load stocks of 1 January]].",
        ),
        grid.total(pooled(years.rough)).any(axis=-1),
    )
    followed = grid.each_year(np.broadcast_to(grid.real, single.shape), False)[owner]
    _refuse_faulty_stocks(members, step, years, followed & np.isnan(years.at_risk[row, YEARS]), reached[owner])
    check_counts(scope, grid, married, single)
    q = ratio(died, single)
    at_risk, _ = by_cohort.with_migrants(scope, single, married, ratio(people_after, people, 1), q)
    counted = grid.total(pooled(~years.by_status)) == 0
    name, shift = np.where(reached, "parallelogram", "classical"), -0.5 * reached[:, None]
    q = np.where(counted, ratio(died, at_risk), q)
    found = Probabilities.of_cohorts(grid, name, married, q, at_risk, counted, shift)
    check_probabilities(scope, grid, found.g, found.q)
    doubt_small_numbers(batch.inputs, scope, found.marriages, found.person_years)
    share = np.minimum(ratio(single[:, 0], people[:, 0], np.nan), 1)
    complete = (first == options.first) & (stop == options.stop)
    return Cohorts(scope, found, complete, share, people[:, 0], years, (begin, end))


def _check_groups(scope: Scope, options: NuptialityOptions, grouped: Mask) -> None:
    scope.fail(
        grouped & (not options.graduate),
        Problem(
            "cohorts-need-single-ages",
            "the ages are in groups, through which no cohort can be followed[[: use {graduate}]].",
            graduate=Option("graduate", True),
        ),
    )
    scope.note(
        Caveat(
            "cohorts-from-groups",
            "Counts in age groups were graduated to single years, so the table blends the cohort with its neighbours.",
        ),
        grouped,
    )


def _refuse_faulty_stocks(members: Scope, step: Ints, years: Diagonals, unknown: Mask, reached: Mask) -> None:
    """Where the never married of a year of birth are `unknown` at some age, ask for just that stock, to learn why."""
    counted_at = unknown.argmax(axis=-1) - reached
    for age in np.unique(counted_at[unknown.any(axis=-1)]).tolist():
        rows = unknown.any(axis=-1) & (counted_at == age)
        dates = members[rows].on(members.start[rows] + step[rows] + age + 1)
        never_married = years.never_married.at_ages(age == YEARS)
        if (served := never_married.serves(dates)).any():
            never_married.on(dates[served])


def _observed(keys: pd.DataFrame, years: Diagonals) -> pd.DataFrame:
    """The keys of every cohort that was observed; and one for each area and sex with none, to be told why."""
    lines = keys[["area", "sex"]].drop_duplicates()
    row, age = np.nonzero(years.observed)
    born = years.scope.start[row].astype(int) - age
    _, cells = np.unique(years.timeline.line[row] * 10_000 + born, return_index=True)
    cohorts = years.timeline.keys(row[cells]).assign(cohort=pd.array(born[cells].astype(str), dtype="str"))
    return lines.merge(cohorts, how="left").fillna({"cohort": ""})[["area", "cohort", "sex"]]
