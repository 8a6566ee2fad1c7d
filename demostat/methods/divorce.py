"""Divorces by the duration of marriage, per marriage contracted."""

import numpy as np

from demostat.methods.arrays import Floats, Ints, Mask, ratio
from demostat.methods.graduation import split

# The years before an open group that show how fast divorces dwindle, and the limits of its mean further duration.
_BEFORE_OPEN, _FURTHER = 5, (1, 10)


def summary(rates: Floats, reached: Mask, edges: Mask, open_from: Ints) -> dict[str, Floats]:
    """From the rates at single durations from 0. Where `reached` is 1, duration k runs from k - 0.5 to k + 0.5.

    `edges` has one duration more, and marks those at which a group begins or ends. `open_from` is the first
    duration of an open group, or else lies beyond the rates.
    """
    durations = np.arange(rates.shape[-1])
    begins, in_open = durations - reached[:, None] / 2, durations >= open_from[:, None]
    rates = _graduated(rates, edges)
    middle = np.where(in_open, (open_from - reached / 2 + _further(rates, open_from))[..., None], begins + 0.5)
    ended = rates.cumsum(axis=-1)
    total = ended[..., -1]
    # The part of each duration that passes before half of all the divorces have come.
    before_half = np.clip(ratio(total[..., None] / 2 - (ended - rates), rates), 0, 1)
    before_half = np.where(rates > 0, before_half, ended < total[..., None] / 2)
    return {
        "total_divorce_rate": total,
        "mean_duration": ratio((rates * middle).sum(axis=-1), total, np.nan),
        "median_duration": np.where(total > 0, np.maximum(begins[:, 0] + before_half.sum(axis=-1), 0), np.nan),
    }


def without_trend(rates: Floats, weddings: Floats, open_from: Ints) -> Floats:
    """The rates, were those of an open group from `weddings` that go on changing as they do up to its assumed end."""
    since = np.arange(rates.shape[-1]) - open_from[:, None]
    in_open, before = (since >= 0) & (weddings > 0), (since < 0) & (since >= -_BEFORE_OPEN) & (weddings > 0)
    late, early = (ratio((weddings * where).sum(axis=-1), where.sum(axis=-1), np.nan) for where in (in_open, before))
    half = in_open.sum(axis=-1) / 2
    trend = np.nan_to_num(np.log(late / early) / (half + _BEFORE_OPEN / 2))
    scale = np.maximum(1 - trend * _further(rates, open_from), 0) * np.exp(trend * half)
    return np.where(in_open, rates * scale[:, None], rates)


def _graduated(rates: Floats, edges: Mask) -> Floats:
    """Each group's sum on a smooth curve, which rises from nothing on the wedding day."""
    if edges.all():
        return rates
    # One empty year before the wedding holds the curve down there.
    padded = np.pad(rates, [(0, 0)] * (rates.ndim - 1) + [(1, 1)])
    return split(padded, np.pad(edges, ((0, 0), (1, 0)), constant_values=True))[..., 1:-1]


def _further(rates: Floats, open_from: Ints) -> Floats:
    """The mean years past its start of an open group's divorces, if they go on dwindling as in the years before."""
    since = np.arange(rates.shape[-1]) - open_from[:, None]
    late, before = ((rates * where).sum(axis=-1) for where in (since >= 0, (since < 0) & (since >= -_BEFORE_OPEN)))
    return np.clip(ratio(_BEFORE_OPEN, np.log1p(ratio(before, late)), np.inf), *_FURTHER)
