"""A store is copied whole or not at all."""

import pytest
import sqlalchemy as sa
from click.testing import CliRunner
from pandas.testing import assert_frame_equal

from demostat import Store, StoreError
from demostat.cli import main
from demostat.inputs.kinds import KINDS
from demostat.store import bulk
from tests.store.support import counts, deaths, example, result_of, sql


def test_every_kind_goes_through_every_engine(tmp_path, postgres_url, mariadb_url):
    with Store(tmp_path / "first.db") as first:
        for kind in KINDS.values():
            first.load(kind.name, example(kind))
        first.save(result_of(first, assumptions=("😀 100%",)))
        first.withdraw(2)
        first.copy(postgres_url, schema="stats")
        with Store(postgres_url, schema="stats") as second:
            second.copy(mariadb_url)
        with Store(mariadb_url) as third:
            assert third.copy(tmp_path / "last.db").verification.sound
    tables = sql(tmp_path / "first.db", "SELECT name FROM sqlite_master WHERE type = 'table'")
    for (table,) in tables:
        rows = [sorted(sql(tmp_path / file, f"SELECT * FROM {table}"), key=repr) for file in ("first.db", "last.db")]
        assert rows[0] == rows[1], table


def test_a_copy_replaces_nothing(memory, sqlite_url):
    memory.load("deaths", deaths(A=1))
    memory.copy(sqlite_url)
    memory.load("deaths", deaths(A=2))
    with pytest.raises(StoreError, match="already holds a store with data"):
        memory.copy(sqlite_url)
    with Store(sqlite_url) as copy:
        with pytest.raises(StoreError, match="already holds a store with data"):
            copy.copy(sqlite_url)
        assert counts(copy) == {"A": 1}
        assert copy.load("deaths", deaths(A=3)).vintage == 2


def test_a_load_during_the_copy_is_not_half_in_it(server_url, sqlite_url):
    with Store(server_url) as store, Store(server_url) as writer:
        store.load("deaths", deaths(A=1))

        @sa.event.listens_for(store.engine, "before_cursor_execute")
        def revise(_connection, _cursor, statement, *_):
            if "FROM demostat_series" in statement:
                writer.load("deaths", deaths(A=2))

        store.copy(sqlite_url)
        assert writer.latest_vintage() == 2
    with Store(sqlite_url) as copy:
        assert (copy.latest_vintage(), counts(copy)) == (1, {"A": 1})


def test_a_copy_that_comes_out_wrong_is_not_kept(memory, sqlite_url, monkeypatch):
    memory.load("deaths", deaths(A=0.1))
    insert = bulk.insert
    monkeypatch.setattr(bulk, "insert", lambda to, table, rows: insert(to, table, rows.round()))
    with pytest.raises(StoreError, match="unlike the original, and was not kept"):
        memory.copy(sqlite_url)
    monkeypatch.undo()
    assert memory.copy(sqlite_url).vintages == 1


def test_the_command_copies_a_damaged_store_and_says_so(sqlite_url, tmp_path):
    with Store(sqlite_url) as store:
        store.load("deaths", deaths(A=1))
        sql(sqlite_url, "UPDATE demostat_cells_deaths SET count = 5")
        done = CliRunner().invoke(main, ["db", "copy", str(tmp_path / "b.db"), "--db", sqlite_url])
        assert "The original has the same damage" in done.stdout
        with Store(tmp_path / "b.db") as copy:
            assert_frame_equal(copy.history(), store.history())
