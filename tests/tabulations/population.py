"""One synthetic nation with smooth hazards and expected counts, free of chance, from 1999 to 2012.

Six cohorts are born in each year, and each is followed month by month, so that no step crosses a birthday or
a new year. Nothing here comes from demostat.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gamma, gammaincc

SEXES = ("female", "male")
STATUSES = ("never married", "married", "widowed", "divorced")
SINGLE, MARRIED, WIDOWED, DIVORCED = range(4)
START, END, OLDEST = 1999, 2013, 115
MONTHS = 12 * (END - START)
# The month of each cohort's birth, counted from the start. A cohort stands for those born within a month of it.
BORN = np.arange(1 - 12 * OLDEST, MONTHS, 2)
# Years of birth that differ from the trend, as after a war or a ban on abortion.
UNEVEN = {1917: 0.75, 1920: 1.25, 1944: 0.8, 1946: 1.1, 1967: 1.33, 1968: 1.2, 1969: 1.1, 1978: 0.85, 1979: 1.13}
UNEVEN |= {1980: 1.1, 1985: 0.76, 1991: 0.9}
LEADS_TO = {"marriages": MARRIED, "divorces": DIVORCED, "widowings": WIDOWED}


def ultimate_share(male, time):
    """The share who would ever marry under the hazards of that moment, if nobody died."""
    return 0.86 - 0.04 * male - 0.008 * (time - 2000)


def share_of_girls(time):
    return 1 / (2.05 + 0.002 * (time - 2000))


def hazards(age, time):
    """Events per person-year by kind, and net `migration`. Each has the shape of `age`, after sex and status."""
    male = np.arange(2).reshape(2, 1, *[1] * age.ndim)
    since = time - 2000

    def by_status(*factors):
        return np.reshape(factors, (4, *[1] * age.ndim))

    def hump(first, peak, width):
        return np.exp(-0.5 * (np.log(np.maximum(age - first, 1e-9) / (peak - first)) / width) ** 2)

    # First marriage follows Coale and McNeil's curve at every moment, so that the model has a truth too.
    scale, share = 0.95 + 0.1 * male + 0.005 * since, ultimate_share(male, time)
    waiting = np.exp(-0.2881 * ((np.maximum(age, 10) - 15.3 - 2 * male - 0.06 * since) / scale - 6.06))
    power = 0.174 / 0.2881
    density = 0.2881 / scale / gamma(power) * waiting**power * np.exp(-waiting)
    first = (age > 15) * share * density / (1 - share * gammaincc(power, waiting))

    senescent = 1.6e-5 * np.exp((0.105 - 0.007 * male) * age + 1.0 * male - 0.018 * since)
    young = (0.16 + 0.03 * male) * np.exp(-age / 0.1) + 0.003 * np.exp(-age / 2.5) + 2e-4
    young = (young + 5e-4 * male * hump(12, 23, 0.5)) * np.exp(-0.05 * since)
    excess = 1 + by_status(0.15, -0.08, 0.1, 0.2) * np.clip((age - 15) / 15, 0, 1)
    fertile = (1 - male) * np.clip((age - 15) / 6, 0, 1) * np.clip((50 - age) / 8, 0, 1)
    fertility = fertile * np.exp(-0.5 * ((age - 26 - 0.12 * since) / 7) ** 2)
    arriving = (0.004 + 0.016 * hump(15, 33, 0.35)) * (1 + 0.04 * since)
    leaving = 0.002 + (0.03 - 0.01 * male) * hump(14, 22, 0.45)
    rates = {
        "marriages": first * by_status(1, 0, 0, 0) + 0.09 * hump(17, 31 + 3 * male, 0.55) * by_status(0, 0, 0.5, 1),
        "divorces": by_status(0, 1, 0, 0) * 0.02 * hump(15, 30 + 2 * male, 0.55) * np.exp(0.01 * since),
        "widowings": by_status(0, 1, 0, 0) * 4e-5 * np.exp(0.095 * np.minimum(age, 95) - 1.1 * male - 0.015 * since),
        "deaths": (young + senescent / (1 + senescent)) * excess,
        "births": fertility * (by_status(0, 0.2, 0, 0) * np.exp(-0.012 * since) + by_status(5, 0, 4, 6) / 100),
        "migration": (arriving - leaving) * np.clip((80 - age) / 30, 0, 1),
    }
    return {kind: np.broadcast_to(rate, (2, 4, *age.shape)) for kind, rate in rates.items()}


@dataclass(frozen=True)
class Nation:
    """Arrays by sex, status, month and cohort. `alive` is at the start of each month, and has one month more."""

    alive: np.ndarray
    person_years: np.ndarray
    events: dict
    month: np.ndarray
    age_in_months: np.ndarray

    def alive_at(self, time):
        """Persons by sex, status and cohort at any moment, and the cohorts' exact ages."""
        month, part = divmod((time - START) * 12, 1)
        before, after = self.alive[:, :, int(month)], self.alive[:, :, min(int(month) + 1, MONTHS)]
        return before + part * (after - before), time - START - BORN / 12


@cache
def nation():
    month, born = np.meshgrid(np.arange(MONTHS), BORN, indexing="ij")
    age_in_months = month - born
    rates = hazards(np.maximum(age_in_months + 0.5, 0) / 12, START + (month + 0.5) / 12)
    alive = np.zeros((2, 4, MONTHS + 1, len(BORN)))
    alive[:, :, 0] = _first_population()
    person_years = np.zeros((2, 4, *month.shape))
    for step in range(MONTHS):
        now = {kind: rate[:, :, step] for kind, rate in rates.items()}
        if step % 2:
            births = (alive[:, :, step] * now["births"]).sum() / 6
            girls = share_of_girls(START + step / 12)
            alive[:, SINGLE, step, np.searchsorted(BORN, step)] = births * girls, births * (1 - girls)
        person_years[:, :, step], alive[:, :, step + 1] = live_a_month(alive[:, :, step], now)
    events = {kind: person_years * rate for kind, rate in rates.items() if kind != "migration"}
    return Nation(alive, person_years, events, month, age_in_months)


def live_a_month(alive, rates):
    """The person-years of a month and those alive after it, by sex and status. Events are rates times the first."""

    def change(people):
        net = people * (rates.get("migration", 0) - rates["deaths"])
        for kind, status in LEADS_TO.items():
            moving = people * rates[kind]
            net -= moving
            net[:, status] += moving.sum(axis=1)
        return net / 12

    slope = change(alive)
    mean = alive + slope / 2 + change(slope) / 6
    return mean / 12, alive + change(mean)


def _first_population():
    """Those who would be there had the first year's hazards always held, and births grown by 0.4% a year."""
    rates = hazards((np.arange(12 * OLDEST) + 0.5) / 12, START)
    alive, by_age = np.outer([0.488, 0.512], [1, 0, 0, 0]), []
    for month in range(12 * OLDEST):
        by_age.append(alive)
        alive = live_a_month(alive, {kind: rate[..., month] for kind, rate in rates.items()})[1]
    year = START + BORN // 12
    births = 100_000 * np.exp(0.004 * BORN / 12) * [UNEVEN.get(y, 1) for y in year] * (BORN < 0)
    return np.stack(by_age, axis=-1)[..., np.maximum(-BORN, 0)] * births
