"""CSV and its kin: text with a separator between the cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.labels import FORMULA, MISSING_MARKS
from demostat.messages import Note, Option, Problem
from demostat.messages.errors import InputError
from demostat.readers.formats.eurostat import CORNER
from demostat.readers.formats.grid import grid_of
from demostat.readers.formats.listings import Row
from demostat.readers.tables.layout import find_tables
from demostat.readers.tables.numbers import DECIMAL_COMMA, is_figure, marks_of
from demostat.readers.tables.table import Request, Table
from demostat.readers.tables.words import UNUSED, fits, measure_named, role_named

_SEPARATORS = ",;\t| "
_MAY_BE_ESCAPED = re.compile(r"'\s*[=+\-@]")
_DATE = re.compile(r"(?:[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?|(?:[0-9]{1,2}[./-]){1,2}[0-9]{4})(?:[ T][0-9:.]+)?$")
_SNIFFED_ROWS = 100
_SNIFFED_CHARACTERS = 100_000
_PANDAS_OPTIONS: dict[str, Any] = {"keep_default_na": False, "skip_blank_lines": False}
if pd.__version__.startswith("3.0."):
    # Later versions always read floats exactly, and deprecate asking for it.
    _PANDAS_OPTIONS["float_precision"] = "round_trip"


def read(text: str, request: Request) -> list[Table]:
    separator, text = _separator(text, request, _SEPARATORS, lambda cell: bool(role_named(cell)))
    if plain := _plain(text, separator, request) if separator != " " else None:
        tables = [plain]
    else:
        lines = _rows_and_footnotes(text, separator, request)
        tables = find_tables(grid_of(list(lines.values()), list(lines), request), request)
    if not tables:
        raise request.refuse(
            Problem(
                "no-table",
                "it has no rows of data under a row of column names. If it has, say where with {rows} and {separator}; "
                "if its columns have no names, give {none}.",
                rows=Option("header_rows"),
                separator=Option("separator"),
                none=Option("header_rows", 0),
            )
        )
    for table in tables:
        table.decimal_point = separator == ","
        if "'" in text and _MAY_BE_ESCAPED.search(text):
            _unescape(table, request)
    return tables


def rows(blocks: Iterator[str], request: Request, is_heading: Callable[[str], bool]) -> Iterator[Row]:
    """A listing's rows. A space is not tried as the separator, for it stands between a date and its time."""

    def known(cell: str) -> bool:
        return is_heading(cell.strip()) or bool(_DATE.match(cell))

    separator, first = _separator(next(blocks), request, _SEPARATORS.strip(" "), known)
    return _split(_lines(chain([first], blocks)), separator, request)


def _rows_and_footnotes(text: str, separator: str, request: Request) -> dict[int, list[str]]:
    """The rows by their lines. Footnotes may leave a quotation open, and are then taken a line at a time."""
    found: dict[int, list[str]] = {}
    try:
        for number, cells in _split(io.StringIO(text), separator, request):
            found[number] = cells
    except InputError:
        gap = max((number for number, cells in found.items() if not any(cells)), default=0)
        rest = text.split("\n")[gap:]
        # A footnote may begin with its number, and has no other figure in a cell of its own.
        if not gap or any(is_figure(cell.strip(' "')) for line in rest for cell in line.split(separator)[1:]):
            raise
        for number, line in enumerate(rest, gap + 1):
            found[number] = [cell.strip(' "') for cell in line.split(separator, 1)]
    return found


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for block in blocks:
        whole, end, rest = (rest + block).rpartition("\n")
        yield from io.StringIO(whole + end)
    if rest:
        yield rest


