"""Rates of small populations, smoothed by TOPALS: a larger area's schedule, bent to the population's own counts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.data import Inputs
from demostat.batch.notes import warnings_of
from demostat.batch.scope import Log, Scope, repeat
from demostat.inputs.labels import parse_area
from demostat.messages import Caveat, Note, Option, Phrase, Problem, framed
from demostat.messages.errors import refused_option
from demostat.methods import kannisto, topals
from demostat.methods.arrays import Floats, Ints, Mask, ratio, survivors

# A standard is extended this many years past its last rate, and without limit from the second age.
_REACH, _ANY_FROM = 10, 90
# Children's death rates over the infants', by which four fifths of the deaths under five are at age 0.
_CHILDREN = np.where(YEARS == 0, 1, 0.12 / np.maximum(YEARS, 1))
# Infants have from some 65% to 90% of the deaths under five. Above this infant death rate, that can move it by 0.005.
_INFANTS_MATTER = 0.025


@dataclass(frozen=True)
class Smoothing:
    """The `smooth` and `smooth_standard` arguments of an analysis. A standard implies smoothing."""

    smooth: bool = False
    standard: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.smooth, bool):
            raise refused_option("smooth", self.smooth, Phrase("give True or False"))

    def __bool__(self) -> bool:
        return self.smooth or self.standard is not None

    def prepare(self, inputs: Inputs) -> None:
        """Have the standards read too. It must be called before any counts are gathered."""
        if self:
            inputs.read_also(self._named(inputs))

    def applies(self, inputs: Inputs, scope: Scope) -> Mask:
        """Where a population has a standard."""
        return (self._standards(inputs, scope) != "")[scope.area] if self else np.zeros(len(scope), bool)

    def smoother(
        self,
        inputs: Inputs,
        scope: Scope,
        counted: Mask,
        kind: str,
        knots: Sequence[int],
        rates_of: Callable[[Scope], tuple[AgeGrid, Floats]],
        *,
        at_all_ages: bool = False,
        last_age: Ints | int = 0,
    ) -> "Smoother":
        """The standards of the `counted` populations, whose events are of `kind`.

        `rates_of` gives any populations' unsmoothed rates. Beyond a standard's first and last rate there are no
        events, unless there are some `at_all_ages`. Death rates give the `last_age` at which each population has an
        interval begin, so that a standard which does not tell such old ages apart can be made to.
        """
        names = self._standards(inputs, scope)
        active = counted & (names != "")[scope.area]
        _note_choices(inputs, scope, counted, names, kind, chosen=self.standard is None)
        standard, infants_assumed = np.full((len(scope), len(YEARS)), np.nan), np.zeros(len(scope), bool)
        if len(rows := np.flatnonzero(active)):
            code, areas = pd.factorize(names)
            own = scope[rows]
            keys = np.nan_to_num([code[own.area], own.sex, own.start, own.end])
            _, firsts, which = np.unique(keys, axis=1, return_index=True, return_inverse=True)
            one, places = own[firsts], np.arange(len(firsts))
            standards = Scope(Log(), places, pd.Index(areas, dtype="str"), code[one.area], one.start, one.end, one.sex)
            grid, rates = rates_of(standards)
            with_infants = np.broadcast_to((grid.start == 0) & (grid.width > 1) & ~grid.open & at_all_ages, rates.shape)
            yearly = _with_childhood(grid, rates, with_infants & (rates > 0), at_all_ages)[which]
            infants_assumed[rows] = with_infants[which].any(axis=-1)
            _relay(standards, own, which)
            known = grid.real & (rates > 0)
            last, until = (
                np.where(where, age, 0).max(axis=-1)[which]
                for where, age in ((known, grid.start), (known & ~grid.open, grid.end))
            )
            coarser = last < np.broadcast_to(last_age, len(scope))[rows]
            if coarser.any():
                yearly[coarser] = _with_old_ages(own[coarser], yearly[coarser], until[coarser])
            standard[rows] = yearly
        return Smoother(active, standard, tuple(knots), kind, infants_assumed)

    def _named(self, inputs: Inputs) -> str | None:
        return None if self.standard is None else inputs.hierarchy.coded(parse_area(self.standard))[0]

    def _standards(self, inputs: Inputs, scope: Scope) -> np.ndarray:
        """For each of the scope's areas, its standard's, or an empty name."""
        named, parents = self._named(inputs), inputs.hierarchy.parents
        return np.array([named or parents.get(area, [""])[0] for area in scope.areas], object)


@dataclass(frozen=True)
class Smoother:
    """The standard rates on `YEARS` of the populations that are `active`.

    `infants_assumed` marks those whose standard has age 0 in a wider group.
    """

    active: Mask
    standard: Floats
    knots: tuple[int, ...]
    kind: str
    infants_assumed: Mask

    def smoothed(self, scope: Scope, grid: AgeGrid, events: Floats, person_years: Floats, rates: Floats) -> Floats:
        """`rates` with those of the active populations fitted, after failing any that cannot be."""
        lacking = np.isnan(grid.total(self.standard)) & (person_years > 0) & ~grid.open & self.active[:, None]
        scope.fail_at(
            lacking,
            lambda i, x: Problem(
                "standard-lacks-ages",
                "the standard for smoothing has no rates near age {age}[[: name another with {option}]].",
                age=grid.label(i, x),
                option=Option("smooth_standard"),
            ),
        )
        fitted = self.refitted(grid, events, person_years, rates)
        scope.fail(
            self.active & np.isnan(fitted).all(axis=-1, where=grid.real) & ~np.isnan(events).any(axis=-1),
            Problem(
                "nothing-to-smooth",
                "there are no {kind:term} at the standard's ages to fit it to[[: pool several years]].",
                kind=self.kind,
            ),
        )
        _note_infants(scope, self.infants_assumed & (grid.end[:, 0] == 1), fitted[:, 0])
        return fitted

    def refitted(
        self, grid: AgeGrid, events: Floats, person_years: Floats, rates: Floats, rows: Ints | slice = slice(None)
    ) -> Floats:
        """The same for the counts of some `rows`, which may have replicates on a first axis. Missing stays missing."""
        at = np.flatnonzero(self.active[rows])
        if not len(at):
            return rates
        grid, standard = grid.take(at), np.nan_to_num(self.standard[rows][at])
        missing = np.isnan(events[..., at, :]) | np.isnan(person_years[at])
        # In the open group, each age counts as much as the standard's survivors to it.
        beyond = np.broadcast_to(grid.each_year(grid.open, False), standard.shape)
        weight = survivors(np.exp(-standard * beyond))
        weight = weight / grid.each_year(grid.total(weight), np.inf)

        def in_groups(values: Floats) -> Floats:
            return grid.total(values * weight)

        counts = (np.where(missing, 0, values[..., at, :]) for values in (events, person_years))
        offsets = topals.fit(next(counts), next(counts), standard, self.knots, in_groups)
        result = np.broadcast_to(rates, events.shape).copy()
        fitted = in_groups(topals.rates(standard, offsets, self.knots))
        result[..., at, :] = np.where(grid.real, np.where(missing, np.nan, fitted), 0)
        return result


def _by_single_year(grid: AgeGrid, rates: Floats, at_all_ages: bool) -> Floats:
    """Rates on `YEARS`, on straight lines through their logarithms, with each group's mean kept.

    Zeros are chance, and are passed over.
    """
    known = grid.real & (rates > 0)
    middle = np.where(grid.open, grid.age + 1, grid.middle) * np.ones(rates.shape)
    # For each age, the known intervals on either side of it.
    ranks = np.cumsum(grid.each_year(known, False) & (np.floor(grid.each_year(middle)) == YEARS), axis=-1)
    order, count = np.argsort(~known, axis=-1, kind="stable"), known.sum(axis=-1, keepdims=True)
    sides = [
        np.take_along_axis(order, np.clip(rank, 0, np.maximum(count - 1, 0)), axis=-1) for rank in (ranks - 1, ranks)
    ]
    (x0, x1), (y0, y1) = ([np.take_along_axis(v, side, axis=-1) for side in sides] for v in (middle, np.log(rates)))
    line = np.exp(y0 + (y1 - y0) * np.clip(ratio(YEARS + 0.5 - x0, x1 - x0), 0, 1))
    kept = grid.each_year(np.where(known, ratio(rates * grid.width, grid.total(line)), 1), 1)
    line = np.where(grid.each_year(known & grid.open, False), grid.each_year(rates), line * kept)
    first = np.where(known, grid.start, len(YEARS)).min(axis=-1, keepdims=True)
    stop = np.where(known, grid.end, 0).max(axis=-1, keepdims=True)
    if not at_all_ages:
        return np.where((first <= YEARS) & (stop > YEARS), line, 0)
    near = (first - _REACH <= YEARS) & ((stop + _REACH > YEARS) | (YEARS >= _ANY_FROM))
    return np.where(near, line, np.nan)


def _with_childhood(grid: AgeGrid, rates: Floats, with_infants: Mask, at_all_ages: bool) -> Floats:
    """`_by_single_year`, but for a group `with_infants`, whose death rates fall as children's do."""
    if not with_infants.any():
        return _by_single_year(grid, rates, at_all_ages)
    infant = ratio(rates * grid.width, grid.total(np.broadcast_to(_CHILDREN, (len(rates), len(YEARS)))))
    # The line to the next group starts from a child's rate, and not from one that the infants have raised.
    child = infant * np.interp(grid.middle - 0.5, YEARS, _CHILDREN)
    yearly = _by_single_year(grid, np.where(with_infants, child, rates), at_all_ages)
    return np.where(grid.each_year(with_infants, False), grid.each_year(infant) * _CHILDREN, yearly)


