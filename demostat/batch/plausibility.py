"""Inputs and figures that are possible, so that validation lets them in, but unlikely.

Each doubt is a warning in the results that it touches, and `check` lists them all.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from demostat.batch.age_grid import AgeGrid
from demostat.batch.scope import Scope
from demostat.inputs.labels import ABSENT, NEVER_MARRIED, NO_STATUS, OPEN, UNKNOWN
from demostat.inputs.records import SERIES_KEYS, Records
from demostat.inputs.samples import sample_weights
from demostat.messages import Caveat, Message, Option, Phrase, framed, joined
from demostat.methods.arrays import Floats, Ints, Mask, last_marked, next_marked, ratio

# Wide enough for the world's countries since 1950, outside wars and famines.
USUAL = {
    "e0": (22, 92),
    "tfr": (0.7, 9),
    "mean_age_childbearing": (22, 35),
    "ever_married": (0.25, 1),
    "mean_age": (16, 40),
    "total_first_marriage_rate": (0.2, 2),
    # From 15, in a marital-status table.
    "life_expectancy": (20, 78),
    "ratio": (0.98, 1.2),
}
# Below this many persons or respondents, chance alone makes counts jump and heap.
ENOUGH = 500
JUMP = {"stock": 1.25, "events": 2.0}
MINOR_STATUS = 0.02
WHIPPLE = 125
# The peak of a smooth schedule is not this many times the higher of the ages beside it.
_HEAP = 1.15
UNKNOWN_SHARE = 0.05
MENS_LEAD = 3
R0_DIFFERENCE = 0.02
# With fewer events, chance alone moves a total rate by a tenth, and a life expectancy by more than a year.
FEW_EVENTS = 100
# So many events are not absent by chance.
MANY = 20


class Doubt(NamedTuple):
    """The series of an input that a warning is about, and its wording for one of them."""

    series: Mask
    wording: Callable[[int], Message]
    of_source: bool = False


def doubt_unusual(scope: Scope, figures: dict[str, Floats], where: ArrayLike = True) -> None:
    """Warn of figures, by their names in `USUAL`, that hardly any population has."""
    for name, values in figures.items():
        unusual = _unusual(name, values)
        scope.note(unusual.wording, unusual.series & np.asarray(where))


def doubt_nuptiality(scope: Scope, grid: AgeGrid, figures: dict[str, Floats]) -> None:
    """Warn of those of a table's figures that are in `USUAL`, if it covers the ages at which most marry."""
    known = {name: values for name, values in figures.items() if name in USUAL}
    doubt_unusual(scope, known, (grid.first <= 20) & (grid.stop >= 40))


def doubt_few(scope: Scope, events: Floats, kind: str) -> None:
    """Warn of figures that rest on few events of a kind. NaN is for those that are not from counts."""
    scope.note_by(
        np.rint(events),
        lambda count: Caveat(
            "few-events",
            "The figures rest on few {kind:term}, {count:.0f} in all, so chance moves them a lot"
            "[[: pool several years, and ask for an {option}]].",
            kind=kind,
            count=count,
            option=Option("interval"),
        ),
        events < FEW_EVENTS,
    )


def doubt_sexes(scope: Scope, women: Floats, men: Floats) -> None:
    """Warn where the life expectancies of a population's two sexes look swapped."""
    scope.note(
        lambda i: Caveat(
            "men-outlive-women",
            "Men outlive women, {men:.1f} years against {women:.1f}: are the sexes swapped?",
            men=men[i],
            women=women[i],
        ),
        men > women + MENS_LEAD,
    )


def doubt_r0(scope: Scope, computed: Floats, published: Floats) -> None:
    scope.note(
        lambda i: Caveat(
            "r0-unlike-published",
            "R0 comes out as {computed:.3f}, but {published:.3f} was published.",
            computed=computed[i],
            published=published[i],
        ),
        np.abs(computed - published) > R0_DIFFERENCE * published,
    )


