"""Synthetic tables that are not tidy: wide, stacked, split over sheets."""

import datetime as dt
import shutil
import subprocess

import pandas as pd
import pytest

from demostat.readers import read_records
from tests.readers.support import notes, rows, workbook
from tests.support import absent

EXPECTED = [
    ("A", str(year), sex, age, count)
    for (year, sex, age), count in zip(
        ((year, sex, age) for year in (2010, 2011) for sex in ("female", "male") for age in ("0-4", "5+")),
        range(1, 9),
        strict=True,
    )
]
LAYOUTS = {
    "years across": "sex,age,2010,2011\nf,0-4,1,5\nf,5+,2,6\nm,0-4,3,7\nm,5+,4,8",
    "years across with a sum": "sex,age,X2010,X2011,Total\nf,0-4,1,5,6\nf,5+,2,6,8\nm,0-4,3,7,10\nm,5+,4,8,12",
    "sexes across": "Year,Age,Total,Men,Women\n2010,0-4,4,3,1\n2010,5+,6,4,2\n2011,0-4,12,7,5\n2011,5+,14,8,6",
    "ages across": "year,sex,all ages,0-4,5+\n2010,f,3,1,2\n2010,m,7,3,4\n2011,f,11,5,6\n2011,m,15,7,8",
    "joined headings": "age,deaths_f_2010,deaths_m_2010,Women 2011,Men 2011\n0-4,1,3,5,7\n5+,2,4,6,8",
    "stacked": "Age,2010,,2011,\n,Women,Men,Women,Men\n0-4,1,3,5,7\n5+,2,4,6,8",
    "stacked, names below": ",Women,,Men,\nAge,2010,2011,2010,2011\n0-4,1,5,3,7\n5+,2,6,4,8",
    "stacked under a name": "Sex,Age,Year,\n,,2010,2011\nf,0-4,1,5\nf,5+,2,6\nm,0-4,3,7\nm,5+,4,8",
    "with shares": (
        "Year,Age,Women,,Men,\n,,Number,%,Number,%\n2010,0-4,1,33,3,43\n2010,5+,2,67,4,57\n"
        "2011,0-4,5,45,7,47\n2011,5+,6,55,8,53"
    ),
    "labels written once": (
        "year,sex,age,deaths\n2010,f,0-4,1\n,,5+,2\n,m,0-4,3\n,,5+,4\n2011,f,0-4,5\n,,5+,6\n,m,0-4,7\n,,5+,8"
    ),
    "labels on rows of their own": "sex,age,2010,2011\nf,,,\n,0-4,1,5\n,5+,2,6\nm,,,\n,0-4,3,7\n,5+,4,8",
    "subheadings": "Age,2010,2011\nWomen,,\n0-4,1,5\n5+,2,6\n\nMen,,\n0-4,3,7\n5+,4,8\nTotal,,\n0-4,4,12\n5+,6,14",
    "years as subheadings": "Age,Women,Men\n,2010,\n0-4,1,3\n5+,2,4\n,2011,\n0-4,5,7\n5+,6,8",
    "two tables": (
        "SEX,Females\n\nAGE/TIME,2010,2011\n0-4,1,5\n5+,2,6\n\n:,not available\n\nSEX,Males\n\n"
        "AGE/TIME,2010,2011\n0-4,3,7\n5+,4,8"
    ),
    "no names for the rows": (
        ",,2010,2011\nwomen,0-4 years,1,5\nwomen,5+ years,2,6\nmen,0-4 years,3,7\nmen,5+ years,4,8"
    ),
    "Bulgarian": (
        "Умрели по пол и възраст\n\nВъзраст;2010 г.;;;2011 г.;;\n;общо;мъже;жени;общо;мъже;жени\n"
        "Общо;10;7;3;26;15;11\nПод 5;4;3;1;12;7;5\n5 и повече;6;4;2;14;8;6\n\nИзточник: синтетични данни"
    ),
    "Russian": (
        "Год;Возраст (лет);Оба пола;Мужчины;Женщины\n2010;0 – 4;4;3;1\n2010;5 и старше;6;4;2\n"
        "2011;0 – 4;12;7;5\n2011;5 и старше;14;8;6"
    ),
    "German": (
        "Jahr;Geschlecht;Altersgruppe;Gestorbene\n2010;w;unter 5 Jahre;1\n2010;w;5 Jahre und mehr;2\n"
        "2010;m;unter 5 Jahre;3\n2010;m;5 Jahre und mehr;4\n2011;w;unter 5 Jahre;5\n"
        "2011;w;5 Jahre und mehr;6\n2011;m;unter 5 Jahre;7\n2011;m;5 Jahre und mehr;8"
    ),
    "Spanish": "Sexo;Edad;2010;2011\nM;De 0 a 4 años;1;5\nM;5 y más años;2;6\nH;De 0 a 4 años;3;7\nH;5 y más años;4;8",
    "spaces": (
        "sex  age  2010  2011\nf    0-4     1     5\nf    5+      2     6\nm    0-4     3     7\nm    5+      4     8"
    ),
}


