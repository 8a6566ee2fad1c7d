"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path
from typing import TypeAlias

from demostat.messages import Phrase, Problem
from demostat.messages.errors import OptionError

Destination: TypeAlias = str | os.PathLike[str]

_DATABASE = b"SQLite format 3\0"


def write_whole(path: Destination, content: bytes) -> None:
    """Put the content in the file. If that fails, a file that was there is as it was, and no other is left."""
    given = Path(path)
    try:
        if given.exists() and not given.is_file():
            given.write_bytes(content)
        else:
            _replace(given.resolve(), content)
    except OSError as error:
        remedy = (
            Phrase("make its folder first") if isinstance(error, FileNotFoundError) else Phrase("give another path")
        )
        raise OptionError(
            Problem(
                "not-written",
                "{path} could not be written ({cause}): {remedy}.",
                path=str(given),
                cause=error.strerror or str(error),
                remedy=remedy,
            )
        ) from None


def _replace(path: Path, content: bytes) -> None:
    if path.exists():
        # Opened for writing too, so that a read-only file is respected.
        with path.open("r+b") as old:
            if old.read(len(_DATABASE)) == _DATABASE:
                raise OptionError(
                    Problem(
                        "output-is-database",
                        "{name} is a database, and is not overwritten: give another path.",
                        name=path.name,
                    )
                )
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(content)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
