"""How far the indices of a change in R0 move with the choice of standard."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from demostat.batch.choices import Errors, FertilitySource, InfantRule, MortalitySource, R0Source
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.fertility import schedules
from demostat.estimates.fertility import standard as standards
from demostat.estimates.fertility.comparison import PairChoice, compare
from demostat.estimates.mortality.schedule import MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Option, Problem
from demostat.methods.arrays import Floats
from demostat.results.result import Result

_INDICES = ("fertility_index", "mortality_index")
_SHOWN = (*_INDICES, "mortality_index_base", "mortality_index_target")


@recorded
def compare_standards(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    standard: standards.Choice | Sequence[standards.Choice] | None = None,
    standard_period: str | int | None = None,
    area: Filter = None,
    base_area: str | None = None,
    chained: bool = False,
    r0: R0Source = "auto",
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
    """The indices of `decompose` under several standards, and the range that they cover.

    The table has a row for each pair and standard. The summary has the least and the greatest fertility and
    mortality index, and the spread between them.

    standard: one or several life tables, each named as for `decompose`, to try besides `base`, `mean` and
        `target`. A DataFrame may hold many, told apart by area. With published R0 only these are tried.
    standard_period: which table, for the standards whose area has several.
    """
    smoothing = Smoothing(smooth, smooth_standard)
    mortality_options = MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
    fertility_options = schedules.FertilityOptions(fertility, sex_ratio, spread_unknown, smoothing)
    request = PairChoice(area, base, target, base_area, chained, errors, as_of, strict, within, window)
    resampling = Resampling(interval, seed, replicates)
    chosen = standards.named([*standards.OWN, *([] if standard is None else [standard])], standard_period)
    comparison = compare(
        data, request, mortality_options, fertility_options, r0, standards.areas_of(chosen, standard_period)
    )
    batch, observed = comparison.batch, comparison.observed
    standard_tables = [each.on(comparison, mortality_options) for each in chosen if each.own is None]
    comparison.pairs.base.fail(
        comparison.published & (len(standard_tables) < 2),
        Problem(
            "published-r0-needs-standards",
            "with published R0 the periods' life tables are not used[[, so name two or more with {option}]].",
            option=Option("standard"),
        ),
        lacking=r0 == "auto",
    )
    standard_tables = [*(standards.StandardTable(*own) for own in standards.OWN.items()), *standard_tables]
    standards.refuse_childless(comparison)

    def redrawn(draws: Draws) -> dict[str, Floats]:
        sides = comparison.sides(draws)
        return _ranges(standard_table.indices(sides, draws) for standard_table in standard_tables)

    indices = [standard_table.indices(observed) for standard_table in standard_tables]
    summary = comparison.settle(_ranges(indices), resampling, redrawn)
    parts = []
    for standard_table, figures in zip(standard_tables, indices, strict=True):
        known = ~np.isnan(figures["fertility_index"])
        columns = {"standard": np.full(len(known), standard_table.name), **{name: figures[name] for name in _SHOWN}}
        parts.append(batch.summary(columns, known).set_axis(np.flatnonzero(batch.good & known)))
    table = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True).astype({"standard": "str"})
    result = batch.result("The indices under each standard", {"table": table, "summary": batch.summary(summary)})
    return standards.credited(result, chosen)


def _ranges(indices: Iterable[dict[str, Floats]]) -> dict[str, Floats]:
    """The extremes over the standards. With published R0 the periods' own tables give NaN, and are passed over."""
    summary: dict[str, Floats] = {}
    for figures in indices:
        summary |= {name: figures[name] for name in ("r0_base", "r0_target", "ratio")}
        for name in _INDICES:
            least = np.fmin(summary.get(f"{name}_min", np.nan), figures[name])
            most = np.fmax(summary.get(f"{name}_max", np.nan), figures[name])
            summary |= {f"{name}_min": least, f"{name}_max": most, f"{name}_spread": most - least}
    return summary
