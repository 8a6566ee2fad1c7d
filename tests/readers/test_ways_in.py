"""The options that get any rectangular table in, and what a file says that must not be passed over."""

import pandas as pd
import pytest

from demostat.messages import Caveat
from demostat.messages.errors import OptionError
from demostat.readers import read_records
from tests.readers.support import notes, rows, workbook

YEAR = {"area": "A", "period": 2020}
WOMEN = YEAR | {"sex": "female"}
NORTH = {"codes": {"area": {"A": "North", "B": "North", "C": "North"}}}


def warnings(records):
    return [note for note in records.sources[0].notes if isinstance(note, Caveat)]


def test_columns_by_letter_and_by_pattern(read):
    text = "q;n;n;chg 1;chg 2;z\n0;5;4;0,1;0,2;7\n1;3;2;0,1;0,2;7\n"
    columns = {"A": "age", "B": "male", "C": "female", "chg*": "ignore", "F:G": "ignore"}
    expected = [("female", "0", 4), ("female", "1", 2), ("male", "0", 5), ("male", "1", 3)]
    assert rows(read("deaths", text, columns=columns, **YEAR), "sex", "age", "count") == expected


def test_a_heading_wins_over_a_letter_and_letters_count_a_sheets_margin(read):
    assert rows(read("deaths", "age,B,C\n0,1,2\n", columns={"C": "male", "B": "f"}, **YEAR), "count") == [(1,), (2,)]
    assert rows(read("deaths", "age,C,D\n0,1,2\n", columns={"C": "male", "D": "f"}, **YEAR), "count") == [(2,), (1,)]
    sheet = workbook({"S": [["", "p", "q"], ["", 0, 9], ["", 1, 8]]})
    assert rows(read("deaths", sheet, columns={"B": "age", "C": "count"}, **WOMEN), "count") == [(9,), (8,)]


def test_a_table_without_headings(read):
    records = read("deaths", "0,5\n1,3\n", header_rows=0, columns={"A": "age", "B": "count"}, **WOMEN)
    assert rows(records, "age", "count") == [("0", 5), ("1", 3)]


def test_a_long_name_for_the_ages_before_years(read):
    records = read("births", "Row,Age of the mother at the birth,2019,2020\na,24,5,6\nb,25,7,8\n", area="A")
    assert rows(records, "period", "count") == [("2019", 5), ("2019", 7), ("2020", 6), ("2020", 8)]


def test_several_unknown_columns_of_figures_are_all_named(read, refusal):
    text = "Age,Town,Villages\n0,10,5\n"
    assert "(Town, Villages): give each its label" in refusal("deaths", text, **WOMEN)
    codes = {"area": {"Town": "A", "Villages": "A"}}
    assert rows(read("deaths", text, across="area", codes=codes, period=2020, sex="f"), "count") == [(15,)]


def test_a_starred_row_with_figures_is_no_footnote(refusal):
    assert "'**5 and over**' is not an age" in refusal("deaths", "age,count\n0-4,5\n**5 and over**,9\n", **WOMEN)


def test_rows_to_skip(read):
    text = "age,count\n0,5\nmean,2.5\n1,3\n2,9\n3,9\n"
    records = read("deaths", text, skip_rows="3,5-", **WOMEN)
    assert rows(records, "age", "count") == [("0", 5), ("1", 3)]
    assert "Skipped: row 3, rows 5-." in notes(records)
    assert rows(read("deaths", "age,count\n0,5\n1,3\n2,1\n", skip_rows=[3], **WOMEN), "age") == [("0",), ("2",)]


def test_marks_for_missing_figures_leave_labels_alone(read):
    records = read("deaths", "age,men,women\n98,ND,99\n99,ND,2\n", missing=["ND", 99], **YEAR)
    assert rows(records, "age", "count") == [("98", None), ("99", 2), ("98", None), ("99", None)]
    frame = pd.DataFrame({"age": [0, 1], "count": [-9.0, 1.0]})
    assert rows(read_records("deaths", frame, missing=-9, **WOMEN), "count") == [(None,), (1,)]


def test_a_pattern_for_the_labels_in_headings(read, refusal):
    text = "area,popM0_4,popM5+,popF0_4,popF5+\nA,1,2,3,4\n"
    records = read("deaths", text, heading_pattern="pop{sex}{age}", period=2020)
    expected = [("female", "0-4", 3), ("female", "5+", 4), ("male", "0-4", 1), ("male", "5+", 2)]
    assert rows(records, "sex", "age", "count") == expected
    assert "no heading of figures is like" in refusal("deaths", "age,count\n0,1\n", heading_pattern="x{age}", **WOMEN)


@pytest.mark.parametrize(
    "options",
    [{"skip_rows": "5-3"}, {"skip_rows": "a"}, {"heading_pattern": "Pa"}, {"heading_pattern": "{age}{age}"}],
)
def test_bad_values_are_named(read, options):
    with pytest.raises(OptionError, match=next(iter(options))):
        read("deaths", "age,count\n0,1\n", **options)


def test_a_short_line_matters_only_where_it_is_read_and_may_have_slipped(read, refusal):
    wide = "area,sex,0,1,2\nB,f\nC,f,1,2,3\n"
    assert rows(read("deaths", wide, period=2020), "count") == [(None,)] * 3 + [(1,), (2,), (3,)]
    slipped = wide.replace("B,f", "B,f,1,2")
    assert "row 2" in refusal("deaths", slipped, period=2020)
    assert rows(read("deaths", slipped, period=2020, select={"area": "C"}), "count") == [(1,), (2,), (3,)]


