"""The formats that have a reader of their own, on small synthetic files."""

import gzip
import io
import json
import zipfile

import pytest
import xlsxwriter

from demostat.readers import limits, read_records
from tests.readers.support import notes, rows, workbook

FILL = {"area": "A", "period": 2010}
PX = 'CHARSET="ANSI";\nSTUB="age";HEADING="sex";\nVALUES("age")="0","1+";\nVALUES("sex")="men","women";\n'
TSV = "unit,sex,age,geo\\time\t2011 \t2010 \nNR,F,Y_LT1,NA\t1.51659 bep\t: p\nNR,F,Y1,NA\t: \t7 \n"
HMD = "Synthetica, {}\tLast modified: 01 Jan 2020\n\n  Year  {}\n"


def dataset(**changes):
    sex = {"category": {"index": {"M": 1, "F": 0}}}
    age = {"category": {"label": {"4": "0 to 4"}}}
    parts = {"id": ["age", "sex"], "size": [1, 2], "dimension": {"sex": sex, "age": age}, "value": [10, 20]}
    return {"version": "2.0", "class": "dataset"} | parts | changes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n<!DOCTYPE html>\n<html><title>Login</title></html>", "this is a web page, not data"),
        ("<html lang=en><body>1,2</body></html>".encode("utf-16"), "this is a web page, not data"),
        ('<?xml version="1.0"?><message:Data/>', "this is XML"),
        (b"%PDF-1.7\n", "this is a PDF document"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table in any format"),
        ("", "the file is empty"),
        ("Dear colleague,\nplease find attached", "no rows of data"),
        (gzip.compress(b"age,count\n" * 99)[:-9], "cannot be unpacked"),
        (workbook({"S": [["age"]]})[:900], "cannot be unpacked"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
        (b"PAR1 cut short", "Parquet"),
        ('{"value": [1, 2', "not valid JSON"),
        ('{"error": "no such table"}', "neither a JSON-stat data set nor a list of rows"),
    ],
    ids=lambda case: case if isinstance(case, str) and case[:1].isalpha() else "",
)
def test_what_is_not_data_is_named(refusal, content, message):
    assert message in refusal("deaths", content)


def test_eurostat_values_keep_their_flags_and_missing_stays_missing(read):
    for text in (TSV, TSV.replace("\\time", "\\TIME_PERIOD")):
        assert rows(read("deaths", text), "area", "period", "age", "count", "flag") == [
            ("NA", "2010", "0", None, "p"),
            ("NA", "2010", "1", 7, None),
            ("NA", "2011", "0", 1.51659, "bep"),
            ("NA", "2011", "1", None, None),
        ]


def test_eurostat_with_areas_across_and_a_cut_line(read, refusal):
    text = "sex,age,time\\geo\tBG \tRO \nF,Y1,2010\t1 \t2 \n"
    assert rows(read("deaths", text), "area", "count") == [("BG", 1), ("RO", 2)]
    assert "row 3: it has 2 codes, where the heading names 3" in refusal("deaths", text + "F,Y2")


def test_eurostat_population_is_dated_by_the_name_of_its_data_set(saved):
    assert rows(read_records("population", saved(TSV, "estat_demo_pjan.tsv")), "date")[0] == ("2010-01-01",)


def test_a_life_table_with_its_functions_in_one_column(read):
    lines = [("PROBDEATH", 0.004, 1), ("SURVIVORS", 100000, 99600), ("LIFEXP", 70, 69.3), ("PYLIVED", 99700, 6900000)]
    text = "indic_de,sex,age,geo\\TIME_PERIOD\t2010 \n"
    text += "".join(f"{name},F,Y_LT1,BG\t{a} \n{name},F,Y_GE1,BG\t{b} \n" for name, a, b in lines)
    assert rows(read("life_tables", text), "age", "qx", "lx", "Lx") == [
        ("0", 0.004, 1e5, 99700),
        ("1+", 1, 99600, 69e5),
    ]


def test_ages_reached_are_not_taken_for_completed_ages(read):
    head, reached = "age,agedef,geo\\time\t2010\n", "Y25,REACH,BG\t0.09\n"
    assert rows(read("fertility_rates", head + reached + "Y25,COMPLET,BG\t0.1\n"), "rate") == [(0.1,)]
    assert rows(read("fertility_rates", head + reached), "age", "rate") == [("24", 0.045), ("25", 0.045)]
    assert rows(read("births", head + reached), "cohort") == [(1985,)]


