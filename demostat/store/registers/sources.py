"""A register where it lies, or a file or a frame copied into a temporary SQLite database."""

import csv
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs import labels
from demostat.messages.errors import Fault, InputError, OptionError
from demostat.store.database import Database
from demostat.store.registers.layout import Layout
from demostat.store.registers.query import Register
from demostat.store.targets import Target

_BATCH = 20_000
_OTHER_FILES = "Save a workbook as CSV; for a database, name a table or a query."
# PostgreSQL's identifiers of date, timestamp and timestamptz.
_NATIVE_DATES = (1082, 1114, 1184)


@contextmanager
def in_database(target: Target, table: str | None, query: str | None, layout: Layout) -> Iterator[Register]:
    """A table, which may be `schema.table`, or a query. Nothing is written, not even a temporary table."""
    if table is not None and query is not None:
        raise OptionError("Give a table or a query, not both.")
    rows: sa.FromClause
    if table is not None:
        schema, _, name = table.rpartition(".")
        rows = sa.table(name, schema=schema or None)
    else:
        # A colon would begin a parameter, and a last comment would hide our closing bracket.
        statement = str(query).strip().rstrip(";").replace(":", "\\:") + "\n"
        rows = sa.text(statement).columns().subquery("register")
    with closing(Database(target)) as database, database.connect() as connection:
        source = f"{'a query' if table is None else f'table {table}'} in {database}"
        if postgres := connection.dialect.name == "postgresql":
            # The planner cannot know that there are few groups, and would sort all persons on disk.
            for setting in ("enable_sort = off", "DateStyle = ISO"):
                connection.exec_driver_sql(f"SET LOCAL {setting}")
        with connection.execute(sa.select(sa.text("*")).select_from(rows).limit(0)) as nothing:
            types = [(column[0], column[1]) for column in nothing.cursor.description]
        present = [name for name, _ in types]
        found = layout.match(present, source)
        native = [name for name, code in types if postgres and code in _NATIVE_DATES]
        yield Register(
            source,
            connection,
            rows,
            {ours: sa.column(theirs) for ours, theirs in found.items()},
            _unused(present, found.values(), layout),
            sa.column(layout.key) if layout.key else None,
            layout.key or "row",
            [ours for ours, theirs in found.items() if theirs in native],
        )


@contextmanager
def in_frame(frame: pd.DataFrame, layout: Layout) -> Iterator[Register]:
    """Faults name rows by the frame's index, unless it repeats or the layout has a key."""
    present = [str(name) for name in frame.columns]
    found = layout.match(present, "DataFrame")
    index = frame.index if frame.index.is_unique else pd.RangeIndex(len(frame))
    keys = frame.iloc[:, present.index(layout.key)] if layout.key else index
    cells = [_texts(frame.iloc[:, present.index(theirs)]) for theirs in found.values()]
    rows = zip([k if isinstance(k, int) else str(k) for k in keys.tolist()], *cells, strict=True)
    with _copied("DataFrame", present, found, rows, layout) as register:
        yield register


@contextmanager
def in_file(path: Path, layout: Layout, encoding: str | None, separator: str | None) -> Iterator[Register]:
    """Faults name rows by line, unless the layout has a key."""
    separator = {"tab": "\t"}.get(separator or "", separator)
    if separator is not None and len(separator) != 1:
        raise OptionError(f"separator cannot be {separator!r}: give one character, or 'tab'.")
    lines = _lines(path, encoding or "utf-8", separator)
    _, present = next(lines)
    if not present or "\0" in present[0]:
        raise InputError(f"{path.name} does not begin with a line of column names. {_OTHER_FILES}")
    found = layout.match(present, path.name)
    places = [present.index(theirs) for theirs in found.values()]
    key = present.index(layout.key) if layout.key else None

    def rows() -> Iterator[tuple[Any, ...]]:
        for line, cells in lines:
            if len(cells) != len(present):
                problem = f"it has {len(cells)} cells, the heading {len(present)}: correct it, or quote its text."
                raise InputError([Fault(path.name, line, problem)])
            yield (line if key is None else cells[key], *(cells[place] for place in places))

    with _copied(path.name, present, found, rows(), layout) as register:
        yield register


def _lines(path: Path, encoding: str, separator: str | None) -> Iterator[tuple[int, list[str]]]:
    """The lines that hold anything, with their numbers."""
    try:
        with path.open(encoding=encoding, newline="") as file:
            heading = file.readline().removeprefix("\ufeff")
            separator = separator or max(",;\t|", key=heading.count)
            yield 1, next(csv.reader([heading], delimiter=separator), [])
            reader = csv.reader(file, delimiter=separator, strict=True)
            try:
                yield from ((reader.line_num + 1, cells) for cells in reader if any(cells))
            except csv.Error as error:
                problem = f"it is not CSV ({error}): check its quotes."
                raise InputError([Fault(path.name, reader.line_num + 1, problem)]) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (UnicodeError, csv.Error):
        raise InputError(
            f"{path.name} is not CSV text in {encoding}: name its encoding with --encoding, such as cp1251. "
            f"{_OTHER_FILES}"
        ) from None
    except LookupError:
        raise OptionError(f"{encoding!r} is not an encoding: write it like utf-8 or cp1251.") from None


@contextmanager
def _copied(
    source: str, present: Sequence[str], found: dict[str, str], rows: Iterator[Any], layout: Layout
) -> Iterator[Register]:
    """SQLite keeps a database with no name in a private file, which goes when it is closed."""
    engine = sa.create_engine("sqlite://", creator=lambda: sqlite3.connect(""), poolclass=sa.NullPool)
    with Database(engine).connect() as connection:
        connection.exec_driver_sql(f"CREATE TABLE register (row_key, {', '.join(found)})")
        while batch := list(islice(rows, _BATCH)):
            connection.exec_driver_sql(f"INSERT INTO register VALUES (?{', ?' * len(found)})", batch)
        yield Register(
            source,
            connection,
            sa.table("register"),
            {name: sa.column(name) for name in found},
            _unused(present, found.values(), layout),
            sa.column("row_key"),
            layout.key or "row",
        )


def _texts(column: "pd.Series[Any]") -> list[str]:
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(f"DataFrame: column {column.name!r} holds lists: give one value a cell.") from None
    texts: list[str] = np.array([*map(labels.text, distinct.tolist()), ""], object)[codes].tolist()
    return texts


def _unused(present: Sequence[str], used: Iterable[str], layout: Layout) -> tuple[str, ...]:
    known = {*used, *layout.columns, layout.key}
    return tuple(name for name in present if name not in known)
