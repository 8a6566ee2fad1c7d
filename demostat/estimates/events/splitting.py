"""Counts in age groups brought to single years, with every group's total kept."""

from dataclasses import replace

import numpy as np

from demostat.batch.age_grid import YEARS
from demostat.batch.gather import Counts, open_age
from demostat.methods.arrays import Floats, Mask, following, previous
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
