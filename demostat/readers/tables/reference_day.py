"""The day of a count, from the reference period that a PC-Axis or JSON-stat file states in free text."""

import re
from dataclasses import replace

import pandas as pd

from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.time_labels import date_readings, year_of
from demostat.inputs.vocabulary import fold
from demostat.messages import Caveat, Option, Problem, listed
from demostat.readers.tables.contradictions import note_overruled
from demostat.readers.tables.table import REFERENCE_PERIOD, Request
from demostat.readers.tables.titles import stated_day

_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th|er|\.)?"
_DAY_AND_MONTH = rf"(?<![\w.])(?=([0-9]{{1,2}}[./-] ?[0-9]{{1,2}}|{_DAY} (?:de )?[^\W\d]+|[^\W\d]+ {_DAY})(?![0-9]))"
# The spellings of the usual months in the other languages of PxWeb's users.
_MONTHS = {r"januari|janeiro|gennaio": "january", r"desember|dezembro|dicembre": "december"}


def with_reference_day(frame: pd.DataFrame, reading: Reading, titles: list[str], request: Request) -> Reading:
    """Take the day from the rows' reference period. One that is not understood is asked about, or warned of."""
    if REFERENCE_PERIOD not in frame:
        return reading
    said = [period for period in map(text, frame[REFERENCE_PERIOD].unique()) if re.sub(rf"{_YEAR}|\W", "", period)]
    years = {year_of(cell) or "" for cell in frame["date"].unique()} if "date" in frame else set()
    days = set().union(*map(_days, said))
    if given := reading.day or reading.fill.get("date"):
        option = "day" if reading.day else "date"
        chosen = {f"{date:%m-%d}" for date in date_readings(f"2001-{given}" if reading.day else given).values()}
        if len(days) == 1 and not days & chosen and (reading.day or days | chosen != {"12-31", "01-01"}):
            note_overruled(option, text(given), days.pop(), request)
        return reading
    if not said or not any(years):
        return reading
    titled = {day for title in titles if title not in said and (day := stated_day([title], years))}
    quoted = listed(map(repr, said), 4)
    if len(days | titled) != 1:
        raise request.refuse(
            Problem(
                "reference-day-unclear",
                "its reference period, {period}, and its titles do not name one day of the count: give {day}, and "
                "load years with different days apart.",
                period=quoted,
                day=Option("day", "MM-DD"),
            )
        )
    if not days:
        request.notes.append(
            Caveat(
                "reference-day-not-understood",
                "The reference period {period} is not understood, and the day of the count was taken from the title[[ "
                "({day} if not)]].",
                period=quoted,
                day=Option("day"),
            )
        )
    return replace(reading, day=(days | titled).pop())


def _days(period: str) -> set[str]:
    """Every day of the year, as MM-DD, that the text may name."""
    words = fold(period)
    for spellings, month in _MONTHS.items():
        words = re.sub(spellings, month, words)
    whole = rf"\b{_YEAR}-?[01][0-9]-?[0-3][0-9]\b"
    dates = re.findall(whole, words) + [f"{day}. 2001" for day in re.findall(_DAY_AND_MONTH, re.sub(whole, "", words))]
    days = {f"{day:%m-%d}" for date in dates for day in date_readings(date).values()}
    return days or set(filter(None, [stated_day([period], set())]))