@pytest.mark.parametrize(
    "text",
    [
        "DATAFLOW,LAST UPDATE,freq,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        "ESTAT:DEMO_PJAN(1.0),01/07/24 23:00:00,A,F,Y25,BG,2010,5000,p",
        "DATAFLOW,sex: Sex,age: Age class,geo: Country,TIME_PERIOD: Time,OBS_VALUE,OBS_FLAG\n"
        "ESTAT:DEMO_PJAN(1.0),F: Females,Y25: 25 years,BG: Bulgaria,2010,5000,p",
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,sex,Sex,age,Age class,geo,Geopolitical entity (reporting),"
        "TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG,Flag,UNIT_MULT,Multiplier\n"
        "dataflow,X:Y(1.0),Population on 1 January,F,Females,Y25,25 years,BG,Bulgaria,2010,,5,,p,"
        "provisional,3,Thousands",
    ],
    ids=["codes", "codes and labels", "version 2"],
)
def test_sdmx_csv(read, text):
    assert rows(read("population", text)) == [("BG", "2010-01-01", "female", "25", 5000, "p")]


def test_pc_axis_respects_quotes_and_reads_dots_as_missing(read):
    text = 'TITLE="DATA=1; or "\n"not";STUB="region";HEADING="age";\nVALUES("region")="a; b","c=d";\n'
    text += 'VALUES("age")="0","1","2","3";\nDATA=\n"." ".." "..." "...."\n"....." "......" "-" 1.5;'
    records = read("deaths", text, sex="f", period=2010)
    assert rows(records, "area", "count") == [("a; b", None)] * 4 + [("c=d", n) for n in (None, None, 0, 1.5)]


def test_pc_axis_with_a_wrong_cell_count_gives_both_counts(refusal):
    assert "DATA has 3 cells, but its VALUES call for 4 (2 x 2)" in refusal("deaths", PX + "DATA=1 2 3;")
    assert "ends before its DATA" in refusal("deaths", PX)
    assert "row 5: this is not a PC-Axis statement" in refusal("deaths", PX + 'NOTE="open;\nDATA=1 2 3 4;')
    assert "cell 1+ / men: count -3 is negative" in refusal("deaths", PX + "DATA=1 2 -3 4;", **FILL)


def test_pc_axis_with_keys_another_language_and_a_code_page(read):
    keyed = PX + 'KEYS("age")=VALUES;\nDATA=\n"1+",3 4;'
    assert rows(read("deaths", keyed, **FILL), "count") == [(0,), (4,), (0,), (3,)]
    finnish = 'CODEPAGE="iso-8859-2";LANGUAGE="fi";STUB="Alue","Ikä";STUB[en]="Area","Age";VALUES("Alue")="x";'
    finnish += 'VALUES("Ikä")="- 14","15 - 64","65 -";VALUES[en]("Area")="Łódź";'
    finnish += 'VALUES[en]("Age")="- 14","15 - 64","65 -";DATA=1 2 3;'
    records = read("deaths", finnish.encode("iso-8859-2"), sex="f", period=2010)
    assert rows(records, "area", "age") == [("Łódź", age) for age in ("0-14", "15-64", "65+")]


def test_json_stat_follows_its_index_and_its_labels(read):
    assert rows(read("deaths", json.dumps(dataset()), **FILL), "sex", "age", "count") == [
        ("female", "0-4", 10),
        ("male", "0-4", 20),
    ]
    sparse = dataset(value={"1": 20}, status={"0": ":", "1": "p"})
    assert rows(read("deaths", json.dumps(sparse), **FILL), "count", "flag") == [(None, ":"), (20, "p")]


def test_json_stat_falls_back_on_codes_where_the_labels_are_foreign(read):
    cube = dataset()
    cube["dimension"]["sex"]["category"]["label"] = {"F": "naiset", "M": "miehet"}
    assert rows(read("deaths", json.dumps(cube), **FILL), "sex", "count") == [("female", 10), ("male", 20)]


