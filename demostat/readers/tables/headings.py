"""What each column of a table is: labels of the rows, figures with labels of their own, or neither."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import text
from demostat.inputs.spans import spans_among
from demostat.inputs.vocabulary import fold
from demostat.readers import limits
from demostat.readers.tables.column import BEGUN_NAME, CONTENT, GIVEN, KNOWN_NAME, OUR_NAME, Column
from demostat.readers.tables.durations import suits
from demostat.readers.tables.mapping import ADD, IGNORE, mapped_cells, patterned
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.roles import one_column_a_role, roles_by_content
from demostat.readers.tables.table import Request, Table, letters
from demostat.readers.tables.words import (
    FIGURES,
    TYPED_ROLES,
    UNUSED,
    fits,
    is_indicator,
    measure_named,
    role_begun,
    role_named,
    role_of_label,
    said_by,
    tidy_name,
)

_SAMPLE = 300
_FEW = 4


def read_headings(table: Table, request: Request) -> list[Column]:
    """The columns, less those of flags, which go with their figures, and those that the user ignores."""
    columns: list[Column] = []
    spans = Counter((level, cell) for stack in table.headings.values() for level, cell in enumerate(stack[:-1]))
    body = table.body
    # A mark that is a number may also be an age.
    marks = {mark for mark in request.options.missing if not is_figure(mark)}
    marks |= {
        mark for name in request.kind.value_names for mark in request.options.codes.get(name, ()) if not is_figure(mark)
    }
    if table.layout == "typed":
        body = _above_notes(body[(body.notna() & (body != "")).sum(axis=1) > 1])
    repeats = set(spans_among([stack[-1] for stack in table.headings.values() if stack])) - set(request.options.columns)
    for number, stack in table.headings.items():
        if stack and stack[-1] in repeats:
            continue
        cells = filter(None, map(text, _distinct(body[number])))
        sample = [".." if cell in marks else cell for cell in islice(cells, _SAMPLE)]
        name = " ".join(" ".join(dict.fromkeys(stack)).split()) or letters(number)
        if table.layout == "cube":
            name = stack[-1] or stack[0]
        column = Column(number, name, stack, sample)
        if not columns and table.layout == "typed":
            _leave_names_of_levels(column, table, request.kind)
        if not _apply_mapping(column, table, request):
            continue
        if table.layout == "typed" and column.rank != GIVEN and _is_margin(column, columns, body):
            continue
        if columns and column.rank != GIVEN and _holds_flags(column, columns[-1]):
            columns[-1].flags = number
        else:
            _find_role(column, table, spans, request)
            _keep_places(column, columns, request)
            _apply_pattern(column, request)
            columns.append(column)
    for column in columns:
        if not column.role and column.number not in table.roles:
            _find_figures(column, columns, table, request)
    _figures_by_neighbours(columns, table, request)
    roles_by_content(columns, table, request)
    one_column_a_role(columns, table, request)
    return columns


def _above_notes(body: pd.DataFrame) -> pd.DataFrame:
    """Down to the last row with a figure after its first cell, for footnotes may fill a column of figures with text."""
    for back, row in enumerate(body.iloc[: -limits.HEADING_ROWS : -1].to_numpy()):
        if any(map(is_figure, [*filter(None, map(text, row))][1:])):
            return body.iloc[: len(body) - back]
    return body


def _figures_by_neighbours(columns: list[Column], table: Table, request: Request) -> None:
    """A column that is mostly words or marks still has figures if its heading is like theirs, with other labels."""
    read = [column.labels for column in columns if column.measure not in (None, UNUSED) and column.labels]
    for place, column in enumerate(columns):
        if read and not (column.role or column.measure or column.numeric or column.number in table.roles):
            tried = replace(column, labels=dict(column.labels), unread=[])
            _find_figures(tried, columns, table, request, numeric=True)
            alike = any(
                one.keys() == tried.labels.keys() and one.get("heading") == tried.labels.get("heading") for one in read
            )
            if alike and tried.measure not in (None, UNUSED) and tried.labels not in read:
                columns[place] = tried


def _distinct(cells: "pd.Series[Any]") -> Iterable[Any]:
    """Enough of a column's distinct cells to tell what it holds."""
    return (cells.dropna()[:_SAMPLE] if cells.dtype.kind == "f" else cells).unique()