def _note_infants(scope: Scope, assumed: Mask, rate: Floats) -> None:
    scope.note(
        Note(
            "standard-infants-assumed",
            "The standard for smoothing does not tell infants apart, so they were given four fifths of its deaths "
            "under five.",
        ),
        assumed,
    )
    scope.note(
        Caveat(
            "standard-lacks-infants",
            "The infant death rate is high, and rests on an assumed share of the standard's deaths in childhood"
            "[[: name a standard that has age 0 apart in {option}]].",
            option=Option("smooth_standard"),
        ),
        assumed & (rate > _INFANTS_MATTER),
    )


def _with_old_ages(scope: Scope, yearly: Floats, until: Ints) -> Floats:
    """Death rates on `YEARS` that go on rising from the age `until`, along Kannisto's curve."""
    scope.note_by(
        until,
        lambda age: Note(
            "standard-extended", "From age {age}, the standard's death rates follow a fitted Kannisto curve.", age=age
        ),
        until >= kannisto.PIVOT,
    )
    scope.note_by(
        until,
        lambda age: Caveat(
            "standard-ends-early",
            "The standard for smoothing does not tell ages apart from {age}, so its death rates there are "
            "extrapolated[[: name one with older ages in {option}]].",
            age=age,
            option=Option("smooth_standard"),
        ),
        until < kannisto.PIVOT,
    )
    weight = np.where(np.isnan(yearly), 0, survivors(np.exp(-np.nan_to_num(yearly))))
    extended = kannisto.close(yearly, YEARS.astype(float), np.ones(len(YEARS)), weight, until[:, None] <= YEARS)
    return np.where(np.isnan(yearly), np.nan, extended)


