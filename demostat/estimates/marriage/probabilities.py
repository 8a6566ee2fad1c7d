"""What every estimator gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.batch.age_grid import YEARS, AgeGrid, stack
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.marriage import graduation
from demostat.inputs.records import age_labels
from demostat.messages import Note, Problem
from demostat.methods.arrays import Floats, Ints, Mask, ratio

AGES_REACHED = Note(
    "ages-reached", "Ages are those reached in the year, so age x runs from exact age x - 0.5 to x + 0.5 on average."
)


@dataclass(frozen=True)
class Probabilities:
    """g and q on each population's ages.

    `at_risk` is the number of single people behind g, and `deaths_at_risk` behind q: 0 where these were
    not counted. `marriages` and `person_years` are the counts observed, or NaN.
    `shift` is -0.5 where the ages are ages reached. `comparison` holds, by name, the census
    method's figures for both of its estimators, on the same ages, and NaN for other populations.
    `grouped` is what these were graduated from. `refitted` replaces the redrawn g and q of smoothed populations.
    """

    grid: AgeGrid
    g: Floats
    q: Floats
    method: NDArray[Any]
    at_risk: Floats
    deaths_at_risk: Floats
    marriages: Floats
    person_years: Floats
    shift: float | Floats = 0.0
    comparison: dict[str, Floats] = field(default_factory=dict)
    grouped: "Probabilities | None" = None
    refitted: Callable[[Draws, Floats, Floats], tuple[Floats, Floats]] | None = None

    @classmethod
    def of_cohorts(
        cls,
        grid: AgeGrid,
        method: NDArray[Any],
        married: Floats,
        q: Floats,
        at_risk: Floats,
        deaths_counted: Mask,
        shift: float | Floats = 0.0,
    ) -> "Probabilities":
        """From those who entered each age single. Those who left it lived half of it."""
        lived = at_risk - (married + q * at_risk) / 2
        return cls(grid, ratio(married, at_risk), q, method, at_risk, at_risk * deaths_counted, married, lived, shift)

    @classmethod
    def stacked(cls, size: int, parts: Sequence[tuple[Ints, "Probabilities"]]) -> "Probabilities":
        method, shift = np.full(size, "", object), np.zeros((size, 1))
        for rows, part in parts:
            method[rows], shift[rows] = part.method, part.shift
        g, q, at_risk, deaths_at_risk, marriages, person_years = (
            stack(size, [(rows, getattr(part, name)) for rows, part in parts])
            for name in ("g", "q", "at_risk", "deaths_at_risk", "marriages", "person_years")
        )
        comparison = {
            name: stack(size, [(r, p.comparison.get(name, np.full(p.g.shape, np.nan))) for r, p in parts], np.nan)
            for name in dict.fromkeys(name for _, part in parts for name in part.comparison)
        }
        grid = AgeGrid.stack(size, [(rows, part.grid) for rows, part in parts])
        return cls(grid, g, q, method, at_risk, deaths_at_risk, marriages, person_years, shift, comparison)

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
        return len(YEARS) if self.grouped or self.refitted or (self.width > 1).any() else self.g.shape[1]

    @property
    def observed(self) -> dict[str, Floats]:
        """The counts behind the table, by age."""
        return {"observed_events": self.marriages, "observed_person_years": self.person_years}

    @property
    def observed_in_all(self) -> dict[str, Floats]:
        return {name: counts.sum(axis=-1) for name, counts in (self.grouped or self).observed.items()}

    def graduated(self, scope: Scope) -> "Probabilities":
        """On single years of age."""
        grouped = np.asarray((self.width > 1).any(axis=-1))
        if not grouped.any():
            return self
        scope.note(
            Note("table-graduated", "Age groups were graduated to single years; each keeps its marriages and deaths."),
            grouped,
        )
        years = single_years(self.grid.first, self.grid.stop)
        g, q = graduation.probabilities(self.grid, years, self.g, self.q)
        none, unknown = np.zeros(g.shape), np.full(g.shape, np.nan)
        # A population that was in single years keeps its counts.
        marriages, lived = (
            np.where(grouped[:, None], unknown, years.total(self.grid.each_year(counts)))
            for counts in (self.marriages, self.person_years)
        )
        comparison = {name: years.total(self.grid.each_year(values)) for name, values in self.comparison.items()}
        return Probabilities(years, g, q, self.method, none, none, marriages, lived, self.shift, comparison, self)

    def redrawn(self, draws: Draws) -> tuple[Floats, Floats]:
        """g and q with each age's marriages, and then its deaths, drawn from those at risk."""
        rows = draws.rows
        if self.grouped is not None:
            groups = self.grouped.grid.take(rows)
            return graduation.probabilities(groups, self.grid.take(rows), *self.grouped.redrawn(draws))
        g, q, counted = self.g[rows], self.q[rows], self.deaths_at_risk[rows] > 0
        people = draws.whole(self.at_risk[rows])
        married = draws.binomial(people, np.minimum(g, 1))
        died = draws.binomial((people - married) * counted, np.minimum(ratio(q, 1 - g), 1))
        g, q = ratio(married, people), np.where(counted, ratio(died, people), q)
        return (g, q) if self.refitted is None else self.refitted(draws, g, q)

    def need_counts(self, scope: Scope) -> None:
        """Refuse an interval to given probabilities, and say where mortality is not redrawn."""
        scope.fail(
            self.method == "probabilities",
            Problem("interval-needs-counts", "an interval needs counts[[: load marriages and the population]]."),
        )
        counted = (self.grouped or self).deaths_at_risk.any(axis=-1)
        scope.note(Note("life-table-fixed", "The intervals hold the life table fixed."), ~counted & self.q.any(axis=-1))


def single_years(first: Ints, stop: Ints) -> AgeGrid:
    return AgeGrid.between(np.zeros((1, len(YEARS)), bool), first, stop)


def spans(grid: AgeGrid, size: int) -> Any:
    """Each population's ages as one label."""
    return age_labels(np.broadcast_to(grid.first, size), np.broadcast_to(grid.stop, size))
