"""Estimates of the probability of first marriage from counts and rates."""

import numpy as np

from demostat.methods.arrays import Floats, Mask, ratio


def classical_at_risk(single: Floats, lower_marriages: Floats, lower_single_deaths: Floats) -> Floats:
    """The never married who reached each exact age: those counted, and those lost since their birthday."""
    return single + lower_marriages + lower_single_deaths


def share_at_risk(total: Floats, lower_deaths: Floats, share_before: Floats, share: Floats) -> Floats:
    """All who reached each exact age, times the mean of the shares never married on either side of it."""
    return (total + lower_deaths) * (share_before + share) / 2


def from_rates(marriage_rate: Floats, death_rate: Floats, width: Floats, grouped: Mask) -> tuple[Floats, Floats]:
    """g and q. Events fall evenly over a single year of age; inside a group the hazards are constant."""
    leaving = marriage_rate + death_rate
    years_single = np.where(grouped, ratio(-np.expm1(-width * leaving), leaving), width / (1 + leaving / 2))
    return marriage_rate * years_single, death_rate * years_single


def rms_difference(first: Floats, second: Floats, counted: Mask) -> Floats:
    """The root mean square difference over the ages in `counted`, per 100,000."""
    squares = np.where(counted, (first - second) ** 2, 0)
    return 100_000 * np.sqrt(ratio(squares.sum(axis=-1), counted.sum(axis=-1)))
