"""A file handed to the reader that its content calls for: whole as tables, or row by row as a listing."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import IO

from demostat.messages import Option, Phrase, Problem
from demostat.readers import limits
from demostat.readers.formats import delimited, eurostat, hmd, jsonstat, parquet, pcaxis, sdmx, statistical, workbook
from demostat.readers.formats.containers import first_bytes, opened
from demostat.readers.formats.encoding import text_blocks
from demostat.readers.formats.listings import Listing, below_headings
from demostat.readers.tables.table import Request, Table

_NOT_READ = {
    b"%PDF": Phrase("a PDF document"),
    b"SQLite format 3": Phrase("a SQLite database"),
    b"BZh9": Phrase("a bzip2 archive"),
    b"\xfd7zXZ": Phrase("an xz archive"),
    b"7z\xbc\xaf": Phrase("a 7z archive"),
    b"Rar!": Phrase("a RAR archive"),
    b"RDX": Phrase("an R data file"),
}


def read_file(path: Path, request: Request) -> tuple[list[Table], str]:
    """The file's tables, and the SHA-256 of its bytes."""
    with opened(path, request, limits.FILE_BYTES, limits.UNPACKED_BYTES) as file:
        if module := _binary_format(file.content, request):
            tables = module.read(file.content, request)
        else:
            text = "".join(_text(file.content, request))
            start = text[:2000].lstrip()
            module = next((one for one in (jsonstat, pcaxis, hmd) if one.recognises(start)), delimited)
            tables = module.read(text, request)
        file.original.seek(0)
        digest = hashlib.file_digest(file.original, "sha256")  # type: ignore[call-overload]
    for table in tables:
        table.names += file.names
        if sdmx.recognises(table):
            sdmx.adapt(table, request)
        eurostat.adapt(table, request)
    return tables, digest.hexdigest()


@contextmanager
def read_listing(path: Path, request: Request, is_heading: Callable[[str], bool]) -> Iterator[Listing]:
    """A file with a row for each person. Its headings are in the first row with a cell that `is_heading`."""
    with opened(path, request, limits.REGISTER_BYTES, limits.REGISTER_BYTES) as file:
        module = _binary_format(file.content, request)
        if module is workbook:
            yield workbook.listing(file.content, request, is_heading)
        elif module:
            yield module.listing(file.content, request)
        else:
            yield below_headings(delimited.rows(_text(file.content, request), request, is_heading), request, is_heading)


def _binary_format(file: IO[bytes], request: Request) -> ModuleType | None:
    start = first_bytes(file)
    module = next((one for one in (workbook, parquet, statistical) if one.recognises(start)), None)
    if request.options.sheet and module is not workbook:
        raise request.refuse(
            Problem(
                "not-a-workbook", "it is not a workbook, so it has no sheets: leave out {sheet}.", sheet=Option("sheet")
            )
        )
    for mark, what in _NOT_READ.items():
        if start.startswith(mark):
            raise request.refuse(
                Problem(
                    "format-not-read",
                    "this is {what}, which is not read: save its table as CSV or a workbook.",
                    what=what,
                )
            )
    return module


def _text(file: IO[bytes], request: Request) -> Iterator[str]:
    """The text in blocks, unless it is plainly no table."""
    blocks = text_blocks(file, request, pcaxis.declared_encoding(first_bytes(file)))
    first = next(blocks, "")
    start = first.lstrip()[:2000]
    if not start:
        raise request.refuse(Problem("empty-file", "the file is empty."))
    if start.startswith("<") and re.search(r"<(!doctype html|html|head|body|table|script|meta)\b", start, re.I):
        raise request.refuse(
            Problem(
                "web-page",
                "this is a web page, not data. The site may have asked for a login: download the file again.",
            )
        )
    if re.match(r"<\?xml|<\w+:", start):
        raise request.refuse(
            Problem("xml-not-read", "this is XML, which is not read: download it as CSV, TSV or a workbook.")
        )
    return chain([first], blocks)
