"""The ways in which offices tabulate the nation. `Tabulation(stocks="mid-year").data()` is an analysis's `data`."""

import calendar
import datetime
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from demostat.readers import read_records
from tests.tabulations.population import BORN, END, OLDEST, SEXES, START, STATUSES, nation, share_of_girls

# The first level of each axis is the tidy one.
AXES = {
    "stocks": ("1 January", "mid-year", "31 December"),
    "status": ("every year", "two censuses", "one census"),
    "census_day": ("01-01", "03-21", "07-01", "10-15"),
    "shape": ("triangles", "squares", "cohorts", "ages reached"),
    "event_ages": ("single", "five-year", "under 20", "50+", "65+"),
    "stock_ages": ("single", "five-year", "0-4", "0-15", "under 20", "50+", "65+"),
    "deaths": ("by status", "no status"),
    "unknown": ("none", "age", "status"),
    "children": ("never married", "no status", "left out"),
    "remarriages": ("by status", "in a total", "left out"),
    "years": ("single", "around a census", "pooled", "summed", "shared ends"),
    "cut": (
        "none",
        "events from 25",
        "events to 34",
        "deaths from 30",
        "deaths to 69",
        "stocks from 18",
        "stocks to 79",
    ),
}
# The lower bounds of the age groups. The last is open.
GROUPS = {
    "single": tuple(range(101)),
    "five-year": (0, 1, *range(5, 100, 5)),
    "0-4": tuple(range(0, 90, 5)),
    "0-15": (0, 16, *range(20, 90, 5)),
    "under 20": (0, *range(20, 100, 5)),
    "50+": tuple(range(51)),
    "65+": (0, 1, *range(5, 70, 5)),
}
# The base and the target period. An analysis of one period takes the target.
PERIODS = {
    "single": ("2001", "2009"),
    "around a census": ("2010-2011", "2000-2001"),
    "pooled": ("2001-2003", "2007-2009"),
    "summed": ("2000-2004", "2005-2009"),
    "shared ends": ("2000-2005", "2005-2010"),
}
YEARS = range(2000, 2012)
KINDS = ("population", "marriages", "deaths", "births")
UNKNOWN_IN_EVENTS, UNKNOWN_IN_STOCKS = 0.04, 0.015
AREA = "Synthetic Nation"


def decimal_year(date):
    day = datetime.date.fromisoformat(date)
    passed = day.timetuple().tm_yday - 1 + date.endswith("12-31")
    return day.year + passed / (365 + calendar.isleap(day.year))


