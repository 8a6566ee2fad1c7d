"""Net reproduction and stable growth."""

import numpy as np

from demostat.methods.arrays import Floats, ratio


def net_reproduction(daughters: Floats, lived: Floats) -> Floats:
    """R(F, L): daughters per woman-year times person-years per newborn girl, summed over age."""
    return (daughters * lived).sum(axis=-1)


def mean_age(weight: Floats, age: Floats) -> Floats:
    """NaN where the weights are all zero."""
    return ratio((weight * age).sum(axis=-1), weight.sum(axis=-1), np.nan)


def intrinsic_rate(maternity: Floats, age: Floats) -> Floats:
    """Lotka's r, the root of sum exp(-r x) F L = 1; NaN where nobody gives birth.

    The logarithm of the sum is convex and falls in r, so Newton's method on it converges from anywhere.
    """
    rate = np.zeros(maternity.shape[:-1])
    with np.errstate(all="ignore"):
        for _ in range(50):
            discounted = maternity * np.exp(-rate[..., None] * age)
            step = np.log(discounted.sum(axis=-1)) / mean_age(discounted, age)
            rate = rate + step
            if not (np.abs(step) > 1e-15).any():
                break
    return rate


def generation_length(maternity: Floats, age: Floats, rate: Floats) -> Floats:
    """ln(R0) / r. Near R0 = 1, where that is 0 / 0, the first two terms of its series in r."""
    mean = mean_age(maternity, age)
    variance = mean_age(maternity, (age - mean[..., None]) ** 2)
    with np.errstate(all="ignore"):
        return np.where(np.abs(rate) < 1e-6, mean - variance * rate / 2, np.log(maternity.sum(axis=-1)) / rate)
