"""Divorces by the duration of marriage, per marriage contracted."""

import numpy as np

from demostat.methods.arrays import Floats, Mask, ratio


def summary(rates: Floats, reached: Mask) -> dict[str, Floats]:
    """From the rates at single durations from 0. Where `reached` is 1, duration k runs from k - 0.5 to k + 0.5."""
    begins = np.arange(rates.shape[-1]) - reached[:, None] / 2
    ended = rates.cumsum(axis=-1)
    total = ended[..., -1]
    # The part of each duration that passes before half of all the divorces have come.
    before_half = np.clip(ratio(total[..., None] / 2 - (ended - rates), rates), 0, 1)
    before_half = np.where(rates > 0, before_half, ended < total[..., None] / 2)
    return {
        "total_divorce_rate": total,
        "mean_duration": ratio((rates * (begins + 0.5)).sum(axis=-1), total, np.nan),
        "median_duration": np.where(total > 0, np.maximum(begins[:, 0] + before_half.sum(axis=-1), 0), np.nan),
    }
