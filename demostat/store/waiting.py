"""Waiting for another's lock, in a way that says so and that Ctrl-C can end."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from demostat.messages import Phrase

WAIT_SECONDS = 600
# SQLite waits without looking at signals, so it is asked to wait this long, and then asked again.
_TURN_SECONDS = 0.02
_QUIET_SECONDS = 1.0
_WAITING = Phrase("Waiting for another program that is using the database, such as a load. Ctrl-C gives up safely.")


def _say_so() -> None:
    logging.getLogger("demostat").warning(_WAITING)


@contextmanager
def announced() -> Iterator[None]:
    """Say so if the statement inside, which asks a server for a lock, takes a while."""
    timer = threading.Timer(_QUIET_SECONDS, _say_so)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


class PatientConnection(sqlite3.Connection):
    """A SQLite connection that waits for a lock in Python, up to `timeout` seconds."""

    def __init__(self, *arguments: Any, timeout: float = WAIT_SECONDS, **options: Any) -> None:
        self._patience = timeout
        super().__init__(*arguments, timeout=min(timeout, _TURN_SECONDS), **options)  # type: ignore[misc]

    def cursor(self, factory: Any = None) -> Any:
        return super().cursor(factory or _PatientCursor)

    def commit(self) -> None:
        self.patiently(super().commit)

    def patiently(self, attempt: Callable[..., Any], *arguments: Any) -> Any:
        began, said = time.monotonic(), False
        while True:
            tried = time.monotonic()
            try:
                return attempt(*arguments)
            except sqlite3.OperationalError as error:
                now = time.monotonic()
                # Where waiting would be a deadlock, SQLite refuses at once.
                waited = error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY and now - tried > _TURN_SECONDS / 2
                if not waited or now - began >= self._patience:
                    raise
            if not said and now - began > _QUIET_SECONDS:
                said = True
                _say_so()


class _PatientCursor(sqlite3.Cursor):
    connection: PatientConnection

    def execute(self, *arguments: Any) -> Any:
        return self.connection.patiently(super().execute, *arguments)

    def executemany(self, statement: str, rows: Any) -> Any:
        """Only the first row can find the database locked, so none is written twice."""
        return self.connection.patiently(super().executemany, statement, list(rows))
