"""The risk of first marriage inside age groups, and how far a table's figures rest on it.

Deaths are left out here: they hardly change how marriages lie inside a group.
"""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.children import MARRIAGEABLE
from demostat.batch.scope import Scope
from demostat.messages import Caveat
from demostat.methods.arrays import Floats, Mask, following, previous, ratio, survivors
from demostat.methods.graduation import split

_ROUNDS = 3
# On Coale-McNeil and gamma-shaped schedules, the share that marries was hardly ever off by more than this part of
# the sum in `doubt_steep`.
_STEEP_ERROR, _SHARE_MATTERS = 0.045, 0.005
_WIDEST = 5


def by_single_year(groups: AgeGrid, rates: Floats) -> Floats:
    """Smooth hazards on `YEARS`, with the `rates` as their means in closed groups, and zero outside those.

    Where the groups begin at the age at which marriage does, the hazard rises from nothing.
    """
    edges = ~groups.inside & (groups.stop[:, None] >= YEARS) & (from_outset(groups) | (groups.first[:, None] <= YEARS))
    summed = np.nan_to_num(groups.at_starts(rates * groups.width), posinf=0)
    return split(summed, np.broadcast_to(edges, summed.shape[-2:]))


def marriages(hazards: Floats) -> Floats:
    """At each single age, for one who is single before the first."""
    return survivors(np.exp(-hazards)) * -np.expm1(-hazards)


def mean_age(married: Floats, middle: Floats) -> Floats:
    return ratio((married * middle).sum(axis=-1), married.sum(axis=-1))


def mean_hazards(groups: AgeGrid, rates: Floats, weighted: Mask, people: Floats | float = 1.0) -> Floats:
    """The groups' mean hazards, where the `weighted` rates are marriages over a whole group's person-years single.

    Such a rate leans to the group's first ages, at which more are single. It is rescaled until the table's own
    marriages over its own person-years give it again. `people`, on `YEARS`, are the sizes of the cohorts.
    """
    mean = rates
    for _ in range(_ROUNDS):
        hazards = by_single_year(groups, mean)
        single = people * np.exp(hazards / 2 - hazards.cumsum(axis=-1))
        found = ratio(groups.total(hazards * single), groups.total(single))
        mean = np.where(weighted, mean * ratio(rates, found, 1), rates)
    return mean


def doubt_steep(scope: Scope, groups: AgeGrid, rates: Floats) -> None:
    """Warn where the share that marries depends on a slope inside the groups, which their rates show only roughly.

    A group's summed hazard differs from its width times its rate by the slope of the hazard times that at which the
    single dwindle. What that does to the table is in proportion to those who stay single.
    """
    width = groups.width
    slope = np.abs(rates - previous(rates)) / (groups.middle - previous(groups.middle))
    slope = np.where(groups.real, slope, np.nan)
    slope[:, :1] = np.where(from_outset(groups), ratio(rates, width)[:, :1], np.nan)
    slope = np.fmax(slope, following(slope))
    leaning = np.nansum(np.where(width <= _WIDEST, rates * slope * width * (width**2 - 1), 0), axis=-1)
    error = _STEEP_ERROR * leaning * np.exp(-(rates * width).sum(axis=-1))
    scope.note(
        Caveat(
            "steep-age-groups",
            "The risk of first marriage changes so fast inside the age groups that the share who marry may be off by "
            "more than 0.005[[: load the marriages by single years of age]].",
        ),
        error > _SHARE_MATTERS,
    )


def from_outset(groups: AgeGrid) -> Mask:
    """Where the groups begin at the age at which marriage does."""
    return groups.first[:, None] <= MARRIAGEABLE + 1
