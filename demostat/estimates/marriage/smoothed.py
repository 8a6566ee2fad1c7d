"""A small population's probabilities from its rates of first marriage and of dying single, smoothed by TOPALS."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.redrawing import Draws
from demostat.batch.scope import Scope
from demostat.estimates.marriage.probabilities import Probabilities
from demostat.estimates.smoothing import Smoothing
from demostat.messages import Note
from demostat.methods import first_marriage as method
from demostat.methods.arrays import Floats, ratio

MARRIAGE_KNOTS = 15, 20, 25, 32, 50
_DEATH_KNOTS = 15, 30, 50


def smoothed(
    inputs: Inputs, scope: Scope, found: Probabilities, smoothing: Smoothing, estimate: Callable[[Scope], Probabilities]
) -> Probabilities:
    """`found`, smoothed where it is from counts and has a standard. `estimate` gives the standards' own."""
    grid, width, lived = found.grid, found.width, np.maximum(found.person_years, 0)
    marrying, dying = method.to_rates(found.g, found.q, width)
    died, by_status = dying * lived, np.asarray(found.deaths_at_risk.any(axis=-1))
    # A group's hazard need not be its marriages over its person-years.
    exposed = np.where((width > 1) & (marrying > 0), ratio(found.marriages, marrying), lived)

    def rates_of(standards: Scope, cause: int) -> tuple[AgeGrid, Floats]:
        standard = estimate(standards)
        return standard.grid, method.to_rates(standard.g, standard.q, standard.width)[cause]

    counted = found.method != "probabilities"
    marriage = smoothing.smoother(inputs, scope, counted, "marriages", MARRIAGE_KNOTS, lambda own: rates_of(own, 0))
    death = smoothing.smoother(
        inputs,
        scope.silent(~by_status),
        by_status,
        "deaths",
        _DEATH_KNOTS,
        lambda own: rates_of(own, 1),
        at_all_ages=True,
    )
    unbent = np.nan_to_num(ratio(grid.total(death.standard), width))
    scope.note(
        Note("deaths-as-standard", "None of the single died, so they have the standard's death rates."),
        death.active & (died.sum(axis=-1) == 0),
    )

    def probabilities(marriage_rate: Floats, deaths: Floats, draws: Draws | None = None) -> tuple[Floats, Floats]:
        rows = slice(None) if draws is None else draws.rows
        fitted = death.refitted(grid.take(rows), deaths, lived[rows], dying[rows], rows)
        death_rate = np.where(np.isnan(fitted) & ~np.isnan(deaths), unbent[rows], fitted)
        return method.from_rates(marriage_rate, death_rate, width[rows], width[rows] > 1)

    def redrawn(draws: Draws, g: Floats, q: Floats) -> tuple[Floats, Floats]:
        rows = draws.rows
        if not (active := marriage.active[rows, None]).any():
            return g, q
        rate = marriage.refitted(
            grid.take(rows), draws.poisson(found.marriages[rows]), exposed[rows], marrying[rows], rows
        )
        fitted = probabilities(np.nan_to_num(rate), draws.poisson(died[rows]), draws)
        return np.where(active, fitted[0], g), np.where(active, fitted[1], q)

    g, q = probabilities(marriage.smoothed(scope, grid, found.marriages, exposed, marrying), died)
    active = marriage.active[:, None]
    return replace(found, g=np.where(active, g, found.g), q=np.where(active, q, found.q), refitted=redrawn)
