"""Tables of any shape, turned into the long frame."""

import re
from collections import Counter
from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs.findings import Namer, index_namer, row_named
from demostat.inputs.labels import text
from demostat.inputs.vocabulary import fold
from demostat.messages import Note, Phrase, listed
from demostat.readers import limits
from demostat.readers.tables.age_definition import DEFINITION, defined_by
from demostat.readers.tables.column import GIVEN, Column
from demostat.readers.tables.contradictions import check_filled, check_table
from demostat.readers.tables.figures import Group, group_figures
from demostat.readers.tables.headings import read_headings
from demostat.readers.tables.lacking import ask_about_headings, record_shape, refuse_without_figures
from demostat.readers.tables.long import SHORT, Long
from demostat.readers.tables.mapping import IGNORE
from demostat.readers.tables.numbers import join_flags
from demostat.readers.tables.qualifiers import names_causes
from demostat.readers.tables.rows import data_rows, short_rows
from demostat.readers.tables.table import Request, Table, each, letters
from demostat.readers.tables.titles import stated_labels
from demostat.readers.tables.units import UNIT, is_unit_note, named_units, other_multiples, units_of, units_of_rows
from demostat.readers.tables.words import UNUSED, fits, measure_named, role_begun, role_named, tidy_name


def unpivot(tables: list[Table], request: Request) -> Long:
    long, frames, idle = Long(), [], []
    per_sheet = Counter(table.sheet for table in tables)
    several_sheets = len(per_sheet) > 1
    for table in tables:
        columns = read_headings(table, request)
        foreign = several_sheets and measure_named(request.kind, table.sheet, whole=True) == UNUSED
        if foreign or not (groups := group_figures(columns, table, request)):
            idle.append((table, columns))
            continue
        check_table(table, columns, request)
        frames.append(_frame(table, columns, groups, several_sheets, long, request))
        # Tables one below the other differ by their titles, whatever those mean.
        stacked = table.titles and per_sheet[table.sheet] > 1 and not stated_labels(table, request)
        if stacked and (name := _mapped("section", frames[-1], request)):
            frames[-1][name] = table.titles[-1][0]
        if several_sheets:
            record_shape(table, frames[-1], request)
        if len(frames) == 1 and "cohort" not in frames[0]:
            ask_about_headings(table, columns, request, frames[0].columns.tolist())
        long.starts.append(long.starts[-1] + len(frames[-1]))
        long.titles += table.lines
        long.file_names = table.names
        long.unread += (cell for group in groups for column in group.columns.values() for cell in column.unread)
        if request.kind.time == "date":
            long.headings += _headings_read(table, columns)
        long.units += named_units(table) + other_multiples(table, request.kind)
    if not frames:
        refuse_without_figures(*max(idle, key=lambda pair: len(pair[0].body)), request)
    if idle:
        places = (table.where or row_named(table.place(table.body.index[0])) for table, _ in idle)
        request.notes.append(
            Note(
                "tables-left-out",
                "Left out for holding no {kind:term}: the tables at {places}.",
                kind=request.kind.name,
                places=listed(places, 4),
            )
        )
    long.frame = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    if "general" in long.frame:
        # A sheet named Total is the total of what the other sheets are named for.
        total = long.frame.pop("general")
        for name in long.frame.columns.intersection([request.kind.sex or "", request.kind.status or ""]):
            long.frame[name] = long.frame[name].astype(object).fillna(total)
    return long


def _headings_read(table: Table, columns: list[Column]) -> list[str]:
    """Those that may name the day of a count."""
    read = [c for c in columns if c.measure != UNUSED and (c.measure or not c.numeric or c.role == "time")]
    cells = dict.fromkeys(cell for column in read for cell in table.headings[column.number])
    return [cell for cell in cells if role_begun(cell) != "age" and not fits("time", cell)]


def _frame(
    table: Table, columns: list[Column], groups: list[Group], several_sheets: bool, long: Long, request: Request
) -> pd.DataFrame:
    kind, body = request.kind, table.body
    sections: dict[str, Any] = {}
    footnotes: list[str] = []
    short = np.zeros(0, bool)
    if table.layout == "typed":
        figures = sorted((c for group in groups for c in group.columns.values()), key=lambda c: c.number)
        body, sections = data_rows(table, columns, figures, request)
        short = short_rows(body, figures, request)
        others = table.body.drop(index=body.index).to_numpy()[-limits.HEADING_ROWS :]
        footnotes = [" ".join(filter(None, map(text, cells))) for cells in others]
        table.about += (line for line in footnotes if is_unit_note(line, not kind.additive) or names_causes(line))
        long.footnotes += footnotes
        if table.titles:
            request.skipped.insert(0, Phrase("titles"))
    request.check_cells(long.starts[-1] + len(body) * len(groups))
    long.namers.append(_namer(table, body, columns, groups))
    frame = _with_labels(table, body, columns, groups, long, request)
    if short.any():
        frame[SHORT] = short.repeat(len(groups))
    if tidy_name(kind, "age") in frame and (definition := _age_definition(table, columns, footnotes, request)):
        frame[DEFINITION] = definition
    stated = {
        role: label
        for role, label in stated_labels(table, request).items()
        if role == "general" or tidy_name(kind, role)
    }
    for role, labels in sections.items():
        labels = labels.fillna(stated.pop(role)) if role in stated else labels
        if name := _mapped(role, frame, request):
            frame[name] = pd.Series(labels.to_numpy().repeat(len(groups)), dtype=object)
    by_sheet = table.sheet and (several_sheets or "sheet" in request.options.columns)
    if by_sheet and (name := _mapped("sheet", frame, request)):
        frame[name] = table.sheet
    for role, label in stated.items():
        name = tidy_name(kind, role) or role
        if name not in frame and name in request.options.reading.fill:
            check_filled(role, label, table, request)
        elif name not in frame:
            frame[name] = label
            if role not in table.stated and role != "general":
                long.stated.setdefault(name, []).append(label)
    return pd.DataFrame(_with_figures(frame, table, body, columns, groups, long, request), copy=False)


