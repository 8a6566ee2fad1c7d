"""The cells of picked series, laid out as arrays with a row for each population."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import Catalogue, Picks
from demostat.batch.conflicting_loads import ONCE_MARRIED
from demostat.batch.plausibility import Doubt
from demostat.batch.scope import Scope, repeat
from demostat.inputs.labels import ABSENT, EVER_MARRIED, NEVER_MARRIED, NO_STATUS, OPEN, UNKNOWN, age_label
from demostat.messages import Note, Option, Phrase, Problem, framed, joined
from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio

Arrays = TypeVar("Arrays")

# Censuses ask about marital status from this age, and list only the never married below it.
MARRIAGEABLE = 15


@dataclass(frozen=True)
class Counts:
    """Counts on `YEARS`. An interval's count stands at its first age, and `inside` marks its other ages.

    `values` are by completed age and NaN where missing. `listed` marks the ages that have rows; at the others
    a stock is missing and events are zero. For events, `lower` is the part of `values` in the lower triangle.
    Where they came as squares (`squares`, by age) or parallelograms (`parallelograms`, by population), that
    split is an even one.
    """

    values: Floats
    inside: Mask
    listed: Mask
    lower: Floats
    squares: Mask
    parallelograms: Mask

    @property
    def upper(self) -> Floats:
        return self.values - self.lower

    @property
    def by_age_reached(self) -> Floats:
        return self.lower + previous(self.upper, 0)

    @property
    def first(self) -> Ints:
        return np.where(self.listed.any(axis=-1), self.listed.argmax(axis=-1), OPEN)

    @property
    def stop(self) -> Ints:
        """The end of the last listed interval."""
        return np.where(self.listed[:, -1], OPEN, np.where(self.listed, YEARS + 1, 0).max(axis=-1))

    @property
    def open_age(self) -> Ints:
        return open_age(self.inside)

    @property
    def first_end(self) -> Ints:
        """The end of the interval that begins at age 0."""
        return 1 + self.inside[:, 1:].argmin(axis=-1)

    def beginning_at(self, age: Ints) -> "Counts":
        """With the interval from age 0, such as "under 20", made to begin at `age`. 0 leaves it as it is."""
        values, lower = self.values.copy(), self.lower.copy()
        rows = np.flatnonzero(age)
        for moved in (values, lower):
            moved[rows, age[rows]], moved[rows, 0] = moved[rows, 0], 0
        return replace(self, values=values, lower=lower, inside=self.inside & (age[:, None] < YEARS))


def counts(catalogue: Catalogue, scope: Scope, picks: Picks, spread_unknown: bool = False) -> Counts:
    """Add up picked counts by age. Those of unknown age are reported, and spread only on request."""
    _register(catalogue, scope, picks)
    size, kind = len(scope), catalogue.kind
    pick, cell = _cells(catalogue, picks)
    cells = catalogue.records.cells
    start, end, cohort = (cells[name].to_numpy()[cell] for name in ("age_start", "age_end", "cohort"))
    row, count = picks.row[pick], cells[kind.value_names[0]].to_numpy()[cell] * picks.weight[pick]
    base = row * len(YEARS)

    def laid_out(where: Mask, age: Ints, weights: Floats | None = None) -> Floats:
        places = (base + age)[where]
        sums = np.bincount(places, None if weights is None else weights[where], size * len(YEARS))
        return sums.reshape(size, len(YEARS)).astype(float, copy=False)

    def spanned(where: Mask, since: Ints) -> Floats:
        """How many of these rows cover each age, from `since` to their end."""
        return np.cumsum(laid_out(where, since) - laid_out(where & (end < len(YEARS)), end), axis=-1)

    aged = start >= 0
    inside = spanned(aged & (end > start + 1), start + 1) > 0
    values = laid_out(aged, start, count)
    lower, covering = values, spanned(aged, start)
    squares, parallelograms = np.zeros_like(inside), np.zeros(size, bool)
    if kind.by_cohort:
        reached = catalogue.scope.start[picks.series].astype(int)[pick] - cohort
        triangle = (cohort > 0) & (end == start + 1)
        square, by_cohort = aged & ~triangle, start == ABSENT
        lower = laid_out(triangle & (reached == start), start, count) + laid_out(square, start, count / 2)
        squares = laid_out(square & (count != 0), start) > 0
        if by_cohort.any():
            half = laid_out(by_cohort, reached, np.where(reached == 0, count, count / 2))
            values, lower = values + half, lower + half
            values[:, :-1] += half[:, 1:]
            parallelograms[row[by_cohort]] = True
            covering += laid_out(by_cohort, reached) + following(laid_out(by_cohort, reached), 0)
        listed = covering > 0
    else:
        listed = _listed(catalogue, scope, picks, covering, pick[aged], start[aged])
        values[~listed] = np.nan

    unknown = np.bincount(row, np.where((start == UNKNOWN) & (count > 0), count, 0), size)
    if unknown.any():
        units = {"population": Phrase("persons"), "exposure": Phrase("person-years")}
        what = units.get(kind.name) or joined([kind.name], form="term")
        if spread_unknown:
            done = Phrase("spread over the ages in proportion")
        else:
            done = Phrase("left out[[ ({spread} spreads them)]]", spread=Option("spread_unknown", True))
        scope.note(
            lambda i: Note(
                "unknown-age",
                "{count:amount} {what} of unknown age were {done}.",
                count=unknown[i],
                what=what,
                done=done,
            ),
            unknown > 0,
        )
        if spread_unknown:
            factor = 1 + ratio(unknown, np.nansum(values, axis=-1))[:, None]
            values, lower = values * factor, lower * factor
    return Counts(values, inside, listed, lower, squares, parallelograms)


def schedules(catalogue: Catalogue, scope: Scope, picks: Picks) -> tuple[AgeGrid, dict[str, Floats]]:
    """Picked rates on their own age intervals, by column, with zeros as padding.

    Several series of one population are averaged, and must have the same ages.
    """
    _register(catalogue, scope, picks)
    cells, name = catalogue.records.cells, catalogue.kind.name
    first, length = catalogue.extents
    slot = np.arange(length[picks.series].max(initial=1))

    def column(name: str, padding: float) -> Floats:
        """A copy, since the cells may be the caller's own memory."""
        values = cells[name].to_numpy()
        if (length == len(slot)).all():
            return values.reshape(-1, len(slot))[picks.series]
        real = slot < length[picks.series, None]
        return np.where(real, values[np.where(real, first[picks.series, None] + slot, 0)], padding)

    start, end = column("age_start", OPEN), column("age_end", OPEN)
    values = {name: column(name, 0) for name in catalogue.kind.value_names}
    if not np.array_equal(picks.row, np.arange(len(scope))):
        own = start, end
        start, end = np.full((2, len(scope), len(slot)), OPEN)
        start[picks.row], end[picks.row] = own
        unlike = ((start[picks.row] != own[0]) | (end[picks.row] != own[1])).any(axis=-1)
        scope[picks.row].fail(
            unlike,
            Problem(
                "years-unlike",
                "its years of {kind:term} have different age groups[[: take the years singly]].",
                kind=name,
            ),
        )
        for key, parts in values.items():
            values[key] = np.zeros(start.shape)
            np.add.at(values[key], picks.row, parts * picks.weight[:, None])
    grid = AgeGrid.of(start.astype(np.int32, copy=False), end.astype(np.int32, copy=False))
    scope.fail(
        grid.first < 0,
        Problem(
            "rate-of-unknown-age",
            "{kind:term} has a rate of unknown age, which no table can use[[: remove that row]].",
            kind=name,
        ),
    )
    return (AgeGrid(np.maximum(grid.start, 0), np.maximum(grid.end, 0)) if (grid.first < 0).any() else grid), values


