"""What each column of a table is: labels of the rows, figures with labels of their own, or neither."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.age_labels import age_form
from demostat.inputs.kinds import Kind
from demostat.inputs.labels import TOTAL, text
from demostat.inputs.spans import spans_among
from demostat.inputs.vocabulary import fold
from demostat.messages import Option, Problem
from demostat.readers.tables.age_definition import REACHED, defined_by
from demostat.readers.tables.durations import suits
from demostat.readers.tables.mapping import ADD, IGNORE, mapped_cells, patterned
from demostat.readers.tables.numbers import is_figure
from demostat.readers.tables.table import Request, Table, letters
from demostat.readers.tables.words import (
    FIGURES,
    TYPED_ROLES,
    UNUSED,
    fits,
    measure_named,
    role_begun,
    role_named,
    role_of_label,
    said_by,
    tidy_name,
)

# How sure a column's role is. Of two columns that claim one, the surer has it.
GIVEN, OUR_NAME, KNOWN_NAME, BEGUN_NAME, CONTENT = range(5)
_SAMPLE = 300


@dataclass
class Column:
    """`role` is that of its labels. Figures have a `measure` instead, and `labels` from their headings.

    A column of ages is `with_areas` where each area's name stands in it above that area's ages. One of
    labels is `added` where the user wants the sum over them, and `spare` where another has its role, or it holds
    only footnotes.
    """

    number: int
    name: str
    stack: tuple[str, ...]
    sample: list[str]
    role: str | None = None
    measure: str | None = None
    rank: int = CONTENT
    labels: dict[str, str] = field(default_factory=dict)
    general: str | None = None
    flags: int | None = None
    with_areas: bool = False
    added: bool = False
    spare: bool = False

    @property
    def numeric(self) -> bool:
        return 2 * sum(map(is_figure, self.sample)) >= len(self.sample)

    def holds(self, role: str) -> bool:
        return role not in TYPED_ROLES or 2 * sum(fits(role, cell) for cell in self.sample) >= len(self.sample)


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
        body = body[(body.notna() & (body != "")).sum(axis=1) > 1]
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
        if not _apply_mapping(column, table, request):
            continue
        if columns and column.rank != GIVEN and _holds_flags(column, columns[-1]):
            columns[-1].flags = number
        else:
            _find_role(column, table, spans, request)
            _apply_pattern(column, request)
            columns.append(column)
    for column in columns:
        if not column.role and column.number not in table.roles:
            _find_figures(column, columns, table, request)
    _roles_by_content(columns, table, request)
    _one_column_a_role(columns, table, request)
    return columns


def _distinct(cells: "pd.Series[Any]") -> Iterable[Any]:
    """Enough of a column's distinct cells to tell what it holds."""
    return (cells.dropna()[:_SAMPLE] if cells.dtype.kind == "f" else cells).unique()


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
            column.stack = (*[""] * (len(column.stack) - 1), ours)
        else:
            column.stack = tuple(ours if hit else cell for hit, cell in zip(hits, column.stack, strict=True))
        column.rank = GIVEN
    return True


def _apply_pattern(column: Column, request: Request) -> None:
    """Take the labels out of the headings that fit a pattern of the user's."""
    if request.options.heading_pattern and column.numeric and (not column.role or column.rank > KNOWN_NAME):
        found = [patterned(cell, request) if cell else {} for cell in column.stack]
        if any(found):
            column.role, column.rank = None, CONTENT
            column.stack = tuple("" if labels else cell for labels, cell in zip(found, column.stack, strict=True))
            column.labels = {role: label for labels in found for role, label in labels.items()}


def _has_our_name(column: Column, kind: Kind) -> bool:
    """Whether it is named as one of the kind's values."""
    return any(fold(cell) == fold(name) for cell in column.stack for name in kind.value_names)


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
    cells = filter(None, map(text, _distinct(table.body[column.number])))
    return {"area", "age"} <= named and {fits("age", cell) for cell in cells} == {True, False}


def _find_role(column: Column, table: Table, spans: Counter[tuple[int, str]], request: Request) -> None:
    kind, stack = request.kind, column.stack
    if column.rank != GIVEN and _holds_footnotes(column, table):
        column.spare, table.roles[column.number] = True, "other"
    if table.roles.get(column.number) == "other" or _has_our_name(column, kind):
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


