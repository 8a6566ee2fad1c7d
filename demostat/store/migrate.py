"""Setting a store up and upgrading it. Alembic is imported only when there is something to do."""

import io
from collections.abc import Iterator
from contextlib import closing, contextmanager
from threading import Lock
from typing import Any

import sqlalchemy as sa

from demostat._resources import shipped
from demostat._version import __version__
from demostat.messages import Problem
from demostat.messages.errors import StoreError, check_choice
from demostat.store.database import Database, ReadOnlyError, begin_at_once, checked_schema
from demostat.store.models import VERSION_TABLE, Vintage
from demostat.store.spellings import LOAD, LOAD_SQL, UPGRADE_SQL
from demostat.store.targets import MYSQL, Target, url_of
from demostat.store.waiting import WAIT_SECONDS

_ADVISORY_KEY = int.from_bytes(b"demostat")
# Alembic keeps the running migration in a module's globals.
_ONE_AT_A_TIME = Lock()
# The first migration, which cannot change, names a new store by a function that MySQL 9.6 has dropped.
_WITHOUT_MD5 = "md5(uuid())", "replace(uuid(), '-', '')"


def revisions() -> list[str]:
    """The revisions of the layout that this release knows, oldest first."""
    return sorted(path.name.partition("_")[0] for path in shipped("migrations").glob("versions/[0-9]*.py"))


def prepare(database: Database, create: bool) -> None:
    """Set up a new store, upgrade an older one in SQLite, and refuse one that this release cannot use as it is."""
    with database.connect() as connection:
        found, newest = _revision(connection, database), revisions()[-1]
        if found == newest:
            return
        on_server = connection.dialect.name != "sqlite"
        # An empty store may be a set-up that was cut short. A filled one on a server has other users.
        shared = found and on_server and connection.scalar(sa.func.count(Vintage.vintage))
    if not found and not create:
        raise StoreError(
            Problem(
                "no-store",
                "There is no demostat store in {database}: check the database and the schema, or make one with "
                "{load} or `demostat db upgrade`.",
                database=database.label,
                load=LOAD,
            )
        )
    if shared or (on_server and not create):
        raise StoreError(
            Problem(
                "older-layout",
                "The store in {database} has layout {found}, and demostat {version} needs {newest}: run "
                "`demostat db upgrade`, or {sql} for an administrator.",
                database=database.label,
                found=found,
                version=__version__,
                newest=newest,
                sql=UPGRADE_SQL,
            )
        )
    try:
        _upgrade(database, newest)
    except ReadOnlyError:
        if on_server or not found:
            raise
        with database.private_copy():
            _upgrade(database, newest)


def upgrade(target: Target, *, schema: str | None = None, to: str | None = None) -> tuple[str | None, str]:
    """Set up or upgrade a store. Gives its revision before (None for a new store) and after."""
    to = revisions()[-1] if to is None else to
    check_choice("to", to, revisions())
    with closing(Database(target, schema, create=True)) as database:
        before = _upgrade(database, to)
    return before, max(to, before or to)


def revision_of(target: Target, *, schema: str | None = None) -> str | None:
    """The revision of the store in a database, or None where it has none."""
    with closing(Database(target, schema)) as database, database.connect() as connection:
        return _revision(connection, database)


def upgrade_sql(target: Target, *, schema: str | None = None, start: str | None = None) -> str:
    """The SQL that upgrades a store from revision `start`, or makes a new one. Nothing is connected to."""
    url = url_of(target)
    _check_engine(url)
    schema = checked_schema(schema, url)
    if start is not None:
        check_choice("start", start, revisions())
    span = f"{start}:head" if start else "head"
    return _run(span, url.get_backend_name(), schema, make_schema=start is None, url=url)


def _check_engine(url: sa.URL) -> None:
    if url.get_backend_name() not in ("sqlite", "postgresql", *MYSQL):
        raise StoreError(
            Problem(
                "unsupported-engine",
                "A store can live in SQLite, PostgreSQL or MariaDB, not in {engine}. "
                "To take data from another database, use {load}.",
                engine=url.get_backend_name(),
                load=LOAD_SQL,
            )
        )


def _revision(connection: sa.Connection, database: Database) -> str | None:
    _check_engine(database.url)
    if not sa.inspect(connection).has_table(VERSION_TABLE, database.schema):
        return None
    found: str | None = connection.scalar(
        sa.table(VERSION_TABLE, sa.column("version_num"), schema=database.schema).select()
    )
    if found and found not in revisions():
        raise StoreError(
            Problem(
                "newer-layout",
                "The store in {database} has layout {found}, from a newer release: demostat {version} knows "
                "layouts up to {newest}. Upgrade demostat; the database was not changed.",
                database=database.label,
                found=found,
                version=__version__,
                newest=revisions()[-1],
            )
        )
    return found


def _upgrade(database: Database, to: str) -> str | None:
    schema = database.schema
    with database.connect() as connection, _alone(connection):
        before = _revision(connection, database)
        if before is None or before < to:
            # Asking for a schema that exists needs a right that its owner may lack.
            missing = bool(schema and not sa.inspect(connection).has_schema(schema))
            sa.event.listen(connection, "before_cursor_execute", _without_md5, retval=True)
            _run(to, connection.dialect.name, schema, make_schema=missing, connection=connection)
        connection.commit()
    return before


def _without_md5(_connection: object, _cursor: object, statement: str, values: Any, *_: object) -> tuple[str, Any]:
    return statement.replace(*_WITHOUT_MD5), values


@contextmanager
def _alone(connection: sa.Connection) -> Iterator[None]:
    """Keep other set-ups and upgrades waiting."""
    run = connection.exec_driver_sql
    undo = []
    if connection.dialect.name == "sqlite":
        # To alter a table SQLite copies and drops it, which must neither touch its children nor check views.
        for pragma, value in {"foreign_keys": 0, "legacy_alter_table": 1}.items():
            undo.append(f"PRAGMA {pragma} = {run(f'PRAGMA {pragma}').scalar()}")
            run(f"PRAGMA {pragma} = {value}")
        begin_at_once(connection)
    elif connection.dialect.name == "postgresql":
        run(f"SELECT pg_advisory_xact_lock({_ADVISORY_KEY})")
    elif run(f"SELECT GET_LOCK('demostat_upgrade', {WAIT_SECONDS})").scalar():
        undo.append("SELECT RELEASE_LOCK('demostat_upgrade')")
    else:
        raise StoreError(
            Problem("upgrade-running", "Another upgrade is still running on this server: try again later.")
        )
    try:
        yield
    finally:
        if not connection.invalidated:
            connection.rollback()
            for statement in undo:
                run(statement)


def _run(span: str, dialect: str, schema: str | None, *, make_schema: bool, **where: Any) -> str:
    from alembic import command
    from alembic.config import Config

    script = io.StringIO()
    config = Config(output_buffer=script)
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    creation = sa.schema.CreateSchema(schema, if_not_exists=True) if schema and make_schema else None
    config.attributes.update(where, schema=schema, make_schema=creation, transactional=dialect not in MYSQL)
    with _ONE_AT_A_TIME:
        command.upgrade(config, span, sql="url" in where)
    return script.getvalue().replace(*_WITHOUT_MD5)
