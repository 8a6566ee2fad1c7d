"""What titles and a sheet's name state for all rows: labels, and the day of a count."""

import re
from collections.abc import Iterator, Sequence

from demostat.inputs import vocabulary
from demostat.inputs.labels import TOTAL
from demostat.inputs.time_labels import ORDINAL, date_readings, year_of
from demostat.inputs.vocabulary import any_of, fold
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.words import fits, role_named, role_of_label

# In a title, 1000 is a unit.
_YEAR = "(?:1[5-9]|2[0-9])[0-9]{2}"
# A longer line is a remark, in which a word such as `rates` says nothing of the figures.
LONGEST_TITLE = 20


def stated_labels(table: Table, request: Request) -> dict[str, str]:
    """Labels by role, from `Sex | Females` or `Sex: Females`, a title that is one, or the sheet's name.

    A year within a sentence may be that of an export or a revision, so it is not taken.
    """
    stated = {}
    if (role := role_of_label(table.sheet)) and not re.fullmatch(r"[0-9]{1,3}([-.][0-9])?|.", table.sheet.strip()):
        stated[role] = _period_ending(table) if role == "time" else table.sheet
    elif vocabulary.general(table.sheet) == TOTAL:
        stated["general"] = TOTAL
    elif request.kind.sex == "sex" and request.kind.name != "widowings":
        # `Table 2 - Females`
        ending = re.fullmatch(r"(.*(?:\d ?|[_-] ?))([^\W\d_]{4,})", table.sheet.strip())
        if ending and role_of_label(ending[2]) == "sex" and not any(map(_is_sex, re.findall(r"[^\W\d_]+", ending[1]))):
            stated["sex"] = ending[2]
        elif ending and vocabulary.general(ending[2]) == TOTAL:
            stated["general"] = TOTAL
    for cells in table.titles:
        name, _, label = (cells[0], "", cells[1]) if len(cells) == 2 else cells[0].partition(":")
        role, label = role_named(name), label.strip()
        # A sex or a marital status that is not understood is kept, to be asked about. A bare `status` may be any.
        meant = role and (fits(role, label) or (role in ("sex", "status") and fold(name) != "status"))
        if role and meant and label and len(cells) < 3 and fold(name) not in ("date", "datum"):
            stated[role] = label
        elif len(cells) == 1 and (role := role_of_label(cells[0])) in ("sex", "status"):
            stated[role] = cells[0]
        elif len(cells) == 1 and re.fullmatch(_YEAR, year_of(cells[0]) or ""):
            stated.setdefault("time", cells[0])
    if request.kind.time == "date" and (date := _date_of_count(table.lines)):
        year = re.findall(_YEAR, date)[0]
        if year_of(stated.get("time", year)) == year:
            # The user's day takes the place of the title's.
            stated["time"] = year if request.options.reading.day else date
    return {role: label for role, label in stated.items() if role not in ("flag", "other")} | table.stated


def _is_sex(word: str) -> bool:
    return len(word) > 2 and role_of_label(word) == "sex"


def _date_of_count(lines: list[str]) -> str | None:
    """The one date in titles like `Population on 1 January 2019`, or in a line like `as of 1 January 2019`."""
    day, on = "[0-9]{1,2}" + ORDINAL, any_of("time", "on")
    date = (
        rf"[0-9]{{1,2}}[./] ?[0-9]{{1,2}}[./] ?{_YEAR}|{_YEAR}-[0-9]{{2}}-[0-9]{{2}}"
        rf"|{day} (?:de )?[^\W\d]+\.? (?:de )?{_YEAR}|[^\W\d]+\.? {day},? {_YEAR}"
    )
    found = set()
    for line in map(fold, lines):
        for match in re.finditer(rf"(?<![\w.])(?:{date})(?![0-9])", line):
            before, after = line[: match.start()], line[match.end() :]
            of_population = re.search(rf"\b({any_of('subjects', 'population')})(\w*|.*(\b({on})|[,(]))\W*$", before)
            aside = re.search(rf"\b({any_of('time', 'asides')})", before)
            # A second year may end a range of dates.
            several = re.match(rf"\W*(\w+\W+){{0,4}}{_YEAR}\b", after)
            if (of_population or re.fullmatch(rf"\W*({on}) ", before)) and not (aside or several):
                found.add(match[0])
    dates = [label for label in found if date_readings(label)]
    return dates[0] if len(dates) == 1 else None


def _period_ending(table: Table) -> str:
    """A sheet named 2013 may hold the table of 2011-2013, and then its title says so."""
    for cells in table.titles:
        for first, last in re.findall(rf"({_YEAR}) ?- ?({_YEAR})", fold(cells[0])):
            if last == table.sheet.strip() and 0 < int(last) - int(first) < 5:
                return f"{first}-{last}"
    return table.sheet


def stated_day(texts: Sequence[str], years: set[str]) -> str | None:
    """The one day of the year that the texts name. A date in a year that the data lack is of something else."""
    # One date over several years may be that of the boundaries.
    aside = rf"\b({any_of('time', 'asides')})"
    days = {
        day
        for line in texts
        for day in vocabulary.entry("time", "days")
        for found in re.finditer(
            rf"(?<![\w.])(?:{any_of('time', 'days', day)})(?!\w)(?:[ .,]+(?:de )?({_YEAR}))?", fold(line)
        )
        if not found[1]
        or (found[1] in years and (len(years) == 1 or not re.search(aside, found.string[: found.start()])))
    }
    days |= {day for line in texts for day in _days_of_count(fold(line), years)}
    return days.pop() if len(days) == 1 else None


def _days_of_count(line: str, years: set[str]) -> Iterator[str]:
    """Any day in a line like `Population on 1 October`."""
    months = vocabulary.meanings("time", "months")
    day, month = "([0-9]{1,2})" + ORDINAL, f"({'|'.join(months)})"
    before = rf"\b(?:{any_of('subjects', 'population')}).*?\b(?:{any_of('time', 'on')})"
    found = re.search(rf"{before} (?:{day} (?:de )?{month}|{month} {day})\b(?:[ .,]+(?:de )?({_YEAR}))?", line)
    if found and found[5] in (None, *years) and not re.search(rf"\b({any_of('time', 'asides')})", line[: found.end()]):
        written = f"{int(months[found[2] or found[3]]):02}-{int(found[1] or found[4]):02}"
        yield from [written] * ("ymd" in date_readings(f"2001-{written}"))