@dataclass(frozen=True)
class Tabulation:
    """One level of each of `AXES`.

    years: `pooled` asks for several years of yearly counts; `summed` and `shared ends` are given as one period.
    cut: `events` are those other than deaths.
    """

    stocks: str = "1 January"
    status: str = "every year"
    census_day: str = "01-01"
    shape: str = "triangles"
    event_ages: str = "single"
    stock_ages: str = "single"
    deaths: str = "by status"
    unknown: str = "none"
    children: str = "never married"
    remarriages: str = "by status"
    years: str = "single"
    cut: str = "none"

    def __str__(self):
        return ", ".join(f"{axis}={level}" for axis, level in self.departures.items()) or "tidy"

    @property
    def departures(self):
        return {axis: level for axis, level in vars(self).items() if level != AXES[axis][0]}

    def made_possible(self):
        """With whatever else its levels imply: groups and sums of years have no cohorts, and a census has a day."""
        implied = {}
        if self.census_day != "01-01" and self.status == "every year":
            implied["status"] = "two censuses"
        if self.years in ("summed", "shared ends") or self.event_ages in ("five-year", "under 20", "65+"):
            implied["shape"] = "squares"
        elif self.shape == "cohorts":
            implied["event_ages"] = "single"
        if self.stock_ages == "under 20":
            implied["children"] = "never married"
        return replace(self, **implied)

    @property
    def periods(self):
        return PERIODS[self.years]

    def span(self, period):
        """A period's start and end in decimal years."""
        first, last = int(period[:4]), int(period[-4:])
        return (first + 0.5, last + 0.5) if self.years == "shared ends" else (first, last + 1)

    @property
    def stock_dates(self):
        years, day = {
            "1 January": (range(2000, 2013), "01-01"),
            "mid-year": (YEARS, "07-01"),
            "31 December": (range(1999, 2012), "12-31"),
        }[self.stocks]
        return tuple(f"{year}-{day}" for year in years)

    @property
    def status_dates(self):
        if self.status == "every year":
            return self.stock_dates
        first = 2000 if self.census_day > "07-01" else 2001
        return tuple(f"{year}-{self.census_day}" for year in (first, first + 10)[: 1 + (self.status == "two censuses")])

    def data(self, kinds=KINDS, area=AREA, years=YEARS):
        """Tidy frames by kind. Fewer `years` make them smaller: they keep those years' events and the stocks around."""
        return {kind: self._frame(kind, years).assign(area=area) for kind in kinds}

    def _frame(self, kind, years):
        cut, _, kept = self.cut.partition(" ")
        kept = kept if cut == {"population": "stocks", "deaths": "deaths"}.get(kind, "events") else ""
        if kind == "population":
            dates = tuple(d for d in self.stock_dates if any(-0.6 < decimal_year(d) - year < 1.6 for year in years))
            status_dates = dates if self.status == "every year" else self.status_dates
            return _population(dates, status_dates, self.stock_ages, self.children, self.unknown, kept)
        periods = self.periods if self.years in ("summed", "shared ends") else map(str, years)
        statuses = {"deaths": self.deaths, "marriages": self.remarriages, "births": "by status"}.get(kind, "no status")
        ages = "five-year" if (kind, self.event_ages) == ("deaths", "under 20") else self.event_ages
        spans = tuple((period, self.span(period)) for period in periods)
        return _events(kind, spans, self.shape, ages, statuses, self.unknown, kept)


def _labels(bounds):
    closed = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in pairwise(bounds)]
    return np.array(["under 20" if label == "0-19" else label for label in closed] + [f"{bounds[-1]}+"], object)


def _within(ages, kept):
    """Which ages a file has that runs `from 25` or `to 34`."""
    side, _, age = kept.partition(" ")
    return np.ones(len(ages), bool) if not kept else ages >= int(age) if side == "from" else ages <= int(age)


def _long(counts, **axes):
    return (
        pd.MultiIndex.from_product(axes.values(), names=list(axes)).to_frame(index=False).assign(count=counts.ravel())
    )


def _summed(frame, *over):
    keys = [name for name in frame if name not in (*over, "count")]
    return frame.groupby(keys, sort=False, dropna=False, as_index=False)["count"].sum()


def _with_unknown(frame, share, column, where=True):
    """The same share of every count goes to a row whose label is unknown."""
    lost = frame["count"] * share * where
    unknown = frame.assign(count=lost)[lost > 0].assign(**{column: "unknown"})
    if column == "age" and "cohort" in frame:
        unknown["cohort"] = None
    return pd.concat([frame.assign(count=frame["count"] - lost), _summed(unknown)], ignore_index=True)


@cache
def _stock(date):
    """Persons by sex, status and completed age. A cohort's birthdays are spread over its two months."""
    alive, age = nation().alive_at(decimal_year(date))
    older = np.clip((age[:, None] - np.arange(OLDEST + 1)) * 6 + 0.5, 0, 1)
    older[:, 0] = 1
    return alive @ -np.diff(older, append=0)