def of_inputs(records: Records, own: Scope, status: Ints) -> Iterator[Doubt]:
    """The doubts about one kind of input. `own` and `status` describe its series."""
    yield from _of_sources(records)
    if records.kind.additive and len(own):
        counts, series = records.cells[records.kind.value_names[0]].to_numpy(), records.cells["series"].to_numpy()
        respondent = np.nan_to_num(sample_weights(records), nan=1)
        enough = ENOUGH * respondent
        yield from _odd_ages(records, np.nan_to_num(counts), enough)
        if (records.cells["cohort"].to_numpy() > 0).any():
            yield _absent_cohorts(records, own, np.nan_to_num(counts) / respondent[series])
        # A series with a missing cell has no total, and how many are of unknown status may well jump.
        total = np.bincount(series, counts, len(own)).astype(float)
        yield from _jumps(records, own, status, np.where(records.series["status"] == "unknown", np.nan, total), enough)
    elif records.kind.name == "sex_ratio_at_birth":
        yield _unusual("ratio", records.cells["ratio"].to_numpy())


def _unusual(name: str, values: Floats) -> Doubt:
    low, high = USUAL[name]
    return Doubt(
        (values < low) | (values > high + 1e-9),
        lambda i: Caveat(
            "unusual-figure",
            "{name:term} is {value:.4g}, outside the usual {low:g} to {high:g}.",
            name="sex_ratio_at_birth" if name == "ratio" else name,
            value=values[i],
            low=low,
            high=high,
        ),
    )


def _of_sources(records: Records) -> Iterator[Doubt]:
    """The warnings that were given when an input was read. One with the figure `about` is about those series only."""

    def always(message: Message) -> Callable[[int], Message]:
        return lambda _: message

    for vintage, source in records.sources.items():
        for note in (note for note in source.notes if isinstance(note, Caveat)):
            said = framed(note, joined([source.label, note], ": "))
            own = records.series["vintage"].to_numpy() == vintage
            if about := note.figures.get("about"):
                own &= records.series.set_index(SERIES_KEYS).index.isin(list(map(tuple, about)))
            yield Doubt(own, always(said), of_source=True)


def _subject(records: Records, series: int) -> Phrase:
    status = records.series["status"].array[series]
    if status == NO_STATUS:
        return joined([records.kind.name], form="term")
    return Phrase("{kind:term} ({status:term})", kind=records.kind.name, status=status)


def _odd_ages(records: Records, counts: Floats, enough: Floats) -> Iterator[Doubt]:
    series, start, end = (records.cells[name].to_numpy() for name in ("series", "age_start", "age_end"))

    def summed(where: Mask) -> Floats:
        return np.bincount(series[where], counts[where], len(enough)).astype(float)

    def about(i: int) -> dict[str, Any]:
        return {"what": _subject(records, i), "time": records.series["time"].array[i]}

    total, unknown = summed(np.ones(len(start), bool)), summed(start == UNKNOWN)
    yield Doubt(
        unknown > UNKNOWN_SHARE * total,
        lambda i: Caveat(
            "much-unknown-age",
            "In {what} for {time}, {share:.0%} of the total is of unknown age.",
            share=unknown[i] / total[i],
            **about(i),
        ),
    )
    whipple = _whipple(records, counts, enough)
    yield Doubt(
        whipple > WHIPPLE,
        lambda i: Caveat(
            "age-heaping",
            "In {what} for {time}, ages heap on 0 and 5: Whipple's index is {index:.0f}.",
            index=whipple[i],
            **about(i),
        ),
    )
    children = summed((start >= 0) & (end <= 12))
    unwed = records.series["status"].isin([NO_STATUS, NEVER_MARRIED, "unknown"]).to_numpy()
    yield Doubt(
        ((records.kind.name == "marriages") | ~unwed) & (children > 0.01 * total),
        lambda i: Caveat(
            "married-children",
            "In {what} for {time}, {count:amount} children under 12 marry or have married.",
            count=children[i],
            **about(i),
        ),
    )


def _whipple(records: Records, counts: Floats, enough: Floats) -> Floats:
    """Whipple's index: the share of ages 25, 30, ..., 60 among ages 23 to 62, times 500. It is 0 where it says nothing.

    Each of those ages counts only if the series reaches two years to either side of it, and together they must stand
    out from both their neighbours. A schedule that begins at 25, or peaks there, would else seem to heap.
    """
    series, start, end = (records.cells[name].to_numpy() for name in ("series", "age_start", "age_end"))
    single = (start >= 0) & (end == start + 1)
    # The younger ages are put together before 23, and the older after 62.
    places = series[single] * 42 + np.clip(start[single] - 22, 0, 41)
    by_age = np.bincount(places, counts[single], len(enough) * 42).reshape(-1, 42)
    reached = (last_marked(by_age > 0) >= 0) & (next_marked(by_age > 0) < 42)
    fives, whole = (values[:, 1:-1].reshape(-1, 8, 5) for values in (by_age, reached))
    fives = fives * whole.all(axis=-1, keepdims=True)
    adults, heaped = fives.sum(axis=(1, 2)), fives[..., 2].sum(axis=-1)
    stand_out = heaped > _HEAP * np.maximum(fives[..., 1], fives[..., 3]).sum(axis=-1)
    return np.where((adults > 4 * enough) & stand_out, 500 * ratio(heaped, adults), 0)


