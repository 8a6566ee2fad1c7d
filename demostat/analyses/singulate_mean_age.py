"""Hajnal's singulate mean age at marriage, from a census alone."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.batch import Batch
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.at_risk import census_counts
from demostat.estimates.marriage.options import BELOW_50, NuptialityOptions
from demostat.inputs.labels import NEVER_MARRIED
from demostat.messages import Note, Option, Phrase, Problem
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
    within: Filter = None,
) -> Result:
    """The mean years lived single by those who marry before 50, from the shares never married by age.

    The summary has `singulate_mean_age`, and `never_married_at_end`, the share at exact age 50.

    date: the dates of populations by marital status; left out, all of them.
    ages: the first and the last age; 15 and 49 by default. All are single before the first.
    """
    options = NuptialityOptions.of(BELOW_50 if ages is None else ages, spread_unknown)
    resampling = Resampling(interval, seed, replicates)
    batch = Batch(data, errors, as_of, strict, within=within, area=area, date=date, sex=sex)
    population, keys = batch.inputs["population"], batch.candidates(["population"], time="date")
    scope = batch.select(keys, time="date")
    if date is None:
        # Dates of totals alone are passed over, but an area that has nothing else is told so.
        by_status = population.exactly(scope, NEVER_MARRIED).found
        scope = batch.select(batch.keys[by_status | (np.bincount(scope.area, by_status) == 0)[scope.area]], time="date")
    stock = census_counts.as_counted(batch.inputs, scope, spread_unknown)
    scope.fail(
        stock.inside[:, options.first] | stock.inside[:, options.stop],
        Problem(
            "ages-cut-census",
            "ages {first} to {last} cut into one of its age groups[[: give others with {ages}]].",
            first=options.first,
            last=options.stop - 1,
            ages=Option("ages"),
        ),
    )
    # The interval after the last age goes into the share at the end, unless it is open or unknown.
    beyond = (stock.open_age > options.stop) & ~np.isnan(stock.share[:, options.stop])
    scope.note(
        Note(
            "share-at-end-from-last",
            "There is no closed age group from {age}, so the share never married there is the last group's.",
            age=options.stop,
        ),
        ~beyond,
    )
    grid = AgeGrid.around(stock.inside, np.full(len(scope), options.first), options.stop + beyond)
    single, total = grid.total(stock.single), grid.total(stock.total)
    scope.fail_at(
        grid.real & ~((total > 0) & (single >= 0)),
        lambda i, x: Problem(
            "no-share-never-married",
            "the population aged {age} {state}, so it has no share never married[[: use wider age groups, "
            "or other {ages}]].",
            age=grid.label(i, x),
            state=Phrase("is zero") if total[i, x] == 0 else Phrase("is missing"),
            ages=Option("ages"),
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
        summary["never_married_at_end"] >= 1,
        Problem("nobody-has-married", "nobody has married by age {age}, so there is no mean age.", age=options.stop),
    )
    scope.fail(
        mean < options.first,
        lambda i: Problem(
            "share-single-rises",
            "the share never married rises with age, and gives a mean age of {mean:.1f}, below the first "
            "age[[: check the statuses]].",
            mean=mean[i],
        ),
    )
    young = np.nansum(np.where(options.first > YEARS, stock.total - stock.single, 0), axis=-1)
    scope.note(
        Note(
            "single-before-first-age",
            "All were taken as single before age {age}, though some younger ones are not.",
            age=options.first,
        ),
        young > 1e-6,
    )
    scope.note(
        Note(
            "synthetic-cohort",
            "The shares never married are read as one cohort's, which holds if marriage has not been changing.",
        )
    )
    batch.settle(summary)
    summary |= resampling.bounds(batch, total.shape[1], figures)
    table = batch.table(grid, {"never_married": single, "population": total, "share_never_married": share})
    return batch.result("Singulate mean age at marriage", {"table": table, "summary": batch.summary(summary)})
