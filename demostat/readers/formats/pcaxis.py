"""PC-Axis (px) files: statements such as `VALUES("sex")="men","women";`, and then a cube of data."""

import re
from collections.abc import Iterator
from textwrap import shorten

import numpy as np
from numpy.typing import NDArray

from demostat.messages import Note, Problem
from demostat.readers.formats.cubes import Dimension, check_not_sparse, cube, cube_size
from demostat.readers.formats.flags import warn_of_unknown
from demostat.readers.tables.table import REFERENCE_PERIOD, Request, Table

_STATEMENT = re.compile(
    r'[\s;]*+([A-Za-z][\w.-]*+)\s*+(?:\[([\w-]++)\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+=', re.A
)
_CONTENT = re.compile(r'((?:"[^"]*+"|[^";])*+);')
_KNOWN_LANGUAGES = ("en", "bg", "ru", "fr", "de", "es")
_MARKING = ("DATANOTE", "DATANOTECELL")

# By keyword, language and the variable or value in brackets.
Statements = dict[tuple[str, str, str], list[str]]


def declared_encoding(data: bytes) -> str | None:
    declared = re.search(rb'(?:^|[\n;])CODEPAGE\s*=\s*"([\w-]+)"', data[:5000])
    return declared[1].decode() if declared else None


def recognises(start: str) -> bool:
    keywords = r"CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|MATRIX|DECIMALS|TITLE|STUB|HEADING|VALUES"
    return bool(_STATEMENT.match(start) and re.search(rf"(?:^|;)\s*({keywords})\s*[=(]", start))


def read(text: str, request: Request) -> list[Table]:
    statements, data = _statements(text, request)
    default = "".join(statements.get(("LANGUAGE", "", ""), ["en"]))[:2]
    translated = (known for known in _KNOWN_LANGUAGES if any(key[:2] == ("VALUES", known) for key in statements))
    language = "" if default in _KNOWN_LANGUAGES else next(translated, "")
    request.notes.append(
        Note("read-as-px-translated", "Read as PC-Axis, with its labels in {language!r}.", language=language)
        if language
        else Note("read-as-px", "Read as PC-Axis.")
    )

    def said(keyword: str, about: str = "") -> list[str]:
        return statements.get((keyword, language, about), [])

    dimensions = []
    stub = said("STUB")
    for name in stub + said("HEADING"):
        labels = said("VALUES", name) or _times(said("TIMEVAL", name))
        if not labels:
            raise request.refuse(
                Problem("px-no-values", "it has no VALUES for {name!r}: download it again.", name=name)
            )
        role = "time" if said("TIMEVAL", name) else "area" if said("MAP", name) else None
        dimensions.append(
            Dimension((name,), labels, said("CODES", name), role, total="".join(said("ELIMINATION", name)))
        )
        if name in said("CONTVARIABLE"):
            for keyword in ("UNITS", "REFPERIOD"):
                if any(said(keyword, label) for label in labels):
                    units = ["".join(said(keyword, label) or said(keyword)) for label in labels]
                    dimensions[-1].units[keyword.lower()] = units
    if not dimensions:
        raise request.refuse(
            Problem("px-no-variables", "it has no STUB and no HEADING, so its cells have no labels: download it again.")
        )
    size = cube_size(dimensions, request)
    cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^\s,;"]+', data)]
    if keys := [value for key, value in statements.items() if key[:2] == ("KEYS", "")]:
        # Keys are written in the file's first language.
        names = statements.get(("STUB", "", ""), [])
        lists = [statements.get(("".join(key), "", name), []) for key, name in zip(keys, names, strict=False)]
        check_not_sparse(size, len(cells), request)
        values = _keyed(cells, lists, dimensions[: len(stub)], size, request)
    elif len(cells) == size:
        values = np.array(cells, object)
    else:
        shape = " x ".join(str(len(dimension.labels)) for dimension in dimensions)
        raise request.refuse(
            Problem(
                "px-cell-count",
                "DATA has {cells} cells, but its VALUES call for {size} ({shape}): download it again.",
                cells=len(cells),
                size=size,
                shape=shape,
            )
        )
    # In this format a dash is nil.
    values[values == "-"] = "0"
    per_content = {name.upper() for dimension in dimensions for name in dimension.units}
    titles = [" ".join(said(keyword)) for keyword in ("TITLE", "UNITS", "REFPERIOD") if keyword not in per_content]
    marks = [mark for key, marks in statements.items() if key[0] in _MARKING and key[1] == language for mark in marks]
    warn_of_unknown(list(dict.fromkeys(marks)), {}, request)
    if remark := re.sub(r"</?[a-z]+ ?/?>|#", " ", " ".join(said("NOTEX"))).strip():
        request.notes.append(
            Note(
                "px-note",
                "The file has a note that must be shown with its figures: {note!r}.",
                note=shorten(remark, 500),
            )
        )
    if request.kind.time == "date" and "REFPERIOD" not in per_content and (period := " ".join(said("REFPERIOD"))):
        dimensions[0].units[REFERENCE_PERIOD] = [period] * len(dimensions[0].labels)
    table = cube(dimensions, np.arange(size), {"value": values}, request)
    table.about += titles
    table.names += statements.get(("MATRIX", "", ""), [])
    table.unit = "" if "UNITS" in per_content else " ".join(said("UNITS"))
    return [table]


