"""What resembles a unit, a label or a year, and is something else. The files are synthetic."""

import calendar

import pytest

from tests.readers.support import rows, warnings, workbook
from tests.readers.test_formats import FILL

STOCK = {"area": "A", "date": "2020-01-01"}
MONTHS = calendar.month_name[1:]


@pytest.mark.parametrize(
    ("title", "rate"),
    [
        ("Deaths per 100 thousand", 5e-5),
        ("Zgony na 100 tys. ludności", 5e-5),
        ("Умершие на 100 тыс. человек", 5e-5),
        ("Deaths per million", 5e-6),
        ("Deaths per 1,000,000", 5e-6),
        ("Deaths per one thousand", 0.005),
        ("死亡率（人口千対）", 0.005),
        ("Kuolleet tuhatta asukasta kohti", 0.005),
    ],
)
def test_the_base_of_a_rate(title, rate, read, refusal):
    text = f"{title}\n\nAge;Men\n20;5\n"
    assert rows(read("death_rates", text, **FILL), "rate") == [(rate,)]
    assert "percentages or rates" in refusal("deaths", text, **FILL)


@pytest.mark.parametrize(
    ("title", "count", "warned"),
    [
        ("Population, rounded to the nearest thousand", 5000, []),
        ("Bevolking, afgerond op duizendtallen", 5000, []),
        ("Population of Thousand Oaks", 5000, ["unit-not-understood"]),
        ("Population in thousands unless stated", 5_000_000, []),
        ("Nüfus (Bin)", 5_000_000, []),
        ("人口（単位 万人）", 5000, ["unit-not-understood"]),
    ],
)
def test_a_thousand_in_a_title(title, count, warned, read):
    records = read("population", f"{title}\n\nAge;Men\n20;5000\n", **STOCK)
    assert (rows(records, "count"), warnings(records)) == ([(count,)], warned)


def test_units_in_the_corner_and_beside_an_area(read, refusal):
    assert rows(read("population", "Age (thousands);Men\n0-4;5\n", **STOCK), "count") == [(5000,)]
    assert "different units" in refusal("marriage_totals", "Area;2020\nAll (thousands);77.9\nNorth;7000\n")
    assert "or rates" in refusal("marriage_totals", "Xyz;2019;2020\nMarriages per 1,000;5.1;6.2\n", area="A")


@pytest.mark.parametrize("heading", ["Births (1)", "Births (single)", "Births (M)"])
def test_a_mark_in_brackets_is_no_label(heading, read):
    assert rows(read("births", f"Age;{heading}\n20;5\n", **FILL)) == rows(read("births", "age,count\n20,5", **FILL))


def test_a_second_column_of_labels_is_dropped_only_if_it_says_the_same(refusal):
    assert "could be its area" in refusal("marriage_totals", "Area;2019;Area;2020\nA;5;B;7\nB;6;A;9\n")
    assert "could be its age" in refusal("marriages", "Age;Men;Age;Women\n20-24;7;20-24;9\n25+;7;25-29;9\n", **FILL)


@pytest.mark.parametrize("total", ["Annual", "13", "January-December"])
def test_a_total_among_the_parts_is_known_by_its_figures(total, refusal):
    text = "Year;Month;Marriages\n" + "".join(f"2020;{month};10\n" for month in MONTHS) + f"2020;{total};120\n"
    assert f"--select Month={total}" in refusal("marriage_totals", text, area="A", columns={"Month": "add"})


@pytest.mark.parametrize(
    ("lines", "options", "warned"),
    [
        ([("A", month) for month in MONTHS], {"columns": {"Month": "add"}}, []),
        (
            [*(("A", m) for m in MONTHS), *(("B", m) for m in MONTHS[:6])],
            {"columns": {"Month": "add"}},
            ["year-incomplete"],
        ),
        ([("A", f"January-{month}") for month in MONTHS], {"columns": {"Month": "add"}}, ["parts-overlap"]),
        ([("A", "January")], {}, ["year-incomplete"]),
        ([("A", "Total")], {}, []),
    ],
)
def test_months_must_make_up_a_year(lines, options, warned, read):
    text = "Area;Year;Month;Marriages\n" + "".join(f"{area};2020;{month};10\n" for area, month in lines)
    assert warnings(read("marriage_totals", text, **options)) == warned


def test_stocks_are_not_added_over_months(refusal):
    text = "Month;Age;Men\nJanuary;0;10\nFebruary;0;10\n"
    assert " add " not in refusal("population", text, **STOCK)
    assert "cannot be added up" in refusal("population", text, columns={"Month": "add"}, **STOCK)


