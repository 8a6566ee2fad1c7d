"""A table in age groups brought to single years, with every group's marriages and deaths kept."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, previous, ratio
from demostat.methods.graduation import split


def probabilities(groups: AgeGrid, years: AgeGrid, g: Floats, q: Floats) -> tuple[Floats, Floats]:
    """g and q on `years` whose table has, in each of the `groups`, the marriages and deaths of these."""
    net = kernel.table(g, q)
    edges = ~groups.inside & (groups.first[:, None] <= YEARS) & (groups.stop[:, None] >= YEARS)
    marriages, deaths = (
        years.total(np.nan_to_num(split(groups.at_starts(events), edges))) for events in (net.marriages, net.deaths)
    )
    single = np.maximum(1 - previous(np.cumsum(marriages + deaths, axis=-1), 0), marriages + deaths)
    return ratio(marriages, single), ratio(deaths, single)
