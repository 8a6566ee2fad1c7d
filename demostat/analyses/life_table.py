"""Period life tables."""

from dataclasses import replace

import numpy as np

from demostat.batch import plausibility
from demostat.batch.age_grid import ABRIDGED, YEARS, AgeGrid, pick
from demostat.batch.batch import Batch
from demostat.batch.data import Data, Inputs
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.scope import Log, Scope
from demostat.estimates import mortality as tables
from demostat.inputs.labels import FEMALE, MALE, OPEN, SEXES
from demostat.messages.errors import check_positive
from demostat.methods import life_table as method
from demostat.methods.arrays import Floats
from demostat.results.result import Result


@recorded
def life_table(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    infant_rule: str = "andreev-kingkade",
    mortality: str = "auto",
    closure: str = "auto",
    open_age: int | None = None,
    open_rate: float | None = None,
    abridged: bool = False,
    radix: float = 100_000,
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
    strict: bool = False,
) -> Result:
    """Life tables from deaths and person-years, from death rates, or from published columns.

    A period of several years pools them, and `sex="total"` adds the counts of the two sexes.

    closure: `auto` pools old ages that have no people or deaths, and fits Kannisto's curve where there
        are no counts to pool. `kannisto` takes the open group from that curve, and `constant` from the
        age before it. Both also close a table that is cut off, which otherwise has no life expectancy.
    open_age: end the table with an open group at this age.
    open_rate: the death rate of the open group.
    abridged: give the table in the groups 0, 1-4, 5-9 and so on, with the same survivors and e(x).
    radix: the survivors at the first age.
    """
    options = tables.MortalityOptions(infant_rule, mortality, spread_unknown)
    closing = tables.Closing(closure, open_age, open_rate, abridged)
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, strict, area=area, period=period, sex=sex)
    scope = batch.select(batch.candidates(tables.SOURCES if mortality == "auto" else [mortality]))
    found = tables.find(batch.inputs, scope, options, closing=closing)
    grid = found.grid
    columns = method.complete(found.intervals, grid.width, radix)
    if abridged or open_age is not None:
        grid, columns = _coarser(scope, grid, columns, closing, radix)

    def e0(table: method.LifeTable, first: Floats) -> Floats:
        return np.where(first == 0, table.ex[..., 0], np.nan)

    def redrawn(draws: Draws) -> dict[str, Floats]:
        own = found.grid.take(draws.rows)
        return {"e0": e0(method.complete(found.redrawn(draws), own.width), own.age[:, 0])}

    scope.note(lambda i: f"The table covers ages {grid.span(i)}, so it has no e0.", grid.first > 0)
    scope.fail(
        bool(resampling) & ~found.counted,
        "an interval needs counts: load deaths, and exposure or population.",
    )
    summary = {"e0": e0(columns, grid.age[:, 0])}
    plausibility.doubt_unusual(scope, summary)
    _compare_sexes(batch.inputs, scope, summary["e0"], options, closing)
    batch.settle()
    summary |= resampling.bounds(batch, found.grid.start.shape[1], redrawn)
    return batch.result(
        "Life table", {"table": batch.table(grid, columns._asdict()), "summary": batch.summary(summary)}
    )


def _compare_sexes(
    inputs: Inputs, scope: Scope, e0: Floats, options: tables.MortalityOptions, closing: tables.Closing
) -> None:
    """Set each e0 beside the other sex's, which is computed where it was not asked for."""
    women, men = (scope.sex == SEXES.index(sex) for sex in (FEMALE, MALE))
    e0, other = e0.copy(), np.full(len(scope), np.nan)
    e0[list(scope.log.failures)] = np.nan
    # The rows are sorted, so an area's men follow its women.
    same = np.all([np.diff(key) == 0 for key in (scope.area, scope.start, scope.end)], axis=0)
    pairs = np.flatnonzero(same & women[:-1] & men[1:])
    other[pairs], other[pairs + 1] = e0[pairs + 1], e0[pairs]
    alone = np.setdiff1d(np.flatnonzero(women | men), [pairs, pairs + 1])
    sex = np.where(women[alone], SEXES.index(MALE), SEXES.index(FEMALE))
    others = replace(scope[alone], log=Log(), owner=alone, sex=sex)
    if len(others) and len(others := others[tables.sources_of(inputs, others, options) >= 0]):
        found = tables.find(inputs, others, options, closing=closing)
        ex = method.complete(found.intervals, found.grid.width).ex
        other[others.owner] = np.where(found.grid.first == 0, ex[:, 0], np.nan)
        other[list(others.log.failures)] = np.nan
    plausibility.doubt_sexes(scope, np.where(women, e0, other), np.where(women, other, e0))


def _coarser(
    scope: Scope, grid: AgeGrid, table: method.LifeTable, closing: tables.Closing, radix: float
) -> tuple[AgeGrid, method.LifeTable]:
    """The same table in wider intervals."""
    inside = grid.inside | (ABRIDGED & closing.abridged)
    if closing.open_age is not None:
        scope.fail(
            ~(grid.start == closing.open_age).any(axis=-1) | (grid.stop < OPEN),
            lambda i: (
                f"the table (ages {grid.span(i)}) cannot be open from {closing.open_age}: choose an age at "
                "which an interval begins, and give a table that is cut off a closure."
            ),
        )
        inside = inside | (closing.open_age < YEARS)
    wider = AgeGrid.between(inside, grid.first, grid.stop)
    lx = pick(grid.each_year(table.lx, 0), np.minimum(wider.start, YEARS[-1])) * wider.real
    merged = method.merged(lx, wider.total(table.dx, grid), wider.total(table.Lx, grid), wider.width)
    return wider, method.complete(merged, wider.width, radix)
