"""First-marriage rates on the whole population, which need no census by marital status."""

import numpy as np

from demostat.batch.batch import Batch
from demostat.batch.choices import Errors
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.marriage import probabilities
from demostat.estimates.marriage.options import BELOW_50, NuptialityOptions
from demostat.estimates.marriage.second_kind import rates_of_everybody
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
    options = NuptialityOptions.of(BELOW_50 if ages is None else ages, spread_unknown)
    resampling = Resampling(interval, seed, replicates)
    batch = Batch(data, errors, as_of, strict, within=within, window=window, area=area, period=period, sex=sex)
    inputs, scope = batch.inputs, batch.select(batch.candidates(["marriages"]))
    rates, reached = rates_of_everybody(inputs, scope, options)
    grid, married = rates.grid, rates.marriages
    width, middle = (np.broadcast_to(v, married.shape) for v in (grid.width, grid.middle - 0.5 * reached[:, None]))
    per_marriage = ratio(rates.rate, married) * width

    def figures(draws: Draws | None = None) -> dict[str, Floats]:
        rows = slice(None) if draws is None else draws.rows
        share = rates.rate * width if draws is None else draws.poisson(married[rows]) * per_marriage[rows]
        total = share.sum(axis=-1)
        mean = ratio((share * middle[rows]).sum(axis=-1), total, np.nan)
        return {"total_first_marriage_rate": total, "mean_age_of_rates": mean}

    summary = figures()
    batch.settle({"total_first_marriage_rate": summary["total_first_marriage_rate"]})
    batch.note(
        Note("nobody-marries", "Nobody marries, so there is no mean age."), summary["total_first_marriage_rate"] == 0
    )
    summary |= {"ages": probabilities.spans(grid, len(scope))} | resampling.bounds(batch, width.shape[1], figures)
    observed = {"observed_events": married, "observed_person_years": rates.person_years}
    summary |= {name: counts.sum(axis=-1) for name, counts in observed.items()}
    table = {"rate": rates.rate, "marriages": married, "person_years": rates.person_years, **observed}
    return batch.result("First-marriage rates", {"table": batch.table(grid, table), "summary": batch.summary(summary)})
