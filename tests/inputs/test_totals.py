"""Totals beside their parts: everyone is counted once."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.inputs.support import checked, kept, refused

AGE, LEXIS, SEX = "age,count; ", "age,cohort,count; ", "sex,age,count; "
STATUS = "marital_status,age,count; "
FOUR = "divorced,20,1; married,20,2; never married,20,3; widowed,20,4"


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("deaths", AGE + "total,10; 0-1,3; 0,1; 1,2; 1+,6; 2+,4; UNK,3", "unknown,3; 0,1; 1,2; 2+,4"),
        ("deaths", AGE + "15-19,3; 16,1; 18,2", "16,1; 18,2"),
        ("deaths", AGE + "0-1,5; 0,1; 1,", "0-1,5"),
        ("deaths", AGE + "0-1,; 0,1; 1,", "0,1; 1,"),
        ("population", AGE + "89,1; 90+,9; 90,4; 91,3", "89,1; 90+,9"),
        ("population", AGE + "total,100; 15,1; 16,2", "15,1; 16,2"),
        ("population", AGE + "0,1.2; 1+,2.3; total,3.6", "0,1.2; 1+,2.3"),
        ("population", AGE + "0,1; 1,2; 2,; 3,; Y_OPEN,7; total,10", "0,1; 1,2; 2+,7"),
        ("deaths", LEXIS + "20,1990,1; 20,1989,2; 20,,3", "20,1989,2; 20,1990,1"),
        ("deaths", LEXIS + "20,1989,2; 21,1989,5; total,1989,7; 20,total,2", "20,1989,2; 21,1989,5"),
        ("deaths", LEXIS + "total,1989,7", ",1989,7"),
        ("deaths", LEXIS + "20,1990,1; 20,UNK,2; 21,UNK,8; UNK,1950,4", "unknown,,6; 20,1990,1; 21,,8"),
        ("deaths", "cohort,count; 1990,1; UNK,2; total,3", ",2; 1990,1"),
        (
            "fertility_rates",
            "age,rate; total,1.5; 15-16,0.2; 15,0.1; 16,0.3; 17-18,0.4; 17,; 18,",
            "15,0.1; 16,0.3; 17-18,0.4",
        ),
        ("deaths", SEX + "t,0-1,10; f,0,1; f,1,2; m,0-1,7", "female,0,1; female,1,2; male,0-1,7"),
        ("deaths", SEX + "t,0,1; t,1,2; f,0,1; m,1,2", "female,0,1; male,1,2"),
        ("deaths", SEX + "t,0,3; f,0,1", "female,0,1; total,0,3"),
        ("deaths", SEX + "t,0,3; f,0,1; m,0,", "female,0,1; male,0,; total,0,3"),
        ("death_rates", "sex,age,rate; t,0,0.2; f,0,0.1; m,0,0.3", "female,0,0.1; male,0,0.3; total,0,0.2"),
        ("population", STATUS + FOUR + "; total,20,10; ever married,20,7", FOUR),
        ("population", STATUS + "single,20,3; total,20,3", ",20,3; never married,20,3"),
        ("population", STATUS + "single,20,3; ever married,20,7; ,20,10", "ever married,20,7; never married,20,3"),
        ("population", STATUS + "single,20,3; married,20,2; total,20,10", ",20,10; married,20,2; never married,20,3"),
        ("marriages", "previous_status,age,count; single,20,3; total,20,4", "never married,20,3; total,20,4"),
    ],
)
def test_what_is_kept(kind, text, expected):
    assert kept(kind, text) == expected


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("deaths", AGE + "total,4; 0,1; 1,2", "row 0: the total for all ages is 4, but its parts add up to 3"),
        ("population", AGE + "0,1.2; 1+,2.3; total,3.7", "the total for all ages is 3.7, but its parts add up to 3.5"),
        ("population", AGE + "total,10; 15,9; 16,9", "parts add up to 18"),
        ("population", AGE + "90+,5; 90,4; 91,4", "the total for age 90+ is 5"),
        ("deaths", LEXIS + "20,1990,1; 20,1989,2; 20,,4", "the total for age 20 is 4"),
        (
            "deaths",
            SEX + "t,0,4; f,0,1; m,0,2",
            "row 0: the total of both sexes at age 0 is 4, but its parts add up to 3",
        ),
        ("population", STATUS + FOUR + "; total,20,20", "the total of all statuses at age 20 is 20"),
        ("population", STATUS + "single,20,30; total,20,10", "parts add up to 30"),
    ],
)
def test_a_total_that_disagrees_is_refused_unless_the_parts_are_chosen(kind, text, message):
    assert message in refused(kind, text)
    records = checked(kind, text, totals="ignore")
    assert len(records.cells) == text.count(";") - 1
    assert any("1 total disagreed" in note for note in records.sources[0].notes)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("deaths", AGE + "0-4,1; 4-9,2", "row 1: age 4-9 overlaps age 0-4 of row 0: correct or remove one. If groups"),
        ("population", AGE + "0-4,9; 2,1", "row 1: age 2 overlaps age 0-4 of row 0"),
        ("death_rates", "age,rate; 0-4,0.1; 0,0.2", "age 0 overlaps age 0-4"),
        ("deaths", LEXIS + "20,,1; ,1990,2", "age 20 overlaps cohort 1990"),
        ("deaths", LEXIS + "20,,1; ,1950,2", "other rows of its series are by cohort alone"),
        ("deaths", AGE + "total,1", "it has no age but the total"),
        ("deaths", AGE + "Y_OPEN,1", "the open age group has no ages before it"),
    ],
)
def test_rows_that_cannot_be_counted_once_are_refused(kind, text, message):
    assert message in refused(kind, text, totals="ignore")


def test_dropped_totals_are_recorded_for_the_store():
    lines = [f"{sex},{status},20,{n}" for sex in "fm" for status, n in (("single", 1), ("ever married", 2))]
    records = checked("population", "; ".join(["sex,marital_status,age,count", *lines, "t,total,20,6"]))
    assert records.absorbed.to_numpy().tolist() == [["A", "2010-01-01", "total", ""]]
    assert records.cells["count"].sum() == 6


def test_rounding_is_that_of_the_figures_before_they_are_scaled():
    assert kept("deaths", SEX + "t,0,2.4; f,0,1.1; m,0,1.2", scale=1000) == "female,0,1100; male,0,1200"
    assert "is 2500" in refused("deaths", SEX + "t,0,2.5; f,0,1.1; m,0,1.2", scale=1000)


@given(
    counts=st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99)), min_size=2, max_size=9),
    groups=st.sets(st.tuples(st.integers(0, 8), st.integers(2, 9)), max_size=4),
)
def test_any_true_subtotals_leave_the_parts_as_they_were(counts, groups):
    spans = [(age, age + 1) for age in range(len(counts))]
    subtotals = [(start, start + width) for start, width in groups if start + width <= len(counts)]

    def lines(spans, sexes):
        return [
            f"{sex},{start}-{end - 1},{sum(pair[part] for pair in counts[start:end] for part in parts)}"
            for start, end in spans
            for sex, parts in sexes
        ]

    sexes = [("f", [0]), ("m", [1]), ("t", [0, 1])]
    assert kept("deaths", SEX + "; ".join(lines(subtotals + spans, sexes))) == kept(
        "deaths", SEX + "; ".join(lines(spans, sexes[:2]))
    )
