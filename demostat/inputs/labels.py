"""Labels for age, cohort, period, date, sex and status: one cell in, one meaning out.

Each parser raises `LabelError` with a message that can follow a file and a row. They run once for each
distinct label, not once a row.
"""

import calendar
import datetime as dt
import re
from typing import Any

import pandas as pd

from demostat.errors import OptionError

OLDEST = 130
LONGEST_TEXT = 255

# An age is (start, end) in exact years, the end excluded. These stand in for a number of years.
OPEN = 999
ABSENT = -1
UNKNOWN = -2
ALL = -3

FEMALE, MALE, TOTAL = "female", "male", "total"
SEXES = (FEMALE, MALE, TOTAL)

NO_STATUS = ""
NEVER_MARRIED, MARRIED, EVER_MARRIED = "never married", "married", "ever married"
STATUSES = (NEVER_MARRIED, MARRIED, "widowed", "divorced", "separated", EVER_MARRIED, "other", "unknown")


class LabelError(OptionError):
    """A label that cannot be read."""


def text(cell: Any) -> str:
    """A cell as trimmed text: empty where it is missing, and a whole number without its `.0`."""
    if isinstance(cell, str):
        return cell.strip()
    if pd.isna(cell) is True:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def parse_text(cell: Any) -> str:
    """Free text, such as an area or a flag, kept as typed."""
    label = text(cell)
    if len(label) > LONGEST_TEXT or "\0" in label:
        raise LabelError(f"{label[:40]!r} is over {LONGEST_TEXT} characters or holds a NUL: shorten it.")
    return label


def parse_area(cell: Any) -> str:
    if label := parse_text(cell):
        return label
    raise LabelError("the area is empty. If it is coded NA, have pandas read it with keep_default_na=False.")


def parse_sex(cell: Any) -> str:
    label = text(cell).lower()
    sex = {"f": FEMALE, "m": MALE}.get(label, label)
    if sex not in SEXES:
        raise LabelError(f"{text(cell)!r} is not a sex: write {', '.join(SEXES)}.")
    return sex


def parse_status(cell: Any) -> str:
    """One of `STATUSES`, `TOTAL`, or `NO_STATUS` for an empty cell."""
    label = text(cell).lower().replace("_", " ")
    status = {"single": NEVER_MARRIED}.get(label, label)
    if status not in (*STATUSES, TOTAL, NO_STATUS):
        raise LabelError(f"{text(cell)!r} is not a marital status: write {', '.join(STATUSES)}.")
    return status


def parse_age(cell: Any) -> tuple[int, int, bool]:
    """Start, end, and whether the label is a bare number, which could be a lower bound."""
    label = text(cell).lower()
    if (marker := {"": ABSENT, "unknown": UNKNOWN, "total": ALL}.get(label)) is not None:
        return marker, marker, False
    if match := re.fullmatch(r"([0-9]{1,3})\s*(?:(\+)|-\s*([0-9]{1,3}))?", label):
        start, last = int(match[1]), int(match[3] or match[1])
        if start <= last <= OLDEST:
            return start, OPEN if match[2] else last + 1, label == match[1]
    raise LabelError(f"{text(cell)!r} is not an age from 0 to {OLDEST}: write it like 0, 1-4 or 85+.")


def age_label(start: int, end: int) -> str:
    if start < 0:
        return {ABSENT: "", UNKNOWN: "unknown", ALL: "total"}[start]
    if end >= OPEN:
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}-{end - 1}"


def parse_cohort(cell: Any) -> int:
    """A year of birth, or `ABSENT`, `UNKNOWN` or `ALL`."""
    label = text(cell).lower()
    if (marker := {"": ABSENT, "unknown": UNKNOWN, "total": ALL}.get(label)) is not None:
        return marker
    if re.fullmatch(r"[12][0-9]{3}", label):
        return int(label)
    raise LabelError(f"{text(cell)!r} is not a cohort: write one year of birth, like 1976.")


def parse_period(cell: Any) -> str:
    """The period's own label: `2012`, or `2000-2001`, which includes both years."""
    if match := re.fullmatch(r"([12][0-9]{3})(?:\s*-\s*([12][0-9]{3}))?", text(cell)):
        first, last = int(match[1]), int(match[2] or match[1])
        if first <= last:
            return period_label(first, last)
    raise LabelError(f"{text(cell)!r} is not a period: write it like 2012 or 2000-2001.")


def period_label(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def parse_date(cell: Any) -> str:
    """The date's own label, in ISO form. 31 December is the next 1 January."""
    try:
        day = dt.datetime.fromisoformat(text(cell)).date()
        return (day + dt.timedelta(days=(day.month, day.day) == (12, 31))).isoformat()
    except (ValueError, OverflowError):
        raise LabelError(f"{text(cell)!r} is not a date: write it like 2012-01-01.") from None


def time_span(label: str) -> tuple[float, float]:
    """A period's or a date's own label in decimal years: `2012` is (2012, 2013), and a date has no length."""
    if not label:
        return float("nan"), float("nan")
    if label.count("-") == 2:
        day = dt.date.fromisoformat(label)
        moment = day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))
        return moment, moment
    return float(label[:4]), float(label[-4:]) + 1
