"""The indicators of reproduction."""

import numpy as np

from demostat.batch import gather, plausibility
from demostat.batch.age_grid import AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.choices import Errors, FertilitySource, InfantRule, MortalitySource
from demostat.batch.data import Data
from demostat.batch.filters import Filter, women_only
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.fertility import maternity, schedules
from demostat.estimates.fertility.schedules import Fertility
from demostat.estimates.mortality import life_tables, nearby
from demostat.estimates.mortality.schedule import MortalityOptions
from demostat.estimates.observed import observed_columns
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note
from demostat.methods import reproduction as method
from demostat.methods.arrays import Floats
from demostat.results.result import Result

NO_MORTALITY = Note(
    "no-mortality",
    "There is no mortality of women for the period, so R0, r and the generation length are missing"
    "[[: load deaths and a population, death_rates or life_tables]].",
)


@recorded
def reproduction(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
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
    """Total fertility, gross and net reproduction, the mean age at childbearing, Lotka's r and the generation.

    Women's life table is that of the period, or else a published one whose years include it. Where there is
    none, the figures that need no mortality are given, and the others are missing.
    """
    women_only(sex)
    smoothing = Smoothing(smooth, smooth_standard)
    mortality_options = MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
    fertility_options = schedules.FertilityOptions(fertility, sex_ratio, spread_unknown, smoothing)
    resampling = Resampling(interval, seed, replicates)
    batch = Batch(data, errors, as_of, strict, within=within, window=window, area=area, period=period)
    scope = batch.select(batch.candidates(fertility_options.kinds, by_sex=False))
    births = schedules.find(batch.inputs, scope, fertility_options)
    dated, source = nearby.covering(batch.inputs, scope, mortality_options)
    alone = (source < 0) & (mortality == "auto")
    scope.note(NO_MORTALITY, alone)
    scope.lack(alone)
    survival = life_tables.find(
        batch.inputs, dated.silent(alone), mortality_options, up_to=births.grid.stop, source=source
    )
    grid = maternity.shared_ages(scope.silent(alone), [births], [survival])
    daughters = maternity.daughters(births, grid)
    lived = np.where(alone[:, None], np.nan, maternity.lived(survival, grid))
    summary = _indicators(births, grid, lived)
    scope.note(
        Note("nobody-born", "Nobody is born, so the mean age, r and the generation length are undefined."),
        (summary["r0"] == 0) | (summary["tfr"] == 0),
    )

    def redrawn(draws: Draws) -> dict[str, Floats]:
        own = grid.take(draws.rows)
        years = np.where(alone[draws.rows, None], np.nan, maternity.lived(survival, own, draws))
        return _indicators(births.redrawn(draws), own, years)

    if len(published := batch.inputs["reproduction_rates"]):
        plausibility.doubt_r0(scope, summary["r0"], gather.totals(published, scope.silent(), published.exactly(scope)))
    if resampling:
        maternity.need_counts(scope, births, survival)
    batch.settle({"r0": np.where(alone, 0, summary["r0"]), "tfr": summary["tfr"]})
    summary |= resampling.bounds(batch, survival.grid.start.shape[1], redrawn)
    columns = {
        "fertility_rate": births.rate_on(grid),
        "daughters_rate": daughters,
        "person_years": lived,
        "net_maternity": daughters * lived,
    }
    by_age, in_all = observed_columns(births.counted, births.events, births.exposure, births.grid, grid)
    frames = {"table": batch.table(grid, columns | by_age), "summary": batch.summary(summary | in_all)}
    return batch.result("Reproduction", frames)


def _indicators(births: Fertility, grid: AgeGrid, lived: Floats) -> dict[str, Floats]:
    net, ages = maternity.daughters(births, grid) * lived, maternity.ages_of_mothers(births, grid)
    tfr, rate = births.births.sum(axis=-1), method.intrinsic_rate(net, ages)
    return {
        "tfr": tfr,
        "grr": tfr * births.girls[..., 0],
        "r0": net.sum(axis=-1),
        "mean_age_childbearing": method.mean_age(births.births, births.grid.middle),
        "intrinsic_rate": rate,
        "generation_length": method.generation_length(net, ages, rate),
    }
