"""Nothing that a format says about its figures is passed over, and memory follows the figures. All is synthetic."""

import io
import json
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from demostat.messages import Caveat
from demostat.readers import read_records
from demostat.readers.formats import encoding
from tests.readers.support import notes, rows, workbook
from tests.readers.test_formats import FILL, HMD, dataset

SDMX = "STRUCTURE[|],STRUCTURE_ID,ACTION,SEX,AGE,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MULT\n"


def warnings(records):
    return [note for note in records.sources[0].notes if isinstance(note, Caveat)]


def sdmx(*lines):
    return SDMX + "".join(f"dataflow,ZZ:D(2.0),{line}\n" for line in lines)


def px(statements, ages='"40","41"', data="7 8", title="Residents", years='VALUES("year")="2015";'):
    return f'TITLE="{title}";STUB="age";HEADING="year";VALUES("age")={ages};{years}{statements}DATA={data};'


WOMEN = {"area": "A", "sex": "f"}
FOUR = ["M,F,Y4,Z,2001,1,,", "M,F,Y5,Z,2001,2,,", "M,M,Y4,Z,2001,3,,", "M,M,Y5,Z,2001,4,,"]


@pytest.mark.parametrize(
    ("more", "left"),
    [
        (["D,F,Y6,Z,2001,9,,"], [1, 2, 3, 4]),
        (["D,F,Y5,Z,2001,-,,"], [1, 3, 4]),
        (["D,M,,Z,~,,,"], [1, 2]),
        (["D,,,,,,,", "R,F,Y4,Z,2001,5,,"], [5]),
        (["D,F,Y5,Z,2001,,-,"], [1, 2, 3, 4]),
        (["M,,,Z,,,,3"], [1000, 2000, 3000, 4000]),
    ],
    ids=["another row", "a row above", "a series", "all, then anew", "an attribute only", "a unit for a partial key"],
)
def test_sdmx_rows_about_other_rows_are_applied(read, more, left):
    assert rows(read("deaths", sdmx(*FOUR, *more)), "count") == [(count,) for count in left]


def test_sdmx_with_an_unknown_action_or_a_history(read, refusal):
    assert "row 3: its ACTION 'X' is not one of" in refusal("deaths", sdmx(FOUR[0], "X,F,Y5,Z,2001,2,,"))
    text = "STRUCTURE;STRUCTURE_ID;ACTION;VALID_FROM;VALID_TO;SEX;AGE;OBS_VALUE\n"
    text += "dataflow;Z:D;R;2020-01-01;2021-01-01;F;Y4;1\ndataflow;Z:D;R;2021-01-01;;F;Y4;2\n"
    assert rows(read("deaths", text, **FILL), "count") == [(2,)]


def test_an_sdmx_status_says_missing_or_is_warned_of(read):
    records = read("deaths", sdmx("M,F,Y4,Z,2001,0,O,", "M,F,Y5,Z,2001,0,A,", "M,F,Y6,Z,2001,3,P,"))
    assert rows(records, "count") == [(None,), (0,), (3,)]
    assert not warnings(records)
    (warning,) = warnings(read("deaths", sdmx("M,F,Y4,Z,2001,5,W,")))
    assert "'W'" in warning


@pytest.mark.parametrize(
    ("value", "status", "count", "warned"),
    [
        (None, "–", 0, False),
        (None, "..", None, False),
        (0, "..", None, False),
        (6, "bp", 6, False),
        (6, "-", 6, True),
        (None, "#", None, True),
    ],
)
def test_a_json_stat_status(read, value, status, count, warned):
    records = read("deaths", json.dumps(dataset(value=[value, 2], status={"0": status})), **FILL)
    assert rows(records, "count") == [(count,), (2,)]
    assert [repr(status) in warning for warning in warnings(records)] == [True] * warned


def test_an_unknown_status_is_quoted_with_the_files_own_words(read):
    cube = dataset(status="k2", extension={"status": {"label": {"k2": "counted twice"}}})
    assert "'k2' (counted twice)" in warnings(read("deaths", json.dumps(cube), **FILL))[0]
    assert "'(h)'" in warnings(read("deaths", px('DATANOTECELL("40","*")="(h)";'), **WOMEN))[0]


@pytest.mark.parametrize(
    ("period", "date"),
    [
        ("1.1.", "2015-01-01"),
        ("01.07", "2015-07-01"),
        ("31/12", "2016-01-01"),
        ("31. desember hvert år", "2016-01-01"),
        ("1st April each year", "2015-04-01"),
        ("November 1", "2015-11-01"),
        ("20151001", "2015-10-01"),
    ],
)
def test_a_reference_period_gives_the_day(read, period, date):
    records = read("population", px(f'REFPERIOD="{period}";'), **WOMEN)
    assert set(rows(records, "date")) == {(date,)}
    assert not warnings(records)


