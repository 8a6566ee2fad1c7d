"""The nuptiality table: single people leave by first marriage (g) or by death (q)."""

from typing import NamedTuple

import numpy as np

from demostat.methods.arrays import Floats, ratio, sum_onward, survivors


class NuptialityTable(NamedTuple):
    """l(x), B(x), d(x), and B summed from each age to the last."""

    single: Floats
    marriages: Floats
    deaths: Floats
    marriages_after: Floats


class MarriageCohort(NamedTuple):
    """The table of those who do marry. Its ratios are NaN from the age at which none is left to marry."""

    still_to_marry: Floats
    marriages: Floats
    marriage_probability: Floats
    mean_age: Floats
    expected_wait: Floats


def table(g: Floats, q: Floats, radix: float = 1.0, rounded: bool = False) -> NuptialityTable:
    """B = l g, d = l q, l(x+1) = l - B - d. With `rounded`, B and d are whole numbers at every step."""
    if rounded:
        single, marriages, deaths = np.empty((3, *g.shape))
        left = np.full(g.shape[:-1], float(radix))
        for x in range(g.shape[-1]):
            single[..., x] = left
            marriages[..., x] = _half_up(left * g[..., x])
            deaths[..., x] = np.minimum(_half_up(left * q[..., x]), left - marriages[..., x])
            left = left - marriages[..., x] - deaths[..., x]
    else:
        single = survivors(np.maximum(1 - g - q, 0), radix)
        marriages, deaths = single * g, single * q
    return NuptialityTable(single, marriages, deaths, sum_onward(marriages))


def gross_probability(g: Floats, q: Floats) -> Floats:
    """The probability of marrying if nobody died: g / (1 - q/2)."""
    return g / (1 - q / 2)


def fates(net: NuptialityTable, middle: Floats) -> dict[str, Floats]:
    """The three fates of one who is single at the first age, and the mean age of the table's marriages."""
    radix, married = net.single[..., 0], net.marriages_after[..., 0]
    return {
        "ever_married": married / radix,
        "died_single": net.deaths.sum(axis=-1) / radix,
        "still_single": np.maximum(net.single - net.marriages - net.deaths, 0)[..., -1] / radix,
        "mean_age": ratio((net.marriages * middle).sum(axis=-1), married, np.nan),
    }


def age_at_share(marriages: Floats, start: Floats, width: Floats, share: float) -> Floats:
    """The age by which this share of the marriages has taken place, those of an interval falling evenly in it."""
    cumulated = np.cumsum(marriages, axis=-1)
    wanted = share * cumulated[..., -1:]
    slot = (cumulated >= wanted).argmax(axis=-1, keepdims=True)
    start, width, inside, by_end = (
        np.take_along_axis(np.broadcast_to(values, marriages.shape), slot, axis=-1)
        for values in (start, width, marriages, cumulated)
    )
    return (start + width * (1 - ratio(by_end - wanted, inside, np.nan)))[..., 0]


def singulate_mean_age(share: Floats, width: Floats, first: float, share_at_end: Floats) -> Floats:
    """Hajnal's mean of the years lived single by those who marry before the end of the last interval."""
    end = first + width.sum(axis=-1)
    return ratio(first + (share * width).sum(axis=-1) - end * share_at_end, 1 - share_at_end, np.nan)


def marriage_cohort(net: NuptialityTable, start: Floats, middle: Floats, radix: float) -> MarriageCohort:
    """Those who marry as a cohort of their own, scaled to `radix` marriages."""
    scale = ratio(radix, net.marriages_after[..., :1])
    mean = ratio(sum_onward(net.marriages * middle), net.marriages_after, np.nan)
    probability = ratio(net.marriages, net.marriages_after, np.nan)
    return MarriageCohort(net.marriages_after * scale, net.marriages * scale, probability, mean, mean - start)


def _half_up(values: Floats) -> Floats:
    """Offices round a half upward. The inner rounding keeps 14.499999999999998 a half."""
    return np.floor(np.round(values, 9) + 0.5)
