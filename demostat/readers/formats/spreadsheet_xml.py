"""Excel's XML of 2003, which the data browsers built on OECD.Stat export under the name xls."""

import re
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from demostat.messages import Problem
from demostat.readers.formats.containers import first_bytes
from demostat.readers.formats.worksheets import ERRORS, check_extent
from demostat.readers.tables.table import Request

_SPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_OWN = f"{{{_SPACE}}}"


def recognises(start: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|(ss:)?Workbook)", start)) and _SPACE.encode() in start


def sheets(file: IO[bytes], request: Request) -> Iterator[tuple[str, bool, list[list[Any]]]]:
    """Each sheet's name, whether it is shown, and its rows."""
    data = first_bytes(file, -1)
    if b"<!DOCTYPE" in data:
        raise request.refuse(
            Problem("xml-with-entities", "it is XML with definitions of its own, which is not read: save it as xlsx.")
        )
    for sheet in ElementTree.fromstring(re.sub(rb"^(\xef\xbb\xbf)?\s*", b"", data)).iterfind(f"{_OWN}Worksheet"):
        name = sheet.get(f"{_OWN}Name", "")
        cells = dict(_cells(sheet, request))
        height, width = (max((place[side] + 1 for place in cells), default=0) for side in (0, 1))
        check_extent(name, height, width, len(cells), request)
        rows = [[cells.get((row, column), "") for column in range(width)] for row in range(height)]
        yield name, "Hidden" not in sheet.findtext(".//{*}Visible", ""), rows


def _cells(sheet: ElementTree.Element, request: Request) -> Iterator[tuple[tuple[int, int], Any]]:
    """The filled cells by their place. One that has no index follows the one before, and all that it is merged with."""
    row = 0
    for line in sheet.iterfind(f"{_OWN}Table/{_OWN}Row"):
        row, column = int(line.get(f"{_OWN}Index", row + 1)), 0
        for cell in line.iterfind(f"{_OWN}Cell"):
            column = int(cell.get(f"{_OWN}Index", column + 1))
            if (data := cell.find(f"{_OWN}Data")) is not None and (written := "".join(data.itertext())):
                yield (row - 1, column - 1), _value(data.get(f"{_OWN}Type"), written, request)
            column += int(cell.get(f"{_OWN}MergeAcross", 0))
        row += int(line.get(f"{_OWN}Span", 0))


def _value(kind: str | None, written: str, request: Request) -> Any:
    if kind == "Error":
        request.notes.append(ERRORS)
        return ""
    if kind == "DateTime":
        return written.partition("T")[0]
    return float(written) if kind == "Number" else written
