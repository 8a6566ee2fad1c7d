"""A register where it lies, or a file or a frame copied into a temporary SQLite database."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import sqlalchemy as sa

from demostat.inputs.findings import FRAME
from demostat.inputs.kinds import KINDS
from demostat.messages import Phrase, Problem
from demostat.messages.errors import OptionError
from demostat.readers.formats.files import read_listing
from demostat.readers.formats.listings import Listing, Row, rows_of_frames
from demostat.readers.options import gather
from demostat.readers.tables.table import Request
from demostat.store.database import Database
from demostat.store.registers.layout import Layout
from demostat.store.registers.query import Register
from demostat.store.targets import Target

_BATCH = 20_000
_ROW = Phrase("row")
# PostgreSQL's identifiers of date, timestamp and timestamptz.
_NATIVE_DATES = (1082, 1114, 1184)


@contextmanager
def in_database(target: Target, table: str | None, query: str | None, layout: Layout) -> Iterator[Register]:
    """A table, which may be `schema.table`, or a query. Nothing is written, not even a temporary table."""
    if table is not None and query is not None:
        raise OptionError(Problem("register-table-and-query", "Give a table or a query, not both."))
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
            layout.key or _ROW,
            [ours for ours, theirs in found.items() if theirs in native],
        )


def in_frame(frame: pd.DataFrame, layout: Layout) -> AbstractContextManager[Register]:
    """Faults name rows by the frame's index, unless it repeats or the layout has a key."""
    request = _request(FRAME, {})
    index = frame.index if frame.index.is_unique else pd.RangeIndex(len(frame))

    def rows(places: Sequence[int]) -> Iterator[Row]:
        for key, (_, cells) in zip(index, rows_of_frames([frame.iloc[:, list(places)]], request), strict=True):
            yield key if isinstance(key, int) else str(key), cells

    return _copied(Listing([*map(str, frame.columns)], rows), layout, request)


@contextmanager
def in_file(path: Path, layout: Layout, reading: Mapping[str, Any]) -> Iterator[Register]:
    """Faults name rows by their number, unless the layout has a key. `reading` has the options for any file."""
    request = _request(path.name, reading)
    with (
        read_listing(path, request, lambda name: layout.ours(name) == "birth_date") as listing,
        _copied(listing, layout, request) as register,
    ):
        yield register


def _request(source: str, reading: Mapping[str, Any]) -> Request:
    """A register lists a population."""
    return Request(KINDS["population"], source, gather(KINDS["population"], reading))


@contextmanager
def _copied(listing: Listing, layout: Layout, request: Request) -> Iterator[Register]:
    """SQLite keeps a database with no name in a private file, which goes when it is closed."""
    found = layout.match(listing.names, request.source)
    wanted = [*found.values(), *([layout.key] if layout.key else [])]
    rows: Iterator[Any] = (
        (cells[-1], *cells[:-1]) if layout.key else (number, *cells)
        for number, cells in listing.rows([*map(listing.names.index, wanted)])
    )
    # A value is read by its label, unless the user says what its code means.
    labels = [
        {code: label for code, label in listing.labels.get(theirs, {}).items() if code not in layout.codes_of(ours)}
        for ours, theirs in found.items()
    ]
    if any(labels):
        rows = ((key, *map(dict.get, labels, cells, cells)) for key, *cells in rows)
    engine = sa.create_engine("sqlite://", creator=lambda: sqlite3.connect(""), poolclass=sa.NullPool)
    with Database(engine).connect() as connection:
        connection.exec_driver_sql(f"CREATE TABLE register (row_key, {', '.join(found)})")
        while batch := list(islice(rows, _BATCH)):
            connection.exec_driver_sql(f"INSERT INTO register VALUES (?{', ?' * len(found)})", batch)
        yield Register(
            request.source,
            connection,
            sa.table("register"),
            {name: sa.column(name) for name in found},
            _unused(listing.names, found.values(), layout),
            sa.column("row_key"),
            layout.key or _ROW,
            notes=tuple(request.notes),
        )


def _unused(present: Sequence[str], used: Iterable[str], layout: Layout) -> tuple[str, ...]:
    known = {*used, *layout.columns, layout.key}
    return tuple(name for name in present if name and name not in known)
