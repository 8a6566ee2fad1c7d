"""One synthetic register in every form that a file may take, and its weights."""

import datetime as dt
import gzip
import io
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest

import demostat as ds
from demostat.readers.formats import encoding, statistical
from tests.readers.support import workbook
from tests.store.test_registers import as_table, assert_same

NAMES = ["area", "sex", "birth_date", "first_marriage_date", "exit_date"]
PERSONS = [
    ["Пловдив", "female", dt.date(1980, 5, 17), dt.date(2004, 12, 2), dt.date(2006, 1, 1)],
    ["Пловдив", "male", dt.date(1979, 1, 31), None, dt.date(2005, 7, 2)],
]
WINDOW = {"start": "2003-01-01", "open_age": 40}
CLEAN = pd.DataFrame(PERSONS, columns=NAMES).to_csv(index=False, lineterminator="\n")
HEADING = CLEAN.partition("\n")[0]


@pytest.fixture(scope="module")
def expected():
    tables = ds.tabulate_register(pd.DataFrame(PERSONS, columns=NAMES), **WINDOW)
    assert tables["marriages"].query("count > 0")[["period", "age"]].to_numpy().tolist() == [["2004", "24"]]
    assert tables["exposure"]["person_years"].sum() == pytest.approx(3 + 2 + 182 / 365)
    return tables


@pytest.fixture
def tabulate(tmp_path):
    def from_file(content, **options):
        (tmp_path / "people").write_bytes(content.encode() if isinstance(content, str) else content)
        return ds.tabulate_register(tmp_path / "people", **WINDOW | options)

    return from_file


def zipped(text):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("people.csv", text)
    return file.getvalue()


