"""Array types and the few operations along the age axis that every method needs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, with `otherwise` where `bottom` is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient = np.asarray(np.divide(top, bottom, dtype=float))
    if (zero := np.equal(bottom, 0)).any():
        np.copyto(quotient, otherwise, where=zero)
    return quotient


def previous(values: NDArray[Any], first: float = np.nan) -> NDArray[Any]:
    """Each age's value from the age before it."""
    return np.concatenate([np.full_like(values[..., :1], first), values[..., :-1]], axis=-1)


def following(values: NDArray[Any], last: float = np.nan) -> NDArray[Any]:
    """Each age's value from the age after it."""
    return np.concatenate([values[..., 1:], np.full_like(values[..., :1], last)], axis=-1)


def last_marked(marked: Mask) -> Ints:
    """For each age, the place of the nearest marked one at or before it; -1 where there is none."""
    return np.maximum.accumulate(np.where(marked, np.arange(marked.shape[-1]), -1), axis=-1)


def next_marked(marked: Mask) -> Ints:
    """For each age, the place of the nearest marked one at or after it; one past the last where there is none."""
    return marked.shape[-1] - 1 - last_marked(marked[..., ::-1])[..., ::-1]


def sum_onward(values: Floats) -> Floats:
    """The sum from each age to the last."""
    sums = np.empty(values.shape)
    np.cumsum(values[..., ::-1], axis=-1, out=sums[..., ::-1])
    return sums


def survivors(staying: Floats, radix: float = 1.0) -> Floats:
    """Those left at the start of each interval, from the probabilities of staying through them."""
    left = previous(staying, radix)
    return np.cumprod(left, axis=-1, out=left)
