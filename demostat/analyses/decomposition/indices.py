"""The three indices of a change in R0, in the multiplicative and the additive scheme."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from demostat.analyses import fertility as schedules
from demostat.analyses import gather, maternity
from demostat.analyses import mortality as tables
from demostat.analyses.batch import Filter
from demostat.analyses.data import Data
from demostat.analyses.decomposition import pairs
from demostat.analyses.decomposition.standard import OWN, Standard
from demostat.analyses.fertility import Fertility
from demostat.analyses.grid import Grid
from demostat.analyses.intervals import Draws, Resampling
from demostat.analyses.mortality import Mortality
from demostat.analyses.record import recorded
from demostat.analyses.result import Result
from demostat.errors import OptionError, check_choice
from demostat.methods import decomposition as method
from demostat.methods.arrays import Floats, Mask
from demostat.methods.reproduction import net_reproduction

TITLE = "Decomposition of the change in R0"
_OWN_STANDARDS = {
    "mean": "the mean of the two life tables",
    "base": "the base's life table",
    "target": "the target's life table",
}


@recorded
def decompose(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    standard: "str | int | pd.DataFrame | Result" = "mean",
    standard_period: str | int | None = None,
    area: Filter = None,
    base_area: str | None = None,
    chained: bool = False,
    r0: str = "auto",
    infant_rule: str = "andreev-kingkade",
    mortality: str = "auto",
    fertility: str = "auto",
    sex_ratio: float | None = None,
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
) -> Result:
    """Split the change in the net reproduction rate from `base` to `target` into fertility and mortality.

    The summary has the three indices and the effects of the additive scheme. The table has the schedules,
    and each mother's age's contribution to the absolute change.

    base: the period to compare with.
    target: one period or several; left out, every other period, which makes a fixed-base series.
    standard: `mean`, `base` or `target`; an area whose life table to take; a period, for the base area's
        table of that period; or a life table as a DataFrame or a result.
    standard_period: which table, where the standard's area has several.
    base_area: compare each area with this one, in the same period unless `base` is given.
    chained: compare each period with the one before it.
    r0: `computed` from the periods' life tables; `published`, from `reproduction_rates`, which needs only
        the two fertility schedules and a named standard; or `auto`, the first of these that can be had.
    """
    check_choice("r0", r0, ("auto", "computed", "published"))
    table_rules = tables.Rules(infant_rule, mortality, spread_unknown)
    birth_rules = schedules.Rules(fertility, sex_ratio, spread_unknown)
    resampling, named = Resampling(interval, seed, replicates), Standard.of(standard, standard_period)
    compared = pairs.select(
        data,
        birth_rules.kinds,
        area=area,
        base=base,
        target=target,
        base_area=base_area,
        chained=chained,
        errors=errors,
        as_of=as_of,
        other_areas=named.areas,
    )
    batch = compared.batch
    model = _model(compared, named, r0, table_rules, birth_rules)
    summary, columns = model.figures()
    for side, scope in (("base", compared.base), ("target", compared.target)):
        scope.fail(summary[f"standardised_{side}"] == 0, f"nobody is born in the {side}, so there are no indices.")
    if resampling:
        compared.base.fail(model.published, "an interval needs counts, and a published R0 is not one.")
        maternity.need_counts(compared.base, model.births, model.survival)
    batch.settle(summary)
    ages = max(table.grid.start.shape[1] for table in model.survival)
    summary |= resampling.bounds(batch, ages, lambda draws: model.figures(draws)[0])
    if model.published[batch.good].all():
        columns = {
            name: columns[name] for name in ("daughters_rate_base", "daughters_rate_target", "person_years_standard")
        }
    return batch.result(TITLE, {"table": batch.table(model.grid, columns), "summary": batch.summary(summary)})


@recorded
def three_index(
    r0_base: ArrayLike, r0_target: ArrayLike, standardised_base: ArrayLike, standardised_target: ArrayLike
) -> Result:
    """The three indices and the additive effects from the four sums alone; each may be a list.

    r0_base, r0_target: the two net reproduction rates.
    standardised_base, standardised_target: the same two with a standard life table, R(F, Ls).
    """
    given = (r0_base, r0_target, standardised_base, standardised_target)
    try:
        sums = np.array(np.broadcast_arrays(*given), float).reshape(4, -1)
    except (TypeError, ValueError):
        raise OptionError("three_index takes four numbers, or four lists of one length.") from None
    names = ("r0_base", "r0_target", "standardised_base", "standardised_target")
    for name, values in zip(names, sums, strict=True):
        if len(bad := values[~((values > 0) & np.isfinite(values))]):
            raise OptionError(f"{name} cannot be {bad[0]:g}: give a positive net reproduction rate.")
    summary = pd.DataFrame(method.three_index(*sums))
    frames = {
        "table": summary,
        "summary": summary,
        "notes": pd.DataFrame({"note": []}),
        "skipped": pd.DataFrame({"reason": []}),
    }
    return Result(TITLE, frames, ("The four sums are as given, and both standardised ones use the same life table.",))


@dataclass(frozen=True)
class _Model:
    """The schedules of base and target. `given` is their R0 where that is `published`."""

    grid: Grid
    births: list[Fertility]
    survival: list[Mortality]
    standard: Mortality | float
    published: Mask
    given: list[Floats]

    def figures(self, draws: Draws | None = None) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The summary and the columns by age. A named standard is a fixed yardstick, and is not redrawn."""
        rows = slice(None) if draws is None else draws.rows
        grid, published = self.grid.take(rows), self.published[rows]
        before, after = (maternity.daughters(b if draws is None else b.redrawn(draws), grid) for b in self.births)
        lived = [np.where(published[:, None], np.nan, maternity.lived(table, grid, draws)) for table in self.survival]
        if isinstance(self.standard, Mortality):
            standard = maternity.lived(self.standard, self.grid)[rows]
        else:
            standard = (1 - self.standard) * lived[0] + self.standard * lived[1]
        r0 = [
            np.where(published, given[rows], net_reproduction(rates, years))
            for given, rates, years in zip(self.given, (before, after), lived, strict=True)
        ]
        by_age = method.by_mothers_age(before, after, *lived)
        return method.three_index(
            r0[0], r0[1], net_reproduction(before, standard), net_reproduction(after, standard)
        ), {
            "daughters_rate_base": before,
            "daughters_rate_target": after,
            "person_years_base": lived[0],
            "person_years_target": lived[1],
            "person_years_standard": standard,
            "fertility_contribution": by_age[0],
            "mortality_contribution": by_age[1],
        }


