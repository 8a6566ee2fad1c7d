"""What a file shows of itself that goes against the kind or the options that it is read with."""

import re

import pandas as pd

from demostat.inputs import labels, vocabulary
from demostat.inputs.labels import MARRIED, text
from demostat.inputs.time_labels import date_readings, part_of_year, year_of
from demostat.inputs.vocabulary import any_of, fold, words
from demostat.messages import Caveat, Note, Option, Phrase, Problem
from demostat.readers.tables.column import GIVEN, Column
from demostat.readers.tables.long import Long
from demostat.readers.tables.table import Request, Table, each
from demostat.readers.tables.titles import LONGEST_TITLE
from demostat.readers.tables.words import meaning_of, measure_named, role_begun, tidy_name

# The names that only one kind has for a column.
_OWN_NAMES = {"previous_status": "marriages", "child_sex": "births"}
_SUBJECTS = {"divorces_by_duration": "divorces", "marriage_totals": "marriages"}
# Where the married are a larger share than this, the rows are hardly of people who marry.
_MOST_MARRIED = 0.1
_WEEKS = 53
_OVERRULED = {
    "area": Phrase("area"),
    "period": Phrase("period"),
    "date": Phrase("date"),
    "day": Phrase("day"),
    "sex": Phrase("sex"),
    "status": Phrase("status"),
}
_ANYWAY = Option("titles", "ignore")


def check_table(table: Table, columns: list[Column], request: Request) -> None:
    """Refuse a table of another kind, or one whose ages are not in years."""
    _check_names(table, columns, request)
    _check_age_headings(table, columns, request)
    _check_numbered_columns(table, columns, request)
    check_subject(table, columns, request)
    if request.options.titles == "check":
        _check_age_titles(table, columns, request)


def _check_names(table: Table, columns: list[Column], request: Request) -> None:
    kind = request.kind
    for column in columns:
        owner = _OWN_NAMES.get(column.name.lower(), kind.name)
        if owner != kind.name and column.rank != GIVEN and (ours := tidy_name(kind, column.role or "")):
            request.ask(
                Problem(
                    "column-of-another-kind",
                    "its column {name} is one of {owner}: load it as {owner}, or, if it does hold {kind}, give "
                    "{column}.",
                    name=column.name,
                    owner=owner,
                    kind=kind.name,
                    column=Option("columns", {column.name: ours}),
                ),
                table.where,
            )


def check_subject(table: Table, columns: list[Column], request: Request) -> None:
    """Refuse a table whose title shows that it holds something else."""
    if request.options.titles == "check":
        (_check_counts if request.kind.additive else _check_rates)(table, columns, request)


def _check_rates(table: Table, columns: list[Column], request: Request) -> None:
    """Figures of no stated meaning, under a title that begins with life expectancy and names no input."""
    kind = request.kind
    cells = [cell for column in columns for cell in (*table.headings[column.number], *column.sample[:20])]
    named = [measure_named(kind, cell) for cell in (*cells, *table.lines)] + [column.measure for column in columns]
    if any(measure in kind.value_names for measure in named):
        return
    for line in (*table.lines, *table.names):
        if re.search(rf"^\W*({any_of('titles', 'life_expectancy')})|\bdemo (r )?mlexpec|\bdemo r mlifexp", fold(line)):
            raise request.refuse(life_expectancies(line[:80]), table.where)


def life_expectancies(said: str) -> Problem:
    return Problem(
        "life-expectancies",
        "it says {said!r}, so these are life expectancies or other figures in years, which are no input: load the "
        "counts, the rates or the life table that they came from.",
        said=said,
    )


def check_status_in_title(long: Long, request: Request) -> None:
    """A table of the never married, say, must not be stored as one of everybody."""
    kind, options = request.kind, request.options
    if (
        kind.status != "marital_status"
        or kind.status in (*long.frame, *options.reading.fill)
        or options.titles != "check"
    ):
        return
    for line in long.titles:
        named = [
            status
            for status in ("never married", "widowed", "divorced")
            if re.search(rf"\b({any_of('titles', 'statuses', status)})\b", fold(line).replace("-", " "))
        ]
        if len(named) == 1 and len(line.split()) <= LONGEST_TITLE:
            request.ask(
                Problem(
                    "status-in-title",
                    "its title, {title!r}, names a marital status: give {status} if all its figures are of those, or "
                    "else {total}.",
                    title=line[:80],
                    status=Option("status", named[0]),
                    total=Option("status", "total"),
                )
            )
            return