def _absent_cohorts(records: Records, own: Scope, counts: Floats) -> Doubt:
    """A cohort, or one Lexis triangle, that has no row between two with many events.

    The other triangle of each age has rows, so nothing that looks at ages can see such a hole.
    """
    series, start, end, cohort = (records.cells[n].to_numpy() for n in ("series", "age_start", "age_end", "cohort"))
    year = own.start.astype(int)
    reached, by_cohort = year[series] - cohort, start == ABSENT
    triangle = (cohort > 0) & (end == start + 1)
    # Each row's stretch of the triangles, which are numbered from 0: the lower and then the upper one of each age.
    first = np.select([by_cohort, triangle], [np.maximum(2 * reached - 1, 0), start + reached], 2 * start)
    stop = np.select([by_cohort, triangle], [2 * reached + 1, first + 1], 2 * end)
    placed = np.flatnonzero(first >= 0)
    order = placed[np.argsort(series[placed].astype(int) * (2 * OPEN) + first[placed], kind="stable")]
    series, first, stop = series[order], first[order], stop[order]
    dense, leads = counts[order] / (stop - first), np.diff(series, prepend=-1) > 0
    since, before = np.where(leads, 0, np.roll(stop, 1)), np.where(leads, 0, np.roll(dense, 1))
    # Deaths alone are sure to begin at birth.
    before = np.where(leads & (first == 1) & (records.kind.name == "deaths"), dense, before)
    implied = np.minimum(before, dense) * np.minimum(first - since, 2)
    holes = np.flatnonzero((implied > MANY) & ((since % 2 == 1) | (first % 2 == 1)))[::-1]
    absent = np.zeros(len(own), int)
    absent[series[holes]] = year[series[holes]] - (since[holes] + 1) // 2
    return Doubt(
        (absent > 0) & (records.series["status"] != "unknown").to_numpy(),
        lambda i: Caveat(
            "cohort-absent",
            "In {what} for {time}, a row of cohort {cohort} is absent though its neighbours have many, and none were "
            "counted[[: load every cohort and Lexis triangle, with zeros where there were none]].",
            what=_subject(records, i),
            time=records.series["time"].array[i],
            cohort=absent[i],
        ),
    )


def _jumps(records: Records, own: Scope, status: Ints, total: Floats, enough: Floats) -> Iterator[Doubt]:
    """A jump between two neighbouring times puts both in doubt, since either may be the wrong one."""
    order = np.lexsort((own.middle, status, own.sex, own.area))
    same = np.all([np.diff(key[order]) == 0 for key in (own.area, own.sex, status)], axis=0)
    earlier, later = order[:-1][same], order[1:][same]
    yearly = total / np.maximum(own.length, 1)
    low, high = np.sort([yearly[earlier], yearly[later]], axis=0)
    limit = JUMP[records.kind.nature] ** np.maximum(own.middle[later] - own.middle[earlier], 1) ** 0.5
    # A small status enters only sums, in which its jump is lost.
    family = records.families()
    minor = high < MINOR_STATUS * np.bincount(family, yearly)[family[later]]
    minor &= ~records.series["status"].isin([NO_STATUS, NEVER_MARRIED]).to_numpy()[later]
    jumps = np.flatnonzero(~minor & (high > limit * low) & (high > np.maximum(enough[earlier], enough[later])))
    times = records.series["time"].array

    def about(side: Ints) -> Doubt:
        pair = np.full(len(own), -1)
        pair[side[jumps]] = jumps
        return Doubt(
            pair >= 0,
            lambda i: Caveat(
                "total-jumps",
                "The total of {what} jumps from {before:amount} in {then} to {after:amount} in {now}"
                "[[: check its unit, territory and completeness]].",
                what=_subject(records, i),
                before=yearly[earlier[pair[i]]],
                then=times[earlier[pair[i]]],
                after=yearly[later[pair[i]]],
                now=times[later[pair[i]]],
            ),
        )

    yield from map(about, (later, earlier))
