"""Cohorts, periods and dates as publishers write them."""

import calendar
import contextlib
import datetime as dt
import re
from typing import Any

from demostat.inputs import vocabulary
from demostat.inputs.labels import (
    ABSENT,
    LONGEST_TEXT,
    MARKERS,
    MISSING_MARKS,
    LabelError,
    folded_number,
    or_code,
    period_label,
    text,
)
from demostat.inputs.vocabulary import fold, unbracketed
from demostat.messages import Option, Problem

_YEAR = "[12][0-9]{3}"
_ENDINGS = "st|nd|rd|th|er|o"
# What may follow the number of a day, in folded text.
ORDINAL = rf"(?:{_ENDINGS}|°|\.)?"


def _time_label(cell: Any) -> str:
    """A year or a date without the words and the remarks around it."""
    label = re.sub(r"^([12])[ ,.]([0-9]{3})$", r"\1\2", fold(text(cell)[:LONGEST_TEXT]))
    label = unbracketed(folded_number(label))
    fillers = vocabulary.words("time", "fillers")
    return fold(re.sub(r"[^\W\d]+", lambda word: "" if word[0] in fillers else word[0], label))


def parse_cohort(cell: Any) -> int:
    """A year of birth, or `ABSENT`, `UNKNOWN` or `ALL`."""
    label = text(cell)
    if marker := ABSENT if label.lower() in MISSING_MARKS else MARKERS.get(vocabulary.general(label) or ""):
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


def year_of(cell: Any) -> str | None:
    """The year, where a label is one year and no more."""
    try:
        period = parse_period(cell)
    except LabelError:
        return None
    return period if len(period) == 4 else None


def part_of_year(cell: Any) -> tuple[str, str] | None:
    """The first and the last day, as MM-DD, of a month or a quarter such as `2020M06`, `Jun 2020` or `2020K1`."""
    label = fold(text(cell)[:LONGEST_TEXT])
    found = re.fullmatch(rf"{_YEAR}(?![0-9]{{2}})[-./ ]*(.+)|(.+?)[-./, ]*(?<![0-9]){_YEAR}", label)
    if not found:
        return None
    part = found[1] or found[2]
    if quarter := re.fullmatch(r"(?:q|k|kv|kw|t) ?0?([1-4])", part):
        first, last = 3 * int(quarter[1]) - 2, 3 * int(quarter[1])
    elif month := re.fullmatch(r"(?:m{1,2} ?0?(?=[1-9])|0(?=[1-9]$)|(?=1[0-2]))(1[0-2]|[1-9])", part):
        first = last = int(month[1])
    elif named := vocabulary.meanings("time", "months").get(part):
        first = last = int(named)
    else:
        return None
    return f"{first:02}-01", f"{last:02}-{calendar.monthrange(2001, last)[1]}"


def months_named(label: str) -> list[int]:
    """The numbers of the months that a label has the names of."""
    months = vocabulary.meanings("time", "months")
    return [int(months[word]) for word in re.findall(r"[^\W\d]+", fold(label)) if word in months]


def parse_whole_years(cell: Any) -> str:
    """`parse_period`, for the period of events or rates, of which `2021 (Jan-Jun)` is only a part."""
    remark = " ".join(re.findall(r"[(\[]([^()\[\]]*)", fold(text(cell)[:LONGEST_TEXT])))
    months = months_named(remark)
    short = (len(months) == 2 and (months[1] - months[0]) % 12 != 11) or re.fullmatch(
        r"[qhk] ?[1-4](-q?[1-3])?", remark
    )
    short = short or re.search(rf"\b({vocabulary.any_of('time', 'partial')})\b", remark)
    # `2010/11` is two years, and `2010-12` may be three.
    if short or (part_of_year(cell) and not re.fullmatch(r"\d{4} ?[-/] ?\d\d", text(cell))):
        raise LabelError(
            Problem(
                "part-of-year",
                "{label!r} is a part of a year, and events and rates are read by whole years: load the yearly table.",
                label=text(cell),
            )
        )
    return parse_period(cell)


def date_readings(cell: Any) -> dict[str, dt.date]:
    """The days that a label can mean, by the order of its parts: `dmy`, `mdy` or `ymd`."""
    try:
        return {"ymd": dt.datetime.fromisoformat(text(cell)).date()}
    except ValueError:
        label = re.sub(r" \d\d?:\d\d(:\d\d)?( [ap]m)?$", "", _time_label(cell))
    label = re.sub(rf"(?<=\d)(({_ENDINGS})\b|°)| de\b", "", label)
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


def days_of_year(cell: Any) -> set[str]:
    """The days, as MM-DD, that a date can mean."""
    return {f"{day:%m-%d}" for day in date_readings(cell).values()}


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
