"""Nuptiality tables of real birth cohorts, read along the diagonals of the yearly data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from demostat.analyses.batch import Batch, Filter
from demostat.analyses.data import Data, Inputs
from demostat.analyses.grid import YEARS
from demostat.analyses.intervals import Resampling
from demostat.analyses.nuptiality import dying, estimates, singles
from demostat.analyses.nuptiality.estimates import Estimates, Rules
from demostat.analyses.nuptiality.graduation import in_groups, ungrouped, ungrouped_events
from demostat.analyses.nuptiality.singles import NeverMarried
from demostat.analyses.nuptiality.table import tabulate
from demostat.analyses.nuptiality.timeline import Timeline
from demostat.analyses.record import recorded
from demostat.analyses.result import Result
from demostat.analyses.scope import Log, Scope
from demostat.errors import check_positive
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, previous, ratio


@recorded
def cohort_nuptiality(
    data: Data,
    *,
    area: Filter = None,
    cohort: Filter = None,
    sex: Filter = None,
    ages: tuple[int, int] | str | None = None,
    carry: bool = True,
    graduate: bool = False,
    radix: float = 100_000,
    rounded: bool = False,
    infant_rule: str = "andreev-kingkade",
    mortality: str = "auto",
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
) -> Result:
    """First-marriage tables of those born in a year, or in a run of years such as `1970-1974`.

    The frames and the other arguments are those of `nuptiality_table`. A cohort's table has only the ages at
    which it was observed. `complete` says whether those are all the ages, and `single_at_start` is the share
    of the cohort that was never married at the first of them.
    """
    rules = Rules.of(
        ages=ages,
        carry=carry,
        graduate=graduate,
        infant_rule=infant_rule,
        mortality=mortality,
        spread_unknown=spread_unknown,
    )
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, area=area, cohort=cohort, sex=sex)
    seen = follow(batch, rules)
    seen.scope.note(
        "An incomplete cohort's figures are for its observed ages alone, and for one who is single at the first of "
        "them: they are not comparable with a whole table's. nuptiality_model can complete a cohort.",
        ~seen.complete,
    )
    frames = tabulate(batch, seen.scope, seen.found, radix, rounded, resampling)
    marks = {"complete": seen.complete[batch.good], "single_at_start": seen.single_at_start[batch.good]}
    frames["summary"] = frames["summary"].assign(**marks)
    frames["table"] = frames["table"].assign(
        complete=batch.table(seen.found.grid, {"complete": seen.complete[:, None]})["complete"]
    )
    return batch.result("Nuptiality table of a birth cohort", frames | seen.closure(batch.good))


class _Years:
    """For each row of a timeline and each age x, the counts of the cohort born x years before.

    Marriages by cohort give ages reached in the year. Others give completed ages, which end in the next year.
    """

    def __init__(self, inputs: Inputs, lines: Scope, rules: Rules) -> None:
        self.timeline = timeline = Timeline(inputs, lines)
        self.scope = years = timeline.years()
        self.known = NeverMarried(inputs, years, rules)
        has = estimates.first_marriage_picks(inputs, years)[0].found
        events = estimates.first_marriages(inputs, years, rules)
        self.reached = (np.bincount(timeline.line, events.parallelograms) > 0)[timeline.line]
        first, stop = rules.first - self.reached.astype(int), np.full(len(years), rules.stop)
        within = (first[:, None] <= YEARS) & (stop[:, None] > YEARS)
        single, total, grouped = self._stocks(rules)
        grouped = ((grouped | in_groups(events.inside)) & within).any(axis=-1)
        if rules.graduate:
            years.note("Counts in age groups were graduated to single years; each group keeps its total.", grouped)
        else:
            years.fail(grouped, "the ages are in groups, through which no cohort can be followed: use --graduate.")
        years.note(
            "Marriages by age alone were split evenly between the age's two cohorts.",
            (events.squares & within).any(axis=-1),
        )
        marriages = ungrouped_events(events, rules.graduate)

        by_status = dying.counted(inputs, years, rules) & has
        lower, upper = dying.by_single_year(years, dying.deaths(inputs, years, rules, by_status), first, stop)
        general, _ = dying.general(inputs, years, rules, has & ~by_status, first, stop)
        own, reached = by_status[:, None], self.reached[:, None]
        later, half = _next_year(single), general / (2 - general)

        lost = np.where(own, lower, later * half)
        self.at_risk = np.where(reached, previous(single), method.classical_at_risk(later, marriages.lower, lost))
        self.married = np.where(reached, marriages.by_age_reached, marriages.lower + _next_year(marriages.upper))
        self.people = np.where(reached, previous(total), _next_year(total) + lost)
        # Each triangle is half a year of age, with its own year's deaths or life table.
        other = [np.where(reached, previous(v), _next_year(v)) for v in (upper, general)]
        self.died = lower + other[0] + self.at_risk * (1 - np.sqrt((1 - general) * (1 - other[1])))
        self.by_status = by_status & (self.reached | _next_year(by_status))
        listed = ~np.isnan(np.where(reached, previous(single), later)) | grouped[:, None]
        listed |= (
            np.logical_or.accumulate(listed, axis=-1) & np.logical_or.accumulate(listed[:, ::-1], axis=-1)[:, ::-1]
        )
        open_age = np.where(self.reached, events.open_age, np.minimum(events.open_age, _next_year(events.open_age)))
        self.observed = (has & (self.reached | _next_year(has)))[:, None] & listed & (open_age[:, None] > YEARS)
        self.observed &= (rules.first <= YEARS) & (rules.stop > YEARS)

    def _stocks(self, rules: Rules) -> tuple[Floats, Floats, Mask]:
        """The never married and everybody on each row's 1 January by single years, and the ages that were grouped."""
        dates = self.scope.on(self.scope.start)
        single, total = np.full((2, len(dates), len(YEARS)), np.nan)
        grouped = np.zeros(single.shape, bool)
        if (served := self.known.serves(dates)).any():
            stock = self.known.on(dates[served])
            single[served], total[served] = (
                ungrouped(values, stock.inside, rules.graduate) for values in (stock.single, stock.total)
            )
            grouped[served] = in_groups(stock.inside)
        return single, total, grouped


