"""Labels for age, cohort, period, date, sex and status: one cell in, one meaning out.

Each parser raises `LabelError` with a message that can follow a file and a row. They run once for each
distinct label, not once a row. The words themselves are in vocabulary.toml.
"""

import calendar
import contextlib
import datetime as dt
import re
import unicodedata
from collections.abc import Container, Sequence
from functools import cache, lru_cache
from typing import Any

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.vocabulary import fold, unbracketed
from demostat.messages import Option, Phrase, Problem
from demostat.messages.errors import OptionError

OLDEST = 130
LONGEST_TEXT = 255
# A spreadsheet takes a cell that begins so for a formula. Apostrophes before it count too, so that taking one
# apostrophe off again always gives the original.
FORMULA = re.compile(r"'*\s*[=+\-@].", re.DOTALL)

# An age is (start, end) in exact years, the end excluded. These stand in for a number of years.
OPEN = 999
ABSENT = -1
UNKNOWN = -2
ALL = -3
# Eurostat's open group, which begins wherever a series' other ages end.
REST = -4
# In place of a cohort: the duration of marriage is that reached in the year, not the completed one.
REACHED_DURATION = -6

FEMALE, MALE, TOTAL = "female", "male", "total"
SEXES = (FEMALE, MALE, TOTAL)

NO_STATUS = ""
NEVER_MARRIED, MARRIED, EVER_MARRIED = "never married", "married", "ever married"
OTHER = "other"
STATUSES = (NEVER_MARRIED, MARRIED, "widowed", "divorced", "separated", EVER_MARRIED, OTHER, "unknown")

MISSING_MARKS = frozenset(
    {"", "na", "n/a", "#n/a", "nan", "null", ":", "…", "[x]", "[z]", "[c]", *("." * n for n in range(1, 7))}
)
DASHES = frozenset("-–—−")
_MARKERS = {"total": ALL, "unknown": UNKNOWN, "rest": REST}
_YEAR = "[12][0-9]{3}"


class LabelError(OptionError):
    """A label that cannot be read."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


def text(cell: Any) -> str:
    """A cell as trimmed text: empty where it is missing, and a whole number without its `.0`."""
    if isinstance(cell, str):
        return cell.strip()
    if pd.isna(cell) is True:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def parse_text(cell: Any) -> str:
    """Free text, such as an area or a flag, kept as typed but for differences that cannot be seen."""
    label = text(cell)
    if not label.isascii():
        label = unicodedata.normalize("NFC", label).replace("\u00a0", " ")
        if re.search("[\ud800-\udfff]", label):
            raise LabelError(
                Problem(
                    "label-misencoded",
                    "{label!r} was read in a wrong encoding: read it again in the right one.",
                    label=label[:40],
                )
            )
    if len(label) > LONGEST_TEXT or "\0" in label:
        raise LabelError(
            Problem(
                "label-too-long",
                "{label!r} is over {most} characters or holds a NUL: shorten it.",
                label=label[:40],
                most=LONGEST_TEXT,
            )
        )
    return label


def parse_area(cell: Any) -> str:
    if label := parse_text(cell):
        return label
    raise LabelError(Problem("no-area", "the area is empty: give its name or its code."))


def database_code(area: str) -> str:
    """The code under which the Human Mortality and Fertility Databases' files store an area; else the area."""
    return vocabulary.meanings("databases").get(fold(area), area)


def areas_meant(asked: Sequence[str], present: Container[str]) -> list[str]:
    """A filter's areas, each by its `database_code` where only that is present."""
    return [area if area in present or database_code(area) not in present else database_code(area) for area in asked]


def parse_sex(cell: Any) -> str:
    sex = vocabulary.look_up(text(cell), "sex")
    if sex not in SEXES:
        raise LabelError(
            Problem(
                "not-a-sex",
                "{label!r} is not a sex: write {choices}{code}.",
                label=text(cell),
                choices=list(SEXES),
                code=or_code("sex", cell),
            )
        )
    return sex


def parse_status(cell: Any) -> str:
    """One of `STATUSES`, `TOTAL`, or `NO_STATUS` for an empty cell."""
    if not (label := text(cell)):
        return NO_STATUS
    if status := status_in(label, "status") or status_in(label, "with_partnership"):
        return status
    if status_in(label, "partnership"):
        return OTHER
    remedy = Phrase("write {choices}{code}", choices=list(STATUSES), code=or_code("status", cell))
    if is_unmarried(label):
        raise LabelError(
            Problem(
                "unmarried",
                "{label!r} may or may not include the widowed and the divorced: {remedy}.",
                label=label,
                remedy=remedy,
            )
        )
    raise LabelError(
        Problem("not-a-status", "{label!r} is not a marital status: {remedy}.", label=label, remedy=remedy)
    )