def table(text):
    separator = ";" if ";" in text else "," if "," in text else None
    return [[int(cell) if cell.isdigit() else cell for cell in line.split(separator)] for line in text.split("\n")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_tidy_rows_from_text_and_from_a_workbook(read, layout):
    assert rows(read("deaths", LAYOUTS[layout], area="A")) == EXPECTED
    shifted = [[], *(["", *line] for line in table(LAYOUTS[layout]))]
    for lines in (table(LAYOUTS[layout]), shifted):
        assert rows(read("deaths", workbook({"Data": lines}), area="A")) == EXPECTED


@pytest.mark.parametrize("ending", ["ods", "xls"])
def test_other_kinds_of_workbook(saved, tmp_path, ending):
    if not shutil.which("soffice"):
        absent("LibreOffice is not installed")
    source = saved(workbook({"Data": table(LAYOUTS["Bulgarian"])}), "data.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", ending, source], cwd=tmp_path, check=True)
    assert rows(read_records("deaths", source.with_suffix(f".{ending}"), area="A")) == EXPECTED


def test_a_sheet_a_year(read):
    sheets = {
        "Contents": [["Deaths"], ["2010"], ["2011"]],
        "2010": table("Age,Women,Men\n0-4,1,3\n5+,2,4"),
        "2011": table("Age,Men,Women\n0-4,7,5\n5+,8,6"),
        "2012": table("Age,Men,Women\n0-4,9,9\n5+,9,9"),
    }
    records = read("deaths", workbook(sheets, hidden=["2012"]), area="A")
    assert rows(records) == EXPECTED
    assert "Hidden sheets and charts were left out: 2012" in notes(records)
    assert rows(read("deaths", workbook(sheets), area="A", sheet=2011)) == EXPECTED[4:]


def test_a_sheet_a_sex_and_one_for_both(read, refusal):
    sheets = {"Total": table("Age,2010,2011\n0-4,4,12\n5+,6,14"), "Women": table("Age,2010,2011\n0-4,1,5\n5+,2,6")}
    sheets["Men"] = table("Age,2010,2011\n0-4,3,7\n5+,4,8")
    assert rows(read("deaths", workbook(sheets), area="A")) == EXPECTED
    sheets["Men"][2][2] = 9
    assert "sheet Total, row 3, column 2011: the total of both sexes" in refusal("deaths", workbook(sheets), area="A")
    assert "no sheet 'Boys'. Its sheets are: Total, Women, Men" in refusal("deaths", workbook(sheets), sheet="Boys")


def test_sheets_of_unknown_meaning_are_asked_about(read, refusal):
    book = workbook({name: table(LAYOUTS["stacked"]) for name in ("A", "B")})
    assert "differ by 'sheet' (A, B)" in refusal("deaths", book, area="A")
    assert rows(read("deaths", book, columns={"sheet": "area"}))[:8] == EXPECTED


def test_a_sheet_of_another_kind_is_not_mixed_in(read):
    book = workbook({"deaths": table("age,2010\n0,1"), "population": table("age,2011\n0,500")})
    assert rows(read("deaths", book, area="A", sex="f"), "period", "count") == [("2010", 1)]


