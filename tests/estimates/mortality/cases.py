"""Small synthetic inputs of one population."""

import numpy as np
import pandas as pd

ABRIDGED = ["0", "1-4", *(f"{x}-{x + 4}" for x in range(5, 85, 5)), "85+"]
SINGLE = [*map(str, range(100)), "100+"]


def rows(ages, **columns):
    return pd.DataFrame({"area": "A", "period": "2000", "sex": "female", "age": ages} | columns)


def rates(ages, rate, **columns):
    return {"death_rates": rows(ages, rate=rate, **columns)}


def counts(ages, deaths, exposure, **columns):
    return {"deaths": rows(ages, count=deaths, **columns), "exposure": rows(ages, person_years=exposure, **columns)}


def stock(date, ages, count, **columns):
    return rows(ages, count=count, **columns).drop(columns="period").assign(date=date)


def kannisto(age):
    return 1 / (1 + np.exp(3 - 0.11 * (np.asarray(age) - 80)))


def human(ages):
    """Rates of a human shape: Kannisto's curve at the middle of each age, and a higher one for infants."""
    start = np.array([int(str(age).rstrip("+").split("-")[0]) for age in ages])
    rate = kannisto(start + np.diff(start, append=start[-1] + 5) / 2)
    return np.where(start == 0, 0.02, rate)


def said(result):
    return "\n".join(result.assumptions)
