"""The three indices of a change in R0, in the multiplicative and the additive scheme."""

from typing import Any

import numpy as np

from demostat.batch.choices import Errors, FertilitySource, InfantRule, MortalitySource, R0Source
from demostat.batch.data import Data
from demostat.batch.filters import Filter, women_only
from demostat.batch.record import recorded
from demostat.batch.redrawing import Resampling
from demostat.estimates.fertility import schedules
from demostat.estimates.fertility import standard as standards
from demostat.estimates.fertility.comparison import Comparison, PairChoice, compare
from demostat.estimates.mortality.schedule import MortalityOptions
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note, Option, Phrase, Problem, Spelling
from demostat.messages.errors import OptionError
from demostat.methods import decomposition as method
from demostat.methods.arrays import Floats, previous
from demostat.results.result import Result

_OWN_STANDARDS = {
    "mean": Phrase("the mean of the two life tables"),
    "base": Phrase("the base's life table"),
    "target": Phrase("the target's life table"),
}


@recorded
def decompose(
    data: Data,
    *,
    base: str | int | None = None,
    target: Filter = None,
    standard: standards.Choice = "mean",
    standard_period: str | int | None = None,
    area: Filter = None,
    sex: Filter = None,
    base_area: str | None = None,
    chained: bool = False,
    r0: R0Source = "auto",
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
    """Split the change in the net reproduction rate from `base` to `target` into fertility and mortality.

    The summary has the three indices and the effects of the additive scheme. The table has the schedules,
    and each mother's age's contribution to the absolute change.
    """
    women_only(sex)
    smoothing = Smoothing(smooth, smooth_standard)
    mortality_options = MortalityOptions(infant_rule, mortality, spread_unknown, smoothing)
    fertility_options = schedules.FertilityOptions(fertility, sex_ratio, spread_unknown, smoothing)
    request = PairChoice(area, base, target, base_area, chained, errors, as_of, strict, within, window)
    resampling = Resampling(interval, seed, replicates)
    chosen = standards.named(standard, standard_period)
    if len(chosen) > 1:
        raise OptionError(
            Problem(
                "several-standards",
                "{option} holds {count} life tables: give one, or use {command}.",
                option=Option("standard"),
                count=len(chosen),
                command=Spelling("compare-standards", "compare_standards"),
            )
        )
    comparison = compare(
        data, request, mortality_options, fertility_options, r0, standards.areas_of(chosen, standard_period)
    )
    batch, sides = comparison.batch, comparison.observed
    standard_table = chosen[0].on(comparison, mortality_options)
    comparison.pairs.base.fail(
        comparison.published & (chosen[0].own is not None),
        Problem(
            "published-r0-needs-standard",
            "with published R0 the periods' life tables are not used[[, so name a life table with {option}]].",
            option=Option("standard"),
        ),
        lacking=r0 == "auto",
    )
    which = _OWN_STANDARDS.get(standard_table.name) or Phrase("the life table of {name}", name=standard_table.name)
    batch.note(Note("standard", "The standard is {which}.", which=which))
    standards.refuse_childless(comparison)
    summary: dict[str, Any] = comparison.settle(
        standard_table.indices(sides), resampling, lambda draws: standard_table.indices(comparison.sides(draws), draws)
    )
    if chained:
        summary |= _chain(comparison, summary)
    if chained and resampling:
        batch.note(
            Note(
                "chain-without-intervals",
                "The cumulative indices have no intervals, since links share periods. A fixed base gives them.",
            )
        )
    table = batch.table(comparison.grid, _by_age(comparison, standard_table.lived(sides)))
    return standards.credited(
        batch.result("Decomposition of the change in R0", {"table": table, "summary": batch.summary(summary)}), chosen
    )


def _by_age(comparison: Comparison, standard: Floats) -> dict[str, Floats]:
    base, target = comparison.observed
    rates = {"daughters_rate_base": base.daughters, "daughters_rate_target": target.daughters}
    if comparison.published[comparison.batch.good].all():
        return rates | {"person_years_standard": standard}
    fertility, mortality = method.by_mothers_age(base.daughters, target.daughters, base.lived, target.lived)
    return rates | {
        "person_years_base": base.lived,
        "person_years_target": target.lived,
        "person_years_standard": standard,
        "fertility_contribution": fertility,
        "mortality_contribution": mortality,
    }


def _chain(comparison: Comparison, summary: dict[str, Floats]) -> dict[str, Any]:
    """The cumulative columns, with a note where two links do not meet at the same R0."""
    links, good = comparison.pairs, comparison.batch.good
    linked = previous(good, False) & (links.target.area == previous(links.target.area, -1))
    links.base.note(
        lambda i: Note(
            "links-do-not-meet",
            "R0 of {time} differs between its two links, which have other age groups or sources: "
            "the cumulative ratio leaves that step out.",
            time=links.base.time(i),
        ),
        linked & good & (np.abs(summary["r0_base"] - previous(summary["r0_target"])) > 1e-12),
    )
    return links.cumulative({name: summary[name] for name in ("ratio", "fertility_index", "mortality_index")})