def test_one_data_set_of_a_bundle_is_chosen(read, refusal):
    bundle = json.dumps({"old": dataset(), "new": dataset(value=[1, 2])})
    assert "--select dataset=NAME: old, new" in refusal("deaths", bundle, **FILL)
    assert rows(read("deaths", bundle, select={"dataset": "new"}, **FILL), "count") == [(1,), (2,)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"value": [1, 2, 3]}, "it has 3 values, but its dimensions call for 2"),
        ({"value": {"2": 1}}, "at position 2, in a cube of 2"),
        ({"size": [2, 1]}, "its size is [2, 1], but its categories number [1, 2]"),
        ({"id": ["age", "kon"]}, "it lacks 'kon'"),
        ({"value": [True, 2]}, "count 'True' is not a number"),
    ],
)
def test_json_stat_that_contradicts_itself(refusal, changes, message):
    assert message in refusal("deaths", json.dumps(dataset(**changes)), **FILL)


def test_hmd_names_its_area_and_its_kind(read, refusal):
    text = HMD.format("Deaths (period 1x1)", "Age Female Male Total") + "2010 0 1.50 2.50 4.00\n"
    assert rows(read("deaths", text), "area", "count") == [("Synthetica", 1.5), ("Synthetica", 2.5)]
    assert rows(read("deaths", text.replace("Synthetica", "France, Total Population")), "area")[0] == ("FRATNP",)
    assert rows(read("deaths", text, area="Mine"), "area")[0] == ("Mine",)
    assert "row 5: it has 3 cells under 5 headings" in refusal("deaths", text + "2010 1 2")
    assert "years of birth" in refusal("death_rates", text.replace("Deaths (period", "Death rates (cohort"))


def test_hmd_keeps_the_two_territories_of_one_year_apart(read):
    text = HMD.format("Population size", "Age Female") + "1959- 0 10\n1959+ 0 12\n"
    assert rows(read("population", text, area="B"), "area", "date", "count") == [
        ("B", "1959-01-01", 12),
        ("B before 1959", "1959-01-01", 10),
    ]


def test_lexis_shapes_of_hmd_and_hfd(read):
    triangles = HMD.format("Exposure to risk (Lexis)", "Age Cohort Female") + "2010 0 2010 1.1\n2010 0 2009 2.2\n"
    assert rows(read("exposure", triangles), "age", "person_years") == [("0", 3.3)]
    reached = HMD.format("Live births by year and cohort", "ARDY Cohort Total") + "2010 25 1985 7\n"
    assert rows(read("births", reached), "cohort", "count") == [(1985, 7)]
    rates = read("fertility_rates", reached.replace("Live births", "Fertility rates").replace(" 7\n", " 0.2\n"))
    assert rows(rates, "age", "rate") == [("24", 0.1), ("25", 0.1)]
    women = read("exposure", HMD.format("Female population exposure", "Age Exposure") + "2010 25 9\n")
    assert rows(women, "sex") == [("female",)]
    assert "HMD or HFD" in notes(women)


def test_files_over_the_limits_of_size_are_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5000)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("a.csv", "1" * 5001)
    assert "it is over the limit of 1,000 bytes" in refusal("deaths", "1" * 1001)
    for packed in (gzip.compress(b"1" * 5001), archive.getvalue()):
        assert "unpacked, it is over the limit of 5,000 bytes" in refusal("deaths", packed)


def test_an_error_in_a_workbook_is_missing_and_reported(read):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["age", 0, 1])
        sheet.write_column("B1", ["count", 5])
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
    records = read("deaths", file.getvalue(), sex="f", **FILL)
    assert rows(records, "count") == [(5,), (None,)]
    assert "holds an error" in notes(records)


def test_a_small_file_cannot_call_for_too_many_cells(refusal):
    side = {"category": {"index": [*map(str, range(1000))]}}
    cube = dataset(id=list("abc"), size=[1000] * 3, dimension=dict.fromkeys("abc", side), value={})
    assert "its cube has 1,000,000,000 cells, over the limit" in refusal("deaths", json.dumps(cube))
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "age")
        sheet.write("XFD60000", 1)
    assert "a sheet that reaches XFD60000" in refusal("deaths", file.getvalue())
