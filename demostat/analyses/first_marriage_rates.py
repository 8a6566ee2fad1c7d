"""First-marriage rates on the whole population, which need no census by marital status."""

import numpy as np

from demostat.batch import plausibility
from demostat.batch.batch import Batch
from demostat.batch.choices import Errors
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.marriage import probabilities
from demostat.estimates.marriage.options import BELOW_50, NuptialityOptions
from demostat.estimates.marriage.second_kind import rates_of_everybody, smoother_for
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note
from demostat.methods.arrays import Floats, ratio
from demostat.results.result import Result


@recorded
def first_marriage_rates(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    ages: tuple[int, int] | str | None = None,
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
    """First marriages per person-year of everybody, whatever their status.

    The summary has their sum, `total_first_marriage_rate`, and their mean age, `mean_age_of_rates`. These
    are not the nuptiality table's `ever_married` and `mean_age`: the sum can exceed 1.

    ages: the first and the last age; 15 and 49 by default.
    """
    options = NuptialityOptions.of(
        BELOW_50 if ages is None else ages, spread_unknown, smoothing=Smoothing(smooth, smooth_standard)
    )
    resampling = Resampling(interval, seed, replicates)
    batch = Batch(data, errors, as_of, strict, within=within, window=window, area=area, period=period, sex=sex)
    inputs, scope = batch.inputs, batch.select(batch.candidates(["marriages"]))
    options.smoothing.prepare(inputs)
    rates, reached = rates_of_everybody(inputs, scope, options)
    grid, married = rates.grid, rates.marriages
    width, middle = (np.broadcast_to(v, married.shape) for v in (grid.width, grid.middle - 0.5 * reached[:, None]))
    rate, lived, per_marriage = rates.rate, rates.person_years, ratio(rates.rate, married)
    if smoother := smoother_for(inputs, scope, options) if options.smoothing else None:
        rate = smoother.smoothed(scope, grid, married, lived, rate)

    def redrawn(draws: Draws) -> Floats:
        rows, drawn = draws.rows, draws.poisson(married[draws.rows])
        plain = drawn * per_marriage[rows]
        return np.nan_to_num(smoother.refitted(grid.take(rows), drawn, lived[rows], plain, rows)) if smoother else plain

    def figures(draws: Draws | None = None) -> dict[str, Floats]:
        rows = slice(None) if draws is None else draws.rows
        share = (rate if draws is None else redrawn(draws)) * width[rows]
        total = share.sum(axis=-1)
        mean = ratio((share * middle[rows]).sum(axis=-1), total, np.nan)
        return {"total_first_marriage_rate": total, "mean_age_of_rates": mean}

    summary = figures()
    plausibility.doubt_nuptiality(scope, grid, summary)
    batch.settle({"total_first_marriage_rate": summary["total_first_marriage_rate"]})
    batch.note(
        Note("nobody-marries", "Nobody marries, so there is no mean age."), summary["total_first_marriage_rate"] == 0
    )
    summary |= {"ages": probabilities.spans(grid, len(scope))} | resampling.bounds(batch, width.shape[1], figures)
    observed = {"observed_events": married, "observed_person_years": rates.person_years}
    summary |= {name: counts.sum(axis=-1) for name, counts in observed.items()}
    table = {"rate": rate, "marriages": married, "person_years": rates.person_years, **observed}
    return batch.result("First-marriage rates", {"table": batch.table(grid, table), "summary": batch.summary(summary)})
