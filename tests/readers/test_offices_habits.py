"""Habits of statistical offices' exports, each in a small synthetic file."""

import datetime as dt

import pytest

from demostat import InputError
from demostat.readers import read_records
from tests.readers.support import notes, rows, warnings, workbook
from tests.readers.test_formats import FILL


def test_footnotes_numbers_are_no_figures_and_a_total_is_no_area(read):
    text = 'Country or Area,Area,Year,Sex,Age,Value,Value Footnotes\nUtopia,Total,2010,Male,0,40,"1,2"\n'
    assert rows(read("deaths", text), "area", "count") == [("Utopia", 40)]


def test_a_footnote_may_leave_a_quotation_open_and_a_row_of_figures_may_not(read):
    table = "area,period,sex,age,count\nUtopia,2010,male,0,40\n\n"
    notes = 'Footnotes:\n1,"Based on the census, as adjusted.\n2,"The group "Men+" includes boys."\n'
    assert rows(read("deaths", table + notes), "area", "count") == [("Utopia", 40)]
    with pytest.raises(InputError, match="row 4: a quotation mark is not closed"):
        read("deaths", table + '"Utopia,2010,male,1,7\n' + notes)


def test_regions_above_a_country_are_passed_over(read):
    lines = [
        ["Code", "Location", "Time", "Sex", "Note", "0-4", "5+"],
        [1, "World"],
        [7, "Utopia", 2010, "Male", 3, 8, 9],
    ]
    assert rows(read("deaths", workbook({"Data": lines})), "area", "count") == [("Utopia", 8), ("Utopia", 9)]


def test_a_column_is_named_after_by(read):
    records = read("births", "By district,By age,2010 Year\nNorth,30,6\n")
    assert rows(records, "area", "age", "count") == [("North", "30", 6)]


def test_one_odd_label_does_not_hide_a_column_of_ages(read, refusal):
    text = ",Male,Female\n{},1,2\n" + "".join(f"{age} years,3,4\n" for age in range(1, 15))
    assert rows(read("deaths", text.format("Infant"), **FILL), "age", "count")[0] == ("0", 2)
    assert "'Babies' is not an age" in refusal("deaths", text.format("Babies"), **FILL)


def test_a_titles_last_word_is_not_the_heading_of_years(read):
    text = "Gestorbene nach\nAltersjahre\nUtopien\n;;männlich;weiblich\n2010;unter 1 Jahr;5;6\n2010;1-Jährige;7;8\n"
    assert rows(read("deaths", text, area="A"), "period", "age", "count")[:2] == [("2010", "0", 6), ("2010", "1", 8)]


def test_total_persons_are_both_sexes(read):
    text = "Age,Total Persons,Total Males,Total Females\n0,5,2,3\n"
    assert rows(read("deaths", text, **FILL), "sex", "count") == [("female", 3), ("male", 2)]


def test_a_symbol_may_have_a_space_before_its_subscript(read):
    records = read("life_tables", "x,q x,l x,L x\n0,0.1,1000,950\n1+,1,900,9000\n", sex="f", **FILL)
    assert rows(records, "qx", "lx", "Lx") == [(0.1, 1000, 950), (1, 900, 9000)]


def test_swedish_headings_and_ages_at_the_years_end(read):
    text = "Döda efter {}\nkön,ålder,år,döda\nkvinnor,70 år,2010,5\n"
    assert rows(read("deaths", text.format("ålder"), area="A"), "sex", "age", "count") == [("female", "70", 5)]
    records = read("deaths", text.format("ålder vid årets slut"), area="A")
    assert rows(records, "cohort") == [(1940,)]
    assert "reached" in notes(records)


STACKED = (
    'Population on July 1, by age 1 2\n"Geography: Utopia, Province"\n\nGeography,North,,South,\n'
    "Gender,Total - gender,,Total - gender,\nAge group 3,2021,2022,2021,2022\n,{},,,\n0 to 4 years,5,6,7,8\n"
    '5 years and older,1,2,3,4\n,Years,,,\nMedian age,41.0,40.9,40.1,40.2\n\nFootnotes:\n1,"Based on the census."\n'
)


