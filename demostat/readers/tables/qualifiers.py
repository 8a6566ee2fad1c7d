"""Words of a title, a heading or a lone category that make the figures other than what they are stored as."""

import re
from collections.abc import Iterator

from demostat.inputs import labels, vocabulary
from demostat.inputs.labels import text
from demostat.inputs.time_labels import date_readings, year_of
from demostat.inputs.vocabulary import any_of, fold, words
from demostat.messages import Caveat, Option, Phrase
from demostat.readers.tables.age_definition import phrases, plain
from demostat.readers.tables.long import Long
from demostat.readers.tables.table import REFERENCE_PERIOD, Request
from demostat.readers.tables.titles import LONGEST_TITLE, stated_day
from demostat.readers.tables.words import meaning_of, measure_named, role_named

# A line of the file, and how the reading differs from it.
Doubt = tuple[str, Phrase]


def warn_of_qualifiers(long: Long, request: Request) -> None:
    """Words within a sentence are too unsure to change the reading, so they are quoted in a warning."""
    if request.options.titles != "check":
        return
    headings = [theirs for theirs, ours in long.renamed.items() if ours in ("age", *request.kind.value_names)]
    lines = [line for line in dict.fromkeys(headings + long.titles) if len(line.split()) <= LONGEST_TITLE]
    for doubts in (_other_sex, _other_day, _yearly_average, _other_births, _other_deaths, _of_cohorts, _other_age):
        for line, reading in doubts(lines, long, request):
            request.notes.append(
                Caveat(
                    "title-disagrees",
                    "The file says {said!r}, but {reading}.[[ If the reading is right, give {anyway}.]]",
                    said=line,
                    reading=reading,
                    anyway=Option("titles", "ignore"),
                )
            )


def _saying(lines: list[str], name: str) -> list[str]:
    """The first line with one of the phrases, if there is any."""
    return [line for line in lines if phrases("qualifiers", name).search(plain(line))][:1]


