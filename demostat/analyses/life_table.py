"""Period life tables."""

import numpy as np

from demostat.analyses import mortality as tables
from demostat.analyses.batch import Batch, Filter
from demostat.analyses.data import Data
from demostat.analyses.grid import ABRIDGED, YEARS, Grid, pick
from demostat.analyses.intervals import Draws, Resampling
from demostat.analyses.record import recorded
from demostat.analyses.result import Result
from demostat.analyses.scope import Scope
from demostat.errors import check_positive
from demostat.inputs.labels import OPEN
from demostat.methods import life_table as method
from demostat.methods.arrays import Floats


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
    rules = tables.Rules(infant_rule, mortality, spread_unknown)
    closing = tables.Closing(closure, open_age, open_rate, abridged)
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, area=area, period=period, sex=sex)
    scope = batch.select(batch.candidates(tables.SOURCES if mortality == "auto" else [mortality]))
    found = tables.find(batch.inputs, scope, rules, closing=closing)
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
    batch.settle()
    summary = {"e0": e0(columns, grid.age[:, 0])} | resampling.bounds(batch, found.grid.start.shape[1], redrawn)
    return batch.result(
        "Life table", {"table": batch.table(grid, columns._asdict()), "summary": batch.summary(summary)}
    )


def _coarser(
    scope: Scope, grid: Grid, table: method.LifeTable, closing: tables.Closing, radix: float
) -> tuple[Grid, method.LifeTable]:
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
    wider = Grid.between(inside, grid.first, grid.stop)
    lx = pick(grid.each_year(table.lx, 0), np.minimum(wider.start, YEARS[-1])) * wider.real
    merged = method.merged(lx, wider.total(table.dx, grid), wider.total(table.Lx, grid), wider.width)
    return wider, method.complete(merged, wider.width, radix)
