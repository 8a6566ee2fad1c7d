"""What a register's user meets: sources, options, notes, refusals and the command."""

import sqlite3

import pandas as pd
import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from demostat.store.registers import RegisterError

HEADING = "id,area,sex,birth_date,first_marriage_date,death_date,entry_date,exit_date,weight\n"
SOUND = "a1,NA,female,1980-05-01,2004-06-01,,2000-01-01,2010-01-01,1\n"
IMPOSSIBLE = {
    "NA,female,,,,,,1": "birth_date is empty",
    "NA,female,1981-02-29,,,,,1": "birth_date is not a date like 1976-09-21 or 1976-09",
    "NA,female,1980-05-01,2004-13,,,,1": "first_marriage_date is not a date",
    "NA,female,1980-05-01,,2004-04-31,,,1": "death_date is not a date",
    "NA,female,1980-05-01,,,2004,,1": "entry_date is not a date",
    "NA,female,1980-05-01,,,,soon,1": "exit_date is not a date",
    "NA,female,1980-05-01,1980-04,,,,1": "first_marriage_date is before birth_date",
    "NA,female,1980-05-01,,1980-04-30,,,1": "death_date is before birth_date",
    "NA,female,1980-05-01,2005-01-02,2005-01-01,,,1": "death_date is before first_marriage_date",
    "NA,female,1980-05-01,,2001-01-01,2002-01-01,,1": "death_date is before entry_date",
    "NA,female,1980-05-01,,,2002-01-01,2001-01-01,1": "exit_date is before entry_date",
    "NA,female,1980-05-01,,,,9999-12-31,1": "a date is in the future",
    "NA,female,1800-01-01,,2001-01-01,,,1": "a date is more than 130 years after birth_date",
    "NA,female,1980-05-01,,,,,1x": "weight is empty, negative or not a number",
    "NA,x,1980-05-01,2001-01-01,,,,1": "sex is written 'x', which cannot be read",
    ",female,1980-05-01,,,,,1": "area is empty",
}


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "people.csv").write_text(text, encoding=encoding)
        return tmp_path / "people.csv"

    return write


@pytest.fixture
def faulty(file):
    return file(HEADING + SOUND + "".join(f"p{n},{row}\n" for n, row in enumerate(IMPOSSIBLE)))


def as_table(path, url, name="people", **options):
    engine = sa.create_engine(url, poolclass=sa.NullPool)
    pd.read_csv(path, dtype=str, keep_default_na=False).to_sql(name, engine, index=False, **options)
    return engine


def assert_same(tables, others):
    assert list(tables) == list(others)
    for kind in tables:
        pd.testing.assert_frame_equal(tables[kind], others[kind], rtol=1e-12)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def nsfg(shared):
    return ds.tabulate_register(shared / "data/nsfg/women.csv")


def test_nsfg_in_a_table_gives_what_its_file_gives(shared, nsfg, database_url):
    as_table(shared / "data/nsfg/women.csv", database_url)
    assert_same(ds.tabulate_register(database_url, table="people"), nsfg)


def test_nsfg_gives_the_known_counts_and_table(nsfg):
    tables = nsfg
    cells = f"period in ['2000', '2001'] and age in {[str(age) for age in range(15, 40)]}"
    assert tables["marriages"].query(cells)["count"].sum() == 1522
    single = tables["exposure"].query(f"{cells} and marital_status == 'never married'")
    assert single["person_years"].sum() == pytest.approx(26_480.6, abs=0.05)
    assert "taken at mid-month" in str(tables)

    table = ds.nuptiality_table(tables, period="2000-2001", sex="female", ages=(15, 39)).table
    married = table["marriages"].cumsum().iloc[[9, 14, 19, 24]] / 100_000
    assert married.tolist() == pytest.approx([0.4067, 0.6312, 0.7431, 0.7956], abs=5e-5)
    # Nobody in the survey was over 44 then, so the table does not claim to reach 50.
    whole = ds.nuptiality_table(tables, period="2000-2001", sex="female")
    assert whole.summary["ages"].item() == "15-44"
    assert any("taken at mid-month" in note for note in whole.assumptions)