def _check_counts(table: Table, columns: list[Column], request: Request) -> None:
    """It is sure only where a title begins with another kind, and nothing in the table speaks of this one."""
    name, subjects = request.kind.name, vocabulary.entry("subjects")
    # A population at mid-year serves as exposure.
    own = name if name in subjects else _SUBJECTS.get(name, "population")
    others = [label for column in columns if not column.role and not column.measure for label in column.sample]
    said = fold(" ".join([*table.lines, table.sheet, *(column.name for column in columns if column.measure), *others]))
    if re.search(rf"\b({any_of('subjects', own)}|{any_of('measures', _SUBJECTS.get(name, name))})", said):
        return
    opening = rf"(?:(?:{any_of('titles', 'openings')})\b|[\W\d])*"
    link = rf" (?:{any_of('titles', 'links')})\b| ?[,:(\d]"
    for line in table.lines:
        for subject in subjects:
            # `Population` alone may be the theme under which an office publishes its events.
            end = link if subject == "population" else f"{link}|$"
            if subject != own and re.match(rf"{opening}(?:{any_of('measures', subject)})(?:{end})", fold(line)):
                sheets = Phrase(", or choose other sheets with {sheet}", sheet=Option("sheet")) if table.sheet else ""
                raise request.refuse(
                    Problem(
                        "title-of-another-kind",
                        "its title says {title!r}: load it as {subject}, not as {kind}{sheets}. If it does hold "
                        "{kind}, give {anyway}.",
                        title=line[:80],
                        subject=subject,
                        kind=name,
                        sheets=sheets,
                        anyway=_ANYWAY,
                    ),
                    table.where,
                )


def _has_short_unit(before: str, line: str) -> bool:
    """Whether a unit of age such as months follows a pattern, and not as in `years and months`."""
    found = re.search(rf"{before}\b({any_of('age', 'short_units')})\b", fold(line))
    years = vocabulary.words("time", "fillers") - {"x", "y"}
    return bool(found and years.isdisjoint(re.findall(r"\w+", found[0])))


def _check_age_headings(table: Table, columns: list[Column], request: Request) -> None:
    for column in columns:
        above = [cell for cell in column.stack if "age" in column.labels and role_begun(cell) in ("age", "other")]
        corner = [part for cell in column.stack for part in re.split(r"[/\\]", cell)[1:] if role_begun(part) == "age"]
        for heading in [" ".join(column.stack)] if column.role == "age" else above + corner:
            if _has_short_unit("^.*", heading):
                request.ask(
                    Problem(
                        "ages-not-in-years",
                        "{heading!r} gives ages in a unit other than years: group them into completed years, or, if "
                        "they are years, give {column}.",
                        heading=heading.strip(),
                        column=Option("columns", {"NAME": tidy_name(request.kind, "age") or "age"}),
                    ),
                    table.where,
                )


def _check_numbered_columns(table: Table, columns: list[Column], request: Request) -> None:
    """Headings 1, 2, 3 and so on may be months, weeks or birth orders, unless something calls them ages."""
    ages = list(dict.fromkeys(column.labels["age"] for column in columns if column.labels.get("age", "").isdecimal()))
    options = request.options
    if ages[:2] != ["1", "2"] or options.across or options.heading_pattern or int(ages[-1]) > _WEEKS:
        return
    said = fold(" ".join(cell for stack in table.headings.values() for cell in stack))
    names = words("durations", "age") if request.kind.by_duration else words("columns", "age") - {"x"}
    infants = any(meaning_of("age", column.labels.get("age", "")) == (0, 1) for column in columns)
    if not infants and not re.search(rf"\b({'|'.join(map(re.escape, names))})\b", said):
        request.ask(
            Problem(
                "numbered-columns",
                "its columns are headed 1 to {last}, which may be months, weeks or birth orders: load a table by age, "
                "or, if they are ages in years, give {across}.",
                last=ages[-1],
                across=Option("across", "age"),
            ),
            table.where,
        )


