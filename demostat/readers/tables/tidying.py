"""From the long frame to a tidy one: the user's selections and codes, and what is left to be asked."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from demostat.inputs.findings import Findings
from demostat.inputs.labels import text
from demostat.inputs.options import Reading
from demostat.inputs.records import Records
from demostat.inputs.validation import NO_ROWS, require_columns, validate
from demostat.inputs.vocabulary import fold
from demostat.messages import Note, Phrase, Problem, listed
from demostat.messages.errors import Fault, InputError, OptionError
from demostat.readers.tables.adding import add_up, merge_parts
from demostat.readers.tables.age_definition import rows_reached
from demostat.readers.tables.contradictions import check_lone_m, check_married, check_status_in_title
from demostat.readers.tables.dimensions import drop_extras, drop_indicators, split_joined, spread_measures
from demostat.readers.tables.likely import ask_about_columns, ask_about_labels
from demostat.readers.tables.long import SHORT, Long
from demostat.readers.tables.mapping import ADD, IGNORE, check_mapped, no_such_column, recoded
from demostat.readers.tables.numbers import read_figures
from demostat.readers.tables.parts_of_years import warn_of_lone_parts, warn_of_years_cut_short
from demostat.readers.tables.qualifiers import warn_of_lone_categories, warn_of_lone_status, warn_of_qualifiers
from demostat.readers.tables.reference_day import warn_of_months, with_day, with_reference_day
from demostat.readers.tables.table import REFERENCE_PERIOD, Request, Table, each
from demostat.readers.tables.units import girls_per_boy, has_several_units, refuse_years, with_units
from demostat.readers.tables.unpivot import unpivot
from demostat.readers.tables.words import meaning_of, role_named, said_by, tidy_name

# Labels that stand in for those that the user has been asked for.
_STAND_INS = {"area": "?", "period": "2001", "date": "2001-01-01", "sex": "female", "age": "30"}
# Faults that may come only from going on without an answer.
_MAY_FOLLOW = ("row-repeated", "age-not-of-cohort", "age-not-reached", "cohort-not-alive", "no-ages", "no-rows")
# And those that may, unless all that is asked for is labels for the whole file.
_OF_FIGURES = ("out-of-range", "survivors-rise", "total-disagrees", "ages-overlap")


def to_records(tables: list[Table], request: Request) -> Records:
    """A refusal has all the questions that were met, and then the faults that do not depend on their answers."""
    faults: Sequence[Fault] = ()
    try:
        records = _read(tables, request)
        if not request.questions:
            return records
    except InputError as error:
        if not request.questions:
            raise
        doubtful = _MAY_FOLLOW + _OF_FIGURES * any(asked.code != "columns-lacking" for asked in request.questions)
        faults = [fault for fault in error.faults if fault.code not in doubtful]
    raise InputError(list(dict.fromkeys([*_once(request.questions), *faults])))


def _once(questions: list[Fault]) -> list[Fault]:
    """A question that several sheets raise is asked at the first."""
    return list({question.message: question for question in reversed(questions)}.values())[::-1]


def _read(tables: list[Table], request: Request) -> Records:
    kind, options = request.kind, request.options
    for ours in options.columns.values():
        if not (ours in (IGNORE, ADD) or role_named(ours) or said_by(kind, ours)):
            raise OptionError(
                Problem(
                    "bad-column",
                    "A column cannot be read as {ours!r}: choose from {columns}, ignore, add, or a label such as "
                    "female.",
                    ours=ours,
                    columns=list(kind.columns),
                )
            )
    long = unpivot(tables, request)
    for name in long.extras(kind):
        if name.split(" ")[0] in ("heading", "sheet", "section") and options.columns.get(name) == ADD:
            long.added.append(name)
            request.settled.add(f"column {name}")
    check_mapped(tables, request)
    reading = replace(options.reading, fill={k: v for k, v in options.reading.fill.items() if k not in request.settled})
    _select(long, request)
    if SHORT in long.frame and (short := long.frame.pop(SHORT).eq(True)).any():
        raise request.refuse(
            Problem("row-short", "it has fewer cells than the headings: complete it."), long.row(int(short.argmax()))
        )
    before = _recode(long, request).join(merge_parts(long, request))
    spread_measures(long, request)
    drop_indicators(long, request)
    split_joined(long, request)
    refuse_years(long, request)
    ask_about_columns(long, request)
    reading = _with_stand_ins(long, reading, request)
    if long.frame.empty:
        raise request.refuse(NO_ROWS)
    long.frame = read_figures(long.frame, all(table.decimal_point for table in tables), long.row, request)
    ask_about_labels(long, request)
    reached = rows_reached(long, request)
    gaps_missing = any(table.absent == "missing" for table in tables)
    add_up(long, before, gaps_missing, request)
    check_married(long.frame, long.renamed, request)
    check_status_in_title(long, request)
    check_lone_m(long, request)
    warn_of_lone_parts(long, request)
    warn_of_years_cut_short(long, request)
    warn_of_qualifiers(long, request)
    if all(table.layout == "cube" for table in tables):
        warn_of_lone_categories(long, request)
    warn_of_lone_status(long, request)
    whole = long.frame
    # A column such as `Population on 1 January` or a reference period may tell the day, as a title does.
    texts = long.titles + [text(whole[name].iloc[0]) for name in long.extras(kind) if whole[name].nunique() == 1]
    with_extras, asked = replace(long), len(request.questions)
    drop_extras(long, request)
    # Units may differ by a dimension that has just been asked about, and then that answer settles them.
    if len(request.questions) == asked or not has_several_units(whole):
        reading = with_units(with_extras, reading, request)
    headings = [" ".join(stack) for table in tables for stack in table.headings.values()]
    long.frame = girls_per_boy(long.frame, texts + headings, reading, request)
    if kind.time == "date":
        reading = with_reference_day(whole, reading, texts, request)
        long.unused = [name for name in long.unused if not name.startswith(REFERENCE_PERIOD)]
        warn_of_months(long, tables, texts, request)
        reading = with_day(long, reading, texts, all(table.of_eurostat for table in tables), request)
    request.notes += _decided(long, request)
    return validate(
        kind,
        long.frame,
        request.source,
        replace(reading, age_definition=None),
        tuple(request.notes),
        long.row,
        reached=None if reached is None else reached[long.frame.index].to_numpy(),
        gaps_missing=gaps_missing,
    )


def _with_stand_ins(long: Long, reading: Reading, request: Request) -> Reading:
    """Ask for the labels that the file lacks. Without figures there is no going on."""
    try:
        require_columns(request.kind, long.columns, reading.fill, Findings(request.source, long.row))
    except InputError as error:
        request.questions += error.faults
        if long.frame.columns.intersection(list(request.kind.value_names)).empty:
            raise
        lacking = {
            name: label for name, label in _STAND_INS.items() if name in request.kind.keys and name not in long.frame
        }
        return replace(reading, fill=lacking | dict(reading.fill))
    return reading


def _decided(long: Long, request: Request) -> list[Note]:
    renamed = [Phrase("{theirs} as {ours}", theirs=_short(theirs), ours=ours) for theirs, ours in long.renamed.items()]
    stated = [Phrase("{name} ({labels})", name=name, labels=listed(found, 2)) for name, found in long.stated.items()]
    used = "heading" in (*long.selected, *request.options.columns) or len(request.kind.values) > 1
    unread = [cell for cell in long.unread if not (used or any(cell in theirs for theirs in long.renamed))]
    decided = [
        renamed and Note("columns-read", "Columns: {names}.", names=listed(renamed, 6)),
        stated and Note("from-titles", "From titles or sheet names: {labels}.", labels=listed(stated, 6)),
        long.unused and Note("columns-unused", "Columns not used: {names}.", names=listed(map(_short, long.unused), 6)),
        unread and Note("headings-unread", "Headings not understood: {names}.", names=listed(map(_short, unread), 4)),
        request.skipped and Note("skipped", "Skipped: {parts}.", parts=listed(request.skipped, 6)),
    ]
    return [note for note in decided if isinstance(note, Note)]


def _short(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= 40 else name[:39].rstrip() + "…"


def _column(long: Long, name: str, option: str, request: Request) -> str:
    """The frame's column that the user means by the file's name or by ours."""
    for column in (name, long.names.get(fold(name)), tidy_name(request.kind, role_named(name) or "")):
        if column in long.frame:
            return str(column)
    raise request.refuse(no_such_column(name, option, long.columns))


def _select(long: Long, request: Request) -> None:
    """Keep the rows whose label is a chosen one: as typed, else by its code, its letters or its meaning."""
    for name, chosen in request.options.select.items():
        if name == "dataset" and name in request.settled:
            continue
        column = _column(long, name, "select", request)
        present = list(dict.fromkeys(map(text, long.frame[column].unique())))
        meaning = partial(meaning_of, role_named(column))
        kept = set()
        for value in chosen:
            label = value if value in present else long.codes.get(column, {}).get(value, value)
            found = [label] if label in present else [one for one in present if meaning(one) == meaning(label)]
            if not found:
                raise request.refuse(
                    Problem(
                        "never-selected",
                        "its {name} is never {value!r}: choose from {present}.",
                        name=name,
                        value=value,
                        present=listed(present, 20),
                    )
                )
            kept.update(found)
        long.frame = long.frame[pd.Index(each(long.frame[column], text, object)).isin(kept)]
        long.selected.append(column)
        request.notes.append(
            Note("selected", "Selected: {name} = {labels}.", name=name, labels=listed(sorted(kept), 4))
        )


def _recode(long: Long, request: Request) -> pd.DataFrame:
    """Apply the user's codes. Returns the labels as they were, in the columns that changed."""
    before = long.frame[[]]
    for name, codes in request.options.codes.items():
        column = _column(long, name, "codes", request)
        known = long.codes.get(column, {})
        given = {known[theirs]: ours for theirs, ours in codes.items() if theirs in known} | dict(codes)
        cells = long.frame[column]
        found = {label: recoded(label, given) for label in map(text, cells.unique())}
        if meanings := {label: meaning for label, meaning in found.items() if meaning is not None}:
            labels = each(cells, partial(_recoded, meanings), object)
            long.frame = long.frame.assign(**{column: pd.Series(labels, cells.index, object)})
            long.frame = long.frame[labels != IGNORE]
            if column in request.kind.keys:
                before[column] = cells
            request.notes.append(
                Note(
                    "recoded",
                    "In {column}, {codes}.",
                    column=column,
                    codes=listed(
                        (
                            Phrase("{theirs!r} was read as {ours!r}", theirs=label, ours=meanings[label])
                            for label in meanings
                        ),
                        4,
                    ),
                )
            )
    return before


def _recoded(meanings: dict[str, str], cell: Any) -> Any:
    return meanings.get(text(cell), cell)
