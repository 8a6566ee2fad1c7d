"""The nuptiality table, with the gross table and the marriage cohort's."""

import numpy as np
import pandas as pd

from demostat.analyses.batch import Batch, Filter
from demostat.analyses.data import Data
from demostat.analyses.grid import Grid
from demostat.analyses.intervals import Draws, Resampling
from demostat.analyses.nuptiality import census, plan
from demostat.analyses.nuptiality.estimates import Estimates, Rules
from demostat.analyses.record import recorded
from demostat.analyses.result import Result
from demostat.errors import check_positive
from demostat.inputs.records import age_labels
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, previous, ratio


@recorded
def nuptiality_table(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    method: str = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: str = "share",
    radix: float = 100_000,
    rounded: bool = False,
    infant_rule: str = "andreev-kingkade",
    mortality: str = "auto",
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
) -> Result:
    """First-marriage tables, in which the single leave by marriage or by death.

    Besides `table` and `summary`, the result has `gross`, the table of marriage alone, and
    `marriage_cohort`, the table of those who do marry. Where `auto` has weighed the two census methods,
    `methods` has both methods' figures and `methods_by_age` their probabilities.

    method: `classical` or `share`, from triangles of two years around a census; `parallelogram`, from events
        by cohort; `rates`, from squares or person-years single; `probabilities`, as given; or `auto`.
    ages: the first and the last age; 15 and 50 where the inputs have them.
    lower_deaths: where deaths are not by status, whether `classical` takes the never married's `share` of
        the deaths in the lower triangle, or `all` of them.
    radix: the single at the first age.
    rounded: round marriages and deaths to whole numbers at every step, as printed tables do.
    """
    rules = Rules.of(method, ages, lower_deaths, infant_rule, mortality, spread_unknown)
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, area=area, period=period, sex=sex)
    scope = batch.select(plan.populations(batch, rules))
    found = plan.estimate(batch.inputs, scope, rules)
    if resampling:
        scope.fail(found.method == "probabilities", "an interval needs counts: load marriages and the population.")
        scope.note("The intervals hold the life table fixed.", ~found.deaths_at_risk.any(axis=-1))
    return tabulate(batch, found, radix, rounded, resampling)


def tabulate(batch: Batch, found: Estimates, radix: float, rounded: bool, resampling: Resampling) -> Result:
    """The three tables and the summary, from each population's g and q."""
    grid, g, q = found.grid, found.g, found.q
    start, middle = grid.age + found.shift, grid.middle + found.shift
    net = kernel.table(g, q, radix, rounded)
    alone = kernel.gross_probability(g, q)
    gross = kernel.table(alone, np.zeros(g.shape), radix, rounded)
    cohort = kernel.marriage_cohort(net, start, middle, radix)
    fates = kernel.fates(net, middle)
    batch.settle({"ever_married": fates["ever_married"]})
    batch.note("Nobody marries, so there is no mean age.", fates["ever_married"] == 0)
    if rounded:
        batch.note("Marriages and deaths were rounded to whole numbers at every age.")
    summary = {
        **fates,
        "method": found.method,
        "ever_married_gross": gross.marriages_after[:, 0] / radix,
        "ages": age_labels(*(np.broadcast_to(age, len(g)) for age in (grid.first, grid.stop))),
        **resampling.bounds(batch, g.shape[1], lambda draws: _redrawn(found, middle, draws)),
    }
    table = {
        "marriage_probability": g,
        "death_probability": q,
        **net._asdict(),
        "married_before": previous(np.cumsum(net.marriages, axis=-1), 0) / radix,
        "died_single_before": previous(np.cumsum(net.deaths, axis=-1), 0) / radix,
        "single_share": net.single / radix,
        "will_marry": ratio(net.marriages_after, net.single),
    }
    unmarried = {name: values for name, values in gross._asdict().items() if name != "deaths"}
    frames = {
        "table": batch.table(grid, table),
        "summary": batch.summary(summary),
        "gross": batch.table(grid, {"marriage_probability": alone, **unmarried}),
        "marriage_cohort": batch.table(grid, cohort._asdict(), net.marriages_after > 0),
    }
    return batch.result("Nuptiality table", frames | _comparison(batch, grid, found, middle))


def _comparison(batch: Batch, grid: Grid, found: Estimates, middle: Floats) -> dict[str, pd.DataFrame]:
    """Both census methods' figures, for the populations where one was chosen by them."""
    if not found.comparison:
        return {}
    by_age = {name: np.where(grid.real, values, 0) for name, values in found.comparison.items()}
    compared = ~np.isnan(by_age["share"]).any(axis=-1) & grid.real[:, 0]
    figures = {"taken": found.method, **census.differences(by_age, grid.real)}
    for name in ("classical", "share"):
        fates = kernel.fates(kernel.table(by_age[name], found.q), middle)
        figures |= {f"{figure}_{name}": fates[figure] for figure in ("ever_married", "mean_age")}
    return {
        "methods": batch.summary(figures, compared),
        "methods_by_age": batch.table(grid, by_age, compared[:, None]),
    }


def _redrawn(found: Estimates, middle: Floats, draws: Draws) -> dict[str, Floats]:
    """The fates with each age's marriages, and then its deaths, drawn from those at risk."""
    g, q, middle = found.g[draws.rows], found.q[draws.rows], middle[draws.rows]
    people = np.ceil(found.at_risk[draws.rows])
    married = draws.binomial(people, np.minimum(g, 1))
    counted = found.deaths_at_risk[draws.rows] > 0
    died = draws.binomial((people - married) * counted, np.minimum(ratio(q, 1 - g), 1))
    return kernel.fates(kernel.table(ratio(married, people), np.where(counted, ratio(died, people), q)), middle)
