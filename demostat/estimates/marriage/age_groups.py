"""What age groups hide of a steep schedule of first marriages: what is allowed for, and what is warned of."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.scope import Scope
from demostat.estimates.events import marriage_hazards
from demostat.estimates.marriage import graduation
from demostat.estimates.marriage.probabilities import Probabilities, single_years
from demostat.messages import Caveat, Note, Option
from demostat.methods import first_marriage
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Mask

# Fewer groups show no curve.
_FEWEST_GROUPS = 3
# Mean hazards replace the rates where they move the share that marries, or the mean age, by more than this.
_SHARE_MOVED, _AGE_MOVED = 0.003, 0.15
# The graduated mean age has an error of its own, so this is less than the quarter of a year that a mean may be off.
_MIDPOINTS_MOVE = 0.17


def hazards(scope: Scope, grid: AgeGrid, rates: Floats, weighted: Mask) -> Floats:
    """The `rates`; or, where that matters, mean hazards for those that are `weighted` by a group's single people."""
    weighted = weighted & (grid.real.sum(axis=-1, keepdims=True) >= _FEWEST_GROUPS)
    if not weighted.any():
        return rates
    mean = marriage_hazards.mean_hazards(grid, rates, weighted)
    before, after = (marriage_hazards.marriages(values * grid.width) for values in (rates, mean))
    age, new_age = (marriage_hazards.mean_age(married, grid.middle) for married in (before, after))
    by_year = marriage_hazards.marriages(marriage_hazards.by_single_year(grid, mean))
    steep = weighted.any(axis=-1) & (
        (np.abs((after - before).sum(axis=-1)) > _SHARE_MOVED)
        | (np.abs(new_age - age) > _AGE_MOVED)
        | (np.abs(marriage_hazards.mean_age(by_year, YEARS + 0.5) - age) > _MIDPOINTS_MOVE)
    )
    scope.note(
        Note(
            "steep-groups-allowed-for",
            "The single dwindle inside the age groups, so a group's hazard is the mean of a smooth one that "
            "gives its marriages per person-year single.",
        ),
        steep,
    )
    return np.where(steep[:, None], mean, rates)


def doubt(scope: Scope, found: Probabilities) -> None:
    """Warn where the share that marries, or the mean age, depends much on what happens inside the groups."""
    coarse = found.grouped or found
    if not (coarse.width > 1).any():
        return
    rates = first_marriage.to_rates(coarse.g, coarse.q, coarse.width)[0]
    marriage_hazards.doubt_steep(scope.silent(found.method != "rates"), coarse.grid, rates)
    if found.grouped is not None:
        return
    net, years = kernel.table(found.g, found.q), single_years(found.grid.first, found.grid.stop)
    finer = marriage_hazards.mean_age(graduation.marriages(found.grid, years, net), years.middle)
    scope.note(
        Caveat(
            "midpoints-misplace",
            "The mean age takes marriages at the midpoints of their age groups, and they lie far from those"
            "[[: use {graduate}]].",
            graduate=Option("graduate", True),
        ),
        np.abs(finer - marriage_hazards.mean_age(net.marriages, found.grid.middle)) > _MIDPOINTS_MOVE,
    )
