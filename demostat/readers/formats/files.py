"""A file's bytes, unpacked within limits, and handed to the reader that its content calls for."""

import gzip
import hashlib
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from demostat.messages import Option, Phrase, Problem
from demostat.readers import limits
from demostat.readers.formats import delimited, eurostat, hmd, jsonstat, parquet, pcaxis, workbook
from demostat.readers.formats.encoding import decode
from demostat.readers.tables.table import Request, Table

_NOT_READ = {
    b"%PDF": Phrase("a PDF document"),
    b"SQLite format 3": Phrase("a SQLite database"),
    b"BZh9": Phrase("a bzip2 archive"),
    b"\xfd7zXZ": Phrase("an xz archive"),
    b"7z\xbc\xaf": Phrase("a 7z archive"),
    b"Rar!": Phrase("a RAR archive"),
    b"RDX": Phrase("an R data file"),
    b"$FL2": Phrase("an SPSS file"),
    b"<stata_dta>": Phrase("a Stata file"),
}
_OLE = b"\xd0\xcf\x11\xe0"
_MOST_WRAPPINGS = 3


def read_file(path: Path, request: Request) -> tuple[list[Table], str]:
    """The file's tables, and the SHA-256 of its bytes."""
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise request.refuse(
                Problem("file-too-large", "it is over the limit of {limit:,} bytes: split it.", limit=limits.FILE_BYTES)
            )
        with path.open("rb") as file:
            data = file.read() if path.is_file() else _within_limit(file, request)
    except OSError as error:
        raise request.refuse(
            Problem("file-unreadable", "{path!r} cannot be read: {reason}.", path=str(path), reason=error.strerror)
        ) from None
    tables = read_bytes(data, request)
    for table in tables:
        table.names.append(path.name)
    return tables, hashlib.sha256(data).hexdigest()


def read_bytes(data: bytes, request: Request) -> list[Table]:
    data = _unpacked(data, request)
    if data.startswith((b"PK\x03\x04", _OLE)):
        return eurostat.adapted(workbook.read(data, request), request)
    if request.options.sheet:
        raise request.refuse(
            Problem(
                "not-a-workbook", "it is not a workbook, so it has no sheets: leave out {sheet}.", sheet=Option("sheet")
            )
        )
    if data.startswith(b"PAR1"):
        return parquet.read(data, request)
    for mark, what in _NOT_READ.items():
        if data.startswith(mark):
            raise request.refuse(
                Problem(
                    "format-not-read",
                    "this is {what}, which is not read: save its table as CSV or a workbook.",
                    what=what,
                )
            )
    text = decode(data, request, pcaxis.declared_encoding(data))
    start = text[:2000].lstrip()
    if not text or text.isspace():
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
    for module in (jsonstat, pcaxis, hmd):
        if module.recognises(start):
            return module.read(text, request)
    return eurostat.adapted(delimited.read(text, request), request)


def _unpacked(data: bytes, request: Request) -> bytes:
    """The content of a gzip file, or of a zip archive that holds one file. A workbook stays as it is."""
    try:
        for _ in range(_MOST_WRAPPINGS):
            if data.startswith(b"\x1f\x8b"):
                with gzip.open(io.BytesIO(data)) as file:
                    data = _within_limit(file, request)
            elif data.startswith(b"PK\x03\x04"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                    raise request.refuse(_too_large())
                names = [name for name in archive.namelist() if not name.startswith("__MACOSX") and name[-1:] != "/"]
                if {"[Content_Types].xml", "mimetype"} & set(names):
                    workbook.inspect(archive, request)
                    return data
                if len(names) != 1:
                    raise request.refuse(
                        Problem(
                            "several-in-archive",
                            "it is a zip archive of {count} files: unpack it and load those you need.",
                            count=len(names),
                        )
                    )
                data = archive.read(names[0])
            else:
                return data
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise request.refuse(
            Problem(
                "damaged-archive", "it cannot be unpacked ({reason}): download or save it again.", reason=str(error)
            )
        ) from None
    raise request.refuse(Problem("nested-archives", "it is an archive within archives: unpack it first."))


def _within_limit(file: IO[bytes] | gzip.GzipFile, request: Request) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(1 << 26):
        size += len(chunk)
        if size > limits.UNPACKED_BYTES:
            raise request.refuse(_too_large())
        chunks.append(chunk)
    return b"".join(chunks)


def _too_large() -> Problem:
    return Problem(
        "unpacked-too-large",
        "unpacked, it is over the limit of {limit:,} bytes: split it.",
        limit=limits.UNPACKED_BYTES,
    )