def _age_definition(table: Table, columns: list[Column], footnotes: list[str], request: Request) -> str | None:
    """What stands nearest to the ages decides. A heading counts also where the user has mapped it."""
    stacks = [table.headings[column.number] + column.stack for column in columns if column.role == "age"]
    headings = [" ".join(dict.fromkeys(stack)) for stack in stacks or table.headings.values()]
    places = headings, [table.sheet], table.lines, footnotes, table.names
    return next(filter(None, (defined_by(lines, request.kind) for lines in places)), None)


def _with_labels(
    table: Table, body: pd.DataFrame, columns: list[Column], groups: list[Group], long: Long, request: Request
) -> dict[str, Any]:
    """The labels that run down, once for each group, and those that run across."""
    kind = request.kind
    frame: dict[str, Any] = {}
    for column in columns:
        if column.measure == UNUSED:
            long.unused.append(column.name if len(groups) == 1 else _measure_name(column, request))
        if column.measure:
            continue
        name = ours = tidy_name(kind, column.role or "") or ""
        if not ours:
            clash = column.name in frame or column.name in kind.columns
            name = f"{column.name} ({letters(column.number)})" if clash else column.name
        elif fold(column.name) != fold(ours):
            long.renamed[column.name] = ours
        long.added += [name] * column.added
        plain = len(table.headings[column.number]) == 1 and not re.search(r"[/\\*]", column.name)
        if (
            plain
            and not request.questions
            and column.role in ("area", "time", "sex", "age")
            and column.name in long.renamed
            and column.rank != GIVEN
        ):
            request.understood[column.name] = ours
        cells = body[column.number].repeat(len(groups)) if len(groups) > 1 else body[column.number]
        frame[name] = cells.reset_index(drop=True)
        long.names |= {fold(alias): name for alias in (*table.headings[column.number], column.name) if alias}
        long.codes[name] = table.codes.get(column.number, {})

    for role in dict.fromkeys(role for group in groups for role in group.labels):
        labels = np.array([group.labels.get(role, "") for group in groups], object)
        if name := (_mapped if role == "heading" else _free_name)(role, frame, request):
            frame[name] = pd.Series(np.tile(labels, len(body)), dtype=object)
    return frame


def _measure_name(column: Column, request: Request) -> str:
    """Without the labels that run across, so that a note names each measure once."""
    return next((cell for cell in column.stack if measure_named(request.kind, cell) == UNUSED), column.name)


def _free_name(role: str, frame: Container[str], request: Request) -> str:
    name = tidy_name(request.kind, role) or role
    return f"{name} (across)" if name in frame else name


def _mapped(name: str, frame: Container[str], request: Request) -> str:
    """The column for sheets' names, subheadings or unknown headings, which a user may map as any other."""
    if ours := request.options.columns.get(name):
        request.settled.add(f"column {name}")
    return "" if ours == IGNORE else _free_name(role_named(ours or "") or name, frame, request)


def _with_figures(
    frame: dict[str, Any],
    table: Table,
    body: pd.DataFrame,
    columns: list[Column],
    groups: list[Group],
    long: Long,
    request: Request,
) -> dict[str, Any]:
    """Add each measure's figures, row by row, with their flags and their unit."""
    kind = request.kind
    for measure in dict.fromkeys(name for group in groups for name in group.columns):
        sources = [group.columns.get(measure) for group in groups]
        cells = [body[column.number] if column else pd.Series(None, body.index, object) for column in sources]
        if len(groups) == 1 and (only := sources[0]):
            frame[measure] = cells[0].reset_index(drop=True)
            long.names[fold(only.name)] = measure
            if fold(only.name) != fold(measure) and table.layout != "cube":
                long.renamed[only.name] = measure
        else:
            frame[measure] = pd.Series(np.stack([c.to_numpy(object) for c in cells], axis=1).ravel(), dtype=object)
        if any(column and column.flags is not None for column in sources):
            flags = [
                each(body[column.flags], text, object)
                if column and column.flags is not None
                else np.full(len(body), "", object)
                for column in sources
            ]
            known = each(frame["flag"], text, object) if "flag" in frame else ""
            frame["flag"] = pd.Series(join_flags(np.stack(flags, axis=1).ravel(), known), dtype=object)
        if measure in ("ax", "lx", "Lx"):
            continue
        factors = units_of(sources, measure, columns, table, kind)
        if any(factor != 1 for factor in factors):
            frame[UNIT + measure] = np.tile(factors, len(body))
        if len(kind.values) == 1 and (by_row := units_of_rows(frame, kind)) is not None:
            frame[UNIT + measure] = np.where(by_row != 0, by_row, frame.get(UNIT + measure, 1.0))
    return frame


def _namer(table: Table, body: pd.DataFrame, columns: list[Column], groups: list[Group]) -> Namer:
    index = index_namer(body.index)

    def name(position: int) -> int | str:
        row, group = divmod(position, len(groups))
        if table.layout == "cube":
            labels = (text(body[c.number].iloc[row]) for c in columns if c.role not in (None, "flag"))
            return Phrase("cell {labels}", labels=" / ".join(labels))
        place = table.place(index(row))
        if len(groups) == 1:
            return place
        column = min(column.number for column in groups[group].columns.values())
        across = listed((label for role, label in groups[group].labels.items() if role != "heading"), 4)
        return Phrase("{row}, column {column}", row=row_named(place), column=across or letters(column))

    return name
