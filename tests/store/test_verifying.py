"""Damage is found, named and repaired."""

import os

import pandas as pd
import pytest
from click.testing import CliRunner

import demostat as ds
from demostat.cli import main
from tests.store.support import counts, deaths, result_of, sql

CELLS = "demostat_cells_deaths"


def codes(store):
    return [fault.code for fault in store.verify().faults]


def test_altered_rows_are_named_refused_and_repaired(store, database_url):
    frame = deaths(A=1, B=2, C=3)
    store.load("deaths", frame)
    store.save(result_of(store))
    assert store.verify().sound
    changes = [
        f"UPDATE {CELLS} SET {change} WHERE age_start = 31 AND"
        for change in ("count = 2.0000001", "count = NULL", "flag = 'p'", "age_end = 40")
    ]
    if database_url.startswith("sqlite"):
        changes.append(f"UPDATE {CELLS} SET count = 'two' WHERE")
    for change in [*changes, f"DELETE FROM {CELLS} WHERE age_start = 30 AND", f"DELETE FROM {CELLS} WHERE"]:
        sql(database_url, f"{change} series_id = 2")
        found = store.verify()
        assert found.damaged[["kind", "area", "time", "sex"]].to_numpy().tolist() == [["deaths", "B", "2012", "female"]]
        assert "deaths for B, 2012, female (vintage 1) is not as it was loaded" in str(found)
        with pytest.raises(ds.StoreError, match="deaths for B, 2012, female are not as they were loaded"):
            ds.check(store)
        assert store.load("deaths", frame, dry_run=True).repaired == 1
        assert "Repaired 1 damaged series" in str(store.load("deaths", frame))
        assert (codes(store), store.latest_vintage(), counts(store)) == ([], 1, {"A": 1, "B": 2, "C": 3})
    assert "Nothing changed" in str(store.load("deaths", frame))


def test_the_advice_repairs_a_series_that_was_since_revised(sqlite_url):
    with ds.Store(sqlite_url) as store:
        store.load("deaths", deaths(A=1))
        store.load("deaths", deaths(A=2))
        sql(sqlite_url, f"UPDATE {CELLS} SET count = 9 WHERE series_id = 1")
        assert "withdraw the new vintage afterwards" in str(store.verify())
        store.withdraw(store.load("deaths", deaths(A=1)).vintage)
        assert (codes(store), counts(store), counts(store, as_of=1)) == ([], {"A": 2}, {"A": 1})


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ("DELETE FROM demostat_validity WHERE series_id = 2", "history-altered"),
        ("UPDATE demostat_validity SET valid_to = NULL", "history-altered"),
        ("UPDATE demostat_saved SET options = '{}'", "result-altered"),
        ("DELETE FROM demostat_saved_input", "result-altered"),
        ("DELETE FROM demostat_saved_assumption", "result-altered"),
        ("DELETE FROM demostat_saved_message", "result-altered"),
        ("DELETE FROM demostat_series WHERE series_id = 1", "series-lost"),
        ("UPDATE demostat_saved_cell SET number_value = 70.6 WHERE column_id = 2", "result-altered"),
        ("UPDATE demostat_saved_cell SET text_value = 'B' WHERE column_id = 1", "result-altered"),
        ("DELETE FROM demostat_saved_cell WHERE column_id = 2", "result-altered"),
    ],
)
def test_other_damage_is_found(sqlite_url, change, code):
    with ds.Store(sqlite_url) as store:
        store.load("deaths", deaths(A=1))
        store.load("deaths", deaths(A=2))
        store.save(result_of(store))
        sql(sqlite_url, change)
        assert set(codes(store)) == {code}


@pytest.mark.parametrize("change", ["valid_to = 3 WHERE series_id = 1", "valid_to = NULL WHERE series_id = 2"])
def test_a_series_that_is_hidden_or_brought_back_is_found(sqlite_url, change):
    with ds.Store(sqlite_url) as store:
        store.load("deaths", deaths(A=1))
        store.withdraw(store.load("deaths", deaths(B=2)).vintage)
        assert store.verify().sound
        sql(sqlite_url, f"UPDATE demostat_validity SET {change}")
        assert codes(store) == ["history-altered"]


def test_a_series_under_another_key_is_found(store, database_url):
    frame = deaths(A=1, B=2)
    frame.attrs["sample_weights"] = {("A", "female"): 1 / 3, ("B", "female"): 0.1}
    store.load("deaths", frame)
    assert store.read("deaths").attrs["sample_weights"] == frame.attrs["sample_weights"]
    for column, wrong, right in [
        ("sex", "'male'", "'female'"),
        ("time", "'2013'", "'2012'"),
        ("sample_weight", 2, 0.1),
    ]:
        sql(database_url, f"UPDATE demostat_series SET {column} = {wrong} WHERE area = 'B'")
        assert codes(store) == ["series-relabelled"]
        assert "deaths for B, 201" in str(store.verify())
        sql(database_url, f"UPDATE demostat_series SET {column} = {right} WHERE area = 'B'")
        assert store.verify().sound


def test_a_file_short_of_one_byte(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rates = pd.DataFrame({"area": "A", "period": 2012, "sex": "male", "age": range(100), "rate": 1 / 3})
    pd.concat(rates.assign(area=area) for area in "ABCDE").to_csv("rates.csv", index=False)

    def run(line):
        return CliRunner().invoke(main, line.split(), catch_exceptions=False)

    run("load death_rates rates.csv")
    assert run("db verify").exit_code == 0
    os.truncate("demostat.db", os.path.getsize("demostat.db") - 1)
    found = run("db verify")
    assert found.exit_code == 1
    assert "2012, male (vintage 1) is not as it was loaded. Load rates.csv again" in found.stdout
    assert "bytes missing at its end: 1" in found.stdout
    assert run("db copy backup.db").exit_code == 1
    assert "Repaired 1" in run("load death_rates rates.csv").stdout
    assert run("db verify").exit_code == 0