@pytest.mark.parametrize(("unit", "factor"), [("Persons", 1), ("Persons (x 1,000)", 1000)])
def test_a_corner_may_name_the_rows_of_headings_and_a_subheading_the_unit(unit, factor, read):
    records = read("population", STACKED.format(f'"{unit}"'))
    assert rows(records)[:3] == [
        ("North", "2021-07-01", "total", "0-4", 5 * factor),
        ("North", "2021-07-01", "total", "5+", 1 * factor),
        ("North", "2022-07-01", "total", "0-4", 6 * factor),
    ]
    assert "left out: Median age" in notes(records)


def test_a_corner_gives_the_day_and_does_not_name_the_column_below_it(read):
    lines = [
        ["Year at 30 June", "", 2001, "", 2006],
        ["Sex", "", "Male", "Female", "Male"],
        ["Group", "Age"],
        ["Islanders", "0 Years", 8, 7, 9],
    ]
    records = read("population", workbook({"S": lines}), area="A")
    assert rows(records, "date", "sex", "count")[:2] == [("2001-06-30", "female", 7), ("2001-06-30", "male", 8)]


@pytest.mark.parametrize(
    "text",
    [
        "sex,age,PowerCode,Value\nf,0,thousands,1.5\n",
        "sex,age,Scale,Value\nf,0,Thousands,1.5\n",
        'sex,age,Measure,Value\nf,0,"Deaths, thousands",1.5\n',
        "sex,age,Value\nWomen (thousands),0,1.5\n",
    ],
)
def test_a_multiple_among_the_rows_labels_is_applied(text, read):
    assert rows(read("deaths", text, **FILL), "count") == [(1500,)]


def test_a_place_may_be_called_as_a_unit_a_note_or_a_column_is(read):
    names = ["Country", "Thousand Oaks", "Fuente", "Bron", "Miles"]
    text = "Area,Kind,0-4,5-9,10+\n" + "".join(f"{name},Region,700,800,900\n" for name in names)
    records = read("deaths", text, period=2020, sex="f")
    assert rows(records, "area", "count") == [(name, n) for name in sorted(names) for n in (700, 800, 900)]


def test_a_first_row_with_a_columns_name_in_it_is_no_heading(read):
    text = "Code,Name,Type,All ages,0,1,2+\nK1,Utopia,Country,2400,700,800,900\nK2,North,Region,600,150,200,250\n"
    records = read("deaths", text, period=2020, sex="f", columns={"Name": "area"})
    assert sorted(count for (count,) in rows(records, "count")) == [150, 200, 250, 700, 800, 900]


def test_years_run_across_under_an_unknown_corner_but_counts_like_years_do_not(read):
    assert rows(read("deaths", "Series,2020,2019\n0-4,5,6\n5+,7,8\n", columns={"A": "age"}, area="A", sex="f"))[0] == (
        *("A", "2019", "female", "0-4", 6),
    )
    text = "Place,0-4,5-9,10-14,15+\nNorth,1990,1993,1995,1999\n"
    assert len(rows(read("deaths", text, columns={"Place": "area"}, period=2020, sex="f"))) == 4


def test_town_and_country_are_not_the_areas(read, refusal):
    text = "Country or Area,Area,Year,Sex,Age,Value\n" + "".join(
        f"Utopia,{part},2010,Male,0,{count}\n" for part, count in (("Total", 9), ("Urban", 5), ("Rural", 4))
    )
    assert "--select Area=Total" in refusal("deaths", text)
    assert rows(read("deaths", text, select={"Area": "Total"}), "area", "count") == [("Utopia", 9)]


def test_labels_are_read_and_not_their_codes(read):
    text = "Age of Mother,Age of Mother Code,Births\nUnder 15 years,15,4\n15-19 years,15-19,30\n"
    assert rows(read("births", text, **FILL), "age", "count") == [("0-14", 4), ("15-19", 30)]
    text = "SEX,Sex,AGE,Age,Value\n1,Males,A04,0 - 4,5\n2,Females,A04,0 - 4,4\n"
    assert rows(read("deaths", text, **FILL), "sex", "age", "count") == [("female", "0-4", 4), ("male", "0-4", 5)]


@pytest.mark.parametrize("last", ["", "Total,,,9\n"])
def test_a_row_marked_total_is_the_total_of_its_empty_labels(last, read, refusal):
    text = "Notes,Year,Age of Mother 9,Births\n,2010,20-24,4\nTotal,2010,,{}\n,2010,25-29,5\n" + last
    assert rows(read("births", text.format(9), area="A"), "age", "count") == [("20-24", 4), ("25-29", 5)]
    assert "parts add up to 9" in refusal("births", text.format(19), area="A")


