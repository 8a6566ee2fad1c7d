"""Divorces by the duration of marriage, in a period or among those who married in one year."""

import numpy as np

from demostat.batch import plausibility
from demostat.batch.age_grid import YEARS
from demostat.batch.batch import Batch
from demostat.batch.choices import Errors
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Resampling
from demostat.estimates.life_cycle import durations
from demostat.estimates.life_cycle.divorce_counts import KIND, OPEN_WIDTH
from demostat.inputs.records import age_labels
from demostat.messages import Caveat, Note, Option, Problem
from demostat.messages.errors import OptionError
from demostat.methods.arrays import ratio
from demostat.results.result import Result


@recorded
def divorce_table(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    cohort: Filter = None,
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: Errors = "raise",
    as_of: int | None = None,
    strict: bool = False,
    within: Filter = None,
    window: int | None = None,
) -> Result:
    """The share of marriages that end in divorce, from `divorces_by_duration` and `marriage_totals`.

    The table has each duration's `rate`, per marriage contracted and year, and `ever_divorced` by its end. The summary
    has `total_divorce_rate`, per marriage, and the mean and the median duration at divorce, in years.

    cohort: years of marriage, such as 1994 or `1990-1994`, in place of periods. Their figures are for the
        `durations` that they have been seen at.
    spread_unknown: spread the divorces of unknown duration over the durations, in proportion.
    """
    if cohort is not None and (period is not None or window is not None):
        raise OptionError(
            Problem(
                "period-or-marriage-cohort",
                "A divorce table is of periods or of marriage cohorts: with {cohort}, leave out {period} and {window}.",
                **{name: Option(name) for name in ("cohort", "period", "window")},
            )
        )
    resampling = Resampling(interval, seed, replicates)
    time, times = ("period", period) if cohort is None else ("cohort", cohort)
    batch = Batch(data, errors, as_of, strict, (), within=within, window=window, area=area, **{time: times})
    scope = batch.select(batch.candidates([KIND], by_sex=False, time=time), time=time)
    found = (durations.of_periods if cohort is None else durations.of_cohorts)(batch.inputs, scope, spread_unknown)
    rates, grid = found.rates(), found.grid
    figures = found.summary()
    scope.note(Note("divorce-rates-gross", "The rates are per marriage contracted, and ignore death and migration."))
    scope.note(
        Note("duration-reached", "Durations are those reached in the year: each ends half a year after its number."),
        found.reached,
    )
    scope.note(
        Caveat(
            "divorce-rate-above-one",
            "There is more than one divorce for each marriage[[: check the units of both, and whether marriages "
            "abroad are counted]].",
        ),
        figures["total_divorce_rate"] > 1,
    )
    plausibility.doubt_few(scope, found.observed.sum(axis=-1), "divorces")
    batch.settle({"total_divorce_rate": figures["total_divorce_rate"]})

    summary = {
        **figures,
        "durations": age_labels(np.zeros(len(scope), int), np.broadcast_to(grid.stop, len(scope))),
        "observed_events": found.observed.sum(axis=-1),
        **resampling.bounds(batch, 4 * rates.shape[1], found.summary),
    }
    ended = grid.total(np.pad(rates, ((0, 0), (0, len(YEARS) - rates.shape[1]))))
    columns = {
        "rate": ratio(ended, np.where(grid.open, OPEN_WIDTH, grid.width)),
        "ever_divorced": ended.cumsum(axis=-1),
        "observed_events": grid.total(found.observed),
    }
    table = batch.table(grid, columns)
    table = table.rename(columns={name: name.replace("age", "duration") for name in ("age", "age_start", "age_end")})
    return batch.result("Divorce table", {"table": table, "summary": batch.summary(summary)})