def _times(timeval: list[str]) -> list[str]:
    """The list after `TLIST(A1)`, or the years of a range such as `TLIST(A1, "2019"-"2021")`."""
    if not timeval or timeval[0].endswith(")"):
        return timeval[1:]
    years = re.fullmatch(r"TLIST\(A1,([0-9]{4})-?([0-9]{4})\)?", ",".join(timeval).replace(" ", ""))
    if not years:
        return []
    first, last = map(int, years.groups())
    step = 1 if first <= last else -1
    return [*map(str, range(first, last + step, step))]


def _statements(text: str, request: Request) -> tuple[Statements, str]:
    """The statements before DATA, and the text of the data."""
    statements: Statements = {}
    at = 0
    while key := _STATEMENT.match(text, at):
        if key[1].upper() == "DATA":
            return statements, text[key.end() :]
        if not (content := _CONTENT.match(text, key.end())):
            break
        statements[key[1].upper(), key[2] or "", ",".join(_items(key[3] or ""))] = list(_items(content[1]))
        at = content.end()
    if not text[at:].strip():
        raise request.refuse(Problem("px-no-data", "this PC-Axis file ends before its DATA: download it again."))
    raise request.refuse(
        Problem(
            "px-statement",
            'this is not a PC-Axis statement, like KEYWORD="value"; a quotation mark or a semicolon may be missing.',
        ),
        text.count("\n", 0, len(text) - len(text[at:].lstrip())) + 1,
    )


def _items(content: str) -> Iterator[str]:
    """What stands between commas. Quoted pieces with no comma between them are one text."""
    for item in re.findall(r'(?:"[^"]*"|[^",])+', content):
        if item.strip():
            yield ("".join(re.findall(r'"([^"]*)"', item)) if '"' in item else item).strip()


def _keyed(
    cells: list[str], keys: list[list[str]], stub: list[Dimension], size: int, request: Request
) -> NDArray[np.object_]:
    """Data whose rows begin with their labels. The format leaves out rows of zeros."""
    shape = [len(dimension.labels) for dimension in stub]
    values = np.full((*shape, size // int(np.prod(shape))), "0", object)
    width = len(keys) + values.shape[-1]
    if [*map(len, keys)] != shape or len(cells) % width:
        raise request.refuse(
            Problem(
                "px-row-length",
                "DATA has {cells} cells, but its KEYS call for rows of {width}: download it again.",
                cells=len(cells),
                width=width,
            )
        )
    places = [{label: place for place, label in enumerate(labels)} for labels in keys]
    seen = set()
    for start in range(0, len(cells), width):
        row = cells[start : start + width]
        at = tuple(known.get(label.strip(), -1) for known, label in zip(places, row, strict=False))
        if -1 in at or at in seen:
            raise request.refuse(
                Problem(
                    "px-keys",
                    "the keys {keys} in DATA are unknown or repeated: download it again.",
                    keys=str(row[: len(keys)]),
                )
            )
        seen.add(at)
        values[at] = row[len(keys) :]
    return values.ravel()