def _is_margin(column: Column, before: list[Column], body: pd.DataFrame) -> bool:
    """Whether it has the rows' labels once more, as a wide table does in its middle or at its right."""
    labels = next((other for other in before if other.role), None)
    if not labels or len(column.sample) < _FEW or not any(other.numeric and not other.role for other in before):
        return False
    if not {*column.sample} <= {*labels.sample} or (all(map(is_figure, column.sample)) and column.stack[-1]):
        return False
    own = body[column.number].map(text)
    return bool(((own == body[labels.number].map(text)) | (own == "")).all())


def _holds_flags(column: Column, left: Column) -> bool:
    unnamed = not any(column.stack) or all(
        cell in ("", other) for cell, other in zip(column.stack, left.stack, strict=False)
    )
    letters_only = all(len(cell) <= 4 and not is_figure(cell) for cell in column.sample)
    return unnamed and letters_only and left.numeric and not left.role and left.flags is None


def _apply_mapping(column: Column, table: Table, request: Request) -> bool:
    """Put the user's names in place of the file's. False if the column is to be ignored."""
    for ours, (whole, *hits) in mapped_cells(column.name, column.number, table, request):
        if ours == IGNORE:
            return False
        if ours == ADD:
            column.added, table.roles[column.number] = True, "other"
        elif whole or role_named(ours):
            column.was = _said(column, request)
            column.stack = (*[""] * (len(column.stack) - 1), ours)
        else:
            column.stack = tuple(ours if hit else cell for hit, cell in zip(hits, column.stack, strict=True))
        column.rank = GIVEN
    return True


def _said(column: Column, request: Request) -> dict[str, str]:
    return {role: label for cell in column.stack for role, label in said_by(request.kind, cell).items()}


def _leave_names_of_levels(column: Column, table: Table, kind: Kind) -> None:
    """In the corner, `Sex` beside `Men | Women` and above the column's own name says what that row of headings is."""
    others = [stack for number, stack in table.headings.items() if number != column.number]
    stack = list(column.stack)
    for level, cell in enumerate(column.stack):
        role, beside = role_begun(cell), [other[level] for other in others if other[level]]
        if not (role and beside and any(stack[level + 1 :])):
            continue
        if role in TYPED_ROLES and not column.holds(role) and all(fits(role, label) for label in beside):
            stack[level] = ""
        elif role == "area" and role_begun(stack[-1]) in TYPED_ROLES and not _has_areas_and_ages(column, table):
            places = not any(said_by(kind, label) or role_begun(label) for label in beside)
            stack[level], column.levels = ("", column.levels | {level: role}) if places else (cell, column.levels)
    column.stack = tuple(stack)


def _keep_places(column: Column, before: list[Column], request: Request) -> None:
    """Where areas run across, one may be called as a column is in some language."""
    if request.options.across == "area" and column.role and column.numeric and column.rank > OUR_NAME:
        needless = not tidy_name(request.kind, column.role) or column.role in ("area", *(c.role for c in before))
        beside_figures = any(other.numeric and not other.role for other in before)
        if (needless and (beside_figures or column.role != "time")) or not column.holds(column.role):
            column.role, column.rank = None, CONTENT


def _apply_pattern(column: Column, request: Request) -> None:
    """Take the labels out of the headings that fit a pattern of the user's."""
    if request.options.heading_pattern and column.numeric and (not column.role or column.rank > KNOWN_NAME):
        found = [patterned(cell, request) if cell else {} for cell in column.stack]
        if any(found):
            column.role, column.rank, column.was = None, CONTENT, _said(column, request)
            column.stack = tuple("" if labels else cell for labels, cell in zip(found, column.stack, strict=True))
            column.labels = {role: label for labels in found for role, label in labels.items()}


