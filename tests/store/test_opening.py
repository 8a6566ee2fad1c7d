import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from demostat import OptionError, Store, StoreError
from tests.store.support import account, counts, deaths, result_of, sql


def refusal(*arguments, **keywords):
    """All that a user would see of the error."""
    with pytest.raises(StoreError) as caught:
        Store(*arguments, **keywords)
    return "".join(traceback.format_exception(caught.value))


def test_a_path_a_url_and_an_engine_name_the_same_store(tmp_path):
    path = tmp_path / "офис 100%?.db"
    with Store(path) as store:
        store.load("deaths", deaths(A=1))
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)))
    for target in (str(path), engine.url, engine):
        with Store(target, create=False) as again:
            assert (again.identity, counts(again)) == (store.identity, {"A": 1})
    assert list(tmp_path.iterdir()) == [path]
    engine.dispose()


def test_threads_share_a_store_in_memory(memory):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda area: memory.load("deaths", deaths({area: 1})), "AB"))
    assert counts(memory) == {"A": 1, "B": 1}


def test_without_create_nothing_is_made(database_url, tmp_path):
    message = refusal(database_url, create=False)
    if database_url.startswith("sqlite"):
        assert "There is no database at" in message
        assert not list(tmp_path.iterdir())
    else:
        assert "There is no demostat store in" in message
        assert sa.inspect(sa.create_engine(database_url, poolclass=sa.NullPool)).get_table_names() == []


@pytest.mark.parametrize("content", ["x", "area,period,count\n" * 500])
def test_a_file_that_is_no_database_is_left_alone(tmp_path, content):
    (tmp_path / "deaths.csv").write_text(content)
    assert "SQLite" in refusal(tmp_path / "deaths.csv").splitlines()[-1]
    assert (tmp_path / "deaths.csv").read_text() == content


def test_targets_that_cannot_be_used(tmp_path):
    assert "is a folder" in refusal(tmp_path)
    assert "there is no folder" in refusal(tmp_path / "absent" / "a.db")
    assert "not by an empty name" in refusal("")
    assert "not by a DataFrame" in refusal(deaths(A=1))
    assert "cannot use this nosuch:// URL" in refusal("nosuch://")
    with pytest.raises(OptionError, match="SQLite has no schemas"):
        Store(tmp_path / "a.db", schema="stats")


def test_plain_urls_pick_our_drivers_or_name_the_extra(server_url, monkeypatch):
    url = sa.make_url(server_url)
    postgres = url.get_backend_name() == "postgresql"
    for plain in ("postgresql", "postgres") if postgres else ("mariadb", "mysql"):
        with Store(url.set(drivername=plain)) as store:
            store.load("deaths", deaths(Sofia=1, SOFIA=2))
            assert counts(store, area="Sofia") == {"Sofia": 1}
            assert url.password not in repr(store)
    monkeypatch.setitem(sys.modules, url.get_driver_name(), None)
    assert f'pip install "demostat[{"postgres" if postgres else "mysql"}]"' in refusal(url.set(drivername=plain))


def test_urls_that_reach_the_server_but_no_database(server_url):
    url = sa.make_url(server_url)
    assert "absent" in refusal(url.set(database="absent")).splitlines()[-1]
    assert "nosuch" in refusal(url.update_query_dict({"nosuch": "1"})).splitlines()[-1]
    if url.get_backend_name() == "mysql":
        assert "names no database" in refusal(url.set(database=""))


def test_no_message_holds_the_password(server_url):
    url, secret = sa.make_url(server_url), "Tr0ub4dor"
    place = f"{url.host}:{url.port}/{url.database}"
    for target, advice in {
        f"{url.drivername}://admin:{secret}@{place}": "Check the user name and the password.",
        f"{url.drivername}://admin@{place}?password={secret}": "Check the user name and the password.",
        f"{url.drivername}://admin:x@{secret}@{place}": "%40 for an @",
        f"{url.drivername}://admin:x@{secret}/y@{place}": "%40 for an @",
        f"{url.drivername}://admin:{secret}/{url.database}": "cannot be read",
        f"{url.drivername}:/admin:{secret}@{place}": "cannot be read",
        f"host={url.host} password={secret}": "cannot be read",
    }.items():
        message = refusal(target)
        assert advice in message
        assert secret not in message


def test_a_schema_beside_the_offices_own_tables(server_url):
    schema = f"Stats {server_url[-12:]}"
    sql(
        server_url,
        "CREATE TABLE alembic_version (version_num varchar(32))",
        "INSERT INTO alembic_version VALUES ('theirs')",
        "CREATE TABLE deaths (n integer)",
        "INSERT INTO deaths VALUES (7)",
    )
    engine = sa.create_engine(server_url, poolclass=sa.NullPool)
    with Store(engine, schema=schema) as apart:
        apart.load("deaths", deaths(A=1))
        apart.save(result_of(apart))
        apart.load("deaths", deaths(A=2))
        apart.withdraw(2)
        assert sorted(sa.inspect(engine).get_table_names()) == ["alembic_version", "deaths"]
        assert sa.inspect(engine).get_view_names() == []
        with Store(engine) as beside:
            beside.load("deaths", deaths(B=5))
            assert (counts(apart), counts(beside)) == ({"A": 1}, {"B": 5})
            assert (len(apart.results()), len(beside.results())) == (1, 0)
    assert sql(server_url, "SELECT * FROM alembic_version, deaths") == [("theirs", 7)]
    with pytest.raises(OptionError, match="cannot name a schema"):
        Store(engine, schema="a.b")


def test_writing_needs_no_right_to_delete_or_to_change_cells(server_url):
    Store(server_url).close()
    with Store(account(sa.make_url(server_url), "SELECT, INSERT", ["demostat_store", "demostat_validity"])) as store:
        store.load("deaths", deaths(A=1))
        store.load("deaths", deaths(A=2))
        store.save(result_of(store))
        store.withdraw(2)
        assert counts(store) == {"A": 1}


def test_the_owner_of_a_schema_needs_no_other_right(postgres_url):
    url = sa.make_url(postgres_url)
    owner = f"owner_{url.database}"
    sql(url, f"CREATE USER {owner} PASSWORD 'owns-it'", f"CREATE SCHEMA stats AUTHORIZATION {owner}")
    with Store(url.set(username=owner, password="owns-it"), schema="stats") as store:
        assert store.load("deaths", deaths(A=1)).vintage == 1


def test_a_server_set_to_round_its_output_still_gives_every_digit(postgres_url):
    sql(postgres_url, f"ALTER DATABASE {sa.make_url(postgres_url).database} SET extra_float_digits = 0")
    with Store(postgres_url) as store:
        store.load("deaths", deaths(A=0.1 + 0.2))
        assert counts(store) == {"A": 0.1 + 0.2}


def test_an_account_that_needs_another_library(mariadb, mariadb_url, monkeypatch):
    url = sa.make_url(mariadb_url)
    user = f"user_{url.database}"
    mariadb.run(
        "INSTALL SONAME 'auth_ed25519'",
        f"GRANT ALL ON {url.database}.* TO {user}@'127.0.0.1' IDENTIFIED VIA ed25519 USING PASSWORD('curve')",
    )
    monkeypatch.setitem(sys.modules, "nacl", None)
    assert "pip install 'PyMySQL[ed25519,rsa]'" in refusal(url.set(username=user, password="curve"))
