"""The areas of a report: their names, which is the whole, and the levels within it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import pandas as pd

from demostat.inputs.hierarchy import Hierarchy
from demostat.results.layout import AnyResult

# More areas than a chart can tell apart by colour are ranked and indexed.
FEW = 6
_MOST_WHOLES = 2


class Areas(Hierarchy):
    """The `codes` of the areas that some results have figures for, with what their `areas` frames say of them."""

    def __init__(self, results: Sequence[AnyResult]) -> None:
        frames = (result.frames["areas"].fillna("") for result in results if "areas" in result.frames)
        names = {(area, parent): name for frame in frames for area, parent, name in frame.itertuples(index=False)}
        super().__init__((area, parent, name) for (area, parent), name in names.items())
        self.codes = {area for result in results for area in result.summary.get("area", ())}

    @property
    def many(self) -> bool:
        return len(self.codes) > FEW

    @cached_property
    def wholes(self) -> list[str]:
        """The area, or the two, that the others are within, apart from any that are within nothing."""
        tops = sorted(area for area in self.codes if area in self.members and not self.depth(area))
        outside = self.codes.intersection(self.parents).difference(tops, self.within(tops))
        return tops if len(tops) <= _MOST_WHOLES and not outside else []

    def name(self, area: str) -> str:
        return self.names.get(area, area)

    def label(self, area: str) -> str:
        """Its name with its code, since two areas may have one name."""
        return f"{self.names[area]} ({area})" if area in self.names else area

    def depth(self, area: str) -> int:
        """How many of the report's areas stand above it, on the longest way up."""
        return max((self.depth(up) + (up in self.codes) for up in self.parents.get(area, ())), default=0)

    def levels(self, areas: Collection[str]) -> list[list[str]]:
        """The areas to be ranked together: those with members by their depth, and then all the smallest."""
        groups: dict[float, list[str]] = {}
        for area in (area for area in areas if area not in self.wholes):
            groups.setdefault(self.depth(area) if area in self.members else float("inf"), []).append(area)
        return [groups[depth] for depth in sorted(groups)]

    def in_words(self, result: AnyResult, only: Collection[str] = ()) -> AnyResult:
        """The result with names for its codes, and if some are given, `only` these areas' figures."""

        def named(name: str, frame: pd.DataFrame) -> pd.DataFrame:
            if only and "area" in frame and name != "skipped":
                frame = frame[frame["area"].isin(only)].reset_index(drop=True)
            columns = [key for key in ("area", "base_area") if key in frame and self.names and len(frame)]
            labelled = {
                key: frame[key].map({area: self.label(area) for area in frame[key].unique()}) for key in columns
            }
            return frame.assign(**labelled).drop(columns="area_name", errors="ignore")

        frames = {name: named(name, frame) for name, frame in result.frames.items() if name != "areas"}
        return replace(result, frames=frames)