def test_statuses_and_bare_ages_across(read):
    statuses = read("population", "Âge;Célibataires;Marié(e)\n20;9;1", area="A", sex="f", date="2011-01-01")
    assert rows(statuses, "marital_status", "count") == [("married", 1), ("never married", 9)]
    ages = read("fertility_rates", "country,year,15,20,25\nA,2010,0.01,0.08,0.1")
    assert rows(ages, "age", "rate") == [("15-19", 0.01), ("20-24", 0.08), ("25-29", 0.1)]


def test_areas_across_need_a_corner_or_an_option(read, refusal):
    expected = [("North", 1), ("South", 2)]
    fill = {"period": 2010, "sex": "f"}
    assert "with --across" in refusal("deaths", "age,North,South\n0,1,2", **fill)
    assert rows(read("deaths", "age,North,South\n0,1,2", across="area", **fill), "area", "count") == expected
    assert rows(read("deaths", "AGE/GEO,North,South\n0,1,2", **fill), "area", "count") == expected


def test_a_heading_of_unknown_meaning_is_a_dimension(read, refusal):
    text = "Age,Total,,Urban,\n,Women,Men,Women,Men\n0-4,1,3,1,2\n5+,2,4,1,1"
    assert "--select heading=Total" in refusal("deaths", text, area="A", period=2010)
    assert rows(read("deaths", text, area="A", period=2010, select={"heading": "Total"})) == EXPECTED[:4]


def test_a_part_with_an_unknown_heading_is_not_lost(read, refusal):
    text, fill = "age,single,married,partnered\n20,9,1,2", {"area": "A", "sex": "f", "date": "2011-01-01"}
    assert "the heading 'partnered' is not understood" in refusal("population", text, **fill)
    assert rows(read("population", text, columns={"partnered": "other"}, **fill), "count") == [(1,), (9,), (2,)]
    assert rows(read("population", text, codes={"status": {"partnered": "married"}}, **fill), "count") == [(3,), (9,)]


def test_ages_that_a_spreadsheet_made_dates_are_named(refusal):
    fill = {"area": "A", "sex": "f"}
    down = [["age", 2010], ["0-4", 1], [dt.date(2024, 9, 5), 2], [dt.date(2014, 10, 1), 3]]
    assert "sheet S, row 4: '2014-10-01' looks like an age group" in refusal("deaths", workbook({"S": down}), **fill)
    across = [["year", "0-4", dt.date(2024, 9, 5), "15-19"], [2010, 1, 2, 3]]
    assert "spreadsheet turned into a date" in refusal("deaths", workbook({"S": across}), **fill)
    assert "spreadsheet turned into a date" in refusal("deaths", "year,0-4,Oct-14\n2010,1,2", **fill)


def test_a_year_in_a_sentence_is_not_taken_for_the_period(read, refusal):
    text = "age,count\n0,1"
    assert "no period column" in refusal("deaths", "Deaths, revised in 2024\n\n" + text, area="A", sex="f")
    stated = read("deaths", "Area: A\nYear,2010\nWomen\n\n" + text)
    assert rows(stated) == [("A", "2010", "female", "0", 1)]


@pytest.mark.parametrize(
    ("title", "date"),
    [
        ("Population on 1 January", "2011-01-01"),
        ("Население към 31.12.2011 г.", "2012-01-01"),
        ("Updated on 1 July 2024", None),
    ],
)
def test_a_title_may_give_the_day_of_a_count(read, refusal, title, date):
    text = f"{title}\n\nage,2011\n0,5"
    if date:
        assert rows(read("population", text, area="A", sex="f"), "date") == [(date,)]
    else:
        assert "--day 01-01" in refusal("population", text, area="A", sex="f")


def test_a_stated_unit_is_applied_unless_overruled(read):
    fill = {"area": "A", "period": 2010}
    rates = read("fertility_rates", "Births per 1,000 women\n\nage,rate\n25,92.1", **fill)
    assert rows(rates, "rate") == [(0.0921,)]
    assert "multiplied by 0.001" in notes(rates)
    assert rows(read("deaths", "age,deaths (thousands)\n0,1.5", sex="f", **fill), "count") == [(1500,)]
    assert rows(read("deaths", "age,deaths (thousands)\n0,1.5", sex="f", scale=1, **fill), "count") == [(1.5,)]
    assert rows(read("deaths", "Towns over 100 thousand\nage,deaths\n0,2", sex="f", **fill), "count") == [(2,)]


