import dataclasses

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa
from pandas.testing import assert_frame_equal

from demostat import InputError, OptionError, Store, StoreError
from demostat.inputs.kinds import KINDS
from demostat.inputs.records import SERIES_KEYS
from demostat.inputs.spans import with_spans
from demostat.readers import read_records
from demostat.store import bulk
from tests.store.support import counts, deaths, example, sql

AWKWARD = ["Sofia", "SOFIA", "Sofía", "София", "007", "7", "NA", 'O\'Neill "%s" :x \\N', "a\tb\nc", "😀\\", "я" * 255]


def test_every_kind_comes_back_exactly(store):
    given = [read_records(name, example(kind)) for name, kind in KINDS.items()]
    assert store.add(given).vintage == 1
    for records in given:
        stored = store.records(records.kind)
        assert_frame_equal(stored.series, records.series.assign(vintage=1))
        assert_frame_equal(stored.cells, records.cells, check_exact=True, check_dtype=False)
        assert_frame_equal(store.read(records.kind.name), with_spans(records.tidy()), check_exact=True)
    assert store.add([store.records(kind) for kind in KINDS.values()]).vintage is None


def test_names_stay_apart_and_in_pythons_order(store):
    given = {area: float(number) for number, area in enumerate(AWKWARD)}
    store.load("deaths", deaths(given), note="Ревизия 'б' \0 %s")
    assert list(counts(store).items()) == sorted(given.items())
    for area in AWKWARD:
        assert counts(store, area=area) == {area: given[area]}
    assert store.history()["note"].tolist() == ["Ревизия 'б' \\0 %s"]


def test_doubles_come_back_unchanged(store):
    given = {"a": 1349964.91, "b": 0.1 + 0.2, "c": 1e-300, "d": 2.0**40 + 0.5, "e": 0.0}
    store.load("deaths", deaths(given))
    assert counts(store) == given


def test_numpy_integers_are_stored_as_numbers_and_work_as_filters(sqlite_url):
    with Store(sqlite_url) as store:
        store.load("deaths", deaths(A=np.int64(5), period=np.int64(2012)).assign(cohort=np.int64(1981)))
        assert counts(store, period=np.int64(2012), as_of=np.int64(1)) == {"A": 5}
        assert counts(store, period=np.array([2011, 2012])) == {"A": 5}
    types = "SELECT DISTINCT typeof(series_id), typeof(age_start), typeof(cohort), typeof(count)"
    assert sql(sqlite_url, f"{types} FROM demostat_cells_deaths") == [("integer",) * 3 + ("real",)]


def test_a_newer_vintage_replaces_a_series_whole(store):
    store.load("deaths", deaths(A=1, B=2, C=3))
    report = store.load("deaths", pd.concat([deaths(A=9).head(1), deaths(B=2, D=4)], ignore_index=True))
    assert (report.vintage, report.rows, report.added, report.replaced, report.unchanged) == (2, 5, 1, 1, 1)
    assert str(report).startswith(
        "Vintage 2: loaded 5 rows of deaths from DataFrame; 1 series added, 1 replaced, 1 unchanged."
    )
    assert store.read("deaths", area="A")["age"].tolist() == ["30"]
    assert counts(store) == {"A": 9, "B": 2, "C": 3, "D": 4}
    assert counts(store, as_of=1) == {"A": 1, "B": 2, "C": 3}
    assert store.catalogue()[["vintage", "rows"]].to_numpy().tolist() == [[2, 1], [1, 2], [1, 2], [2, 2]]
    assert store.catalogue(as_of=0).empty


def test_loading_what_is_current_changes_nothing(memory, tmp_path):
    frame = deaths(A=1, B=0)
    memory.load("deaths", frame)
    frame.iloc[::-1].to_csv(tmp_path / "other.csv", index=False)
    report = memory.load("deaths", tmp_path / "other.csv")
    assert (report.vintage, report.unchanged, memory.latest_vintage()) == (None, 2, 1)
    assert "Nothing changed" in str(report)
    assert memory.load("deaths", frame.assign(flag="p")).replaced == 2


def test_a_dry_run_reports_and_stores_nothing(memory):
    memory.load("deaths", deaths(A=1))
    report = memory.load("deaths", deaths(A=2, B=2), dry_run=True)
    assert (report.vintage, report.added, report.replaced) == (None, 1, 1)
    assert "nothing stored" in str(report)
    assert counts(memory) == {"A": 1}
    with pytest.raises(dataclasses.FrozenInstanceError):
        report.added = 0


