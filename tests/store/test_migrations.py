import re
import shutil

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from demostat import Store, StoreError
from demostat._resources import shipped
from demostat.store import migrate, upgrade, upgrade_sql
from demostat.store.models import VERSION_TABLE, Base
from tests.store.support import counts, deaths, result_of, run_script, sql

HEAD = migrate.revisions()[-1]


def layout(inspector):
    """What the database says of each table, less the names that it chose itself."""
    return {
        table: (
            {c["name"]: (repr(c["type"]), c["nullable"], c["default"]) for c in inspector.get_columns(table)},
            inspector.get_pk_constraint(table)["constrained_columns"],
            {c["name"]: c["sqltext"] for c in inspector.get_check_constraints(table)},
            sorted(c["column_names"] for c in inspector.get_unique_constraints(table)),
            sorted((k["constrained_columns"], k["referred_table"]) for k in inspector.get_foreign_keys(table)),
            inspector.get_table_options(table) if inspector.dialect.name == "mysql" else None,
        )
        for table in inspector.get_table_names()
        if table != VERSION_TABLE
    }


def test_models_and_migrations_agree(database_url):
    engine = sa.create_engine(database_url)
    Base.metadata.create_all(engine)
    modelled = layout(sa.inspect(engine))
    Base.metadata.drop_all(engine)
    upgrade(database_url)
    assert layout(sa.inspect(engine)) == modelled
    inspector = sa.inspect(engine)
    assert all(name.startswith("demostat_") for name in inspector.get_table_names() + inspector.get_view_names())
    engine.dispose()


def test_alembic_finds_nothing_to_migrate(memory):
    with memory.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, Base.metadata) == []


def test_migrations_do_not_import_the_package():
    for path in shipped("migrations").glob("versions/*.py"):
        assert not re.search(r"(from|import) demostat", path.read_text()), path.name


def test_the_database_itself_guards_keys_and_values(store):
    store.load("deaths", deaths(A=1))
    store.save(result_of(store))
    cell = "INSERT INTO demostat_cells_deaths (series_id, age_start, age_end, cohort, count) VALUES "
    for statement, complaint in {
        cell + "(2, 40, 41, -1, 1)": "foreign key",
        cell + "(0, 40, 41, -1, 1)": "foreign key",
        cell + "(1, 30, 31, -1, 1)": "unique|duplicate",
        cell + "(1, 40, 41, -1, -1)": "deaths_count",
        cell + "(1, 40, 40, -1, 1)": "deaths_age",
        "UPDATE demostat_cells_deaths SET series_id = 2": "foreign key",
        "INSERT INTO demostat_saved_cell (column_id, row_no) VALUES (99, 1)": "foreign key",
        "DELETE FROM demostat_saved_column": "foreign key",
        "DELETE FROM demostat_series": "foreign key",
    }.items():
        with pytest.raises(sa.exc.DBAPIError, match=f"(?i){complaint}"), store.engine.begin() as connection:
            connection.exec_driver_sql(statement)


def test_a_newer_store_is_refused(store, database_url):
    sql(database_url, f"UPDATE {VERSION_TABLE} SET version_num = '0999'")
    for attempt in (Store, upgrade):
        with pytest.raises(StoreError, match=r"layout 0999, from a newer release.*Upgrade demostat"):
            attempt(database_url)


@pytest.mark.parametrize(
    "step", ["demostat_cells_births", "demostat_saved_column", "demostat_result_inputs", "sample_weight"]
)
def test_a_set_up_that_was_cut_short_is_finished_later(database_url, step):
    engine = sa.create_engine(database_url, poolclass=sa.NullPool)

    @sa.event.listens_for(engine, "before_cursor_execute")
    def interrupt(_connection, _cursor, statement, *_):
        if step in statement:
            raise RuntimeError("cut short")

    with pytest.raises(RuntimeError, match="cut short"):
        Store(engine)
    # MariaDB cannot roll DDL back. The others leave nothing.
    assert bool(sa.inspect(engine).get_table_names()) == (engine.name == "mysql")
    with Store(database_url) as store:
        store.load("deaths", deaths(A=1))
        store.save(result_of(store))
        assert store.results()["inputs"].tolist() == ["current"]


def test_rebuilding_a_table_on_sqlite_keeps_its_children(sqlite_url, tmp_path, monkeypatch):
    with Store(sqlite_url) as store:
        store.load("deaths", deaths(A=1))
    sql(
        sqlite_url,
        "CREATE TABLE remarks (series_id integer REFERENCES demostat_series ON DELETE CASCADE)",
        "INSERT INTO remarks VALUES (1)",
    )
    later = shutil.copytree(shipped("migrations"), tmp_path / "100% later")
    (later / "versions" / "0999_rebuild.py").write_text(
        f"from alembic import op\nrevision, down_revision = '0999', '{HEAD}'\n"
        "def upgrade():\n    with op.batch_alter_table('demostat_series', recreate='always'):\n        pass\n"
    )
    monkeypatch.setattr(migrate, "shipped", lambda _: later)
    with Store(sqlite_url) as store, store.engine.connect() as connection:
        assert counts(store) == {"A": 1}
        assert connection.exec_driver_sql("PRAGMA foreign_keys").scalar() == 1
    assert sql(sqlite_url, f"SELECT * FROM remarks, {VERSION_TABLE}") == [(1, "0999")]


@pytest.mark.parametrize("start", [None, "0001"])
def test_the_printed_sql_makes_a_working_store(database_url, start):
    schema = None if database_url.startswith("sqlite") else f"Our {database_url[-12:]}"
    if start:
        upgrade(database_url, schema=schema, to=start)
    run_script(database_url, upgrade_sql(database_url, schema=schema, start=start))
    with Store(database_url, schema=schema, create=False) as store:
        store.load("deaths", deaths(A=1))
        assert store.saved(store.save(result_of(store))).inputs["state"].tolist() == ["current"]


def test_a_store_is_set_up_without_md5_which_mysql_has_dropped(mariadb_url):
    engine, sent = sa.create_engine(mariadb_url, poolclass=sa.NullPool), []
    sa.event.listen(engine, "after_cursor_execute", lambda _connection, _cursor, statement, *_: sent.append(statement))
    with Store(engine) as store:
        assert re.fullmatch("[0-9a-f]{32}", store.identity)
    for script in (" ".join(sent), upgrade_sql(mariadb_url)):
        assert "uuid()" in script
        assert "md5" not in script
