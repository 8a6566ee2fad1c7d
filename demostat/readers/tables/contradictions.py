"""What a file shows of itself that goes against the kind or the options that it is read with."""

import re

import pandas as pd

from demostat.inputs import labels, vocabulary
from demostat.inputs.keys import year_of
from demostat.inputs.labels import MARRIED, text
from demostat.inputs.vocabulary import any_of, fold
from demostat.readers.tables.headings import GIVEN, Column
from demostat.readers.tables.table import Request, Table, each
from demostat.readers.tables.words import meaning_of, role_begun, tidy_name

# The names that only one kind has for a column.
_OWN_NAMES = {"previous_status": "marriages", "child_sex": "births"}
# Where the married are a larger share than this, the rows are hardly of people who marry.
_MOST_MARRIED = 0.1
_ANYWAY = "give --titles ignore"


def check_table(table: Table, columns: list[Column], request: Request) -> None:
    """Refuse a table of another kind, or one whose ages are not in years."""
    _check_names(table, columns, request)
    _check_age_headings(table, columns, request)
    if request.options.titles == "check":
        _check_subject(table, columns, request)
        _check_age_titles(table, columns, request)


def _check_names(table: Table, columns: list[Column], request: Request) -> None:
    kind = request.kind
    for column in columns:
        owner = _OWN_NAMES.get(column.name.lower(), kind.name)
        if owner != kind.name and column.rank != GIVEN and (ours := tidy_name(kind, column.role or "")):
            raise request.refuse(
                f"its column {column.name} is one of {owner}: load it as {owner}, or, if it does hold {kind.name}, "
                f"give --column {column.name}={ours}.",
                table.where,
            )


def _check_subject(table: Table, columns: list[Column], request: Request) -> None:
    """It is sure only where a title begins with another kind, and nothing in the table speaks of this one."""
    name, subjects = request.kind.name, vocabulary.entry("subjects")
    if not request.kind.additive:
        return
    # A population at mid-year serves as exposure.
    own = name if name in subjects else "population"
    others = [label for column in columns if not column.role and not column.measure for label in column.sample]
    said = fold(" ".join([*table.lines, table.sheet, *(column.name for column in columns if column.measure), *others]))
    if re.search(rf"\b({any_of('subjects', own)}|{any_of('measures', name)})", said):
        return
    opening = rf"(?:(?:{any_of('titles', 'openings')})\b|[\W\d])*"
    link = rf" (?:{any_of('titles', 'links')})\b| ?[,:(\d]"
    for line in table.lines:
        for subject in subjects:
            # `Population` alone may be the theme under which an office publishes its events.
            end = link if subject == "population" else f"{link}|$"
            if subject != own and re.match(rf"{opening}(?:{any_of('measures', subject)})(?:{end})", fold(line)):
                sheets = ", or choose other sheets with --sheet" * bool(table.sheet)
                raise request.refuse(
                    f"its title says {line[:80]!r}: load it as {subject}, not as {name}{sheets}. "
                    f"If it does hold {name}, {_ANYWAY}.",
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
                raise request.refuse(
                    f"{heading.strip()!r} gives ages in a unit other than years: group them into completed years, "
                    f'or, if they are years, give --column "{heading.strip()}=age".',
                    table.where,
                )


def _check_age_titles(table: Table, columns: list[Column], request: Request) -> None:
    ages = [label for column in columns for label in (column.sample if column.role == "age" else [])]
    ages += [column.labels["age"] for column in columns if "age" in column.labels]
    # Labels such as `1 year` name their own unit.
    if not any(label.isdigit() for label in ages):
        return
    before = rf"\b(?:{any_of('columns', 'age')})(?: \w+){{0,3}},? (?:\(|(?:{any_of('units', 'times')}) )(?:\w+ )?"
    for line in table.lines:
        if _has_short_unit(before, line):
            raise request.refuse(
                f"its title, {line[:80]!r}, gives ages in a unit other than years: group them into completed years, "
                f"or, if they are years, {_ANYWAY}.",
                table.where,
            )


def check_filled(role: str, label: str, table: Table, request: Request) -> None:
    """Where an option takes the place of a label that a title states, say so. Another sex is refused."""
    name = tidy_name(request.kind, role) or role
    given = text(request.options.reading.fill[name])
    if meaning_of(role, label) == meaning_of(role, given) or fold(label) in vocabulary.words("words", "persons"):
        return
    if name == "date" and year_of(label) in {str(day.year) for day in labels.date_readings(given).values()}:
        return
    if role == "sex" and request.options.titles == "check":
        raise request.refuse(
            f"it says that its sex is {label!r}, but --sex is {given}: leave out --sex, or, if the file is wrong, "
            f"{_ANYWAY}.",
            table.where,
        )
    note_overruled(role if role in ("sex", "status") else name, given, label, request)


def note_overruled(option: str, given: str, stated: str, request: Request) -> None:
    request.notes.append(f"--{option} {given} was used, although the file says {stated}.")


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
        raise request.refuse(
            f"many in its column {theirs!r} are married, as people who marry are not: it may hold deaths or a "
            f'population. If that is their status before the marriage, give --column "{theirs}={status}".'
        )