def _split(lines: Iterable[str], separator: str, request: Request) -> Iterator[tuple[int, list[str]]]:
    """The line on which each row begins, and its cells."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise request.refuse(
            Problem(
                "open-quotation",
                "a quotation mark is not closed at the end of its cell, or a cell is too long: correct it.",
            ),
            number,
        ) from None


def _separator(text: str, request: Request, choices: str, known: Callable[[str], bool]) -> tuple[str, str]:
    """The separator, and the text without the line in which a spreadsheet names it."""
    separator = request.options.separator
    if told := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text):
        separator, text = separator or told[1], text[told.end() :]
    separator = separator or _sniff(text[:_SNIFFED_CHARACTERS], choices, known)
    if separator not in ",\t":
        request.notes.append(Note("separator", "Cells are separated by {separator!r}.", separator=separator))
    return separator, text


def _unescape(table: Table, request: Request) -> None:
    """Take off the apostrophe with which CSV writers, ours too, keep text such as =1+1 from being a formula."""
    for number, column in table.body.items():
        cells = [cell for cell in column.unique() if isinstance(cell, str) and cell.startswith("'")]
        if escaped := {cell: cell[1:] for cell in cells if FORMULA.match(cell)}:
            table.body[number] = column.astype(object).replace(escaped)
            request.notes.append(
                Note("formula-unescaped", "The apostrophe before text that looks like a formula was taken off.")
            )


def _sniff(head: str, choices: str, known: Callable[[str], bool]) -> str:
    """The separator that leaves most cells as figures or known names. Spaces are the last resort."""
    if (corner := CORNER.match(head)) and head[corner.end() :].lstrip(" ").startswith("\t"):
        return "\t"

    def merit(separator: str) -> tuple[bool, bool, int]:
        try:
            lines = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
            rows = [row for row in islice(lines, _SNIFFED_ROWS) if row]
        except csv.Error:
            return False, False, 0
        split = [row for row in rows if len(row) > 1]
        sound = sum(is_figure(cell.strip()) or known(cell) for row in split for cell in row)
        return sound > 0 and separator != " " and 4 * len(split) > len(rows), sound > 0, sound

    return max(choices, key=merit)


def _plain(text: str, separator: str, request: Request) -> Table | None:
    """The fast way, for a line of names, then one row on each line and nothing else. None if it is not so."""
    options = request.options
    lines = [line.split(separator) for line in text[:_SNIFFED_CHARACTERS].split("\n")]
    names = [name.strip('"') for name in lines[0]]
    ours = [options.columns.get(name, name) for name in names]
    roles = [role_named(name) for name in ours]
    figures = [n for n, name in enumerate(ours) if measure_named(request.kind, name, whole=True) not in (None, UNUSED)]
    if not (figures and any(roles) and len(lines) > 1) or options.places_rows or any('"' in name for name in names):
        return None
    shown = (marks for line in lines[1:-1] for n in figures if len(marks := marks_of("".join(line[n : n + 1]))) == 1)
    decimal = options.decimal or ("." if separator == "," else next(shown, None))
    data = text.encode().rstrip(b"\n")
    # With no decimal mark in sight, a point further down might mark thousands.
    if decimal == separator or not separator.isascii() or (not decimal and re.search(rb"\.[0-9]", data)):
        return None
    body = _parsed(data, separator, decimal or ".", roles, figures)
    if body is None or body[figures].isna().all(axis=None) or not _is_rectangle(body, data, separator, roles):
        return None
    if decimal == ",":
        request.notes.append(DECIMAL_COMMA)
    body.index += 2
    return Table({number: (name.strip(),) for number, name in enumerate(names)}, body)


def _parsed(
    data: bytes, separator: str, decimal: str, roles: list[str | None], figures: list[int]
) -> pd.DataFrame | None:
    """Figures as floats and labels as categories."""
    missing: dict[Any, list[str]] = {number: [*MISSING_MARKS, "NA"] for number in figures}
    types: dict[int, Any] = {number: float if number in figures else "category" for number in range(len(roles))}

    def parse(**options: Any) -> pd.DataFrame:
        options |= _PANDAS_OPTIONS | {"sep": separator, "decimal": decimal, "header": None, "skiprows": 1}
        return pd.read_csv(io.BytesIO(data), iterator=False, chunksize=None, **options)

    try:
        body = parse(dtype=types, na_values=missing)
        if body.shape != (data.count(b"\n"), len(roles)):
            return None
        for number, role in enumerate(roles):
            # pandas makes numbers of categories that all look like them, and so 7 of an area 007.
            found = "O" if number in figures else body[number].cat.categories.dtype.kind
            if found != "O" and not (found == "i" and role in ("time", "age", "cohort")):
                body[number] = parse(usecols=[number], dtype=object)[number].astype("category")
    except (ValueError, IndexError, TypeError):
        return None
    return body


def _is_rectangle(body: pd.DataFrame, data: bytes, separator: str, roles: list[str | None]) -> bool:
    """Whether every line is whole and has its labels, as a note, a gap or a total would not."""
    separators = (len(body) + 1) * (len(roles) - 1)
    for number, role in enumerate(roles):
        if body[number].dtype != "category":
            continue
        labels, codes = body[number].cat.categories.astype("str"), body[number].cat.codes.to_numpy()
        needed = role in ("area", "time", "sex") or (role == "age" and "cohort" not in roles)
        needed |= not role and len(labels) == 2 and any(map(vocabulary.general, labels))
        if codes.min() < 0 or (needed and "" in labels.str.strip()) or labels.str.match(r'\s+"').any():
            return False
        if (within := np.asarray(labels.str.count(re.escape(separator)))).any():
            separators += int(within[codes].sum())
    last = body.iloc[-1].tolist()
    total = vocabulary.general(str(last[0])) and not all(map(fits, (role or "area" for role in roles), last))
    # pandas fills a short line with missing cells, which only the count of separators gives away.
    return not total and separators == data.count(separator.encode())
