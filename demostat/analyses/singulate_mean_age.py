"""Hajnal's singulate mean age at marriage, from a census alone."""

import numpy as np

from demostat.batch.batch import Batch
from demostat.batch.choices import Errors
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.marriage.options import BELOW_50, NuptialityOptions
from demostat.estimates.marriage.shares_single import never_married_shares
from demostat.inputs.labels import NEVER_MARRIED
from demostat.messages import Note, Problem
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, ratio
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
    errors: Errors = "raise",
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
    shares = never_married_shares(batch.inputs, scope, options)
    grid, single, total = shares.grid, shares.single, shares.total
    share = ratio(single, total)

    def figures(draws: Draws | None = None) -> dict[str, Floats]:
        rows = slice(None) if draws is None else draws.rows
        drawn = share
        if draws is not None:
            people = draws.whole(total[rows])
            drawn = ratio(draws.binomial(people, np.minimum(share[rows], 1)), people)
        at_end = (drawn * shares.towards_end[rows]).sum(axis=-1)
        mean = kernel.singulate_mean_age(drawn, shares.width[rows], options.first, at_end)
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
    shares.doubt_end(scope, mean, options.stop)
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