def test_the_command_loads_nsfg_once(shared, tmp_path):
    load = ("load-register", shared / "data/nsfg/women.csv", "--db", tmp_path / "a.db")
    assert "Dry run" in run(*load, "--dry-run").output
    assert not (tmp_path / "a.db").exists()
    assert "Vintage 1: loaded" in run(*load).output
    assert "Nothing changed" in run(*load).output
    with ds.Store(tmp_path / "a.db") as store:
        result = ds.nuptiality_table(store, period="2000-2001", ages=(15, 39))
    assert result.summary["ever_married"].item() == pytest.approx(0.7956, abs=5e-5)
    assert any("deaths are given as zero" in note for source in result.sources for note in source.notes)


def test_impossible_rows_of_a_file_are_named_by_line(faulty):
    with pytest.raises(ds.InputError) as refusal:
        ds.tabulate_register(faulty)
    for line, fault in enumerate(IMPOSSIBLE.values(), 3):
        assert f"people.csv: 1 row (row {line}): {fault}" in str(refusal.value)
    assert "errors='skip'" in str(refusal.value)


def test_impossible_rows_of_a_table_are_named_by_key_or_listed_by_sql(faulty, database_url):
    engine = as_table(faulty, database_url)
    with pytest.raises(RegisterError) as refusal:
        ds.tabulate_register(database_url, table="people", key="id")
    for n, fault in enumerate(IMPOSSIBLE.values()):
        assert f"1 row (id p{n}): {fault}" in str(refusal.value)

    with pytest.raises(RegisterError, match="the error's `sql`") as refusal:
        ds.tabulate_register(database_url, table="people")
    assert "1980" not in str(refusal.value)
    with engine.connect() as connection:
        listed = connection.execution_options(no_parameters=True).exec_driver_sql(refusal.value.sql).all()
    assert len(listed) == len(IMPOSSIBLE)


def test_impossible_rows_are_left_out_on_request_and_recorded_without_keys(faulty, database_url):
    as_table(faulty, database_url)
    with ds.Store(database_url) as store:
        with pytest.raises(ds.InputError):
            store.load_register(table="people")
        assert store.latest_vintage() == 0
        report = store.load_register(table="people", errors="skip", key="id", kinds="exposure")
        assert store.read("exposure")["person_years"].sum() == pytest.approx(10)
        assert set(store.catalogue()["kind"]) == {"exposure"}
    assert sum(note.startswith("Left out 1 row: ") for note in report.notes) == len(IMPOSSIBLE)


def test_only_the_first_keys_of_a_fault_are_shown():
    frame = pd.DataFrame({"birth_date": ["2000-02-30"] * 1200}, index=range(10, 1210))
    with pytest.raises(ds.InputError, match=r"1,200 rows \(row 10, 11, 12, 13, 14, \.\.\.\): birth_date is not"):
        ds.tabulate_register(frame, area="A", sex="male", errors="skip")


def test_the_command_writes_the_sql_that_lists_faults(faulty, tmp_path):
    as_table(faulty, f"sqlite:///{tmp_path / 'office.db'}")
    where = ("--from", tmp_path / "office.db", "--db", tmp_path / "new.db")
    result = run("load-register", "--table", "people", *where, "--fault-sql", tmp_path / "faults.sql")
    assert result.exit_code == 1
    assert not (tmp_path / "new.db").exists()
    listed = sqlite3.connect(tmp_path / "office.db").execute((tmp_path / "faults.sql").read_text()).fetchall()
    assert len(listed) == len(IMPOSSIBLE)
    assert "Give one of a FILE, --table and --query" in run("load-register", *where).output


