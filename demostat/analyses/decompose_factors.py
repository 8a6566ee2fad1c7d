"""A change in R0 split among more factors, by Das Gupta's symmetric rule."""

from collections.abc import Callable

from demostat.batch.choices import Errors, FertilitySource, InfantRule, MortalitySource
from demostat.batch.data import Data
from demostat.batch.filters import Filter
from demostat.batch.record import recorded
from demostat.batch.redrawing import Draws, Resampling
from demostat.batch.roles import BASE, TARGET
from demostat.estimates.fertility import marital, schedules
from demostat.estimates.fertility.comparison import PairChoice, compare, totals
from demostat.estimates.mortality.schedule import MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Option, Problem
from demostat.messages.errors import OptionError
from demostat.methods import decomposition as method
from demostat.methods.arrays import Floats
from demostat.results.result import Result


@recorded
def decompose_factors(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    by_status: bool = False,
    area: Filter = None,
    base_area: str | None = None,
    chained: bool = False,
    infant_rule: InfantRule = "andreev-kingkade",
    mortality: MortalitySource = "auto",
    fertility: FertilitySource = "auto",
    sex_ratio: float | None = None,
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: Errors = "raise",
    as_of: int | None = None,
    strict: bool = False,
    within: Filter = None,
    window: int | None = None,
    smooth: bool = False,
    smooth_standard: str | None = None,
) -> Result:
    """Split the absolute change in R0 among fertility, the sex ratio at birth and mortality, with no joint term.

    The summary has each factor's contribution, and the table the same by the mother's age.

    by_status: split fertility further into the share married, marital and non-marital fertility. This needs
        births by the mother's marital status, and women by theirs.
    """
    if by_status and fertility == "fertility_rates":
        raise OptionError(
            Problem(
                "rates-without-status",
                "{option} needs births by the mother's status, which fertility_rates do not have.",
                option=Option("by_status"),
            )
        )
    smoothing = Smoothing(smooth, smooth_standard)
    mortality_options = MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
    fertility_options = schedules.FertilityOptions(
        "births" if by_status and fertility == "auto" else fertility, sex_ratio, spread_unknown, smoothing
    )
    request = PairChoice(area, base, target, base_area, chained, errors, as_of, strict, within, window)
    resampling = Resampling(interval, seed, replicates)
    comparison = compare(data, request, mortality_options, fertility_options)
    statuses = None
    if by_status:
        comparison, statuses = marital.find(comparison, spread_unknown)

    def figures(draws: Draws | None) -> tuple[dict[str, Floats], dict[str, Floats]]:
        sides = comparison.sides(draws)
        function: Callable[..., Floats]
        if statuses is None:
            function, shown = method.net_maternity, [{"fertility": side.rate} for side in sides]
        else:
            function, shown = method.net_maternity_by_status, marital.factors(statuses, draws)
        old, new = (own | {"sex_ratio": s.girls, "mortality": s.lived} for own, s in zip(shown, sides, strict=True))
        parts = {f"{name}_contribution": values for name, values in method.das_gupta(function, old, new).items()}
        levels = {
            f"{name}_{role}": own[name] for name in shown[0] for role, own in zip((BASE, TARGET), shown, strict=True)
        }
        return totals(function(**old).sum(axis=-1), function(**new).sum(axis=-1), parts), levels | parts

    summary, columns = figures(None)
    summary = comparison.settle(summary, resampling, lambda draws: figures(draws)[0])
    batch = comparison.batch
    frames = {"table": batch.table(comparison.grid, columns), "summary": batch.summary(summary)}
    return batch.result("The change in R0 by factor", frames)
