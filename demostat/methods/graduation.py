"""Totals of age groups split into single years, and those of a year of age into Lexis triangles."""

import numpy as np

from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio


def split(totals: Floats, edges: Mask) -> Floats:
    """Single years from a rising spline through the cumulated totals, so every group keeps its total.

    The age axis is of single years, and a group's total stands at its first age. `edges` marks, for each
    population, the ages at which a group begins or ends. Ages outside the edges are left as they are.
    """
    result = totals.copy()
    cumulated = previous(np.cumsum(np.where(np.isfinite(totals), totals, 0), axis=-1), 0)
    _, examples, layout = np.unique(
        np.packbits(np.broadcast_to(edges, totals.shape[-2:]), axis=-1), axis=0, return_index=True, return_inverse=True
    )
    for number, example in enumerate(examples):
        knots, rows = np.flatnonzero(edges[example]), np.flatnonzero(layout == number)
        if (np.diff(knots) > 1).any():
            curve = _rising_spline(knots, cumulated[..., rows[:, None], knots])
            result[..., rows, knots[0] : knots[-1]] = np.maximum(np.diff(curve), 0)
    return result


def _rising_spline(knots: Ints, values: Floats) -> Floats:
    """A cubic spline at every whole age, with Hyman's limits on its slopes, under which it never falls."""
    from scipy.interpolate import CubicHermiteSpline, CubicSpline

    secants = np.diff(values) / np.diff(knots)
    beside = np.concatenate([secants[..., :1], secants, secants[..., -1:]], axis=-1)
    slopes = np.clip(
        CubicSpline(knots, values, axis=-1)(knots, 1), 0, 3 * np.minimum(beside[..., :-1], beside[..., 1:])
    )
    return CubicHermiteSpline(knots, values, slopes, axis=-1)(np.arange(knots[0], knots[-1] + 1))


def triangle_years(before: Floats, after: Floats) -> tuple[Floats, Floats]:
    """Person-years in the lower and the upper triangle of each age, from the stocks at both ends of a year.

    A cohort's size changes evenly over the year. Where it is known at one end only, it does not change.
    """

    def lived(near: Floats, far: Floats) -> Floats:
        return np.where(np.isnan(far), near, np.where(np.isnan(near), far, (2 * near + far) / 3)) / 2

    return lived(after, previous(before)), lived(before, following(after))


def younger_part(events: Floats, younger_years: Floats, older_years: Floats, apart: float) -> Floats:
    """The share of each count that falls in the younger of its two triangles, given their person-years.

    The triangles' mean ages are so many years `apart`: a third in a square, two thirds in a cohort's year. The rate
    follows the slope between the count's neighbours.
    """
    rate = ratio(events, younger_years + older_years, np.nan)
    rate[..., 0] = np.nan
    below, above = (np.where(np.isnan(beside), rate, beside) for beside in (previous(rate), following(rate)))
    slope = np.nan_to_num(2 * ratio(above - below, below + 2 * rate + above))
    younger, older = younger_years * (1 - slope * apart / 2), older_years * (1 + slope * apart / 2)
    return np.nan_to_num(ratio(younger, younger + older, 0.5), nan=0.5)
