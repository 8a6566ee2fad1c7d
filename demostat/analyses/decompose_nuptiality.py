"""The change between two nuptiality tables, by age and by cause."""

import pandas as pd

from demostat.batch import pairs, plausibility
from demostat.batch.age_grid import AgeGrid
from demostat.batch.choices import Errors, InfantRule, LowerDeaths, MarriageMethod, MortalitySourceOrNone
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.roles import BASE, TARGET, Roles
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.marriage import age_groups, change, choice_of_method
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note, Problem
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats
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
    method: MarriageMethod = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: LowerDeaths = "share",
    carry: bool = True,
    graduate: bool = False,
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySourceOrNone = "auto",
    spread_unknown: bool = False,
    smooth: bool = False,
    smooth_standard: str | None = None,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: Errors = "raise",
    as_of: int | None = None,
    strict: bool = False,
    within: Filter = None,
    window: int | None = None,
) -> Result:
    """Split the change in `ever_married` and in `mean_age` into the effects of marriage and of mortality.

    The table has the effects by age, and the summary their sums. The populations are chosen as in
    `decompose`, and both tables are built as in `nuptiality_table`.
    """
    options = NuptialityOptions.of(
        ages,
        spread_unknown,
        carry,
        graduate,
        infant_rule,
        mortality,
        method,
        lower_deaths,
        smoothing=Smoothing(smooth, smooth_standard),
    )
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
        within=within,
        window=window,
        sex=sex,
        by_sex=True,
    )
    batch, sides = compared.batch, []
    options.smoothing.prepare(batch.inputs)
    roles = Roles(batch.log, len(compared.base))
    scopes = roles.given(compared.base, BASE), roles.given(compared.target, TARGET)
    at_risk = [NeverMarried(batch.inputs, scope, options) for scope in scopes]
    for never_married, scope in zip(at_risk, scopes, strict=True):
        sides.append(found := choice_of_method.estimate(never_married, scope, options))
        scope.fail(
            ~found.g.any(axis=-1),
            Problem("no-mean-age-to-compare", "nobody marries, so there is no mean age to compare."),
        )
        plausibility.doubt_nuptiality(scope, found.grid, kernel.fates(kernel.table(found.g, found.q), found.middle))
        age_groups.doubt(scope, found)
        if resampling:
            found.need_counts(scope)
    roles.close()
    old, new = sides
    change.refuse_unlike(compared.base, old, new)
    compared.base.note(
        lambda i: Note(
            "methods-differ",
            "The base is by the {base:term} method and the target by the {target:term} method.",
            base=old.method[i],
            target=new.method[i],
        ),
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
        return change.effects(before, after, old.middle[rows, ages_used], old.width[rows, ages_used], as_rates[rows])

    summary, table = figures()
    batch.settle(summary)
    summary |= resampling.bounds(batch, 4 * max(old.work, new.work), lambda draws: figures(draws)[0])
    summary |= {"method_base": old.method, "method_target": new.method}
    frames = {"table": batch.table(grid, table), "summary": batch.summary(summary)}
    if closures := [frame for side in at_risk for frame in side.closure(batch.good).values()]:
        frames["closure"] = pd.concat(closures).drop_duplicates(ignore_index=True)
    return batch.result("Decomposition of the change in nuptiality", frames)
