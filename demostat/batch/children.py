"""Children in counts by marital status, whom offices list with no status, or in one status only."""

import numpy as np

from demostat.inputs.labels import NEVER_MARRIED, NO_STATUS, OPEN
from demostat.inputs.records import Records
from demostat.methods.arrays import Ints

# Censuses ask about marital status from this age, and list only the never married below it. Some begin at `ADULT`.
MARRIAGEABLE, ADULT = 15, 18


class Children:
    """By series of one input.

    `stop` is where the statuses take over from a series with no status that has only the ages below theirs, and
    else `OPEN`. A series by status needs no rows below its `excused`.
    """

    def __init__(self, records: Records, youngest: Ints, oldest: Ints) -> None:
        self.stop, self.excused = np.full(len(oldest), OPEN), np.zeros(len(oldest), int)
        status = records.series["status"]
        unstated = (status == NO_STATUS).to_numpy()
        if unstated.all():
            return
        family = records.families()

        def least(ages: Ints, among: np.ndarray) -> Ints:
            """The least of the ages in each series' family."""
            lowest = np.full(family.max() + 1, OPEN)
            np.minimum.at(lowest, family[among], ages[among])
            return lowest[family]

        stated_from = least(youngest, ~unstated)
        apart = unstated & (oldest > 0) & (oldest <= stated_from) & (stated_from < OPEN) & (oldest <= ADULT + 2)
        self.stop = np.where(apart, oldest, OPEN)
        single = (status == NEVER_MARRIED).to_numpy()
        # The never married are excused only where the children are in another series.
        elsewhere = least(youngest, apart | (status == "unknown").to_numpy()) < youngest
        own = np.where(youngest <= ADULT, youngest, MARRIAGEABLE)
        until = least(self.stop, apart)
        self.excused = np.where(until < OPEN, np.where(single, until, np.maximum(own, until)), own)
        self.excused[unstated | (single & ~elsewhere)] = 0
