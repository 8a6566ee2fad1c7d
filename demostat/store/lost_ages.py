"""The ages that a load takes away from the series that it replaces."""

from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs.labels import ABSENT, OLDEST, OPEN, age_label, time_span
from demostat.inputs.records import Records
from demostat.messages import Caveat, Phrase, Spelling, listed
from demostat.store.queries import series_named

_AGES = np.arange(OLDEST + 2)
# A table of events leaves out its zeros, so a revision may well drop an age with a few.
_MANY_EVENTS, _MUCH_OF_ALL = 10, 0.25


def ages_taken_away(old: Records, new: Records, vintage: int) -> Caveat | None:
    """The warning for a load whose `new` series replace the `old`, row for row."""
    lost = _lost(old, new)
    if not (rows := np.flatnonzero(lost.any(axis=-1))).size:
        return None
    keys = new.series[["area", "time", "sex", "status"]].to_numpy()[rows].tolist()
    first = Phrase("ages {ages} of {series}", ages=listed(_runs(lost[rows[0]])), series=series_named(*keys[0]))
    others = Phrase(", and ages of {count:,} more series", count=len(rows) - 1) if len(rows) > 1 else ""
    return Caveat(
        "ages-taken-away",
        "This load took away {first}{others}, which the store had before: a load replaces a series whole."
        "[[ To bring them back, undo it with {undo}. To revise some ages, load a table that has them all.]]",
        first=first,
        others=others,
        undo=Spelling(f"`demostat withdraw {vintage}`", f"`store.withdraw({vintage})`"),
        about=keys,
    )


def _lost(old: Records, new: Records) -> NDArray[np.bool_]:
    """By series and year of age, where there were figures and are none."""
    size, events = len(old.series), old.kind.nature == "events"
    (series, start, end, value), (owner, *span, revised) = _figures(old), _figures(new)
    kept = _covered(size, owner, *span)
    gone = value > 0
    if events:
        below = np.pad(kept.cumsum(axis=-1), ((0, 0), (1, 0)))
        gone &= below[series, end] == below[series, start]
        before, after = np.bincount(series, value, size), np.bincount(owner, revised, size)
        taken = np.minimum(np.bincount(series, value * gone, size), 2 * (before - after))
        gone &= ((taken >= _MANY_EVENTS) | (taken > _MUCH_OF_ALL * before))[series]
    return _covered(size, series[gone], start[gone], end[gone]) & ~kept


def _figures(records: Records) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """The series, first age, end and value of each cell that has an age or a cohort, and a figure."""
    cells = records.cells
    series, start, end, cohort = (
        cells[name].to_numpy(np.int64) for name in ("series", "age_start", "age_end", "cohort")
    )
    if (by_cohort := (start == ABSENT) & (cohort > 0)).any():
        year = records.series["time"].map(lambda label: time_span(label)[0]).to_numpy(np.int64)
        reached = year[series] - cohort
        start, end = np.where(by_cohort, np.maximum(reached - 1, 0), start), np.where(by_cohort, reached + 1, end)
    value = np.fmax.reduce([cells[name].to_numpy(float) for name in records.kind.value_names])
    real = (start >= 0) & ~pd.isna(value)
    return series[real], np.minimum(start[real], _AGES[-1]), np.minimum(end[real], len(_AGES)), value[real]


def _covered(
    size: int, series: NDArray[np.int64], start: NDArray[np.int64], end: NDArray[np.int64]
) -> NDArray[np.bool_]:
    width = len(_AGES) + 1
    begun, ended = (np.bincount(series * width + age, minlength=size * width) for age in (start, end))
    return (begun - ended).reshape(size, width).cumsum(axis=-1)[:, :-1] > 0


def _runs(marked: NDArray[np.bool_]) -> list[str]:
    runs = [list(ages) for lost, ages in groupby(_AGES.tolist(), marked.__getitem__) if lost]
    return [age_label(ages[0], OPEN if ages[-1] == _AGES[-1] else ages[-1] + 1) for ages in runs]
