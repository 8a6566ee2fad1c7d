"""Counts split among single years of age and Lexis triangles, with every given total kept."""

from dataclasses import replace

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.gather import Counts, open_age
from demostat.inputs.labels import OPEN
from demostat.methods.arrays import Floats, Mask, following, last_marked, previous, ratio
from demostat.methods.graduation import split, younger_part

# The smooth rates are rescaled to their groups' counts so many times, after which they hardly move.
_ROUNDS = 3


def in_groups(inside: Mask) -> Mask:
    """On `YEARS`, every age of the closed intervals that are wider than a year."""
    return (inside | following(inside, False)) & (open_age(inside)[:, None] > YEARS)


def ungrouped(values: Floats, inside: Mask, graduate: bool) -> Floats:
    """Counts on `YEARS` by single years. They are NaN in the open group, and in groups not to be graduated."""
    grouped = in_groups(inside)
    values = np.where(open_age(inside)[:, None] > YEARS, values, np.nan)
    if not (graduate and grouped.any()):
        return np.where(grouped, np.nan, values)
    beginning = last_marked(~inside)
    known = ~np.isnan(np.take_along_axis(values, beginning, axis=-1))
    graduated = split(values, ~inside & (known | previous(known, False)))
    return np.where(grouped, np.where(known, graduated, np.nan), values)


def in_single_years(values: Floats, inside: Mask, at_risk: Floats) -> Floats:
    """Counts by single years, each closed group's in proportion to a smooth rate times those at risk.

    An open group is NaN. Where those at risk are not known, they are taken to be as at the nearest age.
    """
    result = ungrouped(values, inside, False)
    rows = in_groups(inside).any(axis=-1)
    if not rows.any():
        return result
    inside, at_risk = inside[rows], np.maximum(_filled(at_risk[rows]), 0)
    grid = AgeGrid.between(inside, 0, OPEN)
    given, expected = grid.total(values[rows]), at_risk
    summed_rates = np.broadcast_to(np.where(grid.open, np.nan, grid.width), given.shape)
    for _ in range(_ROUNDS):
        summed_rates = summed_rates * ratio(given, grid.total(expected))
        expected = ungrouped(grid.at_starts(summed_rates), inside, True) * at_risk
    # Events in a group with nobody at risk are kept, for the caller's checks to find.
    expected = np.where(grid.each_year(grid.total(expected)) == 0, 1, expected)
    shared = expected * grid.each_year(given / grid.total(expected))
    result[rows] = np.where(in_groups(inside), shared, result[rows])
    return result


def in_triangles(events: Counts, lower_years: Floats, upper_years: Floats) -> Counts:
    """Events by single years and Lexis triangle, from groups, squares or cohorts. Given triangles stay as they are.

    Each count is split in proportion to a smooth rate times the person-years in its triangles, which may be on
    any scale. An open group is NaN. The infants' split is left as it came, since no smooth rate holds there.
    """
    lower_years, upper_years = (np.maximum(_filled(years), 0) for years in (lower_years, upper_years))
    values = in_single_years(events.values, events.inside, lower_years + upper_years)
    by_age = (events.squares | in_groups(events.inside)) & (YEARS > 0)
    lower = np.where(np.isnan(values), np.nan, events.lower)
    if by_age.any():
        lower = np.where(by_age, values * younger_part(values, lower_years, upper_years, 1 / 3), lower)
    if events.parallelograms.any():
        reached = np.where(events.open_age[:, None] > YEARS, events.by_age_reached, np.nan)
        before_birthday = reached * younger_part(reached, previous(upper_years), lower_years, 2 / 3)
        given = (YEARS < 2) | _last_triangle_given(events)
        before_birthday = np.where(given, previous(events.upper, 0), before_birthday)
        by_cohort = events.parallelograms[:, None]
        lower = np.where(by_cohort, reached - before_birthday, lower)
        values = np.where(by_cohort, lower + following(before_birthday), values)
    return replace(events, values=values, lower=lower, inside=events.inside & ~in_groups(events.inside))


def in_squares(events: Counts) -> Floats:
    """Events by completed age, with half of a cohort's at each of its two ages.

    That suits person-years that are themselves half of each cohort's, as those of a mid-year stock are. An age
    is NaN if either of its cohorts is missing or in an open group.
    """
    reached = np.where(events.open_age[:, None] > YEARS, events.by_age_reached, np.nan)
    halved = events.parallelograms[:, None] & (events.open_age[:, None] > YEARS)
    unknown = np.isnan(reached + np.where(following(_last_triangle_given(events), False), 0, following(reached)))
    return np.where(halved & unknown, np.nan, events.values)


def _last_triangle_given(events: Counts) -> Mask:
    """The open age, where the cohort that reaches it has its events before the birthday outside the open group."""
    return (events.open_age[:, None] == YEARS) & (previous(events.upper, 0) > 0)


def _filled(values: Floats) -> Floats:
    """With the value of the age before wherever one is unknown; else of the first known age; else 1."""
    known = np.isfinite(values)
    source = np.maximum.accumulate(np.where(known, YEARS, known.argmax(axis=-1)[:, None]), axis=-1)
    return np.nan_to_num(np.take_along_axis(values, source, axis=-1), nan=1)