def _find_figures(column: Column, columns: list[Column], table: Table, request: Request) -> None:
    """Set the measure and the labels of a column of figures."""
    kind = request.kind
    ours = _has_our_name(column, kind)
    if not (ours or column.numeric or table.layout == "cube"):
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
        spanning = role_named(cell) if level < len(column.stack) - 1 else None
        if role and role not in taken and not spanning and "measure" not in said and (fits(role, cell) or not said):
            said = {role: cell}
        if "status" in taken and measure_named(kind, cell, whole=True):
            said = {name: label for name, label in said.items() if name != "status"}
        if said.keys() & taken or not (said or role_named(cell)):
            unknown.append(cell)
            continue
        measures += [said["measure"]] if "measure" in said else []
        column.general = said.get("general", column.general)
        column.labels |= {role: label for role, label in said.items() if role not in ("measure", "general")}
        unknown += [cell] * ("general" in said)
    if UNUSED in measures and not ours and not (kind.name == "life_tables" and {*measures} & {*kind.value_names}):
        column.measure = UNUSED
    elif measures or column.labels or column.general:
        column.measure = next((name for name in reversed(measures) if name in kind.value_names), FIGURES)
        column.rank = min(column.rank, OUR_NAME if ours else KNOWN_NAME if measures else CONTENT)
        if unknown:
            column.labels["heading"] = " ".join(unknown)


def _role_of_level(level: int, columns: list[Column], request: Request) -> str | None:
    """The role of the labels in one row of the headings, where the corner or the user names it."""
    for column in columns:
        own, *corner = re.split(r"[/\\]", column.stack[level])
        # `GEO/AGE` names the rows, then the columns. So does `TIME` above `GEO`.
        role = role_named(corner[-1] if corner else own)
        if column.role and role and role != column.role and (corner or level < len(column.stack) - 1):
            return role
    return role_named(request.options.across) if request.options.across else None


def _coded_role(cell: str, request: Request) -> str | None:
    """The role under which the user gave a code for this heading."""
    return next((role_named(name) for name, codes in request.options.codes.items() if cell in codes), None)


def _roles_by_content(columns: list[Column], table: Table, request: Request) -> None:
    """Give a role that is lacking to a column whose labels, or their codes, can be nothing else."""
    taken = {column.role for column in columns} | {role for column in columns for role in column.labels}
    taken |= {role_named(name) for name in request.options.reading.fill}
    for column in columns:
        codes = table.codes.get(column.number, {})
        if column.role in TYPED_ROLES and not column.holds(column.role or ""):
            if _role_of_all(list(codes)) == column.role:
                table.body[column.number] = table.body[column.number].map({v: k for k, v in codes.items()})
                table.codes[column.number] = {label: code for code, label in codes.items()}
        elif not column.role and not column.measure and table.roles.get(column.number) != "other":
            role = _role_of_all(column.sample)
            # Years under another name may be of birth or of a revision, and `0-4` may be a duration.
            aged = role == "age" and re.search(rf"\b({vocabulary.any_of('columns', 'age')})", fold(column.name))
            sure = (
                role in ("sex", "status") or aged or not any(column.stack) or (role, table.layout) == ("time", "cube")
            )
            if role and role not in taken and sure and not (aged and request.kind.by_duration):
                column.role = role
                taken.add(role)


def _role_of_all(labels: list[str]) -> str | None:
    shown = [role_of_label(label) for label in labels if not vocabulary.general(label)]
    # An odd label among many ages is asked about later.
    roles = {"age"} if 10 * shown.count("age") > 9 * len(shown) else set(shown)
    if roles == {"age"} and all(label.isdigit() or not age_form(label)[0] for label in labels):
        return None
    if roles <= {"sex", "status"} and len(labels) == 1 and len(labels[0]) < 4:
        return None
    return roles.pop() if len(roles) == 1 else None


def _one_column_a_role(columns: list[Column], table: Table, request: Request) -> None:
    """Of two columns that claim a role, the other becomes one of no role."""
    holders: dict[str, Column] = {}

    def merit(column: Column) -> tuple[bool, bool, int]:
        """Beside completed ages, those reached in the year tell the cohort. An area that is always `Total` is none."""
        reached = column.role == "age" and column.rank != GIVEN and defined_by([column.name], request.kind) == REACHED
        total = column.role == "area" and column.rank != GIVEN and {*map(vocabulary.general, column.sample)} == {TOTAL}
        return not column.sample or total, reached, column.rank

    for column in sorted(columns, key=merit):
        if not column.role or not tidy_name(request.kind, column.role):
            continue
        holder = holders.setdefault(column.role, column)
        if holder is column:
            continue
        if merit(holder) == merit(column) and column.sample:
            pairs = table.body[[holder.number, column.number]].drop_duplicates().map(text)
            pairs = pairs[(pairs != "").all(axis=1)]
            # An area may come as a code and a name.
            same = all(pairs[number].is_unique for number in pairs) and column.role in ("area", "flag")
            if not (same or pairs[holder.number].equals(pairs[column.number])):
                ours = tidy_name(request.kind, column.role)

                request.ask(
                    Problem(
                        "labels-twice",
                        "two columns, {one!r} ({left}) and {other!r} ({right}), could be its {ours}: remove one, or "
                        "name the right one, by its heading or its letter, with {column}.",
                        one=holder.name,
                        left=letters(holder.number),
                        other=column.name,
                        right=letters(column.number),
                        ours=ours,
                        column=Option("columns", {"NAME": ours}),
                    ),
                    table.where,
                )
        column.spare = merit(holder)[2] == column.rank or merit(column)[1]
        column.role = None
