"""Life tables as published, from whichever of mx, qx, ax, lx and Lx they have."""

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.mortality.schedule import ClosureOptions, DeathRates, MortalityOptions
from demostat.inputs.labels import OPEN
from demostat.messages import Note, Problem
from demostat.methods import life_table
from demostat.methods.arrays import Floats, Mask, following, previous, ratio, survivors

# What rounding can put between a published L(x) and its l(x), as a share of the radix for each year.
_ROUNDING = 1e-3


def from_tables(inputs: Inputs, scope: Scope, options: MortalityOptions, closing: ClosureOptions | None) -> DeathRates:
    """q is taken from qx, else lx, else mx; and a from ax, else Lx and lx, else the rules."""
    grid, columns = gather.schedules(inputs["life_tables"], scope, inputs["life_tables"].exactly(scope))
    if not grid.real.all():
        columns = {name: np.where(grid.real, values, np.nan) for name, values in columns.items()}
    mx, qx, ax, lx, lived = (columns[name] for name in ("mx", "qx", "ax", "lx", "Lx"))
    qx = np.where(np.isnan(qx), 1 - ratio(following(lx), lx, np.nan), qx)
    scope.fail_at(
        qx < 0,
        lambda i, x: Problem("survivors-rise", "survivors rise after age {age}[[: correct lx]].", age=grid.label(i, x)),
    )
    grid = _ended(scope, grid, qx, unknown=np.isnan(qx) & np.isnan(mx) if closing else np.zeros(qx.shape, bool))
    width = np.where(grid.open, 0, grid.width)
    qx = np.where(grid.real, np.where(grid.open, 1, qx), 0)

    radix = _radix(scope, grid, lx, lived, needed=closing is None)
    slack = _ROUNDING * radix * width
    scope.fail_at(
        (width > 0) & ((lived > width * lx + slack) | (lived < width * lx * (1 - qx) - slack)),
        lambda i, x: Problem(
            "two-radixes",
            "Lx {lived:g} at age {age} does not fit lx {lx:g}[[: give both on one radix]].",
            lived=lived[i, x],
            age=grid.label(i, x),
            lx=lx[i, x],
        ),
    )
    implied = ratio(ratio(lived, lx, np.nan) - width * (1 - qx), qx, np.nan)
    # Rounding makes the implied a(x) wild where few die. There it hardly matters, and stays inside the interval.
    implied = np.where(grid.open, implied, np.clip(implied, width * 1e-6, width * (1 - 1e-6)))
    if (no_survivors := grid.open & np.isnan(lx) & (grid.first[:, None] == 0)).any():
        implied = np.where(no_survivors, lived / survivors(1 - qx) / radix, implied)
    ax = np.where(np.isnan(ax), implied, ax)
    ax = np.where(grid.open & (mx > 0), 1 / mx, np.where(grid.open & (ax == 0), np.nan, ax))
    found = life_table.from_probabilities(qx, grid.age, grid.width, scope.female, options.infant_rule, ax)
    by_rate = np.isnan(qx)
    ruled = (np.isnan(ax) & (width > 0) & ~(by_rate & np.isnan(mx))).any(axis=-1)
    scope.note(
        Note(
            "ax-by-rule",
            "Where the published table has no a(x) it follows the rules, {rule:term} at age 0.",
            rule=options.infant_rule,
        ),
        ruled,
    )

    if (late := grid.first[:, None] > 0).any():
        # A table that begins after birth knows survival from birth only through its first lx.
        lived = np.where(np.isnan(lived) & late, life_table.person_years(found, grid.width)[1] * lx[:, :1], lived)
    return DeathRates(grid, np.where(by_rate, mx, found.mx), np.where(by_rate, ax, found.ax), qx, lived / radix)


def _ended(scope: Scope, grid: AgeGrid, qx: Floats, unknown: Mask) -> AgeGrid:
    """The table ends, with an open group, where q is 1. A closed last age with `unknown` q is only an end point."""
    certain = (qx == 1) & grid.real
    after = np.logical_or.accumulate(previous(certain, False), axis=-1)
    closes = certain & ~after & ~grid.open
    scope.note(
        lambda i: Note(
            "nobody-outlives",
            "Nobody outlives age {age}, so it is the open group.",
            age=grid.label(i, int(closes[i].argmax())),
        ),
        closes.any(axis=-1),
    )
    end_point = grid.last & ~grid.open & unknown
    end_point[:, 0] = False
    if not (closes.any() or after.any() or end_point.any()):
        return grid
    dropped = after | end_point
    return AgeGrid.of(np.where(dropped, OPEN, grid.start), np.where(dropped | closes, OPEN, grid.end))


def _radix(scope: Scope, grid: AgeGrid, lx: Floats, lived: Floats, needed: bool) -> Floats:
    """l(0), or else the power of ten just above the first survivors."""
    first = np.where(np.isnan(lx[:, 0]), lived[:, 0] / grid.width[:, 0], lx[:, 0])
    known = (grid.first == 0) & ~np.isnan(lx[:, 0])
    radix = np.where(known, first, 10 ** np.ceil(np.log10(first) - 1e-12))
    scope.note(
        lambda i: Note(
            "radix-assumed", "The life table has no l(0); its radix was taken to be {radix:,.10g}.", radix=radix[i]
        ),
        needed & ~known & (radix > 0),
    )
    return radix[:, None]
