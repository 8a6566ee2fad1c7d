"""A curve fitted to the probabilities of marriage, to smooth a table or complete a cohort."""

from dataclasses import dataclass

import numpy as np

from demostat.analyses.batch import Batch, Filter
from demostat.analyses.data import Data
from demostat.analyses.grid import YEARS, Grid
from demostat.analyses.intervals import Draws, Resampling
from demostat.analyses.nuptiality import cohorts, plan
from demostat.analyses.nuptiality.estimates import Estimates, Rules, single_years, spans
from demostat.analyses.nuptiality.singles import NeverMarried
from demostat.analyses.record import recorded
from demostat.analyses.result import Result
from demostat.analyses.scope import Scope
from demostat.errors import OptionError, check_choice, check_positive
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Mask, ratio, survivors
from demostat.methods.first_marriage import rms_difference
from demostat.methods.marriage_models import MODELS, Model, deviance_residuals
from demostat.progress import track

_FEWEST_AGES = 4
# A standard error above this leaves the share that ever marries little more than a guess.
_VAGUE = 0.05


@recorded
def nuptiality_model(
    data: Data,
    *,
    model: str = "coale-mcneil",
    area: Filter = None,
    period: Filter = None,
    cohort: Filter = None,
    sex: Filter = None,
    method: str = "auto",
    ages: tuple[int, int] | str | None = None,
    lower_deaths: str = "share",
    carry: bool = True,
    graduate: bool = False,
    radix: float = 100_000,
    infant_rule: str = "andreev-kingkade",
    mortality: str = "auto",
    spread_unknown: bool = False,
    interval: float | None = None,
    seed: int = 0,
    replicates: int = 1000,
    errors: str = "raise",
    as_of: int | None = None,
) -> Result:
    """Fit a model of first marriage to a period's table, or to a cohort's.

    A period's table is smoothed: it takes the fitted probabilities. A cohort's is completed: it takes them at
    the ages not observed. The table has the residuals, and the summary the parameters. A fit that does not
    converge is an error for its population. The other arguments are those of `nuptiality_table`.

    model: `coale-mcneil` or `hernes`.
    cohort: years of birth, in place of periods.
    graduate: serves only to follow cohorts through age groups. A period's model is fitted to the groups.
    """
    check_choice("model", model, MODELS)
    if cohort is not None and (period is not None or method != "auto"):
        raise OptionError("A cohort has no period and no choice of method: leave out cohort, or those.")
    rules = Rules.of(
        method=method,
        ages=ages,
        lower_deaths=lower_deaths,
        carry=carry,
        graduate=graduate,
        infant_rule=infant_rule,
        mortality=mortality,
        spread_unknown=spread_unknown,
    )
    resampling = Resampling(interval, seed, replicates)
    check_positive("radix", radix)
    batch = Batch(data, errors, as_of, area=area, period=period, cohort=cohort, sex=sex)
    seen = _periods(batch, rules) if cohort is None else _cohorts(batch, rules)
    if resampling:
        seen.found.need_counts(seen.scope)
    fits = _Fits(MODELS[model], seen)
    seen.scope.note(f"The {model} model was fitted to the probabilities of marriage alone, by maximum likelihood.")
    seen.scope.note("The share that ever marries is at its limit of 1: the model may not suit.", fits.at_limit)
    seen.scope.fail(
        fits.at_limit & bool(resampling), "the share that ever marries is at its limit, so it has no interval."
    )
    batch.settle()

    g, q = seen.probabilities()
    fitted, used = fits.probabilities(fits.parameters, g, q)
    observed, counted, net = np.where(seen.observed, g, np.nan), seen.counted, kernel.table(used, q, radix)
    residuals = np.where(counted[:, None], fits.residuals(), np.nan)
    error = np.where(counted, fits.standard_error(), np.nan)
    batch.note(f"The share that ever marries has a standard error above {_VAGUE}: it is poorly known.", error > _VAGUE)
    batch.note("Probabilities have no counts, so no deviance or standard error.", ~counted)
    summary = {
        "model": np.full(len(g), model),
        **fits.figures(),
        "ultimate_share_error": error,
        "rms_residual": rms_difference(g, fitted, seen.observed),
        "deviance": (residuals**2).sum(axis=-1),
        "degrees_of_freedom": (fits.weight > 0).sum(axis=-1) - 3,
        "method": seen.found.method,
        "observed_ages": spans(seen.found.grid, len(g)),
        **resampling.bounds(batch, len(YEARS), fits.figures),
    }
    table = {
        "observed_probability": observed,
        "fitted_probability": fitted,
        "residual": observed - fitted,
        "deviance_residual": np.where(seen.observed, residuals[:, 1:], np.nan),
        "marriage_probability": used,
        "death_probability": q,
        **net._asdict(),
    }
    return batch.result("Nuptiality model", {"table": batch.table(seen.grid, table), "summary": batch.summary(summary)})


