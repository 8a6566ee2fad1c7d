"""What a file's bare ages mean, and whether its ages and cohorts can go together."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from demostat.inputs.age_labels import age_form, parse_age
from demostat.inputs.columns import Coded, Parser
from demostat.inputs.findings import Findings
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import ABSENT, OLDEST, OPEN, age_label, text
from demostat.inputs.options import Reading
from demostat.inputs.vocabulary import fold, words
from demostat.messages import Note, Option, Phrase, Problem, joined

# Lower bounds that stop before this age are an extract, such as the ages of childbearing, not a whole life.
YOUNGEST_OPEN_AGE = 60
_CLOSED_FORMS = ("single", "range", "exact_range")


def age_parser(reading: Reading, findings: Findings, cells: list[Any]) -> Parser:
    """`parse_age`, with the labels that publishers use in two senses settled by those beside them."""
    forms = [age_form(cell) for cell in cells]
    starts = {first for form, first, _ in forms if form in (*_CLOSED_FORMS, "either_range", "open")}
    spans = [(first, last) for form, first, last in forms if form == "either_range"]
    # Whether each such group begins where another ends, or a year later.
    steps = {first - last for first, _ in spans for _, last in spans} & {0, 1}
    lasts = {last - (form == "exact_range") for form, _, last in forms if form in _CLOSED_FORMS}

    def settled(form: str | None, number: int, last: int) -> tuple[int, int] | None:
        if form == "range" and reading.age_labels == "exact":
            return (number, last) if number < last else None
        if form == "either_range" and len(steps) == 1 and number < last:
            return number, last + min(steps)
        if form == "over" and lasts & {number - 1, number}:
            return number + (number in lasts), OPEN
        if form == "up_to" and starts & {number, number + 1}:
            return 0, number + (number not in starts)
        if form == "dash_before" and number > 1 and min(starts, default=0) == number + 1:
            return 0, number + 1
        if form == "dash_after" and starts and max(starts) < number:
            return number, OPEN
        return None

    def parse(cell: Any) -> tuple[int, int, bool]:
        if 1 in starts and fold(text(cell)) in words("age", "birth"):
            return 0, 1, False
        form, first, last = age_form(cell)
        if last <= OLDEST and (age := settled(form, first, last)):
            findings.notes.append(
                Note("exact-age-groups", "The end of an age group was read as an exact age: 1-5 is 1-4.")
                if form == "range" or (form == "either_range" and steps == {0})
                else Note("whole-age-groups", "The end of an age group was read as its last age.")
                if form == "either_range"
                else Note(
                    "age-by-neighbours", "Age {label!r} was read as {age}.", label=text(cell), age=age_label(*age)
                )
            )
            return *age, False
        start, end, bare = parse_age(cell)
        asked = reading.age_labels == "lower-bounds" or reading.last_age == "open"
        return start, end, bare or (asked and form == "single")

    return parse


def settle_ages(ages: Coded, kind: Kind, reading: Reading, cut_off: bool, findings: Findings) -> Coded:
    """Turn the meanings of `parse_age` into (start, end), and note how bare numbers were read.

    A life table is `cut_off` where some live through its last age, which is then no open group.
    """
    stated = [age for age in ages.meanings if age[0] >= 0]
    bare = {start for start, _, is_bare in stated if is_bare}
    ends = {start: start + 1 for start in bare}
    if bare:
        starts = sorted({start for start, _, _ in stated})
        no_ranges = all(is_bare or end == OPEN for _, end, is_bare in stated)
        bounds = reading.age_labels == "lower-bounds" or (
            reading.age_labels == "auto" and no_ranges and _in_fives(starts)
        )
        last = starts[-1]
        if bounds:
            ends = dict(pairwise([*starts, last + _last_width(starts)]))
        meant = Phrase("single years[[ ({other} if they begin groups)]]", other=Option("age_labels", "lower-bounds"))
        if bounds:
            meant = Phrase(
                "the lower bounds of groups[[ ({other} if they are single years)]]",
                other=Option("age_labels", "single"),
            )
        if last in bare:
            likely_open = bounds and kind.whole_life and last >= YOUNGEST_OPEN_AGE and not cut_off
            is_open = reading.last_age == "open" or (reading.last_age == "auto" and likely_open)
            ends[last] = OPEN if is_open else ends[last]
            ending = Phrase(
                "the last, {age}, is {state}[[ ({other} if not)]]",
                age=age_label(last, ends[last]),
                state=Phrase("open") if is_open else Phrase("closed"),
                other=Option("last_age", "closed" if is_open else "open"),
            )
            meant = joined([meant, ending], "; ")
        # A lone 0 beside groups leaves no doubt.
        if bare != {0} or no_ranges or bounds:
            findings.notes.append(Note("bare-ages", "Bare ages were read as {meant}.", meant=meant))
    return Coded.of(ages.codes, [(s, ends[s] if is_bare else e) for s, e, is_bare in ages.meanings] + [None])


def _last_width(starts: list[int]) -> int:
    """That of the group before it, unless that is an abridged table's 1-4."""
    return 5 if starts[-2:] == [1, 5] else starts[-1] - starts[-2] if len(starts) > 1 else 1


def _in_fives(starts: list[int]) -> bool:
    """Whether ages run 0, 1, 5, 10, ... or 15, 20, 25, ..."""
    fives = [0, *starts[2:]] if starts[:2] == [0, 1] else starts
    return len(starts) > 2 and fives[0] % 5 == 0 and all(b - a == 5 for a, b in pairwise(fives))


def check_lexis(
    times: Coded,
    start: NDArray[np.int32],
    end: NDArray[np.int32],
    cohort: NDArray[np.int32],
    findings: Findings,
) -> NDArray[np.int32]:
    """Refuse a cohort that cannot have had that age in that year. Returns the age that each reaches, or `ABSENT`."""
    dated = (cohort > 0) & (times.codes >= 0)
    year = times.numbers(lambda period: int(period[:4]))
    several = dated & (times.numbers(len) > 4)
    findings.add(
        several,
        lambda i: Problem(
            "cohort-in-several-years",
            "a row with a cohort must be of one calendar year, not of {period}: give each year its own rows.",
            period=times.meanings[times.codes[i]],
        ),
    )
    dated &= ~several
    reached = year - cohort
    findings.add(
        dated & (start < 0) & ((reached < 0) | (reached > OLDEST)),
        lambda i: Problem(
            "cohort-not-alive",
            "nobody of cohort {cohort} can be alive in {year}: correct the cohort or the period.",
            cohort=cohort[i],
            year=year[i],
        ),
    )

    def expected(i: int) -> str:
        first, last = year[i] - end[i], year[i] - start[i]
        if end[i] == OPEN:
            return Phrase("{last} or earlier", last=last)
        if last == first + 1:
            return Phrase("{first} or {last}", first=first, last=last)
        return Phrase("{first} to {last}", first=first, last=last)

    findings.add(
        dated & (start >= 0) & ((reached < start) | (reached > end)),
        lambda i: Problem(
            "age-not-of-cohort",
            "age {age} in {year} cannot belong to cohort {cohort} (expected {expected}).",
            age=age_label(start[i], end[i]),
            year=year[i],
            cohort=cohort[i],
            expected=expected(i),
        ),
    )
    return np.where(dated & (reached <= OLDEST), np.maximum(reached, ABSENT), ABSENT)
