import contextlib
import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from demostat.inputs import labels, vocabulary
from demostat.inputs.age_labels import age_form, parse_age
from demostat.inputs.labels import LabelError
from demostat.inputs.time_labels import parse_cohort, parse_date, parse_period

AGES = {
    "0": ["0", 0.0, "0.0", "Под 1", "Y_LT1", "<1", "Less than 1 year", "moins d'un an", "unter 1 Jahr", "до года"],
    "15": [15, "Y15", "De 15", "15 Jahre", "Age 15", "15 ans", "15 bis unter 16", "１５", "15 лет"],
    "15-19": [
        "15 - 19",
        "15–19",
        "Y15-19",
        "Y15T19",
        "From 15 to 19 years",
        "de 15 à 19 ans",
        "[15,20)",
        "15 bis unter 20",
    ],
    "0-12": ["12-", "under 13", "Y_LE12", "12 and under", "Menos de 13"],
    "85+": [
        "85 +",
        "85 и повече",
        "85 ou plus",
        "Y_GE85",
        "85 years or over",
        "De 85 y más",
        "85 лет и старше",
        "ab 85",
    ],
    "unknown": ["UNK", "Not stated", "непоказано"],
    "total": ["TOTAL", "Общо", "All ages", "All categories: Age", "Todas las edades"],
}


@pytest.mark.parametrize(("age", "spellings"), AGES.items())
def test_ages(age, spellings):
    assert [labels.age_label(*parse_age(cell)[:2]) for cell in spellings] == [age] * len(spellings)


@pytest.mark.parametrize("cell", ["5-Sep", "Oct-14", "01.апр", "14.10.2024", 41913, dt.datetime(2014, 10, 1)])
def test_a_spreadsheets_damage_is_named(cell):
    with pytest.raises(LabelError, match="a spreadsheet turned into a date"):
        parse_age(cell)


@pytest.mark.parametrize("cell", ["-1", "1.5", "19-15", "131", "3 months", "under 0", "over 85", "до 19", True, "1,4"])
def test_what_is_no_sure_age_is_refused(cell):
    with pytest.raises(LabelError, match="age"):
        parse_age(cell)


@pytest.mark.parametrize(
    ("parse", "meaning", "spellings"),
    [
        (labels.parse_sex, "female", ["F", "жени", "Женщины", "FEMMES", "weiblich", "Mujeres", "Females."]),
        (labels.parse_sex, "male", ["M", "мъже", "Sexe masculin", "mannlich", "Hombres"]),
        (labels.parse_sex, "total", ["T", "Both sexes", "общо", "Ensemble"]),
        (labels.parse_status, "never married", ["never_married", "Never-married", "неомъжена", "Solteros/as", "SIN"]),
        (labels.parse_status, "married", ["женен/омъжена", "Marié(e)", "verheiratet", "замужем"]),
        (parse_period, "2012", [2012, 2012.0, "2012 г.", "2012 (p)", "2012*", "2012-2012", "2.012E+03"]),
        (parse_period, "1999-2001", ["1999 – 2001", "1999/2001", "1999/01"]),
        (parse_date, "2001-03-01", ["01.03.2001", "1 March 2001", "1er mars 2001", "March 1, 2001", "2001/3/1"]),
        (parse_date, "2001-03-01", ["1 март 2001 г.", "1 de marzo de 2001", dt.date(2001, 3, 1), "01-Mar-2001"]),
        (parse_date, "2002-01-01", ["2001-12-31", "31/12/2001", "12/31/2001", "01/01/2002"]),
    ],
)
def test_other_labels(parse, meaning, spellings):
    assert [*map(parse, spellings)] == [meaning] * len(spellings)


@pytest.mark.parametrize(
    ("parse", "cell", "message"),
    [
        (labels.parse_sex, 2, "codes={'sex': {'2': 'CHOICE'}}"),
        (labels.parse_status, "widowed/divorced", "not a marital status"),
        (parse_period, "2010-12", "not a period"),
        (parse_period, "2001-2000", "not a period"),
        (parse_date, "01/03/2001", "may be 2001-01-03 or 2001-03-01"),
        (parse_date, "2001-02-30", "not a date"),
        (parse_date, 40603, "serial number"),
        (parse_cohort, "1970-1974", "not a cohort"),
    ],
)
def test_a_doubtful_label_is_refused(parse, cell, message):
    with pytest.raises(LabelError, match=message):
        parse(cell)


@pytest.mark.parametrize(
    "path", [("sex",), ("status",), ("columns",), ("measures",), ("databases",), ("time", "months"), ("age", "words")]
)
def test_no_word_has_two_meanings(path):
    table = vocabulary.meanings(*path)
    assert [
        w for meaning, words in vocabulary.entry(*path).items() for w in words if table[vocabulary.fold(w)] != meaning
    ] == []


def test_no_two_forms_of_age_share_a_shape():
    forms = vocabulary.entry("age", "forms")
    assert [cell for form, cells in forms.items() for cell in cells if age_form(cell)[0] != form] == []


@given(st.integers(0, 130), st.integers(1, 30) | st.just(labels.OPEN))
def test_an_age_is_read_back_from_its_label(start, width):
    end = labels.OPEN if start + width > 131 else start + width
    assert parse_age(labels.age_label(start, end))[:2] == (start, end)


@given(st.text() | st.text("0123456789-/. +eY_²٣", max_size=12) | st.floats())
def test_any_cell_gives_a_meaning_or_our_error(cell):
    for parse in (parse_age, labels.parse_sex, labels.parse_status, parse_period, parse_date):
        with contextlib.suppress(LabelError):
            assert parse(cell) is not None
