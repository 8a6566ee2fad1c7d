"""What calamine does not tell of a sheet, read from its XML before any grid is laid out."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from demostat.messages import Caveat, Note, Phrase, Problem
from demostat.readers import limits
from demostat.readers.tables.table import Request, letters

ERRORS = Note("error-cells", "Any cell that holds an error, such as #DIV/0!, was read as missing.")

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>(?!</)')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v(?: [^>]*)?>([^<]*))?"
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)((?: [^>]*)?)/?>")


@dataclass
class Survey:
    """How far a sheet's cells reach, how many there are, and the first of each kind that is not to be trusted."""

    height: int = 0
    width: int = 0
    filled: int = 0
    errors: bool = False
    formulas: dict[str, str] = field(default_factory=dict)


def check_extent(sheet: str, height: int, width: int, filled: int, request: Request) -> None:
    corner = f"{letters(max(width - 1, 0))}{height}"
    if limits.mostly_empty(height * width, filled):
        raise request.refuse(
            Problem(
                "stray-cell",
                "it is a sheet that reaches {corner}, but is nearly empty: clear the stray cells in its last row and "
                "column.",
                corner=corner,
            ),
            Phrase("sheet {sheet}", sheet=sheet),
        )
    request.check_cells(height * width, Phrase("a sheet that reaches {cell}", cell=corner))


def check_xlsx(archive: zipfile.ZipFile, sheet: str, request: Request) -> None:
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    (entry, *_) = [one for one in ElementTree.fromstring(book).iterfind(".//{*}sheet") if one.get("name") == sheet]
    (link,) = [value for name, value in entry.items() if name.endswith("}id")]
    part = posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
    survey = Survey()
    for block in _blocks(archive, {name.lower(): name for name in archive.namelist()}[part.lower()]):
        if cells := _FILLED_CELL.findall(block):
            last = max({column for column, _ in cells}, key=lambda column: (len(column), column))
            survey.width = max(survey.width, sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1])))
            survey.height = max(survey.height, *{int(row) for _, row in cells})
            survey.filled += len(cells)
        survey.errors |= b' t="e"' in block
        for tag, value in _FORMULA.findall(block) if re.search(rb"[<:]f[ >/]", block) else ():
            state = "zero" if value == b"0" else "computed" if value or b't="str"' in tag else "empty"
            if state not in survey.formulas:
                survey.formulas[state] = b"".join(re.findall(rb'\br="(\w+)"', tag)).decode()
    # A program that writes formulas and cannot compute them stores 0, and asks the spreadsheet to compute them.
    if not re.search(rb'fullCalcOnLoad="(1|true)"', book):
        survey.formulas.pop("zero", None)
    _check(sheet, survey, request)


def check_ods(archive: zipfile.ZipFile, request: Request) -> None:
    """All the sheets, since calamine lays them all out when it opens the file."""
    surveys: dict[str, Survey] = {}
    survey, row, rows, column = Survey(), 0, 0, 0
    for block in _blocks(archive, "content.xml"):
        for tag, attributes in _ODS_TAG.findall(block):
            repeated = re.search(rb'-repeated="([0-9]{1,12})"', attributes)
            times = int(repeated[1]) if repeated else 1
            if tag == b"table":
                name = b"".join(re.findall(rb'table:name="([^"]*)"', attributes)).decode(errors="replace")
                survey, row = surveys.setdefault(name, Survey()), 0
            elif tag == b"table-row":
                row, rows, column = row + times, times, 0
            else:
                column += times
                if b"office:value-type" in attributes:
                    survey.height, survey.width = row, max(survey.width, column)
                    survey.filled += min(times * rows, limits.SPARSEST)
                    survey.errors |= b'value-type="error"' in attributes
                elif b"table:formula" in attributes and attributes.endswith(b"/"):
                    survey.formulas.setdefault("empty", f"{letters(column - 1)}{row}")
    for name, survey in surveys.items():
        _check(name, survey, request)


def _check(sheet: str, survey: Survey, request: Request) -> None:
    check_extent(sheet, survey.height, survey.width, survey.filled, request)
    formulas = survey.formulas
    remedy = Phrase("open the workbook in a spreadsheet, have it recalculate all cells, and save it")
    if "empty" in formulas or formulas.keys() == {"zero"}:
        raise request.refuse(
            Problem(
                "formulas-not-computed",
                "its formulas, such as that of {cell}, were never computed: {remedy}.",
                cell=formulas.get("empty", formulas.get("zero")),
                remedy=remedy,
            ),
            Phrase("sheet {sheet}", sheet=sheet),
        )
    if "zero" in formulas:
        request.notes.append(
            Caveat(
                "formulas-doubtful",
                "Formulas in sheet {sheet} that give 0, such as that of {cell}, may never have been computed[[: "
                "{remedy}]].",
                sheet=sheet,
                cell=formulas["zero"],
                remedy=remedy,
            )
        )
    if survey.errors:
        request.notes.append(ERRORS)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part's XML, cut only between rows."""
    with archive.open(name) as part:
        rest = b""
        while block := part.read(max(1 << 22, len(rest))):
            whole, end, rest = (rest + block).rpartition(b"row>")
            yield whole + end
        yield rest
