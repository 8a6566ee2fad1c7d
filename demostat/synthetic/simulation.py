"""Lives drawn from the hazards, in continuous time. Times are decimal years, and NaN is never."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from demostat.synthetic import hazards as laws
from demostat.synthetic.hazards import END, OPEN_AGE, SHAPE, START, Event, Floats


@dataclass(frozen=True)
class Lives:
    """`persons` has area, sex, birth, entry, first_marriage, death, exit and the status on entry.

    `events` has person, time, event, the status just before and, for a birth, child_sex. Labels are codes.
    """

    persons: pd.DataFrame
    events: pd.DataFrame


def simulate(rates: Floats, size: int, rng: np.random.Generator) -> Lives:
    """Follow the first population to the end, then the children and immigrants it brought, and so on."""
    entrants = _first_population(rates, size, rng)
    persons, events = [], []
    followed = 0
    while len(entrants):
        happened = _follow(entrants, rates, rng)
        happened["child_sex"] = (rng.random(len(happened)) >= laws.SHARE_OF_GIRLS).astype(np.int8)
        persons.append(_with_fates(entrants, happened))
        events.append(happened.assign(person=happened["person"] + followed))
        followed += len(entrants)
        entrants = _newcomers(persons[-1], happened)
    return Lives(pd.concat(persons, ignore_index=True), pd.concat(events, ignore_index=True))


def _first_population(rates: Floats, size: int, rng: np.random.Generator) -> pd.DataFrame:
    pyramid = laws.first_pyramid(rates)
    # Systematic sampling: the pyramid is smooth even in a small country.
    counts = np.diff(np.round(pyramid.cumsum() * size), prepend=0).astype(int)
    area, sex, completed = np.unravel_index(np.repeat(np.arange(pyramid.size), counts), pyramid.shape)
    age = completed + rng.random(size)
    married_at = rng.standard_exponential(size)
    past = laws.past_marriage(rates)
    for group in np.ndindex(past.shape[:2]):
        members = (area == group[0]) & (sex == group[1])
        married_at[members] = np.interp(married_at[members], past[group], np.arange(OPEN_AGE + 2), right=np.inf)
    widowed, divorced = laws.first_statuses(sex, age)
    draw = rng.random(size)
    status = np.select(
        [married_at >= age, draw < widowed, draw < widowed + divorced],
        [laws.SINGLE, laws.WIDOWED, laws.DIVORCED],
        laws.MARRIED,
    )
    return pd.DataFrame(
        {
            "area": area.astype(np.int8),
            "sex": sex.astype(np.int8),
            "birth": START - age,
            "entry": float(START),
            "first_marriage": np.where(married_at < age, START - age + married_at, np.nan),
            "status": status.astype(np.int8),
        }
    )


def _follow(entrants: pd.DataFrame, rates: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Everyone's events. Each step takes a person to the next event, birthday or new year."""
    cumulative = rates.reshape(-1, len(Event)).cumsum(axis=1)
    total = cumulative[:, -1].copy()
    person = np.arange(len(entrants))
    birth, now, status = (entrants[name].to_numpy(copy=True) for name in ("birth", "entry", "status"))
    group = entrants["area"].to_numpy(np.int32) * SHAPE[1] + entrants["sex"].to_numpy()
    # An event comes when the hazard accumulated since the last one has used up an exponential draw.
    allowance = rng.standard_exponential(len(person))
    found = []
    while len(person):
        year, age = now.astype(np.int32), (now - birth).astype(np.int32)
        cell = ((group * SHAPE[2] + year - START) * SHAPE[3] + np.minimum(age, OPEN_AGE)) * SHAPE[4] + status
        rate = total[cell]
        until = np.minimum(birth + (age + 1), year + 1)
        allowance -= rate * (until - now)
        now = until
        hit = np.flatnonzero(allowance < 0)
        now[hit] = np.minimum(now[hit] + allowance[hit] / rate[hit], np.nextafter(now[hit], 0))
        allowance[hit] = rng.standard_exponential(len(hit))
        event = (cumulative[cell[hit]] <= (rng.random(len(hit)) * rate[hit])[:, None]).sum(axis=1)
        found.append(pd.DataFrame({"person": person[hit], "time": now[hit], "event": event, "status": status[hit]}))
        for change, new_status in laws.NEW_STATUS.items():
            status[hit[event == change]] = new_status
        stays = now < END
        stays[hit[(event == Event.DEATH) | (event == Event.EMIGRATION)]] = False
        person, birth, group = person[stays], birth[stays], group[stays]
        now, status, allowance = now[stays], status[stays], allowance[stays]
    return pd.concat(found, ignore_index=True)


def _with_fates(entrants: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    def time_of(happened: "pd.Series[bool]") -> "pd.Series[float]":
        return events[happened].set_index("person")["time"].reindex(entrants.index)

    event = events["event"]
    first_marriage = time_of((event == Event.MARRIAGE) & (events["status"] == laws.SINGLE))
    return entrants.assign(
        first_marriage=entrants["first_marriage"].fillna(first_marriage),
        death=time_of(event == Event.DEATH),
        exit=time_of(event == Event.EMIGRATION),
    )


def _newcomers(persons: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """The children born to these persons, and the immigrants modelled on them."""
    events = events[events["event"].isin([Event.BIRTH, Event.IMMIGRATION])].reset_index(drop=True)
    model = persons.take(events["person"].to_numpy()).reset_index(drop=True)
    child = events["event"] == Event.BIRTH
    return pd.DataFrame(
        {
            "area": model["area"],
            "sex": model["sex"].mask(child, events["child_sex"]),
            "birth": model["birth"].mask(child, events["time"]),
            "entry": events["time"],
            "first_marriage": model["first_marriage"].mask(child | (events["status"] == laws.SINGLE)),
            "status": events["status"].mask(child, laws.SINGLE),
        }
    )
