"""What every estimator takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid, stack
from demostat.batch.catalogue import Picks
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates import mortality as tables
from demostat.estimates.marriage import graduation
from demostat.inputs.labels import NEVER_MARRIED, NO_STATUS, OLDEST, OPEN, TOTAL, LabelError, parse_age
from demostat.inputs.records import age_labels
from demostat.messages import amount
from demostat.messages.errors import OptionError, check_choice
from demostat.methods.arrays import Floats, Ints, Mask, ratio

METHODS = ("auto", "classical", "share", "rates", "parallelogram", "probabilities")
DEFAULT_AGES = 15, 50
BELOW_50 = 15, 49
AGES_REACHED = "Ages are those reached in the year, so age x runs from exact age x - 0.5 to x + 0.5 on average."
SPLIT_BY_COHORT = "Marriages by cohort were split evenly between the cohort's two ages."


@dataclass(frozen=True)
class NuptialityOptions:
    """The user's choices. `tables` is None where mortality is to be left out, and `ages` where not given."""

    method: str
    ages: tuple[int, int] | None
    lower_deaths: str
    tables: tables.MortalityOptions | None
    spread_unknown: bool
    carry: bool
    graduate: bool

    @classmethod
    def of(
        cls,
        ages: Any,
        spread_unknown: bool,
        carry: bool = False,
        graduate: bool = False,
        infant_rule: str = "",
        mortality: str = "none",
        method: str = "auto",
        lower_deaths: str = "share",
    ) -> "NuptialityOptions":
        check_choice("method", method, METHODS)
        check_choice("lower_deaths", lower_deaths, ("share", "all"))
        check_choice("mortality", mortality, ("auto", *tables.SOURCES, "none"))
        mortality_options = (
            None if mortality == "none" else tables.MortalityOptions(infant_rule, mortality, spread_unknown)
        )
        ages = None if ages is None else _age_range(ages)
        return cls(method, ages, lower_deaths, mortality_options, spread_unknown, bool(carry), bool(graduate))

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
class Probabilities:
    """g and q on each population's ages.

    `at_risk` is the number of single people behind g, and `deaths_at_risk` behind q: 0 where these were
    not counted. `shift` is -0.5 where the ages are ages reached. `comparison` holds, by name, the census
    method's figures for both of its estimators, on the same ages, and NaN for other populations.
    `grouped` is what these were graduated from.
    """

    grid: AgeGrid
    g: Floats
    q: Floats
    method: NDArray[Any]
    at_risk: Floats
    deaths_at_risk: Floats
    shift: float | Floats = 0.0
    comparison: dict[str, Floats] = field(default_factory=dict)
    grouped: "Probabilities | None" = None

    @classmethod
    def stacked(cls, size: int, parts: Sequence[tuple[Ints, "Probabilities"]]) -> "Probabilities":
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
        grid = AgeGrid.stack(size, [(rows, part.grid) for rows, part in parts])
        return cls(grid, g, q, method, at_risk, deaths_at_risk, shift, comparison)

    @property
    def start(self) -> Floats:
        """The exact age at which each interval begins, by population."""
        return np.broadcast_to(self.grid.age + self.shift, self.g.shape)

    @property
    def width(self) -> Floats:
        return np.broadcast_to(self.grid.width, self.g.shape)

    @property
    def middle(self) -> Floats:
        return self.start + self.width / 2

    @property
    def work(self) -> int:
        """The longest age axis that `redrawn` works on."""
        return self.g.shape[1] if self.grouped is None else len(YEARS)

    def graduated(self, scope: Scope) -> "Probabilities":
        """On single years of age."""
        grouped = (self.width > 1).any(axis=-1)
        if not grouped.any():
            return self
        scope.note("Age groups were graduated to single years; each keeps its marriages and deaths.", grouped)
        years = single_years(self.grid.first, self.grid.stop)
        g, q = graduation.probabilities(self.grid, years, self.g, self.q)
        at_risk, deaths_at_risk = np.zeros((2, *g.shape))
        comparison = {name: years.total(self.grid.each_year(values)) for name, values in self.comparison.items()}
        return Probabilities(years, g, q, self.method, at_risk, deaths_at_risk, self.shift, comparison, self)

    def redrawn(self, draws: Draws) -> tuple[Floats, Floats]:
        """g and q with each age's marriages, and then its deaths, drawn from those at risk."""
        rows = draws.rows
        if self.grouped is not None:
            groups = self.grouped.grid.take(rows)
            return graduation.probabilities(groups, self.grid.take(rows), *self.grouped.redrawn(draws))
        g, q, people, counted = self.g[rows], self.q[rows], np.ceil(self.at_risk[rows]), self.deaths_at_risk[rows] > 0
        married = draws.binomial(people, np.minimum(g, 1))
        died = draws.binomial((people - married) * counted, np.minimum(ratio(q, 1 - g), 1))
        return ratio(married, people), np.where(counted, ratio(died, people), q)

    def need_counts(self, scope: Scope) -> None:
        """Refuse an interval to given probabilities, and say where mortality is not redrawn."""
        scope.fail(self.method == "probabilities", "an interval needs counts: load marriages and the population.")
        counted = (self.grouped or self).deaths_at_risk.any(axis=-1)
        scope.note("The intervals hold the life table fixed.", ~counted & self.q.any(axis=-1))


