"""Totals of age groups split into single years."""

import numpy as np

from demostat.methods.arrays import Floats, Mask, previous


def split(totals: Floats, edges: Mask) -> Floats:
    """Single years from a monotone cubic through the cumulated totals, so every group keeps its total.

    The age axis is of single years, and a group's total stands at its first age. `edges` marks, for each
    population, the ages at which a group begins or ends. Ages outside the edges are left as they are.
    """
    from scipy.interpolate import PchipInterpolator

    result = totals.copy()
    cumulated = previous(np.cumsum(np.nan_to_num(totals), axis=-1), 0)
    _, examples, layout = np.unique(
        np.packbits(np.broadcast_to(edges, totals.shape[-2:]), axis=-1), axis=0, return_index=True, return_inverse=True
    )
    for number, example in enumerate(examples):
        knots, rows = np.flatnonzero(edges[example]), np.flatnonzero(layout == number)
        if (np.diff(knots) > 1).any():
            curve = PchipInterpolator(knots, cumulated[..., rows[:, None], knots], axis=-1)
            result[..., rows, knots[0] : knots[-1]] = np.maximum(np.diff(curve(np.arange(knots[0], knots[-1] + 1))), 0)
    return result
