"""Loading against the driver's bare bulk path, and reading one population from a store ten times the size.

The data are synthetic: population counts for 100 ages, two sexes, ten dates and as many areas as it takes.
"""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

import demostat as ds
from demostat.store.targets import url_of
from tests.servers import mariadb_server, postgres_server

ROWS = 1_000_000
LOADS, READS = 3, 60
_ROWS_AN_AREA = 2000


def synthetic(rows: int) -> pd.DataFrame:
    areas = [f"Area {number:04}" for number in range(rows // _ROWS_AN_AREA)]
    dates = [f"{year}-01-01" for year in range(2001, 2011)]
    keys = pd.MultiIndex.from_product([areas, dates, ["female", "male"], range(100)])
    frame = keys.to_frame(index=False, name=["area", "date", "sex", "age"])
    return frame.assign(count=np.random.default_rng(1).integers(0, 50_000, len(frame)))


def seconds(work: Callable[..., object], *arguments: Any, **keywords: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **keywords)
    return time.perf_counter() - start


def bare_load(url: str, file: Path) -> float:
    """pandas.read_csv, then COPY or executemany into a table with no key, index or check."""
    engine = sa.create_engine(url_of(url), poolclass=sa.NullPool)
    with closing(engine.raw_connection()) as connection:
        cursor: Any = connection.cursor()
        cursor.execute("CREATE TABLE bare (area text, day text, sex text, age integer, n double precision)")
        connection.commit()

        def load() -> None:
            frame = pd.read_csv(file)
            rows = zip(*(frame[name].tolist() for name in frame), strict=True)
            if engine.dialect.name == "postgresql":
                with cursor.copy("COPY bare FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row(row)
            else:
                mark = "?" if engine.dialect.name == "sqlite" else "%s"
                cursor.executemany(f"INSERT INTO bare VALUES ({', '.join([mark] * 5)})", rows)
            connection.commit()

        return seconds(load)


def measure(name: str, new_database: Callable[[], str], file: Path) -> None:
    bare, ours = [], []
    for _ in range(LOADS):
        bare.append(bare_load(new_database(), file))
        with ds.Store(url := new_database()) as store:
            ours.append(seconds(store.load, "population", file))
    print(
        f"{name:<11} load of {ROWS:,} rows: {min(ours):6.2f} s; read_csv and the bare driver: "
        f"{min(bare):6.2f} s; ratio {min(ours) / min(bare):.2f}"
    )
    with ds.Store(new_database()) as small, ds.Store(url) as large:
        small.load("population", synthetic(ROWS // 10))
        one = {"area": "Area 0025", "date": "2005-01-01", "sex": "female"}
        times = [[seconds(s.read, "population", **one) for s in (small, large)] for _ in range(READS)]
    few, many = (statistics.median(column) * 1000 for column in zip(*times, strict=True))
    print(
        f"{name:<11} one population of {ROWS:,} rows: {many:.1f} ms; of {ROWS // 10:,}: {few:.1f} ms; "
        f"ratio {many / few:.2f}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "population.csv"
        synthetic(ROWS).to_csv(file, index=False)
        files: Iterator[str] = (f"sqlite:///{folder}/{number}.db" for number in count())
        measure("SQLite", lambda: next(files), file)
        for name, start in (("PostgreSQL", postgres_server), ("MariaDB", mariadb_server)):
            with start(durable=True) as server:
                measure(name, server.new_database, file)


if __name__ == "__main__":
    main()