def _other_sex(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    # The title of widowings may name the spouse who died.
    if request.kind.sex != "sex" or request.kind.name == "widowings" or "sex" in long.frame:
        return
    for given in long.labels("sex", request):
        named = {sex: said[0] for sex in ("female", "male") if (said := _saying(lines, sex))}
        if len(named) == 1 and meaning_of("sex", given) not in [meaning_of("sex", sex) for sex in named]:
            yield named.popitem()[1], Phrase("its sex was taken to be {given}", given=given)


def _other_day(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    reading = request.options.reading
    given = text(reading.fill.get("date")) or reading.day
    if request.kind.time != "date" or not given:
        return
    dates = date_readings(given if "date" in reading.fill else f"2001-{given}").values()
    days = {f"{date:%m-%d}" for date in dates}
    years = {year_of(label) or "" for label in long.labels("date", request)} if "date" in long.frame else set()
    if not days or years == {""} or stated_day(lines, years) in days:
        return
    years |= set(re.findall(r"\b\d{4}\b", " ".join(lines)))
    # The end of one year is the beginning of the next, but not of the same.
    same_year = "date" not in reading.fill or any(str(date.year) in years for date in dates)
    fitting = {
        "year_start": {"01-01"} if same_year else {"01-01", "12-31"},
        "mid_year": {"06-30", "07-01", "07-02"},
        "year_end": {"12-31"} if same_year else {"01-01", "12-31"},
    }
    of_count = [line for line in lines if not _saying([line], "age_on_a_day")]
    named = {moment: said[0] for moment in fitting if (said := _saying(of_count, moment))}
    if named and not any(days & fitting[moment] for moment in named):
        yield named.popitem()[1], Phrase("the day of the count was taken to be {given}", given=given)


def _yearly_average(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    if not request.kind.additive or request.options.reading.scale:
        return
    for line in _saying(lines, "yearly_average"):
        if spans := [period for period in long.labels("period", request) if not year_of(period)]:
            yield line, Phrase("its figures were taken as the total of {period}", period=spans[0])


def _other_births(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    kind = request.kind
    if kind.name not in ("births", "fertility_rates"):
        return
    # The file's name may be all that says so.
    lines = [*lines, *long.file_names]
    parts = _saying(lines, "some_births")
    for name, column in (("births_of_a_sex", kind.sex), ("births_of_a_status", kind.status)):
        if not (column and long.labels(column, request)):
            parts += _saying(lines, name)
    if parts and not _saying(parts, "all_births"):
        yield parts[0], Phrase("its figures were taken to be of all live births")
    if long.labels("age", request) and not _saying(lines, "mother"):
        for line in _saying(lines, "fathers_age"):
            yield line, Phrase("its ages were taken to be the mother's")


def names_causes(line: str) -> bool:
    """Whether it is a line such as `ICD-10 Codes: C00-D48`, which says what the deaths were chosen by."""
    name, _, chosen = fold(line).partition(":")
    whole = re.search(rf"\b({any_of('words', 'total')}|{any_of('qualifiers', 'wholes')}|a00-y\d\d)\b", chosen)
    return bool(chosen.strip() and not whole and phrases("qualifiers", "causes").fullmatch(plain(name)))


def _other_deaths(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    if request.kind.name in ("deaths", "death_rates"):
        for line in [*filter(names_causes, lines)][:1]:
            yield line, Phrase("its figures were taken to be of all causes")


def _of_cohorts(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    if not request.kind.additive and long.labels("period", request):
        for line in _saying(lines, "cohort_tables"):
            yield line, Phrase("its years were taken as calendar periods, not as years of birth")


def _other_age(lines: list[str], long: Long, request: Request) -> Iterator[Doubt]:
    # A population's age at the beginning of the year is its completed age on that day.
    names = ["rounded_age"] + ["age_at_year_start"] * (request.kind.nature != "stock" and len(request.kind.values) == 1)
    if "age" in long.frame:
        for line in [line for name in names for line in _saying(lines, name)][:1]:
            yield line, Phrase("its ages were not converted from that definition")
        if request.kind.name in ("divorces", "widowings", "births", "fertility_rates", "deaths"):
            for line in _saying(lines, "age_at_marriage"):
                yield line, Phrase("its ages were taken to be those at the event, not at the marriage")


def warn_of_lone_status(long: Long, request: Request) -> None:
    """Under a title of marital status, one heading over all the figures that is not understood may be a status."""
    kind, options = request.kind, request.options
    if kind.status != "marital_status" or kind.status in (*long.frame, *options.reading.fill):
        return
    named = "|".join(re.escape(word) for word in words("columns", "status") if word != "status")
    line = next((line for line in long.titles if re.search(rf"\b({named})\b", fold(line))), None)
    sections = {*map(text, long.frame["section"].unique())} if "section" in long.frame else set()
    for values in ({*long.unread}, sections - {""}) if line and options.titles == "check" else ():
        if len(values) == 1 and not (vocabulary.general(value := values.pop()) or role_named(value)):
            request.notes.append(
                Caveat(
                    "lone-category",
                    "The title speaks of marital status, and the heading {value!r} is not understood, but the figures "
                    "were stored as those of all statuses.[[ Give their status, or total, with {status}.]]",
                    value=value,
                    status=Option("status"),
                )
            )


def warn_of_lone_categories(long: Long, request: Request) -> None:
    """A cube's dimension with one value that is no total, such as one cause of death, makes the figures a part."""
    if request.options.titles != "check":
        return
    whole = rf"\b(?:{any_of('words', 'total')}|{any_of('qualifiers', 'wholes')})\b"
    describing = rf"\b(?:{any_of('units', 'columns')}|{any_of('qualifiers', 'describing')})\b"
    for name in long.extras(request.kind):
        if name in (REFERENCE_PERIOD, *long.selected, *long.added) or role_named(name) not in (None, "other"):
            continue
        values = long.frame[name].unique()
        if len(values) != 1 or not (value := text(values[0])) or re.search(describing, fold(name)):
            continue
        of_all = vocabulary.general(value) == labels.TOTAL or re.search(whole, fold(value))
        if not (of_all or fold(value) in words("sex", "total") or measure_named(request.kind, value, whole=True)):
            request.notes.append(
                Caveat(
                    "lone-category",
                    "The file's only {name!r} is {value!r}, which is no total, but its figures were stored as the "
                    "whole.[[ If that is meant, give {select}.]]",
                    name=name,
                    value=value,
                    select=Option("select", {name: value}),
                )
            )
