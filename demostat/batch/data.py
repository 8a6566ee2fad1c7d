"""The inputs of one analysis, from a store or from DataFrames, each read once."""

import copy
import difflib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from demostat.batch.area_sums import AreaSums
from demostat.batch.catalogue import Catalogue
from demostat.inputs.hierarchy import Hierarchy
from demostat.inputs.kinds import kind_named
from demostat.inputs.labels import database_code
from demostat.inputs.records import Records, Source
from demostat.inputs.samples import with_attrs
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import AnalysisError, OptionError
from demostat.readers import read_records

if TYPE_CHECKING:
    from demostat.store import Store

Data: TypeAlias = "Store | Mapping[str, pd.DataFrame | str | PathLike[str] | Mapping[str, Any] | Records]"


class Inputs:
    """`inputs[kind]` is that kind's catalogue. A store is read at one vintage throughout.

    `asked` are the `areas` under their codes, and `under` those `within` others. Only these, the `others` and
    their members are read.
    """

    def __init__(
        self,
        data: Data,
        areas: Sequence[str] | None,
        as_of: int | None,
        within: Sequence[str] | None = None,
        others: Sequence[str] = (),
    ) -> None:
        self.as_of: int | None = None
        self.origin: str | None = None
        self.catalogues: dict[str, Catalogue] = {}
        self._store: Store | None = None
        self._frames: dict[str, Any] = {}
        self._years: Sequence[tuple[float, float]] | None = None
        if isinstance(data, Mapping):
            if as_of is not None:
                raise OptionError(
                    Problem(
                        "as-of-needs-store",
                        "{option} needs a Store: DataFrames have no vintages.",
                        option=Option("as_of"),
                    )
                )
            self._frames = {kind_named(kind).name: frame for kind, frame in data.items()}
        elif hasattr(data, "latest_vintage"):
            self._store, self.origin = data, data.identity
            self.as_of = data.latest_vintage() if as_of is None else as_of
        else:
            raise OptionError(
                Problem(
                    "bad-data",
                    "data cannot be a {type}: give ds.Store(...), or a mapping from kind to DataFrame "
                    "such as {example}.",
                    type=type(data).__name__,
                    example="{'death_rates': frame}",
                )
            )
        self.hierarchy = Hierarchy.of(self["areas"].records)
        self.asked = [code for area in areas or () for code in self.hierarchy.coded(area)]
        self.under = self.hierarchy.within(self._parents(within or ()))
        self._wanted = [*self.asked, *self.under, *others] if areas or within else []
        self._areas = self._with_members(self._wanted)

    def read_also(self, area: str | None) -> None:
        """Read this area too, or else the parents of those wanted. What has been read is read again."""
        parents = [self.hierarchy.parents[own][0] for own in self._wanted if own in self.hierarchy.parents]
        if self._areas and not set(more := self._with_members([area] if area else parents) or ()) <= set(self._areas):
            self._areas = list(dict.fromkeys([*self._areas, *more]))
            self.catalogues = {"areas": self["areas"]}

    def _with_members(self, areas: Sequence[str]) -> list[str] | None:
        return [*areas, *map(database_code, areas), *self.hierarchy.within(areas)] or None

    def of_areas(self, areas: list[str], years: Sequence[tuple[float, float]] | None = None) -> "Inputs":
        """The same vintage, for only some areas. Series that touch none of the spans of `years` stay unread."""
        part = copy.copy(self)
        part.catalogues, part.under = {"areas": self["areas"]}, areas if self.under else []
        part._areas, part._years = [*areas, *self.hierarchy.within(areas)], years
        return part

    def __getitem__(self, kind: str) -> Catalogue:
        if kind not in self.catalogues:
            records = self._read(kind, None if kind == "areas" else self._areas)
            if not len(records.series):
                self.catalogues[kind] = _nothing(kind)
            elif records.kind.additive and self.hierarchy.members:
                self.catalogues[kind] = AreaSums(records, self.hierarchy)
            else:
                self.catalogues[kind] = Catalogue(records)
        return self.catalogues[kind]

    def areas_with(self, kinds: Sequence[str]) -> set[str]:
        """Every area that has one of these kinds, whatever the filter."""
        if self._store is None:
            return {name for kind in kinds for name in self._read(kind, None).series["area"].unique()}
        stored = self._store.catalogue(as_of=self.as_of or None)
        return set(stored.loc[stored["kind"].isin(kinds), "area"])

    def similar_areas(self, area: str, kinds: Sequence[str]) -> Phrase:
        """A hint after a misspelling, from every area that has one of these kinds, whatever the filter."""
        areas = self.areas_with(kinds)
        if areas.intersection(self.hierarchy.within([area])):
            return Phrase("Its members have some, but rates and life tables cannot be added up: it needs their counts.")
        areas |= set(self.hierarchy.above(areas))
        within = [name for name in sorted(areas) if area.casefold() in name.casefold()]
        close = within[:5] or difflib.get_close_matches(area, sorted(areas)) or sorted(areas)[:5]
        return Phrase("Areas that have them include {areas!r}.", areas=close) if areas else Phrase("No area has any.")

    def members_of(self, areas: Sequence[str]) -> list[str]:
        """The areas directly under these."""
        return [member for parent in self._parents(areas) for member in self.hierarchy.members[parent]]

    def _parents(self, within: Sequence[str]) -> list[str]:
        """The codes of areas that must have members."""
        parents = self.hierarchy.members
        wholes = [code for area in within for code in self.hierarchy.coded(area) if code in parents]
        for area in (area for area in within if not parents.keys() & self.hierarchy.coded(area)):
            close = difflib.get_close_matches(area, parents) or sorted(parents)[:5]
            hint = (
                Phrase("Areas that have some include {areas!r}.", areas=close)
                if parents
                else Phrase("[[Load areas first.]]")
            )
            raise AnalysisError(
                Problem("no-members", "There are no areas within {area!r}. {hint}", area=area, hint=hint)
            )
        return wholes

    def _read(self, kind: str, areas: Sequence[str] | None) -> Records:
        if self._store is not None and self.as_of != 0:
            return self._store.records(kind_named(kind), area=areas, as_of=self.as_of, years=self._years)
        if kind not in self._frames:
            return _nothing(kind).records
        given = self._frames[kind]
        options = dict(given) if isinstance(given, Mapping) and "source" in given else {"source": given}
        frame = options["source"]
        records = frame if isinstance(frame, Records) and frame.kind.name == kind else read_records(kind, **options)
        if isinstance(frame, pd.DataFrame) and {"source", "notes"} <= frame.attrs.keys():
            # A frame tabulated from a register carries what was assumed in making it.
            records = replace(records, sources={0: Source(kind, frame.attrs["source"], notes=frame.attrs["notes"])})
        records = with_attrs(records, frame)
        return records if areas is None else records.where(records.series["area"].isin(areas).to_numpy())


@cache
def _nothing(kind: str) -> Catalogue:
    """An empty catalogue, made once: every analysis asks for several kinds that it does not have."""
    return Catalogue(Records.empty(kind_named(kind)))
