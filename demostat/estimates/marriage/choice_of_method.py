"""Which populations can have a table, and by which estimator."""

import numpy as np
import pandas as pd

from demostat.batch.age_grid import YEARS
from demostat.batch.batch import Batch
from demostat.batch.catalogue import nearest
from demostat.batch.data import Inputs
from demostat.batch.scope import Log, Scope
from demostat.estimates.at_risk.never_married import NEEDED, NeverMarried
from demostat.estimates.at_risk.totals import has_stock_near_middle
from demostat.estimates.events.first_marriages import first_marriage_picks, first_marriages, need_first_marriages
from demostat.estimates.events.splitting import in_groups
from demostat.estimates.marriage import census_method, estimators
from demostat.estimates.marriage.checks import check_probabilities, doubt_small_numbers
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.estimates.marriage.probabilities import Probabilities
from demostat.estimates.marriage.smoothed import smoothed
from demostat.inputs.labels import NEVER_MARRIED, period_label
from demostat.messages import Note, Option, Problem
from demostat.methods.arrays import Mask

_CENSUS_METHODS = ("classical", "share")


def kinds(options: NuptialityOptions) -> tuple[str, ...]:
    """The inputs that a table can come from."""
    special = {"auto": ("marriages", "marriage_probabilities"), "probabilities": ("marriage_probabilities",)}
    return special.get(options.method, ("marriages",))


def populations(batch: Batch, options: NuptialityOptions) -> pd.DataFrame:
    """The keys under the filters. With no period given, the two years around a census go together."""
    keys = batch.candidates(kinds(options)).drop_duplicates(ignore_index=True)
    options.smoothing.prepare(batch.inputs)
    if "period" in batch.filters or options.method not in ("auto", *_CENSUS_METHODS):
        return keys
    inputs = batch.inputs
    years = Scope.of(Log(), keys["area"], keys["period"], keys["sex"])
    # A year begins a pair if a census is nearest to its end. Yearly stocks by status make no pairs of it.
    censuses = [inputs["population"].times(years, NEVER_MARRIED)]
    ends, begins, next_ends = (
        nearest(years.on(at), censuses, 0.5)[1] for at in (years.end, years.start, years.end + 1)
    )
    rows = np.flatnonzero((years.length == 1) & ends & ((options.method != "auto") | ~(begins | next_ends)))
    if len(rows):
        pairs = years[rows].during(years.start[rows], years.start[rows] + 2)
        rows = rows[_choose(NeverMarried(inputs, pairs, options), pairs, options)["census"]]
    if not len(rows):
        return keys
    start = years.start[rows].astype(int).tolist()
    paired = keys.take(rows)
    covered = pd.concat([paired, paired.assign(period=[str(year + 1) for year in start])])
    alone = keys[~pd.MultiIndex.from_frame(keys).isin(pd.MultiIndex.from_frame(covered))]
    return pd.concat([alone, paired.assign(period=[period_label(year, year + 1) for year in start])])


