"""Small synthetic inputs, and a stand-in for a result, for the store's tests."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import sqlalchemy as sa

from demostat.inputs.kinds import KINDS
from demostat.store import Store
from demostat.store.targets import url_of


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
