"""What sets Eurostat's TSV, old and new, apart from other tables."""

import re

import pandas as pd

from demostat.inputs.labels import text
from demostat.messages import Note, Problem
from demostat.readers.tables.table import Request, Table

CORNER = re.compile(r"\w++(?:,\w++)++\\\w++")


def adapt(table: Table, request: Request) -> None:
    """Give each dimension a plain column, if the table is Eurostat's."""
    if any(CORNER.fullmatch(stack[-1]) for stack in list(table.headings.values())[:1]):
        _split_codes(table, request)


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
