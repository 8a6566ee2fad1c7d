"""Which areas make up which."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from demostat.inputs.records import Records
from demostat.messages import Problem, joined
from demostat.messages.errors import InputError


class Hierarchy:
    """From rows of an area, its parent and its name. An area may have several parents, and a circle is refused."""

    def __init__(self, rows: Iterable[tuple[str, str, str]]) -> None:
        self.members: dict[str, list[str]] = {}
        self.parents: dict[str, list[str]] = {}
        self.names: dict[str, str] = {}
        for area, parent, name in rows:
            if parent:
                self.members.setdefault(parent, []).append(area)
                self.parents.setdefault(area, []).append(parent)
            if name:
                self.names[area] = name
        try:
            self._upward = list(TopologicalSorter(self.members).static_order())
        except CycleError as error:
            raise InputError(
                Problem(
                    "areas-in-a-circle",
                    "An area cannot be within itself, as in {circle}: correct one of these parents.",
                    circle=joined(error.args[1], " < "),
                )
            ) from None

    @classmethod
    def of(cls, *parts: Records) -> "Hierarchy":
        """From the input `areas`."""
        return cls(_rows(parts))

    def __bool__(self) -> bool:
        return bool(self.members or self.names)

    def within(self, areas: Iterable[str]) -> list[str]:
        """The areas under these, at any depth."""
        return _reached(self.members, areas)

    def above(self, areas: Iterable[str]) -> list[str]:
        return _reached(self.parents, areas)

    def coded(self, area: str) -> list[str]:
        """The areas that a code or a name stands for. A code comes first, and a name may be several areas'."""
        if area in self.members or area in self.parents or area in self.names:
            return [area]
        return self._codes.get(area.casefold(), [area])

    def parts(self, stored: Collection[str]) -> dict[str, list[str]]:
        """For each parent, areas that hold each of its smallest members just once.

        These are its own members, unless they overlap, as districts do with "urban" and "rural". Then those
        are preferred whose counts can be had from the `stored` areas.
        """
        if all(len(parents) == 1 for parents in self.parents.values()):
            return self.members
        smallest: dict[str, frozenset[str]] = {}
        counted: dict[str, bool] = {}
        parts: dict[str, list[str]] = {}
        for area in self._upward:
            if area not in self.members:
                smallest[area], counted[area] = frozenset([area]), area in stored
                continue
            left = set().union(*(smallest[member] for member in self.members[area]))
            smallest[area], parts[area] = frozenset(left), []
            under = self.within([area])
            for part in sorted(under, key=lambda a: (not counted[a], a not in stored, -len(smallest[a]), a)):
                if smallest[part] <= left:
                    parts[area].append(part)
                    left -= smallest[part]
            counted[area] = area in stored or all(counted[part] for part in parts[area])
        return parts

    @cached_property
    def _codes(self) -> dict[str, list[str]]:
        codes: dict[str, list[str]] = {}
        for area, name in self.names.items():
            codes.setdefault(name.casefold(), []).append(area)
        return codes


def _rows(parts: Iterable[Records]) -> Iterator[tuple[str, str, str]]:
    for part in (part for part in parts if len(part.series)):
        area = part.series["area"].array.take(part.cells["series"].to_numpy())
        yield from zip(area.tolist(), part.cells["parent"].tolist(), part.cells["name"].tolist(), strict=True)


def _reached(links: Mapping[str, Sequence[str]], areas: Iterable[str]) -> list[str]:
    found: dict[str, None] = {}
    edge = list(areas)
    while edge := list(dict.fromkeys(to for area in edge for to in links.get(area, ()) if to not in found)):
        found |= dict.fromkeys(edge)
    return list(found)