def estimate(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> Probabilities:
    """g and q for every population, each by the estimator that its inputs allow."""
    by_name = {
        "census": census_method.estimate,
        "rates": estimators.from_rates,
        "parallelogram": estimators.from_parallelograms,
        "probabilities": estimators.from_probabilities,
    }
    parts = [
        (rows, by_name[name](never_married, scope[rows], options))
        for name, where in _choose(never_married, scope, options).items()
        if len(rows := np.flatnonzero(where))
    ]
    found = Probabilities.stacked(len(scope), parts)
    if options.smoothing:
        inputs, plain = never_married.inputs, options.unsmoothed
        found = smoothed(
            inputs, scope, found, options.smoothing, lambda own: estimate(NeverMarried(inputs, own, plain), own, plain)
        )
    check_probabilities(scope, found.grid, found.g, found.q)
    doubt_small_numbers(never_married.inputs, scope, found.marriages, found.person_years)
    return found.graduated(scope) if options.graduate else found


def _choose(never_married: NeverMarried, scope: Scope, options: NuptialityOptions) -> dict[str, Mask]:
    """Each estimator's populations, with no population under two. Those under none are told what they lack."""
    inputs = never_married.inputs
    quiet, auto = scope.silent(), options.method == "auto"
    has = first_marriage_picks(inputs, scope)[0].found & (options.method != "probabilities")
    marriages = first_marriages(inputs, quiet, options.marriageable, options.spread_unknown)
    within = options.within
    # An open group has no cohort, but no table has it.
    by_cohort = (
        has
        & (scope.start % 1 == 0)
        & ~(marriages.squares & within & (marriages.open_age[:, None] > YEARS)).any(axis=-1)
    )
    triangles = by_cohort & ~marriages.parallelograms & (scope.length == 2)
    triangles &= first_marriage_picks(inputs, scope.during(scope.start, scope.start + 1))[0].found
    exposed = inputs["exposure"].pooled(scope, NEVER_MARRIED).found

    def has_single_ages(dates: Scope, wanted: Mask) -> Mask:
        """Where the never married are known on the date, by single years over the table's ages."""
        found = wanted.copy()
        if found.any():
            found[found] = never_married.serves(dates[found])
        if found.any():
            found[found] = ~(in_groups(never_married.on(dates[found]).inside) & within).any(axis=-1)
        if auto and found.any():
            # Mid-year stocks do not show the size of a cohort, but give a square's person-years.
            found &= inputs["population"].exactly(dates).found | ~has_stock_near_middle(inputs, dates)
        return found

    around = has_single_ages(
        quiet.on(scope.middle), triangles & (~exposed if auto else options.method in _CENSUS_METHODS)
    )
    if auto and around.any():
        # Away from a census, rates use the events of both triangles of both years.
        around[around] = ~never_married.is_carried(quiet.on(scope.middle)[around])
    wanted = by_cohort & (marriages.parallelograms if auto else options.method == "parallelogram")
    years, rows, step = quiet.repeated(np.where(wanted, scope.length, 0).astype(int))
    lacks = ~has_single_ages(years.on(years.start + step), np.ones(len(years), bool))
    reached = wanted & (np.bincount(rows, lacks, len(scope)) == 0)
    rates = has & ~around & ~reached & (auto or options.method == "rates")
    if rates.any():
        rates[rates] = never_married.has_person_years(scope[rates])
    counted = around | reached | rates
    given = inputs["marriage_probabilities"].exactly(scope).found & (auto or options.method == "probabilities")
    scope.note(
        Note(
            "probabilities-too",
            "There are marriage_probabilities too[[ ({method} uses them)]].",
            method=Option("method", "probabilities"),
        ),
        counted & given,
    )
    if not (counted | given).all():
        _refuse_lacking(inputs, scope.silent(counted | given), options, triangles, by_cohort)
    return {"census": around, "parallelogram": reached, "rates": rates, "probabilities": given & ~counted}


def _refuse_lacking(inputs: Inputs, scope: Scope, options: NuptialityOptions, triangles: Mask, by_cohort: Mask) -> None:
    def lack(where: Mask | bool, message: Problem) -> None:
        scope.fail(where, message, lacking=True)

    lack(
        options.method == "probabilities",
        Problem("no-probabilities", "there are no marriage_probabilities for the period[[: load them]]."),
    )
    need_first_marriages(inputs, scope)
    if options.method in _CENSUS_METHODS:
        lack(
            ~triangles,
            Problem(
                "needs-triangles",
                "the {method:term} method needs a period of two years, with marriages by age and cohort in each.",
                method=options.method,
            ),
        )
        lack(
            True,
            Problem(
                "needs-census",
                "the 1 January between its years needs, by single years of age, {needed}.",
                needed=NEEDED,
            ),
        )
    lack(
        ~by_cohort & (options.method == "parallelogram"),
        Problem("needs-cohorts", "the parallelogram method needs marriages by cohort."),
    )
    lack(
        True,
        Problem(
            "never-married-unknown",
            "the never married are not known in the period: it needs their exposure, or {needed}.",
            needed=NEEDED,
        ),
    )
