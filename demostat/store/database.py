"""Connections and transactions that behave alike on every engine, and that fail with a clear message."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import sqlalchemy as sa

from demostat.messages import Phrase, Problem, joined
from demostat.messages.errors import OptionError, StoreError
from demostat.store import targets
from demostat.store.models import StoreRow
from demostat.store.spellings import LOAD
from demostat.store.targets import MYSQL, Target
from demostat.store.waiting import announced

# What the drivers say, and what to do about it. The first that matches is used.
_REMEDIES = {
    "package is required": Phrase("This account's way of logging in needs more: pip install 'PyMySQL[ed25519,rsa]'"),
    "malformed": Phrase("The file is damaged: restore it from a backup, or load the files into a new store."),
    "authentication failed|no password supplied|using password": Phrase("Check the user name and the password."),
    "permission denied|command denied|access denied|read.?only": Phrase("This needs an account with more rights."),
    "not a database": Phrase("Name a SQLite file or a database URL; data files are read with {load}.", load=LOAD),
    "database is locked|lock wait timeout|lock timeout": Phrase("Another load is still running: try again later."),
    "unable to open database": Phrase("Check that the file and its folder may be read and written."),
    "connection failed|can't connect|timeout expired|resolve host": Phrase("Check the URL and the server."),
}
_INTERRUPTED = Phrase(
    "A load was interrupted, and SQLite must undo it before the store can be read. Somebody who may write to the file "
    "and its folder has to open it once, with `demostat history`. Do not delete the -journal file, or copy the store "
    "without it."
)


class ReadOnlyError(StoreError):
    """The database may be read, and not written."""


class Database:
    """Any database, with or without a store in it. An Engine that was given is left open by `close`."""

    def __init__(self, target: Target, schema: str | None = None, *, create: bool = False) -> None:
        self.url = targets.url_of(target)
        self.schema = checked_schema(schema, self.url)
        self.name = targets.name_of(self.url)
        if path := targets.file_of(self.url):
            targets.check_file(path, create)
        self._owned = not isinstance(target, sa.Engine)
        if self._owned and self.url.get_backend_name() in MYSQL and not (self.url.database or self.schema):
            raise targets.UnreachableError(
                Problem("url-without-database", "{url} names no database: end the URL with /database.", url=self.name)
            )
        self.engine = target if isinstance(target, sa.Engine) else targets.make_engine(self.url)

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> str:
        return Phrase("{name} (schema {schema})", name=self.name, schema=self.schema) if self.schema else self.name

    def close(self) -> None:
        if self._owned:
            self.engine.dispose()

    @contextmanager
    def connect(self, isolation: str | None = None) -> Iterator[sa.Connection]:
        """A connection on which tables with no schema are in ours. What is not committed is rolled back."""
        dialect = self.engine.dialect
        # PyMySQL raises TypeError for an option that it does not know, and RuntimeError for a library that it lacks.
        refusals: tuple[type[Exception], ...] = (*self._errors, TypeError, RuntimeError)
        try:
            connection = self.engine.connect()
        except refusals as error:
            raise targets.UnreachableError(self._explain(error, connected=False)) from None
        with self.explaining(), connection:
            if self.schema:
                connection.execution_options(schema_translate_map={None: self.schema})
            # An Engine that was given may commit every statement, or read from an old snapshot.
            if level := isolation or _isolation(dialect.name):
                connection.execution_options(isolation_level=level)
            if dialect.name == "postgresql":
                connection.exec_driver_sql("SET LOCAL extra_float_digits = 3")
            yield connection

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Put a driver's error inside down to this database."""
        try:
            yield
        except self._errors as error:
            refusal = ReadOnlyError if "readonly database" in str(getattr(error, "orig", "")) else StoreError
            raise refusal(self._explain(error, connected=True)) from None

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """A connection that sees the whole store as it stands now, whatever is loaded meanwhile."""
        sqlite = self.engine.dialect.name == "sqlite"
        with self.connect(None if sqlite else "REPEATABLE READ") as connection:
            if sqlite:
                _begin(connection, "BEGIN")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction. Writers take turns, so vintages become visible in the order of their numbers."""
        with self.connect() as connection:
            begin_at_once(connection)
            with nullcontext() if connection.dialect.name == "sqlite" else announced():
                connection.execute(sa.update(StoreRow).values(id=StoreRow.id))
            yield connection
            connection.commit()

    @contextmanager
    def private_copy(self) -> Iterator[None]:
        """Go on with a temporary copy of a SQLite file. It can be changed within the block, and then only read."""
        copy = sqlite3.connect("", check_same_thread=False)
        with self.connect() as connection:
            driver: Any = connection.connection.driver_connection
            driver.backup(copy)
        self.close()
        pool: dict[str, Any] = {"poolclass": sa.QueuePool, "pool_size": 1, "max_overflow": 0}
        self.engine, self._owned = sa.create_engine(self.url, creator=lambda: copy, **pool), True
        yield
        copy.execute("PRAGMA query_only = 1")

    @property
    def _errors(self) -> tuple[type[Exception], ...]:
        return sa.exc.SQLAlchemyError, self.engine.dialect.loaded_dbapi.Error, UnicodeEncodeError

    def _explain(self, error: Exception, *, connected: bool) -> Problem:
        cause = getattr(error, "orig", None) or error
        coded = len(cause.args) == 2 and isinstance(cause.args[0], int)
        said = str(cause.args[1] if coded else cause).strip().partition("\n")[0].rstrip(".")
        remedy = next((text for sign, text in _REMEDIES.items() if re.search(sign, said, re.I)), "")
        journal = f"{self.name.removeprefix('file:')}-journal"
        if re.search("readonly|unable to open|disk I/O", said) and os.path.isfile(journal) and os.path.getsize(journal):
            remedy = _INTERRUPTED
        said = targets.without_secrets(" ".join(said.split()), self.url)
        if getattr(error, "connection_invalidated", False):
            return Problem(
                "connection-lost",
                "The connection to {database} was lost ({said}). A load is stored whole or "
                "not at all, so it is safe to run the command again.",
                database=self.label,
                said=said or Phrase("no reason given"),
            )
        said = joined([f"{said}.", remedy])
        if connected:
            return Problem("database-failed", "Cannot use {database}: {said}", database=self.label, said=said)
        return Problem("cannot-connect", "Cannot connect to {database}: {said}", database=self.label, said=said)


def checked_schema(schema: str | None, url: sa.URL) -> str | None:
    if schema and not (re.fullmatch(r"\w[\w -]*", schema) and len(schema.encode()) < 64):
        raise OptionError(
            Problem(
                "bad-schema",
                "{schema!r} cannot name a schema: use up to 63 letters, digits, _, - and spaces.",
                schema=schema,
            )
        )
    if schema and url.get_backend_name() == "sqlite":
        raise OptionError(
            Problem("sqlite-schema", "SQLite has no schemas: leave out the schema {schema!r}.", schema=schema)
        )
    return schema or None


def begin_at_once(connection: sa.Connection) -> None:
    """On SQLite, wait for the right to write before reading anything. This also makes DDL transactional."""
    if connection.dialect.name == "sqlite":
        _begin(connection, "BEGIN IMMEDIATE")


def _begin(connection: sa.Connection, statement: str) -> None:
    driver: Any = connection.connection.driver_connection
    if not connection.in_transaction():
        connection.begin()
    if not driver.in_transaction:
        connection.exec_driver_sql(statement)


def _isolation(dialect: str) -> str | None:
    """MySQL takes its snapshot at the first read, which a writer makes only once it has its turn."""
    levels = {"postgresql": "READ COMMITTED", "sqlite": "SERIALIZABLE"}
    return "REPEATABLE READ" if dialect in MYSQL else levels.get(dialect)
