"""Events by month, quarter or week, which must make up whole years."""

import re

import pandas as pd

from demostat.inputs.labels import text
from demostat.inputs.time_labels import months_named, part_of_year, year_of
from demostat.inputs.vocabulary import any_of, fold
from demostat.messages import Caveat, listed
from demostat.readers.tables.long import Long
from demostat.readers.tables.table import Request

# So many events are not absent by chance.
_EXPECTED = 10


def divides_years(name: str) -> bool:
    """Whether a column is named for months, quarters or weeks."""
    return bool(re.match(rf"({any_of('words', 'parts_of_year')})(s|e|es|en|er|и|ы)?\b", fold(name)))


def check_whole_years(
    keys: pd.DataFrame, parts: "pd.Series[str]", figures: "pd.Series[float]", request: Request
) -> None:
    """Warn where the parts that are added up leave some of a year out, or have some twice."""
    labels = [*map(text, parts.unique())]
    if request.kind.time != "period" or not (divides_years(str(parts.name)) or any(map(part_of_year, labels))):
        return
    begins = [months[0] for label in labels if (months := months_named(label)) and not re.search(r"\d", label)]
    if len(set(begins)) < len(begins):
        request.notes.append(
            Caveat("parts-overlap", "Parts of a year that overlap were added up: {parts}.", parts=listed(labels, 4))
        )
    series = [keys[key] for key in ("period", "area", request.kind.sex) if key in keys] or [pd.Series(0, keys.index)]
    counts = parts.map(text).groupby(series, dropna=False, observed=True).transform("nunique")
    sums = figures.groupby(series, dropna=False, observed=True).transform("sum")
    # Four parts that are not called quarters are months.
    said = fold(" ".join([str(parts.name), *labels[:4]]))
    quarters = re.search(rf"(?<![^\W\d])(({any_of('words', 'quarters')})|[qk] ?[1-4]\b)", said)
    whole = 4 if quarters else 12 if counts.max() <= 13 else 52
    if (short := (whole - counts) * sums / counts > _EXPECTED).any():
        first = int(short.argmax())
        named = [text(one.iloc[first]) for one in series if one.name] or [
            text(request.options.reading.fill.get("period"))
        ]
        request.notes.append(
            Caveat(
                "year-incomplete",
                "Only {count} parts of {period} were added up, so its figures may be those of less than a year.",
                count=int(counts.iloc[first]),
                period=" / ".join(named),
            )
        )


def warn_of_lone_parts(long: Long, request: Request) -> None:
    """A column of months by which no rows differ, or of which one was chosen, has not a whole year."""
    for name in long.extras(request.kind) if request.kind.time == "period" and not request.questions else ():
        if divides_years(name) and not long.added and request.options.titles == "check":
            labels = long.labels(name, request)
            if any(
                len(months_named(one)) == 1 or part_of_year(one) or re.fullmatch(r"0?[1-9]|1[0-2]", one)
                for one in labels
            ):
                request.notes.append(
                    Caveat(
                        "year-incomplete",
                        "The figures are of {name} {labels}, but were stored as those of whole years.",
                        name=name,
                        labels=listed(labels, 4),
                    )
                )


def _year_cut_short(line: str) -> str | None:
    """The year of which a line says that its events end early, as in `through July 31, 2025`."""
    found = re.search(rf"\b(?:{any_of('time', 'until')}) ((?:\S+ ){{1,4}}?)((?:19|20)\d\d)\b", fold(line))
    ends = months_named(found[1]) if found else []
    if not found or len(ends) != 1 or ends == [12] or ends[0] % 12 + 1 in months_named(found.string[: found.start()]):
        return None
    return found[2]


def warn_of_years_cut_short(long: Long, request: Request) -> None:
    if request.kind.nature != "events" or request.options.titles != "check":
        return
    periods = long.labels("period", request)
    for line in long.titles + long.footnotes:
        if (year := _year_cut_short(line)) and year in map(year_of, periods):
            request.notes.append(
                Caveat(
                    "year-incomplete",
                    "The file says {said!r}, but the figures of {year} were stored as those of a whole year.",
                    said=line,
                    year=year,
                )
            )
            return