def _has_our_name(column: Column, kind: Kind) -> bool:
    """Whether it is named as one of the kind's values."""
    return any(fold(cell) == fold(name) for cell in column.stack for name in kind.value_names)


def _is_summary(column: Column, kind: Kind) -> bool:
    """Whether it has a summary figure, as under `Total fertility` or, with its unit, `Mean age | years`."""
    named = kind.by_age and len(kind.values) == 1 and any(map(is_indicator, column.stack[-2:]))
    return named and column.rank != GIVEN and (column.numeric or len(column.sample) == 1)


def _holds_footnotes(column: Column, table: Table) -> bool:
    """Whether it is headed `Note`, or `Value Footnotes` beside a column `Value`."""
    of, _, last = fold(column.name).rpartition(" ")
    return last in vocabulary.words("words", "remarks") and (
        not of or any(fold(stack[-1]) == of for stack in table.headings.values())
    )


def _has_areas_and_ages(column: Column, table: Table) -> bool:
    """Whether its heading names both, one above or beside the other, and its cells hold both."""
    between = rf"[\n/,]| (?:{vocabulary.any_of('titles', 'and')}) "
    named = {role_begun(part.strip()) for cell in column.stack for part in re.split(between, cell)}
    if not {"area", "age"} <= named:
        return False
    # The notes below the table are no areas.
    cells = filter(None, map(text, _above_notes(table.body)[column.number].unique()))
    return {fits("age", cell) for cell in cells if not is_indicator(cell)} == {True, False}


def _find_role(column: Column, table: Table, spans: Counter[tuple[int, str]], request: Request) -> None:
    kind, stack = request.kind, column.stack
    if column.rank != GIVEN and _holds_footnotes(column, table):
        column.spare, table.roles[column.number] = True, "other"
    if table.roles.get(column.number) == "other" or _has_our_name(column, kind) or _is_summary(column, kind):
        return
    if table.layout == "typed" and _has_areas_and_ages(column, table):
        column.role, column.rank, column.with_areas = "age", KNOWN_NAME, True
        return
    # A name over several columns, or over one of its own labels, heads figures: `Year` above `2012`.
    names: list[str] = []
    for level, cell in enumerate(stack):
        below = next(filter(None, stack[level + 1 :]), "")
        role = role_named(cell)
        over_label = role in TYPED_ROLES and fits(role or "", below)
        if cell and (table.layout == "cube" or not (below and (spans[level, cell] > 1 or over_label))):
            names.insert(0, cell)
    names = [" ".join(reversed(names)), *names]
    claims = [(role_named(name), name, KNOWN_NAME) for name in names]
    if not (column.numeric and any(said_by(kind, cell) for cell in stack)) or table.layout == "cube":
        by = rf"^(?:{vocabulary.any_of('words', 'by')}) "
        claims += [(role_begun(name) or role_named(re.sub(by, "", fold(name))), name, BEGUN_NAME) for name in names]
    elif len(stack) > 1 and not any(role == "age" for role, _, _ in claims):
        claims = [claim for claim in claims if claim[0] and column.holds(claim[0])]
    claims = [(role, name, rank) for role, name, rank in claims if suits(kind, role, name)]
    if (role := table.roles.get(column.number, "label")) != "label" and column.rank != GIVEN:
        claims.insert(0, (role, "", KNOWN_NAME))
    fitting = [claim for claim in claims if claim[0] and column.holds(claim[0])]
    for role, name, rank in fitting or [claim for claim in claims if claim[0] and claim[2] == KNOWN_NAME]:
        ours = fold(name) == fold(tidy_name(kind, role or "") or "?")
        column.role, column.rank = role, min(column.rank, OUR_NAME if ours else rank)
        return


