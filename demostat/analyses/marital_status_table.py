"""The multistate life table of the never married, the married, the widowed and the divorced."""

import numpy as np

from demostat.batch import plausibility
from demostat.batch.batch import Batch
from demostat.batch.choices import Errors
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.estimates.life_cycle import status_rates
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.inputs.records import age_labels
from demostat.messages import Phrase
from demostat.messages.errors import check_positive, refused_option
from demostat.methods import marital_status as method
from demostat.methods.arrays import Floats
from demostat.results.result import Result

_WIDEST_AGE_GAP = 20


@recorded
def marital_status_table(
    data: Data,
    *,
    area: Filter = None,
    period: Filter = None,
    sex: Filter = None,
    ages: tuple[int, int] | str | None = None,
    age_gap: float = 2.0,
    radix: float = 100_000,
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
    """Follow people who are never married at 15 through marriage, divorce, widowing and remarriage to their deaths.

    It needs `marriages` by previous status, `divorces`, `deaths`, and `exposure` or a `population` by status.
    The table has those alive in each status at the start of each age, their person-years, and each move's events
    and rate. The summary has, for one person, the years lived in each status and the marriages; the shares of
    marriages that end in each way, the shares who remarry, and the mean age at each event.

    ages: the first and the last age; by default from 15 to the end of life. All are never married at the first.
    age_gap: how many years older a husband is, where there are no `widowings` and deaths stand in for them.
    """
    span = NuptialityOptions.of(ages, spread_unknown).ages
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    if not isinstance(age_gap, int | float) or not abs(age_gap) <= _WIDEST_AGE_GAP:
        raise refused_option("age_gap", age_gap, Phrase("give the years by which husbands are older, such as 2.5"))
    batch = Batch(data, errors, as_of, strict, within=within, window=window, area=area, period=period, sex=sex)
    scope = batch.select(batch.candidates(["divorces"]))
    found = status_rates.estimate(batch.inputs, scope, span, age_gap, spread_unknown)
    batch.settle()

    grid = found.grid
    # A population that has failed may have no deaths, and so no end.
    rates = np.where(batch.good[:, None], found.rates(), 1)
    table = method.table(rates, grid.width, radix)
    figures = method.life_course(table, rates, grid.age, grid.width)
    whole_life = np.where(grid.open.any(axis=-1), figures["life_expectancy"], np.nan)
    plausibility.doubt_nuptiality(scope, grid, figures | {"life_expectancy": whole_life})

    def redrawn(draws: Draws) -> dict[str, Floats]:
        own, drawn = grid.take(draws.rows), found.rates(draws)
        return method.life_course(method.table(drawn, own.width), drawn, own.age, own.width)

    observed = {
        "observed_events": found.events,
        "observed_person_years": found.person_years.sum(axis=0),
    }
    summary = {
        **figures,
        "ages": age_labels(*(np.broadcast_to(edge, len(scope)) for edge in (grid.first, grid.stop))),
        **{name: values.sum(axis=-1) for name, values in observed.items()},
        **resampling.bounds(batch, len(rates) * grid.start.shape[1], redrawn),
    }
    columns = {
        **dict(zip(method.STATUSES, table.alive, strict=True)),
        **{f"person_years_{name}": years for name, years in zip(method.STATUSES, table.person_years, strict=True)},
        **dict(zip(method.MOVES, table.events, strict=True)),
        **{f"{name}_rate": rate for name, rate in zip(method.MOVES, rates, strict=True)},
        **observed,
    }
    return batch.result(
        "Marital-status table", {"table": batch.table(grid, columns), "summary": batch.summary(summary)}
    )
