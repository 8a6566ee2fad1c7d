"""Period life tables."""

from collections.abc import Sequence

from demostat.batch import plausibility
from demostat.batch.batch import Batch
from demostat.batch.choices import Closure, Errors, InfantRule, IntervalMethod, MortalitySource
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.mortality import chiang, expectancies, life_tables
from demostat.estimates.mortality.abridging import in_wider_intervals
from demostat.estimates.mortality.doubts import doubt_life_expectancy
from demostat.estimates.mortality.other_sex import compare_sexes
from demostat.estimates.mortality.schedule import SOURCES, ClosureOptions, MortalityOptions
from demostat.estimates.observed import observed_columns
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note, Problem
from demostat.messages.errors import check_positive
from demostat.methods import life_table as method
from demostat.methods.arrays import Floats
from demostat.results.result import USUAL_LEVEL, Result


@recorded
def life_table(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySource = "auto",
    closure: Closure = "auto",
    open_age: int | None = None,
    open_rate: float | None = None,
    abridged: bool = False,
    radix: float = 100_000,
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: Errors = "raise",
    as_of: int | None = None,
    strict: bool = False,
    within: Filter = None,
    window: int | None = None,
    smooth: bool = False,
    smooth_standard: str | None = None,
    at: int | Sequence[int] | None = None,
    interval_method: IntervalMethod = "resampling",
) -> Result:
    """Life tables from deaths and person-years, from death rates, or from published columns.

    A period of several years pools them, and `sex="total"` adds the counts of the two sexes.

    open_age: end the table with an open group at this age.
    open_rate: the death rate of the open group.
    abridged: give the table in the groups 0, 1-4, 5-9 and so on, with the same survivors and e(x).
    at: an age or several whose life expectancy the summary is to have too, as `e65`.
    interval_method: `resampling`, or `chiang` for Chiang's formula, which also gives `ex_lower` and `ex_upper`
        by age. Its level is 0.95 unless `interval` gives another.
    """
    smoothing = Smoothing(smooth, smooth_standard)
    options = MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
    closing = ClosureOptions(closure, open_age, open_rate, abridged)
    by_formula = chiang.chosen(interval_method, smoothing)
    resampling = Resampling(USUAL_LEVEL if by_formula and interval is None else interval, seed, replicates)
    ages = expectancies.ages_of(at)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, strict, within=within, window=window, area=area, period=period, sex=sex)
    scope = batch.select(batch.candidates(SOURCES if mortality == "auto" else [mortality]))
    found = life_tables.find(batch.inputs, scope, options, closing=closing)
    grid = found.grid
    columns = method.complete(found.intervals, grid.width, radix)
    doubt_life_expectancy(batch.inputs, found, columns, closing)
    if abridged or open_age is not None:
        grid, columns = in_wider_intervals(scope, grid, columns, closing, radix)

    def redrawn(draws: Draws) -> dict[str, Floats]:
        own = found.grid.take(draws.rows)
        return expectancies.at_ages(own, method.complete(found.redrawn(draws), own.width).ex, ages)

    expectancies.refuse_inside_groups(scope, grid, ages)
    scope.note(
        lambda i: Note("no-e0", "The table covers ages {ages}, so it has no e0.", ages=grid.span(i)), grid.first > 0
    )
    scope.fail(
        bool(resampling) & ~found.counted,
        Problem("interval-needs-deaths", "an interval needs counts[[: load deaths, and exposure or population]]."),
    )
    summary = expectancies.at_ages(grid, columns.ex, ages)
    plausibility.doubt_unusual(scope, {"e0": summary["e0"]})
    compare_sexes(batch.inputs, scope, summary["e0"], options, closing)
    batch.settle()
    by_age, in_all = observed_columns(found.counted, found.schedule.deaths, found.schedule.exposure, found.grid, grid)
    if by_formula and resampling.level:
        limits = chiang.limits(batch, grid, columns, by_age["observed_events"], resampling.level)
        by_age |= {f"ex_{side}": ex for side, ex in limits.items()}
        for side, ex in limits.items():
            summary |= {f"{name}_{side}": value for name, value in expectancies.at_ages(grid, ex, ages).items()}
    else:
        summary |= resampling.bounds(batch, found.grid.start.shape[1], redrawn)
    names = [name for age in ages for end in ("", "_lower", "_upper") if (name := f"e{age}{end}") in summary]
    frames = {
        "table": batch.table(grid, columns._asdict() | by_age),
        "summary": batch.summary({name: summary[name] for name in names} | in_all),
    }
    return batch.result("Life table", frames)
