"""The change between two nuptiality tables, by age and by cause."""

import numpy as np
import pandas as pd

from demostat.batch import pairs
from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.roles import BASE, TARGET, Roles
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.marriage import choice_of_method
from demostat.estimates.marriage.probabilities import NuptialityOptions, Probabilities
from demostat.methods import first_marriage, nuptiality_change
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Mask
from demostat.methods.nuptiality_change import Pair
from demostat.results.result import Result


@recorded
def decompose_nuptiality(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    area: Filter = None,
    sex: Filter = None,
    base_area: str | None = None,
    chained: bool = False,
    method: str = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: str = "share",
    carry: bool = True,
    graduate: bool = False,
    infant_rule: str = "andreev-kingkade",
    mortality: str = "auto",
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
    strict: bool = False,
) -> Result:
    """Split the change in `ever_married` and in `mean_age` into the effects of marriage and of mortality.

    The table has the effects by age, and the summary their sums. The populations are chosen as in
    `decompose`, and both tables are built as in `nuptiality_table`.
    """
    options = NuptialityOptions.of(ages, spread_unknown, carry, graduate, infant_rule, mortality, method, lower_deaths)
    resampling = Resampling(interval, seed, replicates)
    compared = pairs.select(
        data,
        choice_of_method.kinds(options),
        area=area,
        base=base,
        target=target,
        base_area=base_area,
        chained=chained,
        errors=errors,
        as_of=as_of,
        strict=strict,
        sex=sex,
        by_sex=True,
    )
    batch, sides = compared.batch, []
    roles = Roles(batch.log, len(compared.base))
    scopes = roles.given(compared.base, BASE), roles.given(compared.target, TARGET)
    known = [NeverMarried(batch.inputs, scope, options) for scope in scopes]
    for singles, scope in zip(known, scopes, strict=True):
        sides.append(found := choice_of_method.estimate(singles, scope))
        scope.fail(~found.g.any(axis=-1), "nobody marries, so there is no mean age to compare.")
        if resampling:
            found.need_counts(scope)
    roles.close()
    old, new = sides
    _refuse_unlike(compared.base, old, new)
    compared.base.note(
        lambda i: f"The base is by the {old.method[i]} method and the target by the {new.method[i]} method.",
        old.method != new.method,
    )
    batch.settle()

    # Padding may differ, where a pair that failed has more ages on one side.
    ages_used = slice(min(side.g.shape[1] for side in sides))
    grid = AgeGrid(old.grid.start[:, ages_used], old.grid.end[:, ages_used])
    # Each factor is what its estimator measures, so that an input that did not change has no effect.
    as_rates = ((old.method == "rates") & (new.method == "rates"))[:, None]

    def figures(draws: Draws | None = None) -> tuple[dict[str, Floats], dict[str, Floats]]:
        rows = slice(None) if draws is None else draws.rows
        tables = [(side.g, side.q) if draws is None else side.redrawn(draws) for side in sides]
        before, after = ((g[..., ages_used], q[..., ages_used]) for g, q in tables)
        return _split(before, after, old.middle[rows, ages_used], old.width[rows, ages_used], as_rates[rows])

    summary, table = figures()
    batch.settle(summary)
    summary |= resampling.bounds(batch, 4 * max(old.work, new.work), lambda draws: figures(draws)[0])
    frames = {"table": batch.table(grid, table), "summary": batch.summary(summary)}
    if closures := [frame for side in known for frame in side.closure(batch.good).values()]:
        frames["closure"] = pd.concat(closures).drop_duplicates(ignore_index=True)
    return batch.result("Decomposition of the change in nuptiality", frames)


def _split(
    base: Pair, target: Pair, middle: Floats, width: Floats, as_rates: Mask
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The summary and the effects by age, from both sides' g and q."""

    def either(rates: Pair, others: Pair) -> Pair:
        return np.where(as_rates, rates[0], others[0]), np.where(as_rates, rates[1], others[1])

    def probabilities(marriage: Floats, mortality: Floats) -> Pair:
        return either(first_marriage.from_rates(marriage, mortality, width, width > 1), (marriage, mortality))

    old, new = (either(first_marriage.to_rates(*side, width), side) for side in (base, target))
    by_age = nuptiality_change.effects(old, new, middle, probabilities)
    before, after = (kernel.fates(kernel.table(*side), middle) for side in (base, target))
    summary: dict[str, Floats] = {}
    for name in ("ever_married", "mean_age"):
        summary |= {f"{name}_base": before[name], f"{name}_target": after[name]}
        summary[f"{name}_change"] = after[name] - before[name]
        summary |= {effect: values.sum(axis=-1) for effect, values in by_age.items() if effect.startswith(name)}
    return summary, by_age


def _refuse_unlike(scope: Scope, old: Probabilities, new: Probabilities) -> None:
    scope.fail(
        (old.grid.first != new.grid.first) | (old.grid.stop != new.grid.stop),
        lambda i: (
            f"the base has ages {old.grid.span(i)} and the target {new.grid.span(i)}: give both the same with --ages."
        ),
    )
    scope.fail((old.grid.inside != new.grid.inside).any(axis=-1), "the two have different age groups: use --graduate.")
    scope.fail(
        old.start[:, 0] != new.start[:, 0],
        "one table is by completed age and the other by age reached: build both alike, with --method rates.",
    )
