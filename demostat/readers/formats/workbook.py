"""Workbooks: xlsx, xls, ods and Excel's XML."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from demostat.inputs.labels import text
from demostat.inputs.vocabulary import fold
from demostat.messages import Caveat, Note, Option, Phrase, Problem, listed
from demostat.messages.errors import DemostatError
from demostat.readers.formats import spreadsheet_xml, worksheets
from demostat.readers.formats.containers import ZIP, first_bytes
from demostat.readers.formats.grid import grid_of
from demostat.readers.formats.listings import Listing, Row, below_headings, first_rows, heading_row
from demostat.readers.tables.layout import find_tables
from demostat.readers.tables.table import Request, Table

_OLE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, LookupError, ValueError)


def recognises(start: bytes) -> bool:
    return start.startswith((ZIP, _OLE)) or spreadsheet_xml.recognises(start)


def read(file: IO[bytes], request: Request) -> list[Table]:
    tables, cells = [], 0
    for name, sheet in _sheets(file, request):
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        request.check_cells(cells, Phrase("the workbook"))
        with _refusing_damage(request):
            rows = sheet.to_python(skip_empty_area=False)
        for table in find_tables(grid_of(rows, range(1, len(rows) + 1), request), request):
            table.sheet, table.decimal_point = name, False
            tables.append(table)
    if not tables:
        raise request.refuse(_no_table())
    return tables


def listing(file: IO[bytes], request: Request, is_heading: Callable[[str], bool]) -> Listing:
    """The one sheet that has the headings. Several may be parts or copies of each other, so the user chooses."""
    found: dict[str, Iterator[Row]] = {}
    other: Iterator[Row] | None = None
    for name, sheet in _sheets(file, request):
        rows = _rows(sheet, request)
        head = first_rows(rows, request)
        if heading_row(head, request, is_heading) is not None:
            found[name] = chain(head, rows)
        elif head and not other:
            other = iter(head)
    if len(found) > 1:
        raise request.refuse(
            Problem(
                "several-listings",
                "several of its sheets list persons ({sheets}): choose one with {sheet}, or join them in one.",
                sheets=listed(found),
                sheet=Option("sheet"),
            )
        )
    if not (chosen := next(iter(found.values()), other)):
        raise request.refuse(_no_table())
    if worksheets.ERRORS in request.notes:
        request.notes.append(
            Caveat(
                "error-dates",
                "The workbook has cells with errors. A date that is one was taken for an event that has not "
                "happened[[: correct those cells]].",
            )
        )
    request.notes += [Note("sheet-read", "Sheet {sheet} was read.", sheet=name) for name in found]
    return below_headings(chosen, request, is_heading)


def _no_table() -> Problem:
    return Problem(
        "no-table-in-sheets",
        "no sheet has rows of data under a row of column names. If one has, say where with {sheet} and {rows}.",
        sheet=Option("sheet"),
        rows=Option("header_rows"),
    )


def _rows(sheet: Any, request: Request) -> Iterator[Row]:
    with _refusing_damage(request):
        for number, cells in enumerate(sheet.iter_rows() if sheet.end else (), 1):
            yield number, [*map(text, cells)]


def _sheets(file: IO[bytes], request: Request) -> Iterator[tuple[str, Any]]:
    """The chosen sheets, or all that are not hidden."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(request):
        if spreadsheet_xml.recognises(first_bytes(file)):
            read = {name: (shown, rows) for name, shown, rows in spreadsheet_xml.sheets(file, request)}
            for name in _chosen([*read], [name for name in read if read[name][0]], request):
                yield name, _Rows(read[name][1])
            return
        data = first_bytes(file, -1)
        archive = zipfile.ZipFile(file) if data.startswith(ZIP) else None
        parts = archive.namelist() if archive else []
        if archive and "content.xml" in parts:
            worksheets.check_ods(archive, request)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        for name in _chosen(book.sheet_names, shown, request):
            if archive and "xl/workbook.xml" in parts:
                worksheets.check_xlsx(archive, name, request)
            sheet = book.get_sheet_by_name(name)
            if not archive and sheet.end:
                # In an xls file a cell takes at least six bytes.
                worksheets.check_extent(name, sheet.end[0] + 1, sheet.end[1] + 1, len(data) // 6, request)
            yield name, sheet


def _chosen(names: list[str], shown: list[str], request: Request) -> list[str]:
    """The user's sheets, in whose names a star is any text, or else those that are shown."""
    chosen = []
    for asked in request.options.sheet:
        like = re.escape(fold(asked + "|")[:-1]).replace(r"\*", ".*")
        found = [name for name in names if fold(name) == fold(asked) and ("*" not in asked or name == asked)]
        if not (found := found[-1:] or [name for name in shown if re.fullmatch(like, fold(name))]):
            raise request.refuse(
                Problem(
                    "no-such-sheet",
                    "it has no sheet {sheet!r}. Its sheets are: {sheets}.",
                    sheet=asked,
                    sheets=listed(names, 20),
                )
            )
        chosen += found
    if not chosen and (others := [name for name in names if name not in shown]):
        request.notes.append(
            Note("hidden-sheets", "Hidden sheets and charts were left out: {sheets}.", sheets=listed(others, 4))
        )
    return list(dict.fromkeys(chosen or shown))


class _Rows:
    """Rows that have been read, with what is used of a sheet of calamine's."""

    def __init__(self, rows: list[list[Any]]) -> None:
        self.rows, self.end = rows, (len(rows) - 1, len(rows[0]) - 1) if rows else None

    def to_python(self, **_: bool) -> list[list[Any]]:
        return self.rows

    def iter_rows(self) -> Iterator[list[Any]]:
        return iter(self.rows)


@contextmanager
def _refusing_damage(request: Request) -> Iterator[None]:
    try:
        yield
    except DemostatError:
        raise
    except BaseException as error:
        # calamine answers some damaged files with a Rust panic, which is no Exception.
        if not (isinstance(error, _DAMAGE) or type(error).__module__.startswith(("python_calamine", "pyo3_runtime"))):
            raise
        raise request.refuse(
            Problem(
                "damaged-workbook",
                "it cannot be read as a workbook ({reason}): save it again as xlsx, without a password.",
                reason=str(error),
            )
        ) from None