def totals(catalogue: Catalogue, scope: Scope, picks: Picks) -> Floats:
    """The sum over all ages, or the one value of a kind with no ages; NaN where not found or missing."""
    _register(catalogue, scope, picks)
    pick, cell = _cells(catalogue, picks)
    values = catalogue.records.cells[catalogue.kind.value_names[0]].to_numpy()[cell] * picks.weight[pick]
    return np.where(picks.found, np.bincount(picks.row[pick], values, len(scope)), np.nan)


def open_age(inside: Mask) -> Ints:
    """Where the open group begins; `OPEN` if there is none."""
    return np.where(inside[:, -1], np.where(inside, 0, YEARS).max(axis=-1), OPEN)


def interleaved(parts: Sequence[tuple[Ints, Arrays]]) -> Arrays:
    """One dataclass of arrays from several, each of which holds some of the rows."""
    if len(parts) == 1:
        return parts[0][1]
    order = np.argsort(np.concatenate([rows for rows, _ in parts]))
    whole = {name: np.concatenate([vars(part)[name] for _, part in parts])[order] for name in vars(parts[0][1])}
    return type(parts[0][1])(**whole)


def refuse_gaps(scope: Scope, grid: AgeGrid, what: Phrase, before: Ints | int = OPEN) -> None:
    """Fail the populations whose intervals leave out an age below `before`."""
    gap = grid.real[:, 1:] & (grid.start[:, 1:] > grid.end[:, :-1]) & (grid.end[:, :-1] < np.reshape(before, (-1, 1)))

    def wording(row: int, slot: int) -> str:
        own = grid.take(slice(row, row + 1))
        lost = age_label(int(own.end[0, slot]), int(own.start[0, slot + 1]))
        return Problem(
            "age-gap",
            "{what} for {time} has a gap at age {lost}, between {before} and {after}[[: load the missing ages]].",
            what=what,
            time=scope.time(row),
            lost=lost,
            before=grid.label(row, slot),
            after=grid.label(row, slot + 1),
        )

    scope.fail_at(gap, wording)


