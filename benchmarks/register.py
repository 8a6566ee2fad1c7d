"""Time and client memory for synthetic registers of 1 and 10 million persons on PostgreSQL."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import demostat as ds
from tests.servers import postgres_server

SIZES = (1_000_000, 10_000_000)
# Born 1920 to 2019 and observed from 2000 to 2020, with some immigrants and emigrants.
_REGISTER = """
CREATE TABLE {name} AS
WITH born AS (
    SELECT id, DATE '1920-01-01' + (random() * 36500)::int AS birth,
        CASE WHEN random() < 0.8 THEN (6000 + (random() + random()) * 4000)::int END AS marries,
        (36000 * random() ^ 0.25)::int AS dies, random() AS migrant
    FROM generate_series(1, {size}) AS id
), entered AS (
    SELECT *, GREATEST(birth, DATE '2000-01-01' + (GREATEST(0.1 - migrant, 0) * 70000)::int) AS entry
    FROM born
), lives AS (
    SELECT *, GREATEST(birth + dies, entry + id % 3000) AS death FROM entered
)
SELECT id, 'Synthetic ' || id % 5 AS area, CASE WHEN id % 2 = 0 THEN 'female' ELSE 'male' END AS sex,
    birth AS birth_date, entry AS entry_date,
    CASE WHEN birth + marries < LEAST(death, DATE '2020-01-01') THEN birth + marries END
        AS first_marriage_date,
    CASE WHEN death < DATE '2020-01-01' THEN death END AS death_date,
    CASE WHEN migrant > 0.95 THEN LEAST(entry + id % 7000, DATE '2020-01-01') END AS exit_date
FROM lives
"""


def _tabulate(url: str, table: str) -> tuple[float, float, str]:
    """Seconds, the peak megabytes of this process, and the note on who was counted."""
    tabulate = ds.tabulate_register
    began = time.perf_counter()
    tables = tabulate(url, table=table, end="2020-01-01")
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, peak / 1e6, tables.notes[0]


def main(sizes: tuple[int, ...] = SIZES) -> None:
    times = []
    with postgres_server() as server:
        url = server.url.render_as_string(hide_password=False)
        for size in sizes:
            name = f"register_{size}"
            statement = _REGISTER.format(name=name, size=size).replace("%", "%%")
            server.run("SELECT setseed(0.5)", statement, f"VACUUM ANALYZE {name}", "CHECKPOINT")
            # A fresh process for each size, so that its peak memory is that of one tabulation.
            with ProcessPoolExecutor(1, get_context("spawn")) as client:
                seconds, megabytes, counted = client.submit(_tabulate, url, name).result()
            times.append(seconds)
            print(f"{seconds:6.1f} s, {megabytes:4.0f} MB in the client. {counted}")
    print(f"{sizes[-1] / sizes[0]:g} times the persons take {times[-1] / times[0]:.1f} times as long.")


if __name__ == "__main__":
    main(tuple(map(int, sys.argv[1:])) or SIZES)
