"""A file opened, and taken out of the gzip or zip that holds it, within limits."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO

from demostat.messages import Problem
from demostat.readers.tables.table import Request

ZIP = b"PK\x03\x04"
_MOST_WRAPPINGS = 3


@dataclass
class Opened:
    """`content` is what the `original` holds when unpacked, and `names` are those of both. Both can seek."""

    original: IO[bytes]
    content: IO[bytes]
    names: list[str]


def first_bytes(file: IO[bytes], count: int = 5000) -> bytes:
    """The file is left at its start."""
    file.seek(0)
    start = file.read(count)
    file.seek(0)
    return start


@contextmanager
def opened(path: Path, request: Request, limit: int, unpacked_limit: int) -> Iterator[Opened]:
    """A workbook is a zip too, and stays as it is."""
    with ExitStack() as stack:

        def copied(source: IO[bytes] | gzip.GzipFile) -> IO[bytes]:
            copy = stack.enter_context(TemporaryFile())
            while block := source.read(1 << 20):
                copy.write(block)
                _check_unpacked(copy.tell(), unpacked_limit, request)
            return copy

        try:
            if path.stat().st_size > limit:
                raise request.refuse(
                    Problem("file-too-large", "it is over the limit of {limit:,} bytes: split it.", limit=limit)
                )
            original: IO[bytes] = stack.enter_context(path.open("rb"))
            original = original if path.is_file() else copied(original)
        except OSError as error:
            raise request.refuse(
                Problem("file-unreadable", "{path!r} cannot be read: {reason}.", path=str(path), reason=error.strerror)
            ) from None
        file = Opened(original, original, [path.name])
        try:
            for _ in range(_MOST_WRAPPINGS):
                if not (inner := _inner(file, unpacked_limit, request)):
                    break
                with inner:
                    file.content = copied(inner)
            else:
                raise request.refuse(Problem("nested-archives", "it is an archive within archives: unpack it first."))
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
            raise request.refuse(damaged_archive(error)) from None
        file.content.seek(0)
        yield file


def damaged_archive(error: Exception) -> Problem:
    return Problem("damaged-archive", "it cannot be unpacked ({reason}): download or save it again.", reason=str(error))


def _inner(file: Opened, limit: int, request: Request) -> IO[bytes] | gzip.GzipFile | None:
    start = first_bytes(file.content)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file.content, mode="rb")
    if not start.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(file.content)
    _check_unpacked(sum(member.file_size for member in archive.infolist()), limit, request)
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX") and name[-1:] != "/"]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        return None
    if len(names) != 1:
        raise request.refuse(
            Problem(
                "several-in-archive",
                "it is a zip archive of {count} files: unpack it and load those you need.",
                count=len(names),
            )
        )
    file.names.append(PurePosixPath(names[0]).name)
    return archive.open(names[0])


def _check_unpacked(size: int, limit: int, request: Request) -> None:
    if size > limit:
        raise request.refuse(
            Problem("unpacked-too-large", "unpacked, it is over the limit of {limit:,} bytes: split it.", limit=limit)
        )
