"""What is asked of a table that lacks figures or labels, and of sheets that differ."""

from collections.abc import Container
from textwrap import shorten
from typing import NoReturn

import pandas as pd

from demostat.inputs.age_labels import age_form
from demostat.inputs.findings import Findings, index_namer
from demostat.inputs.validation import NO_ROWS, require_columns
from demostat.messages import Option, Problem, listed
from demostat.messages.errors import Fault, InputError
from demostat.readers.tables.column import Column
from demostat.readers.tables.contradictions import check_subject
from demostat.readers.tables.likely import ask_about_patterns, likely_patterns
from demostat.readers.tables.long import HIDDEN
from demostat.readers.tables.table import Request, Shape, Table
from demostat.readers.tables.titles import stated_labels
from demostat.readers.tables.words import said_by, tidy_name

_TRIED = 5


def refuse_without_figures(table: Table, columns: list[Column], request: Request) -> NoReturn:
    names = [tidy_name(request.kind, column.role or "") or column.name for column in columns]
    names = [name if name not in request.kind.value_names else f"{name} (in sheet {table.sheet})" for name in names]
    filled = [
        *request.options.reading.fill,
        *(tidy_name(request.kind, role) or "" for role in stated_labels(table, request)),
    ]
    unknown = [c.name for c in columns if not (c.role or c.measure) and c.numeric and c.sample]
    ask_about_headings(table, columns, request)
    check_subject(table, columns, request)
    if unknown and len(request.kind.values) == 1 and (len(unknown) == 1 or "age" in names):
        last = Option("columns", {unknown[-1]: request.kind.value_names[0]})
        request.ask(_which_figures(unknown, request), table.where, [last] * (not request.supposed))
        filled += request.kind.value_names
    require_columns(request.kind, names, filled, Findings(request.source, index_namer(table.body.index)))
    raise InputError(request.questions or [Fault(request.source, None, NO_ROWS)])


def _which_figures(headings: list[str], request: Request) -> Problem:
    """To name one of several and no more would lose the others."""
    if len(headings) == 1:
        return Problem(
            "figures-unnamed",
            "it has no {value} column, which {kind:term} needs. If that is {name!r}, give {column}.",
            value=request.kind.value_names[0],
            kind=request.kind.name,
            name=headings[0],
            column=Option("columns", {headings[0]: request.kind.value_names[0]}),
        )
    return Problem(
        "figures-unnamed",
        "no heading of figures is understood ({headings}): give each its label, such as a sex, with {label}, or say "
        "what they all are with {across}; or, if one alone holds all the {kind:term}, name it with {only}.",
        headings=listed(headings),
        label=Option("columns", {"NAME": "LABEL"}),
        across=Option("across"),
        kind=request.kind.name,
        only=Option("columns", {"NAME": request.kind.value_names[0]}),
    )


def ask_about_headings(table: Table, columns: list[Column], request: Request, frame: Container[str] = ()) -> None:
    """Look for the labels that the table lacks in the headings of its figures."""
    kind = request.kind
    present = {column.role for column in columns} | stated_labels(table, request).keys()
    lacking = [
        role
        for role in ("time", "sex", "age", "status")
        if role not in present and (name := tidy_name(kind, role)) and name not in request.options.reading.fill
        if name not in frame
    ]
    if not frame or any(tidy_name(kind, role) in kind.required or role == "age" for role in lacking):
        unread = [c for c in columns if not c.role and c.numeric]
        cells = (cell for column in unread for cell in column.stack if not said_by(kind, cell).keys() - {"measure"})
        ask_about_patterns(likely_patterns(cells, lacking, request), table, request)


def record_shape(table: Table, frame: pd.DataFrame, request: Request) -> None:
    """Sheets of several shapes may load together, but where they are refused the choice among them comes first."""
    kind = request.kind
    names = frozenset(name for name in frame.columns if not name.startswith(HIDDEN)) - {"heading", "general", kind.sex}
    others = names - {*kind.columns, "sheet"}
    aged = any(age_form(cell)[0] == "range" for name in others for cell in frame[name].unique()[:_TRIED])
    lacks = kind.by_age and names.isdisjoint(kind.places) and not aged, len(others)
    title = max((" ".join(line.split()) for line in table.lines[:4]), key=len, default="")
    shape = request.shapes.setdefault(names, Shape([], shorten(title, 70, placeholder="…"), lacks))
    shape.sheets += [table.sheet] * (table.sheet not in shape.sheets)