@pytest.mark.parametrize(("months", "warned"), [(12, []), (7, ["year-incomplete"])])
def test_months_are_added_up_beside_their_codes_and_a_short_year_warns(months, warned, read):
    text = "Year,Month,Month Code,age,Deaths\n" + "".join(f"2020,m{n},{n},0,10\n" for n in range(1, months + 1))
    records = read("deaths", text, area="A", sex="f", columns={"Month": "add"})
    assert (rows(records, "count"), warnings(records)) == ([(10 * months,)], warned)


def test_a_wide_table_may_repeat_its_ages_and_its_headings(read):
    text = "Age,Year,,,,Year,\n,2016,2017,2018,,2019,2020\n" + "".join(
        f"{age},1,2,3,{age},4,5\n" for age in ("under 16", 16, 17, "18+")
    )
    assert rows(read("births", text, area="A"), "period", "count")[::4] == [(str(2015 + n), n) for n in range(1, 6)]
    lines = [["Sexo", "Edad", "Año"], ["Masculino", "", 2018, 2019, 2020, 2021], ["", 0, 11, 9, 3, 7]]
    lines += [["Femenino", "", 2018, 2019, 2020, 2021], ["", 0, 14, 5, 6, 8]]
    assert rows(read("deaths", workbook({"S": lines}), area="A"), "sex", "count")[:2] == [("female", 14), ("male", 11)]


def test_another_tables_headings_are_named_and_not_read_as_figures(refusal):
    text = "Region,0-4,5-9,10-14,15+\nNorth,1,2,3,4\n,0-9,10-19,20-29,30+\nSouth,5,6,7,8\n"
    assert "row 3: it has labels in place of figures" in refusal("deaths", text, period=2020, sex="f")


def test_survivors_are_told_by_their_radix_whatever_their_symbol(read):
    text = "x,Risk (QX),Left (Lx)\n0,0.1,100000\n1+,1,90000\n"
    assert rows(read("life_tables", text, sex="f", **FILL), "qx", "lx") == [(0.1, 100000), (1, 90000)]


@pytest.mark.parametrize(("month", "warned"), [(6, ["dates-may-be-months"]), (7, [])])
def test_a_spreadsheets_months_are_not_taken_for_days_in_silence(month, warned, read):
    book = workbook({"S": [["Date", "Age", "Women"], *([dt.date(year, month, 1), 0, 5] for year in (2019, 2020))]})
    assert warnings(read("population", book, area="A")) == warned
    records = read("population", book, area="A", codes={"date": {f"{{}}-0{month}-01": "{}-06-30"}})
    assert (rows(records, "date"), warnings(records)) == ([("2019-06-30",), ("2020-06-30",)], [])


def test_a_heading_that_may_be_a_status_is_not_passed_over(read):
    text = "Population by marital status\n\n,Walioolewa,\nAge,Men,Women\n20-24,4,5\n"
    assert warnings(read("population", text, area="A", date="2020-01-01")) == ["lone-category"]
    assert warnings(read("population", text, area="A", date="2020-01-01", status="married")) == []


def test_columns_that_the_user_calls_other_are_added_up(read):
    text = "Age,Single,Union,Ended union\n30,10,2,1\n"
    records = read("population", text, area="A", date="2020-01-01", sex="f", columns={"C:D": "other"})
    assert rows(records, "marital_status", "count") == [("never married", 10), ("other", 3)]


def test_a_group_stands_in_for_its_missing_youngest_ages(read):
    text = "Age,count\nunder 16,37\n14,..\n15,..\n16,120\n"
    assert rows(read("births", text, **FILL), "age", "count") == [("0-15", 37), ("16", 120)]


def test_a_files_name_may_say_that_its_births_are_a_part(saved):
    path = saved("Year,Age,Births\n2020,20-24,5\n", "Births_to_Unmarried_Women.csv")
    assert warnings(read_records("births", path, area="A")) == ["title-disagrees"]


def test_a_duration_of_99_is_a_code(read, refusal):
    text = "duration,count\n0,5\n1,7\n99,3\n"
    assert "--code duration:99=unknown" in refusal("divorces_by_duration", text, **FILL)
    records = read("divorces_by_duration", text, codes={"duration": {"99": "unknown"}}, **FILL)
    assert rows(records, "duration", "count") == [("unknown", 3), ("0", 5), ("1", 7)]


def test_markup_does_not_make_another_area(refusal):
    text = "area,period,sex,age,count\nNorth,2020,f,0,4\n**North**,2020,f,1,5\n"
    assert "spell it one way" in refusal("deaths", text)


