"""Each year's counts by cohort, from which a birth cohort's table is read along a diagonal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.gather import Counts
from demostat.batch.scope import Scope
from demostat.batch.timeline import Timeline
from demostat.estimates.at_risk import by_cohort
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.events.first_marriages import first_marriage_picks, first_marriages
from demostat.estimates.events.splitting import in_groups, ungrouped_events
from demostat.estimates.marriage import deaths_of_single
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.messages import Note, Option, Problem
from demostat.methods.arrays import Mask, previous


class Diagonals:
    """For each row of a timeline and each age x, the counts of the cohort born x years before.

    Marriages by cohort give ages `reached` in the year. Others give completed ages, which end in the next year.
    `people` is the whole cohort and `at_risk` its never married, both at the start of the age.
    """

    def __init__(self, inputs: Inputs, lines: Scope, options: NuptialityOptions) -> None:
        self.timeline = Timeline(inputs, lines)
        self.scope = years = self.timeline.years()
        self.never_married = NeverMarried(inputs, years, options)
        has = first_marriage_picks(inputs, years)[0].found
        events = first_marriages(inputs, years, options.first, options.spread_unknown)
        self.reached = (np.bincount(self.timeline.line, events.parallelograms) > 0)[self.timeline.line]
        first, stop = options.first - self.reached.astype(int), np.full(len(years), options.stop)
        single, total, grouped = by_cohort.cohorts_on(self.never_married, years.on(years.start))
        refused = _check_shapes(years, options, events, grouped, (first[:, None] <= YEARS) & (options.stop > YEARS))
        marriages = ungrouped_events(events, options.graduate)

        by_status = deaths_of_single.counted(inputs, years, options) & has
        lower, upper = deaths_of_single.by_single_year(
            years, deaths_of_single.deaths(inputs, years, options, by_status), first, stop
        )
        general, _ = deaths_of_single.general(inputs, years, options, has & ~by_status, first, stop)

        # An age reached begins on 1 January; a completed age begins so many events before the next one.
        lost = np.where(by_status[:, None], lower, by_cohort.deaths_since_birthday(_next_year(single), general))
        gone = np.where(self.reached[:, None], 0, [marriages.lower, lost])
        self.at_risk = by_cohort.single_at_birthday(self._other_half(single), *gone)
        self.people = self._other_half(total) + gone[1]
        self.married = marriages.lower + self._other_half(marriages.upper)
        by_life_table = 1 - np.sqrt((1 - general) * (1 - self._other_half(general)))
        self.died = lower + self._other_half(upper) + self.at_risk * by_life_table
        self.by_status = by_status[:, None] & self._other_half(np.broadcast_to(by_status[:, None], single.shape))

        closed = has[:, None] & (events.open_age[:, None] > YEARS)
        listed = _within_ends(~np.isnan(single)) | refused[:, None]
        self.observed = closed & self._other_half(closed & listed) & (options.first <= YEARS) & (options.stop > YEARS)

    def _other_half(self, values: NDArray[Any]) -> NDArray[Any]:
        """The values of the upper triangle that each age has besides its lower one, or of that year's 1 January."""
        return np.where(self.reached[:, None], previous(values, 0), _next_year(values))


def _check_shapes(
    years: Scope, options: NuptialityOptions, marriages: Counts, grouped_stock: Mask, within: Mask
) -> Mask:
    """Say how counts were brought to cohorts, and give the years that were refused for their age groups."""
    grouped = ((grouped_stock | in_groups(marriages.inside)) & within).any(axis=-1)
    if options.graduate:
        years.note(
            Note(
                "counts-graduated", "Counts in age groups were graduated to single years; each group keeps its total."
            ),
            grouped,
        )
    else:
        years.fail(
            grouped,
            Problem(
                "cohorts-need-single-ages",
                "the ages are in groups, through which no cohort can be followed[[: use {graduate}]].",
                graduate=Option("graduate", True),
            ),
        )
    years.note(
        Note("marriages-by-squares", "Marriages by age alone were split evenly between the age's two cohorts."),
        (marriages.squares & within).any(axis=-1),
    )
    return np.where(options.graduate, False, grouped)


def _within_ends(marked: Mask) -> Mask:
    """From the first marked age to the last, so that a missing cell between them is an error and not an end."""
    return np.logical_or.accumulate(marked, axis=-1) & np.logical_or.accumulate(marked[:, ::-1], axis=-1)[:, ::-1]


def _next_year(values: NDArray[Any]) -> NDArray[Any]:
    """Each row's values from the row after it. A line's last row has no marriages, so nothing crosses lines."""
    return np.roll(values, -1, axis=0)
