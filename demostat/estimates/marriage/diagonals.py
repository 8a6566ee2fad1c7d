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
from demostat.estimates.at_risk.cohort_sizes import CohortSizes
from demostat.estimates.at_risk.never_married import NeverMarried
from demostat.estimates.events.first_marriages import first_marriage_picks, first_marriages
from demostat.estimates.events.splitting import in_groups
from demostat.estimates.marriage import deaths_of_single
from demostat.estimates.marriage.options import NuptialityOptions
from demostat.messages import Note
from demostat.methods.arrays import previous


class Diagonals:
    """For each row of a timeline and each age x, the counts of the cohort born x years before.

    Marriages by cohort give ages `reached` in the year. Others give completed ages, which end in the next year.
    `people` is the whole cohort and `at_risk` its never married, both at the start of the age, and
    `people_after` the cohort at the end of an age reached. `grouped` marks the counts that come from age groups,
    and `rough` those of uneven cohorts that the stocks do not tell apart.
    """

    def __init__(self, inputs: Inputs, lines: Scope, options: NuptialityOptions) -> None:
        self.timeline = Timeline(inputs, lines)
        self.scope = years = self.timeline.years()
        # A fault at one age concerns one cohort, which finds NaN there.
        self.never_married = NeverMarried(inputs, years, options).at_ages(np.zeros(len(YEARS), bool))
        has = first_marriage_picks(inputs, years)[0].found
        events = first_marriages(inputs, years, options.marriageable, options.spread_unknown)
        self.reached = (np.bincount(self.timeline.line, events.parallelograms) > 0)[self.timeline.line]
        first, stop = options.first - self.reached.astype(int), np.full(len(years), options.stop)
        stock = by_cohort.cohorts_on(self.never_married, years.on(years.start))
        single, total = stock.members, stock.total
        sizes = CohortSizes.of(inputs, years, total, stock.inside, options.spread_unknown)

        by_status = deaths_of_single.counted(inputs, years, options) & has
        counted = deaths_of_single.deaths(inputs, years, options, by_status)
        marriages, deaths = (sizes.split(part, single, _next_year(single)) for part in (events, counted))
        _describe(years, options, events, counted, sizes)
        general, _ = deaths_of_single.general(inputs, years, options, has & ~by_status, first, stop, gaps=True)

        # An age reached begins on 1 January; a completed age begins so many events before the next one.
        lost = np.where(by_status[:, None], deaths.lower, by_cohort.deaths_since_birthday(_next_year(single), general))
        gone = np.where(self.reached[:, None], 0, [marriages.lower, lost])
        self.at_risk = by_cohort.single_at_birthday(self._other_half(single), *gone)
        self.people = self._other_half(total) + gone[1]
        self.people_after = np.where(self.reached[:, None], _next_year(total), np.nan)
        self.married = marriages.lower + self._other_half(marriages.upper)
        by_life_table = 1 - np.sqrt((1 - general) * (1 - self._other_half(general)))
        self.died = deaths.lower + self._other_half(deaths.upper) + self.at_risk * by_life_table
        self.by_status = by_status[:, None] & self._other_half(np.broadcast_to(by_status[:, None], single.shape))

        self.rough = sizes.rough
        grouped = in_groups(events.inside)
        self.grouped = grouped | self._other_half(grouped | in_groups(stock.inside))
        closed = has[:, None] & (events.open_age[:, None] > YEARS)
        listed = (stock.first[:, None] <= YEARS) & (stock.stop[:, None] > YEARS)
        self.observed = closed & self._other_half(closed & listed) & options.within

    def _other_half(self, values: NDArray[Any]) -> NDArray[Any]:
        """The values of the upper triangle that each age has besides its lower one, or of that year's 1 January."""
        return np.where(self.reached[:, None], previous(values, 0), _next_year(values))


def _describe(years: Scope, options: NuptialityOptions, marriages: Counts, deaths: Counts, sizes: CohortSizes) -> None:
    """Say how counts were brought to cohorts."""
    years.note(
        Note(
            "marriages-split",
            "Marriages by age alone were split among the cohorts in proportion to a smooth rate times those at risk.",
        ),
        (marriages.squares & options.within).any(axis=-1),
    )
    years.note(deaths_of_single.SPLIT, (deaths.squares & options.within).any(axis=-1))
    years.note(
        Note(
            "cohorts-blurred",
            "The stocks are not of 1 January and mix two cohorts at each age, so a cohort's risks are those of the "
            "ages and years that it lived through.",
        ),
        sizes.blurred & marriages.listed.any(axis=-1),
    )


def _next_year(values: NDArray[Any]) -> NDArray[Any]:
    """Each row's values from the row after it. A line's last row has no marriages, so nothing crosses lines."""
    return np.roll(values, -1, axis=0)
