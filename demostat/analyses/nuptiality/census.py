"""The census method: two years of Lexis triangles around the 1 January that a census stands for."""

import numpy as np

from demostat.analyses.catalogue import EVERYBODY
from demostat.analyses.data import Inputs
from demostat.analyses.grid import YEARS
from demostat.analyses.nuptiality import dying
from demostat.analyses.nuptiality.estimates import (
    Estimates,
    Rules,
    check_counts,
    first_marriages,
    report_outside,
    single_years,
)
from demostat.analyses.nuptiality.singles import NeverMarried
from demostat.analyses.nuptiality.stocks import Singles
from demostat.analyses.scope import Scope
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, Ints, Mask, previous, ratio


def estimate(known: NeverMarried, scope: Scope) -> Estimates:
    """g = (ML + MU) / N, with N by the `classical` or the `share` method, or the better of the two."""
    inputs, rules = known.inputs, known.rules
    before, after = scope.during(scope.start, scope.middle), scope.during(scope.middle, scope.end)
    stock = known.on(scope.on(scope.middle))
    early, late = first_marriages(inputs, before, rules), first_marriages(inputs, after, rules)
    in_period = early.values + late.values
    open_age = np.min([stock.open_age, early.open_age, late.open_age], axis=0)
    first, stop = rules.span(scope, stock.first, stock.stop, in_period, open_age)
    report_outside(scope, in_period, first, stop)
    grid = single_years(first, stop)

    by_status = dying.counted(inputs, before, rules) & dying.counted(inputs, after, rules)
    general, _ = dying.general(inputs, scope, rules, ~by_status, first, stop)
    single_lower = dying.triangles(scope, dying.deaths(inputs, before, rules, by_status), first, stop)[0]
    single_upper = dying.triangles(scope, dying.deaths(inputs, after, rules, by_status), first, stop)[1]
    plain = by_status & stock.exact & (rules.method == "auto")
    only_classical = plain | (rules.method == "classical")
    # Everybody's deaths are needed only for `share`, and where the never married have none of their own.
    lower, lost = _lower_deaths(
        inputs, before.silent(only_classical & by_status), rules, stock, general, by_status, first, stop
    )
    lost = np.where(by_status[:, None], single_lower, lost)

    # An age with nobody in it has no share, and takes that of the age beside it.
    younger = np.where(previous(stock.total) == 0, stock.share, previous(stock.share))
    share = np.where(stock.total == 0, np.nan_to_num(younger), stock.share)
    younger = np.where(previous(stock.total) == 0, share, younger)
    entrant = (first[:, None] == YEARS) & np.isnan(younger)
    scope.note(
        "The age below the table is not in the census, so all were taken as single there.",
        entrant.any(axis=-1) & ~only_classical,
    )
    classical = grid.total(method.classical_at_risk(stock.single, early.lower, lost))
    by_share = grid.total(method.share_at_risk(stock.total, lower, np.where(entrant, 1, younger), share))
    married, died = grid.total(early.lower + late.upper), grid.total(single_lower + single_upper)

    def dying_single(at_risk: Floats) -> Floats:
        return np.where(by_status[:, None], ratio(died, at_risk), grid.total(general))

    rate = ratio(grid.total(in_period), grid.total(stock.single) * scope.length[:, None])
    death_rate = dying_single(classical) / (1 - dying_single(classical) / 2)
    comparison = {
        "classical": ratio(married, classical),
        "share": ratio(married, by_share),
        "rate": rate,
        "rate_as_probability": method.from_rates(rate, death_rate, grid.width, np.zeros(1, bool))[0],
    }
    take_share = _choose(scope, rules, comparison, grid.real, plain)
    at_risk = np.where(take_share[:, None], by_share, classical)
    check_counts(scope, grid, married, at_risk)
    compared = ~plain & (rules.method == "auto")
    return Estimates(
        grid,
        ratio(married, at_risk),
        dying_single(at_risk),
        np.where(take_share, "share", "classical"),
        at_risk,
        at_risk * by_status[:, None],
        comparison={name: np.where(compared[:, None], v, np.nan) for name, v in comparison.items() if compared.any()},
    )


def _lower_deaths(
    inputs: Inputs,
    year: Scope,
    rules: Rules,
    stock: Singles,
    general: Floats,
    by_status: Mask,
    first: Ints,
    stop: Ints,
) -> tuple[Floats, Floats]:
    """Everybody's deaths in the lower triangle, and those of them to be counted as the never married's."""
    has = inputs["deaths"].pooled(year).found & (rules.tables is not None)
    lower = dying.triangles(year, dying.deaths(inputs, year, rules, has, EVERYBODY), first, stop)[0]
    odds = general / (2 - general)
    lower = np.where(has[:, None], lower, np.where(by_status[:, None], np.nan, stock.total * odds))
    if rules.lower_deaths == "all":
        year.note(
            "The classical method counts all deaths in the lower triangle as the never married's.",
            has & ~by_status,
        )
        return lower, np.where(has[:, None], lower, stock.single * odds)
    shared = has & (stock.share >= 0).any(axis=-1)
    year.note(
        "The never married's deaths in the lower triangle are their share of all deaths there.",
        shared & ~by_status,
    )
    year.note(
        "Deaths in the lower triangle are estimated from the life table.",
        ~shared & ~by_status & (rules.tables is not None),
    )
    return lower, np.where(shared[:, None], lower * np.where(stock.total == 0, 0, stock.share), stock.single * odds)


def _choose(scope: Scope, rules: Rules, comparison: dict[str, Floats], real: Mask, plain: Mask) -> Mask:
    """Where `share` is taken. Under `auto` that is where it lies nearer the period's first-marriage rates."""
    if rules.method != "auto":
        return np.full(len(scope), rules.method == "share")
    scope.note("The stock is of 1 January itself and deaths are by status, so the classical method was taken.", plain)
    rms = differences(comparison, real)
    classical, share = rms["rms_classical"], rms["rms_share"]
    nearer = ~plain & (share < classical)
    scope.note(
        "The share method needs everybody's population and deaths, so the classical was taken.",
        ~plain & np.isnan(share),
    )
    scope.note(
        lambda i: (
            f"The {'share' if nearer[i] else 'classical'} method was taken. Root mean square difference from the "
            f"first-marriage rates, per 100,000: classical {classical[i]:.0f}, share {share[i]:.0f}; from those "
            f"rates as probabilities: classical {rms['rms_classical_probabilities'][i]:.0f}, "
            f"share {rms['rms_share_probabilities'][i]:.0f}."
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
