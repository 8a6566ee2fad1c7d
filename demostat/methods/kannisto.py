"""Kannisto's curve for old-age mortality: logit m(x) = level + slope (x - 80)."""

import numpy as np

from demostat.methods.arrays import Floats, Mask

PIVOT = 80
_MOST_ROUNDS = 100
_HORIZON = 80


def fit(mx: Floats, age: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Level and slope by Poisson likelihood, with `weight` as exposure; NaN where the fit fails.

    `age` is each interval's middle. Intervals of no weight take no part. Both results keep a last axis.
    """
    used = weight > 0
    mx, x = np.where(used, mx, 0), np.where(used, age - PIVOT, 0)

    def total(values: Floats) -> Floats:
        return values.sum(axis=-1, keepdims=True)

    with np.errstate(all="ignore"):
        mean = np.minimum(total(weight * mx) / total(weight), 0.9)
        slope = np.full(mean.shape, 0.1)
        level = np.log(mean / (1 - mean)) - slope * total(weight * x) / total(weight)
        for _ in range(_MOST_ROUNDS):
            rate = _logistic(level + slope * x)
            score, information = weight * (mx - rate) * (1 - rate), weight * rate * (1 - rate) ** 2
            s0, s1 = total(score), total(score * x)
            i0, i1, i2 = total(information), total(information * x), total(information * x * x)
            determinant = i0 * i2 - i1 * i1
            level_step, slope_step = (i2 * s0 - i1 * s1) / determinant, (i0 * s1 - i1 * s0) / determinant
            size = np.abs(level_step) + 10 * np.abs(slope_step)
            level, slope = level + level_step / np.maximum(size, 1), slope + slope_step / np.maximum(size, 1)
            if not (size > 1e-12).any():
                break
    sound = (size < 1e-8) & (slope > -1e-9) & (used.sum(axis=-1, keepdims=True) >= 2)
    return np.where(sound, level, np.nan), np.where(sound, slope, np.nan)


def expectancy(level: Floats, slope: Floats, age: Floats) -> Floats:
    """The years left to live at `age` under the curve, by Gauss-Legendre quadrature of its survival."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    now = level + slope * (age - PIVOT)
    slope = np.maximum(slope, 1e-12)

    def alive(years: Floats | float) -> Floats:
        with np.errstate(all="ignore"):
            return np.exp(-np.log1p(_logistic(now) * np.expm1(slope * years)) / slope)

    within = (alive((nodes + 1) * _HORIZON / 2) * weights).sum(axis=-1, keepdims=True) * _HORIZON / 2
    return within + alive(_HORIZON) / _logistic(now + slope * _HORIZON)


def close(mx: Floats, start: Floats, width: Floats, weight: Floats, replace: Mask) -> Floats:
    """`mx` with the intervals in `replace` taken from the curve fitted to the ages before them.

    The fit uses ages from 80, or the last 20 years where the data stop before 100.
    """
    is_open = np.isinf(width)
    middle = start + np.where(is_open, 0, width / 2)
    stop = np.where(replace, start, np.inf).min(axis=-1, keepdims=True)
    fitted = ~replace & ~is_open & (start >= np.minimum(PIVOT, stop - 20))
    level, slope = fit(mx, middle, np.where(fitted, weight, 0))
    open_age = np.where(is_open, start, 0).max(axis=-1, keepdims=True)
    curve = np.where(is_open, 1 / expectancy(level, slope, open_age), _logistic(level + slope * (middle - PIVOT)))
    return np.where(replace, curve, mx)


def _logistic(logit: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(-logit))