def _note_choices(inputs: Inputs, scope: Scope, counted: Mask, names: np.ndarray, kind: str, chosen: bool) -> None:
    hierarchy, name = inputs.hierarchy, names[scope.area]
    top = scope.areas.isin(hierarchy.members)[scope.area] & (name == "")
    scope.fail(
        counted & (name == "") & ~top,
        Problem(
            "no-smoothing-standard",
            "it lies within no other area, so there is no standard to smooth it by[[: name one with {option}, or "
            "load areas]].",
            option=Option("smooth_standard"),
        ),
    )
    scope.note(Note("top-not-smoothed", "An area that lies within no other is not smoothed."), counted & top)
    scope.note(Note("rates-not-smoothed", "Rates that are not from counts are not smoothed."), ~counted)
    scope.note_by(
        name,
        lambda area: Note(
            "smoothed",
            "The rates of {kind:term} were smoothed by TOPALS, with those of {area} as the standard.",
            kind=kind,
            area=hierarchy.names.get(area, area),
        ),
        counted & (name != ""),
    )
    several = np.array([len(hierarchy.parents.get(area, ())) > 1 for area in scope.areas], bool)[scope.area]
    scope.note(
        Note(
            "first-parent",
            "Of an area's several parents, the first is its standard[[ ({option} names another)]].",
            option=Option("smooth_standard"),
        ),
        counted & several & chosen,
    )


def _relay(standards: Scope, users: Scope, which: Ints) -> None:
    """Put on the users' record what their standards used, were warned of, or failed for."""

    def about(place: int, message: str) -> str:
        area = standards.areas[standards.area[place]]
        return framed(message, Phrase("in the standard for smoothing, {area}: {message}", area=area, message=message))

    for kind, places, series in standards.log.used:
        order = np.argsort(places, kind="stable")
        begin, end = np.searchsorted(places[order], [which, which + 1])
        rows, step = repeat(end - begin)
        users.uses(kind, rows, series[order[begin[rows] + step]])
    for place, warning in warnings_of(standards.log):
        users.note(about(place, warning), which == place)
    for place, reason in standards.log.failures.items():
        users.fail(which == place, about(place, reason))