def _model(
    compared: pairs.Pairs, named: Standard, r0: str, table_rules: tables.Rules, birth_rules: schedules.Rules
) -> _Model:
    batch, sides = compared.batch, (compared.base, compared.target)
    inputs, base = batch.inputs, compared.base
    births = [schedules.find(inputs, side, birth_rules) for side in sides]
    up_to = np.maximum(births[0].grid.stop, births[1].grid.stop)

    sources = [tables.sources_of(inputs, side, table_rules) for side in sides]
    picks = [inputs["reproduction_rates"].exactly(side) for side in sides]
    computable, printed = (sources[0] >= 0) & (sources[1] >= 0), picks[0].found & picks[1].found
    published = printed & ~computable if r0 == "auto" else np.full(len(base), r0 == "published")
    given = [
        gather.totals(inputs["reproduction_rates"], s, p.only(published)) for s, p in zip(sides, picks, strict=True)
    ]
    base.fail(
        published & np.isnan(given[0] + given[1]),
        "reproduction_rates lacks the R0 of a period: load both.",
        lacking=True,
    )
    base.fail(
        published & (named.own is not None),
        "with published R0 the periods' life tables are not used, so name a life table with --standard.",
        lacking=r0 == "auto",
    )
    base.note(
        "Both R0 are the published ones. Without the periods' life tables there is no split by age.",
        published,
    )
    base.note("Both R0 are computed; there are published ones too (--r0 published uses them).", printed & ~published)

    survival = [
        tables.find(inputs, side.silent(published), table_rules, up_to=up_to, source=np.where(published, -1, source))
        for side, source in zip(sides, sources, strict=True)
    ]
    standard: Mortality | float
    if named.own is None:
        standard = named.life_table(batch, base, table_rules, up_to)
    else:
        standard = OWN[named.own]
        base.note(f"The standard is {_OWN_STANDARDS[named.own]}.")
    grid = maternity.shared_ages(base, births, [*survival, *([standard] if isinstance(standard, Mortality) else [])])
    return _Model(grid, births, survival, standard, published, given)