def test_several_files_make_one_vintage_and_keep_their_sources(memory, tmp_path):
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    deaths(A=1).assign(remark="x").to_csv(files[0], index=False)
    deaths(B=2).to_csv(files[1], index=False)
    report = memory.load("deaths", files, note="first release")
    (source,) = memory.records(KINDS["deaths"]).sources.values()
    assert (source.name, source.vintage, source.note) == ("a.csv, b.csv", 1, "first release")
    assert any("remark" in note for note in source.notes)
    (only_b,) = memory.records(KINDS["deaths"], area=["B"]).sources.values()
    assert (only_b.name, only_b.content_hash) == ("b.csv", report.sources[1].content_hash)
    assert not any("remark" in note for note in only_b.notes)
    assert memory.history()["content_hash"].nunique() == 2


def test_a_refused_load_stores_nothing(memory):
    with pytest.raises(InputError, match=r"both give deaths for B, 2012, female\. Join them"):
        memory.load("deaths", [deaths(A=1, B=1), deaths(B=2)])
    with pytest.raises(InputError, match="-1"):
        memory.load("deaths", [deaths(A=1), deaths(B=-1)])
    with pytest.raises(InputError, match="nothing to load"):
        memory.load("deaths", [])
    assert memory.latest_vintage() == 0


def test_a_load_that_fails_in_the_database_stores_nothing(database_url):
    good, bad = read_records("deaths", deaths(A=1)), read_records("marriages", deaths(A=1))
    bad = dataclasses.replace(bad, cells=bad.cells.assign(count=-1.0))
    engine = sa.create_engine(database_url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with Store(engine) as store:
        with pytest.raises(StoreError, match="demostat_cells_marriages_count"):
            store.add([good, bad])
        assert sql(database_url, "SELECT count(*) FROM demostat_cells_deaths") == [(0,)]
        assert store.add(good).vintage == 1


def test_parts_retire_the_total_that_their_input_also_gave(memory):
    memory.load("deaths", deaths(A=10))
    parts = read_records("deaths", deaths(A=4).assign(marital_status="married"))
    parts = dataclasses.replace(parts, absorbed=parts.series[SERIES_KEYS].assign(status=""))
    report = memory.add(parts)
    assert (report.added, report.retired) == (1, 1)
    assert memory.catalogue()["status"].tolist() == ["married"]
    assert memory.add(parts).vintage is None
    memory.withdraw(2)
    assert counts(memory) == {"A": 10}


def test_more_series_and_rows_than_one_statement_takes(store, monkeypatch):
    monkeypatch.setattr(bulk, "_ROWS_AT_ONCE", 1500)
    monkeypatch.setattr(bulk, "_COPY_BYTES", 5000)
    monkeypatch.setattr(bulk, "_STATEMENT_CHARACTERS", 5000)
    given = {f"area {number}": number for number in range(2000)}
    store.load("deaths", deaths(given))
    odd = {area: number + 0.5 for area, number in given.items() if number % 2}
    assert store.load("deaths", deaths(odd)).replaced == 1000
    assert counts(store) == given | odd
    assert counts(store, area=list(odd), as_of=1) == {area: given[area] for area in odd}


def test_a_driver_with_no_fast_path_stores_the_same(postgres_url, monkeypatch):
    with Store(postgres_url, schema="stats") as store:
        monkeypatch.setattr(store.engine.dialect, "driver", "another")
        records = read_records("life_tables", example(KINDS["life_tables"]))
        store.add(records)
        assert_frame_equal(store.read("life_tables"), with_spans(records.tidy()), check_exact=True)


def test_filters(memory):
    memory.load("population", example(KINDS["population"]))
    found = memory.read("population", area=("Z", "elsewhere"), date="2011-12-31", sex="F")
    assert found[["area", "date", "sex"]].drop_duplicates().to_numpy().tolist() == [["Z", "2012-01-01", "female"]]
    assert memory.read("population", area=[]).empty
    assert "count" in memory.read("marriages")


@pytest.mark.parametrize(
    ("kind", "filters", "message"),
    [
        ("population", {"period": 2012}, "no period: filter by area, date, sex"),
        ("fertility_rates", {"sex": "female"}, "no sex"),
        ("deaths", {"period": "last year"}, "is not a period"),
        ("deaths", {"as_of": 2}, "no vintage 2: the latest is 1"),
        ("deaths", {"as_of": -1}, "no vintage -1"),
        ("deaths", {"as_of": "2012-01-01"}, "no vintage '2012-01-01'"),
        ("weddings", {}, "not a kind of input"),
    ],
)
def test_bad_filters(memory, kind, filters, message):
    memory.load("deaths", deaths(A=1))
    with pytest.raises(OptionError, match=message):
        memory.read(kind, **filters)