def test_an_offices_names_codes_and_dates_are_mapped(file, database_url):
    expected = ds.tabulate_register(file(HEADING + SOUND.replace(",1\n", ",1.5\n")))
    path = file(
        'Pol,"Born on",order,died,entry_date,exit_date,W\n2,01.05.1980,01/06/2004,00.00.0,01.01.2000,2010-01-01,"1,5"'
    )
    options = {
        "columns": {"Pol": "sex", "Born on": "birth_date", "order": "first_marriage_date"}
        | {"died": "death_date", "W": "weight"},
        "codes": {"sex": {2: "female"}, "died": {"00.00.0": None}},
        "area": "NA",
        "date_order": "dmy",
        "decimal": ",",
    }
    as_table(path, database_url)
    query = "SELECT * FROM people WHERE exit_date LIKE '2%' AND died <> ' :x' -- a remark;"
    assert_same(ds.tabulate_register(database_url, query=query, **options), expected)
    assert_same(ds.tabulate_register(path, **options), expected)


def test_text_stays_text(file, database_url):
    as_table(file(HEADING + SOUND), database_url)
    odd = "'); DROP TABLE people; -- %s :x \\"
    codes = {"area": {"NA": odd}, "exit_date": {odd: odd}}
    assert set(ds.tabulate_register(database_url, table="people", codes=codes)["deaths"]["area"]) == {odd}


def test_a_read_only_account_fetches_only_groups(file, server_url):
    engine = as_table(file(HEADING + SOUND * 500), server_url)
    name = f"reader_{engine.url.database}"
    user = name if engine.name == "postgresql" else f"{name}@'127.0.0.1'"
    with engine.begin() as connection:
        password = "PASSWORD" if engine.name == "postgresql" else "IDENTIFIED BY"
        connection.exec_driver_sql(f"CREATE USER {user} {password} 'only-reads'")
        connection.exec_driver_sql(f"GRANT SELECT ON people TO {user}")
    reader = sa.create_engine(engine.url.set(username=name, password="only-reads"), poolclass=sa.NullPool)
    statements = []
    sa.event.listen(reader, "before_cursor_execute", lambda *call: statements.append(call[2:4]))
    tables = ds.tabulate_register(reader, table="people")
    assert tables["marriages"]["count"].sum() == 500
    assert "only-reads" not in str(tables)
    with engine.connect() as connection:
        fetched = [connection.exec_driver_sql(*sent).all() for sent in statements if "people" in sent[0]]
    assert list(map(len, fetched)) == [0, 3]


def test_every_year_has_every_series_though_nothing_happens(file):
    tables = ds.tabulate_register(file(HEADING + SOUND))
    for kind, statuses in (("marriages", 1), ("deaths", 2), ("exposure", 2)):
        series = tables[kind].groupby(["period", tables[kind].columns[-2]]).size().unstack()
        assert series.index.tolist() == [str(year) for year in range(2000, 2010)]
        assert series.count().tolist() == [10] * statuses
    assert tables["population"].groupby("date")["count"].sum().tolist() == [1] * 11


@pytest.mark.parametrize(
    ("rows", "options", "note", "years_lived"),
    [
        (
            "birth_date\n2000-01-01\n2002-01-01",
            {},
            r"no death or exit, taken to stay until 2003-01-01.*: 2",
            4,
        ),
        ("birth_date,exit_date\n2000-01-01,\n2000-01-01,2002-01-01", {}, "stay until 2002-01-01", 4),
        ("birth_date,exit_date\n2000-01-01,9999-12-31", {"end": "2004-12-31"}, "observed in 2000-2004: 1", 5),
        ("birth_date\n2000-01-01", {"end": "2000-07-02"}, "of 2000 are of part of the year", 0.5),
        ("birth_date\n2000-01-01\n2009-01-01", {"end": "2001-01-01"}, "outside start and end.*: 1", 1),
        ("birth_date\n1800-01-01\n2000-01-01", {"start": "2000-01-01"}, "over 130 by then.*: 1", 2),
        ("birth_date,exit_date,death_date\n2000-01-01,2001-01-01,2005-01", {}, "after their exit.*: 1", 1),
        ("Birth_Date;married\n2000-01-01;2000", {}, "nothing is by marital status.*not used: married", 1),
    ],
)
def test_assumptions_are_noted(file, rows, options, note, years_lived):
    tables = ds.tabulate_register(file(rows, "utf-8-sig"), area="A", sex="male", **options)
    assert pd.Series([" ".join(tables.notes)]).str.contains(note).item()
    assert tables["exposure"]["person_years"].sum() == pytest.approx(years_lived)
    assert tables["deaths"]["count"].sum() == 0
    assert list(tables) == ["population", "deaths", "exposure"]


