"""An age as publishers write it, in any of the vocabulary's forms."""

import re
from functools import cache, lru_cache
from typing import Any

from demostat.inputs import vocabulary
from demostat.inputs.labels import (
    ABSENT,
    MARKERS,
    MISSING_MARKS,
    OLDEST,
    OPEN,
    LabelError,
    folded_number,
    or_code,
    text,
)
from demostat.inputs.vocabulary import fold, unbracketed
from demostat.messages import Problem

# The forms that publishers use in two senses, so that the ages beside them decide.
BY_NEIGHBOURS = ("over", "up_to", "either_range")


def _age_shape(label: str) -> tuple[str, list[int]]:
    """A label's words and signs with # for each number, and those numbers."""
    fillers, one = vocabulary.words("age", "fillers"), vocabulary.words("age", "one")
    # The hyphens of `15-year-olds` are no sign.
    label = re.sub(r"-([^\W\d]+)", lambda word: " " if word[1] in fillers else word[0], label)
    tokens = re.findall(r"[0-9]{1,9}|[^\W\d]+|[^\s']", re.sub(r"(?<=[^\W\d])\.|\bd'", "", label))
    tokens = ["1" if token in one else token for token in tokens if token not in fillers]
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    return " ".join("#" if token in numbers else token for token in tokens), [*map(int, numbers)]


@cache
def _age_forms() -> dict[str, str]:
    return {_age_shape(example)[0]: form for example, form in vocabulary.meanings("age", "forms").items()}


def age_form(cell: Any) -> tuple[str | None, int, int]:
    """Which of the vocabulary's forms an age has, with its first and its last number."""
    return _form_of(folded_number(cell))


@lru_cache(maxsize=1024)
def _form_of(label: str) -> tuple[str | None, int, int]:
    for spelling in (label, unbracketed(label)):
        shape, numbers = _age_shape(spelling)
        if numbers and shape in _age_forms():
            return _age_forms()[shape], numbers[0], numbers[-1]
    return None, 0, 0


def parse_age(cell: Any) -> tuple[int, int, bool]:
    """Start, end, and whether the label is a bare number, which could be a lower bound."""
    label = text(cell)
    word = vocabulary.look_up(label, "age", "words")
    if marker := ABSENT if label.lower() in MISSING_MARKS else MARKERS.get(word or ""):
        return marker, marker, False
    form, first, last = ("under", 1, 1) if word == "infant" else age_form(label)
    start, end = {
        "single": (first, first + 1),
        "range": (first, last + 1),
        "exact_range": (first, last),
        "under": (0, first),
        "through": (0, first + 1),
        "dash_after": (0, first + 1),
        "open": (first, OPEN),
        "above": (first + 1, OPEN),
    }.get(form or "", (0, 0))
    if start < end and last <= OLDEST:
        return start, end, form == "single" and not any(map(str.isalpha, label))
    raise LabelError(_not_an_age(cell, form, first, last))


def is_short_age(label: str) -> bool:
    """Whether it is in days, weeks or months, in words or in Eurostat's codes."""
    units = f"{vocabulary.any_of('age', 'short_units')}|day|week|month"
    return bool(re.search(rf"^[dwm] ?(lt|ge)?\d+(\W|t\d|$)|\d ?({units})\b", fold(label)))


def is_damaged_age(label: str) -> bool:
    """Whether it is a date, as a spreadsheet makes of 5-9 and 10-14, or such a date's serial number."""
    parts = re.split(r"[-./ ]+", fold(label))
    named_month = 1 < len(parts) <= 3 and any(part in vocabulary.meanings("time", "months") for part in parts)
    return named_month or bool(re.fullmatch(r"\d+([-./])\d+\1\d+( 00:00:00)?|[34]\d{4}", label))


def _not_an_age(cell: Any, form: str | None, first: int, number: int) -> Problem:
    label = text(cell)
    if form in BY_NEIGHBOURS:
        start = first if form == "either_range" else 0
        one, other = f"{start}-{number}", f"{start}-{max(number - 1, 0)}"
        if form == "over":
            one, other = f"{number}+", f"{number + 1}+"
        return Problem(
            "age-limit-unclear",
            "age {label!r} may or may not include {number}: write {one} or {other}{code}.",
            label=label,
            number=number,
            one=one,
            other=other,
            code=or_code("age", cell),
        )
    if is_short_age(label):
        return Problem(
            "age-not-in-years",
            "{label!r} is an age in days, weeks or months: load a table by years of age.",
            label=label,
        )
    if is_damaged_age(label):
        return Problem(
            "age-turned-date",
            "{label!r} looks like an age group, such as 5-9 or 10-14, that a spreadsheet turned into a date: format "
            "the column as text and retype it{code}.",
            label=label,
            code=or_code("age", cell, "FROM-TO"),
        )
    return Problem(
        "not-an-age",
        "{label!r} is not an age from 0 to {oldest}: write it like 0, 1-4 or 85+{code}.",
        label=label,
        oldest=OLDEST,
        code=or_code("age", cell, "unknown" if re.fullmatch("999+|-9+", label) else "AGE"),
    )