@pytest.mark.parametrize("unit", ["1000s", "1 000 persons", "thousands of persons", "tusental"])
def test_a_multiple_is_applied(read, unit):
    records = read("deaths", f"age,unit,count\n0,{unit},1.5\n", **WOMEN)
    assert (rows(records, "count"), warnings(records)) == ([(1500,)], [])


@pytest.mark.parametrize("unit", ["hundreds of persons", "tens of thousands", "k persons", "lakh"])
def test_a_unit_that_is_not_understood_is_quoted(read, unit):
    for text in (f"age,unit,count\n0,{unit},2\n", f"Unit: {unit}\n\nage,count\n0,2\n"):
        assert unit in warnings(read("deaths", text, **WOMEN))[0]
        assert not warnings(read("deaths", text, scale=100, **WOMEN))


@pytest.mark.parametrize(
    "unit", ["NR", "Number", "persons", "Number of deaths", "Foreign-born residents", "Anzahl", "брой", "1"]
)
def test_a_plain_unit_gives_no_warning(read, unit):
    assert not warnings(read("deaths", f"age,unit,count\n0,{unit},2\n", **WOMEN))


def test_a_unit_under_the_table_and_a_percentage_are_applied(read):
    assert rows(read("deaths", "age,count\n0,2\n\nNote: in thousands", **WOMEN), "count") == [(2000,)]
    assert rows(read("deaths", "age,count\n0,2\n\nNote: rounded to the nearest thousand", **WOMEN), "count") == [(2,)]
    assert rows(read("fertility_rates", "age,unit,rate\n45,%,0.5\n", **YEAR), "rate") == [(0.005,)]


def test_any_day_and_any_status_in_a_title_count(read, refusal):
    records = read("population", "Population on 1 October\n\nage,2020\n0,5", area="A", sex="f")
    assert rows(records, "date") == [("2020-10-01",)]
    assert "'Cohabiting' is not a marital status" in refusal(
        "deaths", "Marital status: Cohabiting\n\nage,count\n0,5", **WOMEN
    )


def test_an_age_that_a_format_leaves_out_is_missing(read):
    text = "sex,age,geo\\time\t2020\nF,TOTAL,B\t9\nF,Y20,B\t1\nF,Y23,B\t2\n"
    assert rows(read("deaths", text), "age", "count") == [("20", 1), ("21", None), ("22", None), ("23", 2)]
    assert rows(read("deaths", "age,count\n20,1\n23,2\n", **WOMEN), "age") == [("20",), ("23",)]


def test_the_french_divorced_are_no_divorces(read):
    text = "Âge,Célibataires,Divorcés\n30,5,2\n"
    for kind, when in (("population", {"date": "2020-01-01"}), ("marriages", {"period": 2020})):
        assert rows(read(kind, text, area="A", sex="m", **when), "count") == [(2,), (5,)]


def test_eurostats_legal_unions(read):
    text = "marsta,count\nSIN,5\nLUN,4\nDTHLUN,3\nDISLUN,2\nPersons with unknown marital status,1\n"
    text = text.replace(",", ",30,").replace("marsta,30", "marsta,age")
    expected = [("divorced", 2), ("married", 4), ("never married", 5), ("unknown", 1), ("widowed", 3)]
    assert rows(read("deaths", text, **WOMEN), "marital_status", "count") == expected


@pytest.mark.parametrize(
    ("kind", "text", "code"),
    [
        ("births", "age,count\n30,5\n98,1", "age:98=unknown"),
        ("births", "age,count\n30,5\n0,1", "age:0=unknown"),
        ("births", "cohort,count\n1990,5\n1900,1", "cohort:1900=unknown"),
        ("fertility_rates", "age,rate\n30,0.1\n99,0.01", "age:99=unknown"),
    ],
)
def test_events_at_impossible_ages_are_refused(read, refusal, kind, text, code):
    assert f"--code {code}" in refusal(kind, text, **YEAR)
    assert len(rows(read(kind, text.rpartition(",")[0] + ",0", **YEAR))) == 2


def test_areas_are_added_up_only_if_each_is_complete(read, refusal):
    head = "area,date,age,count\nA,2020-01-01,0,1\nA,2020-01-01,1+,2\nB,2020-01-01,0,3\n"
    assert "B has no row for date 2020-01-01, age 1+" in refusal("population", head, sex="f", **NORTH)
    events = "area,period,age,count\nA,2019,0,1\nA,2019,1,2\nB,2019,0,3\n"
    assert rows(read("deaths", events, sex="f", **NORTH), "count") == [(4,), (2,)]
    assert "B has no row for period 2020" in refusal("deaths", events + "A,2020,0,1\n", sex="f", **NORTH)
    # An area that takes the place of two others lacks nothing.
    assert rows(read("deaths", events + "C,2020,0,7\n", sex="f", **NORTH), "count") == [(4,), (2,), (7,)]


def test_parts_are_not_added_to_their_total_nor_rates_at_all(refusal):
    text, add = "age,place,value\n25,Urban,0.5\n25,Total,0.8\n", {"place": "add"}
    assert "--select place=Total" in refusal("births", text, columns=add, **YEAR)
    assert "cannot be added up" in refusal("fertility_rates", text, columns=add, **YEAR)
