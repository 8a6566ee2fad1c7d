"""A hole in one part of a sum is warned of, and zeros and chance are not."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds

AGE = np.arange(91)
RATE = 0.0004 + 3e-5 * np.exp(0.095 * AGE) + 0.005 * (AGE == 0)
LIVING = 30_000 * np.exp(-np.cumsum(RATE))
WIDOWED = 0.6 * (AGE / 90) ** 4 * (AGE >= 20)
SHARES = {"widowed": WIDOWED, "divorced": 0.1 * (AGE >= 20), "married": (0.8 - WIDOWED) * (AGE >= 20)}
SHARES["never married"] = 1 - sum(SHARES.values())
AREAS = pd.DataFrame({"area": ["East", "West"], "parent": "Land"})


def table(counts, areas=("East", "West"), **keys):
    parts = [
        pd.DataFrame({"area": area, "age": [*map(str, AGE[:-1]), "90+"], "x": AGE, "count": counts * share}).assign(
            marital_status=status, sex="female", **keys
        )
        for area in areas
        for status, share in SHARES.items()
    ]
    return pd.concat(parts, ignore_index=True)


PEOPLE, DEATHS = table(LIVING, date="2015-07-01"), table(LIVING * RATE, period=2015)


def warned(deaths=DEATHS, population=PEOPLE, area="Land", **options):
    data = {"deaths": deaths.drop(columns="x"), "population": population.drop(columns="x"), "areas": AREAS}
    warnings = ds.life_table(data, area=area, **options).warnings
    return {code: " ".join(own["warning"]) for code, own in warnings.groupby("code")}


@pytest.mark.parametrize(
    ("hole", "code", "words"),
    [
        ("area == 'West' and x >= 70", "part-lacks-ages", "(West, 2015, female, married) has no rows at age 70+"),
        ("area == 'West' and x < 30", "part-lacks-ages", "never married) has no rows at age 0-29"),
        ("marital_status == 'widowed' and x >= 80", "part-lacks-ages", "widowed) has no rows at age 80+"),
        ("area == 'West' and marital_status == 'widowed'", "part-lacks-status", "(West, 2015, female)"),
        ("marital_status == 'widowed'", "status-left-out", "widowed in deaths"),
    ],
)
def test_absent_deaths_are_named_and_zeros_believed(hole, code, words):
    lost = DEATHS.eval(hole)
    assert words in warned(DEATHS[~lost])[code]
    assert code not in warned(DEATHS.assign(count=DEATHS["count"].mask(lost, 0)))


def test_one_pooled_year_lacks_some_ages():
    years = (2014, 2015, 2016)
    deaths = pd.concat([table(LIVING * RATE, ["East"], period=year) for year in years])
    people = pd.concat([table(LIVING, ["East"], date=f"{year}-07-01") for year in years])
    said = warned(deaths.query("period != 2015 or x < 75 or x > 79"), people, "East", period="2014-2016")
    assert "(East, 2015, female, widowed) has no rows at age 75-79" in said["part-lacks-ages"]


def test_a_population_lacks_a_status_that_dies():
    assert (
        "divorced in population" in warned(population=PEOPLE.query("marital_status != 'divorced'"))["status-left-out"]
    )


@pytest.mark.parametrize("scale", [0.003, 0.03, 1])
def test_rows_absent_by_chance_are_no_hole(scale):
    size = np.where(DEATHS["area"] == "West", scale, 1)
    deaths = DEATHS.assign(count=np.random.default_rng(1).poisson(DEATHS["count"] * size))
    assert warned(deaths[deaths["count"] > 0], PEOPLE.assign(count=PEOPLE["count"] * size)) == {}


def test_own_deaths_against_members_that_leave_an_area_out():
    deaths = table(3 * LIVING * RATE, ["Land"], period=2015)
    people = table(LIVING, ["East", "West", "Isle"], date="2015-07-01")
    assert "Isle" in warned(deaths, people)["areas-outside-hierarchy"]
    assert warned(table(2 * LIVING * RATE, ["Land"], period=2015)) == {}
