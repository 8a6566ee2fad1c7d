"""Lines of cells as one rectangle, with the file's own row numbers."""

import csv
import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from demostat.messages import Problem
from demostat.readers.tables.table import Request, each


def split_rows(text: str, separator: str, request: Request) -> tuple[list[list[str]], list[int]]:
    """The cells of each row, and the line on which it begins."""
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, numbers = [], [1]
    try:
        for row in lines:
            rows.append(row)
            numbers.append(lines.line_num + 1)
    except csv.Error:
        raise request.refuse(
            Problem(
                "open-quotation",
                "a quotation mark is not closed at the end of its cell, or a cell is too long: correct it.",
            ),
            numbers[-1],
        ) from None
    return rows, numbers[:-1]


def grid_of(rows: Sequence[Sequence[Any]], numbers: Sequence[int], request: Request) -> pd.DataFrame:
    """Text is trimmed. A cell that a short row lacks is None."""
    width = max(map(len, rows), default=0)
    request.check_cells(len(rows) * width)
    padded = [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows]
    grid = pd.DataFrame(padded, index=pd.Index(numbers, dtype=int), dtype=object)
    trimmed = {
        number: each(cells, lambda cell: cell.strip() if isinstance(cell, str) else cell, object)
        for number, cells in grid.items()
    }
    return pd.DataFrame(trimmed, index=grid.index, dtype=object)
