"""A table of areas and their parents, which unlike all others has no figures."""

import pandas as pd

from demostat.inputs.areas import validate_areas
from demostat.inputs.findings import Findings, index_namer
from demostat.inputs.labels import text
from demostat.inputs.records import Records
from demostat.messages import Note, Option, Problem, listed
from demostat.readers import limits
from demostat.readers.options import Options
from demostat.readers.tables.table import Request, Table

_NEEDED = {"area", "parent"}


def _meant(heading: str, request: Request) -> str:
    return request.options.columns.get(heading, heading).casefold()


def table_of_areas(grid: pd.DataFrame, request: Request) -> list[Table]:
    """The rows under the one that names the columns, or else under the first."""
    top = [[text(cell) for cell in row] for row in grid.head(limits.HEADING_ROWS).to_numpy()]
    named = (row for row, cells in enumerate(top) if {_meant(cell, request) for cell in cells} >= _NEEDED)
    row = next(named, 0)
    if given := request.options.header_rows:
        row = int(grid.index.searchsorted(given[1]))
    if row + 1 >= len(grid):
        return []
    headings: dict[int, tuple[str, ...]] = {
        int(number): (text(cell),) for number, cell in zip(grid.columns, grid.iloc[row], strict=True)
    }
    return [Table(headings, grid.iloc[row + 1 :], layout="typed")]


def areas_from(tables: list[Table], request: Request) -> Records:
    options = request.options
    if options.select or options.reading != Options().reading:
        raise request.refuse(
            Problem("areas-take-no-option", "areas have no figures: leave out the options that fill, select or scale.")
        )
    if len(tables) > 1:
        raise request.refuse(
            Problem(
                "areas-on-sheets",
                "it has several sheets: choose that of the areas with {sheet}.",
                sheet=Option("sheet"),
            )
        )
    (table,) = tables
    headings = {number: " ".join(filter(None, cells)) for number, cells in table.headings.items()}
    ours = {number: _meant(heading, request) for number, heading in headings.items()}
    used = [number for number, name in ours.items() if name in request.kind.columns]
    frame = table.body[used].set_axis([ours[number] for number in used], axis=1)
    if not (set(frame) >= _NEEDED and frame.columns.is_unique):
        raise request.refuse(
            Problem(
                "areas-columns",
                "areas need one column area, one column parent, and may have a name. Its columns are: {columns}. "
                "Say which is which with {option}.",
                columns=listed(filter(None, headings.values()), 20),
                option=Option("columns"),
            )
        )
    others = [number for number in ours if number not in used and ours[number] != "ignore"]
    filled = table.body.map(text) != ""
    frame = frame[filled.any(axis=1)]
    if frame.empty:
        raise request.refuse(Problem("areas-empty", "it has no rows of areas."))
    findings = Findings(request.source, index_namer(frame.index))
    findings.notes += request.notes
    findings.add(
        filled.loc[frame.index, [number for number in others if not headings[number]]].any(axis=1).to_numpy(),
        lambda _: Problem("areas-overlong", "it has a cell under no heading: put a name with a separator in quotes."),
    )
    if unused := [headings[number] for number in others if headings[number]]:
        findings.notes.append(Note("areas-columns-unused", "Columns not used: {columns}.", columns=listed(unused)))
    for column, codes in options.codes.items():
        if (name := _meant(column, request)) in frame:
            frame = frame.assign(**{name: frame[name].map(text).replace(dict(codes))})
    return validate_areas(frame, findings)
