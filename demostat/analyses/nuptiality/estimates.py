"""What every estimator takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.analyses import gather
from demostat.analyses import mortality as tables
from demostat.analyses.catalogue import Picks
from demostat.analyses.data import Inputs
from demostat.analyses.gather import Counts
from demostat.analyses.grid import YEARS, Grid, stack
from demostat.analyses.scope import Scope, amount
from demostat.errors import OptionError, check_choice
from demostat.inputs.labels import NEVER_MARRIED, NO_STATUS, OLDEST, OPEN, LabelError, parse_age
from demostat.methods.arrays import Floats, Ints

METHODS = ("auto", "classical", "share", "rates", "parallelogram", "probabilities")
DEFAULT_AGES = 15, 50


@dataclass(frozen=True)
class Rules:
    """The user's choices. `tables` is None where mortality is to be left out, and `ages` where not given."""

    method: str
    ages: tuple[int, int] | None
    lower_deaths: str
    tables: tables.Rules | None
    spread_unknown: bool

    @classmethod
    def of(cls, method: str, ages: Any, lower_deaths: str, infant_rule: str, mortality: str, spread: bool) -> "Rules":
        check_choice("method", method, METHODS)
        check_choice("lower_deaths", lower_deaths, ("share", "all"))
        check_choice("mortality", mortality, ("auto", *tables.SOURCES, "none"))
        table_rules = None if mortality == "none" else tables.Rules(infant_rule, mortality, spread)
        return cls(method, None if ages is None else _age_range(ages), lower_deaths, table_rules, spread)

    @property
    def first(self) -> int:
        return (self.ages or DEFAULT_AGES)[0]

    @property
    def stop(self) -> int:
        return (self.ages or DEFAULT_AGES)[1] + 1

    def span(
        self, scope: Scope, first: Ints, stop: Ints, marriages: Floats, open_age: Ints | int = OPEN
    ) -> tuple[Ints, Ints]:
        """The table's ages, given inputs that cover `first` to `stop` and are open from `open_age`.

        Ages that the user gave stand. The default ones give way to an open group, and to the inputs' own
        ages where no marriage is lost by that.
        """
        lo, hi = np.full(len(scope), self.first), np.full(len(scope), self.stop)
        if self.ages is None:
            married = (marriages != 0) & (self.first <= YEARS) & (np.minimum(hi, open_age)[:, None] > YEARS)
            lo = np.where((married & (first[:, None] > YEARS)).any(axis=-1), lo, np.maximum(lo, first))
            hi = np.where((married & (stop[:, None] <= YEARS)).any(axis=-1), hi, np.minimum(hi, stop))
            hi = np.minimum(hi, open_age)
            scope.fail(lo >= hi, "its inputs cover none of the ages 15 to 50: give theirs with --ages.")
            scope.note(
                lambda i: f"The table covers ages {lo[i]} to {hi[i] - 1}, not 15 to 50, as its inputs do.",
                (lo != self.first) | (hi != self.stop),
            )
        return lo, hi


@dataclass(frozen=True)
class Estimates:
    """g and q on each population's ages.

    `at_risk` is the number of single people behind g, and `deaths_at_risk` behind q: 0 where these were
    not counted. `shift` is -0.5 where the ages are ages reached. `comparison` holds, by name, the census
    method's figures for both of its estimators, on the same ages, and NaN for other populations.
    """

    grid: Grid
    g: Floats
    q: Floats
    method: NDArray[Any]
    at_risk: Floats
    deaths_at_risk: Floats
    shift: float | Floats = 0.0
    comparison: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def stacked(cls, size: int, parts: Sequence[tuple[Ints, "Estimates"]]) -> "Estimates":
        method, shift = np.full(size, "", object), np.zeros((size, 1))
        for rows, part in parts:
            method[rows], shift[rows] = part.method, part.shift
        g, q, at_risk, deaths_at_risk = (
            stack(size, [(rows, getattr(part, name)) for rows, part in parts])
            for name in ("g", "q", "at_risk", "deaths_at_risk")
        )
        comparison = {
            name: stack(size, [(r, p.comparison.get(name, np.full(p.g.shape, np.nan))) for r, p in parts], np.nan)
            for name in dict.fromkeys(name for _, part in parts for name in part.comparison)
        }
        grid = Grid.stack(size, [(rows, part.grid) for rows, part in parts])
        return cls(grid, g, q, method, at_risk, deaths_at_risk, shift, comparison)


