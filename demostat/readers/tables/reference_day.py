"""The day of a count: by the user, a cube's reference period in free text, the titles or Eurostat's rule."""

import re
from dataclasses import replace

import pandas as pd

from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.time_labels import ORDINAL, date_readings, days_of_year, part_of_year, year_of
from demostat.inputs.vocabulary import any_of, fold
from demostat.messages import Caveat, Note, Option, Problem, listed
from demostat.readers.tables.contradictions import note_overruled
from demostat.readers.tables.long import Long
from demostat.readers.tables.mapping import ANY
from demostat.readers.tables.table import REFERENCE_PERIOD, Request, Table
from demostat.readers.tables.titles import stated_day

_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
_DAY = "[0-9]{1,2}" + ORDINAL
_DAY_AND_MONTH = rf"(?<![\w.])(?=([0-9]{{1,2}}[./-] ?[0-9]{{1,2}}|{_DAY} (?:de )?[^\W\d]+|[^\W\d]+ {_DAY})(?![0-9]))"


def _years(frame: pd.DataFrame) -> set[str]:
    """The dates that are bare years, and an empty text for any others."""
    return {year_of(cell) or "" for cell in frame["date"].unique()} if "date" in frame else set()


def warn_of_months(long: Long, tables: list[Table], titles: list[str], request: Request) -> None:
    """A spreadsheet keeps a cell shown as Jun-2024 as 1 June, and few counts are of the first of such a month."""
    dates = [*map(text, long.frame["date"].unique())] if "date" in long.frame else []
    firsts = [re.fullmatch(r"\d{4}(-(03|06|09|12)-01.*)", date) for date in dates]
    if len(dates) < 2 or not (firsts[0] and all(firsts) and tables[0].sheet) or request.options.titles != "check":
        return
    if not stated_day(titles, set()):
        _, last = part_of_year(dates[0][:7]) or ("", "")
        request.notes.append(
            Caveat(
                "dates-may-be-months",
                "Dates such as {date} may be months, which a spreadsheet keeps as their first day.[[ If the count is "
                "of the last day, give {code}; if the dates are right, {anyway}.]]",
                date=dates[0],
                code=Option("codes", {"date": {ANY + firsts[0][1]: f"{ANY}-{last}"}}),
                anyway=Option("titles", "ignore"),
            )
        )


def with_reference_day(frame: pd.DataFrame, reading: Reading, titles: list[str], request: Request) -> Reading:
    """Take the day from the rows' reference period. One that is not understood is asked about, or warned of."""
    if REFERENCE_PERIOD not in frame:
        return reading
    said = [period for period in map(text, frame[REFERENCE_PERIOD].unique()) if re.sub(rf"{_YEAR}|\W", "", period)]
    years = _years(frame)
    days = set().union(*map(_days, said))
    if given := reading.day or reading.fill.get("date"):
        option = "day" if reading.day else "date"
        chosen = days_of_year(f"2001-{given}" if reading.day else given)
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
    whole = rf"\b{_YEAR}-?[01][0-9]-?[0-3][0-9]\b"
    dates = re.findall(whole, words) + [f"{day}. 2001" for day in re.findall(_DAY_AND_MONTH, re.sub(whole, "", words))]
    days = set().union(*map(days_of_year, dates))
    return days or set(filter(None, [stated_day([period], set())]))


def with_day(long: Long, reading: Reading, texts: list[str], of_eurostat: bool, request: Request) -> Reading:
    """Date a population that has only years: by the user's date, by what the titles say, or by Eurostat's rule."""
    years = _years(long.frame)
    if not (day := stated_day(texts, years)):
        texts = texts + long.headings
        day = stated_day(texts, years)
    if "date" not in long.frame:
        # A title with a full date has been compared with the user's already.
        _compare_days(reading, day, request)
        return reading
    if "date" in reading.fill and len(years) == 1:
        given = date_readings(reading.fill["date"]).values()
        if years & {str(day.year) for day in given}:
            del long.frame["date"]
            _compare_days(reading, day, request)
        return reading
    if years == {""}:
        return reading
    if reading.day:
        if day and date_readings(f"2001-{day}") != date_readings(f"2001-{reading.day}"):
            note_overruled("day", reading.day, day, request)
        return reading
    if day:
        request.notes.append(
            Note(
                "day-from-title",
                "The day of the count is from a title or a heading[[ ({day} if not)]].",
                day=Option("day"),
            )
        )
    otherwise = re.search(rf"\b({any_of('time', 'not_new_year')})", fold(" ".join(texts)))
    if of_eurostat and not (day or otherwise):
        day = "01-01"
        request.notes.append(
            Note(
                "eurostat-day",
                "The population was taken to be of 1 January, as is Eurostat's rule[[ ({day} if not)]].",
                day=Option("day"),
            )
        )
    return replace(reading, day=day)


def _compare_days(reading: Reading, day: str | None, request: Request) -> None:
    """Note a date of the user's that is not on the day which the file names."""
    given = text(reading.fill.get("date"))
    days = days_of_year(given)
    if day and days and day not in days and {day, *days} != {"12-31", "01-01"}:
        note_overruled("date", given, day, request)
