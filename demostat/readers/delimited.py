"""CSV and its kin: text with a separator between the cells."""

import csv
import io
import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.labels import MISSING_MARKS
from demostat.readers.grid import grid_of, split_rows
from demostat.readers.layout import find_tables
from demostat.readers.numbers import DECIMAL_COMMA, is_figure, marks_of
from demostat.readers.table import Request, Table
from demostat.readers.words import UNUSED, fits, measure_named, role_named

_SEPARATORS = ",;\t| "
_SNIFFED_ROWS = 100
_SNIFFED_CHARACTERS = 100_000
# From pandas 3.1 floats are always read exactly, and asking for it is deprecated.
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}


def read(text: str, request: Request) -> list[Table]:
    separator = request.options.separator
    if told := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text):
        separator, text = separator or told[1], text[told.end() :]
    separator = separator or _sniff(text[:_SNIFFED_CHARACTERS])
    if separator not in ",\t":
        request.notes.append(f"Cells are separated by {separator!r}.")
    if separator != " " and (table := _plain(text, separator, request)):
        return [table]
    tables = find_tables(grid_of(*split_rows(text, separator, request), request), request)
    if not tables:
        raise request.refuse(
            "it has no rows of data under a row of column names. If it has, say where with --header-rows "
            "and --separator."
        )
    for table in tables:
        table.decimal_point = separator == ","
    return tables


def _sniff(head: str) -> str:
    """The separator that leaves most cells as figures or known names. Spaces are the last resort."""

    def merit(separator: str) -> tuple[bool, bool, int]:
        try:
            lines = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
            rows = [row for row in islice(lines, _SNIFFED_ROWS) if row]
        except csv.Error:
            return False, False, 0
        split = [row for row in rows if len(row) > 1]
        sound = sum(is_figure(cell.strip()) or bool(role_named(cell)) for row in split for cell in row)
        return sound > 0 and separator != " " and 4 * len(split) > len(rows), sound > 0, sound

    return max(_SEPARATORS, key=merit)


def _plain(text: str, separator: str, request: Request) -> Table | None:
    """The fast way, for a line of names, then one row on each line and nothing else. None if it is not so."""
    kind, options = request.kind, request.options
    names = [name.strip('"') for name in text[: text.find("\n")].split(separator)]
    ours = [options.columns.get(name, name) for name in names]
    figures = [
        number for number, name in enumerate(ours) if measure_named(kind, name, whole=True) not in (None, UNUSED)
    ]
    roles = [role_named(name) for name in ours]
    if (
        not figures
        or not any(roles)
        or options.header_rows
        or any('"' in name or name != name.strip() for name in names)
    ):
        return None
    decimal = options.decimal or ("." if separator == "," else _mark_shown(text, separator, figures))
    data = text.encode().rstrip(b"\n")
    # With no decimal mark in sight, a point further down might mark thousands.
    if decimal == separator or not separator.isascii() or (not decimal and re.search(rb"\.[0-9]", data)):
        return None
    if (body := _parsed(data, separator, decimal or ".", len(names), figures)) is None:
        return None
    separators = (len(body) + 1) * (len(names) - 1)
    for number in set(range(len(names))) - set(figures):
        codes, labels = pd.factorize(body[number])
        body[number] = pd.Categorical.from_codes(codes, labels, validate=False)
        needed = roles[number] in ("area", "time", "sex") or (roles[number] == "age" and "cohort" not in roles)
        if codes.min() < 0 or (needed and "" in labels) or labels.str.match(r'\s+"').any():
            return None
        if (within := np.asarray(labels.str.count(re.escape(separator)))).any():
            separators += int(within[codes].sum())
    # pandas fills a short line with missing cells, which only the count of separators gives away.
    if separators != data.count(separator.encode()):
        return None
    if vocabulary.general(str(body.iat[-1, 0])) and not all(
        map(fits, (role or "area" for role in roles), body.iloc[-1])
    ):
        return None
    if decimal == ",":
        request.notes.append(DECIMAL_COMMA)
    body.index += 2
    return Table({number: (name,) for number, name in enumerate(names)}, body, decimal_point=separator == ",")


def _mark_shown(text: str, separator: str, figures: list[int]) -> str | None:
    """The decimal mark of the first figure that can be read in one way only."""
    for line in text[:_SNIFFED_CHARACTERS].split("\n")[1:-1]:
        for number, cell in enumerate(line.split(separator)):
            if number in figures and len(marks := marks_of(cell)) == 1:
                return marks
    return None


def _parsed(data: bytes, separator: str, decimal: str, width: int, figures: list[int]) -> pd.DataFrame | None:
    missing: dict[Any, list[str]] = {number: [*MISSING_MARKS, "NA"] for number in figures}
    try:
        body = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            decimal=decimal,
            header=None,
            skiprows=1,
            # Asked for categories, pandas would make 7 of an area 007.
            dtype={number: float if number in figures else "str" for number in range(width)},
            keep_default_na=False,
            na_values=missing,
            skip_blank_lines=False,
            **_EXACT_FLOATS,
        )
    except (ValueError, IndexError):
        return None
    return body if body.shape == (data.count(b"\n"), width) else None