def test_a_remark_may_make_a_year_a_part_of_one(read, refusal):
    for part in ("Jan-Jun", "Q1"):
        assert "part of a year" in refusal("marriage_totals", f"Area;2020;2021 ({part})\nA;100;40\n")
    assert rows(read("marriage_totals", "Area;2021 (July-June)\nA;100\n")) == [("A", "2021", 100)]


def test_columns_numbered_from_one_are_ages_only_if_that_is_said(read, refusal):
    text = "Year/{};1;2;3\n2019;50;40;30\n"
    assert "--across age" in refusal("deaths", text.format("Quarter"), area="A", sex="f")
    assert len(rows(read("deaths", text.format("Age"), area="A", sex="f"))) == 3


def test_a_subheading_ends_with_the_block_that_it_is_in(read):
    text = "Age;2020\nMen;\nSingle;\n20;5\nMarried;\n20;6\nWomen;\n20;15\n"
    assert ("female", None, 15) in rows(read("deaths", text, area="A"), "sex", "marital_status", "count")


def test_areas_across_keep_their_names(read):
    text = "Year,Yas,Kraj\nUnit,Number,Number\nSeries ID,A1,A2\n2019,51,49\n"
    assert rows(read("marriage_totals", text, across="area")) == [("Kraj", "2019", 49), ("Yas", "2019", 51)]


def test_a_lone_m_warns_where_it_may_be_a_woman(read):
    text = "Sexo;Edad;count\nM;0;1\n"
    assert warnings(read("deaths", text, **FILL)) == ["m-unclear"]
    assert warnings(read("deaths", text, codes={"sex": {"M": "female"}}, **FILL)) == []
    assert rows(read("deaths", "Idade;HM;M\n0;3;2\n", **FILL), "sex", "count") == [("female", 2), ("total", 3)]


def test_the_date_of_the_boundaries_is_not_the_day_of_every_year(refusal):
    text = "Population 2016-2017 - Division into districts as of 1 December 2017\n\nAge;2016;2017\n0;4;5\n"
    assert "--day" in refusal("population", text, area="A", sex="f")


@pytest.mark.parametrize("notes", [12, 0])
def test_a_column_full_of_footnotes_or_marks_still_has_figures(notes, read):
    first = "4" if notes else "np"
    text = f"Age,2015,2016\n0-4,{first},5\n5+,{first},7\n\nFootnotes:\n"
    text += "".join(f"{number},Remark {number}\n" for number in range(1, notes))
    records = read("deaths", text, area="A", sex="f", codes={"count": {"np": "4"}})
    assert rows(records, "period", "count") == [("2015", 4), ("2015", 4), ("2016", 5), ("2016", 7)]


def test_a_last_age_with_all_the_remaining_years_is_open(read):
    text = "x,qx,lx,Lx\n0,0.1,1000,950\n1,0.5,900,{}\n"
    assert rows(read("life_tables", text.format(1800), sex="f", **FILL), "age", "qx", "Lx")[1] == ("1+", 1, 1800)
    assert rows(read("life_tables", text.format(675), sex="f", **FILL), "age", "qx")[1] == ("1", 0.5)
    assert rows(read("life_tables", text.format(1800), sex="f", last_age="closed", **FILL), "age")[1] == ("1",)


def test_headings_go_on_above_an_empty_row(read):
    lines = [
        ["Life table"],
        [],
        ["Age", "Men", "", "Women"],
        [],
        ["x", "qx", "lx", "qx", "lx"],
        [0, 0.2, 1000, 0.1, 1000],
    ]
    records = read("life_tables", workbook({"S": lines}), **FILL)
    assert rows(records, "sex", "qx") == [("female", 0.1), ("male", 0.2)]


def test_a_places_code_is_no_multiple(read):
    assert rows(read("marriage_totals", "Area;2020\nBrussels (1000);950\n"), "count") == [(950,)]
    text = "Age;Men\nBrussels (1000);\n0;5\n"
    assert rows(read("deaths", text, period=2020, columns={"section": "area"}), "count") == [(5,)]


@pytest.mark.parametrize("name", ["Rok", "Mesto"])
def test_a_further_column_may_have_a_foreign_name_for_a_year_or_nearly_a_month(name, read):
    records = read("deaths", f"Area;Year;Sex;Age;count;{name}\nA;2020;F;0;5;1\n")
    assert (rows(records), warnings(records)) == ([("A", "2020", "female", "0", 5)], [])
