"""Ages reached in the year: recognised wherever a file says so, and stored as what they are."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import demostat as ds
from demostat.messages import Caveat
from demostat.readers import read_records
from tests.readers.support import notes, rows, workbook

KEYS = {"area": "A", "period": 2020}
BODY = "24;11\n25;21\n26;11\n"
COHORTS = [(1994, 11), (1995, 21), (1996, 11)]


@pytest.mark.parametrize(
    "words",
    [
        "Age reached during the year",
        "Age of mother (at 31 December)",
        "Възраст, достигната през годината",
        "Возраст, достигнутый в течение года",
        "Âge de la mère atteint dans l'année",
        "Âge en différence de millésimes",
        "Alter (Geburtsjahrmethode)",
        "Erreichtes Alter",
        "Edad alcanzada en el año",
        "Edad cumplida en el año",
    ],
)
def test_a_heading_a_title_or_a_footnote_tells(read, words):
    for text in (f"{words};count\n{BODY}", f"Births. {words}\n\nage;count\n{BODY}", f"age;count\n{BODY}Note: {words}"):
        assert rows(read("births", text, **KEYS), "cohort", "count") == COHORTS
    mapped = read("births", f"{words};count\n{BODY}", columns={words: "age"}, **KEYS)
    assert rows(mapped, "cohort", "count") == COHORTS


@pytest.mark.parametrize("name", ["estat_demo_fager.tsv", "naissances-age-atteint.csv", "DEMO_FORDAGER__custom_1.csv"])
def test_the_name_of_the_file_tells(saved, name):
    assert rows(read_records("births", saved(f"age;count\n{BODY}", name), **KEYS), "cohort", "count") == COHORTS


def test_the_code_of_the_data_set_tells(read):
    text = "DATAFLOW,age,geo,TIME_PERIOD,OBS_VALUE\nESTAT:DEMO_{}(1.0),Y25,BG,2020,7\n"
    assert rows(read("births", text.format("FAGER")), "cohort") == [(1995,)]
    assert rows(read("births", text.format("FAGEC")), "age") == [("25",)]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("births", "Births reach a record\n\nage;count\n"),
        ("births", "Births by age, as at 31 December 2021\n\nage;count\n"),
        ("births", "Âge atteint, voir l'autre tableau\n\nÂge révolu;count\n"),
        ("population", "Âge atteint au 1er janvier;count\n"),
    ],
)
def test_other_words_leave_ages_completed(read, kind, text):
    keys = KEYS if kind == "births" else {"area": "A", "date": "2020-01-01", "sex": "f"}
    assert rows(read(kind, text + BODY, **keys), "age") == [("24",), ("25",), ("26",)]


def test_the_option_settles_a_doubt_and_warns_where_it_overrules(read, refusal):
    both = f"Births by completed age and by age reached\n\nage;count\n{BODY}"
    assert "--age-definition" in refusal("births", both, **KEYS)
    assert rows(read("births", both, age_definition="reached", **KEYS), "cohort", "count") == COHORTS
    overruled = read("births", f"Age reached;count\n{BODY}", age_definition="completed", **KEYS)
    assert rows(overruled, "age")[0] == ("24",)
    assert isinstance(overruled.sources[0].notes[0], Caveat)


def test_each_series_has_one_definition_and_none_is_lost(read):
    text = "age,agedef,geo\\time\t2020\nY25,COMPLET,A\t5\nY25,REACH,A\t6\nY25,COMPLET,B\t:\nY25,REACH,B\t7\n"
    assert rows(read("births", text), "area", "age", "cohort", "count") == [("A", "25", None, 5), ("B", None, 1995, 7)]
    assert rows(read("births", text, age_definition="reached"), "count") == [(6,), (7,)]
    sheets = {"Âge atteint": [["age", "count"], [25, 6]], "Âge révolu": [["age", "count"], [25, 5]]}
    assert rows(read("births", workbook(sheets), **KEYS), "age", "count") == [("25", 5)]


def test_a_cohort_beside_an_age_reached_is_no_triangle(read, refusal):
    head = "Année de naissance;Âge atteint;count\n"
    assert rows(read("births", head + "1995;25;4\n", **KEYS)) == [("A", "2020", 1995, 4)]
    assert "cohort 1994 does not reach age 25" in refusal("births", head + "1994;25;4\n", **KEYS)


def test_both_ages_of_an_event_make_a_triangle(read):
    records = read("births", "Age reached;Age;count\n25;24;3\n25;25;4\n", **KEYS)
    assert rows(records, "age", "cohort", "count") == [("24", 1995, 3), ("25", 1995, 4)]


def test_a_population_is_read_by_its_day(read, refusal):
    text, keys = f"Age reached during the year;count\n{BODY}", {"area": "A", "sex": "f"}
    assert rows(read("population", text, date="2020-01-01", **keys), "age")[0] == ("23",)
    assert rows(read("population", text, date="2020-12-31", **keys), "age")[0] == ("24",)
    assert "only on 31 December" in refusal("population", text, date="2020-07-01", **keys)
    assert "exact age" in refusal("life_tables", "Age reached in the year;qx\n0;0.1\n1;0.1\n", **keys)


def tabulated(cumulative, edges, shift):
    """What lies in each group of a continuous schedule. Ages reached begin half a year sooner."""
    ages = [str(a) if b == a + 1 else f"{a}+" if b > 130 else f"{a}-{b - 1}" for a, b in pairwise(edges)]
    return pd.DataFrame({"age": ages, "value": np.diff(cumulative(np.maximum(np.array(edges) - shift, 0)))})


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize("kind", ["fertility_rates", "births", "marriage_probabilities"])
def test_a_schedule_keeps_its_total_and_has_its_true_mean_age(kind, width):
    curve, edges = stats.beta(3, 4, loc=15, scale=33), list(range(15, 51, width))
    frame = tabulated(curve.cdf, edges, 0.5)
    truth = tabulated(curve.cdf, edges, 0).set_index("age")["value"]
    forward, back = {
        "fertility_rates": (lambda mass: mass / width, lambda rate, years: rate * years),
        "births": (lambda mass: mass, lambda count, _: count),
        "marriage_probabilities": (lambda mass: 1 - np.exp(-mass), lambda share, _: -np.log(1 - share)),
    }[kind]
    keys = KEYS | {"sex": "f"} if kind == "marriage_probabilities" else KEYS | {"period": "2020-2021"}
    records = read_records(kind, frame.assign(value=forward(frame["value"])), age_definition="reached", **keys)
    start, end = records.cells["age_start"], records.cells["age_end"]
    mass = back(records.cells[records.kind.value_names[0]], end - start)
    assert mass.sum() == pytest.approx(1)
    assert np.average((start + end) / 2, weights=mass) == pytest.approx(curve.mean(), abs=0.02)
    # Read as completed ages, the groups of five would be up to 0.02 out.
    assert np.abs(mass.set_axis(records.tidy()["age"]) - truth).max() < 0.004


@pytest.mark.parametrize("edges", [[*range(91), 200], [*range(101), 200], [0, 1, *range(5, 96, 5), 200]])
def test_deaths_with_an_open_group_give_the_true_life_expectancy(edges):
    """A stationary population under a Gompertz law. Taken as completed, its ages reached are 0.2 years or more out."""
    years = np.linspace(0, 200, 200_001)
    alive = np.exp(-0.0005 * years - 2e-5 / 0.1 * np.expm1(0.1 * years))
    lived = np.cumsum(np.append(0, alive[1:] + alive[:-1])) * 0.0005

    def e0(shift, definition):
        deaths = tabulated(lambda age: 1e5 * (1 - np.interp(age, years, alive)), edges, shift)
        exposure = tabulated(lambda age: 1e5 * np.interp(age, years, lived), edges, 0)
        keys = KEYS | {"sex": "female"}
        records = read_records("deaths", deaths, age_definition=definition, **keys)
        assert records.cells["count"].sum() == pytest.approx(1e5)
        inputs = {"deaths": records.tidy(), "exposure": read_records("exposure", exposure, **keys).tidy()}
        return ds.life_table(inputs).summary["e0"].iloc[0]

    assert e0(0.5, "reached") == pytest.approx(lived[-1], abs=0.05)
    assert abs(e0(0.5, "completed") - lived[-1]) > 0.2


@pytest.mark.parametrize("width", [1, 5])
def test_death_rates_move_down_by_half_a_year(width):
    def rates(shift):
        frame = tabulated(lambda age: 2e-4 * np.exp(0.1 * age), list(range(30, 96, width)), shift)
        return frame.assign(value=frame["value"] / width)

    records = read_records("death_rates", rates(0.5), age_definition="reached", sex="f", **KEYS)
    assert rows(records, "age") == [(age,) for age in rates(0)["age"]]
    assert records.cells["rate"][1:-1].tolist() == pytest.approx(rates(0)["value"][1:-1].tolist(), rel=0.005)


def test_no_event_in_a_group_at_either_end_is_lost(read):
    records = read("births", "age reached;count\n10-14;2\n15;8\n16;20\n17+;100\n", **KEYS)
    expected = [(None, 2004, 20), (None, 2005, 8), (None, 2006, 2), ("16", 2003, 10), ("17+", None, 90)]
    assert rows(records, "age", "cohort", "count") == expected
    assert "put at the last of those ages" in notes(records)
    assert rows(read_records("births", records.tidy()), "age", "cohort", "count") == expected
