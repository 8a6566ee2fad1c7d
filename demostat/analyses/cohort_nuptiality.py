"""Nuptiality tables of real birth cohorts, read along the diagonals of the yearly data."""

from demostat.batch.batch import Batch
from demostat.batch.choices import Errors, InfantRule, MortalitySourceOrNone
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Resampling
from demostat.estimates.marriage.cohorts import follow_cohorts
from demostat.estimates.marriage.frames import table_frames, with_counts
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.messages import Note
from demostat.messages.errors import check_positive
from demostat.results.result import Result


@recorded
def cohort_nuptiality(
    data: Data,
    *,
    area: Filter = None,
    cohort: Filter = None,
    sex: Filter = None,
    ages: tuple[int, int] | str | None = None,
    carry: bool = True,
    graduate: bool = False,
    radix: float = 100_000,
    rounded: bool = False,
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
) -> Result:
    """First-marriage tables of those born in a year, or in a run of years such as `1970-1974`.

    The frames are those of `nuptiality_table`. A cohort's table has only the ages at
    which it was observed. `complete` says whether those are all the ages, and `single_at_start` is the share
    of the cohort that was never married at the first of them.
    """
    options = NuptialityOptions.of(ages, spread_unknown, carry, graduate, infant_rule, mortality)
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, strict, within=within, area=area, cohort=cohort, sex=sex)
    cohorts = follow_cohorts(batch, options)
    cohorts.scope.note(
        Note(
            "incomplete-cohort",
            "An incomplete cohort's figures are for its observed ages alone, and for one who is single at the"
            " first of them: they are not comparable with a whole table's.[[ nuptiality_model can complete a "
            "cohort.]]",
        ),
        ~cohorts.complete,
    )
    frames = table_frames(batch, cohorts.scope, cohorts.found, radix, rounded, resampling)
    marks = {"complete": cohorts.complete[batch.good], "single_at_start": cohorts.single_at_start[batch.good]}
    frames["summary"] = frames["summary"].assign(**marks)
    frames["table"] = frames["table"].assign(
        complete=batch.table(cohorts.found.grid, {"complete": cohorts.complete[:, None]})["complete"]
    )
    frames = with_counts(batch, frames, cohorts.found)
    return batch.result("Nuptiality table of a birth cohort", frames | cohorts.closure(batch.good))