def status_in(label: str, table: str) -> str | None:
    """A label's meaning in a table of statuses, with or without `persons` and `of which`."""
    return vocabulary.look_up(label, table) or vocabulary.look_up(_bare_status(label), table)


def is_unmarried(label: str) -> bool:
    return unbracketed(_bare_status(label)) in vocabulary.words("words", "unmarried")


def _bare_status(label: str) -> str:
    of_which, persons = vocabulary.any_of("words", "of_which"), vocabulary.any_of("words", "persons")
    return fold(re.sub(rf"^({of_which})\b[.:,]*|\b({persons})\b", "", fold(label)))


def or_code(column: str, cell: Any, placeholder: str = "CHOICE") -> str:
    """The remedy. It shows no example, which could be taken for advice."""
    label = text(cell)
    remedy = Phrase(", or say what it means with {code}", code=Option("codes", {column: {label: placeholder}}))
    return remedy if label.isprintable() and label else ""


def _folded(cell: Any) -> str:
    """`fold`, with a whole number as plain digits, where a program wrote 15.0 or 1.5E+01."""
    label = fold(text(cell)[:LONGEST_TEXT])
    whole = re.fullmatch(r"[0-9]+(\.0+|(\.[0-9]+)?e\+?0?[0-9])", label)
    return text(float(label)) if whole else label


def _age_shape(label: str) -> tuple[str, list[int]]:
    """A label's words and signs with # for each number, and those numbers."""
    fillers, one = vocabulary.words("age", "fillers"), vocabulary.words("age", "one")
    tokens = re.findall(r"[0-9]{1,9}|[^\W\d]+|[^\s']", re.sub(r"(?<=[^\W\d])\.|\bd'", "", label))
    tokens = ["1" if token in one else token for token in tokens if token not in fillers]
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    return " ".join("#" if token in numbers else token for token in tokens), [*map(int, numbers)]


@cache
def _age_forms() -> dict[str, str]:
    return {_age_shape(example)[0]: form for example, form in vocabulary.meanings("age", "forms").items()}


def age_form(cell: Any) -> tuple[str | None, int, int]:
    """Which of the vocabulary's forms an age has, with its first and its last number."""
    return _form_of(_folded(cell))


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
    if marker := ABSENT if label.lower() in MISSING_MARKS else _MARKERS.get(word or ""):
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
    raise LabelError(_not_an_age(cell, form, first))


def is_damaged_age(label: str) -> bool:
    """Whether it is a date, as a spreadsheet makes of 5-9 and 10-14, or such a date's serial number."""
    parts = re.split(r"[-./ ]+", fold(label))
    named_month = 1 < len(parts) <= 3 and any(part in vocabulary.meanings("time", "months") for part in parts)
    return named_month or bool(re.fullmatch(r"\d+([-./])\d+\1\d+( 00:00:00)?|[34]\d{4}", label))


def _not_an_age(cell: Any, form: str | None, number: int) -> Problem:
    label = text(cell)
    if form in ("over", "up_to"):
        one, other = (f"{number}+", f"{number + 1}+") if form == "over" else (f"0-{number}", f"0-{max(number - 1, 0)}")
        return Problem(
            "age-limit-unclear",
            "age {label!r} may or may not include {number}: write {one} or {other}{code}.",
            label=label,
            number=number,
            one=one,
            other=other,
            code=or_code("age", cell),
        )
    if re.search(
        rf"^(d|w|m)[ ]?(lt|ge)?\d|\d ?({vocabulary.any_of('age', 'short_units')}|day|week|month)\b", fold(label)
    ):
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


def age_label(start: int, end: int) -> str:
    if start < 0:
        return {ABSENT: "", UNKNOWN: "unknown", ALL: "total"}[start]
    if end >= OPEN:
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}-{end - 1}"


def _time_label(cell: Any) -> str:
    """A year or a date without the words and the remarks around it."""
    label = re.sub(r"^([12])[ ,.]([0-9]{3})$", r"\1\2", fold(text(cell)[:LONGEST_TEXT]))
    label = unbracketed(_folded(label))
    fillers = vocabulary.words("time", "fillers")
    return fold(re.sub(r"[^\W\d]+", lambda word: "" if word[0] in fillers else word[0], label))


