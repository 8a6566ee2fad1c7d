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


def test_a_zero_that_no_population_has_is_warned_of():
    deaths = DEATHS.assign(count=DEATHS["count"].mask(DEATHS["x"] == 0, 0))
    assert "at age 0 are given as zero" in warned(deaths)["zero-deaths-unlikely"]
    assert warned(deaths.assign(count=deaths["count"] / 10), PEOPLE.assign(count=PEOPLE["count"] / 10)) == {}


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


@pytest.mark.parametrize(
    ("area", "hole", "part"),
    [("East", "date == '2016-01-01'", "East, 2016-01-01"), ("Land", "area == 'West'", "West, 2015-01-01")],
)
def test_one_stock_or_member_lacks_a_status(area, hole, part):
    people = pd.concat([table(LIVING, date=f"{year}-01-01") for year in (2015, 2016)], ignore_index=True)
    deaths = DEATHS.groupby(["area", "period", "sex", "age", "x"], as_index=False)["count"].sum()
    lost = people.eval(f"marital_status == 'divorced' and {hole}")
    said = warned(deaths, people[~lost], area)["part-lacks-status"]
    assert f"population used ({part}, female) has no rows of the status divorced" in said
    assert "part-lacks-status" not in warned(deaths, people.assign(count=people["count"].mask(lost, 0)), area)


@pytest.mark.parametrize("analysis", [ds.decompose, ds.decompose_life_expectancy])
@pytest.mark.parametrize("kind", ["population", "deaths", "births"])
def test_one_side_of_a_comparison_lacks_a_status(analysis, kind):
    def both(counts, time, day=""):
        return pd.concat([table(counts, ["East"], **{time: f"{year}{day}"}) for year in (2005, 2015)])

    data = {
        "population": both(LIVING, "date", "-07-01"),
        "deaths": both(LIVING * RATE, "period"),
        "births": both(LIVING * 0.12 * np.exp(-(((AGE - 29) / 8) ** 2)), "period").query("15 <= x < 50"),
    }
    data = {name: frame.drop(columns=["x", *["sex"] * (name == "births")]) for name, frame in data.items()}
    assert analysis(data, base=2005, target=2015).warnings.empty
    frame = data[kind]
    later = frame["date" if kind == "population" else "period"].str.startswith("2015")
    data[kind] = frame[~(later & (frame["marital_status"] == "divorced"))]
    unused = (analysis, kind) == (ds.decompose_life_expectancy, "births")
    assert set(analysis(data, base=2005, target=2015).warnings["code"]) == (set() if unused else {"part-lacks-status"})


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


def by_cohort(shape, scale=1.0):
    """Both areas' deaths in Lexis triangles, or by cohort alone."""
    deaths = DEATHS.groupby(["area", "period", "sex", "age", "x"], as_index=False)["count"].sum().query("x < 90")
    halves = pd.concat(
        deaths.assign(cohort=2015 - deaths["x"] - up, count=deaths["count"] * scale / 2) for up in (0, 1)
    )
    if shape == "cohorts":
        halves = halves.groupby(["area", "period", "sex", "cohort"], as_index=False)["count"].sum().assign(x=-1)
    return halves.reset_index(drop=True)


@pytest.mark.parametrize("area", ["West", "Land"])
@pytest.mark.parametrize(
    ("shape", "hole", "cohort"),
    [
        ("triangles", "cohort == 1945 and x == 70", 1945),
        ("triangles", "cohort == 1945 and x == 69", 1945),
        ("triangles", "cohort == 2015", 2015),
        ("cohorts", "cohort == 1945", 1945),
    ],
)
def test_an_absent_cohort_or_triangle_is_named_and_a_zero_believed(shape, hole, cohort, area):
    deaths, people = by_cohort(shape), PEOPLE.query("x < 89")
    lost = deaths.eval(f"area == 'West' and {hole}")
    said = warned(deaths[~lost], people, area, closure="kannisto")
    assert f"a row of cohort {cohort} is absent" in said["cohort-absent"]
    zero = deaths.assign(count=deaths["count"].mask(lost, 0))
    assert "cohort-absent" not in warned(zero, people, area, closure="kannisto")


@pytest.mark.parametrize("shape", ["triangles", "cohorts"])
@pytest.mark.parametrize("scale", [0.01, 0.1])
def test_cohorts_absent_by_chance_are_no_hole(shape, scale):
    deaths = by_cohort(shape, scale)
    deaths["count"] = np.random.default_rng(1).poisson(deaths["count"])
    people = PEOPLE.assign(count=PEOPLE["count"] * scale).query("x < 89")
    assert (deaths["count"] == 0).any()
    assert "cohort-absent" not in warned(deaths.query("count > 0"), people, closure="kannisto")
