"""Every calendar year of an area and sex, for the analyses that follow cohorts through time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from demostat.batch.data import Inputs
from demostat.batch.scope import Log, Scope, repeat
from demostat.inputs.labels import SEXES
from demostat.messages import Phrase, framed
from demostat.methods.arrays import Ints


class Timeline:
    """A row for each year from an area's first marriages to the year after its last, for each sex.

    The rows of one area and sex are a `line`, and follow each other in the order of time. Several
    populations share a row, so what is said about it is kept apart, and passed on to them by `relay`.
    """

    def __init__(self, inputs: Inputs, scope: Scope) -> None:
        stored = inputs["marriages"].offered_scope
        area = scope.areas.get_indexer(stored.areas)[stored.area]
        first, last = np.full(len(scope.areas), np.inf), np.zeros(len(scope.areas))
        np.minimum.at(first, area[area >= 0], stored.start[area >= 0])
        np.maximum.at(last, area[area >= 0], stored.end[area >= 0])
        self._keys, examples = np.unique(scope.area * len(SEXES) + scope.sex, return_index=True)
        lines = scope[examples]
        self._first = np.minimum(first, last)[lines.area].astype(int)
        self._count = last[lines.area].astype(int) - self._first + 1
        years, self.line, step = lines.repeated(self._count)
        year = self._first[self.line] + step
        self._years = replace(years.during(year, year + 1), owner=np.arange(len(years)))

    def __len__(self) -> int:
        return len(self.line)

    def years(self) -> Scope:
        """The rows as periods, with a log of their own."""
        return replace(self._years, log=Log())

    def keys(self, rows: Ints) -> pd.DataFrame:
        """The area and sex of these rows."""
        years = self._years[rows]
        return pd.DataFrame({"area": years.areas.array.take(years.area), "sex": pd.array(SEXES, "str").take(years.sex)})

    def rows(self, scope: Scope, year: Ints) -> Ints:
        """The row of these years, or -1. The years are by population of `scope`, on their last axis."""
        area = self._years.areas.get_indexer(scope.areas)[scope.area]
        key = area * len(SEXES) + scope.sex
        line = np.minimum(np.searchsorted(self._keys, key), len(self._keys) - 1)
        step = year - self._first[line]
        held = (self._keys[line] == key) & (step >= 0) & (step < self._count[line])
        return np.where(held, (np.cumsum(self._count) - self._count)[line] + step, -1)

    def relay(self, log: Log, to: Scope, first: Ints, stop: Ints) -> None:
        """Put on record for each population what `log` holds about its rows from `first` up to `stop`."""
        stop = np.where(to.owner >= 0, stop, first)
        year = self._years.start.astype(int)

        def matched(rows: Ints) -> tuple[Ints, Ints]:
            """Every pair of a population and a place in `rows` that is within its range."""
            order = np.argsort(rows, kind="stable")
            begin, end = np.searchsorted(rows[order], [first, stop])
            population, step = repeat(end - begin)
            return population, order[begin[population] + step]

        for kind, rows, series in log.used:
            population, place = matched(rows)
            to.uses(kind, population, series[place])
        for rows, texts in log.notes:
            population, place = matched(rows)
            if isinstance(texts, str):
                to[np.unique(population)].note(texts)
            elif len(place):
                # A note that begins with a count needs its year.
                dated = [
                    framed(t, Phrase("In {year}, {note}", year=y, note=t)) if t[0].isdigit() else t
                    for t, y in zip(texts, year[rows].tolist(), strict=True)
                ]
                to.log.notes.append((to.owner[population], [dated[at] for at in place.tolist()]))
        failed = np.array(sorted(log.failures), int)
        population, place = matched(failed)
        for row, own in zip(population.tolist(), failed[place].tolist(), strict=True):
            reason = Phrase("in {year}, {reason}", year=year[own], reason=log.failures[own])
            to[row : row + 1].fail(True, framed(log.failures[own], reason), lacking=own in log.lacking)