@dataclass(frozen=True)
class _Seen:
    """What a model is fitted to, and the `grid` of its table.

    Of a cohort's `people`, the share `married_before` had married when it came under observation.
    """

    scope: Scope
    found: Estimates
    grid: Grid
    completing: bool
    people: Floats
    married_before: Floats

    def on_grid(self, values: Floats, rows: np.ndarray | slice = slice(None)) -> Floats:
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


def _periods(batch: Batch, rules: Rules) -> _Seen:
    scope = batch.select(plan.populations(batch, rules))
    found = plan.estimate(NeverMarried(batch.inputs, scope, rules), scope)
    found = found.grouped or found
    return _Seen(scope, found, found.grid, False, np.zeros(len(scope)), np.zeros(len(scope)))


def _cohorts(batch: Batch, rules: Rules) -> _Seen:
    seen = cohorts.follow(batch, rules)
    late = (seen.found.grid.first > rules.first) & (seen.single_at_start >= 0)
    seen.scope.note("At ages not observed, marriage is the model's and nobody dies.", ~seen.complete)
    seen.scope.note("The share already married at the first observed age went into the fit.", late)
    grid = single_years(np.array([rules.first]), np.array([rules.stop]))
    people, married = np.where(late, [seen.people, 1 - seen.single_at_start], 0)
    return _Seen(seen.scope, seen.found, grid, True, people, married)


class _Fits:
    """Each population's fit. Its intervals are those of the grid, after one from birth to the first observed age."""

    def __init__(self, model: Model, seen: _Seen) -> None:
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

    def curve(self, parameters: Floats, rows: np.ndarray | slice = slice(None)) -> Floats:
        return self.model.probabilities(parameters, self.start[rows], self.end[rows])

    def probabilities(
        self, parameters: Floats, g: Floats, q: Floats, rows: np.ndarray | slice = slice(None)
    ) -> tuple[Floats, Floats]:
        """The fitted g beside these deaths, and the g that the table takes."""
        fitted = np.minimum(self.curve(parameters, rows)[..., 1:] * (1 - q / 2), 1 - q)
        return fitted, np.where((self.weight[rows, 1:] > 0) & self.seen.completing, g, fitted)

    def residuals(self) -> Floats:
        return deviance_residuals(self.observed, self.curve(self.parameters), self.weight)

    def standard_error(self) -> Floats:
        fitted = self.curve(self.parameters)
        return np.sqrt((self.influence[:, 0] ** 2 * ratio(fitted * (1 - fitted), self.weight)).sum(axis=-1))

    def figures(self, draws: Draws | None = None) -> dict[str, Floats]:
        """The table's fates and the parameters. A redrawing is refitted by one scoring step from the fit."""
        rows = slice(None) if draws is None else draws.rows
        (g, q), parameters = self.seen.probabilities(draws), self.parameters[rows]
        if draws is not None:
            people = np.ceil(self.weight[rows, :1])
            before = ratio(draws.binomial(people, self.observed[rows, :1]), people)[..., 0]
            change = _after(before, kernel.gross_probability(g, q)) - self.observed[rows]
            moved = parameters + np.einsum("pka,rpa->rpk", self.influence[rows], change)
            parameters = np.clip(moved, self.model.lowest, self.model.highest)
        middle = (self.start + self.end)[rows, 1:] / 2
        fates = kernel.fates(kernel.table(self.probabilities(parameters, g, q, rows)[1], q), middle)
        return fates | dict(zip(self.model.names, np.moveaxis(parameters, -1, 0), strict=True))


def _after(first: Floats, others: Floats) -> Floats:
    return np.concatenate([first[..., None], others], axis=-1)
