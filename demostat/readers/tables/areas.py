"""A table of areas and their parents, which unlike all others has no figures."""

import pandas as pd

from demostat.inputs.areas import validate_areas
from demostat.inputs.findings import Findings, index_namer
from demostat.inputs.labels import DASHES, MISSING_MARKS, text
from demostat.inputs.records import Records
from demostat.inputs.vocabulary import fold
from demostat.messages import Caveat, Note, Option, Problem, listed
from demostat.readers import limits
from demostat.readers.options import Options
from demostat.readers.tables.mapping import IGNORE, check_mapped, mapped_cells, no_such_column
from demostat.readers.tables.table import Request, Table, letters, rows_skipped
from demostat.readers.tables.words import is_note

_NEEDED = {"area", "parent"}


def table_of_areas(grid: pd.DataFrame, request: Request) -> list[Table]:
    """The rows under the one that names the columns, or else under the first."""
    mapped = {fold(theirs): ours for theirs, ours in request.options.columns.items()}
    top = [[fold(text(cell)) for cell in row] for row in grid.head(limits.HEADING_ROWS).to_numpy()]
    named = (row for row, cells in enumerate(top) if {mapped.get(cell, cell) for cell in cells} >= _NEEDED)
    start = next(named, 0) + 1
    if given := request.options.header_rows:
        start = int(grid.index.searchsorted(given[1], side="right"))
    if start >= len(grid):
        return []
    headings: dict[int, tuple[str, ...]] = {
        number: (text(grid[number].iloc[start - 1]) if start else letters(number),) for number in map(int, grid.columns)
    }
    return [Table(headings, grid.iloc[start:], layout="typed")]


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
    ours = _our_names(headings, table, request)
    cells = _rows_of_areas(table, headings, ours, request)
    used = [number for number, name in ours.items() if name in request.kind.columns]
    others = [number for number in ours if number not in used and ours[number] != IGNORE]
    if unused := [headings[number] for number in others if headings[number]]:
        request.notes.append(Note("columns-unused", "Columns not used: {names}.", names=listed(unused)))
    frame = table.body.loc[cells.index, used].set_axis([ours[number] for number in used], axis=1)
    frame = _recoded(frame, {fold(headings[number]): ours[number] for number in used}, request)
    if frame.empty:
        raise request.refuse(Problem("areas-empty", "it has no rows of areas."))
    if table.layout == "typed":
        _doubt_parents(frame["area"].map(text), frame["parent"].map(text), request)
    findings = Findings(request.source, index_namer(frame.index))
    findings.notes += request.notes
    findings.add(
        (cells.loc[frame.index, [number for number in others if not headings[number]]] != "").any(axis=1).to_numpy(),
        lambda _: Problem("areas-overlong", "it has a cell under no heading: put a name with a separator in quotes."),
    )
    return validate_areas(frame, findings)


def _our_names(headings: dict[int, str], table: Table, request: Request) -> dict[int, str]:
    """What each column is, by the user or else by its heading."""
    ours = {}
    for number, heading in headings.items():
        given = [name for name, _ in mapped_cells(heading, number, table, request)]
        ours[number] = fold(given[-1] if given else heading)
    check_mapped([table], request)
    names = [name for name in ours.values() if name in request.kind.columns]
    if not (set(names) >= _NEEDED and len(set(names)) == len(names)):
        raise request.refuse(
            Problem(
                "areas-columns",
                "areas need one column area, one column parent, and may have a name. Its columns are: {columns}. "
                "Say which is which with {option}.",
                columns=listed(filter(None, headings.values()), 20),
                option=Option("columns"),
            )
        )
    return ours


def _rows_of_areas(table: Table, headings: dict[int, str], ours: dict[int, str], request: Request) -> pd.DataFrame:
    """The cells as text, less empty rows, notes and headings that come again."""
    cells = table.body.astype(object).map(text)
    cells = cells[(cells != "").any(axis=1)]
    if table.layout != "typed":
        return cells
    area, parent = (cells[number] for name in ("area", "parent") for number in ours if ours[number] == name)
    # A town may be called Fuente, but a note has no parent that other rows know.
    placed = (parent != "") & (parent.duplicated(keep=False) | parent.isin(area))
    rows = cells.to_numpy().tolist()
    remarks = pd.Series([is_note(next(filter(None, row))) for row in rows], cells.index, bool) & ~placed
    if (skipped := remarks | (cells == [*headings.values()]).all(axis=1)).any():
        request.notes.append(rows_skipped(cells.index[skipped]))
    return cells[~skipped]


def _recoded(frame: pd.DataFrame, ours: dict[str, str], request: Request) -> pd.DataFrame:
    """With the user's codes, and no parent or name where a mark of the user's stands. `ours` is by folded heading."""
    for theirs, codes in request.options.codes.items():
        if (name := ours.get(fold(theirs), fold(theirs))) not in frame:
            raise request.refuse(no_such_column(theirs, "codes", frame.columns))
        labels = frame[name].astype(object).map(text)
        kept = labels.map(dict(codes)) != IGNORE
        frame = frame.assign(**{name: labels.replace(dict(codes))})[kept]
    for name in frame.columns.drop("area") if request.options.missing else ():
        labels = frame[name].astype(object).map(text)
        frame = frame.assign(**{name: labels.mask(labels.isin(request.options.missing), "")})
    return frame


def _doubt_parents(areas: "pd.Series[str]", parents: "pd.Series[str]", request: Request) -> None:
    """Warn of a mark in place of a parent, and of parents that are written only where they change."""
    for parent in sorted(set(parents) - {"", *areas}):
        if parent.lower() in MISSING_MARKS or parent in DASHES:
            request.notes.append(
                Caveat(
                    "parent-is-a-mark",
                    "The parent {parent!r} was read as an area.[[ If it means no parent, give {missing}.]]",
                    parent=parent,
                    missing=Option("missing", [parent]),
                )
            )
    stated = parents != ""
    adrift = ~stated & stated.cummax() & ~areas.isin(parents) & ~areas.isin(areas[stated])
    if adrift.any() and not (parents == parents.shift())[stated].any():
        request.notes.append(
            Caveat(
                "parents-not-repeated",
                "These areas have no parent and no members, so they are in no sum: {areas}.[[ If they lie within the "
                "parent above them, write it in every row.]]",
                areas=listed(areas[adrift], 4),
            )
        )
