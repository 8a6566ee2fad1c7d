"""A result as the charts see it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from demostat.errors import OptionError
from demostat.inputs import labels
from demostat.methods.arrays import Floats, Ints
from demostat.reports.language import Language
from demostat.reports.layout import AnyResult, constant_keys, keys_of

_TIMES = ("target", "period", "date", "cohort")
_LONGEST_NAME = 42


@dataclass(frozen=True)
class Ages:
    """The rows of a frame by age, with the population of each: its row in the summary."""

    frame: pd.DataFrame
    owner: Ints
    start: Floats
    end: Floats

    @property
    def centre(self) -> Floats:
        """Where a figure for the whole interval is drawn: a single year at its own age."""
        return (self.start + self.end - 1) / 2

    def __getitem__(self, name: str) -> Floats:
        return self.frame[name].to_numpy(float)


class View:
    """The populations of a result, or `only` those with certain keys, in a language."""

    def __init__(self, result: AnyResult, language: Language, only: dict[str, Any]) -> None:
        self.analysis, self.options, self.language = result.analysis, result.options, language
        self.frames = dict(result.frames)
        self.keys = keys_of(result.summary)
        for key, given in only.items():
            if key not in self.keys:
                raise OptionError(f"This result has no {key!r} to choose by; it has {', '.join(self.keys) or 'none'}.")
            wanted = [str(value) for value in np.atleast_1d(given)]
            if absent := set(wanted) - set(result.summary[key].astype(str)):
                raise OptionError(f"This result has no {key} {min(absent)!r}: see its summary.")
            self.frames |= {n: f[f[key].astype(str).isin(wanted)] for n, f in self.frames.items() if key in f}
        self.summary = self.frames["summary"].reset_index(drop=True)
        if self.summary.empty:
            raise OptionError("No population has all these keys, so there is nothing to plot.")
        self.constant = constant_keys(self.summary)
        self.varying = [key for key in self.keys if key not in self.constant]

    def __len__(self) -> int:
        return len(self.summary)

    def __getitem__(self, name: str) -> Floats:
        return self.summary[name].to_numpy(float)

    def heading(self, column: str) -> str:
        return self.language.column(column, self.analysis)

    def name(self, row: int, keys: list[str] | None = None) -> str:
        """What tells a population from the others."""
        keys = self.varying if keys is None else keys
        name = self.language.population({key: self.summary[key].iloc[row] for key in keys}) or str(row + 1)
        return name if len(name) <= _LONGEST_NAME else f"{name[:20]}…{name[-21:]}"

    def bounds(self, column: str) -> tuple[Floats, Floats] | None:
        lower, upper = f"{column}_lower", f"{column}_upper"
        return (self[lower], self[upper]) if lower in self.summary and self.summary[lower].notna().any() else None

    @cached_property
    def time(self) -> str | None:
        """The key along which the populations form series, if there are three times or more."""
        key = next((key for key in _TIMES if key in self.varying), None)
        return key if key and self.summary[key].nunique() > 2 and (self.summary[key] != "").all() else None

    @cached_property
    def years(self) -> Floats:
        """Each population's place in time. A single year stands at its own number."""
        times = self.summary[self.time].astype(str)
        spans = np.array([labels.time_span(label) for label in times])
        return spans.mean(axis=1) - 0.5 * (spans[:, 0] < spans[:, 1])

    @cached_property
    def series_keys(self) -> list[str]:
        """The keys that tell one series over time from another."""
        return [key for key in self.varying if key not in (self.time, "base")]

    @cached_property
    def series(self) -> list[Ints]:
        """The rows of each series, in the order of time."""
        order = np.argsort(self.years, kind="stable")
        if not self.series_keys:
            return [order]
        group = self.summary.groupby(self.series_keys, sort=False, dropna=False).ngroup().to_numpy()[order]
        return [order[group == number] for number in range(group.max() + 1)]

    def by_age(self, name: str = "table", age: str = "age") -> Ages:
        """An open age group is given the width of a year."""
        frame = self.frames[name]
        populations = pd.MultiIndex.from_frame(self.summary[self.keys])
        owner = populations.get_indexer(pd.MultiIndex.from_frame(frame[self.keys]))
        codes, distinct = pd.factorize(frame[age])
        start, end = np.array([labels.parse_age(label)[:2] for label in distinct], float).reshape(-1, 2)[codes].T
        return Ages(frame, owner, start, np.where(end >= labels.OPEN, start + 1, end))
