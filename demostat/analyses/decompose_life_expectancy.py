"""A difference in life expectancy at birth, by age."""

import numpy as np

from demostat.batch import pairs, plausibility
from demostat.batch.age_grid import YEARS, AgeGrid, pick
from demostat.batch.choices import Closure, Direction, Errors, InfantRule, MortalitySource
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.roles import BASE, TARGET, Roles
from demostat.estimates.mortality import life_tables
from demostat.estimates.mortality.doubts import doubt_life_expectancy
from demostat.estimates.mortality.other_sex import compare_sexes
from demostat.estimates.mortality.schedule import SOURCES, ClosureOptions, MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.inputs.labels import OPEN
from demostat.messages import Note, Option, Problem
from demostat.messages.errors import check_choice
from demostat.methods import life_expectancy_change as method
from demostat.methods.arrays import Floats
from demostat.methods.life_table import complete
from demostat.results.result import Result

# The spans of ages that the summary adds up.
_SPANS = {"under_15": (0, 15), "15_to_64": (15, 65), "from_65": (65, OPEN)}


@recorded
def decompose_life_expectancy(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    area: Filter = None,
    sex: Filter = None,
    base_area: str | None = None,
    base_sex: str | None = None,
    chained: bool = False,
    direction: Direction = "both",
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySource = "auto",
    closure: Closure = "auto",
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
    """Split the difference in life expectancy at birth between two periods, areas or sexes by age, after Arriaga.

    The table has each age's `contribution`, in years, on the ages that both life tables have. The summary has
    `e0_base`, `e0_target`, their `change`, and its parts under 15, at 15 to 64 and from 65.

    base_sex: compare each other sex with this one, likewise.
    direction: `forward` is Arriaga's own form. `both` is its mean with the reverse one, so that swapping base and
        target flips the signs.
    """
    check_choice("direction", direction, ("both", "forward"))
    options = MortalityOptions(infant_rule, mortality, spread_unknown, Smoothing(smooth, smooth_standard))
    closing = ClosureOptions(closure)
    resampling = Resampling(interval, seed, replicates)
    compared = pairs.select(
        data,
        SOURCES if mortality == "auto" else (mortality,),
        area=area,
        base=base,
        target=target,
        base_area=base_area,
        base_sex=base_sex,
        chained=chained,
        errors=errors,
        as_of=as_of,
        strict=strict,
        within=within,
        window=window,
        sex=sex,
        by_sex=True,
    )
    batch, sides = compared.batch, []
    roles = Roles(batch.log, len(compared.base))
    for scope in roles.given(compared.base, BASE), roles.given(compared.target, TARGET):
        sides.append(found := life_tables.find(batch.inputs, scope, options, closing=closing))
        table = complete(found.intervals, found.grid.width)
        doubt_life_expectancy(batch.inputs, found, table, closing)
        scope.fail(
            found.grid.first > 0,
            Problem("no-e0-to-compare", "the life table does not begin at birth[[: load the younger ages]]."),
        )
        scope.fail(
            found.grid.stop < OPEN,
            Problem(
                "no-end-to-compare",
                "the life table is cut off, so it has no life expectancy[[: close it with {option}]].",
                option=Option("closure", "kannisto"),
            ),
        )
        scope.fail(
            bool(resampling) & ~found.counted,
            Problem("interval-needs-deaths", "an interval needs counts[[: load deaths, and exposure or population]]."),
        )
        plausibility.doubt_unusual(scope, {"e0": table.ex[:, 0]})
        compare_sexes(batch.inputs, scope, table.ex[:, 0], options, closing)
    roles.close()
    batch.settle()
    grid = AgeGrid.between(sides[0].grid.inside | sides[1].grid.inside, 0, OPEN)
    compared.base.note(
        Note("common-ages", "The two life tables have different ages, so the parts are for the groups common to both."),
        (sides[0].grid.inside != sides[1].grid.inside).any(axis=-1),
    )

    def figures(draws: Draws | None = None) -> tuple[dict[str, Floats], dict[str, Floats]]:
        rows = slice(None) if draws is None else draws.rows
        ages, columns = grid.take(rows), {}
        for role, side in zip((BASE, TARGET), sides, strict=True):
            own = side.grid.take(rows)
            table = complete(side.intervals if draws is None else side.redrawn(draws), own.width)
            for name, values in ("survivors", table.lx), ("ex", table.ex):
                at_starts = pick(own.each_year(values, 0), np.minimum(ages.start, YEARS[-1]))
                columns[f"{name}_{role}"] = np.where(ages.real, at_starts, 0)
        before, after = columns["ex_base"], columns["ex_target"]
        if direction == "forward":
            parts = method.forward(columns["survivors_base"], before, after)
        else:
            parts = method.both_ways(columns["survivors_base"], columns["survivors_target"], before, after)
        summary = {"e0_base": before[..., 0], "e0_target": after[..., 0], "change": after[..., 0] - before[..., 0]}
        for name, (first, stop) in _SPANS.items():
            crossed = sum(((ages.start < edge) & (edge < ages.end)).any(axis=-1) for edge in (first, stop))
            inside = (first <= ages.start) & (ages.start < stop)
            summary[f"contribution_{name}"] = np.where(crossed, np.nan, (parts * inside).sum(axis=-1))
        return summary, {"contribution": parts, **columns}

    summary, by_age = figures()
    batch.settle({"e0": summary["change"]})
    summary |= resampling.bounds(batch, 2 * len(YEARS), lambda draws: figures(draws)[0])
    return batch.result(
        "Decomposition of the difference in life expectancy",
        {"table": batch.table(grid, by_age), "summary": batch.summary(summary)},
    )
