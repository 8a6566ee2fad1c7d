"""The never married, who unlike other statuses can be carried from a census with their first marriages."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from demostat.batch import gather
from demostat.batch.data import Inputs
from demostat.batch.scope import Scope
from demostat.estimates.at_risk.between_censuses import CarriedStocks
from demostat.estimates.at_risk.by_status import InStatus
from demostat.estimates.at_risk.options import AtRiskOptions
from demostat.estimates.at_risk.status_counts import StatusCounts
from demostat.estimates.at_risk.totals import STANDS_IN_WITHIN
from demostat.inputs.labels import NEVER_MARRIED
from demostat.messages import Phrase
from demostat.methods.arrays import Mask

NEEDED = Phrase(
    "a population by marital status, of that time or within 18 months of a total population; or one to carry on "
    "from, with every year's first marriages and total population in between, and with no cell missing"
)


class NeverMarried(InStatus):
    """What is known of the never married in the areas and sexes of a scope.

    On a date they are as counted; else from a census within half a year; else carried from a census; else
    by a borrowed share.
    """

    def __init__(self, inputs: Inputs, scope: Scope, options: AtRiskOptions) -> None:
        super().__init__(inputs, NEVER_MARRIED, options.spread_unknown, options.within)
        self.options, self._scope = options, scope
        self._carried_to: list[Scope] = []

    def at_ages(self, ages: Mask) -> "NeverMarried":
        """The same, for a caller whom only the faults at these ages concern."""
        other = copy(self)
        other.censuses, other._carried_to = replace(self.censuses, ages=ages), []
        return other

    def serves(self, dates: Scope, last_resort: bool = True) -> Mask:
        return super().serves(dates, last_resort) | self.is_carried(dates, last_resort)

    def is_carried(self, dates: Scope, last_resort: bool = True) -> Mask:
        far = ~self.censuses.serving(dates, within=STANDS_IN_WITHIN)[1] & self.options.carry
        if far.any() and self._has_years_to_cross:
            return far & self._carried.reaches(dates, last_resort, self.censuses.ages)
        return np.zeros(len(dates), bool)

    def on(self, dates: Scope) -> StatusCounts:
        carried, parts = self.is_carried(dates), []
        if len(rows := np.flatnonzero(carried)):
            parts.append((rows, self._carried.on(dates[rows], self.censuses.ages)))
            self._carried_to.append(dates[rows])
        if len(rows := np.flatnonzero(~carried)):
            parts.append((rows, super().on(dates[rows])))
        return gather.interleaved(parts)

    def closure(self, good: Mask) -> dict[str, pd.DataFrame]:
        """The frame `closure`, if any population in `good` was adjusted to a later census."""
        used = [dates[(dates.owner >= 0) & good[dates.owner]] for dates in self._carried_to]
        frame = self._carried.closure(used) if used else pd.DataFrame()
        return {"closure": frame} if len(frame) else {}

    @cached_property
    def _carried(self) -> CarriedStocks:
        return CarriedStocks(self.inputs, self._scope, self.options)

    @property
    def _has_years_to_cross(self) -> bool:
        return NEVER_MARRIED in self.inputs["population"].statuses and len(self.inputs["marriages"]) > 0
