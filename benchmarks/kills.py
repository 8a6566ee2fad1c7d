"""Kill an upgrade and a copy at random moments, 20 times on each engine, and check that nothing is lost.

The store is the synthetic one that release 0.1 wrote for the tests.
"""

import tempfile
from collections import Counter
from itertools import count

from tests.servers import mariadb_server, postgres_server
from tests.store.killing import killed_copies, killed_upgrades

TIMES = 20


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, postgres_server() as postgres, mariadb_server() as mariadb:
        files = (f"sqlite:///{folder}/{number}.db" for number in count())
        engines = {"SQLite": files.__next__, "PostgreSQL": postgres.new_database, "MariaDB": mariadb.new_database}
        for name, new_database in engines.items():
            layouts = Counter(killed_upgrades(new_database, TIMES))
            print(f"{name}: upgrades killed, by the layout that they left: {dict(sorted(layouts.items()))}", flush=True)
            states = Counter(killed_copies(next(files), new_database, TIMES))
            print(f"{name}: copies killed, by what they left: {dict(states)}", flush=True)
    print("Each was finished by running it again, and then held all that the release had stored.")


if __name__ == "__main__":
    main()
