import dataclasses

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.inputs.kinds import KINDS
from demostat.inputs.validation import validate

GROUP = ["area", "sex"]


@pytest.fixture(scope="module")
def country():
    return ds.synthetic_country()


@pytest.fixture(scope="module")
def open_country():
    return ds.synthetic_country(migration=True, census_day="03-01")


@pytest.fixture(params=["country", "open_country"])
def either(request):
    return request.getfixturevalue(request.param)


def test_every_frame_is_valid_input(either):
    assert list(either.data)[:4] == ["population", "marriages", "deaths", "births"]
    assert list(either.data)[4:] == ["divorces", "widowings", "divorces_by_duration", "marriage_totals"]
    for kind, frame in [*either.data.items(), ("exposure", either.true_exposure)]:
        assert len(validate(KINDS[kind], frame).cells) == len(frame)
        assert frame["area"].str.startswith("Synthetic").all()


def test_only_censuses_have_status(country, open_country):
    for made, day, totals in ((country, "01-01", 11), (open_country, "03-01", 13)):
        population = made.data["population"]
        by_status = population["marital_status"].notna()
        assert set(population["date"][by_status]) == {f"2001-{day}", f"2011-{day}"}
        assert population["date"][~by_status].nunique() == totals


def test_no_age_is_empty(country):
    assert country.true_population.groupby([*GROUP, "date", "age"])["count"].sum().min() > 0


def test_the_seed_fixes_the_country():
    first, again, other = (ds.synthetic_country(2000, seed).persons for seed in (3, 3, 4))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_the_country_cannot_be_changed(country):
    deaths = country.data["deaths"]
    deaths["count"] = 0
    assert country.data["deaths"]["count"].sum() == country.persons["death"].count()
    with pytest.raises(dataclasses.FrozenInstanceError):
        country.seed = 2


def test_births_and_deaths_explain_the_change_in_a_closed_country(country):
    data = country.data
    stock = data["population"].groupby([*GROUP, "date"])["count"].sum().unstack().to_numpy()
    births = data["births"].groupby(["area", "child_sex", "period"])["count"].sum().unstack().to_numpy()
    deaths = data["deaths"].groupby([*GROUP, "period"])["count"].sum().unstack().to_numpy()
    np.testing.assert_array_equal(np.diff(stock), births - deaths)


def test_census_and_lower_triangles_give_those_who_reached_an_age_single(country):
    data, persons = country.data, country.persons
    for age in (18, 25, 40):
        birthday = persons["birth"] + age
        reached = (birthday // 1 == 2000) & ~(persons[["first_marriage", "death"]].min(axis=1) < birthday)
        lower = f"period == '2000' and age == '{age}' and cohort == {2000 - age}"
        parts = [
            data["population"].query(f"date == '2001-01-01' and age == '{age}'"),
            data["marriages"].query(lower).rename(columns={"previous_status": "marital_status"}),
            data["deaths"].query(lower),
        ]
        assert pd.concat(parts).query("marital_status == 'never married'")["count"].sum() == reached.sum()


def test_exposure_is_the_time_that_persons_lived(either):
    persons, exposure = either.persons, either.true_exposure
    end = persons[["first_marriage", "death", "exit"]].min(axis=1).fillna(2012)
    lived = np.minimum(end, persons["birth"] + 28) - np.maximum(persons["entry"], persons["birth"] + 27)
    counted = exposure.query("age == '27' and marital_status == 'never married'")["person_years"]
    assert counted.sum() == pytest.approx(lived.clip(lower=0).sum(), rel=1e-10)


@pytest.mark.parametrize(
    ("kind", "rate", "status"),
    [
        ("marriages", "marriage_rate", "previous_status"),
        ("deaths", "single_death_rate", "marital_status"),
        ("deaths", "death_rate", None),
        ("births", "fertility_rate", None),
    ],
)
def test_events_differ_from_the_true_rates_only_by_chance(either, kind, rate, status):
    events, exposure = either.data[kind], either.true_exposure
    if status:
        events = events[events[status] == "never married"]
        exposure = exposure[exposure["marital_status"] == "never married"]
    if kind == "births":
        events = events.assign(sex="female")
    cell = [*GROUP, "age"]
    rates = either.true_schedules("2000-2011").set_index(cell)[rate]
    expected = (exposure.groupby(cell)["person_years"].sum() * rates).loc[lambda e: e > 5]
    excess = events.groupby(cell)["count"].sum().reindex(expected.index, fill_value=0) - expected
    # Poisson counts: four standard errors for the total, and for the chi-square statistic.
    assert abs(excess.sum()) < 4 * expected.sum() ** 0.5
    assert abs((excess**2 / expected).mean() - 1) < 4 * (2 / len(expected)) ** 0.5


def test_truth_is_coherent_and_drifts(country):
    early, late = country.truth(2000), country.truth("2010-2011")
    np.testing.assert_allclose(early[["ever_married", "died_single", "still_single"]].sum(axis=1), 1)
    assert (late["e0"] > early["e0"]).all()
    assert (late["ever_married"] < early["ever_married"]).all()
    assert early["r0"].notna().equals(early["sex"] == "female")
    assert ((late["r0"] / early["r0"] - 1).abs().dropna() > 0.05).all()


def test_migrants_have_their_cohorts_share_single(country, open_country):
    assert country.persons["exit"].isna().all()
    persons = open_country.persons
    migrants = persons[persons["entry"] > np.maximum(persons["birth"], 2000)]
    migrants = migrants[(migrants["entry"] - migrants["birth"]).between(25, 30) & (migrants["sex"] == "male")]
    residents = open_country.true_exposure.query("sex == 'male' and age in ['25', '26', '27', '28', '29']")
    lived = residents.groupby(["area", "marital_status"])["person_years"].sum().unstack()
    expected = migrants["area"].astype(str).map(lived["never married"] / lived.sum(axis=1)).mean()
    single = ~(migrants["first_marriage"] < migrants["entry"])
    assert single.mean() == pytest.approx(expected, abs=4 * single.sem())


def test_the_register_holds_the_same_persons(open_country):
    persons, register = open_country.persons, open_country.register()
    for name in ("birth", "first_marriage", "death"):
        np.testing.assert_array_equal(register[f"{name}_date"].dt.year, persons[name] // 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 0}, "size cannot be 0: give a whole number, 1 or more"),
        ({"seed": "a"}, "seed cannot be 'a'"),
        ({"census_day": "March"}, "census_day cannot be 'March': write month and day"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ds.OptionError, match=message):
        ds.synthetic_country(**options)


def test_a_period_outside_the_simulation_is_refused(country):
    with pytest.raises(ds.OptionError, match="no period 2011-2012: choose within 2000-2011"):
        country.truth("2011-2012")
