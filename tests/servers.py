"""Throwaway PostgreSQL and MariaDB servers on loopback, and fixtures that give a test an empty database.

Each pytest process starts a server when a test first needs it. `database_url` runs a test on all three
engines and `server_url` on the two servers; `postgres_url` and `mariadb_url` give one.
"""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import sqlalchemy as sa

from tests.support import absent

_START_SECONDS = 120


class Server:
    """A running server. Its `url` is the administrator's."""

    def __init__(self, url):
        self.url = url
        self.engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)

    def run(self, *statements):
        with self.engine.connect() as connection:
            for statement in statements:
                connection.exec_driver_sql(statement)

    def new_database(self):
        """The URL of a new, empty database, as text with the password in it."""
        name = f"test_{secrets.token_hex(6)}"
        self.run(f"CREATE DATABASE {name}")
        return self.url.set(database=name).render_as_string(hide_password=False)


def program(name):
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    path = os.pathsep.join([*map(str, folders), os.environ.get("PATH", ""), "/usr/sbin"])
    return shutil.which(name, path=path) or absent(f"{name} is not installed")


@contextmanager
def _home():
    """A folder and the arguments that run a program in it. Neither server runs as root."""
    if os.name != "posix":
        absent("the tests start their servers on Unix only")
    import pwd

    with tempfile.TemporaryDirectory(prefix="demostat-server-") as folder:
        how = {"cwd": folder}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            how |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        yield Path(folder), how


def _initialise(command, how):
    done = subprocess.run(command, capture_output=True, text=True, **how)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def _serving(command, how, url, stop):
    log = Path(how["cwd"]) / "log"
    server = Server(url)
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output, **how) as process:
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not _answers(server):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield server
        finally:
            process.send_signal(stop)


def _answers(server):
    try:
        server.run("SELECT 1")
    except sa.exc.OperationalError:
        return False
    return True


@contextmanager
def postgres_server(*, durable=False):
    """Tests need not survive a power cut, so they do not wait for the disk. Benchmarks ask for `durable`."""
    with _home() as (home, how):
        password = secrets.token_hex(8)
        (home / "password").write_text(password)
        (home / "password").chmod(0o644)
        access = ["-U", "admin", "--pwfile=password", "--auth=scram-sha-256"]
        _initialise([program("initdb"), "-D", "data", *access, "-E", "UTF8", "--no-locale", "--no-sync"], how)
        port = _free_port()
        command = [program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        url = sa.URL.create("postgresql+psycopg", "admin", password, "127.0.0.1", port, "postgres")
        with _serving(command + ["-F"] * (not durable), how, url, signal.SIGQUIT) as server:
            yield server


@contextmanager
def mariadb_server(*, durable=False):
    """The server keeps its built-in defaults, Latin-1 and a collation that ignores case, as many do."""
    with _home() as (home, how):
        password = secrets.token_hex(8)
        (home / "init.sql").write_text(
            f"CREATE USER admin@'127.0.0.1' IDENTIFIED BY '{password}';\n"
            "GRANT ALL ON *.* TO admin@'127.0.0.1' WITH GRANT OPTION;\n"
        )
        (home / "init.sql").chmod(0o644)
        common = ["--no-defaults", f"--datadir={home}/data", f"--tmpdir={home}", "--skip-name-resolve"]
        if not durable:
            common += ["--innodb-flush-log-at-trx-commit=0", "--innodb-file-per-table=0", "--debug-no-sync"]
        _initialise([program("mariadb-install-db"), *common, "--skip-test-db"], how)
        port = _free_port()
        command = [program("mariadbd"), *common, "--bind-address=127.0.0.1", f"--port={port}"]
        command += [f"--socket={home}/socket", f"--init-file={home}/init.sql"]
        url = sa.URL.create("mysql+pymysql", "admin", password, "127.0.0.1", port)
        with _serving(command, how, url, signal.SIGKILL) as server:
            yield server


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture(scope="session")
def mariadb():
    with mariadb_server() as server:
        yield server


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'store.db'}"


@pytest.fixture
def postgres_url(postgres):
    return postgres.new_database()


@pytest.fixture
def mariadb_url(mariadb):
    return mariadb.new_database()


@pytest.fixture(params=["postgres", "mariadb"])
def server_url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def database_url(request):
    return request.getfixturevalue(f"{request.param}_url")
