"""Our own labels and markers, and the parsers of areas, sexes and statuses: one cell in, one meaning out.

Each parser, as those of `age_labels` and `time_labels`, raises `LabelError` with a message that can follow a file
and a row. They run once for each distinct label, not once a row. The words themselves are in vocabulary.toml.
"""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Container, Sequence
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
# The vocabulary's meanings that stand in for an age or a cohort.
MARKERS = {"total": ALL, "unknown": UNKNOWN, "rest": REST}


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
    raise LabelError(
        Problem("no-area", "the area is empty: give its name or its code{code}.", code=or_code("area", "", "AREA"))
    )


def database_code(area: str) -> str:
    """The code under which the Human Mortality and Fertility Databases' files store an area; else the area."""
    return vocabulary.meanings("databases").get(fold(area), area)


def areas_meant(asked: Sequence[str], present: Container[str]) -> list[str]:
    """A filter's areas, each by its `database_code` where only that is present."""
    return [area if area in present or database_code(area) not in present else database_code(area) for area in asked]


def parse_sex(cell: Any) -> str:
    sex = vocabulary.look_up(text(cell), "sex")
    if sex == "unknown":
        raise LabelError(
            Problem(
                "unknown-sex",
                "{label!r} is an unknown sex, which cannot be stored: share its figures between the sexes{code}. The "
                "choice ignore would lose them.",
                label=text(cell),
                code=or_code("sex", cell),
            )
        )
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
    return remedy if label.isprintable() else ""


def folded_number(cell: Any) -> str:
    """`fold`, with a whole number as plain digits, where a program wrote 15.0 or 1.5E+01."""
    label = fold(text(cell)[:LONGEST_TEXT])
    whole = re.fullmatch(r"[0-9]+(\.0+|(\.[0-9]+)?e\+?0?[0-9])", label)
    return text(float(label)) if whole else label


def age_label(start: int, end: int) -> str:
    if start < 0:
        return {ABSENT: "", UNKNOWN: "unknown", ALL: "total"}[start]
    if end >= OPEN:
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}-{end - 1}"


def period_label(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def time_span(label: str) -> tuple[float, float]:
    """A period's or a date's own label in decimal years: `2012` is (2012, 2013), and a date has no length."""
    if not label:
        return float("nan"), float("nan")
    if label.count("-") == 2:
        day = dt.date.fromisoformat(label)
        moment = day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))
        return moment, moment
    return float(label[:4]), float(label[-4:]) + 1
