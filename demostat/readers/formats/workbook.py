"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
from typing import Any

from demostat.inputs.vocabulary import fold
from demostat.messages import Note, Option, Phrase, Problem, listed
from demostat.readers.formats.grid import grid_of
from demostat.readers.tables.layout import find_tables
from demostat.readers.tables.table import Request, Table

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')


def read(data: bytes, request: Request) -> list[Table]:
    tables = []
    for name, rows in _sheets(data, request).items():
        for table in find_tables(grid_of(rows, range(1, len(rows) + 1), request), request):
            table.sheet, table.decimal_point = name, False
            tables.append(table)
    if not tables:
        raise request.refuse(
            Problem(
                "no-table-in-sheets",
                "no sheet has rows of data under a row of column names. If one has, say where with {sheet} and {rows}.",
                sheet=Option("sheet"),
                rows=Option("header_rows"),
            )
        )
    return tables


def _sheets(data: bytes, request: Request) -> dict[str, list[list[Any]]]:
    """The cells of the chosen sheets, or of all that are not hidden."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    chosen, sheets, cells = request.options.sheet, {}, 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        known = {fold(name): name for name in book.sheet_names}
        if absent := [name for name in chosen if fold(name) not in known]:
            raise request.refuse(
                Problem(
                    "no-such-sheet",
                    "it has no sheet {sheet!r}. Its sheets are: {sheets}.",
                    sheet=absent[0],
                    sheets=listed(book.sheet_names, 20),
                )
            )
        shown = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        if not chosen and (others := [name for name in book.sheet_names if name not in shown]):
            request.notes.append(
                Note("hidden-sheets", "Hidden sheets and charts were left out: {sheets}.", sheets=listed(others, 4))
            )
        for name in [known[fold(name)] for name in chosen] or shown:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            request.check_cells(cells, Phrase("the workbook"))
            sheets[name] = sheet.to_python(skip_empty_area=False)
    except BaseException as error:
        # calamine answers some damaged files with a Rust panic, which is no Exception.
        if type(error).__module__.partition(".")[0] not in ("python_calamine", "pyo3_runtime"):
            raise
        raise request.refuse(
            Problem(
                "damaged-workbook",
                "it cannot be read as a workbook ({reason}): save it again as xlsx, without a password.",
                reason=str(error),
            )
        ) from None
    return sheets


def inspect(archive: zipfile.ZipFile, request: Request) -> None:
    """What calamine does not tell of an xlsx file: its errors, and a stray cell that makes a sheet too large."""
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            content = archive.read(name)
            if b' t="e"' in content:
                request.notes.append(
                    Note("error-cells", "Any cell that holds an error, such as #DIV/0!, was read as missing.")
                )
            cells = _FILLED_CELL.findall(content)
            last = max({column for column, _ in cells}, key=lambda column: (len(column), column), default=b"")
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
            height = max((int(row) for _, row in cells), default=0)
            request.check_cells(width * height, Phrase("a sheet that reaches {cell}", cell=f"{last.decode()}{height}"))
