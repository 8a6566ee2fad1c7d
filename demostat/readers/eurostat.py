"""Eurostat's TSV, in its old and its new layout, and SDMX-CSV. Its workbooks are read as any other."""

import re

import pandas as pd

from demostat.inputs.labels import text
from demostat.readers.grid import grid_of, split_rows
from demostat.readers.table import Request, Table, each

_SDMX_STARTS = ("DATAFLOW", "STRUCTURE")
_SDMX_FRAME = (*_SDMX_STARTS, "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "LAST UPDATE")


def recognises(start: str) -> bool:
    return bool(re.match(r"\w+(,\w+)+\\\w+ *\t", start))


def read(content: str, request: Request) -> list[Table]:
    """The first cell of a line holds its codes, and the heading names them: `unit,age,geo\\time`."""
    rows, numbers = split_rows(content, "\t", request)
    lines = [(number, row) for number, row in zip(numbers, rows, strict=True) if "".join(row).strip()]
    corner, *across = (cell.strip() for cell in lines[0][1])
    stub, _, level = corner.partition("\\")
    names = stub.split(",")
    cells = []
    for number, row in lines[1:]:
        codes = row[0].split(",")
        if len(codes) != len(names) or len(row) != len(across) + 1:
            raise request.refuse(
                f"it has {len(codes)} codes and {len(row) - 1} figures, where the heading has {len(names)} "
                f"and {len(across)}: download it again.",
                number,
            )
        cells.append([*codes, *row[1:]])
    if not cells:
        raise request.refuse("it has no rows of data.")
    request.notes.append("Read as a Eurostat TSV file.")
    headings = [("", name) for name in names] + [(level, label) for label in across]
    body = grid_of(cells, [number for number, _ in lines[1:]], request)
    # The file has no title, but is named for its data set.
    return [Table(dict(enumerate(headings)), body, [(request.source,)])]


def read_sdmx(table: Table, request: Request) -> None:
    """If the table is SDMX-CSV, keep the code of each `BG: Bulgaria` and drop what only frames the data."""
    names = {number: stack[-1].partition(":")[0].strip() for number, stack in table.headings.items()}
    if not (next(iter(names.values()), "") in _SDMX_STARTS and "OBS_VALUE" in names.values()):
        return
    request.notes.append("Read as SDMX-CSV.")
    table.decimal_point = True
    for number, name in names.items():
        cells = table.body[number]
        if name in _SDMX_FRAME:
            table.titles += [(text(cell),) for cell in cells.unique()[:1]] if "UPDATE" not in name else []
            del table.headings[number], table.body[number]
            continue
        table.headings[number] = (name,)
        if name != "OBS_VALUE":
            codes = each(cells, lambda cell: cell and re.sub(r"^([\w-]+):.+", r"\1", cell), object)
            table.body[number] = pd.Series(codes, cells.index, object)