def parse_cohort(cell: Any) -> int:
    """A year of birth, or `ABSENT`, `UNKNOWN` or `ALL`."""
    label = text(cell)
    if marker := ABSENT if label.lower() in MISSING_MARKS else _MARKERS.get(vocabulary.general(label) or ""):
        return marker
    if re.fullmatch(_YEAR, year := _time_label(cell)):
        return int(year)
    raise LabelError(
        Problem(
            "not-a-cohort",
            "{label!r} is not a cohort: write one year of birth, like 1976{code}.",
            label=label,
            code=or_code("cohort", cell, "YEAR"),
        )
    )


def parse_period(cell: Any) -> str:
    """The period's own label: `2012`, or `2000-2001`, which includes both years."""
    if match := re.fullmatch(rf"({_YEAR})(?: ?([-/]|to) ?({_YEAR}|[0-9]{{2}}))?", _time_label(cell)):
        first, last = int(match[1]), int(match[3] or match[1])
        if last < 100:
            # 2010-12 may be a month, and so is not read.
            month = match[2] == "-" and 1 <= last <= 12
            last = first + (last - first) % 100
            last = 0 if month or not 0 < last - first <= 10 else last
        if first <= last:
            return period_label(first, last)
    raise LabelError(
        Problem(
            "not-a-period",
            "{label!r} is not a period: write it like 2012 or 2000-2001{code}.",
            label=text(cell),
            code=or_code("period", cell, "YEAR"),
        )
    )


def period_label(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def date_readings(cell: Any) -> dict[str, dt.date]:
    """The days that a label can mean, by the order of its parts: `dmy`, `mdy` or `ymd`."""
    try:
        return {"ymd": dt.datetime.fromisoformat(text(cell)).date()}
    except ValueError:
        label = re.sub(r" \d\d?:\d\d(:\d\d)?( [ap]m)?$", "", _time_label(cell))
    label = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b| de\b", "", label)
    parts = re.split(r"[-./, ]+", label)
    months = vocabulary.meanings("time", "months")
    readings = {}
    # Points are the mark of countries that put the day first.
    for order in ("ymd", "dmy") if re.fullmatch(r"[\d. ]+", label) else ("ymd", "dmy", "mdy"):
        given = dict(zip(order, parts, strict=False))
        if len(parts) == 3 and re.fullmatch(_YEAR, given["y"]):
            with contextlib.suppress(ValueError, OverflowError):
                month = months.get(given["m"], given["m"])
                readings[order] = dt.date(int(given["y"]), int(month), int(given["d"]))
    return readings


def parse_date(cell: Any, order: str | None = None) -> str:
    """The date's own label, in ISO form. 31 December is the next 1 January. `order` settles 01/03/2001."""
    readings, label = date_readings(cell), text(cell)
    if order and readings.keys() & {"dmy", "mdy"} and not re.search(r"[^\W\d]{3}", label):
        readings = {order: readings[order]} if order in readings else {}
    days = sorted(day for day in set(readings.values()) if day.year < 3000)
    if len(days) == 1:
        return (days[0] + dt.timedelta(days=(days[0].month, days[0].day) == (12, 31))).isoformat()
    if days:
        raise LabelError(
            Problem(
                "date-order",
                "date {label!r} may be {one} or {other}: give {day_first} or {month_first}.",
                label=label,
                one=str(days[0]),
                other=str(days[1]),
                day_first=Option("date_order", "dmy"),
                month_first=Option("date_order", "mdy"),
            )
        )
    if re.fullmatch(_YEAR, _time_label(cell)):
        raise LabelError(
            Problem(
                "year-for-date",
                "{label!r} is a year, not a date: write it like {year}-01-01.",
                label=label,
                year=_time_label(cell),
            )
        )
    if re.fullmatch("[1-5][0-9]{4}", label):
        raise LabelError(
            Problem(
                "date-serial",
                "date {label!r} looks like a spreadsheet's serial number: format the column as dates, like 2012-01-01, "
                "and save it again.",
                label=label,
            )
        )
    raise LabelError(
        Problem(
            "not-a-date",
            "{label!r} is not a date: write it like 2012-01-01{code}.",
            label=label,
            code=or_code("date", cell, "DATE"),
        )
    )


def time_span(label: str) -> tuple[float, float]:
    """A period's or a date's own label in decimal years: `2012` is (2012, 2013), and a date has no length."""
    if not label:
        return float("nan"), float("nan")
    if label.count("-") == 2:
        day = dt.date.fromisoformat(label)
        moment = day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))
        return moment, moment
    return float(label[:4]), float(label[-4:]) + 1
