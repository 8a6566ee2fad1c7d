"""A curve fitted to the probabilities of marriage, to smooth a table or complete a cohort."""

from demostat.batch import plausibility
from demostat.batch.batch import Batch
from demostat.batch.choices import Errors, InfantRule, LowerDeaths, MarriageMethod, MarriageModel, MortalitySourceOrNone
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Resampling
from demostat.estimates.marriage import observations
from demostat.estimates.marriage.model_fitting import Fits
from demostat.estimates.marriage.model_frames import model_frames
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.messages import Caveat, Note, Option, Problem
from demostat.messages.errors import OptionError, check_choice, check_positive
from demostat.methods.marriage_models import MODELS
from demostat.results.result import Result


@recorded
def nuptiality_model(
    data: Data,
    *,
    model: MarriageModel = "coale-mcneil",
    area: Filter = None,
    period: Filter = None,
    cohort: Filter = None,
    sex: Filter = None,
    method: MarriageMethod = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: LowerDeaths = "share",
    carry: bool = True,
    graduate: bool = False,
    radix: float = 100_000,
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySourceOrNone = "auto",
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
    """Fit a model of first marriage to a period's table, or to a cohort's.

    A period's table is smoothed: it takes the fitted probabilities. A cohort's is completed: it takes them at
    the ages not observed. The table has the residuals, and the summary the parameters. A fit that does not
    converge is an error for its population.

    model: `coale-mcneil` or `hernes`.
    cohort: years of birth, in place of periods.
    graduate: serves only to follow cohorts through age groups. A period's model is fitted to the groups.
    """
    check_choice("model", model, MODELS)
    if cohort is not None and (period is not None or method != "auto"):
        raise OptionError(
            Problem(
                "cohort-with-period",
                "A cohort has no period and no choice of method: leave out {cohort}, or those.",
                cohort=Option("cohort"),
            )
        )
    options = NuptialityOptions.of(ages, spread_unknown, carry, graduate, infant_rule, mortality, method, lower_deaths)
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(
        data, errors, as_of, strict, within=within, window=window, area=area, period=period, cohort=cohort, sex=sex
    )
    observed, source = (
        observations.of_periods(batch, options) if cohort is None else observations.of_cohorts(batch, options)
    )
    if resampling:
        observed.found.need_counts(observed.scope)
    fits = Fits(MODELS[model], observed)
    observed.scope.note(
        Note(
            "model-fitted",
            "The {model:term} model was fitted to the probabilities of marriage alone, by maximum likelihood.",
            model=model,
        )
    )
    observed.scope.note(
        Caveat("model-at-limit", "The share that ever marries is at its limit of 1: the model may not suit."),
        fits.at_limit,
    )
    observed.scope.fail(
        fits.at_limit & bool(resampling),
        Problem("no-interval-at-limit", "the share that ever marries is at its limit, so it has no interval."),
    )
    plausibility.doubt_nuptiality(observed.scope, observed.grid, fits.figures())
    batch.settle()
    return batch.result(
        "Nuptiality model", model_frames(batch, model, fits, radix, resampling) | source.closure(batch.good)
    )
