"""A set of populations on its way through an analysis, and what is said about each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from demostat.inputs import labels
from demostat.inputs.columns import factorized
from demostat.messages import Phrase
from demostat.methods.arrays import Floats, Ints, Mask

Wording = str | Callable[[int], str]


@dataclass
class Log:
    """What an analysis has found out about its populations, each known by its row number.

    `failures` keeps a reason for each, and `lacking` those that only lack an input. `notes` pairs
    rows with a text, or a text each. `used` pairs rows with the series of a kind that they were given.
    """

    failures: dict[int, str] = field(default_factory=dict)
    lacking: set[int] = field(default_factory=set)
    notes: list[tuple[Ints, str | list[str]]] = field(default_factory=list)
    used: list[tuple[str, Ints, Ints]] = field(default_factory=list)


@dataclass(frozen=True)
class Scope:
    """Populations to look inputs up for: an area, a span of time in decimal years, and a sex.

    `owner` is the row of the result that each works for. A scope derived from another, such as the same
    areas at a census date, keeps it, so that notes and failures reach the right row.
    """

    log: Log
    owner: Ints
    areas: "pd.Index[str]"
    area: Ints
    start: Floats
    end: Floats
    sex: Ints

    @classmethod
    def of(cls, log: Log, area: "pd.Series[str]", time: "pd.Series[str]", sex: "pd.Series[str] | str") -> "Scope":
        """From labels. The owners are the row numbers."""
        codes, areas = factorized(area)
        times, distinct = factorized(time)
        start, end = np.array([labels.time_span(label) for label in distinct.tolist()]).reshape(-1, 2)[times].T
        if isinstance(sex, str):
            sexes = np.full(len(codes), labels.SEXES.index(sex))
        else:
            sexes, distinct = factorized(sex)
            sexes = np.array([labels.SEXES.index(name or labels.TOTAL) for name in distinct.tolist()], int)[sexes]
        return cls(log, np.arange(len(codes)), pd.Index(areas, dtype="str"), codes, start, end, sexes)

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, rows: Ints | Mask | slice) -> "Scope":
        times = self.start[rows], self.end[rows]
        return Scope(self.log, self.owner[rows], self.areas, self.area[rows], *times, self.sex[rows])

    def during(self, start: ArrayLike, end: ArrayLike) -> "Scope":
        first, last = (np.broadcast_to(np.asarray(time, float), len(self)) for time in (start, end))
        return replace(self, start=first, end=last)

    def on(self, moment: ArrayLike) -> "Scope":
        return self.during(moment, moment)

    def of_sex(self, sex: str) -> "Scope":
        return replace(self, sex=np.full(len(self), labels.SEXES.index(sex)))

    def silent(self, where: ArrayLike = True) -> "Scope":
        """The same populations, with nothing put on record for those in `where`. Their owner is -1."""
        return replace(self, owner=np.where(where, -1, self.owner))

    def uses(self, kind: str, rows: Ints, series: Ints) -> None:
        """Record that series of a kind go into the figures of these rows."""
        heard = self.owner[rows] >= 0
        self.log.used.append((kind, self.owner[rows][heard], series[heard]))

    def repeated(self, times: Ints) -> tuple["Scope", Ints, Ints]:
        """Each population so many times, with the row that each copy is of and its number from 0."""
        rows, steps = repeat(times)
        return self[rows], rows, steps

    @property
    def length(self) -> Floats:
        return self.end - self.start

    @property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    @property
    def whole_years(self) -> tuple[Floats, Floats]:
        """The start and end of a period as its label has them, also where it runs from mid-year. A date stays."""
        period = self.start < self.end
        return np.where(period, np.floor(self.start), self.start), np.where(period, np.ceil(self.end), self.end)

    @property
    def female(self) -> Floats:
        """1 for women, 0 for men and a half for both."""
        return np.array([1, 0, 0.5])[self.sex]

    def time(self, row: int) -> str:
        """The period's or the date's label."""
        start, end = self.start[row], self.end[row]
        if np.isnan(start):
            return Phrase("no period")
        if start < end:
            return labels.period_label(int(start), int(np.ceil(end)) - 1)
        year, next_year = (np.datetime64(f"{int(start) + step}-01-01") for step in (0, 1))
        return str(year + round(start % 1 * (next_year - year).astype(int)))

    def note(self, wording: Wording, where: ArrayLike = True) -> None:
        """Record a `Note` or a `Caveat`. A function is called with each row number."""
        rows = self._rows(where)
        if len(rows):
            texts = wording if isinstance(wording, str) else [wording(row) for row in rows.tolist()]
            self.log.notes.append((self.owner[rows], texts))

    def note_each(self, alike: ArrayLike, wording: Callable[[int], str]) -> None:
        """`note` for every row, worded only once for all the rows that have one value of `alike`."""
        _, firsts, which = np.unique(np.asarray(alike), return_index=True, return_inverse=True)
        texts = [wording(row) for row in firsts.tolist()]
        self.note(lambda row: texts[which[row]])

    def note_by(self, values: ArrayLike, wording: Callable[[Any], str], where: ArrayLike) -> None:
        """`note` where the text follows from one of few values. The function is called with each of them."""
        for value in np.unique(np.broadcast_to(np.asarray(values), len(self))[self._rows(where)]).tolist():
            self.note(wording(value), where & (np.asarray(values) == value))

    def fail(self, where: ArrayLike, wording: Wording, *, lacking: bool = False) -> None:
        """Record why populations cannot be computed: their inputs are wrong, or `lacking`.

        The first reason is kept, but a lack comes before a fault: a population that does not have all its
        inputs was never a candidate, whatever is wrong with the rest.
        """
        for row in self._rows(where).tolist():
            owner = int(self.owner[row])
            if owner not in self.log.failures or (lacking and owner not in self.log.lacking):
                self.log.failures[owner] = wording if isinstance(wording, str) else wording(row)
                if lacking:
                    self.log.lacking.add(owner)

    def lack(self, where: Mask) -> None:
        """Should these populations fail, it is for lack of an input."""
        self.log.lacking.update(self.owner[self._rows(where)].tolist())

    def fail_at(self, where: Mask, wording: Callable[[int, int], str]) -> None:
        """`fail` for a mask by age. The function is called with the row and its first marked age."""
        if where.any():
            marked = np.broadcast_to(where, (len(self), where.shape[-1]))
            self.fail(marked.any(axis=-1), lambda row: wording(row, int(marked[row].argmax())))

    def _rows(self, where: Any) -> Ints:
        return np.flatnonzero(where & (self.owner >= 0))


def repeat(times: Ints) -> tuple[Ints, Ints]:
    """Each row number so many times, and a count from 0 within each."""
    rows = np.repeat(np.arange(len(times)), times)
    return rows, np.arange(len(rows)) - np.repeat(np.cumsum(times) - times, times)
