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


def to_rates(g: Floats, q: Floats, width: Floats) -> tuple[Floats, Floats]:
    """The rates of first marriage and of death that `from_rates` turns into g and q in intervals of this width."""
    leaving = g + q
    per_year = np.where(width > 1, ratio(-np.log1p(-leaving), width * leaving), 1 / (1 - leaving / 2))
    return g * per_year, q * per_year


def rms_difference(first: Floats, second: Floats, counted: Mask) -> Floats:
    """The root mean square difference over the ages in `counted`, per 100,000."""
    squares = np.where(counted, (first - second) ** 2, 0)
    return 100_000 * np.sqrt(ratio(squares.sum(axis=-1), counted.sum(axis=-1)))


def carried(single: Floats, total: Floats, later_total: Floats, lost: Floats, deaths: Floats) -> Floats:
    """A cohort's never married a year later, when it has `lost` so many of them to marriage and death.

    What `deaths` leave unexplained of the change in its total is migration. Migrants have the cohort's share
    never married over both dates, so the same step with the events negated leads back to the earlier date.
    A cohort made of migrants alone has no share, and gives NaN.
    """
    migration = ratio(later_total - total + deaths, total + later_total)
    later = np.where(migration < 1, ratio(single * (1 + migration) - lost, 1 - migration), np.nan)
    return np.where(later_total == 0, 0, later)
