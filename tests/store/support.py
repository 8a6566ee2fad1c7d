"""Small synthetic inputs, and a stand-in for a result, for the store's tests."""

import gzip
import json
import sqlite3
import subprocess
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.kinds import KINDS
from demostat.store import Store
from demostat.store.targets import url_of
from tests.servers import program
from tests.support import ROOT


def deaths(areas=None, period=2012, **by_area):
    """Deaths of women at ages 30 and 31, with the same count at both ages."""
    rows = [(area, age, count) for area, count in (areas or by_area).items() for age in (30, 31)]
    return pd.DataFrame(rows, columns=["area", "age", "count"]).assign(period=period, sex="female")


def counts(store, **filters):
    """What `deaths` would be given to make what the store holds."""
    frame = store.read("deaths", **filters)
    return dict(zip(frame["area"], frame["count"], strict=True))


def example(kind):
    """Every column of a kind, with missing values, flags and numbers that need all their digits."""
    keys = {
        "area": ["b", "Z"],
        "period": ["2012", "2000-2004"],
        "date": ["2012-01-01", "2011-03-01"],
        "sex": ["female", "male"],
        "child_sex": ["female", "male"],
        "age": ["15", "16-19", "20+"],
        "duration_reached": ["0", "1-4", "5+"],
        "marital_status": ["never married", "widowed"],
        "previous_status": ["never married", "widowed"],
    }
    names = [name for name in kind.keys if name in keys]
    frame = pd.MultiIndex.from_product([keys[name] for name in names], names=names).to_frame(index=False)
    random = np.random.default_rng(0)
    values = {value.name: random.uniform(0.6, 0.9, len(frame)) for value in kind.values}
    if kind.name == "life_tables":
        values = {"mx": values["mx"] / 10, "ax": np.where(frame["age"] == "15", 0.5, np.nan)}
    elif kind.name == "fertility_rates":
        values["rate"] /= 10
    return frame.assign(**values, flag=np.resize(["", "p", "оценка"], len(frame)))


def sql(database, *statements):
    """Run plain SQL, as another program would, and give the last statement's rows."""
    engine = sa.create_engine(url_of(database), poolclass=sa.NullPool)
    with engine.begin() as connection:
        for statement in statements:
            rows = connection.execution_options(no_parameters=True).exec_driver_sql(statement)
        return [tuple(row) for row in rows] if rows.returns_rows else None


def account(url, rights, updates=()):
    """The URL of a new account with these rights on all tables, and the right to update some."""
    name = f"user_{url.database}"
    if url.get_backend_name() == "postgresql":
        user, password, tables = name, "PASSWORD", "ALL TABLES IN SCHEMA public"
    else:
        user, password, tables = f"{name}@'127.0.0.1'", "IDENTIFIED BY", "*"
    grants = [f"{rights} ON {tables}", *(f"UPDATE ON {table}" for table in updates)]
    sql(url, f"CREATE USER {user} {password} 'few-rights'", *(f"GRANT {grant} TO {user}" for grant in grants))
    return url.set(username=name, password="few-rights")


def result_of(store, **changes):
    """A result that used all the store's deaths."""
    records = store.records(KINDS["deaths"])
    summary = pd.DataFrame({"area": ["A"], "e0": [70.5]})
    fields = {
        "analysis": "life_table",
        "options": {"area": ["A"], "radix": 1.0},
        "frames": {"summary": summary, "table": summary},
        "assumptions": ("The last age is open.",),
        "sources": tuple(records.sources.values()),
        "inputs": records.series.assign(kind="deaths"),
        "as_of": store.latest_vintage(),
        "origin": store.identity,
        "version": "0.0",
    }
    return SimpleNamespace(**fields | changes)


def load_in_child(url, frame, pipe):
    """Load in another process, and say when the transaction has begun and when it has ended."""
    with Store(url) as store:
        sa.event.listen(store.engine, "begin", lambda _: pipe.send("begun"), once=True)
        store.load("deaths", frame)
    pipe.send("done")


def run_script(database_url, script):
    """As an administrator would: with the engine's own client."""
    url = sa.make_url(database_url)
    if url.get_backend_name() == "sqlite":
        with closing(sqlite3.connect(url.database)) as connection:
            connection.executescript(script)
        return
    if url.get_backend_name() == "postgresql":
        command = [program("psql"), "-X", "-v", "ON_ERROR_STOP=1", database_url.replace("+psycopg", "")]
    else:
        command = [program("mariadb"), "--no-defaults", f"-h{url.host}", f"-P{url.port}", f"-u{url.username}"]
        command += [f"-p{url.password}", url.database]
    done = subprocess.run(command, input=script, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def released(name):
    """One of the files that release 0.1 wrote."""
    return gzip.decompress((ROOT / "tests/project/release_0_1" / f"{name}.gz").read_bytes()).decode()


def restore_released(database_url):
    """Fill an empty database with the store that release 0.1 wrote on that engine."""
    run_script(database_url, released(f"{sa.make_url(database_url).get_backend_name()}.sql"))


THEN = json.loads(released("contents.json"))


def assert_same(frame, then):
    frame = frame[then["columns"]]
    assert frame.astype(object).where(frame.notna(), None).to_numpy().tolist() == then["data"]


def assert_as_released(store):
    for kind, rows in THEN["inputs"].items():
        assert_same(store.read(kind), rows)
    for vintage, rows in THEN["death_rates"].items():
        assert_same(store.read("death_rates", as_of=int(vintage)), rows)
    for listing in ("history", "catalogue", "results"):
        assert_same(getattr(store, listing)(), THEN[listing])
    assert_same(store.diff(1, 5), THEN["diff"])
    for number, then in enumerate(THEN["saved"], 1):
        saved = store.saved(number)
        assert [*saved.frames, "inputs"] == list(then["frames"])
        for name, frame in {**saved.frames, "inputs": saved.inputs}.items():
            assert_same(frame, then["frames"][name])
        assert list(saved.assumptions) == then["assumptions"]
        assert [list(source.notes) for source in saved.sources] == then["notes"]
        assert saved.warnings.empty
