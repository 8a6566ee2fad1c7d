"""Loads that are killed, cut off or made at the same time."""

import logging
import multiprocessing
import random
import shutil
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

from demostat import Store, StoreError
from demostat.cli import main
from demostat.store import waiting
from tests.store.support import counts, deaths, load_in_child, sql

AREAS = [f"area {number}" for number in range(300)]
PATIENCE = 120


def uniform(count):
    return deaths(dict.fromkeys(AREAS, count))


def the_one_count(store, as_of=None):
    """The count that every cell has. It fails on a mixture of two loads, and on part of one."""
    found = store.read("deaths", as_of=as_of)["count"]
    assert (len(found), found.nunique()) == (2 * len(AREAS), 1)
    return found.tolist()[0]


def start_load(url, count):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["demostat.store", "alembic.command", "psycopg", "pymysql", "pytest"])
    ours, theirs = context.Pipe()
    child = context.Process(target=load_in_child, args=(url, uniform(count), theirs), daemon=True)
    child.start()
    theirs.close()
    return child, ours


def test_a_killed_load_leaves_the_old_state_or_the_new(store, database_url):
    store.load("deaths", uniform(0))
    child, pipe = start_load(database_url, 1)
    assert pipe.recv() == "begun"
    begun = time.monotonic()
    assert pipe.recv() == "done"
    duration = time.monotonic() - begun
    child.join()

    moments, landed = random.Random(4), [0, 1]
    for attempt in range(20):
        child, pipe = start_load(database_url, attempt + 2)
        pipe.recv()
        time.sleep(1.3 * duration * (attempt + moments.random()) / 20)
        child.kill()
        child.join()
        # A commit may still be on its way. Taking the writers' lock waits for it.
        sql(database_url, "UPDATE demostat_store SET id = id")
        found = the_one_count(store)
        assert found in (landed[-1], attempt + 2)
        landed += [found] * (found != landed[-1])
        assert store.latest_vintage() == len(landed)
        assert sql(database_url, "SELECT count(*) FROM demostat_cells_deaths") == [(len(landed) * 2 * len(AREAS),)]
    assert len(landed) < 22, "no load was killed before it ended"
    assert store.load("deaths", uniform(99)).replaced == len(AREAS)


def test_four_first_loads_at_once_all_land(database_url):
    loads = [start_load(database_url, count) for count in range(4)]
    for child, _ in loads:
        child.join(PATIENCE)
    assert [child.exitcode for child, _ in loads] == [0] * 4
    with Store(database_url) as store:
        assert sorted(the_one_count(store, vintage) for vintage in range(1, 5)) == [0, 1, 2, 3]


def test_a_reader_never_sees_half_a_load(store, database_url):
    store.load("deaths", uniform(0))
    seen = []
    with Store(database_url) as writer, ThreadPoolExecutor(4) as pool:
        loads = [pool.submit(writer.load, "deaths", uniform(count)) for count in range(1, 5)]
        while not seen or not all(load.done() for load in loads):
            seen.append(the_one_count(store))
            through_view = sql(database_url, "SELECT count(*), count(DISTINCT vintage) FROM demostat_deaths")
            assert through_view == [(2 * len(AREAS), 1)]
    assert sorted(load.result().vintage for load in loads) == [2, 3, 4, 5]
    assert {load.result().replaced for load in loads} == {len(AREAS)}


def test_a_load_that_lands_in_the_middle_of_a_read_does_not_show(store, database_url):
    store.load("deaths", deaths(A=1, B=1))
    with Store(database_url) as writer:

        @sa.event.listens_for(store.engine, "before_cursor_execute")
        def revise(_connection, _cursor, statement, *_):
            if "demostat_validity" in statement or "demostat_cells" in statement:
                writer.load("deaths", deaths(A=writer.latest_vintage() + 1, C=1))

        assert counts(store) == {"A": 1, "B": 1}
        assert writer.latest_vintage() == 3


@pytest.mark.parametrize("after", ["INSERT INTO demostat_vintage", "max(demostat_series", "UPDATE demostat_validity"])
def test_a_lost_connection_is_explained_and_stores_nothing(server_url, after):
    with Store(server_url) as store:
        store.load("deaths", deaths(A=1))

        def cut(connection, _cursor, statement, *_):
            if after in statement:
                driver = connection.connection.driver_connection
                if connection.dialect.name == "postgresql":
                    sql(server_url, f"SELECT pg_terminate_backend({driver.info.backend_pid}, 60000)")
                else:
                    sql(server_url, f"KILL {driver.thread_id()}")

        sa.event.listen(store.engine, "after_cursor_execute", cut)
        with pytest.raises(StoreError, match=r"The connection to \S+ was lost.*safe to run") as caught:
            store.load("deaths", deaths(A=2))
        sa.event.remove(store.engine, "after_cursor_execute", cut)
        assert store.engine.url.password not in str(caught.value)
        assert counts(store) == {"A": 1}
        assert store.load("deaths", deaths(A=2)).vintage == 2


def test_a_wait_that_runs_out_is_explained(sqlite_url):
    with Store(sqlite_url) as busy, Store(f"{sqlite_url}?timeout=0.05") as store, busy.engine.begin() as other:
        other.exec_driver_sql("UPDATE demostat_store SET id = id")
        with pytest.raises(StoreError, match="Another load is still running"):
            store.load("deaths", deaths(A=1))


def test_a_wait_is_announced_and_ctrl_c_ends_it(sqlite_url, caplog, monkeypatch):
    class Interrupter(logging.Handler):
        def emit(self, _record):
            threading.Timer(0.05, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()

    monkeypatch.setattr(waiting, "_QUIET_SECONDS", 0.05)
    monkeypatch.setattr(logging.getLogger("demostat"), "handlers", [Interrupter()])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with Store(sqlite_url) as busy, Store(f"{sqlite_url}?timeout=30") as store:
        with busy.engine.begin() as other:
            other.exec_driver_sql("UPDATE demostat_store SET id = id")
            with pytest.raises(KeyboardInterrupt):
                store.load("deaths", deaths(A=1))
        signal.signal(signal.SIGINT, before)
        assert "Waiting for another program" in caplog.text
        assert store.load("deaths", deaths(A=1)).vintage == 1


def test_after_a_killed_load_a_reader_is_told_who_can_undo_it(tmp_path):
    with Store(tmp_path / "a.db") as store, store.engine.begin() as load:
        store.load("deaths", uniform(1))
        load.exec_driver_sql("PRAGMA cache_size = 1")
        load.exec_driver_sql("UPDATE demostat_cells_deaths SET count = 1e9 / 7")
        load.exec_driver_sql("UPDATE demostat_series SET digest = ''")
        # These two files are what a kill at this moment would leave.
        for ending in ("db", "db-journal"):
            shutil.copy(tmp_path / f"a.{ending}", tmp_path / f"killed.{ending}")
    read_only = f"sqlite:///file:{tmp_path}/killed.db?mode=ro&uri=true"
    with pytest.raises(StoreError, match=r"A load was interrupted.*open it once, with `demostat history`"):
        Store(read_only)
    assert CliRunner().invoke(main, ["history", "--db", str(tmp_path / "killed.db")]).exit_code == 0
    with Store(read_only) as store:
        assert the_one_count(store) == 1
