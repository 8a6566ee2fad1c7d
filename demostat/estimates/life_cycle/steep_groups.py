"""First marriages in age groups, where a constant hazard inside each would misplace the years lived single."""

from dataclasses import replace

import numpy as np

from demostat.batch import gather
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.four_statuses import YearsByStatus
from demostat.estimates.events import marriage_hazards
from demostat.estimates.events.splitting import in_groups, in_single_years, ungrouped
from demostat.estimates.life_cycle.risks import Risks
from demostat.messages import Caveat, Note
from demostat.methods.arrays import Floats, Mask, ratio, survivors
from demostat.methods.marital_status import SINGLE

# In judging the years lived single, everybody is taken to live to this age.
_LIFE = 80
# Marriages are split where that moves those years, or their mean age, by more than this.
_SPLIT_FROM = 0.1
# The other constant hazards add to the error, so this is less than the quarter of a year that they may be off.
_YEARS_MATTER = 0.16


def allowed_for(scope: Scope, marriages: Risks, at_risk: YearsByStatus, grid: AgeGrid) -> tuple[Risks, AgeGrid]:
    """The risks and the table's ages, in single years where it matters and the never married are known by them.

    Where it matters and they are not, there is a warning.
    """
    groups = marriages.groups
    if not in_groups(groups.inside).any():
        return marriages, grid
    inside = np.broadcast_to(groups.inside, (len(scope), len(YEARS)))
    closed = AgeGrid.between(inside, at_risk.first, np.minimum(gather.open_age(inside), at_risk.stop))
    events, lived = np.nan_to_num(groups.at_starts(marriages.events[SINGLE])), at_risk.values[:, SINGLE]
    rates = np.nan_to_num(ratio(closed.total(events), closed.total(lived)))
    constant = closed.each_year(rates, 0)
    coarse = closed.total(in_groups(at_risk.inside).astype(float)) > 0
    by_year = closed.each_year((closed.width > 1) & ~coarse, False)
    split = np.where(by_year & (lived > 0), ratio(in_single_years(events, inside, lived), lived), constant)

    steep = _moved(grid, constant, split, by_year) > _SPLIT_FROM
    scope.note(
        Note(
            "first-marriages-split",
            "First marriages in age groups were split among single years by a smooth rate times the never married, "
            "since one rate for a group would misplace them.",
        ),
        steep,
    )
    grid = AgeGrid.between(grid.inside & ~(by_year & steep[:, None]), grid.first, grid.stop)
    taken = np.where(steep[:, None], split, constant)

    everybody = np.where(at_risk.first[:, None] > YEARS, np.nan, at_risk.values.sum(axis=1))
    people = np.nan_to_num(ungrouped(everybody, at_risk.inside, True))
    mean = marriage_hazards.mean_hazards(closed, ratio(closed.total(split), closed.width), coarse, people)
    coarse_ages = closed.each_year(coarse, False)
    smooth = np.where(coarse_ages, marriage_hazards.by_single_year(closed, mean), taken)
    scope.note(
        Caveat(
            "steep-status-groups",
            "One rate of first marriage for each age group may move the years lived single, or the mean age at first "
            "marriage, by a quarter of a year or more[[: load the population by single years of age]].",
        ),
        _moved(grid, taken, smooth, coarse_ages) > _YEARS_MATTER,
    )
    own = AgeGrid.between(inside, grid.first, np.minimum(grid.stop, closed.stop))
    marriage_hazards.doubt_steep(scope, own, ratio(own.total(smooth), own.width))
    return replace(marriages, shape=ratio(taken, constant, 1)), grid


def _moved(grid: AgeGrid, rough: Floats, fine: Floats, parted: Mask) -> Floats:
    """How far the years lived single, or the mean age, move with `fine` hazards, and single years where `parted`."""
    within = (grid.first[:, None] <= YEARS) & (np.minimum(grid.stop, _LIFE)[:, None] > YEARS)
    middle = np.where(within, grid.each_year(np.where(grid.open, 0, grid.middle), 0), 0)

    def figures(hazards: Floats, ages: Floats) -> Floats:
        hazards = hazards * within
        single = survivors(np.exp(-hazards)) * ratio(-np.expm1(-hazards), hazards, 1) * within
        return np.array([single.sum(axis=-1), marriage_hazards.mean_age(single * hazards, ages)])

    return np.abs(figures(fine, np.where(parted, YEARS + 0.5, middle)) - figures(rough, middle)).max(axis=0)
