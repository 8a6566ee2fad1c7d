"""The made-up laws of the synthetic country: its hazards, and its population at the start.

A hazard is constant within a calendar year and a year of age, and the same at all ages of the open group.
"""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.inputs import labels

Floats = NDArray[np.float64]

AREAS = ("Synthetic Capital", "Synthetic North", "Synthetic South")
NATION = "Synthetic Nation"
SEXES = (labels.FEMALE, labels.MALE)
STATUSES = (labels.NEVER_MARRIED, labels.MARRIED, "widowed", "divorced")
SINGLE, MARRIED, WIDOWED, DIVORCED = range(4)
START, END = 2000, 2012
OPEN_AGE = 95
SHAPE = (len(AREAS), len(SEXES), END - START, OPEN_AGE + 1, len(STATUSES))
SHARE_OF_GIRLS = 1 / 2.05


class Event(IntEnum):
    """An immigration brings in a new person of the same area, sex, age and status as a resident."""

    MARRIAGE = 0
    WIDOWHOOD = 1
    DIVORCE = 2
    DEATH = 3
    EMIGRATION = 4
    IMMIGRATION = 5
    BIRTH = 6


NEW_STATUS = {Event.MARRIAGE: MARRIED, Event.WIDOWHOOD: WIDOWED, Event.DIVORCE: DIVORCED}


def hazards(migration: bool) -> Floats:
    """Events per person-year, by area, sex, year, age, status and event."""
    area, male, year, completed, status = np.indices(SHAPE, sparse=True)
    age = completed + 0.5

    def by_area(capital: float, north: float, south: float) -> Floats:
        return np.array([capital, north, south])[area]

    def by_status(single: float, married: float, widowed: float, divorced: float) -> Floats:
        return np.array([single, married, widowed, divorced])[status]

    def hump(first: float, peak: NDArray[Any] | float, width: float) -> Floats:
        """A log-normal curve that leaves 0 at the first age and is 1 at the peak."""
        since = np.maximum(age - first, 1e-9)
        return np.exp(-0.5 * (np.log(since / (peak - first)) / width) ** 2)

    later = by_area(2, 0, -1) + 0.12 * year
    marrying = by_area(0.085, 0.1, 0.115) * np.exp(-0.015 * year) * hump(14, 25 + 3 * male + later, 0.5)
    remarrying = 0.07 * hump(17, 30.0 + 3 * male, 0.6)
    childhood = np.where(completed == 0, 0.011 + 0.002 * male, 0.0012 / age)
    adulthood = 0.0002 * (1 + 2 * male * (age > 15)) + 1.5e-5 * np.exp((0.105 - 0.01 * male) * age + 1.2 * male)
    excess = 1 + (by_status(1.4, 0.85, 1.1, 1.3) - 1) * np.clip((age - 15) / 15, 0, 1)
    fertile = (1 - male) * (completed >= 15) * (completed < 50)
    fertility = by_area(0.165, 0.185, 0.215) * np.exp(-0.5 * ((age - 24 - later) / 6.5) ** 2)
    mobility = migration * (0.15 + hump(12, 25, 0.55))

    rates = {
        Event.MARRIAGE: (marrying * by_status(1, 0, 0, 0) + remarrying * by_status(0, 0, 0.5, 1))
        * (completed >= 15)
        * (completed < 80),
        Event.WIDOWHOOD: (status == MARRIED) * 4e-5 * np.exp(0.095 * age - 1.1 * male),
        Event.DIVORCE: (status == MARRIED) * by_area(0.018, 0.014, 0.01) * hump(15, 30, 0.6),
        Event.DEATH: (childhood + adulthood) * excess * by_area(0.9, 1.1, 1) * np.exp(-0.018 * year),
        Event.EMIGRATION: mobility * by_area(0.008, 0.025, 0.015),
        Event.IMMIGRATION: mobility * by_area(0.03, 0.005, 0.01),
        Event.BIRTH: fertile
        * fertility
        * np.exp(by_area(0.02, -0.015, 0.008) * year)
        * by_status(0.25, 1, 0.2, 0.35)
        * np.where(status == MARRIED, 1, np.clip((age - 14) / 10, 0, 1)),
    }
    return np.stack([np.broadcast_to(rates[event], SHAPE) for event in Event], axis=-1)


def first_pyramid(rates: Floats) -> Floats:
    """The shares of the first population by area, sex and age, which sum to 1.

    They are the survivors of cohorts that were largest 40 years earlier. The open group is all aged 95.
    """
    dying = rates[:, :, 0, :, MARRIED, Event.DEATH]
    alive = np.exp(dying / 2 - dying.cumsum(axis=-1))
    alive[..., -1] /= dying[..., -1]
    born = np.exp(-0.5 * ((np.arange(OPEN_AGE + 1) - 40) / 45) ** 2)
    pyramid = alive * born * np.array([SHARE_OF_GIRLS, 1 - SHARE_OF_GIRLS])[:, None]
    return pyramid / pyramid.sum()


def past_marriage(rates: Floats) -> Floats:
    """The cumulative hazard of first marriage before the start, by area, sex and exact age from 0."""
    marrying = 1.15 * rates[:, :, 0, :, SINGLE, Event.MARRIAGE]
    return np.pad(marrying.cumsum(axis=-1), ((0, 0), (0, 0), (1, 0)))


def first_statuses(male: NDArray[np.integer], age: Floats) -> tuple[Floats, Floats]:
    """The shares widowed and divorced among the ever married at the start."""
    widowed = 1 / (1 + np.exp((75 + 13 * male - age) / 8))
    return widowed, (1 - widowed) * 0.13 * np.clip((age - 18) / 22, 0, 1)
