"""Life tables from counts that are few, coarse or cut short; and sound ones, which get no warning."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, counts, human, rates, rows, stock

RATE = human(SINGLE)
AGE = np.arange(101)
# A population that grows by 1.5% a year.
PEOPLE = 50_000 * np.exp(-np.cumsum(RATE) - 0.015 * AGE)
DEATHS = RATE * PEOPLE


def codes(result):
    return set(result.warnings["code"])


def open_from(age, values):
    return [*SINGLE[:age], f"{age}+"], np.append(values[:age], values[age:].sum())


def test_a_low_open_age_is_warned_of_where_it_moves_e0():
    whole = ds.life_table(counts(SINGLE, DEATHS, PEOPLE))
    assert codes(whole) == set()
    for age in (60, 70, 80, 85, 90, 95):
        (ages, deaths), (_, people) = open_from(age, DEATHS), open_from(age, PEOPLE)
        result = ds.life_table(counts(ages, deaths, people))
        error = result.summary["e0"].item() - whole.summary["e0"].item()
        assert ("low-open-age" in codes(result)) if abs(error) > 0.1 else age >= 80
    assert codes(result) == set()


def test_an_open_group_on_one_death_is_pooled_further():
    deaths = np.where(AGE >= 70, 1, 0)
    result = ds.life_table(counts(SINGLE, deaths, np.where(AGE < 70, 50, np.where(AGE < 100, 20, 40))))
    assert result.table[["age", "observed_events", "observed_person_years"]].iloc[-1].tolist() == ["96+", 5, 120]
    assert {"few-events", "few-person-years"} <= codes(result)
    assert result.summary[["observed_events", "observed_person_years"]].iloc[0].tolist() == [31, 4140]


def test_the_open_group_of_a_nation_stays():
    ages = [*map(str, range(115)), "115+"]
    people = 50_000 * np.exp(-np.cumsum(human(ages)))
    assert ds.life_table(counts(ages, human(ages) * people, people)).table["age"].iloc[-1] == "115+"


def test_deaths_without_their_open_group_are_missing_there():
    (ages, deaths), (_, people) = open_from(85, DEATHS), open_from(85, PEOPLE)
    data = counts(ages, deaths, people)
    with pytest.raises(ds.AnalysisError, match=r"deaths are missing at age 85\+"):
        ds.life_table(data | {"deaths": data["deaths"][:-1]})


@pytest.mark.parametrize(("kept", "age"), [(slice(0, 75), 75), (slice(40, None), 0)])
def test_one_year_of_a_period_that_is_cut_short_is_found(kept, age):
    years = [counts(SINGLE, DEATHS, PEOPLE, period=period) for period in ("2000", "2001")]
    data = {
        "deaths": pd.concat([years[0]["deaths"], years[1]["deaths"][kept]]),
        "exposure": pd.concat(year["exposure"] for year in years),
    }
    with pytest.raises(ds.AnalysisError, match=f"deaths are missing at age {age} in 2000-2001"):
        ds.life_table(data, period="2000-2001")


def test_a_stock_that_stops_at_a_single_age_has_no_open_group():
    data = {"deaths": rows(SINGLE, count=DEATHS), "exposure": rows(SINGLE[:85], person_years=PEOPLE[:85])}
    result = ds.life_table(data)
    assert result.table["mx"].to_numpy() == pytest.approx(RATE[:85])
    assert np.isnan(result.summary["e0"].item())


def test_a_wide_first_group_of_people_is_shared_among_the_ages_of_the_deaths():
    width = np.array([1, 4, *[5] * 17])
    deaths = rows(ABRIDGED, count=human(ABRIDGED) * 2000 * width)
    exposure = rows(["0-14", *ABRIDGED[4:]], person_years=[30_000, *[10_000] * 15])
    result = ds.life_table({"deaths": deaths, "exposure": exposure})
    assert result.table["mx"].to_numpy() == pytest.approx(human(ABRIDGED))
    assert "wide-groups-of-deaths" in codes(result)


def test_deaths_by_cohort_follow_the_slope_of_mortality():
    # Nobody is counted as dying, so that each cohort keeps its size; the hazard is an exponential.
    size = np.where(np.arange(102) % 7 == 3, 15_000, 10_000)
    reached = np.arange(101)

    def hazard(age):
        return 1e-4 * np.exp(0.08 * age)

    cohorts = rows(reached, count=size[:-1] * hazard(reached) * (np.sinh(0.04) / 0.04) ** 2, cohort=2000 - reached)
    stocks = [stock(day, AGE[:100], part) for day, part in (("2000-01-01", size[1:101]), ("2001-01-01", size[:100]))]
    table = ds.life_table({"deaths": cohorts.drop(columns="age"), "population": pd.concat(stocks)}).table
    lower, upper = size[5:95] * hazard(AGE[5:95] + 1 / 3), size[6:96] * hazard(AGE[5:95] + 2 / 3)
    assert table["observed_events"].to_numpy()[5:95] == pytest.approx((lower + upper) / 2, rel=5e-4)


def test_an_analysis_that_lacks_ages_says_which_load_took_them_away():
    store = ds.Store("sqlite://")
    for kind, frame in counts(SINGLE, DEATHS, PEOPLE).items():
        store.load(kind, frame)
    store.load("fertility_rates", rows(SINGLE[15:50], rate=0.05).drop(columns="sex"))
    store.load("exposure", rows(SINGLE[12:56], person_years=PEOPLE[12:56]))
    assert "ages-taken-away" in codes(ds.life_table(store))
    with pytest.raises(ds.AnalysisError, match=r"(?s)survival from birth.*took away.*store\.withdraw\(4\)"):
        ds.reproduction(store)
    store.withdraw(4)
    assert ds.reproduction(store).summary["tfr"].item() == pytest.approx(1.75)


def test_national_tables_of_the_mortality_database_get_no_warning(shared):
    hmd = shared / "data/files/hmd"
    result = ds.life_table({"deaths": hmd / "BGR.Deaths_1x1.txt", "exposure": hmd / "BGR.Exposures_1x1.txt"})
    assert (len(result.summary), codes(result)) == (148, set())
    assert ds.check({"deaths": hmd / "BEL.Deaths_1x1.cut.txt"}).warnings.empty


@pytest.mark.parametrize("counted", [False, True])
def test_a_last_age_that_may_be_one_year_or_the_open_group(counted):
    hazard = 1 / (1 + np.exp(3.3 - 0.125 * (np.arange(130) - 79.5))) + 2e-4
    lived = np.exp(hazard - hazard.cumsum()) * -np.expm1(-hazard) / hazard

    def summary(ages, **options):
        died, years = (np.add.reduceat(1e5 * values[:ages], range(96)) for values in (lived * hazard, lived))
        data = counts(range(96), died, years) if counted else rates(range(96), died / years)
        return ds.life_table(data, **options).summary.iloc[0]

    assert summary(96)["e0"] > lived.sum() + 0.1
    assert summary(96)["warnings"] == "last-age-looks-single"
    for right in (summary(96, closure="kannisto"), summary(130), summary(130, open_age=95)):
        assert (right["e0"], right["warnings"]) == (pytest.approx(lived.sum(), abs=0.02), "")