def test_a_year_that_is_cut_warns_where_its_marriages_are_used(memory):
    """Of 2,000 women born on 2 January 1980, two marry on each of 1,000 days from 2003 on."""
    days = pd.date_range("2003-01-03", periods=1000).repeat(2)
    women = pd.DataFrame({"area": "A", "sex": "female", "birth_date": "1980-01-02", "first_marriage_date": days})
    cut = ds.tabulate_register(women, start="2002-01-01", end="2005-07-01", open_age=40)
    memory.load_register(women, start="2002-01-01", end="2005-07-01", open_age=40)
    for data in (cut, memory):
        whole, part = (ds.cohort_nuptiality(data, cohort=1980, ages=(23, last)) for last in (23, 24))
        assert whole.summary["ever_married"].item() == pytest.approx(364 * 2 / 2000)
        assert "register-year-cut" not in whole.summary["warnings"].item()
        assert "register-year-cut" in part.summary["warnings"].item()
    for window in ({}, {"start": "2002-01-01", "end": "2004-12-20"}):
        assert not [note for note in ds.tabulate_register(women, **window).notes if note.level == "warning"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "people.csv: the file is empty"),
        (HEADING, {}, "people.csv: it has no rows of data"),
        (HEADING + SOUND + "\na,b\n", {}, "people.csv, row 4: it has 2 cells, the heading 9"),
        (HEADING + '"open,', {}, "row 2: a quotation mark is not closed"),
        (HEADING + "é", {"encoding": "ascii"}, "row 2: byte 0xC3 is not ascii"),
        (HEADING, {"encoding": "runes"}, "'runes' is not an encoding"),
        ("area,sex,dob\n", {}, "no birth_date column. Name it with columns={'THEIRS': 'birth_date'}. Its col"),
        ("sex,birth_date\n", {}, "give all rows one value with area"),
        (HEADING, {"area": "A"}, "it has its own area column"),
        (HEADING, {"columns": {"id": "area"}}, "both 'id' and 'area' would be area"),
        (HEADING, {"columns": {"id": "born"}}, "column 'id' cannot be 'born'"),
        (HEADING, {"key": "pin"}, "it has no column 'pin'"),
        (HEADING, {"start": "2005-01-01", "end": "2001-01-01"}, "must come before end"),
        (HEADING, {"end": 2005}, "2005 is not a day: write it like 2012-01-01"),
        (HEADING, {"open_age": 5}, "open_age cannot be 5"),
        (HEADING + SOUND, {"start": "2020-01-01"}, "nobody in it is observed between start and end"),
        (HEADING + SOUND, {"dates": "2011-03-01"}, "on 2011-03-01: it covers 2000-01-01 to 2010-01-01"),
    ],
)
def test_bad_files_and_options_are_refused(file, text, options, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.tabulate_register(file(text), **options)


def test_a_wrong_source_is_refused_without_its_password(server_url, tmp_path):
    for options in ({}, {"table": "absent"}, {"query": "SELECT nonsense"}, {"table": "a", "query": "b"}):
        with pytest.raises(ds.DemostatError, match=r"table|absent|nonsense") as refusal:
            ds.tabulate_register(server_url, **options)
        assert sa.make_url(server_url).password not in str(refusal.value)
    with pytest.raises(ds.InputError, match=r"absent\.csv.? cannot be read: No such file"):
        ds.tabulate_register(tmp_path / "absent.csv")