def test_a_column_of_units_is_heeded(read, refusal):
    text = "age,unit,count\n0,THS,1.5\n1,{},2\n"
    assert rows(read("deaths", text.format("THS"), area="A", sex="f", period=2010), "count") == [(1500,), (2000,)]
    assert "different units" in refusal("deaths", text.format("NR"), area="A", sex="f", period=2010)


def test_intervals_under_another_name_are_not_taken_for_ages(read, refusal):
    fill = {"area": "A", "sex": "f", "period": 2010}
    assert "no age or cohort column" in refusal("marriages", "duration of marriage,count\n0-4,1", **fill)
    assert rows(read("marriages", "bride_agegroup,count\n20-24,1", **fill), "age") == [("20-24",)]


def test_the_figures_of_another_kind_are_not_taken(read, refusal):
    text = "area,period,sex,age,deaths,exposure\nA,2010,f,0,3,1000"
    assert rows(read("deaths", text), "count") == [(3,)]
    assert rows(read("exposure", text), "person_years") == [(1000,)]
    assert "no count column" in refusal("marriages", text)


def test_two_columns_that_could_be_the_area_are_asked_about(read, refusal):
    text = "country,region,year,sex,age,count\nA,North,2010,f,0,1\nA,South,2010,f,0,2"
    assert "two columns, 'country' (A) and 'region' (B), could be its area" in refusal("deaths", text)
    assert rows(read("deaths", text, columns={"region": "area"}), "area") == [("North",), ("South",)]


def test_tables_one_below_the_other_differ_by_their_titles(read, refusal):
    text = "{}\nage,count\n0,1\n\n{}\nage,count\n0,3\n"
    assert rows(read("deaths", text.format(2010, 2011), area="A", sex="f"), "period") == [("2010",), ("2011",)]
    towns, fill = text.format("Sofia", "Varna"), {"sex": "f", "period": 2010}
    assert "differ by 'section' (Sofia, Varna)" in refusal("deaths", towns, area="A", **fill)
    assert rows(read("deaths", towns, columns={"section": "area"}, **fill), "area") == [("Sofia",), ("Varna",)]


def test_rows_that_look_like_headings_and_headings_that_look_like_rows(read):
    fill = {"area": "A", "period": 2010}
    for numbers in ("1;2;3", "А;1;2"):
        assert rows(read("deaths", f"Age;Men;Women\n{numbers}\n20;5;6", **fill), "age") == [("20",)] * 2
    assert len(rows(read("deaths", "Age;Men;Women\n1;2;3\n2;5;6", **fill))) == 4
    ratios = read("sex_ratio_at_birth", "area,2010\nRegion,1.05\nA,1.06")
    assert rows(ratios, "area") == [("A",), ("Region",)]


def test_a_last_row_of_totals_is_checked_where_the_table_is_one_series(read, refusal):
    text = "area,period,sex,age,count\nA,2010,f,0,1\nA,2010,f,1,2\nTotal,,,,{}"
    assert len(rows(read("deaths", text.format(3)))) == 2
    assert "row 4: the total for all ages is 9" in refusal("deaths", text.format(9))


def test_the_unnamed_figures_of_a_life_table_are_asked_about(read, refusal):
    text = "Age,Males,Females\n0,0.1,0.2"
    assert "Its columns are: age, sex, value" in refusal("life_tables", text, area="A")
    assert rows(read("life_tables", text, area="A", columns={"value": "qx"}), "qx") == [(0.2,), (0.1,)]


def test_header_rows_can_be_named(read):
    text = "age,2000\n7,7\nyrs,n1\n0,5\n"
    records = read("deaths", text, header_rows=3, columns={"yrs": "age", "n1": "count"}, area="A", sex="f", period=2010)
    assert rows(records, "age", "count") == [("0", 5)]


def test_wide_frames_and_their_index_are_read_too():
    tidy = pd.DataFrame(EXPECTED, columns=["area", "period", "sex", "age", "count"])
    for across in ("sex", ["period", "sex"], []):
        indexed = tidy.set_index(["area", "period", "sex", "age"])
        assert rows(read_records("deaths", indexed.unstack(across) if across else indexed)) == EXPECTED