@pytest.mark.parametrize(
    ("period", "title"),
    [
        ("31.12. until 1990, after that 1.1.", "Residents"),
        ("01/07", "Residents"),
        ("1 marraskuuta", "Residents"),
        ("30 June", "Residents on 1 January"),
    ],
)
def test_a_reference_period_that_names_no_one_day_is_asked_about(read, refusal, period, title):
    text = px(f'REFPERIOD="{period}";', title=title)
    assert f"its reference period, {period!r}" in refusal("population", text, **WOMEN)
    assert rows(read("population", text, day="03-01", **WOMEN), "date")[0] == ("2015-03-01",)


def test_a_reference_period_that_is_not_understood_is_not_overruled_in_silence(read):
    records = read("population", px('REFPERIOD="Midsummer";', title="Residents on 1 January"), **WOMEN)
    assert "'Midsummer'" in warnings(records)[0]


def test_json_stat_has_the_reference_period_of_the_chosen_contents(read):
    cube = dataset(id=["what", "year", "age", "sex"], size=[2, 1, 1, 2], value=[1, 2, 3, 4])
    periods = {"extension": {"refperiod": {"P": "1.10.", "G": "Calendar year"}}}
    cube["dimension"] |= {
        "what": {"category": {"index": ["G", "P"]}} | periods,
        "year": {"category": {"index": ["2015"]}},
    }
    records = read("population", json.dumps(cube), area="A", select={"what": "P"})
    assert rows(records, "date", "count") == [("2015-10-01", 3), ("2015-10-01", 4)]


def test_a_declared_total_is_checked_against_its_parts(read, refusal):
    declared = {"statements": 'ELIMINATION("age")="Everyone";', "ages": '"Everyone","40","41"'}
    assert rows(read("deaths", px(**declared, data="15 7 8"), **WOMEN), "age", "count") == [("40", 7), ("41", 8)]
    assert "total" in refusal("deaths", px(**declared, data="5 7 8"), **WOMEN)
    cube = dataset(size=[1, 3], value=[10, 20, 30])
    cube["dimension"]["sex"] = {"category": {"index": ["F", "M", "S9"]}, "extension": {"eliminationValueCode": "S9"}}
    assert rows(read("deaths", json.dumps(cube), **FILL), "sex", "count") == [("female", 10), ("male", 20)]


@pytest.mark.parametrize("years", ['"2003"-"2001"', ' "2003-2001"'])
def test_a_range_of_years_stands_for_its_values(read, years):
    text = px("", ages='"40"', data="3 2 1", years=f'TIMEVAL("year")=TLIST(A1,{years});')
    assert rows(read("deaths", text, **WOMEN), "period", "count") == [("2001", 1), ("2002", 2), ("2003", 3)]


def test_lexis_shapes_that_cannot_be_read_are_named(refusal):
    rates = HMD.format("Death rates (Lexis triangle)", "Age Cohort Female") + "2010 0 2010 0.1\n2010 0 2009 0.2\n"
    assert "its rates are by Lexis triangle" in refusal("death_rates", rates)
    births = "Synthetica, Live births by birth cohort and age\n\nCohort Age Total\n1980 25 7\n"
    assert "horizontal parallelograms" in refusal("births", births, period=2005)


@pytest.mark.parametrize(
    ("last", "expected", "warned"),
    [
        ([": c", ": c"], [("83", None), ("84", None), ("85+", 30)], False),
        (["4", ": u"], [("83", 4), ("84", None), ("85+", 30)], False),
        (["4", "5", ":", ": z"], [("83", 4), ("84", 5), ("85+", 30)], False),
        (["4", ":"], [("83", 4), ("84+", 30)], True),
        (["4"], [("83", 4), ("84+", 30)], True),
    ],
)
def test_an_open_group_does_not_swallow_a_figure_that_is_withheld(read, last, expected, warned):
    lines = "".join(f"F,Y{age},Z\t{figure}\n" for age, figure in enumerate(["3", *last], 82))
    records = read("deaths", f"sex,age,geo\\time\t2001\n{lines}F,Y_OPEN,Z\t30\n")
    assert rows(records, "age", "count")[1:] == expected
    assert len(warnings(records)) == warned


def with_formulas(*results):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet("Plain").write_column("A1", ["age", 0])
        book.get_worksheet_by_name("Plain").write_column("B1", ["count", 9])
        sheet = book.add_worksheet("Sums")
        sheet.write_row("A1", ["age", "count"])
        for age, result in enumerate(results):
            sheet.write(age + 1, 0, age)
            sheet.write_formula(age + 1, 1, "=2+3", None, result)
    return file.getvalue()


def test_formulas_that_were_never_computed_are_refused(read, refusal):
    fill = FILL | {"sex": "f"}
    assert "sheet Sums: its formulas, such as that of B2, were never" in refusal("deaths", with_formulas(0, 0), **fill)
    assert rows(read("deaths", with_formulas(0, 0), sheet="Plain", **fill), "count") == [(9,)]
    assert not warnings(read("deaths", with_formulas(5, 5), sheet="Sums", **fill))
    assert "B3" in warnings(read("deaths", with_formulas(5, 0), sheet="Sums", **fill))[0]
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["age", "count"], [0, 4], [1, "=B2*2"]):
        book.active.append(row)
    book.save(file)
    assert "such as that of B3, were never computed" in refusal("deaths", file.getvalue(), **fill)


