"""The marital-status table: four living states, with constant hazards inside each age interval.

Rates and events have `MOVES` on their first axis, and persons and person-years the four statuses.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from demostat.methods.arrays import Floats, ratio

STATUSES = ("never_married", "married", "widowed", "divorced")
SINGLE, MARRIED, WIDOWED, DIVORCED, DEAD = range(5)
# Each kind of event, with the state that it leaves and the one that it leads to.
MOVES = {
    "first_marriages": (SINGLE, MARRIED),
    "remarriages_widowed": (WIDOWED, MARRIED),
    "remarriages_divorced": (DIVORCED, MARRIED),
    "divorces": (MARRIED, DIVORCED),
    "widowings": (MARRIED, WIDOWED),
    **{f"deaths_{name}": (status, DEAD) for status, name in enumerate(STATUSES)},
}
LEFT, ENTERED = np.array(list(MOVES.values())).T
_LEAVES = np.eye(DEAD)[LEFT].T
# What one event of each kind does to the numbers in each status.
_NET = np.eye(DEAD + 1, DEAD)[ENTERED].T - _LEAVES
# Above this many exits in an interval, the exponential's series loses digits and needs too many terms.
_STIFF = 4.0


class StatusTable(NamedTuple):
    """`alive` is at the start of each interval. `time_in_open` is the integral of t l(t) over the open group."""

    alive: Floats
    person_years: Floats
    events: Floats
    time_in_open: Floats


def generator(rates: Floats) -> Floats:
    """G on the last two axes: the rates from each status (rows) to each other, and minus all exits between."""
    return np.einsum("im,m...,jm->...ij", _LEAVES, rates, _NET)


def table(rates: Floats, width: Floats, radix: float = 1.0) -> StatusTable:
    """l(x+n) = l(x) exp(nG) and L = l(x) times the integral of exp(tG); in the open group, L = -l / G.

    All begin as never married. An open group must have deaths in every status. Padding has no width.
    """
    shape = rates.shape[1:]
    by_age = np.ascontiguousarray(rates.reshape(len(MOVES), -1, shape[-1]).transpose(2, 0, 1))
    widths = np.broadcast_to(width, shape).reshape(-1, shape[-1]).T
    alive, lived = np.zeros((2, shape[-1], DEAD, widths.shape[1]))
    now, time_in_open = np.zeros((2, *alive.shape[1:]))
    now[SINGLE] = radix
    for age, (hazards, years) in enumerate(zip(by_age, widths, strict=True)):
        is_open = np.isinf(years)
        closed = np.where(is_open, 0, years)
        alive[age], lived[age] = now, closed * _mean_alive(now, hazards * closed)
        if is_open.any():
            waiting = np.linalg.inv(-generator(hazards[:, is_open]))
            lived[age][:, is_open] = np.einsum("ip,pij->jp", now[:, is_open], waiting)
            time_in_open[:, is_open] = np.einsum("ip,pij->jp", lived[age][:, is_open], waiting)
        now = np.maximum(now + _NET @ (lived[age][LEFT] * hazards), 0) * ~is_open
    alive, lived = (np.moveaxis(values, 0, -1).reshape(DEAD, *shape) for values in (alive, lived))
    return StatusTable(alive, lived, lived[LEFT] * rates, time_in_open.reshape(DEAD, *shape[:-1], 1))


def _mean_alive(alive: Floats, hazards: Floats) -> Floats:
    """l times the mean of exp(tG) for t from 0 to 1, which is the sum of l G^k / (k+1)!.

    No inverse is needed, so G may be singular. The series takes a few vector operations for all populations at
    once; the rare stiff ones take the same integral from the exponential of [[G, I], [0, 0]].
    """
    exits = (_LEAVES @ hazards).max(axis=0)
    stiff = exits > _STIFF
    gentle, norm = np.where(stiff, 0, hazards), 2 * exits.max(initial=0, where=~stiff)
    term, mean, bound, order = alive, alive.copy(), 1.0, 1
    while bound > 1e-17:
        order += 1
        term = _NET / order @ (term[LEFT] * gentle)
        mean += term
        bound *= norm / order
    if stiff.any():
        block = np.tile(np.eye(2 * DEAD, k=DEAD), (stiff.sum(), 1, 1))
        block[:, :DEAD, :DEAD] = generator(hazards[:, stiff])
        mean[:, stiff] = np.einsum("ip,pij->jp", alive[:, stiff], expm(block)[:, :DEAD, DEAD:])
    return mean


def life_course(found: StatusTable, rates: Floats, start: Floats, width: Floats) -> dict[str, Floats]:
    """The figures for one person at the first age. A closed interval's events are at its midpoint."""
    is_open = np.isinf(width)
    radix = found.alive[SINGLE, ..., 0]
    years = found.person_years.sum(axis=-1) / radix
    first, of_widowed, of_divorced, divorces, widowings, _, deaths_married, _, _ = found.events.sum(axis=-1) / radix
    marriages = first + of_widowed + of_divorced
    ages = (found.events * (start + np.where(is_open, 0, width / 2))).sum(axis=-1)
    ages = (ages + found.time_in_open[LEFT, ..., 0] * (rates * is_open).sum(axis=-1)) / radix
    return {
        **{f"years_{name}": years[status] for status, name in enumerate(STATUSES)},
        "marriages_per_person": marriages,
        "share_ending_in_divorce": ratio(divorces, marriages, np.nan),
        "share_ending_in_widowhood": ratio(widowings, marriages, np.nan),
        "share_ending_in_death": ratio(deaths_married, marriages, np.nan),
        "ever_married": first,
        "share_widowed_remarrying": ratio(of_widowed, widowings, np.nan),
        "share_divorced_remarrying": ratio(of_divorced, divorces, np.nan),
        "mean_age_first_marriage": ratio(ages[0], first, np.nan),
        "mean_age_remarriage": ratio(ages[1] + ages[2], of_widowed + of_divorced, np.nan),
        "mean_age_divorce": ratio(ages[3], divorces, np.nan),
        "mean_age_widowhood": ratio(ages[4], widowings, np.nan),
        "years_per_marriage": ratio(years[MARRIED], marriages, np.nan),
        "life_expectancy": years.sum(axis=0),
    }
