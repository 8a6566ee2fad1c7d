"""From a path or a URL to an engine, and to a name for it that holds no password."""

import os
import re
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from demostat.messages import Phrase, Problem
from demostat.messages.errors import StoreError
from demostat.store.spellings import LOAD
from demostat.store.waiting import WAIT_SECONDS, PatientConnection

Target = str | os.PathLike[str] | sa.URL | sa.Engine

MYSQL = ("mysql", "mariadb")
_CONNECT_SECONDS = 15
_SQLITE_HEADER_BYTES = 100
# The driver that a plain URL gets, and the extra that installs it.
_DRIVERS = {
    "postgresql": ("psycopg", "postgres"),
    "mysql": ("pymysql", "mysql"),
    "mariadb": ("pymysql", "mysql"),
}


class UnreachableError(StoreError):
    """The database is not there, or does not let us in."""


def url_of(target: Target) -> sa.URL:
    if isinstance(target, sa.Engine):
        return target.url
    if isinstance(target, str) and re.search(r"://|password\s*=|^[\w+]{2,}:.*@", target):
        target = _parse(target)
    if isinstance(target, sa.URL):
        backend = {"postgres": "postgresql"}.get(target.drivername, target.drivername)
        return target.set(drivername=f"{backend}+{_DRIVERS[backend][0]}") if backend in _DRIVERS else target
    if not isinstance(target, str | os.PathLike) or not os.fspath(target):
        given = Phrase("an empty name") if isinstance(target, str) else Phrase("a {type}", type=type(target).__name__)
        raise StoreError(
            Problem(
                "bad-database",
                "A database is given by a path, a URL or a SQLAlchemy Engine, not by {given}.",
                given=given,
            )
        )
    return sa.URL.create("sqlite", database=os.path.expanduser(target))


def _parse(text: str) -> sa.URL:
    """A URL that cannot be read is never quoted, since there is no telling which part is the password."""
    try:
        url = sa.make_url(text)
        rest = f"{url.host}{url.database}{'' if url.database else url.query}"
        if url.get_backend_name() == "sqlite" or "@" not in rest:
            return url
    except (sa.exc.ArgumentError, ValueError):
        pass
    raise StoreError(
        Problem(
            "bad-url",
            "The database URL cannot be read: write it like postgresql://user:password@host:5432/database, "
            "with %40 for an @ in the password.",
        )
    )


def name_of(url: sa.URL) -> str:
    """The file, or the URL without its password and its query, which may hold one too."""
    if url.get_backend_name() == "sqlite":
        return url.database or ":memory:"
    return str(sa.URL.create(url.get_backend_name(), url.username, None, url.host, url.port, url.database))


def without_secrets(message: str, url: sa.URL) -> str:
    secrets = [str(url.password or "")]
    for key, values in url.normalized_query.items():
        secrets += values if re.search("pass|pwd|secret|token|odbc_connect", key.lower()) else ()
    for secret in filter(None, secrets):
        message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
    return message


def file_of(url: sa.URL) -> Path | None:
    plain = url.get_backend_name() == "sqlite" and "uri" not in url.query
    return Path(url.database) if plain and url.database and url.database != ":memory:" else None


def check_file(path: Path, create: bool) -> None:
    """The file is not opened here: closing it would release the locks that SQLite holds in this process."""
    if path.is_dir():
        raise StoreError(
            Problem(
                "database-is-folder",
                "{path} is a folder, not a database: name a file, such as {file}.",
                path=str(path),
                file=str(path / "demostat.db"),
            )
        )
    if path.exists():
        if 0 < path.stat().st_size < _SQLITE_HEADER_BYTES:
            raise StoreError(
                Problem("not-sqlite", "{path} is not a SQLite database: name another file.", path=str(path))
            )
    elif not create:
        raise UnreachableError(
            Problem(
                "no-database",
                "There is no database at {path}: check the name, or make it with {load}.",
                path=str(path),
                load=LOAD,
            )
        )
    elif not path.parent.is_dir():
        raise StoreError(
            Problem(
                "no-database-folder",
                "{path} cannot be made, because there is no folder {folder}.",
                path=str(path),
                folder=str(path.parent),
            )
        )


def make_engine(url: sa.URL) -> sa.Engine:
    backend = url.get_backend_name()
    options: dict[str, Any] = {"pool_pre_ping": True}
    defaults: dict[str, Any] = {}
    if backend == "sqlite":
        options, defaults = {}, {"timeout": WAIT_SECONDS, "factory": PatientConnection}
        if name_of(url) == ":memory:":
            # Each connection would have a database of its own, so all threads take turns at one.
            options = {"poolclass": sa.QueuePool, "pool_size": 1, "max_overflow": 0}
            defaults["check_same_thread"] = False
    elif url.drivername.endswith("+psycopg"):
        defaults = {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"}
    elif url.drivername.endswith("+pymysql"):
        defaults = {"init_command": f"SET innodb_lock_wait_timeout = {WAIT_SECONDS}"}
    arguments = {key: value for key, value in defaults.items() if key not in url.query}
    try:
        engine = sa.create_engine(url, connect_args=arguments, **options)
    except ImportError as error:
        driver, extra = _DRIVERS.get(backend, (None, None))
        package = f'"demostat[{extra}]"' if url.drivername.endswith(f"+{driver}") else error.name
        raise UnreachableError(
            Problem(
                "no-driver",
                "The driver for {database} is not installed: pip install {package}",
                database=name_of(url),
                package=package,
            )
        ) from None
    except (sa.exc.ArgumentError, ValueError):
        raise StoreError(
            Problem(
                "unusable-url",
                "SQLAlchemy cannot use this {driver}:// URL: write it like sqlite:///office.db, "
                "postgresql://user@host/database or mysql://user@host/database.",
                driver=url.drivername,
            )
        ) from None
    if backend == "sqlite":
        sa.event.listen(engine, "connect", lambda driver, _: driver.execute("PRAGMA foreign_keys = ON"))
    return engine