@lru_cache(64)
def _population(dates, status_dates, ages, children, unknown, kept):
    bounds = np.array(GROUPS[ages])
    inside = _within(bounds, kept)
    labels = _labels(bounds)
    young = labels[:-1][bounds[1:] <= (16 if ages == "0-15" else 15)]

    def counted(days):
        counts = np.add.reduceat([_stock(day) for day in days], bounds, axis=-1)[..., inside]
        return _long(counts, date=days, sex=SEXES, marital_status=STATUSES, age=labels[inside])

    census, totals = counted(status_dates), _summed(counted(dates), "marital_status")
    child = census["age"].isin(young)
    if children != "never married":
        unstated = [_summed(census[child], "marital_status")] * (children == "no status")
        census = pd.concat([census[~child], *unstated], ignore_index=True)
    if unknown == "status":
        census = _with_unknown(census, UNKNOWN_IN_EVENTS, "marital_status", ~census["age"].isin(young))
    if children != "left out":
        totals = totals[~totals["date"].map(decimal_year).isin([decimal_year(day) for day in status_dates])]
    frame = pd.concat([census, totals], ignore_index=True)
    # Children can be kept apart from the statuses only where everybody's age is known.
    if unknown == "age" and children == "never married":
        frame = _with_unknown(frame, UNKNOWN_IN_STOCKS, "age")
    return frame.round({"count": 3})


@cache
def _triangles(kind):
    """Events by half-year, sex, status, completed age, and lower or upper triangle. Births are by the child's sex."""
    land = nation()
    age = np.clip(land.age_in_months // 12, 0, OLDEST)
    upper = np.clip(land.month // 12 - BORN // 12 - age, 0, 1)
    shape = (2 * (END - START), OLDEST + 1, 2)
    cell = np.ravel_multi_index((land.month // 6, age, upper), shape).ravel()
    events = land.events[kind]
    if kind == "births":
        girls = share_of_girls(START + (land.month + 0.5) / 12)
        events = np.array([events[0] * girls, events[0] * (1 - girls)])
    counts = [[np.bincount(cell, part.ravel(), np.prod(shape)).reshape(shape) for part in sex] for sex in events]
    return np.moveaxis(counts, 2, 0)


@lru_cache(128)
def _events(kind, spans, shape, ages, statuses, unknown, kept):
    halves = _triangles(kind)
    counts = np.array([halves[round((a - START) * 2) : round((b - START) * 2)].sum(axis=0) for _, (a, b) in spans])
    sex = "child_sex" if kind == "births" else "sex"
    status = "previous_status" if kind == "marriages" else "marital_status"
    axes = {"period": [period for period, _ in spans], sex: SEXES, status: STATUSES}
    frame = _long(counts, **axes, age=range(OLDEST + 1), upper=(0, 1))
    frame = frame[frame["count"] > 1e-3]
    reached = frame["age"] + frame.pop("upper")
    age = (reached if shape in ("cohorts", "ages reached") else frame["age"]).to_numpy()
    bounds = GROUPS[ages]
    frame["age"] = _labels(bounds)[np.searchsorted(bounds, age, "right") - 1]
    if shape in ("triangles", "cohorts"):
        cohort = (frame["period"].astype(int) - reached).astype(str)
        frame["cohort"] = cohort if shape == "cohorts" else cohort.where(age < bounds[-1])
    dropped = ["age"] * (shape == "cohorts") + [status] * (statuses == "no status")
    frame = _summed(frame[_within(age, kept)], *dropped)
    if statuses in ("in a total", "left out"):
        total = [_summed(frame, status).assign(**{status: "total"})] * (statuses == "in a total")
        frame = pd.concat([frame[frame[status] == "never married"], *total], ignore_index=True)
    if unknown == "age":
        frame = _with_unknown(frame, UNKNOWN_IN_EVENTS, "cohort" if shape == "cohorts" else "age")
    elif unknown == "status" and statuses == "by status":
        frame = _with_unknown(frame, UNKNOWN_IN_EVENTS, status)
    frame = frame.round({"count": 3})
    if shape == "ages reached":
        return read_records(kind, frame, area=AREA, age_definition="reached").tidy()
    return frame