def first_marriage_picks(inputs: Inputs, scope: Scope) -> tuple[Picks, Picks]:
    """The series of first marriages; and, among them, those that state no previous status."""
    stated = inputs["marriages"].pooled(scope, NEVER_MARRIED)
    unstated = inputs["marriages"].pooled(scope, NO_STATUS).only(~stated.found)
    return stated.otherwise(unstated), unstated


def first_marriages(inputs: Inputs, scope: Scope, rules: Rules) -> Counts:
    """First marriages in the period. A group such as "under 20" begins at the table's first age."""
    picks, unstated = first_marriage_picks(inputs, scope)
    scope.note("The marriages have no previous_status, so all were assumed to be first marriages.", unstated.found)
    marriages = gather.counts(inputs["marriages"], scope, picks, rules.spread_unknown)
    under = marriages.first_end > max(rules.first, 5)
    if not under.any():
        return marriages
    scope.note(f"The youngest group of marriages was taken to begin at age {min(rules.first, 15)}.", under)
    return marriages.beginning_at(np.where(under, min(rules.first, 15), 0))


def report_outside(scope: Scope, marriages: Floats, first: Ints, stop: Ints) -> None:
    """Say how many marriages, given on `YEARS`, are at ages that the table does not have."""
    young = np.nansum(np.where(first[:, None] > YEARS, marriages, 0), axis=-1)
    old = np.nansum(np.where(stop[:, None] <= YEARS, marriages, 0), axis=-1)
    scope.note(
        lambda i: f"{amount(young[i])} marriages fall outside the table, below its first age of {first[i]}.",
        young > 0,
    )
    scope.note(
        lambda i: f"{amount(old[i])} first marriages come after the table's last age of {stop[i] - 1}.",
        old > 0,
    )


def check_counts(scope: Scope, grid: Grid, marriages: Floats, single: Floats, what: str = "single people") -> None:
    """Fail on counts, given on the grid, that are missing or impossible, and name ages with nobody single."""
    scope.fail_at(np.isnan(marriages), lambda i, x: f"the marriages at age {grid.label(i, x)} are missing: load them.")
    scope.fail_at(
        np.isnan(single),
        lambda i, x: (
            f"the number of {what} for age {grid.label(i, x)} is missing: load the population (and deaths) "
            "that it needs, or leave the age out with --ages."
        ),
    )
    scope.fail_at(
        marriages > single * (1 + 1e-12),
        lambda i, x: (
            f"at age {grid.label(i, x)} there are {amount(marriages[i, x])} first marriages but only "
            f"{amount(single[i, x])} {what}: check both counts and their units, or pool several years."
        ),
    )
    empty = grid.real & (single == 0)
    scope.note(
        lambda i: (
            f"Nobody is single at age {', '.join(grid.label(i, x) for x in np.flatnonzero(empty[i]).tolist())}, "
            "so nobody marries there."
        ),
        empty.any(axis=-1),
    )


def single_years(first: Ints, stop: Ints) -> Grid:
    return Grid.between(np.zeros((1, len(YEARS)), bool), first, stop)


def _age_range(ages: Any) -> tuple[int, int]:
    try:
        first, last = (parse_age(ages)[0], parse_age(ages)[1] - 1) if isinstance(ages, str) else ages
        if isinstance(first, int) and isinstance(last, int) and 0 < first <= last < OLDEST:
            return first, last
    except (LabelError, TypeError, ValueError):
        pass
    raise OptionError(f"ages cannot be {ages!r}: give the first and the last, like (15, 50) or '15-50'.")
