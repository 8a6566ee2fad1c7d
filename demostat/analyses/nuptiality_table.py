"""The nuptiality table, with the gross table and the marriage cohort's."""

from demostat.batch.batch import Batch
from demostat.batch.choices import Errors, InfantRule, LowerDeaths, MarriageMethod, MortalitySourceOrNone
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Resampling
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.marriage import choice_of_method
from demostat.estimates.marriage.frames import method_frames, table_frames, with_counts
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.messages.errors import check_positive
from demostat.results.result import Result


@recorded
def nuptiality_table(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    method: MarriageMethod = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: LowerDeaths = "share",
    carry: bool = True,
    graduate: bool = False,
    radix: float = 100_000,
    rounded: bool = False,
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySourceOrNone = "auto",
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
    """First-marriage tables, in which the single leave by marriage or by death.

    Besides `table` and `summary`, the result has `gross`, the table of marriage alone, and
    `marriage_cohort`, the table of those who do marry. Where `auto` has weighed the two census methods,
    `methods` has both methods' figures and `methods_by_age` their probabilities. Between two censuses,
    `closure` has the errors of closure.
    """
    options = NuptialityOptions.of(
        ages,
        spread_unknown,
        carry,
        graduate,
        infant_rule,
        mortality,
        method,
        lower_deaths,
        smoothing=Smoothing(smooth, smooth_standard),
    )
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, strict, within=within, window=window, area=area, period=period, sex=sex)
    scope = batch.select(choice_of_method.populations(batch, options))
    never_married = NeverMarried(batch.inputs, scope, options)
    found = choice_of_method.estimate(never_married, scope, options)
    frames = with_counts(batch, table_frames(batch, scope, found, radix, rounded, resampling), found)
    return batch.result("Nuptiality table", frames | method_frames(batch, found) | never_married.closure(batch.good))
