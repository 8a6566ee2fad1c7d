"""Which populations can have a table, and by which estimator."""

import numpy as np
import pandas as pd

from demostat.analyses.batch import Batch
from demostat.analyses.catalogue import nearest
from demostat.analyses.data import Inputs
from demostat.analyses.grid import YEARS
from demostat.analyses.nuptiality import census, shapes, singles
from demostat.analyses.nuptiality.estimates import Estimates, Rules, first_marriage_picks, first_marriages
from demostat.analyses.scope import Log, Scope
from demostat.inputs.labels import NEVER_MARRIED, TOTAL, period_label
from demostat.methods.arrays import Mask, following

_CENSUS_METHODS = ("classical", "share")


def populations(batch: Batch, rules: Rules) -> pd.DataFrame:
    """The keys under the filters. With no period given, the two years around a census go together."""
    kinds = {"auto": ["marriages", "marriage_probabilities"], "probabilities": ["marriage_probabilities"]}
    keys = batch.candidates(kinds.get(rules.method, ["marriages"])).drop_duplicates(ignore_index=True)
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
        rows = rows[_choose(inputs, pairs, rules)["census"]]
    if not len(rows):
        return keys
    start = years.start[rows].astype(int).tolist()
    paired = keys.take(rows)
    covered = pd.concat([paired, paired.assign(period=[str(year + 1) for year in start])])
    alone = keys[~pd.MultiIndex.from_frame(keys).isin(pd.MultiIndex.from_frame(covered))]
    return pd.concat([alone, paired.assign(period=[period_label(year, year + 1) for year in start])])


def estimate(inputs: Inputs, scope: Scope, rules: Rules) -> Estimates:
    """g and q for every population, each by the estimator that its inputs allow."""
    estimators = {
        "census": census.estimate,
        "rates": shapes.from_rates,
        "parallelogram": shapes.from_parallelograms,
        "probabilities": shapes.from_probabilities,
    }
    parts = [
        (rows, estimators[name](inputs, scope[rows], rules))
        for name, where in _choose(inputs, scope, rules).items()
        if len(rows := np.flatnonzero(where))
    ]
    found = Estimates.stacked(len(scope), parts)
    grid, g, q = found.grid, found.g, found.q
    scope.fail_at(
        np.isnan(q),
        lambda i, x: f"the deaths at age {grid.label(i, x)} are missing, or in an open group: load them by age.",
    )
    scope.fail_at(
        g + q > 1 + 1e-12,
        lambda i, x: (
            f"at age {grid.label(i, x)} the probabilities of marrying ({g[i, x]:.4g}) and of dying ({q[i, x]:.4g}) "
            "add up to more than 1: check the counts, or pool several years."
        ),
    )
    return found


def _choose(inputs: Inputs, scope: Scope, rules: Rules) -> dict[str, Mask]:
    """Each estimator's populations, with no population under two. Those under none are told what they lack."""
    quiet, auto = scope.silent(), rules.method == "auto"
    has = first_marriage_picks(inputs, scope)[0].found & (rules.method != "probabilities")
    marriages = first_marriages(inputs, quiet, rules)
    within = (rules.first <= YEARS) & (rules.stop > YEARS)
    by_cohort = has & ~(marriages.squares & within).any(axis=-1)
    triangles = by_cohort & ~marriages.parallelograms & (scope.length == 2)
    triangles &= first_marriage_picks(inputs, scope.during(scope.start, scope.start + 1))[0].found
    exposed = inputs["exposure"].pooled(scope, NEVER_MARRIED).found

    def has_single_ages(dates: Scope, wanted: Mask) -> Mask:
        """Where the never married are known on the date, by single years over the table's ages."""
        found = wanted & singles.census_for(inputs, dates)[1]
        if found.any():
            stock = singles.on_date(inputs, dates[found], rules.spread_unknown)
            closed = stock.open_age[:, None] > YEARS
            found[found] = ~((stock.inside | following(stock.inside, False)) & within & closed).any(axis=-1)
        return found

    around = has_single_ages(
        quiet.on(scope.middle), triangles & (~exposed if auto else rules.method in _CENSUS_METHODS)
    )
    wanted = by_cohort & (marriages.parallelograms if auto else rules.method == "parallelogram")
    years, rows, step = quiet.repeated(np.where(wanted, scope.length, 0).astype(int))
    lacks = ~has_single_ages(years.on(years.start + step), np.ones(len(years), bool))
    reached = wanted & (np.bincount(rows, lacks, len(scope)) == 0)
    rates = has & ~around & ~reached & (auto or rules.method == "rates")
    if rates.any():
        rates[rates] = singles.has_person_years(inputs, scope[rates])
    counted = around | reached | rates
    given = inputs["marriage_probabilities"].exactly(scope).found & (auto or rules.method == "probabilities")
    scope.note("There are marriage_probabilities too (--method probabilities uses them).", counted & given)
    if not (counted | given).all():
        _refuse_lacking(inputs, scope.silent(counted | given), rules, has, triangles, by_cohort)
    return {"census": around, "parallelogram": reached, "rates": rates, "probabilities": given & ~counted}


def _refuse_lacking(inputs: Inputs, scope: Scope, rules: Rules, has: Mask, triangles: Mask, by_cohort: Mask) -> None:
    def lack(where: Mask | bool, message: str) -> None:
        scope.fail(where, message, lacking=True)

    lack(rules.method == "probabilities", "there are no marriage_probabilities for the period: load them.")
    lack(
        ~has & (inputs["marriages"].find(scope, TOTAL) >= 0),
        "its marriages are a total that includes remarriages: load first marriages (previous_status never married).",
    )
    lack(~has, "there are no marriages for the period, or for every year of it: load them.")
    if rules.method in _CENSUS_METHODS:
        lack(
            ~triangles,
            f"the {rules.method} method needs a period of two years, with marriages by age and cohort in each.",
        )
        lack(True, f"the 1 January between its years needs {singles.NEEDED}, by single years of age.")
    lack(~by_cohort & (rules.method == "parallelogram"), "the parallelogram method needs marriages by cohort.")
    lack(True, f"the never married are not known in the period: it needs their exposure, or {singles.NEEDED}.")
