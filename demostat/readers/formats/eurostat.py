"""What sets Eurostat's TSV, old and new, and SDMX-CSV apart from other tables."""

import re

import pandas as pd

from demostat.inputs.labels import text
from demostat.messages import Note, Problem
from demostat.readers.tables.table import Request, Table, each

CORNER = re.compile(r"\w++(?:,\w++)++\\\w++")
_SDMX_STARTS = ("DATAFLOW", "STRUCTURE")
_SDMX_FRAME = (*_SDMX_STARTS, "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "LAST UPDATE")


def adapted(tables: list[Table], request: Request) -> list[Table]:
    """The tables, with a plain column for each dimension of those that are Eurostat's."""
    for table in tables:
        names = {number: stack[-1].partition(":")[0].strip() for number, stack in table.headings.items()}
        first = next(iter(names.values()))
        if CORNER.fullmatch(first):
            _split_codes(table, request)
        elif first in _SDMX_STARTS and "OBS_VALUE" in names.values():
            _keep_codes(table, names)
            table.names += table.about
            table.absent = "missing"
            table.of_eurostat = any(line.startswith("ESTAT:") for line in table.about)
            request.notes.append(Note("read-as-sdmx", "Read as SDMX-CSV."))
    return tables


def _split_codes(table: Table, request: Request) -> None:
    """The first cell of a line holds its codes, and the heading names them: `unit,age,geo\\time`."""
    corner, *across = (stack[-1] for stack in table.headings.values())
    stub, _, level = corner.partition("\\")
    names = stub.split(",")
    codes = [text(cell).split(",") for cell in table.body.iloc[:, 0]]
    figures = table.body.iloc[:, 1:]
    for row, line in zip(figures.index, codes, strict=True):
        if len(line) != len(names) and (len(line) > 1 or any(map(text, figures.loc[row]))):
            message = Problem(
                "eurostat-codes",
                "it has {codes} codes, where the heading names {names}: download it again.",
                codes=len(line),
                names=len(names),
            )
            raise request.refuse(message, table.place(row))
    padded = [line + [""] * (len(names) - len(line)) for line in codes]
    labels = pd.DataFrame(padded, figures.index, dtype=object)
    table.body = pd.concat([labels, figures], axis=1, ignore_index=True)
    table.headings = dict(enumerate([("", name) for name in names] + [(level, label) for label in across]))
    # The file has no title, but is named for its data set.
    table.about.append(request.source)
    table.decimal_point = table.of_eurostat = True
    table.absent = "missing"
    request.notes.append(Note("read-as-eurostat", "Read as Eurostat TSV."))


def _keep_codes(table: Table, names: dict[int, str]) -> None:
    """Keep the code of each `BG: Bulgaria`, and drop the columns that only frame the data."""
    table.decimal_point = True
    framed = [number for number, name in names.items() if name not in _SDMX_FRAME]
    # With a STRUCTURE_NAME, each column of codes is followed by one of their names.
    spelled_out = framed[1::2] if "STRUCTURE_NAME" in names.values() else []
    for number, name in names.items():
        cells = table.body[number]
        table.headings[number] = (name,)
        if name in _SDMX_FRAME or number in spelled_out:
            table.about += [text(cells.iloc[0])] if name.startswith(_SDMX_STARTS) else []
            del table.headings[number], table.body[number]
        elif name != "OBS_VALUE":
            codes = each(cells, lambda cell: re.sub(r"^([\w-]+):.+", r"\1", text(cell)), object)
            table.body[number] = pd.Series(codes, cells.index, object)
