"""A table in age groups brought to single years, with every group's marriages and deaths kept."""

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.estimates.events import marriage_hazards
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, previous, ratio
from demostat.methods.graduation import split

# A group in which everybody marries has no finite hazard.
_NEARLY_ALL = 1 - 1e-6


def marriages(groups: AgeGrid, years: AgeGrid, net: kernel.NuptialityTable) -> Floats:
    """The marriages of a table in `groups`, on single `years`, as a smooth hazard spreads them from the outset.

    A table that begins later has no such start to keep to, and its marriages themselves follow the spline.
    """
    alone = np.minimum(ratio(net.marriages, net.single - net.deaths / 2), _NEARLY_ALL)
    shape = marriage_hazards.marriages(marriage_hazards.by_single_year(groups, ratio(-np.log1p(-alone), groups.width)))
    share = ratio(shape, groups.each_year(groups.total(shape)))
    spread = years.total(np.nan_to_num(share * groups.each_year(net.marriages)))
    outset = marriage_hazards.from_outset(groups)
    return spread if outset.all() else np.where(outset, spread, _on_spline(groups, years, net.marriages))


def probabilities(groups: AgeGrid, years: AgeGrid, g: Floats, q: Floats) -> tuple[Floats, Floats]:
    """g and q on `years` whose table has, in each of the `groups`, the marriages and deaths of these."""
    net = kernel.table(g, q)
    married, died = marriages(groups, years, net), _on_spline(groups, years, net.deaths)
    single = np.maximum(1 - previous(np.cumsum(married + died, axis=-1), 0), married + died)
    return ratio(married, single), ratio(died, single)


def _on_spline(groups: AgeGrid, years: AgeGrid, counts: Floats) -> Floats:
    edges = ~groups.inside & (groups.first[:, None] <= YEARS) & (groups.stop[:, None] >= YEARS)
    edges = np.broadcast_to(edges, (counts.shape[-2], len(YEARS)))
    return years.total(np.nan_to_num(split(groups.at_starts(counts), edges)))