def first_marriage_picks(inputs: Inputs, scope: Scope) -> tuple[Picks, Picks]:
    """The series of first marriages; and, among them, those that state no previous status."""
    stated = inputs["marriages"].pooled(scope, NEVER_MARRIED)
    unstated = inputs["marriages"].pooled(scope, NO_STATUS).only(~stated.found)
    return stated.otherwise(unstated), unstated


def need_first_marriages(inputs: Inputs, scope: Scope) -> None:
    lacks = ~first_marriage_picks(inputs, scope)[0].found
    scope.fail(
        lacks & (inputs["marriages"].find(scope, TOTAL) >= 0),
        "its marriages are a total that includes remarriages: load first marriages (previous_status never married).",
        lacking=True,
    )
    scope.fail(lacks, "there are no marriages for the period, or for every year of it: load them.", lacking=True)


def first_marriages(inputs: Inputs, scope: Scope, options: NuptialityOptions) -> Counts:
    """First marriages in the period. A group such as "under 20" begins at the table's first age."""
    picks, unstated = first_marriage_picks(inputs, scope)
    scope.note("The marriages have no previous_status, so all were assumed to be first marriages.", unstated.found)
    marriages = gather.counts(inputs["marriages"], scope, picks, options.spread_unknown)
    under = marriages.first_end > max(options.first, 5)
    if not under.any():
        return marriages
    scope.note(f"The youngest group of marriages was taken to begin at age {min(options.first, 15)}.", under)
    return marriages.beginning_at(np.where(under, min(options.first, 15), 0))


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


def in_own_groups(
    scope: Scope, inside: Mask, first: Ints, stop: Ints, marriages: Floats, lived: Floats, what: str
) -> tuple[AgeGrid, Floats, Floats]:
    """The data's own age groups over the table's ages, which may cut into one, and the checked counts in them."""
    groups = AgeGrid.around(inside, first, stop)
    scope.fail_at(
        groups.open,
        lambda i, x: f"age {groups.label(i, x)} is an open group: end the table before it with --ages.",
    )
    married, lived = groups.total(marriages), groups.total(lived)
    check_counts(scope, groups, married, lived, what)
    report_outside(scope, marriages, *(np.broadcast_to(age, len(scope)) for age in (groups.first, groups.stop)))
    return groups, married, lived


def check_counts(scope: Scope, grid: AgeGrid, marriages: Floats, single: Floats, what: str = "single people") -> None:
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
            f"There are no {what} at age {', '.join(grid.label(i, x) for x in np.flatnonzero(empty[i]).tolist())}, "
            "so nobody marries there."
        ),
        empty.any(axis=-1),
    )


def check_probabilities(scope: Scope, grid: AgeGrid, g: Floats, q: Floats) -> None:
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


def single_years(first: Ints, stop: Ints) -> AgeGrid:
    return AgeGrid.between(np.zeros((1, len(YEARS)), bool), first, stop)


def spans(grid: AgeGrid, size: int) -> Any:
    """Each population's ages as one label."""
    return age_labels(np.broadcast_to(grid.first, size), np.broadcast_to(grid.stop, size))


def _age_range(ages: Any) -> tuple[int, int]:
    try:
        first, last = (parse_age(ages)[0], parse_age(ages)[1] - 1) if isinstance(ages, str) else ages
        if isinstance(first, int) and isinstance(last, int) and 0 < first <= last < OLDEST:
            return first, last
    except (LabelError, TypeError, ValueError):
        pass
    raise OptionError(f"ages cannot be {ages!r}: give the first and the last, like (15, 50) or '15-50'.")