def ods(*rows):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f'<table:table table:name="S">{"".join(rows)}</table:table>')
    return file.getvalue()


def test_a_stray_cell_is_named_before_any_grid_is_laid_out(refusal):
    assert "sheet S: it is a sheet that reaches CV40001" in refusal(
        "deaths", workbook({"S": [["age"], *[[]] * 39_999, [None] * 99 + [1]]})
    )
    gap = '<table:table-row table:number-rows-repeated="40000"><table:table-cell/></table:table-row>'
    stray = '<table:table-cell table:number-columns-repeated="99"/><table:table-cell office:value-type="float"/>'
    assert "reaches CV40001" in refusal("deaths", ods(gap, f"<table:table-row>{stray}</table:table-row>"))


def peak_megabytes(load):
    tracemalloc.start()
    try:
        return load(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_memory_follows_the_figures_of_a_sparse_cube(read, refusal):
    sides = {
        "area": [f"R{n}" for n in range(4000)],
        "year": [*map(str, range(1950, 2000))],
        "sex": ["F", "M"],
        "age": [*map(str, range(100))],
    }
    dimensions = {name: {"category": {"index": codes}} for name, codes in sides.items()}
    cube = dataset(id=list(sides), size=[4000, 50, 2, 100], dimension=dimensions, value={"39999999": 7, "10203": 5})
    records, peak = peak_megabytes(lambda: read("deaths", json.dumps(cube)))
    assert peak < 40
    assert [row for row in rows(records) if row[-1]] == [
        ("R1", "1951", "female", "3", 5),
        ("R3999", "1999", "male", "99", 7),
    ]
    assert rows(records, "count").count((None,)) == 398
    values = ",".join(f'"{n}"' for n in range(2000))
    keyed = f'STUB="a","b";HEADING="age";VALUES("a")={values};VALUES("b")={values};VALUES("age")="0";'
    keyed += 'KEYS("a")=VALUES;KEYS("b")=VALUES;DATA="0","0",1;'
    assert "its cube has 4,000,000 cells for" in refusal("deaths", keyed)


def test_a_line_of_empty_cells_does_not_widen_the_others(read):
    text = "Deaths" + "," * 8000 + "\narea,age,count\n" + "".join(f"R{n},0,1\n" for n in range(1000))
    records, peak = peak_megabytes(lambda: read("deaths", text, sex="f", period=2010))
    assert (len(records.cells), peak < 40) == (1000, True)


@pytest.mark.parametrize("name", ["utf-8", "utf-16", "cp1251"])
def test_letters_and_line_ends_may_lie_across_blocks(read, monkeypatch, name):
    monkeypatch.setattr(encoding, "_BLOCK", 23)
    areas = [f"{'софия' * n} град" for n in range(1, 9)]
    text = "area,age,count\r\n" + "".join(f"{area},0,1\r\n" for area in areas)
    assert sorted(rows(read("deaths", text.encode(name), sex="f", period=2010), "area")) == sorted((a,) for a in areas)


@pytest.mark.parametrize("ending", ["dta", "sav"])
def test_stata_and_spss_tables_are_read_by_their_labels(tmp_path, refusal, ending):
    pyreadstat = pytest.importorskip("pyreadstat")
    stata = ending == "dta"
    frame = pd.DataFrame({"v1": [1, 2, 2], "age": [0, 0, 1], "deaths": [4, 5, "a" if stata else 99]})
    missing = {"missing_user_values": {"deaths": ["a"]}} if stata else {"missing_ranges": {"deaths": [99]}}
    labels = {"v1": {1: "Women", 2: "Men"}, "age": {1: "1 and over"}}
    path = tmp_path / f"table.{ending}"
    getattr(pyreadstat, f"write_{ending}")(
        frame, path, column_labels={"v1": "Sex"}, variable_value_labels=labels, **missing
    )
    records = read_records("deaths", path, **FILL)
    assert rows(records, "sex", "age", "count") == [("female", "0", 4), ("male", "0", 5), ("male", "1+", None)]
    assert "value labels" in notes(records)
    assert rows(read_records("deaths", path, select={"v1": 1}, columns={"v1": "sex"}, **FILL), "count") == [(4,)]
    write = getattr(pyreadstat, f"write_{ending}")
    write(frame[:2].astype(int), path, variable_value_labels={"deaths": {5: "withheld"}})
    assert "'withheld'" in refusal("deaths", path.read_bytes(), columns={"v1": "area"}, period=2010, sex="f")
    assert "cannot be read as a Stata or SPSS file" in refusal("deaths", path.read_bytes()[:200])
