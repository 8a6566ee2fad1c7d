"""The labels that name a series, read as the kind and the rest of their column require."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demostat.inputs import labels
from demostat.inputs.columns import Parser
from demostat.inputs.findings import FRAME, Findings
from demostat.inputs.kinds import Kind
from demostat.inputs.options import DATE_ORDERS, Reading
from demostat.inputs.records import SERIES_KEYS, Records
from demostat.inputs.time_labels import date_readings, days_of_year, parse_date, parse_whole_years, year_of
from demostat.inputs.vocabulary import fold
from demostat.messages import Note, Option, Problem, listed


def area_parser(findings: Findings, _cells: list[Any]) -> Parser:
    def parse(cell: Any) -> str:
        if findings.source == FRAME and not isinstance(cell, str) and not labels.text(cell):
            raise labels.LabelError(
                Problem(
                    "area-read-as-missing",
                    "the area is empty. If it is coded NA, have pandas read it with keep_default_na=False.",
                )
            )
        return labels.parse_area(cell)

    return parse


def time_parser(kind: Kind, reading: Reading, findings: Findings, cells: list[Any]) -> Parser:
    if kind.time == "period":
        optional = "period" in kind.optional_keys
        if remarked := [label for label in map(labels.text, cells) if re.search(r"[(\[].*[^\W\d]", label)]:
            findings.notes.append(
                Note("period-remarks", "Remarks beside periods are not stored: {labels}.", labels=listed(remarked, 4))
            )
        return lambda cell: "" if optional and not labels.text(cell) else parse_whole_years(cell)

    # One date such as 31/01/2001 shows the order of them all.
    slashed = [date_readings(cell) for cell in cells if not any(map(str.isalpha, labels.text(cell)))]
    shown = [order for order in DATE_ORDERS if any(readings.keys() == {order} for readings in slashed)]
    order = reading.date_order or next(iter(shown), None)

    def parse(cell: Any) -> str:
        if reading.day and (year := year_of(cell)):
            findings.notes.append(Note("year-as-date", "Each year was read as the date YEAR-{day}.", day=reading.day))
            cell = f"{year}-{reading.day}"
        elif year := year_of(cell):
            raise labels.LabelError(
                Problem(
                    "year-for-date",
                    "{label!r} is a year, not a date: write it like {year}-01-01, or load it with the day of the "
                    "count, like {first} or {last}.",
                    label=labels.text(cell),
                    year=year,
                    first=Option("day", "01-01"),
                    last=Option("day", "12-31"),
                )
            )
        date, days = parse_date(cell, order), days_of_year(cell)
        if len(days) > 1:
            findings.notes.append(
                Note("day-first", "Dates were read with the day first.")
                if order == "dmy"
                else Note("month-first", "Dates were read with the month first.")
            )
        if "12-31" in days:
            findings.notes.append(Note("new-years-eve", "31 December was read as the next 1 January."))
        return date

    return parse


def is_year_end(dates: Iterable[Any], reading: Reading) -> bool:
    """Whether every date was written as 31 December."""
    written = (f"{year}-{reading.day}" if (year := year_of(cell)) else cell for cell in set(dates))
    return all("12-31" in days_of_year(cell) for cell in written)


def sex_parser(kind: Kind, findings: Findings, cells: list[Any]) -> Parser:
    letters = {fold(labels.text(cell)) for cell in cells}
    spanish = "m" in letters and "f" not in letters and bool(letters & {"h", "hm"})
    if spanish:
        findings.notes.append(Note("m-for-mujeres", "Beside H (hombres), sex M was read as female (mujeres)."))

    def parse(cell: Any) -> str:
        if kind.sex in kind.optional_keys and not labels.text(cell):
            return labels.TOTAL
        return labels.FEMALE if spanish and fold(labels.text(cell)) == "m" else labels.parse_sex(cell)

    return parse


def plain_spelling(area: str) -> str:
    """What two ways of typing one area have in common."""
    return unicodedata.normalize("NFKC", re.sub(r"</?\w+>|[*`]", "", area)).casefold().rstrip(".")


def check_areas(records: Records, areas: list[str], rows: NDArray[np.intp], findings: Findings) -> None:
    """Areas stay as typed, so one spelled in two ways is two. Refuse that where it tears a series apart."""
    plain = {area: plain_spelling(area) for area in areas}
    spellings = Counter(plain.values())
    if len(spellings) == len(areas):
        return
    twins = [area for area in areas if spellings[plain[area]] > 1]
    findings.notes.append(
        Note("areas-alike", "Areas that look alike were kept apart: {areas}.", areas=listed(twins, 4))
    )
    series = records.series
    alike = series.assign(area=series["area"].map(plain))
    family = alike.groupby(SERIES_KEYS).ngroup().to_numpy()
    cells = records.cells[["series", "age_start", "cohort"]].assign(family=family[records.cells["series"]])
    distinct = family[cells["series"][cells.duplicated(["family", "age_start", "cohort"])]]
    torn = pd.Series(family).duplicated().to_numpy() & ~np.isin(family, distinct)
    findings.add(
        torn,
        lambda i: Problem(
            "area-spelled-twice",
            "the area is {one!r} in some rows of a series and {other!r} in others: spell it one way.",
            one=series["area"][int(np.argmax(family == family[i]))],
            other=series["area"][i],
        ),
        rows[np.searchsorted(cells["series"], series.index)],
    )
