"""A table in age groups brought to single years, with every group's marriages and deaths kept."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, previous, ratio
from demostat.methods.graduation import split


def events(groups: AgeGrid, years: AgeGrid, counts: Floats) -> Floats:
    """A table's marriages or deaths in `groups`, on single `years`."""
    edges = ~groups.inside & (groups.first[:, None] <= YEARS) & (groups.stop[:, None] >= YEARS)
    edges = np.broadcast_to(edges, (counts.shape[-2], len(YEARS)))
    return years.total(np.nan_to_num(split(groups.at_starts(counts), edges)))


def probabilities(groups: AgeGrid, years: AgeGrid, g: Floats, q: Floats) -> tuple[Floats, Floats]:
    """g and q on `years` whose table has, in each of the `groups`, the marriages and deaths of these."""
    net = kernel.table(g, q)
    marriages, deaths = events(groups, years, net.marriages), events(groups, years, net.deaths)
    single = np.maximum(1 - previous(np.cumsum(marriages + deaths, axis=-1), 0), marriages + deaths)
    return ratio(marriages, single), ratio(deaths, single)