@dataclass(frozen=True)
class Cohorts:
    """The cohorts of a batch at their observed ages. `people` is a cohort's size at the first of them."""

    scope: Scope
    found: Estimates
    complete: Mask
    single_at_start: Floats
    people: Floats
    _years: _Years
    _rows: tuple[Ints, Ints]

    def closure(self, good: Mask) -> dict[str, pd.DataFrame]:
        """The errors of closure in the years of the cohorts in `good`."""
        first, stop = (np.bincount(rows[good], minlength=len(self._years.scope) + 1) for rows in self._rows)
        return self._years.known.closure(np.cumsum(first - stop) > 0)


def follow(batch: Batch, rules: Rules) -> Cohorts:
    """Select the cohorts under the batch's filters, by default all that were observed, and estimate g and q."""
    keys = batch.candidates(["marriages"], time="cohort")
    years = _Years(batch.inputs, Scope.of(Log(), keys["area"], keys["cohort"], keys["sex"]), rules)
    scope = batch.select(keys if "cohort" in batch.filters else _observed(keys, years), time="cohort")
    members, owner, step = scope.repeated(np.maximum(np.nan_to_num(scope.length), 1).astype(int))
    row = years.timeline.rows(members, np.nan_to_num(members.start).astype(int) + step + YEARS[:, None]).T
    firsts = np.flatnonzero(step == 0)

    def pooled(values: Floats | Mask) -> Floats:
        return np.add.reduceat(np.broadcast_to(values, years.observed.shape)[row, YEARS].astype(float), firsts)

    observed = np.logical_and.reduceat(years.observed[row, YEARS] & (row >= 0), firsts)
    scope.fail(
        ~observed.any(axis=-1),
        f"it is not observed at any age from {rules.first} to {rules.stop - 1}. A cohort needs the first marriages "
        f"of single calendar years, and {singles.NEEDED}.",
        lacking=True,
    )
    some = observed.any(axis=-1)
    first = np.where(some, observed.argmax(axis=-1), rules.first)
    stop = np.where(some, (~observed & (first[:, None] < YEARS)).argmax(axis=-1), rules.first + 1)
    scope.note(
        "A year is missing on the cohort's way, and its table ends there.",
        (observed & (stop[:, None] < YEARS)).any(axis=-1),
    )
    begin = np.where(some, row[firsts, first], 0)
    reached = years.reached[begin]
    end = np.where(some, begin + stop - first + np.bincount(owner) - reached, 0)
    years.timeline.relay(years.scope.log, scope, begin, end)
    scope.note(estimates.AGES_REACHED, reached)

    grid = estimates.single_years(first, stop)
    married, died, at_risk, people = (
        grid.total(pooled(values)) for values in (years.married, years.died, years.at_risk, years.people)
    )
    estimates.check_counts(scope, grid, married, at_risk)
    g, q = ratio(married, at_risk), ratio(died, at_risk)
    estimates.check_probabilities(scope, grid, g, q)
    counted = grid.total(pooled(~years.by_status[:, None])) == 0
    name, shift = np.where(reached, "parallelogram", "classical"), -0.5 * reached[:, None]
    found = Estimates(grid, g, q, name, at_risk, at_risk * counted, shift)
    share = np.minimum(ratio(at_risk[:, 0], people[:, 0], np.nan), 1)
    return Cohorts(
        scope, found, (first == rules.first) & (stop == rules.stop), share, people[:, 0], years, (begin, end)
    )


def _observed(keys: pd.DataFrame, years: _Years) -> pd.DataFrame:
    """The keys of every cohort that was observed; and one for each area and sex with none, to be told why."""
    lines = keys[["area", "sex"]].drop_duplicates()
    row, age = np.nonzero(years.observed)
    born = years.scope.start[row].astype(int) - age
    _, cells = np.unique(years.timeline.line[row] * 10_000 + born, return_index=True)
    cohorts = years.timeline.keys(row[cells]).assign(cohort=pd.array(born[cells].astype(str), dtype="str"))
    return lines.merge(cohorts, how="left").fillna({"cohort": ""})[["area", "cohort", "sex"]]


def _next_year(values: np.ndarray) -> np.ndarray:
    """Each row's values from the row after it. A line's last row has no marriages, so nothing crosses lines."""
    return np.roll(values, -1, axis=0)