def _cells(catalogue: Catalogue, picks: Picks) -> tuple[Ints, Ints]:
    """Every cell of the picked series: which pick it is of, and its row among the cells."""
    first, length = catalogue.extents
    pick, step = repeat(length[picks.series])
    return pick, first[picks.series][pick] + step


def _listed(catalogue: Catalogue, scope: Scope, picks: Picks, covering: Floats, pick: Ints, start: Ints) -> Mask:
    """The ages that every picked series of a stock has a row for."""
    size = len(scope)
    expected = np.bincount(picks.row, minlength=size)[:, None]
    listed = (covering == expected) & (expected > 0)
    if (listed[:, :MARRIAGEABLE] != (covering[:, :MARRIAGEABLE] > 0)).any():
        youngest = np.full(len(picks.series), OPEN)
        np.minimum.at(youngest, pick, start)
        adult = ~catalogue.has_status(picks.series, NO_STATUS, NEVER_MARRIED)
        unlisted = np.zeros((size, MARRIAGEABLE))
        np.add.at(unlisted, picks.row, adult[:, None] & (YEARS[:MARRIAGEABLE] < youngest[:, None]))
        children = (unlisted > 0) & (unlisted < expected) & (covering[:, :MARRIAGEABLE] + unlisted == expected)
        listed[:, :MARRIAGEABLE] |= children
        scope.note(
            Note("no-married-children", "Statuses with no rows below age {age} have nobody there.", age=MARRIAGEABLE),
            children.any(axis=-1),
        )
    return listed


def _warn(catalogue: Catalogue, scope: Scope, picks: Picks, doubt: Doubt) -> None:
    """Pass a doubt on to the populations that use its series. One about a member's series names the member."""
    at = np.flatnonzero(doubt.series[picks.series])
    users, own = scope[picks.row[at]], catalogue.scope[picks.series[at]]

    def wording(i: int) -> str:
        said, area = doubt.wording(int(picks.series[at[i]])), own.areas[own.area[i]]
        return (
            said if doubt.of_source or area == users.areas[users.area[i]] else framed(said, joined([area, said], ": "))
        )

    users.note(wording)


def _register(catalogue: Catalogue, scope: Scope, picks: Picks) -> None:
    """Record which series are used, and what was assumed in putting them together."""
    kind, own = catalogue.kind, catalogue.scope
    scope.uses(kind.name, picks.row, picks.series)
    catalogue.account(scope, picks)

    def having(marked: Mask) -> Mask:
        return np.bincount(picks.row, marked, len(scope)) > 0

    if kind.by_age:
        scope.lack(having(catalogue.blank[picks.series]))
    for doubt in catalogue.doubts:
        _warn(catalogue, scope, picks, doubt)
    if kind.time == "period":
        how = Phrase("added up") if kind.additive else Phrase("averaged, with equal weights")
        scope.note(
            Note("years-pooled", "The years of {kind:term} in the period were {how}.", kind=kind.name, how=how),
            having(own.length[picks.series] < scope.length[picks.row]),
        )
    if kind.status:
        named = ~catalogue.has_status(picks.series, NO_STATUS)
        others = named & ~catalogue.has_status(picks.series, NEVER_MARRIED)
        single, ever, married, widowed, divorced = (
            having(catalogue.has_status(picks.series, status))
            for status in (NEVER_MARRIED, EVER_MARRIED, *ONCE_MARRIED[:3])
        )
        scope.note(
            Note(
                "statuses-cover-all", "The statuses given in {kind:term} were taken to cover everybody.", kind=kind.name
            ),
            single & having(others) & ~(ever | (married & widowed & divorced)),
        )
        unknown = named & (catalogue.find(own[picks.series], "unknown") >= 0)
        scope.note(
            Note(
                "unknown-status",
                "{kind:term} has rows of unknown status, which do not count as never married.",
                kind=kind.name,
            ),
            having(unknown),
        )
        scope.note(
            lambda i: Note(
                "status-absent",
                "{kind:term} for {time} has no rows of the status needed, so there were none.",
                kind=kind.name,
                time=scope.time(i),
            ),
            picks.found & ~having(np.ones(len(picks.row), bool)),
        )
