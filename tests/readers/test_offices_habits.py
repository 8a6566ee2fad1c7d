"""Habits of statistical offices' exports, each in a small synthetic file."""

import pytest

from demostat import InputError
from tests.readers.support import notes, rows, workbook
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
