"""The life table's identities."""

from typing import NamedTuple

import numpy as np

from demostat.methods import separation
from demostat.methods.arrays import Floats, Mask, ratio, sum_onward, survivors

_MOST_ROUNDS = 300


class Intervals(NamedTuple):
    """Mortality inside each age interval. `constant` marks where a constant hazard stood in for a rule."""

    mx: Floats
    ax: Floats
    qx: Floats
    constant: Mask


class LifeTable(NamedTuple):
    mx: Floats
    ax: Floats
    qx: Floats
    lx: Floats
    dx: Floats
    Lx: Floats
    Tx: Floats
    ex: Floats


def from_rates(
    mx: Floats, start: Floats, width: Floats, female: Floats, infant_rule: str, given_ax: Floats | None = None
) -> Intervals:
    """q = n m / (1 + (n - a) m), and 1 in the open group. `given_ax` overrules the rules where not NaN."""
    is_open = np.isinf(width)
    ax = _separation(mx, start, width, female, infant_rule, given_ax)
    constant = ~separation.is_usable(ax, mx, width) | is_open
    ax[constant] = separation.constant_hazard(mx[constant], np.broadcast_to(width, mx.shape)[constant])
    with np.errstate(all="ignore"):
        # In place, here and below: in a large batch, fresh memory costs more than the arithmetic.
        qx = width - ax
        qx *= mx
        qx += 1
        np.divide(mx, qx, out=qx)
        qx *= width
    np.minimum(qx, 1, out=qx)
    np.copyto(qx, 1, where=is_open)
    return Intervals(mx, ax, qx, constant & ~is_open & (width > 0) & (mx > 0))


def from_probabilities(
    qx: Floats, start: Floats, width: Floats, female: Floats, infant_rule: str, given_ax: Floats
) -> Intervals:
    """The inverse of `from_rates`, by iteration, since the rules for a(x) are stated in rates.

    The open group's rate does not follow from its q. It is 1 / a where a is given, and otherwise NaN.
    """
    is_open = np.isinf(width)
    free, constant = np.isnan(given_ax) & ~is_open, np.zeros(qx.shape, bool)

    def rate(ax: Floats) -> Floats:
        return np.where(is_open, 1 / ax, ratio(qx, width - (width - ax) * qx))

    with np.errstate(all="ignore"):
        ax = given_ax
        if free.any():
            steady = separation.constant_hazard(ratio(-np.log1p(-np.minimum(qx, 1 - 1e-12)), width), width)
            ax = np.where(free, steady, given_ax)
            for _ in range(_MOST_ROUNDS):
                mx = rate(ax)
                ruled = separation.by_rule(mx, start, width, female, infant_rule)
                # Once off a rule, an interval stays off it: a q that no rule can give would else cycle.
                constant |= free & ~separation.is_usable(ruled, mx, width)
                before, ax = ax, np.where(free, np.where(constant, steady, ruled), given_ax)
                if not (np.abs(ax - before) > 1e-14).any():
                    break
        return Intervals(rate(ax), ax, np.where(is_open, 1, qx), constant & (qx > 0))


def _separation(
    mx: Floats, start: Floats, width: Floats, female: Floats, infant_rule: str, given_ax: Floats | None
) -> Floats:
    """a(x) as given, and by the rules in closed intervals where it is not."""
    if given_ax is not None and not (np.isnan(given_ax) & (width > 0) & np.isfinite(width)).any():
        return np.broadcast_to(given_ax, mx.shape).copy()
    ax = separation.by_rule(mx, start, width, female, infant_rule)
    return ax if given_ax is None else np.where(np.isnan(given_ax), ax, given_ax)


def person_years(intervals: Intervals, width: Floats, radix: float = 1.0) -> tuple[Floats, Floats]:
    """l(x), and L(x) = n l(x+n) + a d."""
    staying = 1 - intervals.qx
    lx = survivors(staying, radix)
    staying *= np.where(np.isinf(width), 0, width)
    lived = intervals.ax * intervals.qx
    lived += staying
    lived *= lx
    return lx, lived


def merged(lx: Floats, dx: Floats, lived: Floats, width: Floats) -> Intervals:
    """The intervals of a coarser table, from its survivors and the sums of a finer table's d and L."""
    closed = np.where(np.isinf(width), 0, width)
    ax = np.where(dx > 0, ratio(lived - closed * (lx - dx), dx), closed / 2)
    return Intervals(ratio(dx, lived), ax, np.where(np.isinf(width), 1, ratio(dx, lx)), np.zeros(dx.shape, bool))


def complete(intervals: Intervals, width: Floats, radix: float = 1.0) -> LifeTable:
    """Every column. T(x) and e(x) are NaN in a table with no open group."""
    lx, lived = person_years(intervals, width, radix)
    onward = sum_onward(lived)
    if (cut_off := ~np.isinf(width).any(axis=-1, keepdims=True)).any():
        np.copyto(onward, np.nan, where=cut_off)
    return LifeTable(*intervals[:3], lx, lx * intervals.qx, lived, onward, ratio(onward, lx))
