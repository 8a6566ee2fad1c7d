"""Chiang's variance of life expectancy, with Silcocks's term for the open group."""

import numpy as np

from demostat.methods.arrays import Floats, following, ratio, sum_onward
from demostat.methods.life_table import LifeTable


def variance(table: LifeTable, width: Floats, deaths: Floats) -> Floats:
    """var e(x) at every age, from the deaths that were counted in each interval. One with none adds nothing."""
    is_open = np.isinf(width)
    lost = np.where(is_open, 0, width) - table.ax + following(table.ex, 0)
    terms = np.where(is_open, ratio(1, table.mx**2), lost**2 * table.qx**2 * (1 - table.qx))
    return ratio(sum_onward(ratio(table.lx**2 * terms, deaths)), table.lx**2)
