"""Simulated lives counted into tidy frames."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.kinds import KINDS
from demostat.synthetic.hazards import AREAS, END, MARRIED, NEW_STATUS, OPEN_AGE, SEXES, START, STATUSES, Event, Floats
from demostat.synthetic.simulation import Lives

AGES = (*map(str, range(OPEN_AGE)), f"{OPEN_AGE}+")
PERIODS = tuple(map(str, range(START, END)))
EVENTS = {
    "marriages": Event.MARRIAGE,
    "deaths": Event.DEATH,
    "births": Event.BIRTH,
    "divorces": Event.DIVORCE,
    "widowings": Event.WIDOWHOOD,
}
_STOCK_SHAPE = (len(AREAS), len(SEXES), len(STATUSES), len(AGES))


def tidy(axes: Mapping[str, Sequence[Any]], **values: NDArray[Any]) -> pd.DataFrame:
    """Arrays with those axes as one long frame."""
    keys = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    return keys.assign(**{name: array.ravel() for name, array in values.items()})


class Spells:
    """The stretches of time that persons spent in the country in one status."""

    def __init__(self, lives: Lives) -> None:
        persons = lives.persons
        changes = lives.events[lives.events["event"].isin(list(NEW_STATUS))]
        # A person's changes are in the order of time, and a stable sort keeps them so.
        person = np.concatenate([np.arange(len(persons)), changes["person"]])
        order = np.argsort(person, kind="stable")
        person = person[order]
        status = np.concatenate([persons["status"], changes["event"].map(NEW_STATUS)])[order].astype(int)
        self._begin = np.concatenate([persons["entry"], changes["time"]])[order]
        self._end = persons["death"].fillna(persons["exit"]).fillna(np.inf).to_numpy()[person]
        continued = np.flatnonzero(person[1:] == person[:-1])
        self._end[continued] = self._begin[continued + 1]
        self._birth = persons["birth"].to_numpy()[person]
        area, sex = (persons[name].to_numpy()[person] for name in ("area", "sex"))
        self._first_cell = np.ravel_multi_index((area, sex, status, 0), _STOCK_SHAPE)

    def population(self, dates: Sequence[str]) -> pd.DataFrame:
        """Persons by status at the start of each of those days."""
        counts = []
        for date in dates:
            moment = labels.time_span(date)[0]
            counts.append(self._by_age(moment - self._birth, (self._begin <= moment) & (moment < self._end)))
        return self._frame("population", dates, np.stack(counts, axis=1).astype(np.int64))

    def exposure(self) -> pd.DataFrame:
        """Person-years by status in each year."""
        lived = []
        for year in range(START, END):
            age = np.ceil(year - self._birth)
            birthday = self._birth + age
            begin, end = np.maximum(self._begin, year), np.minimum(self._end, year + 1)
            before = self._by_age(age - 1, np.maximum(np.minimum(end, birthday) - begin, 0))
            lived.append(before + self._by_age(age, np.maximum(end - np.maximum(begin, birthday), 0)))
        return self._frame("exposure", PERIODS, np.stack(lived, axis=1))

    def _by_age(self, age: Floats, weight: NDArray[Any]) -> NDArray[Any]:
        cell = self._first_cell + np.clip(age, 0, OPEN_AGE).astype(int)
        return np.bincount(cell, weight, np.prod(_STOCK_SHAPE)).reshape(_STOCK_SHAPE)

    @staticmethod
    def _frame(name: str, times: Sequence[str], values: NDArray[Any]) -> pd.DataFrame:
        kind = KINDS[name]
        axes = {"area": AREAS, kind.time: times, "sex": SEXES, "marital_status": STATUSES, "age": AGES}
        return tidy(axes, **{kind.value_names[0]: values})[[*kind.keys, *kind.value_names]]


def triangles(lives: Lives, name: str) -> pd.DataFrame:
    """One of `EVENTS` in Lexis triangles, by status where the kind has one.

    Empty triangles are left out, but every series keeps one row: the open group for deaths, else age 30.
    """
    kind = KINDS[name]
    event = EVENTS[name]
    events = lives.events[lives.events["event"] == event]
    persons = lives.persons.take(events["person"].to_numpy())
    time, birth = events["time"].to_numpy(), persons["birth"].to_numpy()
    year, age = time.astype(int), np.minimum((time - birth).astype(int), OPEN_AGE)
    lower = (year - birth.astype(int) == age) & (age < OPEN_AGE)
    sex = events["child_sex"] if event == Event.BIRTH else persons["sex"]
    axes: dict[Any, Sequence[Any]] = {
        "area": AREAS,
        "period": PERIODS,
        kind.sex: SEXES,
        kind.status or "status": STATUSES,
        "age": AGES,
        "cohort": (0, 1),
    }
    counts = np.zeros([len(axis) for axis in axes.values()], np.int64)
    codes = (persons["area"], year - START, sex, events["status"], age, lower)
    np.add.at(counts, tuple(np.asarray(code, int) for code in codes), 1)

    keep = counts > 0
    keep[..., OPEN_AGE if event == Event.DEATH else 30, 0] = True
    if event == Event.MARRIAGE:
        keep[:, :, :, NEW_STATUS[event]] = False
    if not kind.status:
        keep[:, :, :, np.arange(len(STATUSES)) != MARRIED] = False
    _, years, _, _, ages, halves = np.nonzero(keep)
    frame = tidy(axes, count=counts)[keep.ravel()].reset_index(drop=True)
    frame["cohort"] = pd.Series(START + years - ages - 1 + halves, dtype="Int64").mask(ages == OPEN_AGE)
    return frame[[*kind.keys, "count"]]
