"""A curve fitted to the probabilities of marriage, to smooth a table or complete a cohort."""

import numpy as np
import pandas as pd

from demostat.analyses import cohort_nuptiality
from demostat.batch.age_grid import YEARS
from demostat.batch.batch import Batch
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Resampling
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.marriage import choice_of_method
from demostat.estimates.marriage.model_fitting import Fits, Observations
from demostat.estimates.marriage.probabilities import NuptialityOptions, single_years, spans
from demostat.messages.errors import OptionError, check_choice, check_positive
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import ratio
from demostat.methods.first_marriage import rms_difference
from demostat.methods.marriage_models import MODELS
from demostat.results.result import Result

# A standard error above this leaves the share that ever marries little more than a guess.
_VAGUE = 0.05


@recorded
def nuptiality_model(
    data: Data,
    *,
    model: str = "coale-mcneil",
    area: Filter = None,
    period: Filter = None,
    cohort: Filter = None,
    sex: Filter = None,
    method: str = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: str = "share",
    carry: bool = True,
    graduate: bool = False,
    radix: float = 100_000,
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
    """Fit a model of first marriage to a period's table, or to a cohort's.

    A period's table is smoothed: it takes the fitted probabilities. A cohort's is completed: it takes them at
    the ages not observed. The table has the residuals, and the summary the parameters. A fit that does not
    converge is an error for its population. The other arguments are those of `nuptiality_table`.

    model: `coale-mcneil` or `hernes`.
    cohort: years of birth, in place of periods.
    graduate: serves only to follow cohorts through age groups. A period's model is fitted to the groups.
    """
    check_choice("model", model, MODELS)
    if cohort is not None and (period is not None or method != "auto"):
        raise OptionError("A cohort has no period and no choice of method: leave out cohort, or those.")
    options = NuptialityOptions.of(ages, spread_unknown, carry, graduate, infant_rule, mortality, method, lower_deaths)
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, strict, area=area, period=period, cohort=cohort, sex=sex)
    seen, known = _periods(batch, options) if cohort is None else _cohorts(batch, options)
    if resampling:
        seen.found.need_counts(seen.scope)
    fits = Fits(MODELS[model], seen)
    seen.scope.note(f"The {model} model was fitted to the probabilities of marriage alone, by maximum likelihood.")
    seen.scope.note("The share that ever marries is at its limit of 1: the model may not suit.", fits.at_limit)
    seen.scope.fail(
        fits.at_limit & bool(resampling), "the share that ever marries is at its limit, so it has no interval."
    )
    batch.settle()
    return batch.result("Nuptiality model", _frames(batch, model, fits, radix, resampling) | known.closure(batch.good))


def _frames(batch: Batch, model: str, fits: Fits, radix: float, resampling: Resampling) -> dict[str, pd.DataFrame]:
    seen = fits.seen
    g, q = seen.probabilities()
    fitted, used = fits.probabilities(fits.parameters, g, q, seen.married_before)
    observed, counted, net = np.where(seen.observed, g, np.nan), seen.counted, kernel.table(used, q, radix)
    residuals = np.where(counted[:, None], fits.residuals(), np.nan)
    error = np.where(counted, fits.standard_error(), np.nan)
    batch.note(f"The share that ever marries has a standard error above {_VAGUE}: it is poorly known.", error > _VAGUE)
    batch.note("Probabilities have no counts, so no deviance or standard error.", ~counted)
    deviance, freedom = (residuals**2).sum(axis=-1), (fits.weight > 0).sum(axis=-1) - 3
    batch.note(
        "The residuals are larger than chance explains, so the model is only an approximation here.",
        deviance > freedom + 4 * np.sqrt(2 * freedom),
    )
    extrapolated = ratio(np.where(seen.observed, 0, net.marriages).sum(axis=-1), net.marriages_after[:, 0])
    batch.note("Most of the table's marriages are at ages that were not observed.", extrapolated > 0.5)
    summary = {
        "model": np.full(len(g), model),
        **fits.figures(),
        "ultimate_share_error": error,
        "rms_residual": rms_difference(g, fitted, seen.observed),
        "deviance": deviance,
        "degrees_of_freedom": freedom,
        "method": seen.found.method,
        "observed_ages": spans(seen.found.grid, len(g)),
        "extrapolated_share": extrapolated,
        **resampling.bounds(batch, len(YEARS), fits.figures),
    }
    table = {
        "observed_probability": observed,
        "fitted_probability": fitted,
        "residual": observed - fitted,
        "deviance_residual": np.where(seen.observed, residuals[:, 1:], np.nan),
        "marriage_probability": used,
        "death_probability": q,
        **net._asdict(),
    }
    return {"table": batch.table(seen.grid, table), "summary": batch.summary(summary)}


def _periods(batch: Batch, options: NuptialityOptions) -> tuple[Observations, NeverMarried]:
    scope = batch.select(choice_of_method.populations(batch, options))
    known = NeverMarried(batch.inputs, scope, options)
    found = choice_of_method.estimate(known, scope)
    found = found.grouped or found
    return Observations(scope, found, found.grid, False, np.zeros(len(scope)), np.zeros(len(scope))), known


def _cohorts(batch: Batch, options: NuptialityOptions) -> tuple[Observations, cohort_nuptiality.Cohorts]:
    seen = cohort_nuptiality.follow(batch, options)
    late = (seen.found.grid.first > options.first) & (seen.single_at_start >= 0)
    seen.scope.note("At ages not observed, marriage is the model's and nobody dies.", ~seen.complete)
    seen.scope.note("The share already married at the first observed age went into the fit.", late)
    grid = single_years(np.array([options.first]), np.array([options.stop]))
    people, married = np.where(late, [seen.people, 1 - seen.single_at_start], 0)
    return Observations(seen.scope, seen.found, grid, True, people, married), seen
