"""What a model of first marriage is fitted to, and the fits of a batch."""

from dataclasses import dataclass

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.marriage.probabilities import DEFAULT_AGES, Probabilities
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Ints, Mask, ratio, survivors
from demostat.methods.marriage_models import Model, deviance_residuals
from demostat.progress import track

Rows = Ints | slice
_ALL = slice(None)
_FEWEST_AGES = 4


@dataclass(frozen=True)
class Observations:
    """What a model is fitted to, and the `grid` of its table.

    Of a cohort's `people`, the share `married_before` had married when it came under observation.
    """

    scope: Scope
    found: Probabilities
    grid: AgeGrid
    completing: bool
    people: Floats
    married_before: Floats

    def on_grid(self, values: Floats, rows: Rows = _ALL) -> Floats:
        if not self.completing:
            return values
        return self.grid.take(rows).total(self.found.grid.take(rows).each_year(values, 0))

    def probabilities(self, draws: Draws | None = None) -> tuple[Floats, Floats]:
        if draws is None:
            return self.on_grid(self.found.g), self.on_grid(self.found.q)
        g, q = self.found.redrawn(draws)
        return self.on_grid(g, draws.rows), self.on_grid(q, draws.rows)

    @property
    def counted(self) -> Mask:
        return self.found.method != "probabilities"

    @property
    def at_risk(self) -> Floats:
        """The single behind each probability; for given probabilities, the table's own."""
        found = self.found
        return self.on_grid(np.where(self.counted[:, None], found.at_risk, survivors(1 - found.g) * found.grid.real))

    @property
    def observed(self) -> Mask:
        return self.at_risk > 0


class Fits:
    """Each population's fit. Its intervals are those of the grid, after one from birth to the first observed age."""

    def __init__(self, model: Model, seen: Observations) -> None:
        self.model, self.seen = model, seen
        size, found, grid = len(seen.scope), seen.found, seen.grid
        start = np.broadcast_to(grid.age + found.shift, (size, grid.start.shape[1]))
        self.start, self.end = _after(np.zeros(size), start), _after(found.start[:, 0], start + grid.width)
        self.observed = _after(seen.married_before, np.minimum(kernel.gross_probability(*seen.probabilities()), 1))
        self.weight = _after(seen.people, seen.at_risk)
        seen.scope.fail(
            ((self.observed > 0) & (self.weight > 0)).sum(axis=-1) < _FEWEST_AGES,
            f"a model of three parameters needs marriages at {_FEWEST_AGES} ages or more.",
        )
        self.parameters, self.influence = np.full((size, 3), np.nan), np.zeros((size, 3, self.start.shape[1]))
        for row in track(sorted(set(range(size)) - seen.scope.log.failures.keys()), "Fitting"):
            used = self.weight[row] > 0
            fit = model.fit(*(values[row, used] for values in (self.observed, self.weight, self.start, self.end)))
            self.parameters[row], self.influence[row][:, used] = fit.parameters, fit.influence
            seen.scope[row : row + 1].fail(
                bool(fit.problem),
                f"the fit did not converge: {fit.problem}. Try the other model, more ages or a larger population.",
            )
        self.at_limit = model.at_limit(self.parameters)[:, 0]

    def curve(self, parameters: Floats, rows: Rows = _ALL) -> Floats:
        return self.model.probabilities(parameters, self.start[rows], self.end[rows])

    def probabilities(
        self, parameters: Floats, g: Floats, q: Floats, married_before: Floats, rows: Rows = _ALL
    ) -> tuple[Floats, Floats]:
        """The fitted g beside these deaths, and the g that the table takes.

        Before a cohort's first observed age, the curve's hazards are scaled to the share that had married by then.
        """
        fitted = np.minimum(self.curve(parameters, rows)[..., 1:] * (1 - q / 2), 1 - q)
        earlier = (self.start[rows, 1:] < self.end[rows, :1]) & (self.weight[rows, :1] > 0)
        hazard = np.where(earlier, -np.log1p(-fitted), 0)
        # A table that begins after 15 leaves out its part of those marriages.
        begin = self.start[rows, 1:2]
        left_out = -np.log1p(-self.model.probabilities(parameters, np.minimum(begin, DEFAULT_AGES[0]), begin))
        scale = ratio(np.log1p(-married_before)[..., None], left_out + hazard.sum(axis=-1, keepdims=True))
        modelled = np.where(earlier, -np.expm1(hazard * scale), fitted)
        return fitted, np.where((self.weight[rows, 1:] > 0) & self.seen.completing, g, modelled)

    def residuals(self) -> Floats:
        return deviance_residuals(self.observed, self.curve(self.parameters), self.weight)

    def standard_error(self) -> Floats:
        fitted = self.curve(self.parameters)
        return np.sqrt((self.influence[:, 0] ** 2 * ratio(fitted * (1 - fitted), self.weight)).sum(axis=-1))

    def figures(self, draws: Draws | None = None) -> dict[str, Floats]:
        """The table's fates and the parameters. A redrawing is refitted by one scoring step from the fit."""
        rows = slice(None) if draws is None else draws.rows
        (g, q), parameters = self.seen.probabilities(draws), self.parameters[rows]
        before = self.observed[rows, 0]
        if draws is not None:
            people = np.ceil(self.weight[rows, :1])
            before = ratio(draws.binomial(people, self.observed[rows, :1]), people)[..., 0]
            change = _after(before, kernel.gross_probability(g, q)) - self.observed[rows]
            moved = parameters + np.einsum("pka,rpa->rpk", self.influence[rows], change)
            parameters = np.clip(moved, self.model.lowest, self.model.highest)
        middle = (self.start + self.end)[rows, 1:] / 2
        fates = kernel.fates(kernel.table(self.probabilities(parameters, g, q, before, rows)[1], q), middle)
        return fates | dict(zip(self.model.names, np.moveaxis(parameters, -1, 0), strict=True))


def _after(first: Floats, others: Floats) -> Floats:
    return np.concatenate([first[..., None], others], axis=-1)
