"""An office's work from its store, against `pandas.read_sql` fetching the same cells and doing nothing with them.

    python -m benchmarks.office [AREAS] [ENGINE ...]

The data are synthetic: 3,000 areas, two sexes, 101 ages and five years, with Poisson counts. Each piece of work is a
process of its own. Its time is by the clock, so that a server's work counts too, and is the better of two runs.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import count
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np
import pandas as pd

import demostat as ds
from demostat.store.targets import url_of
from tests.servers import mariadb_server, postgres_server

AREAS = 3000
YEARS = range(2010, 2015)
AGES = np.arange(101)
_AREAS_AT_ONCE = 500
_RUNS = 2
_READ_SQL = """
import sys, time, pandas, sqlalchemy
engine = sqlalchemy.create_engine(sys.argv[1])
engine.connect().close()
began = time.perf_counter()
for query in sys.argv[2:]:
    assert len(pandas.read_sql(query, engine))
print(time.perf_counter() - began)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def synthetic(areas: range) -> dict[str, pd.DataFrame]:
    """Towns of 20,000 to 200,000 people. `single` are the never married among them."""
    random = np.random.default_rng(areas.start)
    dying = 0.0003 + 0.00003 * np.exp(0.095 * AGES)
    marrying = 0.12 * np.exp(-(((AGES - 28) / 7) ** 2)) * (AGES >= 15)
    alive, unwed = (np.exp(rate / 2 - rate.cumsum()) for rate in (dying, marrying))
    people = random.uniform(125, 1250, (len(areas), 1, 1, 1)) * alive
    labels = np.array([*map(str, AGES[:-1]), "100+"])

    def frame(time: str, times: list[str], mean: np.ndarray, ages: slice = slice(None)) -> pd.DataFrame:
        keys = {
            "area": [f"Area {area:04}" for area in areas],
            time: times,
            "sex": ["female", "male"],
            "age": labels[ages],
        }
        rows = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
        mean = np.broadcast_to(mean[..., ages], [len(values) for values in keys.values()]).ravel()
        return rows.assign(count=np.ceil(mean) if time == "date" else random.poisson(mean))

    dates, years = [f"{year}-01-01" for year in range(YEARS.start, YEARS.stop + 1)], list(map(str, YEARS))
    return {
        "population": frame("date", dates, people),
        "deaths": frame("period", years, people * dying),
        "single": frame("date", dates, people * unwed, slice(14, 53)).assign(marital_status="never married"),
        "marriages": frame("period", years, people * unwed * marrying, slice(15, 51)).assign(
            previous_status="never married"
        ),
    }


def fill(url: str, areas: int, parts: list[str]) -> None:
    """In another process, since the peak memory of a command would begin at that of this one."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(_load, url, areas, parts).result()


def _load(url: str, areas: int, parts: list[str]) -> None:
    with ds.Store(url) as store:
        for first in range(0, areas, _AREAS_AT_ONCE):
            frames = synthetic(range(first, min(first + _AREAS_AT_ONCE, areas)))
            for part in parts:
                store.load("population" if part == "single" else part, frames[part])


def run(*arguments: str) -> tuple[Cost, str]:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=errors)
        _, process.returncode, used = os.wait4(process.pid, 0)
        output.seek(0), errors.seek(0)
        if process.returncode:
            raise RuntimeError(errors.read())
        return Cost(time.perf_counter() - began, used.ru_maxrss / 1024), output.read()


def command(url: str, line: str, runs: int = _RUNS) -> Cost:
    """The whole process, from Python's start to the last line of CSV."""
    return min(run("-m", "demostat", *line.split(), "--format", "csv", "--db", url)[0] for _ in range(runs))


def read_sql(url: str, *queries: str) -> float:
    """Only the fetching: neither Python's start nor the imports."""
    full = url_of(url).render_as_string(hide_password=False)
    return min(float(run("-c", _READ_SQL, full, *queries)[1]) for _ in range(_RUNS))


def tables(url: str, analysis: str, kinds: list[str]) -> None:
    fetching = read_sql(url, *(f"SELECT * FROM demostat_cells_{kind}" for kind in kinds))
    whole, year = command(url, f"{analysis} --summary"), command(url, f"{analysis} --summary --period 2012")
    print(f"  {analysis}: {whole}; read_sql {fetching:.2f} s; ratio {whole.seconds / fetching:.2f}")
    print(f"    one year: {year}; {year.seconds / whole.seconds:.2f} of all five")


def measure(url: str, areas: int) -> None:
    fill(url, areas, ["population", "deaths"])
    tables(url, "life-table", ["population", "deaths"])
    line = "life-table --summary --period 2012"
    without, chiang = command(url, line), command(url, f"{line} --interval 0.95 --interval-method chiang")
    print(f"    with Chiang's interval: {chiang}; {chiang.seconds / without.seconds:.2f} of the time without")
    fill(url, areas, ["single", "marriages"])
    tables(url, "nuptiality", ["population", "deaths", "marriages"])
    print(f"  check: {command(url, 'check --frame summary', 1)}")
    print(f"  a command's start, as `history`: {command(url, 'history')}")
    if url.startswith("sqlite"):
        command(url, "life-table --summary --save", 1)
        view = "SELECT * FROM demostat_result_life_table"
        whole, one = read_sql(url, view), read_sql(url, f"{view} WHERE area = 'Area 0007'")
        print(f"  one area of a saved life table's view: {one:.2f} s; all {whole:.1f} s; 1/{whole / one:.0f}")


@contextmanager
def databases(engine: str) -> Iterator[Callable[[], str]]:
    if engine == "sqlite":
        with tempfile.TemporaryDirectory() as folder:
            numbers = count()
            yield lambda: f"sqlite:///{folder}/{next(numbers)}.db"
    else:
        with {"postgresql": postgres_server, "mariadb": mariadb_server}[engine]() as server:
            yield server.new_database


def main(areas: str = "", *engines: str) -> None:
    for size in [int(areas)] if areas else [AREAS, AREAS // 10]:
        for engine in engines or ("sqlite", "postgresql", "mariadb"):
            print(f"{engine}, {size:,} areas", flush=True)
            with databases(engine) as new_database:
                measure(new_database(), size)


if __name__ == "__main__":
    main(*sys.argv[1:])
