"""Hajnal's singulate mean age at marriage, from a census alone."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.catalogue import SUM_OF_STATUSES
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.at_risk import census_counts
from demostat.estimates.marriage.probabilities import BELOW_50, NuptialityOptions
from demostat.inputs.labels import NEVER_MARRIED
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, following, ratio
from demostat.results.result import Result


@recorded
def singulate_mean_age(
    data: Data,
    *,
    area: Filter = None,
    date: Filter = None,
    sex: Filter = None,
    ages: tuple[int, int] | str | None = None,
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
    strict: bool = False,
) -> Result:
    """The mean years lived single by those who marry before 50, from the shares never married by age.

    The summary has `singulate_mean_age`, and `never_married_at_end`, the share at exact age 50.

    date: the dates of populations by marital status; left out, all of them.
    ages: the first and the last age; 15 and 49 by default. All are single before the first.
    """
    options = NuptialityOptions.of(BELOW_50 if ages is None else ages, spread_unknown)
    resampling = Resampling(interval, seed, replicates)
    batch = Batch(data, errors, as_of, strict, area=area, date=date, sex=sex)
    population, keys = batch.inputs["population"], batch.candidates(["population"], time="date")
    scope = batch.select(keys, time="date")
    if date is None:
        # Dates of totals alone are passed over, but an area that has nothing else is told so.
        by_status = population.exactly(scope, NEVER_MARRIED).found
        scope = batch.select(batch.keys[by_status | (np.bincount(scope.area, by_status) == 0)[scope.area]], time="date")
    picks = population.exactly(scope, SUM_OF_STATUSES)
    scope.fail(
        ~(population.exactly(scope, NEVER_MARRIED).found & picks.found),
        "it needs the never married on that date, with the other statuses or the total: load them.",
        lacking=True,
    )
    everybody = gather.counts(population, scope, picks, spread_unknown)
    stock = census_counts.scaled(batch.inputs, scope, everybody, picks.found, spread_unknown)
    scope.fail(
        stock.inside[:, options.first] | stock.inside[:, options.stop],
        f"ages {options.first} to {options.stop - 1} cut into one of its age groups: give others with --ages.",
    )
    # The interval after the last age goes into the share at the end, unless it is open or unknown.
    beyond = (stock.open_age > options.stop) & ~np.isnan(stock.share[:, options.stop])
    scope.note(
        f"There is no closed age group from {options.stop}, so the share never married there is the last group's.",
        ~beyond,
    )
    grid = AgeGrid.around(stock.inside, np.full(len(scope), options.first), options.stop + beyond)
    single, total = grid.total(stock.single), grid.total(stock.total)
    scope.fail_at(
        grid.real & ~((total > 0) & (single >= 0)),
        lambda i, x: (
            f"the population aged {grid.label(i, x)} is {'zero' if total[i, x] == 0 else 'missing'}, so it has no "
            "share never married: use wider age groups, or other --ages."
        ),
    )
    before = np.broadcast_to(grid.start < options.stop, total.shape)
    width = np.where(before, grid.width, 0)
    # Linear between the midpoints of the intervals on either side of the end.
    nearness = ratio((grid.start == options.stop) | (before & ~following(before, False)), grid.width)
    nearness /= nearness.sum(axis=-1, keepdims=True)
    share = ratio(single, total)

    def figures(draws: Draws | None = None) -> dict[str, Floats]:
        rows = slice(None) if draws is None else draws.rows
        people = np.ceil(total[rows])
        shares = share if draws is None else ratio(draws.binomial(people, np.minimum(share[rows], 1)), people)
        at_end = (shares * nearness[rows]).sum(axis=-1)
        mean = kernel.singulate_mean_age(shares, width[rows], options.first, at_end)
        return {"singulate_mean_age": mean, "never_married_at_end": at_end}

    summary = figures()
    mean = summary["singulate_mean_age"]
    scope.fail(
        summary["never_married_at_end"] >= 1, f"nobody has married by age {options.stop}, so there is no mean age."
    )
    scope.fail(
        mean < options.first,
        lambda i: (
            f"the share never married rises with age, and gives a mean age of {mean[i]:.1f}, below the first age: "
            "check the statuses."
        ),
    )
    young = np.nansum(np.where(options.first > YEARS, stock.total - stock.single, 0), axis=-1)
    scope.note(f"All were taken as single before age {options.first}, though some younger ones are not.", young > 1e-6)
    scope.note("The shares never married are read as one cohort's, which holds if marriage has not been changing.")
    batch.settle(summary)
    summary |= resampling.bounds(batch, total.shape[1], figures)
    table = batch.table(grid, {"never_married": single, "population": total, "share_never_married": share})
    return batch.result("Singulate mean age at marriage", {"table": table, "summary": batch.summary(summary)})
