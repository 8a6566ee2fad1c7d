"""The end of a life table: the open group's rate, and old ages that have none."""

from dataclasses import replace
from typing import Any

import numpy as np

from demostat.batch.age_grid import AgeGrid
from demostat.batch.scope import Scope
from demostat.estimates.mortality.schedule import BY_INTERVAL, OLD_AGE, VERY_OLD_AGE, ClosureOptions, DeathRates
from demostat.inputs.labels import OPEN
from demostat.messages import Note, Option, Problem
from demostat.methods import kannisto
from demostat.methods.arrays import Mask, previous, survivors

_KANNISTO, _CONSTANT, _OPEN_RATE = Option("closure", "kannisto"), Option("closure", "constant"), Option("open_rate")


def close(scope: Scope, schedule: DeathRates, closing: ClosureOptions) -> DeathRates:
    """Give the open group, and very old ages, the rates that they lack or that the user asked for.

    A table that is cut off gets an open group only under a stated closure.
    """
    cut_off = ~schedule.grid.open.any(axis=-1) & schedule.grid.real[:, 0]
    if closing.stated and cut_off.any():
        schedule = _with_open_group(schedule, cut_off)
    elif cut_off.any():
        scope.note(
            lambda i: Note(
                "table-cut-off",
                "The table is cut off (ages {ages}, no open group), so Tx and ex are missing."
                "[[ A closure gives them: {kannisto}, {constant} or {rate}.]]",
                ages=schedule.grid.span(i),
                kannisto=_KANNISTO,
                constant=_CONSTANT,
                rate=_OPEN_RATE,
            ),
            cut_off,
        )
    grid, mx = schedule.grid, schedule.mx
    if not closing.stated and not np.isnan(mx).any() and not (grid.open & (mx == 0)).any():
        return schedule
    has_open = grid.open.any(axis=-1, keepdims=True)
    # A missing count is an error. A rate that is missing because nobody was at risk is not.
    uncounted = np.isnan(mx) if schedule.exposure is None else np.isnan(mx) & ~(schedule.exposure > 0)
    lacks = np.cumsum(uncounted & (grid.start >= VERY_OLD_AGE), axis=-1) > 0
    lacks |= grid.open & (uncounted | (mx == 0) | closing.stated)
    lacks &= grid.real & has_open
    since = np.where(lacks, grid.start, OPEN).min(axis=-1)
    closed, fitted = lacks.any(axis=-1), None
    if closing.open_rate is not None:
        mx = np.where(lacks, closing.open_rate, mx)
        scope.note(
            lambda i: Note(
                "open-rate-given",
                "The death rate from age {age} is {rate:g}, as given.",
                age=since[i],
                rate=closing.open_rate,
            ),
            closed,
        )
    elif closing.closure == "constant":
        last = np.where(lacks & ~previous(lacks, False), previous(mx), 0).sum(axis=-1)
        mx = np.where(lacks, last[:, None], mx)
        scope.note(
            lambda i: Note(
                "constant-closure", "From age {age} the death rate stays that of the age before.", age=since[i]
            ),
            closed,
        )
        scope.fail(
            closed & (last == 0),
            Problem(
                "no-rate-to-hold",
                "the last closed age has no deaths to hold constant[[: use {kannisto}]].",
                kannisto=_KANNISTO,
            ),
        )
    else:
        # A rate that is missing at a younger age is the fault to report, and the caller does.
        whole = ~(np.isnan(mx) & ~lacks).any(axis=-1)
        scope.fail(
            whole & closed & (since < OLD_AGE),
            lambda i: Problem(
                "open-group-without-rate",
                "the open group {age}+ has no death rate, and is too young for a curve[[: give {rate}]].",
                rate=_OPEN_RATE,
                age=since[i],
            ),
        )
        weight = survivors(np.exp(-mx * np.where(grid.open, 0, grid.width))) * grid.width
        if schedule.exposure is not None:
            weight = np.where(np.isnan(schedule.exposure), weight, schedule.exposure)
        mx, fitted = kannisto.close(mx, grid.age, grid.width, np.where(np.isnan(mx), 0, weight), lacks), lacks
        scope.fail(
            whole & np.isnan(mx).any(axis=-1),
            Problem(
                "kannisto-does-not-fit",
                "Kannisto's curve does not fit its old ages[[: give {rate}, {age} or {constant}]].",
                rate=_OPEN_RATE,
                age=Option("open_age"),
                constant=_CONSTANT,
            ),
        )
        scope.note(
            lambda i: Note(
                "kannisto-closure", "Death rates from age {age} come from a fitted Kannisto curve.", age=since[i]
            ),
            closed,
        )
    ax, qx = (None if given is None else np.where(lacks, np.nan, given) for given in (schedule.ax, schedule.qx))
    return replace(schedule, mx=mx, ax=ax, qx=qx, fitted=fitted)


def _with_open_group(schedule: DeathRates, cut_off: Mask) -> DeathRates:
    """One more interval, open and with no rate yet, after the last of each table that is cut off."""

    def longer(values: np.ndarray, fill: float) -> np.ndarray:
        return np.pad(values, ((0, 0), (0, 1)), constant_values=fill)

    grid = schedule.grid
    added = cut_off[:, None] & previous(longer(grid.last, False), False)
    start = np.where(added, grid.stop[:, None], longer(grid.start, OPEN))
    columns: dict[str, Any] = {
        name: np.where(added, np.nan, longer(given, np.nan))
        for name in BY_INTERVAL
        if (given := getattr(schedule, name)) is not None
    }
    mx = np.where(added, np.nan, longer(schedule.mx, 0))
    return DeathRates(AgeGrid.of(start, longer(grid.end, OPEN)), mx, **columns)
