"""The fits of a model of first marriage to the populations of a batch."""

import numpy as np

from demostat.batch.redrawing import Draws
from demostat.estimates.at_risk.options import DEFAULT_AGES
from demostat.estimates.marriage.observations import EVERY_ROW, Observations, Rows
from demostat.messages import Phrase, Problem
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, ratio
from demostat.methods.marriage_models import MOST_STEPS, Fit, Model, deviance_residuals
from demostat.progress import track

_FEWEST_AGES = 4


class Fits:
    """Each population's fit. Its intervals are those of the grid, after one from birth to the first observed age."""

    def __init__(self, model: Model, observations: Observations) -> None:
        self.model, self.observations = model, observations
        size, found, grid = len(observations.scope), observations.found, observations.grid
        start = np.broadcast_to(grid.age + found.shift, (size, grid.start.shape[1]))
        self.start, self.end = _after(np.zeros(size), start), _after(found.start[:, 0], start + grid.width)
        self.observed = _after(
            observations.married_before, np.minimum(kernel.gross_probability(*observations.probabilities()), 1)
        )
        self.weight = _after(observations.people, observations.at_risk)
        observations.scope.fail(
            ((self.observed > 0) & (self.weight > 0)).sum(axis=-1) < _FEWEST_AGES,
            Problem(
                "too-few-ages",
                "a model of three parameters needs marriages at {fewest} ages or more.",
                fewest=_FEWEST_AGES,
            ),
        )
        self.parameters, self.influence = np.full((size, 3), np.nan), np.zeros((size, 3, self.start.shape[1]))
        for row in track(sorted(set(range(size)) - observations.scope.log.failures.keys()), "Fitting"):
            used = self.weight[row] > 0
            fit = model.fit(*(values[row, used] for values in (self.observed, self.weight, self.start, self.end)))
            self.parameters[row], self.influence[row][:, used] = fit.parameters, fit.influence
            observations.scope[row : row + 1].fail(
                bool(fit.problem),
                Problem(
                    "fit-failed",
                    "the fit did not converge: {reason}.[[ Try the other model, more ages or a larger population.]]",
                    reason=_why_not(model, fit),
                ),
            )
        self.at_limit = model.at_limit(self.parameters)[:, 0]

    def curve(self, parameters: Floats, rows: Rows = EVERY_ROW) -> Floats:
        return self.model.probabilities(parameters, self.start[rows], self.end[rows])

    def probabilities(
        self, parameters: Floats, g: Floats, q: Floats, married_before: Floats, rows: Rows = EVERY_ROW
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
        return fitted, np.where((self.weight[rows, 1:] > 0) & self.observations.completing, g, modelled)

    def residuals(self) -> Floats:
        return deviance_residuals(self.observed, self.curve(self.parameters), self.weight)

    def standard_error(self) -> Floats:
        fitted = self.curve(self.parameters)
        return np.sqrt((self.influence[:, 0] ** 2 * ratio(fitted * (1 - fitted), self.weight)).sum(axis=-1))

    def figures(self, draws: Draws | None = None) -> dict[str, Floats]:
        """The table's fates and the parameters. A redrawing is refitted by one scoring step from the fit."""
        rows = slice(None) if draws is None else draws.rows
        (g, q), parameters = self.observations.probabilities(draws), self.parameters[rows]
        before = self.observed[rows, 0]
        if draws is not None:
            people = draws.whole(self.weight[rows, :1])
            before = ratio(draws.binomial(people, self.observed[rows, :1]), people)[..., 0]
            change = _after(before, kernel.gross_probability(g, q)) - self.observed[rows]
            moved = parameters + np.einsum("pka,rpa->rpk", self.influence[rows], change)
            parameters = np.clip(moved, self.model.lowest, self.model.highest)
        middle = (self.start + self.end)[rows, 1:] / 2
        fates = kernel.fates(kernel.table(self.probabilities(parameters, g, q, before, rows)[1], q), middle)
        return fates | dict(zip(self.model.names, np.moveaxis(parameters, -1, 0), strict=True))


def _why_not(model: Model, fit: Fit) -> Phrase:
    if fit.problem in model.names:
        limit = fit.parameters[model.names.index(fit.problem)]
        return Phrase("{parameter} ran to its limit of {limit:.3g}", parameter=fit.problem, limit=limit)
    if fit.problem == "moving":
        return Phrase("it was still moving after {steps} steps", steps=MOST_STEPS)
    return Phrase("the observed ages do not determine its three parameters")


def _after(first: Floats, others: Floats) -> Floats:
    return np.concatenate([first[..., None], others], axis=-1)