FORMS = {
    "utf-16": lambda: CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "a code page": lambda: ("sep=;\n" + CLEAN.replace(",", ";")).encode("cp1251"),
    "titles and notes": lambda: f"Persons, 2006\nsorted by,birth_date\n\n{CLEAN},,,,\n\nSource: made up\n",
    "headings again": lambda: CLEAN.replace("\nПловдив,male", f"\n{HEADING}\nПловдив,male"),
    "spaced and capitals": lambda: CLEAN.replace(HEADING, HEADING.title().replace("_", " ")).replace(",", " , "),
    "gzip": lambda: gzip.compress(CLEAN.encode()),
    "zip": lambda: zipped(CLEAN),
    "workbook": lambda: workbook(
        {"About": [["Made up"]], "All": [[], [None, "Persons"], *([None, *row] for row in [NAMES, *PERSONS])]}
    ),
    "parquet": lambda: pd.DataFrame(PERSONS, columns=NAMES).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_counts_of_the_clean_file(tabulate, expected, form):
    assert_same(tabulate(FORMS[form]()), expected)


def test_a_file_without_headings_has_letters(tabulate, expected):
    assert_same(
        tabulate(CLEAN.partition("\n")[2], header_rows=0, columns=dict(zip("ABCDE", NAMES, strict=True))), expected
    )
    with pytest.raises(ds.InputError, match="no row begins on the line that header_rows names"):
        tabulate(CLEAN, header_rows=9)


def test_an_error_in_place_of_a_date_is_warned_of(tabulate):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (NAMES, [*PERSONS[0][:3], "#N/A", PERSONS[0][4]]):
        book.active.append(row)
    book.save(file)
    assert [note.code for note in tabulate(file.getvalue()).notes if note.level == "warning"] == ["error-dates"]


def test_a_broken_row_is_never_taken_for_a_note(tabulate):
    with pytest.raises(ds.InputError, match="row 3: it has 1 cells, the heading 5"):
        tabulate(CLEAN.replace("\nПловдив,male", "\nСтара Загора\nПловдив,male"))


def test_a_workbook_names_its_rows_and_asks_which_sheet(tabulate, expected):
    book = workbook({"New": [NAMES, *PERSONS], "Old": [[], [], NAMES, ["A", "male", "soon"]]})
    with pytest.raises(ds.InputError, match=r"several of its sheets list persons \(New, Old\)"):
        tabulate(book)
    with pytest.raises(ds.InputError, match=r"\(row 4\): birth_date is not a date"):
        tabulate(book, sheet="Old")
    assert_same(tabulate(book, sheet="New"), expected)


@pytest.mark.parametrize("ending", ["dta", "sav"])
def test_stata_and_spss_registers_are_read_by_their_labels(tmp_path, monkeypatch, expected, ending):
    pyreadstat = pytest.importorskip("pyreadstat")
    monkeypatch.setattr(statistical, "_ROWS_AT_ONCE", 1)
    frame = pd.DataFrame(PERSONS, columns=NAMES).assign(area=7, sex=[1, 2])
    path = tmp_path / f"people.{ending}"
    getattr(pyreadstat, f"write_{ending}")(
        frame, path, variable_value_labels={"area": {7: "Пловдив"}, "sex": {1: "Female", 2: "Lad"}}
    )
    with pytest.raises(ds.InputError, match="sex is written 'Lad'"):
        ds.tabulate_register(path)
    for code in (2, "Lad"):
        assert_same(ds.tabulate_register(path, codes={"sex": {code: "male"}}, **WINDOW), expected)


def test_a_date_that_is_declared_missing_is_not_an_event_that_never_happened(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    fill = {"area": "A", "sex": "female", "end": "2010-01-01"}
    frame = pd.DataFrame({"birth_date": [965, 965], "first_marriage_date": [1260, 998]})
    pyreadstat.write_sav(frame, tmp_path / "a.sav", missing_ranges={"first_marriage_date": [998]})
    frame = pd.DataFrame({"birth_date": [244, 244], "first_marriage_date": [539, "d"]})
    months = dict.fromkeys(frame, "%tm")
    pyreadstat.write_dta(
        frame, tmp_path / "a.dta", missing_user_values={"first_marriage_date": ["d"]}, variable_format=months
    )
    for name in ("a.sav", "a.dta"):
        with pytest.raises(ds.InputError, match=r"1 row \(row 2\): first_marriage_date is not a date"):
            ds.tabulate_register(tmp_path / name, **fill)
        marriages = ds.tabulate_register(tmp_path / name, errors="skip", **fill)["marriages"].query("count > 0")
        assert marriages[["period", "age", "cohort"]].to_numpy().tolist() == [["2004", "24", 1980]]


def test_century_months_are_months_from_1900(tabulate, tmp_path, database_url):
    fill = {"area": "A", "sex": "female"}
    months = tabulate("birth_date,first_marriage_date,exit_date\n1980-05,2004-12,2006-01\n1979-01,,2005-07\n", **fill)
    coded = tabulate("birth_date,first_marriage_date,exit_date\n965,1260.0,1273\n949,,1267\n", **fill)
    assert_same(coded, months)
    assert "century-months" in [note.code for note in coded.notes]
    as_table(tmp_path / "people", database_url)
    assert_same(ds.tabulate_register(database_url, table="people", **fill, **WINDOW), months)


def test_dates_as_spreadsheets_write_them(tabulate, tmp_path, database_url, expected):
    fill = {"area": "Пловдив"}

    def written(*dates):
        return f"{HEADING.removeprefix('area,')}\nfemale,{','.join(dates[:3])}\nmale,{dates[3]},,{dates[4]}\n"

    assert_same(tabulate(written("17.5.1980", "2.12.2004", "2006/01/01", "31.01.1979", "2.7.2005"), **fill), expected)
    american = written("5/17/1980", "12/2/2004 0:00", "1/1/2006", "01/31/1979", "7.2.2005")
    with pytest.raises(ds.InputError, match="date_order"):
        tabulate(american, **fill)
    as_table(tmp_path / "people", database_url)
    assert_same(ds.tabulate_register(database_url, table="people", date_order="mdy", **fill, **WINDOW), expected)


@pytest.mark.parametrize("births", ["1980\n1979", "80\n79", "1980-05\n1979-01\n965"])
def test_years_and_stray_numbers_are_not_century_months(tabulate, births):
    with pytest.raises(ds.InputError, match="birth_date is not a date"):
        tabulate(f"birth_date\n{births}\n", area="A", sex="female")


def test_memory_does_not_grow_with_a_file(tabulate, monkeypatch):
    monkeypatch.setattr(encoding, "_BLOCK", 1 << 16)
    packed = gzip.compress(("remark,birth_date\n" + f"{'x' * 20_000},2003-01-01\n" * 2000).encode(), 1)
    tracemalloc.start()
    tables = tabulate(packed, area="A", sex="female")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert tables["exposure"]["person_years"].sum() == pytest.approx(2000)
    assert peak < 40e6 / 4


@pytest.mark.parametrize("scale", [0.001, 5000])
def test_the_effective_size_is_kishs_whatever_the_scale(scale):
    frame = pd.DataFrame({"sex": ["f", "f", "f", "m", "m"], "birth_date": "2003-01-01", "weight": [1, 1, 4, 3, 3]})
    frame = frame.assign(weight=frame["weight"] * scale, first_marriage_date=[None, None, "2004-01-01", None, None])
    tables = ds.tabulate_register(frame, area="A", open_age=40)
    # The women's size is 36/18 = 2, and so is the men's.
    assert tables.sample_weights == pytest.approx({("A", "female"): 3 * scale, ("A", "male"): 3 * scale})
    assert "effective size of 4 " in str(tables)
    assert tables.records("marriages")[0].sources[0].sample_weights == tables.sample_weights
    assert set(ds.tabulate_register(frame, area="A", open_age=40, weights="frequency").sample_weights.values()) == {1}
