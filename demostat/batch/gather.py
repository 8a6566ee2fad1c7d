"""The cells of picked series, laid out as arrays with a row for each population."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from demostat.batch import holes, unknown
from demostat.batch.age_grid import YEARS, AgeGrid
from demostat.batch.catalogue import SUM_OF_STATUSES, Catalogue, Picks
from demostat.batch.children import MARRIAGEABLE
from demostat.batch.conflicting_loads import ONCE_MARRIED
from demostat.batch.plausibility import Doubt
from demostat.batch.scope import Scope
from demostat.batch.unread import require_read
from demostat.inputs.labels import ABSENT, EVER_MARRIED, NEVER_MARRIED, NO_STATUS, OPEN, TOTAL, UNKNOWN, age_label
from demostat.messages import Note, Phrase, Problem, framed, joined
from demostat.methods.arrays import Floats, Ints, Mask, following, previous, ratio

Arrays = TypeVar("Arrays")

_MARRYING_UNTIL = 50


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
    """Add up picked counts by age. Those of unknown age or status are reported, and spread only on request."""
    _register(catalogue, scope, picks)
    found, ageless = _by_age(catalogue, scope, picks, spread_unknown)
    if catalogue.kind.nature == "events" and (scope.owner >= 0).any():
        _doubt_parts(catalogue, scope, picks)
    if ageless.any():
        known = np.nansum(found.values, axis=-1)
        unknown.report_age(scope, catalogue.kind.name, ageless, known, spread_unknown)
    return (
        _with_unknown_status(catalogue, scope, picks, found, spread_unknown)
        if "unknown" in catalogue.statuses
        else found
    )


def _doubt_parts(catalogue: Catalogue, scope: Scope, picks: Picks) -> None:
    """Look for holes in the parts of a sum of events, where an absent row would pass for zero."""
    picks = picks.only(np.bincount(picks.row, np.isnan(picks.weight), len(scope)) == 0)
    if len(catalogue.statuses) > 1:
        holes.doubt_statuses(catalogue, scope, picks)
    picks = picks.only(np.bincount(picks.row, minlength=len(scope)) > 1)
    if len(picks.row):
        each, _ = _by_age(catalogue, scope[picks.row].silent(), Picks.single(picks.series), False)
        holes.doubt_ages(catalogue, scope, picks, each)


def _by_age(catalogue: Catalogue, scope: Scope, picks: Picks, spread_unknown: bool) -> tuple[Counts, Floats]:
    """The counts, and how many are of unknown age."""
    size, kind = len(scope), catalogue.kind
    pick, cell = _cells(catalogue, picks)
    cells = catalogue.records.cells
    start, end, count = (cells[name].to_numpy()[cell] for name in ("age_start", "age_end", kind.value_names[0]))
    row = picks.row[pick]
    base = row * len(YEARS)
    if (picks.weight != 1).any():
        count = count * picks.weight[pick]
    unaged = np.flatnonzero(start == UNKNOWN)
    ageless = np.zeros(len(count))
    ageless[unaged] = np.fmax(count[unaged], 0)
    if spread_unknown and ageless[unaged].any():
        # Within each series, since the widowed of unknown age are older than the never married.
        within = np.bincount(pick, np.where(start == UNKNOWN, 0, np.nan_to_num(count)))
        factor = 1 + ratio(np.bincount(pick, ageless), within)
        left = np.bincount(row, np.where(within[pick] == 0, ageless, 0), size)
        count = count * factor[pick] * (1 + ratio(left, np.bincount(picks.row, within * factor, size)))[row]

    def laid_out(where: Mask, age: Ints, weights: Floats | None = None) -> Floats:
        rows = slice(None) if where.all() else np.flatnonzero(where)
        sums = np.bincount(base[rows] + age[rows], None if weights is None else weights[rows], size * len(YEARS))
        return sums.reshape(size, len(YEARS)).astype(int if weights is None else float, copy=False)

    aged = start >= 0
    wide = aged & (end > start + 1)
    # How many rows cover each age without beginning at it.
    continuing = np.zeros((size, len(YEARS)), int)
    if wide.any():
        continuing = np.cumsum(laid_out(wide, start + 1) - laid_out(wide & (end < len(YEARS)), end), axis=-1)
    inside, values = continuing > 0, laid_out(aged, start, count)
    lower, covering = values, continuing + laid_out(aged, start)
    squares, parallelograms = np.zeros_like(inside), np.zeros(size, bool)
    if kind.by_cohort:
        cohort = cells["cohort"].to_numpy()[cell]
        reached = catalogue.scope.start[picks.series].astype(int)[pick] - cohort
        triangle = (cohort > 0) & (end == start + 1)
        square, by_cohort = aged & ~triangle, start == ABSENT
        lower = laid_out(square | (triangle & (reached == start)), start, np.where(square, count / 2, count))
        squares.reshape(-1)[(base + start)[square & (count != 0)]] = True
        if by_cohort.any():
            half = laid_out(by_cohort, reached, np.where(reached == 0, count, count / 2))
            values, lower = values + half, lower + half
            values[:, :-1] += half[:, 1:]
            parallelograms[row[by_cohort]] = True
            covering += laid_out(by_cohort, reached) + following(laid_out(by_cohort, reached), 0)
        listed = covering > 0
    else:
        listed = _listed(catalogue, scope, picks, covering)
        values[~listed] = np.nan

    lost = np.bincount(row[unaged], ageless[unaged], size).astype(float)
    return Counts(values, inside, listed, lower, squares, parallelograms), lost


def _with_unknown_status(catalogue: Catalogue, scope: Scope, picks: Picks, found: Counts, spread: bool) -> Counts:
    """The counts of some statuses, with their part of those of unknown status. Children are never married."""
    size, own = len(scope), catalogue.scope[picks.series]
    beside = catalogue.find(own, "unknown")
    named = ~catalogue.has_status(picks.series, NO_STATUS, TOTAL)
    # A sum of all the statuses has the unknown in it. Of several statuses, one leads to them.
    code = np.where(named, catalogue.status[picks.series], len(catalogue.statuses))
    leading = np.full(size, len(catalogue.statuses))
    np.minimum.at(leading, picks.row, code)
    complete = np.bincount(picks.row, picks.series == beside, size) > 0
    at = np.flatnonzero(named & (beside >= 0) & (code == leading[picks.row]) & ~complete[picks.row])
    if not len(at):
        return found
    quiet, rows, weight = scope.silent(), picks.row[at], picks.weight[at]
    lost_picks = Picks.single(beside[at]).summed(size, rows, weight)
    scope.uses(catalogue.kind.name, lost_picks.row, lost_picks.series)
    # Everybody is needed at all the dates, also those with nobody of unknown status.
    at = np.flatnonzero(named & (code == leading[picks.row]) & lost_picks.found[picks.row])
    everybody = Picks.single(catalogue.find(own[at], TOTAL)).otherwise(catalogue.exactly(own[at], SUM_OF_STATUSES))
    everybody = everybody.summed(size, picks.row[at], picks.weight[at])
    if spread:
        scope.uses(catalogue.kind.name, everybody.row, everybody.series)
    lost, whole = (_by_age(catalogue, quiet, part, spread)[0] for part in (lost_picks, everybody))
    child = (YEARS < MARRIAGEABLE) & ~lost.inside[:, [MARRIAGEABLE]]
    single = np.bincount(picks.row, catalogue.has_status(picks.series, NEVER_MARRIED), size) > 0
    adopted = child & lost.listed & single[:, None]
    found = replace(
        found,
        values=np.where(adopted, np.where(found.listed, found.values, 0) + lost.values, found.values),
        lower=np.where(adopted, np.where(found.listed, found.lower, 0) + lost.lower, found.lower),
        inside=found.inside | (adopted & lost.inside),
        listed=found.listed | adopted,
    )

    def adults(values: Floats, until: int = OPEN) -> Floats:
        return np.where(child | (until <= YEARS), 0, np.nan_to_num(values))

    among = np.where(
        everybody.found[:, None], adults(whole.values, _MARRYING_UNTIL), adults(found.values, _MARRYING_UNTIL)
    )
    share = ratio(adults(lost.values, _MARRYING_UNTIL).sum(axis=-1), among.sum(axis=-1))
    unknown.report_status(scope, catalogue.kind.name, adults(lost.values).sum(axis=-1), share, everybody.found, spread)
    if not spread:
        return found
    grid = AgeGrid.between(found.inside | lost.inside | whole.inside, 0, OPEN)

    def gained(part: str) -> Floats:
        unstated, all_of_them = grid.total(adults(getattr(lost, part))), grid.total(getattr(whole, part))
        per_known = np.nan_to_num(ratio(unstated, np.maximum(all_of_them - unstated, 0)))
        return getattr(found, part) * grid.each_year(per_known, 0)

    if not catalogue.kind.by_cohort:
        values = found.values + gained("values")
        return replace(found, values=values, lower=values)
    lower = gained("lower")
    return replace(found, values=found.values + lower + gained("upper"), lower=found.lower + lower)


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
    first, length = first[picks.series], length[picks.series]
    pick = np.repeat(np.arange(len(length)), length)
    return pick, np.arange(len(pick)) + (first + length - np.cumsum(length))[pick]


def _listed(catalogue: Catalogue, scope: Scope, picks: Picks, covering: Floats) -> Mask:
    """The ages that every picked series of a stock has a row for, but for those that it need not have."""
    size = len(scope)
    expected = np.bincount(picks.row, minlength=size)[:, None]
    listed = (covering == expected) & (expected > 0)
    if catalogue.kind.status and (listed != (covering > 0)).any():
        excused, stop = catalogue.children.excused[picks.series], catalogue.children.stop[picks.series]
        needless = np.zeros(covering.shape)
        np.add.at(needless, picks.row, (excused[:, None] > YEARS) | (stop[:, None] <= YEARS))
        completed = ~listed & (covering > 0) & (covering + needless == expected)
        listed |= completed
        scope.note(
            Note("no-married-children", "Statuses with no rows at the ages of children have nobody there."),
            completed.any(axis=-1),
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
    require_read(catalogue.records, picks.series)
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
            having(own.length[picks.series] + catalogue.mid_year.marked[picks.series] < scope.length[picks.row]),
        )
        scope.note(
            Note(
                "mid-year-periods",
                "The periods of {kind:term} share their end years, so each runs from mid-year to mid-year.",
                kind=kind.name,
            ),
            having(catalogue.mid_year.marked[picks.series]),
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
        if len(catalogue.statuses) > 1:
            scope.note(
                Note(
                    "children-never-married",
                    "Children with no marital status in {kind:term} are never married.",
                    kind=kind.name,
                ),
                single & ~having(others) & having(catalogue.children.stop[picks.series] < OPEN),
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
