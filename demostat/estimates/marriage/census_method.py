"""The census method: two years of Lexis triangles around the 1 January that a census stands for."""

from dataclasses import replace

import numpy as np

from demostat.batch.catalogue import EVERYBODY
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk import by_cohort
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.events.first_marriages import first_marriages
from demostat.estimates.marriage import deaths_of_single
from demostat.estimates.marriage.checks import check_counts, refuse_open_group, report_outside
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import Probabilities, single_years
from demostat.messages import Note
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, ratio


def estimate(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """g = (ML + MU) / N, with N by the `classical` or the `share` method, or the better of the two."""
    inputs = never_married.inputs
    before, after = scope.during(scope.start, scope.middle), scope.during(scope.middle, scope.end)
    stock = never_married.on(scope.on(scope.middle)).parted_at(options.marriageable)
    early, late = (
        first_marriages(inputs, before, options.marriageable, options.spread_unknown),
        first_marriages(inputs, after, options.marriageable, options.spread_unknown),
    )
    in_period = early.values + late.values
    by_status = deaths_of_single.counted(inputs, before, options) & deaths_of_single.counted(inputs, after, options)
    deaths = [deaths_of_single.deaths(inputs, year, options, by_status) for year in (before, after)]
    opens = [stock.open_age, early.open_age, late.open_age, *map(deaths_of_single.open_age, deaths)]
    first, stop = options.span(scope, stock.first, stock.stop, in_period, np.min(opens, axis=0))
    refuse_open_group(scope, stock.inside | early.inside | late.inside, first, stop)
    report_outside(scope, in_period, first, stop)
    grid = single_years(first, stop)

    general, _ = deaths_of_single.general(inputs, scope, options, ~by_status, first, stop)
    (single_lower, _), (_, single_upper) = (
        deaths_of_single.triangles(scope, counts, stock.members, first, stop) for counts in deaths
    )
    plain = by_status & stock.exact & (options.method == "auto")
    only_classical = plain | (options.method == "classical")
    # Everybody's deaths are needed only for `share`, and where the never married have none of their own.
    lower, lost = _lower_deaths(
        inputs, before.silent(only_classical & by_status), options, stock, general, by_status, first, stop
    )
    lost = np.where(by_status[:, None], single_lower, lost)

    classical = grid.total(by_cohort.single_at_birthday(stock.members, early.lower, lost))
    by_share = grid.total(by_cohort.single_at_birthday_by_share(scope.silent(only_classical), stock, lower, first))
    married, died = grid.total(early.lower + late.upper), grid.total(single_lower + single_upper)

    def dying_single(at_risk: Floats) -> Floats:
        return np.where(by_status[:, None], ratio(died, at_risk), grid.total(general))

    rate = ratio(grid.total(in_period), grid.total(stock.members) * scope.length[:, None])
    death_rate = dying_single(classical) / (1 - dying_single(classical) / 2)
    comparison = {
        "classical": ratio(married, classical),
        "share": ratio(married, by_share),
        "rate": rate,
        "rate_as_probability": method.from_rates(rate, death_rate, grid.width, np.zeros(1, bool))[0],
    }
    take_share = _choose(scope, options, comparison, grid.real, plain)
    at_risk = np.where(take_share[:, None], by_share, classical)
    check_counts(scope, grid, married, at_risk, smoothed=options.smoothing.applies(inputs, scope))
    compared = ~plain & (options.method == "auto")
    name = np.where(take_share, "share", "classical")
    found = Probabilities.of_cohorts(grid, name, married, dying_single(at_risk), at_risk, by_status[:, None])
    both = {name: np.where(compared[:, None], values, np.nan) for name, values in comparison.items() if compared.any()}
    return replace(found, comparison=both)


def _lower_deaths(
    inputs: Inputs,
    year: Scope,
    options: NuptialityOptions,
    stock: StatusCounts,
    general: Floats,
    by_status: Mask,
    first: Ints,
    stop: Ints,
) -> tuple[Floats, Floats]:
    """Everybody's deaths in the lower triangle, and those of them to be counted as the never married's."""
    has = inputs["deaths"].pooled(year).found & (options.tables is not None)
    lower = deaths_of_single.triangles(
        year, deaths_of_single.deaths(inputs, year, options, has, EVERYBODY), stock.total, first, stop
    )[0]
    all_by_table, single_by_table = (by_cohort.deaths_since_birthday(v, general) for v in (stock.total, stock.members))
    lower = np.where(has[:, None], lower, np.where(by_status[:, None], np.nan, all_by_table))
    if options.lower_deaths == "all":
        year.note(
            Note(
                "lower-deaths-all",
                "The classical method counts all deaths in the lower triangle as the never married's.",
            ),
            has & ~by_status,
        )
        return lower, np.where(has[:, None], lower, single_by_table)
    shared = has & (stock.share >= 0).any(axis=-1)
    year.note(
        Note(
            "lower-deaths-shared",
            "The never married's deaths in the lower triangle are their share of all deaths there.",
        ),
        shared & ~by_status,
    )
    year.note(
        Note("lower-deaths-estimated", "Deaths in the lower triangle are estimated from the life table."),
        ~shared & ~by_status & (options.tables is not None),
    )
    return lower, np.where(shared[:, None], by_cohort.single_deaths_since_birthday(stock, lower), single_by_table)


def _choose(scope: Scope, options: NuptialityOptions, comparison: dict[str, Floats], real: Mask, plain: Mask) -> Mask:
    """Where `share` is taken. Under `auto` that is where it lies nearer the period's first-marriage rates."""
    if options.method != "auto":
        return np.full(len(scope), options.method == "share")
    scope.note(
        Note(
            "classical-exact",
            "The stock is of 1 January itself and deaths are by status, so the classical method was taken.",
        ),
        plain,
    )
    rms = differences(comparison, real)
    classical, share = rms["rms_classical"], rms["rms_share"]
    nearer = ~plain & (share < classical)
    scope.note(
        Note(
            "share-method-lacking",
            "The share method needs everybody's population and deaths, so the classical was taken.",
        ),
        ~plain & np.isnan(share),
    )
    scope.note(
        lambda i: Note(
            "method-chosen",
            "The {method:term} method was taken. Root mean square difference from the first-marriage rates, "
            "per 100,000: classical {classical:.0f}, share {share:.0f}; from those rates as probabilities: "
            "classical {classical_probabilities:.0f}, share {share_probabilities:.0f}.",
            method="share" if nearer[i] else "classical",
            classical=classical[i],
            share=share[i],
            classical_probabilities=rms["rms_classical_probabilities"][i],
            share_probabilities=rms["rms_share_probabilities"][i],
        ),
        ~plain & ~np.isnan(share),
    )
    return nearer


def differences(comparison: dict[str, Floats], real: Mask) -> dict[str, Floats]:
    """How far each estimator lies from the period's rates, and from those rates as probabilities."""
    return {
        f"rms_{name}{suffix}": method.rms_difference(comparison[name], comparison[yardstick], real)
        for yardstick, suffix in (("rate", ""), ("rate_as_probability", "_probabilities"))
        for name in ("classical", "share")
    }
