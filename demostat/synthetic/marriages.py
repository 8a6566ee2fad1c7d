"""The simulated women's marriages, each from its wedding to its divorce, if it has one."""

import numpy as np
import pandas as pd

from demostat.inputs.labels import FEMALE
from demostat.synthetic.hazards import AREAS, END, SEXES, START, Event
from demostat.synthetic.simulation import Lives
from demostat.synthetic.tabulation import PERIODS, tidy

OPEN_DURATION = 40
_DURATIONS = (*map(str, range(OPEN_DURATION)), f"{OPEN_DURATION}+")


class Marriages:
    """A woman who is married when she is first seen has been so since her first wedding."""

    def __init__(self, lives: Lives) -> None:
        events = lives.events[lives.events["event"].isin([Event.MARRIAGE, Event.DIVORCE])]
        events = events.join(lives.persons[["area", "sex", "first_marriage"]], on="person")
        events = events[events["sex"] == SEXES.index(FEMALE)].sort_values(["person", "time"])
        married_at = events["time"].where(events["event"] == Event.MARRIAGE).groupby(events["person"]).ffill()
        events = events.assign(wedding=married_at.fillna(events["first_marriage"]), here=married_at.notna())
        self._weddings, self._divorces = (events[events["event"] == kind] for kind in (Event.MARRIAGE, Event.DIVORCE))

    def totals(self) -> pd.DataFrame:
        return tidy({"area": AREAS, "period": PERIODS}, count=self._counted(self._weddings, "time").sum(axis=-1))

    def divorces_by_duration(self) -> pd.DataFrame:
        axes = {"area": AREAS, "period": PERIODS, "duration": _DURATIONS}
        return tidy(axes, count=self._counted(self._divorces, "time"))

    def ever_divorced(self) -> pd.DataFrame:
        """Of each year's weddings, the share divorced by the end of each duration that all have lived through."""
        divorced = self._counted(self._divorces[self._divorces["here"]], "wedding").cumsum(axis=-1)
        weddings = self._counted(self._weddings, "time").sum(axis=-1, keepdims=True)
        axes = {"area": AREAS, "cohort": PERIODS, "duration": _DURATIONS}
        shares = tidy(axes, ever_divorced=divorced / np.where(weddings > 0, weddings, np.nan))
        _, year, duration = np.indices(divorced.shape)
        return shares[(START + year + duration + 2 <= END).ravel()].reset_index(drop=True)

    @staticmethod
    def _counted(events: pd.DataFrame, time: str) -> np.ndarray:
        """By area, the year of that column, and completed duration."""
        counts = np.zeros((len(AREAS), len(PERIODS), len(_DURATIONS)), np.int64)
        duration = (events["time"] - events["wedding"]).clip(upper=OPEN_DURATION)
        np.add.at(counts, tuple(part.to_numpy(int) for part in (events["area"], events[time] - START, duration)), 1)
        return counts
