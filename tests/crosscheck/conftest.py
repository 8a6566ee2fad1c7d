import subprocess

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import demostat as ds
from demostat._resources import shipped
from demostat.cli import main
from tests.crosscheck.support import need, need_r


@pytest.fixture(scope="session")
def r():
    need_r()


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """A folder in which `demostat demo` has been run."""
    folder = tmp_path_factory.mktemp("crosscheck")
    done = CliRunner().invoke(main, ["demo", "--folder", str(folder / "demostat-demo")], env={"DEMOSTAT_DB": None})
    assert done.exit_code == 0, done.output
    return folder


@pytest.fixture(scope="session")
def demo_path(demo_folder):
    return demo_folder / "demostat-demo" / "demo.db"


@pytest.fixture(scope="session")
def demo(demo_path):
    with ds.Store(demo_path) as store:
        yield store


@pytest.fixture(scope="session")
def wpp(shared):
    with ds.Store(":memory:") as store:
        for kind in ("death_rates", "fertility_rates", "sex_ratio_at_birth"):
            store.load(kind, shared / "data" / "wpp2019" / f"{kind}.csv")
        yield store


@pytest.fixture(scope="session")
def library(r, tmp_path_factory):
    """An R library with the bridge installed in it."""
    folder = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", "-l", folder, shipped("r_bridge")], check=True, capture_output=True)
    return folder


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def place(request, library):
    """A store's URL and schema, as the environment that both languages read."""
    need("DBI", "jsonlite", {"sqlite": "RSQLite", "postgres": "RPostgreSQL", "mariadb": "RMySQL"}[request.param])
    url, schema = request.getfixturevalue(f"{request.param}_url"), ""
    if request.param == "postgres":
        schema = "Demo Graphy"
        with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
            connection.execute(sa.schema.CreateSchema(schema))
    return {"DEMOSTAT_DB": url, "DEMOSTAT_SCHEMA": schema}
