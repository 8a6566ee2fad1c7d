"""Age groups brought to single years, with every group's total kept."""

from dataclasses import replace

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.gather import Counts, open_age
from demostat.methods import nuptiality as kernel
from demostat.methods.arrays import Floats, Mask, following, previous, ratio
from demostat.methods.graduation import split


def in_groups(inside: Mask) -> Mask:
    """On `YEARS`, every age of the closed intervals that are wider than a year."""
    return (inside | following(inside, False)) & (open_age(inside)[:, None] > YEARS)


def ungrouped(values: Floats, inside: Mask, graduate: bool) -> Floats:
    """Counts on `YEARS` by single years. They are NaN in the open group, and in groups not to be graduated."""
    grouped = in_groups(inside)
    values = np.where(open_age(inside)[:, None] > YEARS, values, np.nan)
    if not (graduate and grouped.any()):
        return np.where(grouped, np.nan, values)
    beginning = np.maximum.accumulate(np.where(inside, 0, YEARS), axis=-1)
    known = ~np.isnan(np.take_along_axis(values, beginning, axis=-1))
    graduated = split(values, ~inside & (known | previous(known, False)))
    return np.where(grouped, np.where(known, graduated, np.nan), values)


def ungrouped_events(events: Counts, graduate: bool) -> Counts:
    """`ungrouped`, with half of a graduated age's events in each triangle."""
    values = ungrouped(events.values, events.inside, graduate)
    lower = np.where(in_groups(events.inside) | np.isnan(values), values / 2, events.lower)
    return replace(events, values=values, lower=lower)


def probabilities(groups: AgeGrid, years: AgeGrid, g: Floats, q: Floats) -> tuple[Floats, Floats]:
    """g and q on `years` whose table has, in each of the `groups`, the marriages and deaths of these."""
    net = kernel.table(g, q)
    edges = ~groups.inside & (groups.first[:, None] <= YEARS) & (groups.stop[:, None] >= YEARS)
    marriages, deaths = (
        years.total(np.nan_to_num(split(groups.at_starts(events), edges))) for events in (net.marriages, net.deaths)
    )
    single = np.maximum(1 - previous(np.cumsum(marriages + deaths, axis=-1), 0), marriages + deaths)
    return ratio(marriages, single), ratio(deaths, single)
