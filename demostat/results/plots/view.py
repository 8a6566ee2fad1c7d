"""A result as the charts see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs import labels
from demostat.inputs.age_labels import parse_age
from demostat.messages import Problem
from demostat.messages.errors import OptionError
from demostat.methods.arrays import Floats, Ints
from demostat.results.language import Language
from demostat.results.layout import TIMES, constant_keys, keys_of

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
    """The populations of a result, in a language."""

    def __init__(
        self, analysis: str, options: Mapping[str, Any], frames: Mapping[str, pd.DataFrame], language: Language
    ) -> None:
        self.analysis, self.options, self.frames, self.language = analysis, options, frames, language
        self.summary = frames["summary"].reset_index(drop=True)
        self.keys = keys_of(self.summary)
        self.constant = constant_keys(self.summary)
        self.varying = [key for key in self.keys if key not in self.constant]

    def only(self, column: str, given: Any) -> "View":
        """The populations that have one of the given values in a column of the summary."""
        if column not in self.summary:
            raise OptionError(
                Problem(
                    "no-such-key",
                    "This result has no {key!r} to choose by; its keys are {keys}.",
                    key=column,
                    keys=self.keys,
                )
            )
        wanted, values = [str(value) for value in np.atleast_1d(given)], self.summary[column].astype(str)
        if absent := set(wanted or [""]) - set(values):
            raise OptionError(
                Problem(
                    "no-such-population",
                    "This result has no {key} {value!r} among the populations chosen.",
                    key=column,
                    value=min(absent),
                )
            )
        frames = {**self.frames, "summary": self.summary[values.isin(wanted)]}
        return View(self.analysis, self.options, frames, self.language)

    def subject(self) -> str:
        """What all the populations have in common."""
        parts = [self.language.population(self.constant)]
        if "base" in self.varying and self.summary["base"].nunique() == 1:
            parts.append(self.language.say("fixed_base", base=self.summary["base"][0]))
        elif "base" in self.varying and self.options.get("chained"):
            parts.append(self.language.say("chained"))
        if "base_area" in self.varying:
            parts.append(self.language.say("fixed_base", base=self.summary["base_area"][0]))
        return ", ".join(filter(None, parts))

    def __len__(self) -> int:
        return len(self.summary)

    def __getitem__(self, name: str) -> Floats:
        return self.summary[name].to_numpy(float)

    def heading(self, column: str) -> str:
        return self.language.column(column, self.analysis)

    def name(self, row: int, keys: list[str] | None = None) -> str:
        """What tells a population from the others."""
        keys = [key for key in self.varying if key != "base_area"] if keys is None else keys
        name = self.language.population({key: self.summary[key].iloc[row] for key in keys}) or str(row + 1)
        return name if len(name) <= _LONGEST_NAME else f"{name[:20]}…{name[-21:]}"

    def bounds(self, column: str) -> tuple[Floats, Floats] | None:
        lower, upper = f"{column}_lower", f"{column}_upper"
        return (self[lower], self[upper]) if lower in self.summary and self.summary[lower].notna().any() else None

    @cached_property
    def time(self) -> str | None:
        """The key along which the populations form series, if there are three times or more."""
        key = next((key for key in TIMES if key in self.varying), None)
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
        return [key for key in self.varying if key not in (self.time, "base", "base_area")]

    @cached_property
    def series(self) -> list[Ints]:
        """The rows of each series, in the order of time."""
        order = np.argsort(self.years, kind="stable")
        if not self.series_keys:
            return [order]
        group = self.summary.groupby(self.series_keys, sort=False, dropna=False).ngroup().to_numpy()[order]
        return [order[group == number] for number in range(group.max() + 1)]

    def rows(self, name: str) -> tuple[pd.DataFrame, Ints]:
        """A frame's rows of these populations, in the summary's order, and the population of each."""
        frame = self.frames[name]
        if not self.keys:
            return frame, np.zeros(len(frame), int)
        populations = pd.MultiIndex.from_frame(self.summary[self.keys])
        owner = populations.get_indexer(pd.MultiIndex.from_frame(frame[self.keys]))
        kept = np.argsort(owner, kind="stable")[(owner < 0).sum() :]
        return frame.iloc[kept], owner[kept]

    def by_age(self, name: str = "table") -> Ages:
        """An open age group is given the width of a year."""
        frame, owner = self.rows(name)
        codes, distinct = pd.factorize(frame["age" if "age" in frame else "duration"])
        start, end = np.array([parse_age(label)[:2] for label in distinct], float).reshape(-1, 2)[codes].T
        return Ages(frame, owner, start, np.where(end >= labels.OPEN, start + 1, end))
