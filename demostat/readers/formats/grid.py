"""Lines of cells as one rectangle, with the file's own row numbers."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from demostat.messages import Problem
from demostat.readers import limits
from demostat.readers.tables.table import Request, each

_NARROW = 256


def grid_of(rows: Sequence[Sequence[Any]], numbers: Sequence[int], request: Request) -> pd.DataFrame:
    """Text is trimmed. A cell that a short row lacks is None. Columns keep their numbers."""
    columns = list(range(max(map(len, rows), default=0)))
    if len(columns) > _NARROW:
        # Of a run of empty columns far to the right, one stands for all.
        used = {number for row in rows for number, cell in enumerate(row) if cell != ""}
        margin = min(used, default=0) + _NARROW
        columns = [number for number in columns if number < margin or number in used or number - 1 in used]
    width = len(columns)
    request.check_cells(len(rows) * width)
    if limits.mostly_empty(len(rows) * width, sum(map(len, rows))):
        raise request.refuse(
            Problem(
                "overlong-line",
                "this line has {cells:,} cells, far more than the others: correct it.",
                cells=columns[-1] + 1,
            ),
            max(zip(map(len, rows), numbers, strict=True))[1],
        )
    if columns and columns[-1] >= width:
        rows = [[row[number] for number in columns if number < len(row)] for row in rows]
    padded = [row if len(row) == width else [*row[:width], *[None] * (width - len(row))] for row in rows]
    grid = pd.DataFrame(padded, index=pd.Index(numbers, dtype=int), columns=columns, dtype=object)
    trimmed = {
        number: each(cells, lambda cell: cell.strip() if isinstance(cell, str) else cell, object)
        for number, cells in grid.items()
    }
    return pd.DataFrame(trimmed, index=grid.index, dtype=object)
