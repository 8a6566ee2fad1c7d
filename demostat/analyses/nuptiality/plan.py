"""Which populations can have a table, and by which estimator."""

import numpy as np
import pandas as pd

from demostat.analyses.batch import Batch
from demostat.analyses.catalogue import nearest
from demostat.analyses.data import Inputs
from demostat.analyses.grid import YEARS
from demostat.analyses.nuptiality import census, shapes, singles
from demostat.analyses.nuptiality.estimates import (
    Estimates,
    Rules,
    check_probabilities,
    first_marriage_picks,
    first_marriages,
    need_first_marriages,
)
from demostat.analyses.nuptiality.graduation import in_groups
from demostat.analyses.nuptiality.singles import NeverMarried
from demostat.analyses.scope import Log, Scope
from demostat.inputs.labels import NEVER_MARRIED, period_label
from demostat.methods.arrays import Mask

_CENSUS_METHODS = ("classical", "share")


def kinds(rules: Rules) -> tuple[str, ...]:
    """The inputs that a table can come from."""
    special = {"auto": ("marriages", "marriage_probabilities"), "probabilities": ("marriage_probabilities",)}
    return special.get(rules.method, ("marriages",))


def populations(batch: Batch, rules: Rules) -> pd.DataFrame:
    """The keys under the filters. With no period given, the two years around a census go together."""
    keys = batch.candidates(kinds(rules)).drop_duplicates(ignore_index=True)
    if "period" in batch.filters or rules.method not in ("auto", *_CENSUS_METHODS):
        return keys
    inputs = batch.inputs
    years = Scope.of(Log(), keys["area"], keys["period"], keys["sex"])
    # A year begins a pair if a census is nearest to its end. Yearly stocks by status make no pairs of it.
    censuses = [inputs["population"].times(years, NEVER_MARRIED)]
    ends, begins, next_ends = (
        nearest(years.on(at), censuses, 0.5)[1] for at in (years.end, years.start, years.end + 1)
    )
    rows = np.flatnonzero((years.length == 1) & ends & ((rules.method != "auto") | ~(begins | next_ends)))
    if len(rows):
        pairs = years[rows].during(years.start[rows], years.start[rows] + 2)
        rows = rows[_choose(NeverMarried(inputs, pairs, rules), pairs)["census"]]
    if not len(rows):
        return keys
    start = years.start[rows].astype(int).tolist()
    paired = keys.take(rows)
    covered = pd.concat([paired, paired.assign(period=[str(year + 1) for year in start])])
    alone = keys[~pd.MultiIndex.from_frame(keys).isin(pd.MultiIndex.from_frame(covered))]
    return pd.concat([alone, paired.assign(period=[period_label(year, year + 1) for year in start])])


def estimate(known: NeverMarried, scope: Scope) -> Estimates:
    """g and q for every population, each by the estimator that its inputs allow."""
    estimators = {
        "census": census.estimate,
        "rates": shapes.from_rates,
        "parallelogram": shapes.from_parallelograms,
        "probabilities": shapes.from_probabilities,
    }
    parts = [
        (rows, estimators[name](known, scope[rows]))
        for name, where in _choose(known, scope).items()
        if len(rows := np.flatnonzero(where))
    ]
    found = Estimates.stacked(len(scope), parts)
    check_probabilities(scope, found.grid, found.g, found.q)
    return found.graduated(scope) if known.rules.graduate else found


def _choose(known: NeverMarried, scope: Scope) -> dict[str, Mask]:
    """Each estimator's populations, with no population under two. Those under none are told what they lack."""
    inputs, rules = known.inputs, known.rules
    quiet, auto = scope.silent(), rules.method == "auto"
    has = first_marriage_picks(inputs, scope)[0].found & (rules.method != "probabilities")
    marriages = first_marriages(inputs, quiet, rules)
    within = (rules.first <= YEARS) & (rules.stop > YEARS)
    # An open group has no cohort, but the default ages end before it.
    closed = (marriages.open_age[:, None] > YEARS) | (rules.ages is not None)
    by_cohort = has & ~(marriages.squares & within & closed).any(axis=-1)
    triangles = by_cohort & ~marriages.parallelograms & (scope.length == 2)
    triangles &= first_marriage_picks(inputs, scope.during(scope.start, scope.start + 1))[0].found
    exposed = inputs["exposure"].pooled(scope, NEVER_MARRIED).found

    def has_single_ages(dates: Scope, wanted: Mask) -> Mask:
        """Where the never married are known on the date, by single years over the table's ages."""
        found = wanted.copy()
        if found.any():
            found[found] = known.serves(dates[found])
        if found.any():
            found[found] = ~(in_groups(known.on(dates[found]).inside) & within).any(axis=-1)
        return found

    around = has_single_ages(
        quiet.on(scope.middle), triangles & (~exposed if auto else rules.method in _CENSUS_METHODS)
    )
    if auto and around.any():
        # Away from a census, rates use the events of both triangles of both years.
        around[around] = ~known.is_carried(quiet.on(scope.middle)[around])
    wanted = by_cohort & (marriages.parallelograms if auto else rules.method == "parallelogram")
    years, rows, step = quiet.repeated(np.where(wanted, scope.length, 0).astype(int))
    lacks = ~has_single_ages(years.on(years.start + step), np.ones(len(years), bool))
    reached = wanted & (np.bincount(rows, lacks, len(scope)) == 0)
    rates = has & ~around & ~reached & (auto or rules.method == "rates")
    if rates.any():
        rates[rates] = known.has_person_years(scope[rates])
    counted = around | reached | rates
    given = inputs["marriage_probabilities"].exactly(scope).found & (auto or rules.method == "probabilities")
    scope.note("There are marriage_probabilities too (--method probabilities uses them).", counted & given)
    if not (counted | given).all():
        _refuse_lacking(inputs, scope.silent(counted | given), rules, triangles, by_cohort)
    return {"census": around, "parallelogram": reached, "rates": rates, "probabilities": given & ~counted}


def _refuse_lacking(inputs: Inputs, scope: Scope, rules: Rules, triangles: Mask, by_cohort: Mask) -> None:
    def lack(where: Mask | bool, message: str) -> None:
        scope.fail(where, message, lacking=True)

    lack(rules.method == "probabilities", "there are no marriage_probabilities for the period: load them.")
    need_first_marriages(inputs, scope)
    if rules.method in _CENSUS_METHODS:
        lack(
            ~triangles,
            f"the {rules.method} method needs a period of two years, with marriages by age and cohort in each.",
        )
        lack(True, f"the 1 January between its years needs, by single years of age, {singles.NEEDED}.")
    lack(~by_cohort & (rules.method == "parallelogram"), "the parallelogram method needs marriages by cohort.")
    lack(True, f"the never married are not known in the period: it needs their exposure, or {singles.NEEDED}.")
