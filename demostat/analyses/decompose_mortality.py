"""Mortality's part in a change in R0, by the age at which girls and women die."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid, pick
from demostat.batch.choices import Errors, FertilitySource, InfantRule, MortalitySource
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.fertility import maternity, schedules
from demostat.estimates.fertility.comparison import PairChoice, compare, rows_of, totals
from demostat.estimates.mortality.life_tables import LifeTables
from demostat.estimates.mortality.schedule import MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.inputs.labels import OPEN
from demostat.messages import Note, Problem
from demostat.methods import decomposition as method
from demostat.methods import life_table
from demostat.methods.arrays import Floats
from demostat.methods.reproduction import net_reproduction
from demostat.results.result import Result

# Spans of age whose contributions the summary gives.
_SPANS = {"infant": (0, 1), "child": (1, 15), "adult": (15, OPEN)}


@recorded
def decompose_mortality(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    area: Filter = None,
    base_area: str | None = None,
    chained: bool = False,
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySource = "auto",
    fertility: FertilitySource = "auto",
    sex_ratio: float | None = None,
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
) -> Result:
    """Split mortality's contribution to the change in R0 by age at death, from birth to the end of childbearing.

    The table has each age's contribution, by stepwise replacement averaged over both directions. The summary
    has the absolute change, fertility's and mortality's parts of it, and mortality's at ages 0 (`infant`),
    1-14 (`child`) and from 15 (`adult`).
    """
    smoothing = Smoothing(smooth, smooth_standard)
    mortality_options = MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
    fertility_options = schedules.FertilityOptions(fertility, sex_ratio, spread_unknown, smoothing)
    request = PairChoice(area, base, target, base_area, chained, errors, as_of, strict, within, window)
    resampling = Resampling(interval, seed, replicates)
    comparison = compare(data, request, mortality_options, fertility_options)
    batch, mothers = comparison.batch, comparison.grid
    # The usual figures are computed first, for their checks of both life tables.
    comparison.sides(None)
    inside = mothers.inside
    for table in comparison.survival:
        inside = inside | table.grid.inside | ((YEARS > 0) & (table.grid.first[:, None] > YEARS))
    grid = AgeGrid.between(inside, 0, mothers.stop)
    observed = [_survival(table) for table in comparison.survival]

    def figures(draws: Draws | None) -> tuple[dict[str, Floats], dict[str, Floats]]:
        rows = rows_of(draws)
        ages = grid.take(rows)
        rates = [maternity.daughters(b if draws is None else b.redrawn(draws), ages) for b in comparison.births]
        old, new = (_on(ages, *pair, draws) for pair in zip(comparison.survival, observed, strict=True))
        by_age = method.by_age_at_death((rates[0] + rates[1]) / 2, old, new)
        parts = {
            "fertility_contribution": method.by_mothers_age(rates[0], rates[1], old.lived, new.lived)[0],
            "mortality_contribution": by_age,
            **{f"{name}_contribution": _within(ages, span, by_age) for name, span in _SPANS.items()},
        }
        summary = totals(net_reproduction(rates[0], old.lived), net_reproduction(rates[1], new.lived), parts)
        return summary, {"survivors_base": old.lx, "survivors_target": new.lx, "mortality_contribution": by_age}

    summary, columns = figures(None)
    for scope, name in zip(comparison.scopes, ("survivors_base", "survivors_target"), strict=True):
        scope.fail(
            np.isnan(columns[name]).any(axis=-1),
            Problem("no-survivors", "the life table lacks survivors[[: load it with lx, qx or mx]]."),
        )
    spans = [f"{name}_contribution" for name in _SPANS]
    comparison.pairs.base.note(
        Note(
            "spans-unknown",
            "An age group reaches across age 1 or 15, so the infant, child and adult contributions are not all known.",
        ),
        np.isnan([summary[name] for name in spans]).any(axis=0),
    )
    summary = comparison.settle(summary, resampling, lambda draws: figures(draws)[0], may_lack=spans)
    frames = {"table": batch.table(grid, columns), "summary": batch.summary(summary)}
    return batch.result("The change in R0 by age at death", frames)


def _survival(table: LifeTables) -> method.Survival:
    """l(x) and L(x) per newborn on the table's own ages, the first of which may be above 0."""
    lx, from_first = life_table.person_years(table.intervals, table.grid.width)
    lived = table.lived()
    return method.Survival(lx * np.where(table.grid.first[:, None] > 0, lived[:, :1] / from_first[:, :1], 1), lived)


def _on(grid: AgeGrid, table: LifeTables, observed: method.Survival, draws: Draws | None) -> method.Survival:
    """A table's survival on the coarser `grid`, which has the rows of `draws`."""
    rows = rows_of(draws)
    own, lx, lived = table.grid.take(rows), observed.lx[rows], observed.lived[rows]
    if draws is not None:
        drawn, counted = life_table.person_years(table.redrawn(draws), own.width), table.counted[rows, None]
        lx, lived = np.where(counted, drawn[0], lx), np.where(counted, drawn[1], lived)
    begins = own.real & ~pick(grid.inside, np.minimum(own.start, YEARS[-1]))
    return method.Survival(
        np.where(grid.start == 0, 1, grid.total(np.where(begins, lx, 0), own)), grid.total(lived, own)
    )


def _within(grid: AgeGrid, span: tuple[int, int], values: Floats) -> Floats:
    """The values of the intervals inside the span; NaN in one that lies partly in it."""
    first, stop = span
    whole = (grid.start >= first) & (grid.end <= stop)
    return np.where(whole, values, np.where((grid.start < stop) & (grid.end > first), np.nan, 0))
