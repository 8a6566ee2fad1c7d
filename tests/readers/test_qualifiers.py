"""Synthetic files whose titles qualify their figures: they are quoted in a warning, or refused."""

import json

import pytest

from demostat.messages import Caveat

TABLE = "\nage,count\n30,12\n31,14\n"
YEAR = {"area": "X", "period": 2015}
WOMEN = YEAR | {"sex": "F"}
NEW_YEAR = {"area": "X", "sex": "F", "date": "2015-01-01"}


def warnings(records):
    return " ".join(note for note in records.sources[0].notes if isinstance(note, Caveat))


@pytest.mark.parametrize(
    ("kind", "title", "options"),
    [
        ("deaths", "Male deaths by age", WOMEN),
        ("deaths", "Умрели мъже по възраст", WOMEN),
        ("population", "Mid-year population 2015", NEW_YEAR),
        ("population", "Population at end of year 2015", NEW_YEAR),
        ("population", "Bevölkerung am Jahresende 2015", NEW_YEAR),
        ("deaths", "Deaths, annual average 2014-2016", WOMEN | {"period": "2014-2016"}),
        ("divorces", "Divorces by age at marriage", WOMEN),
        ("births", "Naissances selon l'âge au mariage", YEAR),
        ("births", "Female live births", YEAR),
        ("births", "First births by age of mother", YEAR),
        ("births", "Naissances selon l'âge du père", YEAR),
        ("births", "Live births by age of father", YEAR),
        ("marriages", "Marriages by age at nearest birthday", WOMEN),
        ("deaths", "Deaths by age next birthday", WOMEN),
        ("marriages", "Marriages by age at the beginning of the year", WOMEN),
    ],
)
def test_a_title_that_disagrees_is_quoted(read, kind, title, options):
    assert title in warnings(read(kind, f'"{title}"{TABLE}', **options))
    assert not warnings(read(kind, f'"{title}"{TABLE}', **options | {"titles": "ignore"}))


@pytest.mark.parametrize(
    ("kind", "title", "options"),
    [
        ("deaths", "Female deaths, Isle of Man", WOMEN),
        ("marriages", "Marriages by age of bride and groom", WOMEN),
        ("population", "Mid-year population 2015", NEW_YEAR | {"date": "2015-06-30"}),
        ("population", "Population at end of year 2014", NEW_YEAR),
        ("population", "Population by age at the beginning of the year", NEW_YEAR),
        ("population", "Population of the Chiltern Hundreds (100 years and over)", NEW_YEAR),
        ("deaths", "Deaths, annual average", WOMEN),
        ("deaths", "Deaths and deaths per 1,000", WOMEN),
        ("births", "Male and female live births to women", YEAR),
        ("births", "Births by age of mother and age of father", YEAR),
    ],
)
def test_a_title_that_agrees_gives_no_warning(read, kind, title, options):
    assert not warnings(read(kind, f'"{title}"{TABLE}', **options))


def test_a_heading_names_the_other_sex(read):
    assert "age of groom" in warnings(read("marriages", "age of groom,count\n30,12", **WOMEN))


def test_other_multiples_and_rates_are_not_taken_for_counts(read, refusal):
    assert "hundreds" in warnings(read("population", "Population in hundreds" + TABLE, **NEW_YEAR))
    for title in ("Population (10,000 persons)", "Population (unit: 100 persons)", "Население (x 100)"):
        assert "--scale" in refusal("population", f'"{title}"{TABLE}', **NEW_YEAR)
    assert "percentages or rates" in refusal("marriages", f'"Marriages per 1,000 single women"{TABLE}', **WOMEN)


def test_a_cube_of_one_cause(read):
    def cube(cause):
        dimension = {"cause": {"category": {"index": [cause]}}, "age": {"category": {"index": ["30", "31"]}}}
        shape = {"id": ["cause", "age"], "size": [1, 2], "dimension": dimension, "value": [3, 4]}
        return json.dumps({"version": "2.0", "class": "dataset"} | shape)

    assert "'Influenza'" in warnings(read("deaths", cube("Influenza"), **WOMEN))
    assert not warnings(read("deaths", cube("Influenza"), select={"cause": "Influenza"}, **WOMEN))
    assert not warnings(read("deaths", cube("All causes"), **WOMEN))