def _check_age_titles(table: Table, columns: list[Column], request: Request) -> None:
    ages = [label for column in columns for label in (column.sample if column.role == "age" else [])]
    ages += [column.labels["age"] for column in columns if "age" in column.labels]
    # Labels such as `1 year` name their own unit.
    if not any(label.isdigit() for label in ages):
        return
    named = any_of("durations" if request.kind.by_duration else "columns", "age")
    before = rf"\b(?:{named})(?: \w+){{0,3}},? (?:\(|(?:{any_of('units', 'times')}) )(?:\w+ )?"
    for line in table.lines:
        if _has_short_unit(before, line):
            request.ask(
                Problem(
                    "ages-not-in-years",
                    "its title, {title!r}, gives ages in a unit other than years: group them into completed years, or, "
                    "if they are years, give {anyway}.",
                    title=line[:80],
                    anyway=_ANYWAY,
                ),
                table.where,
            )


def check_filled(role: str, label: str, table: Table, request: Request) -> None:
    """Where an option takes the place of a label that a title states, say so. Another sex is refused."""
    name = tidy_name(request.kind, role) or role
    given = text(request.options.reading.fill[name])
    if meaning_of(role, label) == meaning_of(role, given) or fold(label) in vocabulary.words("words", "persons"):
        return
    if name == "date" and year_of(label) in {str(day.year) for day in date_readings(given).values()}:
        return
    span = part_of_year(label)
    if span and any(
        span[0] <= f"{day:%m-%d}" <= span[1] and str(day.year) in label for day in date_readings(given).values()
    ):
        return
    if role == "sex" and request.options.titles == "check":
        request.ask(
            Problem(
                "sex-contradicted",
                "it says that its sex is {label!r}, but {sex} is {given}: leave out {sex}, or, if the file is wrong, "
                "give {anyway}.",
                label=label,
                sex=Option("sex"),
                given=given,
                anyway=_ANYWAY,
            ),
            table.where,
        )
    note_overruled(role if role in ("sex", "status") else name, given, label, request)


def note_overruled(option: str, given: str, stated: str, request: Request) -> None:
    """Another name for an area changes no figure. Another time, sex or status may."""
    said = Note(
        "file-overruled",
        "The {what} {given} was used, although the file says {stated}.",
        what=_OVERRULED.get(option, option),
        given=given,
        stated=stated,
    )
    request.notes.append(said if option == "area" else Caveat.of(said.code, said.template, said.figures))


def check_married(frame: pd.DataFrame, renamed: dict[str, str], request: Request) -> None:
    """Refuse marriages whose status, under a name that is not ours, is often `married`."""
    status = request.kind.status
    theirs = next((name for name, ours in renamed.items() if ours == status), None)
    mapped = {*map(fold, request.options.columns)}
    if request.kind.name != "marriages" or theirs is None or fold(theirs) in mapped:
        return
    counts = pd.to_numeric(frame["count"], errors="coerce")
    statuses = each(frame[status], lambda cell: meaning_of("status", text(cell)), object)
    if counts[statuses == MARRIED].sum() > _MOST_MARRIED * counts[statuses != labels.TOTAL].sum():
        request.ask(
            Problem(
                "married-marry",
                "many in its column {name!r} are married, as people who marry are not: it may hold deaths or a "
                "population. If that is their status before the marriage, give {column}.",
                name=theirs,
                column=Option("columns", {theirs: status}),
            )
        )


def check_lone_m(long: Long, request: Request) -> None:
    """With no other letter beside it, M is *masculino* or *mujer*."""
    sex = request.kind.sex
    if sex in long.frame and any(fold(name) in words("words", "m_unclear") for name in long.renamed):
        found = {text(cell) for cell in long.frame[sex].unique()}
        letters = {one for one in found if meaning_of("sex", one) != labels.TOTAL or one == "HM"}
        if letters in ({"M"}, {"m"}):
            letter = letters.pop()
            request.notes.append(
                Caveat(
                    "m-unclear",
                    "The only sex, {letter!r}, was read as male, but may be female in the file's language[[: say "
                    "which with {code}]].",
                    letter=letter,
                    code=Option("codes", {"sex": {letter: "CHOICE"}}),
                )
            )
