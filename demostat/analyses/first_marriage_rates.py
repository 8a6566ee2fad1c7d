"""First-marriage rates on the whole population, which need no census by marital status."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.at_risk import by_cohort, exposure
from demostat.estimates.events.first_marriages import first_marriages, need_first_marriages
from demostat.estimates.marriage import probabilities
from demostat.estimates.marriage.options import BELOW_50, NuptialityOptions
from demostat.messages import Note, Phrase, Problem
from demostat.methods.arrays import Floats, following, ratio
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
    errors: str = "raise",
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
    need_first_marriages(inputs, scope)
    scope.fail(
        ~exposure.has_person_years(inputs, scope),
        Problem("marriages-need-exposure", "its marriages need {needed}.", needed=exposure.NEEDED),
        lacking=True,
    )
    marriages = first_marriages(inputs, scope, options.first, options.spread_unknown)
    years = exposure.person_years(inputs, scope, spread_unknown=spread_unknown)
    inside, within = marriages.inside | years.inside, (options.first - 1 <= YEARS) & (options.stop > YEARS)
    by_age = (inside | following(inside, False) | marriages.squares) & within
    reached = marriages.parallelograms & ~by_age.any(axis=-1)
    scope.note(probabilities.AGES_REACHED, reached)
    scope.note(probabilities.SPLIT_BY_COHORT, marriages.parallelograms & ~reached)
    married, lived = np.where(reached[:, None], marriages.by_age_reached, marriages.values), years.values
    if reached.any():
        lived[reached] = by_cohort.person_years_by_age_reached(inputs, scope[reached], lived[reached], spread_unknown)

    first, stop = np.full(len(scope), options.first), np.full(len(scope), options.stop)
    groups, married, lived = probabilities.in_own_groups(
        scope, inside, first, stop, married, lived, Phrase("person-years")
    )
    grid = AgeGrid.between(inside, first, stop)
    width, middle = (np.broadcast_to(v, married.shape) for v in (grid.width, grid.middle - 0.5 * reached[:, None]))
    scope.note(Note("group-rate-holds", "A group's rate holds at all its ages."), (groups.width > 1).any(axis=-1))

    def figures(draws: Draws | None = None) -> dict[str, Floats]:
        rows = slice(None) if draws is None else draws.rows
        share = ratio(married if draws is None else draws.poisson(married[rows]), lived[rows]) * width[rows]
        total = share.sum(axis=-1)
        mean = ratio((share * middle[rows]).sum(axis=-1), total, np.nan)
        return {"total_first_marriage_rate": total, "mean_age_of_rates": mean}

    summary = figures()
    batch.settle({"total_first_marriage_rate": summary["total_first_marriage_rate"]})
    batch.note(
        Note("nobody-marries", "Nobody marries, so there is no mean age."), summary["total_first_marriage_rate"] == 0
    )
    summary |= {"ages": probabilities.spans(grid, len(scope))} | resampling.bounds(batch, width.shape[1], figures)
    part = ratio(grid.width, groups.width)
    table = {"rate": ratio(married, lived), "marriages": married * part, "person_years": lived * part}
    return batch.result("First-marriage rates", {"table": batch.table(grid, table), "summary": batch.summary(summary)})
