"""What every estimator gives, and the checks of its counts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.batch.age_grid import YEARS, AgeGrid, stack
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.marriage import graduation
from demostat.inputs.records import age_labels
from demostat.messages import Note, Option, Phrase, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio

_SINGLE = Phrase("single people")
AGES_REACHED = Note(
    "ages-reached", "Ages are those reached in the year, so age x runs from exact age x - 0.5 to x + 0.5 on average."
)
SPLIT_BY_COHORT = Note("marriages-by-cohort", "Marriages by cohort were split evenly between the cohort's two ages.")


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
        scope.note(
            Note("table-graduated", "Age groups were graduated to single years; each keeps its marriages and deaths."),
            grouped,
        )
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
        scope.fail(
            self.method == "probabilities",
            Problem("interval-needs-counts", "an interval needs counts[[: load marriages and the population]]."),
        )
        counted = (self.grouped or self).deaths_at_risk.any(axis=-1)
        scope.note(Note("life-table-fixed", "The intervals hold the life table fixed."), ~counted & self.q.any(axis=-1))


def report_outside(scope: Scope, marriages: Floats, first: Ints, stop: Ints) -> None:
    """Say how many marriages, given on `YEARS`, are at ages that the table does not have."""
    young = np.nansum(np.where(first[:, None] > YEARS, marriages, 0), axis=-1)
    old = np.nansum(np.where(stop[:, None] <= YEARS, marriages, 0), axis=-1)
    scope.note(
        lambda i: Note(
            "marriages-below-table",
            "{count:amount} marriages fall outside the table, below its first age of {age}.",
            count=young[i],
            age=first[i],
        ),
        young > 0,
    )
    scope.note(
        lambda i: Note(
            "marriages-above-table",
            "{count:amount} first marriages come after the table's last age of {age}.",
            count=old[i],
            age=stop[i] - 1,
        ),
        old > 0,
    )


def in_own_groups(
    scope: Scope, inside: Mask, first: Ints, stop: Ints, marriages: Floats, lived: Floats, what: Phrase
) -> tuple[AgeGrid, Floats, Floats]:
    """The data's own age groups over the table's ages, which may cut into one, and the checked counts in them."""
    groups = AgeGrid.around(inside, first, stop)
    scope.fail_at(
        groups.open,
        lambda i, x: Problem(
            "open-group-in-table",
            "age {age} is an open group[[: end the table before it with {ages}]].",
            age=groups.label(i, x),
            ages=Option("ages"),
        ),
    )
    married, lived = groups.total(marriages), groups.total(lived)
    check_counts(scope, groups, married, lived, what)
    report_outside(scope, marriages, *(np.broadcast_to(age, len(scope)) for age in (groups.first, groups.stop)))
    return groups, married, lived


def check_counts(scope: Scope, grid: AgeGrid, marriages: Floats, single: Floats, what: Phrase = _SINGLE) -> None:
    """Fail on counts, given on the grid, that are missing or impossible, and name ages with nobody single."""
    scope.fail_at(
        np.isnan(marriages),
        lambda i, x: Problem(
            "marriages-missing", "the marriages at age {age} are missing[[: load them]].", age=grid.label(i, x)
        ),
    )
    scope.fail_at(
        np.isnan(single),
        lambda i, x: Problem(
            "at-risk-missing",
            "the number of {what} for age {age} is missing[[: load the population (and deaths) that it needs,"
            " or leave the age out with {ages}]].",
            what=what,
            age=grid.label(i, x),
            ages=Option("ages"),
        ),
    )
    scope.fail_at(
        marriages > single * (1 + 1e-12),
        lambda i, x: Problem(
            "marriages-above-at-risk",
            "at age {age} there are {marriages:amount} first marriages but only {single:amount} {what}[[: "
            "check both counts and their units, or pool several years]].",
            age=grid.label(i, x),
            marriages=marriages[i, x],
            single=single[i, x],
            what=what,
        ),
    )
    empty = grid.real & (single == 0)
    scope.note(
        lambda i: Note(
            "nobody-at-risk",
            "There are no {what} at age {ages}, so nobody marries there.",
            what=what,
            ages=[grid.label(i, x) for x in np.flatnonzero(empty[i]).tolist()],
        ),
        empty.any(axis=-1),
    )


def check_probabilities(scope: Scope, grid: AgeGrid, g: Floats, q: Floats) -> None:
    scope.fail_at(
        np.isnan(q),
        lambda i, x: Problem(
            "deaths-missing",
            "the deaths at age {age} are missing, or in an open group[[: load them by age]].",
            age=grid.label(i, x),
        ),
    )
    scope.fail_at(
        g + q > 1 + 1e-12,
        lambda i, x: Problem(
            "probabilities-above-one",
            "at age {age} the probabilities of marrying ({g:.4g}) and of dying ({q:.4g}) add up to more than "
            "1[[: check the counts, or pool several years]].",
            age=grid.label(i, x),
            g=g[i, x],
            q=q[i, x],
        ),
    )


def single_years(first: Ints, stop: Ints) -> AgeGrid:
    return AgeGrid.between(np.zeros((1, len(YEARS)), bool), first, stop)


def spans(grid: AgeGrid, size: int) -> Any:
    """Each population's ages as one label."""
    return age_labels(np.broadcast_to(grid.first, size), np.broadcast_to(grid.stop, size))
