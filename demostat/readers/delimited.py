"""CSV and its kin: text with a separator between the cells."""

import csv
import io
import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from demostat.inputs.labels import MISSING_MARKS
from demostat.readers import eurostat
from demostat.readers.grid import grid_of, split_rows
from demostat.readers.layout import find_tables
from demostat.readers.numbers import is_figure
from demostat.readers.table import Request, Table
from demostat.readers.words import role_named

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_SNIFFED_ROWS = 100
# From pandas 3.1 floats are always read exactly, and asking for it is deprecated.
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}


def read(text: str, request: Request) -> list[Table]:
    separator = request.options.separator
    if told := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text):
        separator, text = separator or told[1], text[told.end() :]
    separator = separator or _sniff(text[:100_000])
    if separator == "," and (table := _plain(text, request)):
        return [table]
    if separator != ",":
        request.notes.append(f"Cells are separated by {_SEPARATORS.get(separator, repr(separator))}.")
    tables = find_tables(grid_of(*split_rows(text, separator, request), request), request)
    if not tables:
        raise request.refuse(
            "it has no rows of data under a row of column names. If it has, say where with --header-rows "
            "and --separator."
        )
    for table in tables:
        table.decimal_point = separator == ","
        eurostat.read_sdmx(table, request)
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


def _plain(text: str, request: Request) -> Table | None:
    """The fast way, for a tidy file with one row on each line and nothing else. None if it is not one."""
    kind, options = request.kind, request.options
    names = [name.strip('"') for name in text[: text.find("\n")].split(",")]
    figures = [number for number, name in enumerate(names) if name in kind.value_names]
    if not figures or not set(names) <= set(kind.columns) or options.header_rows or options.decimal == ",":
        return None
    missing: dict[Any, list[str]] = {number: [*MISSING_MARKS, "NA"] for number in figures}
    data = text.rstrip("\n").encode()
    try:
        body = pd.read_csv(
            io.BytesIO(data),
            header=None,
            skiprows=1,
            dtype={number: float if number in figures else "category" for number in range(len(names))},
            keep_default_na=False,
            na_values=missing,
            skip_blank_lines=False,
            low_memory=False,
            **_EXACT_FLOATS,
        )
    except (ValueError, IndexError):
        return None
    if body.shape != (data.count(b"\n"), len(names)):
        return None
    commas = (len(body) + 1) * (len(names) - 1)
    for number in set(range(len(names))) - set(figures):
        labels = body[number].cat.categories.astype("str")
        if (names[number] in kind.required and "" in labels) or labels.str.match(r'\s+"').any():
            return None
        if labels.str.contains(",").any():
            commas += int(np.asarray(labels.str.count(","))[body[number].cat.codes].sum())
    # pandas fills a short line with missing cells, which only the count of commas gives away.
    if commas != data.count(b","):
        return None
    body.index += 2
    return Table({number: (name,) for number, name in enumerate(names)}, body)
