"""What every analysis returns."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from demostat._version import __version__
from demostat.inputs.records import SERIES_KEYS, Source

if TYPE_CHECKING:
    from demostat.results.files import Destination
    from demostat.results.plots import Plot

# Of the intervals that come with no level asked for: Chiang's, and those of a report's rankings.
USUAL_LEVEL = 0.95


class Frozen(Mapping[str, Any]):
    """A mapping that hands out copies, so that nothing done to a value reaches the original."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Any:
        value = self._values[name]
        return value.copy(deep=False) if isinstance(value, pd.DataFrame) else deepcopy(value)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The figures of an analysis, and how they came about. It cannot be changed.

    `frames` holds every DataFrame by name, and each is an attribute too: `table`, `summary`, `skipped`,
    `warnings`, `notes` (the assumptions that hold for some populations only) and those that the analysis adds.
    `analysis` and `options` are the function's name and arguments. `as_of` is the vintage that was read,
    and `origin` the store's identity; both are None where the data were DataFrames. `messages` has the
    texts of the frames as values, with their codes and remedies.
    """

    title: str
    frames: Mapping[str, pd.DataFrame]
    assumptions: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    analysis: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    as_of: int | None = None
    origin: str | None = None
    version: str = __version__
    _series: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    messages: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "frames", Frozen(self.frames))
        object.__setattr__(self, "options", Frozen(self.options))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each population and age."""
        return self.frames["table"]

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each population."""
        return self.frames["summary"]

    @property
    def skipped(self) -> pd.DataFrame:
        """The populations that were left out, each with its reason."""
        return self.frames["skipped"]

    @property
    def warnings(self) -> pd.DataFrame:
        """Why figures may be materially wrong: a row for each warning, with its population and its `code`."""
        return self.frames.get("warnings", pd.DataFrame({"code": [], "warning": []}, dtype="str"))

    @property
    def inputs(self) -> pd.DataFrame:
        """The series that went into the figures, each with its vintage."""
        columns = ["kind", *SERIES_KEYS, "vintage"]
        parts = [series.assign(kind=kind)[columns] for kind, series in self._series.items()]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)

    def __getattr__(self, name: str) -> pd.DataFrame:
        frames = self.__dict__.get("frames", {})
        if name not in frames:
            raise AttributeError(f"This result has no {name!r}; its frames are {', '.join(frames)}.")
        return frames[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.frames})

    def plot(self, kind: str | None = None, *, language: str = "en", **only: Any) -> "Plot":
        """A matplotlib Figure of the charts that suit this result.

        kind: only this chart.
        only: only the populations with these keys, such as `area="Bulgaria"`.
        """
        from demostat.results.plots import plot

        return plot(self, kind, language=language, **only)

    def to_excel(self, path: "Destination", *, language: str = "en", frames: str | Sequence[str] | None = None) -> None:
        """Write a workbook with a sheet for each frame, and one of sources and assumptions.

        frames: only these.
        """
        from demostat.results.workbook import write_results

        write_results([self], path, language, frames)

    def to_html(self, path: "Destination", *, language: str = "en") -> None:
        """Write a report of this result alone, as one self-contained page."""
        from demostat.results.report import Report

        Report((self,), (), language, None).save(path)

    def __repr__(self) -> str:
        from demostat.results.text import result_text

        return result_text(self)

    def _repr_html_(self) -> str:
        from demostat.results.page import notebook_html

        return notebook_html(self)
