"""Write the files of this folder with the code of release 0.1.0, commit 230f61a. They never change after that.

    PYTHONPATH=<a checkout of the release>:. python -P tests/project/release_0_1/record.py

All the data are synthetic.
"""

import gzip
import json
import re
import runpy
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa

import demostat as ds
from tests.servers import mariadb_server, postgres_server, program

HERE = Path(__file__).parent
AREAS = ["Видин", "O'Hara"]
STARTS = np.array([0, 1, *range(5, 90, 5)])
AGES = ["0", "1-4", *(f"{age}-{age + 4}" for age in STARTS[2:-1]), "85+"]
RATES = 0.0004 + 0.00004 * np.exp(0.095 * (STARTS + 2.5)) + 0.006 * (STARTS == 0)


def rows(ages, areas=AREAS, **columns):
    return pd.concat([pd.DataFrame({"area": area, "age": ages, **columns}) for area in areas], ignore_index=True)


def fill(store, folder):
    women = {"period": 2012, "sex": "female"}
    file = folder / "rates.csv"
    rows(AGES, rate=RATES * 1000, **women).rename(columns={"rate": "deaths"}).to_csv(file, sep=";", index=False)
    store.load("death_rates", file, columns={"deaths": "rate"}, scale=0.001, note="Първо издание")
    store.load("fertility_rates", rows(AGES[4:10], period=2012, rate=[0.02, 0.08, 0.11, 0.07, 0.03, 0.01], flag="p"))
    store.load("marriage_probabilities", rows(range(15, 50), probability=np.hanning(37)[1:-1] / 9, **women))
    store.save(ds.life_table(store), note="Yearbook, table 3")
    store.save(ds.reproduction(store))
    store.load("death_rates", rows(AGES, AREAS[:1], rate=RATES * 1.1, **women), note="A revision")
    store.load("death_rates", rows(AGES, AREAS[1:], rate=RATES * 3, **women))
    store.save(ds.life_table(store, area=AREAS[1], radix=1))
    store.withdraw(5, note="Scaled by mistake")
    store.save(ds.nuptiality_table(store, mortality="none"))
    # Release 0.1 took one mid-year population for both years.
    for year, people in ((2020, 10_000), (2021, 14_000)):
        store.load("population", rows(AGES, ["Growing"], date=f"{year}-07-01", sex="male", count=people))
        store.load("deaths", rows(AGES, ["Growing"], period=year, sex="male", count=RATES * people))
    store.save(ds.life_table(store, area="Growing", period="2020-2021"))
    married = [f"{2005 + number % 3}-06-15" if number % 2 else None for number in range(40)]
    persons = pd.DataFrame({"birth_date": "1985-01-01", "first_marriage_date": married, "weight": 250.0})
    span = {"start": "2005-01-01", "end": "2008-01-01", "open_age": 40}
    store.load_register(persons, area="Survey", sex="female", kinds=["marriages", "exposure"], **span)


def contents(store):
    """What the release read back, but for the times of day."""

    def plain(frame):
        frame = frame.drop(columns=["loaded_at", "saved_at"], errors="ignore")
        return frame.astype(object).where(frame.notna(), None).to_dict("split", index=False)

    kinds = store.catalogue()["kind"].unique()
    saved = [store.saved(number) for number in store.results()["id"]]
    return {
        "inputs": {kind: plain(store.read(kind)) for kind in kinds},
        "death_rates": {vintage: plain(store.read("death_rates", as_of=vintage)) for vintage in (1, 4, 5, 6)},
        **{name: plain(getattr(store, name)()) for name in ("history", "catalogue", "results")},
        "diff": plain(store.diff(1, 5)),
        "saved": [
            {
                "frames": {name: plain(frame) for name, frame in {**one.frames, "inputs": one.inputs}.items()},
                "assumptions": one.assumptions,
                "notes": [source.notes for source in one.sources],
            }
            for one in saved
        ],
    }


def dump(url):
    url = sa.make_url(url)
    if url.get_backend_name() == "sqlite":
        with closing(sqlite3.connect(url.database)) as connection:
            return "\n".join(connection.iterdump())
    if url.get_backend_name() == "postgresql":
        command = [program("pg_dump"), "-O", "-x", url.set(drivername="postgresql").render_as_string(False)]
    else:
        command = [program("mariadb-dump"), "--no-defaults", "--skip-comments", f"-h{url.host}", f"-P{url.port}"]
        command += [f"-u{url.username}", f"-p{url.password}", url.database]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    # These lines tie a dump to one account, or to one version of the client.
    return re.sub(r"^(\\(un)?restrict |/\*M?!999999|/\*!50013 DEFINER).*\n", "", text, flags=re.M)


def write(name, text):
    (HERE / f"{name}.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


def main():
    assert ds.__version__ == "0.1.0", "Put the release first on PYTHONPATH."
    interface = runpy.run_path(HERE.parent / "interface.py")["interface"]()
    write("interface.json", json.dumps(interface, indent=1))
    with tempfile.TemporaryDirectory() as folder, postgres_server() as postgres, mariadb_server() as mariadb:
        urls = {"postgresql": postgres.new_database(), "mysql": mariadb.new_database()}
        for engine, url in {"sqlite": f"sqlite:///{folder}/store.db", **urls}.items():
            with ds.Store(url) as store:
                fill(store, Path(folder))
                if engine == "sqlite":
                    write("contents.json", json.dumps(contents(store)))
            write(f"{engine}.sql", dump(url))


if __name__ == "__main__":
    main()
