"""Inputs from an office's own table or query, which is only ever read."""

import re
from contextlib import closing
from dataclasses import replace
from typing import Any

import pandas as pd
import sqlalchemy as sa

from demostat.inputs.records import Records
from demostat.messages import Note, Problem
from demostat.messages.errors import InputError, OptionError
from demostat.readers import read_request, request_for
from demostat.store.database import Database
from demostat.store.targets import MYSQL, Target, without_secrets

# A query may reach another server, with that server's password in its text.
_PASSWORDS = re.compile(r"((?:password|pwd)\s*=\s*|://[^\s:/@]*:)(?:''.*?''|'[^']*'|[^\s';@]+)", re.IGNORECASE)
_SINGLE_PRECISION = [("postgresql", 700), *((dialect, 4) for dialect in MYSQL)]
_NOT_A_SELECT = Problem("not-a-select", "The query can only read: write a SELECT.")


def read_sql(
    kind: str, source: Target, *, table: str | None = None, query: str | None = None, **options: Any
) -> Records:
    """Read and validate a table (`name` or `schema.name`) or a query. Faults count rows from 1."""
    if bool(table) == bool(query):
        raise OptionError(Problem("table-or-query", "Give either a table or a query."))
    with closing(Database(source)) as database, database.connect() as connection:
        if table:
            schema, _, name = table.rpartition(".")
            if not sa.inspect(connection).has_table(name, schema or None):
                raise InputError(
                    Problem(
                        "no-table",
                        "There is no table or view {table} in {database}: write name or schema.name.",
                        table=table,
                        database=database.label,
                    )
                )
            rows = connection.execute(sa.select(sa.text("*")).select_from(sa.table(name, schema=schema or None)))
            frame, notes = _frame(rows)
        else:
            try:
                frame, notes = _queried(connection, str(query))
            except sa.exc.DBAPIError as error:
                if re.search("read.?only", str(error.orig), re.IGNORECASE):
                    raise InputError(_NOT_A_SELECT) from None
                raise
    name = f"{f'table {table}' if table else 'query'} in {database.label}"
    records = read_request(replace(request_for(kind, frame, options), source=name), frame)
    notes += records.sources[0].notes
    if query:
        shown = _PASSWORDS.sub(r"\1***", without_secrets(query.strip(), database.url))
        notes = (Note("query", "The query was: {query}", query=shown), *notes)
    return replace(records, sources={0: replace(records.sources[0], notes=notes)})


def _queried(connection: sa.Connection, query: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The text goes to the database as typed, `%` and `:` included, in a transaction that cannot write."""
    run = connection.execution_options(no_parameters=True).exec_driver_sql
    dialect = connection.dialect.name
    if dialect == "sqlite":
        before = run("PRAGMA query_only").scalar()
        run("PRAGMA query_only = 1")
        try:
            return _frame(run(query))
        finally:
            run(f"PRAGMA query_only = {before}")
    if dialect == "postgresql":
        run("SET TRANSACTION READ ONLY")
    elif dialect in MYSQL:
        # DDL would end a read-only transaction and then run. The session is not used again.
        run("SET SESSION TRANSACTION READ ONLY")
        connection.detach()
    return _frame(run(query))


def _frame(rows: sa.CursorResult[Any]) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The rows, and a note on each column whose digits the database has rounded."""
    if not rows.returns_rows:
        raise InputError(_NOT_A_SELECT)
    notes = tuple(
        Note(
            "single-precision",
            "Column {name} is single precision, so only its first six digits can be relied on.",
            name=name,
        )
        for name, code, *_ in rows.cursor.description
        if (rows.dialect.name, code) in _SINGLE_PRECISION
    )
    frame = pd.DataFrame.from_records(list(map(tuple, rows)), columns=list(rows.keys()), coerce_float=True)
    return frame.set_axis(frame.index + 1), notes
