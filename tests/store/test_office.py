import pytest
import sqlalchemy as sa

from demostat import InputError, OptionError, StoreError
from demostat.inputs.kinds import KINDS
from tests.store.support import counts, sql

MAPPING = {
    "columns": {"region": "area", "yr": "period", "gender": "sex", "n": "count"},
    "codes": {"gender": {1: "male", 2: "female"}},
}


@pytest.fixture
def office(database_url):
    sql(
        database_url,
        "CREATE TABLE mort (region varchar(9), yr numeric(4), gender integer, age integer, n numeric(12, 2))",
        "INSERT INTO mort VALUES ('007', 2012, 2, 30, 1349964.91), ('NA', 2012, 1, 30, 4), ('1:5%', 2013, 2, 30, 5)",
    )
    return database_url


def test_a_table_in_the_same_database(office, store):
    report = store.load_sql("deaths", table="mort", **MAPPING)
    assert counts(store, sex="female") == {"007": 1349964.91, "1:5%": 5}
    assert counts(store, sex="male", period=2012) == {"NA": 4}
    assert report.sources[0].name.startswith("table mort in ")
    qualified = f"{sa.inspect(store.engine).default_schema_name}.mort"
    assert store.load_sql("deaths", table=qualified, **MAPPING).vintage is None
    store.load_sql("marriages", query="SELECT * FROM mort", **MAPPING)
    assert store.latest_vintage() == 2


def test_a_query_in_another_database_is_recorded_without_passwords(office, memory):
    query = "SELECT * FROM mort WHERE region LIKE '1:5%' AND 'password=hunter2' <> 'x://me:hunter3@there'"
    memory.load_sql("deaths", query=query, source=office, **MAPPING)
    assert counts(memory) == {"1:5%": 5}
    (source,) = memory.records(KINDS["deaths"]).sources.values()
    assert "The query was: SELECT * FROM mort WHERE region LIKE '1:5%'" in source.notes[0]
    for secret in filter(None, ["hunter", sa.make_url(office).password]):
        assert secret not in repr(source)


def test_single_precision_in_the_offices_table_is_noted(server_url, memory):
    sql(server_url, "CREATE TABLE t (age integer, count float(20))", "INSERT INTO t VALUES (30, 1349964.91)")
    report = memory.load_sql("deaths", table="t", source=server_url, area="A", period=2012, sex="male")
    assert [note for note in report.notes if "precision" in note] == [
        "Column count is single precision, so only its first six digits can be relied on."
    ]


def test_faults_are_named_and_the_table_is_never_written(office, memory):
    def load(**how):
        memory.load_sql("deaths", source=office, **how)

    with pytest.raises(InputError, match=r"query in \S+, row 2: .*-4"):
        load(query="SELECT region, yr, gender, age, CASE n WHEN 4 THEN -4 ELSE n END AS n FROM mort", **MAPPING)
    with pytest.raises(InputError, match=r"table mort in \S+: "):
        load(table="mort")
    with pytest.raises(InputError, match="row 1: the area is empty: give its name"):
        load(query="SELECT NULLIF(region, '007') AS region, yr, gender, age, n FROM mort ORDER BY n DESC", **MAPPING)
    with pytest.raises(InputError, match="no table or view morts in"):
        load(table="morts")
    with pytest.raises(StoreError, match="morts"):
        load(query="SELECT * FROM morts")
    with pytest.raises(OptionError, match="either a table or a query"):
        load()
    for statement in ("DELETE FROM mort", "DROP TABLE mort"):
        with pytest.raises(InputError, match="can only read: write a SELECT"):
            load(query=statement)
    assert sql(office, "SELECT count(*) FROM mort") == [(3,)]
    assert memory.latest_vintage() == 0