XML = """<?xml version="1.0"?>{}<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="S"><Table>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="String">Age</Data></Cell><Cell><Data ss:Type="String">Men</Data></Cell>
<Cell><Data ss:Type="String">Women</Data></Cell></Row>
<Row ss:Index="3"><Cell><Data ss:Type="String">0</Data></Cell><Cell ss:Index="3"><Data ss:Type="Number">5</Data></Cell>
<Cell><Data ss:Type="Number">1.234</Data></Cell></Row></Table></Worksheet></Workbook>"""


def test_excels_xml_has_cells_by_their_index(read, refusal):
    assert rows(read("deaths", XML.format(""), **FILL), "sex", "count") == [("female", 1.234), ("male", 5)]
    assert "definitions of its own" in refusal("deaths", XML.format('<!DOCTYPE a [<!ENTITY b "c">]>'))
    assert "cannot be read as a workbook" in refusal("deaths", XML.format("")[:-30])
    assert "stray cells" in refusal("deaths", XML.format("").replace('Row ss:Index="3"', 'Row ss:Index="900000"'))


def test_sheets_are_chosen_by_a_pattern(read):
    book = workbook({name: [["Age", "Men"], [0, int(name) - 1900]] for name in ("1998", "1999", "2000")})
    assert rows(read("deaths", book, area="A", sheet="19*"), "period", "count") == [("1998", 98), ("1999", 99)]


def test_ages_go_on_in_a_second_panel(read):
    text = "Life table\n\nAge,qx,lx,,Age,qx,lx\n0,0.1,1000,,2,0.5,720\n1,0.2,900,,3+,1,360\n"
    records = read("life_tables", text, sex="f", **FILL)
    assert rows(records, "age", "lx") == [("0", 1000), ("1", 900), ("2", 720), ("3+", 360)]


def test_a_blocks_sex_may_stand_above_its_ages(read):
    text = "Hombres,,,Mujeres,,\nEdad,qx,lx,Edad,qx,lx\n0,0.2,1000,0,0.1,1000\n"
    assert rows(read("life_tables", text, **FILL), "sex", "qx") == [("female", 0.1), ("male", 0.2)]


def test_a_sheets_name_may_end_with_its_sex_and_hold_its_period(read):
    book = workbook({f"1868_71_{sex}": [["x", "qx"], [0, q]] for sex, q in (("männlich", 0.3), ("weiblich", 0.2))})
    records = read("life_tables", book, area="A", columns={"sheet": "period"}, codes={"period": {"{}_{}_{}": "{}/{}"}})
    assert rows(records, "period", "sex", "qx") == [("1868-1871", "female", 0.2), ("1868-1871", "male", 0.3)]


def test_a_population_with_no_infants_may_be_by_age_reached(read):
    text, given = "Age,Women\n0,{}\n1,400\n2+,900\n", {"area": "A", "date": "2020-01-01"}
    assert warnings(read("population", text.format(0), **given)) == ["no-infants"]
    assert warnings(read("population", text.format(390), **given)) == []
    records = read("population", text.format(0), age_definition="reached", **given)
    assert (rows(records, "age", "count"), warnings(records)) == ([("0", 400), ("1+", 900)], [])


def test_a_cohorts_table_is_not_taken_for_a_periods_in_silence(read):
    book = workbook({"1876": [["Cohort Life Table, Year of Birth 1876"], [], ["x", "qx"], [0, 0.1]]})
    assert warnings(read("life_tables", book, area="A", sex="f")) == ["title-disagrees"]


@pytest.mark.parametrize(("causes", "warned"), [("C00-D48 (Neoplasms)", ["title-disagrees"]), ("All", [])])
def test_the_lines_below_may_give_the_base_of_the_rates_and_the_causes(causes, warned, read):
    text = f'Age,Rate\n15-24,3.5\n25-34,9\n\n"ICD-10 Codes: {causes}"\n"Calculate Rates Per: 100,000"\n'
    records = read("death_rates", text, sex="f", **FILL)
    assert (rows(records, "rate"), warnings(records)) == ([(3.5e-5,), (9e-5,)], warned)


def test_both_bases_are_named_where_death_rates_fit_either(refusal):
    said = refusal("death_rates", "age,rate\n30,25\n40,60\n", sex="f", **FILL)
    assert "If it is per 1,000," in said
    assert "If per 100,000," in said


