"""Divorces by duration: read as ages are, and never taken for ages."""

import pandas as pd
import pytest

import demostat as ds
from demostat.messages import Caveat
from demostat.readers import read_records

KIND = "divorces_by_duration"
TABLE = "year,duration,count\n2010,0,1\n2010,1-4,2\n2010,5+,3\n"


def tidy(tmp_path, text, kind=KIND, **options):
    (file := tmp_path / "divorces.csv").write_text(text, "utf-8")
    return read_records(kind, file, area="A", **options).tidy().drop(columns="area").to_dict("list")


@pytest.mark.parametrize(
    ("text", "options", "column"),
    [
        ("period,duration,count\n2010,under 1,1\n2010,1-4,2\n2010,5 and over,3\n2010,total,6", {}, "duration"),
        ("Duration of marriage (years),2010\n0,1\n1-4,2\n5+,3", {}, "duration"),
        ("Jahr;Ehedauer;Scheidungen\n2010;0;1\n2010;1 bis 4;2\n2010;5 und mehr;3", {}, "duration"),
        ("year,0,1-4,5+\n2010,1,2,3", {}, "duration"),
        ("period,duration_reached,count\n2010,0,1\n2010,1-4,2\n2010,5+,3", {}, "duration_reached"),
        ("année;durée atteinte dans l'année;divorces\n2010;0;1\n2010;1-4;2\n2010;5+;3", {}, "duration_reached"),
        ("year,duration,count\n2010,0,1\n2010,1-4,2\n2010,5+,3", {"age_definition": "reached"}, "duration_reached"),
        ("year,k,count\n2010,0,1\n2010,1-4,2\n2010,5+,3", {"columns": {"k": "duration_reached"}}, "duration_reached"),
        ("year,Duration reached,,\n,0,1-4,5+\n2010,1,2,3", {}, "duration_reached"),
        (f"{TABLE}Note: duration reached in the year", {}, "duration_reached"),
        (f"Divorces selon la durée, en différence de millésimes\n{TABLE}", {}, "duration_reached"),
        ("year,duration,agedef,count\n2010,0,REACH,1\n2010,1-4,REACH,2\n2010,5+,REACH,3", {}, "duration_reached"),
        (f"Divorces reached a peak in 2010\n{TABLE}", {}, "duration"),
        (TABLE.replace("duration", "duration (months)"), {"columns": {"duration (months)": "duration"}}, "duration"),
    ],
)
def test_durations_in_any_layout(tmp_path, text, options, column):
    expected = {"period": ["2010"] * 3, column: ["0", "1-4", "5+"], "count": [1, 2, 3]}
    assert tidy(tmp_path, text, **options) == expected


def test_the_users_definition_against_the_files_is_warned_of(read):
    records = read(KIND, TABLE.replace("duration", "duration_reached"), area="A", age_definition="completed")
    assert "duration" in records.tidy()
    assert [note.code for note in records.sources[0].notes if isinstance(note, Caveat)] == ["age-definition-overruled"]


def test_durations_in_months_are_refused(refusal):
    assert "other than years" in refusal(KIND, f"Divorces by duration of marriage in months\n{TABLE}", area="A")
    assert "--column NAME=duration" in refusal(KIND, TABLE.replace("duration", "duration (months)"), area="A")


def test_the_year_of_marriage_is_the_cohort(tmp_path):
    read = tidy(tmp_path, "Year,Year of marriage,Divorces\n2010,2009,4\n2010,2001,5")
    assert read == {"period": ["2010"] * 2, "marriage_cohort": [2001, 2009], "count": [5, 4]}


def test_weddings_have_no_ages(tmp_path):
    read = tidy(tmp_path, "Year,Marriages\n2010,40\n2011,50", "marriage_totals")
    assert read == {"period": ["2010", "2011"], "count": [40, 50]}


def test_ages_and_durations_are_not_taken_for_each_other(tmp_path):
    with pytest.raises(ds.InputError, match="no duration or duration_reached or marriage_cohort column"):
        tidy(tmp_path, "period,age,count\n2010,20-24,1\n2010,25-29,2")
    with pytest.raises(ds.InputError, match="no age or cohort column"):
        tidy(tmp_path, "period,duration,count\n2010,20-24,1\n2010,25-29,2", "divorces", sex="male")


def test_a_series_has_one_sort_of_duration(read):
    rows = pd.DataFrame({"area": "A", "duration": ["0", None], "duration_reached": [None, "3"], "count": 1})
    two_years = read_records(KIND, rows.assign(period=[2010, 2011])).tidy()
    assert two_years[["duration", "duration_reached"]].fillna("").to_numpy().tolist() == [["0", ""], ["", "3"]]
    pd.testing.assert_frame_equal(read(KIND, two_years.to_csv(index=False)).tidy(), two_years)
    with pytest.raises(ds.InputError, match="give all of them one way"):
        read_records(KIND, rows.assign(period=2010))
    with pytest.raises(ds.InputError, match="keep one of them"):
        read_records(KIND, rows.assign(period=2010, duration="1"))
