"""TOPALS: a standard schedule of rates, bent to a population's counts by a linear spline in the logarithms."""

from collections.abc import Callable, Sequence

import numpy as np

from demostat.methods.arrays import Floats, ratio

_MOST_STEPS = 60
# A step in an offset is held to this, since Newton's method overshoots far from the maximum.
_LONGEST_STEP = 2.0
_CONVERGED = 1e-9


def basis(knots: Sequence[int], ages: int) -> Floats:
    """For each knot, its weight at every single age from 0. Beyond the end knots the spline is level."""
    return np.array([np.interp(np.arange(ages), knots, unit) for unit in np.eye(len(knots))])


def rates(standard: Floats, offsets: Floats, knots: Sequence[int]) -> Floats:
    """ln m(x) = ln standard(x) + the spline, by single ages."""
    return standard * np.exp(offsets @ basis(knots, standard.shape[-1]))


def fit(
    events: Floats,
    person_years: Floats,
    standard: Floats,
    knots: Sequence[int],
    in_groups: Callable[[Floats], Floats] = lambda values: values,
) -> Floats:
    """The offsets that maximise sum(D ln m - N m) - sum((A[k+1] - A[k])^2), for all populations at once.

    The standard is by single ages, and `in_groups` averages such values over the age groups of the counts.
    With no events there is no maximum, and the offsets are NaN.
    """
    weights = basis(knots, standard.shape[-1])
    steps = np.diff(np.eye(len(knots)), axis=0)
    penalty = 2 * steps.T @ steps
    unbent = in_groups(standard)
    events = np.where(unbent > 0, events, 0)
    level = np.log(ratio(events.sum(axis=-1), (person_years * unbent).sum(axis=-1)))[..., None]
    usable = np.isfinite(level)
    offsets = np.where(usable, level, 0) * np.ones(len(knots))
    for _ in range(_MOST_STEPS):
        by_age = rates(standard, offsets, knots)
        fitted = in_groups(by_age)
        slopes = np.stack([ratio(in_groups(by_age * weight), fitted) for weight in weights], axis=-2)
        expected = person_years * fitted
        score = (slopes @ (events - expected)[..., None])[..., 0] - offsets @ penalty
        information = (slopes * expected[..., None, :]) @ np.swapaxes(slopes, -1, -2) + penalty
        information = np.where(usable[..., None], information, np.eye(len(knots)))
        step = np.linalg.solve(information, np.where(usable, score, 0)[..., None])[..., 0]
        longest = np.abs(step).max(axis=-1, keepdims=True)
        offsets = offsets + step / np.maximum(longest / _LONGEST_STEP, 1)
        if not (longest > _CONVERGED).any():
            break
    return np.where(usable & (longest < 1e-4), offsets, np.nan)