@pytest.mark.parametrize(
    ("said", "warned"),
    [
        ("Births occurring through July 31, 2025 as of September", ["year-incomplete"]),
        ("Births occurring through December 31, 2025", []),
        ("Births from August 2024 through July 2025", []),
        ("Records received until March 2026", []),
    ],
)
def test_a_footnote_may_end_the_last_year_early(said, warned, read, refusal):
    text = f'Year,Age,Births\n2024,20-24,90\n2025 (provisional),20-24,50\n\n"1. {said}."\n'
    records = read("births", text, area="A")
    assert warnings(records) == warned
    assert "not stored: 2025 (provisional)" in notes(records)
    assert "part of a year" in refusal("births", text.replace("provisional", "provisional and partial"), area="A")


def test_a_sex_among_the_ages_is_the_total_of_the_ages_below_it(read, refusal):
    text = "Age,2020\nMen,5\n0,2\n1+,3\nWomen,{}\n0,4\n1+,5\n"
    assert rows(read("deaths", text.format(9), area="A"), "sex", "count")[::2] == [("female", 4), ("male", 2)]
    assert "parts add up to 9" in refusal("deaths", text.format(19), area="A")
    assert "'Men' is not an age" in refusal("deaths", "Age,2020\nMen,5\nWomen,9\n0,6\n1+,8\n", area="A", sex="total")


def test_named_columns_keep_the_year_above_them(read):
    text = "Age,2012,2012,2012,2012\nAge,Aa,Bb,Cc,Dd\n0,0.2,0.3,1000,1000\n"
    names = {"B": "total qx", "C": "male qx", "D": "total lx", "E": "male lx", "K:K": "ignore"}
    assert rows(read("life_tables", text, area="A", columns=names), "period", "sex", "qx", "lx") == [
        ("2012", "male", 0.3, 1000),
        ("2012", "total", 0.2, 1000),
    ]


def test_the_base_under_the_first_heading_holds_for_all(read):
    text = "Year,10-14,15-19,20-24\n,,Total,\n,Live births per 1000 women,,\n2000,0.9,47.7,109.7\n"
    assert rows(read("fertility_rates", text, area="A"), "rate") == [(0.0009,), (0.0477,), (0.1097,)]


def test_an_age_is_not_lost_in_silence_to_another_measure(read):
    text = ",Births,Rate,Rate\nYear,10-14,15-19,20-24\n2000,0.001,0.04,0.1\n"
    assert warnings(read("fertility_rates", text, area="A")) == ["age-column-unused"]


def test_the_columns_numbers_are_no_ages(read):
    text = "State,Age-group,Males,Females\n,1,2,3\nA,0-4,50,40\nA,5+,70,80\n"
    assert rows(read("deaths", text, period=2020), "age", "count")[:2] == [("0-4", 40), ("5+", 80)]


def test_half_a_cohort_at_age_0_is_questioned_unless_the_title_explains_it(read):
    text = "{}\n\nAge,Women\n0,500\n1,1000\n2+,9000\n"
    assert warnings(read("exposure", text.format("Mean population"), **FILL)) == ["no-infants"]
    records = read("exposure", text.format("Mean population (by year of birth)"), **FILL)
    assert (rows(records, "age", "person_years")[0], warnings(records)) == (("0", 1000), [])


def test_a_sex_and_a_status_joined_to_the_age_get_their_columns(read, refusal):
    text = "age,count\n男_20歲_初婚,5\n女_20歲_初婚,6\n女_20歲_再婚,1\n"
    assert rows(read("marriages", text, **FILL), "sex", "previous_status", "count") == [
        ("female", "ever married", 1),
        ("female", "never married", 6),
        ("male", "never married", 5),
    ]
    text = "age,count\n" + "".join(f"Umri {sex} {age}-{age + 4},4\n" for sex in ("men", "women") for age in (0, 5, 10))
    assert "{}" not in refusal("deaths", text, **FILL)


def test_the_upper_of_two_subheadings_is_kept(read, refusal):
    text = "Age,2020\n" + "".join(f"{area},\nSchedule,\n20-24,0.0{n}\n" for n, area in enumerate(("North", "South"), 5))
    assert "differ by 'section above' (North, South)" in refusal("fertility_rates", text)
    records = read("fertility_rates", text, columns={"section above": "area"})
    assert rows(records, "area", "rate") == [("North", 0.05), ("South", 0.06)]