def _find_figures(column: Column, columns: list[Column], table: Table, request: Request, numeric: bool = False) -> None:
    """Set the measure and the labels of a column of figures."""
    kind = request.kind
    if _is_summary(column, kind):
        column.measure = UNUSED
        return
    ours = _has_our_name(column, kind)
    if not (ours or numeric or column.numeric or table.layout == "cube"):
        return
    taken = {other.role for other in columns}
    measures, unknown, spanning = [], [], None
    # One label may be broken over several rows: `Les`, `deux`, `sexes`.
    whole = len(column.stack) > 1 and column.rank != GIVEN and role_of_label(column.name) in ("sex", "status")
    for level, cell in enumerate([column.name] if whole else column.stack):
        if not cell:
            continue
        role = spanning or _role_of_level(level, columns, request) or _coded_role(cell, request)
        said = said_by(kind, cell)
        place = role == "area" and _names_each_column(table, column, cell)
        spanning = role_named(cell) if level < len(column.stack) - 1 and not place else None
        if role == "area" and role in column.labels and _names_each_column(table, column, column.labels[role]):
            # The rows below the areas' names, such as the series' codes, only describe them.
            role = None
        if role and role not in taken and not spanning and "measure" not in said and (fits(role, cell) or not said):
            said = {role: cell}
        if "status" in taken and measure_named(kind, cell, whole=True):
            said = {name: label for name, label in said.items() if name != "status"}
        if said.keys() & taken or not (said or role_named(cell)):
            unknown.append(cell)
            column.unread.append(cell)
            continue
        measures += [said["measure"]] if "measure" in said else []
        column.general = said.get("general", column.general)
        column.labels |= {role: label for role, label in said.items() if role not in ("measure", "general")}
        # A life table's `total qx` and `total lx` are of one group.
        unknown += [cell] * ("general" in said and not (len(kind.values) > 1 and "measure" in said))
    if column.rank == GIVEN and (column.labels or column.general):
        # A column that is given its sex keeps the year above it, unless that is given too.
        given = {role_named(name) for name in request.options.reading.fill} | taken
        column.labels = {r: label for r, label in column.was.items() if r == "time" and r not in given} | column.labels
    if not measures and column.labels and len(kind.values) > 1 and column.was.get("measure") in kind.value_names:
        # To give a column of qx its sex is not to say that it has no qx.
        measures = [column.was["measure"]]
    if UNUSED in measures and not ours and not (kind.name == "life_tables" and {*measures} & {*kind.value_names}):
        column.measure = UNUSED
    elif measures or column.labels or column.general:
        column.measure = next((name for name in reversed(measures) if name in kind.value_names), FIGURES)
        column.rank = min(column.rank, OUR_NAME if ours else KNOWN_NAME if measures else CONTENT)
        # Above a life table's symbols may stand their accents, or the columns' numbers.
        unknown = [cell for cell in unknown if len(kind.values) == 1 or re.search(r"[^\W\d_]{2}", cell)]
        if unknown:
            column.labels["heading"] = " ".join(unknown)


def _names_each_column(table: Table, column: Column, cell: str) -> bool:
    """Whether the row of headings with this cell has no two alike."""
    row = [stack[column.stack.index(cell)] for stack in table.headings.values()] if cell in column.stack else [""] * 2
    return len(set(row)) == len(row) > 2


def _role_of_level(level: int, columns: list[Column], request: Request) -> str | None:
    """The role of the labels in one row of the headings, where the corner or the user names it."""
    for column in columns:
        if level in column.levels:
            return column.levels[level]
        own, *corner = re.split(r"[/\\]", column.stack[level])
        # `GEO/AGE` names the rows, then the columns. So does `TIME` above `GEO`.
        role = role_named(corner[-1] if corner else own)
        if column.role and role and role != column.role and (corner or level < len(column.stack) - 1):
            return role
    return role_named(request.options.across) if request.options.across else None


def _coded_role(cell: str, request: Request) -> str | None:
    """The role under which the user gave a code for this heading."""
    return next((role_named(name) for name, codes in request.options.codes.items() if cell in codes), None)
