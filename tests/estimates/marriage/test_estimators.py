"""Each way to g and q, against a case worked by hand or a count of persons."""

import numpy as np
import pytest

import demostat as ds
from tests.estimates.marriage.cases import (
    SINGLE,
    around_census,
    census,
    column,
    figure,
    frame,
    from_rates,
    given,
    in_groups,
    joined,
    says,
)


def table(data, **options):
    return ds.nuptiality_table(data, **{"ages": (20, 21)} | options)


def g(result):
    return column(result, "marriage_probability")


def q(result):
    return column(result, "death_probability")


@pytest.mark.parametrize("year", [2000, 2010, 2005])
def test_classical_equals_the_count_of_persons(north, northern_women, year):
    result = ds.nuptiality_table(north, period=f"{year}-{year + 1}", method="classical")
    born, married, died = (northern_women[name] for name in ("birth", "first_marriage", "death"))
    for age, marrying, dying in zip(range(15, 51), g(result), q(result), strict=True):
        at_risk = (np.floor(born) == year - age) & (np.minimum(married, died) >= born + age)
        assert marrying == pytest.approx((married < born + age + 1)[at_risk].mean(), abs=1e-13)
        assert dying == pytest.approx(((died < born + age + 1) & (died < married))[at_risk].mean(), abs=1e-13)


def test_auto_is_classical_with_a_new_year_census_and_deaths_by_status():
    result = table(around_census())
    assert (figure(result, "period"), figure(result, "method")) == ("2000-2001", "classical")
    assert g(result) == pytest.approx([90 / 854, 130 / 676])
    assert q(result) == pytest.approx([9 / 854, 13 / 676])
    assert "methods" not in result.frames


def test_share():
    assert g(table(around_census(), method="share")) == pytest.approx([90 / (1010 * 0.85), 130 / (1020 * 0.7)])


def test_share_beside_an_age_with_nobody():
    data = around_census() | {
        "population": census("2001-01-01", {19: 0, 20: 800, 21: 600}, {19: 0, 20: 1000, 21: 1000})
    }
    assert g(table(data, method="share"))[0] == pytest.approx(90 / (1010 * 0.8))


@pytest.mark.parametrize(("which", "at_risk"), [("share", [858, 682]), ("all", [860, 690])])
def test_deaths_in_the_lower_triangle(which, at_risk):
    result = table(around_census(deaths_by_status=False), method="classical", lower_deaths=which)
    assert g(result) == pytest.approx(np.divide([90, 130], at_risk))
    assert q(result) == pytest.approx([0.02, 0.03])
    assert says(result, "general life table of 2000-2002")


def test_deaths_in_squares_are_split_evenly():
    deaths = joined(*(frame({20: 30, 21: 50}, period=year) for year in ("2000", "2001")))
    result = table(around_census() | {"deaths": deaths}, method="classical", lower_deaths="all")
    assert g(result) == pytest.approx([90 / 865, 130 / 695])
    assert says(result, "split evenly between the triangles")


@pytest.mark.parametrize(("younger", "taken"), [(900, "classical"), (810, "share")])
def test_auto_with_a_march_census_takes_the_nearer_method(younger, taken):
    data = around_census(deaths_by_status=False)
    data["population"] = joined(
        census("2001-03-01", {19: younger, 20: 800}, {19: 1000, 20: 1000}),
        frame({19: 1200, 20: 1100}, date="2001-01-01"),
    )
    result = table(data, ages=(20, 20))
    estimates = {"classical": 90 / (880 + 50 + 8), "share": 90 / (1110 * (younger / 1000 + 0.8) / 2)}
    rate = 190 / (2 * 880)
    probability = rate / (1 + (rate + 0.02 / 0.99) / 2)
    assert (figure(result, "method"), g(result)) == (taken, pytest.approx([estimates[taken]]))
    for name, estimate in estimates.items():
        assert result.methods[f"rms_{name}"].item() == pytest.approx(abs(estimate - rate) * 1e5)
        assert result.methods[f"rms_{name}_probabilities"].item() == pytest.approx(abs(estimate - probability) * 1e5)
    assert says(result, "borrowed, age for age, from the population of 2001-03-01")


def test_a_march_census_stands_in_where_there_is_no_total():
    result = table(around_census("2001-03-01"), method="classical")
    assert g(result) == pytest.approx([90 / 854, 130 / 676])
    assert says(result, "2001-03-01 stands in for that of 2001-01-01")


def test_an_open_group_of_marriages_leaves_the_census_method(north):
    marriages = north["marriages"]
    old = marriages["age"].astype(int) >= 50
    pooled = marriages[old].groupby(["area", "period", "sex", "previous_status"], as_index=False)["count"].sum()
    result = ds.nuptiality_table(
        north | {"marriages": joined(marriages[~old], pooled.assign(age="50+"))}, period="2000-2001"
    )
    assert (figure(result, "method"), figure(result, "ages")) == ("classical", "15-49")
    assert g(result) == g(ds.nuptiality_table(north, period="2000-2001"))[:-1]


def test_squares():
    result = table(from_rates({20: 100, 21: 300}, {20: 1000, 21: 1000}, {20: 20, 21: 0}))
    assert g(result) == pytest.approx([0.1 / 1.06, 0.3 / 1.15])
    assert q(result) == pytest.approx([0.02 / 1.06, 0])


@pytest.mark.parametrize("stocks", [{"2010-01-01": 1100, "2011-01-01": 900}, {"2010-07-01": 1000}])
def test_squares_over_stocks(stocks):
    data = from_rates({20: 100}, {20: 0}, {20: 20})
    del data["exposure"]
    data["population"] = joined(*(census(day, {19: 1500, 20: n}, {19: 2000, 20: 2000}) for day, n in stocks.items()))
    assert g(table(data, ages=(20, 20))) == pytest.approx([0.1 / 1.06])


def test_a_share_is_applied_to_everybodys_exposure():
    data = {
        "marriages": frame({20: 100}, period="2010"),
        "exposure": frame({20: 2000}, "person_years", period="2010"),
        "population": census("2011-03-01", {20: 5}, {20: 10}),
    }
    result = table(data, ages=(20, 20), mortality="none")
    assert g(result) == pytest.approx([0.1 / 1.05])
    assert says(result, "assumed to be first marriages")


def test_groups_have_constant_hazards():
    data = from_rates({"20-24": 100, "25-29": 200}, {"20-24": 1000, "25-29": 1000}, {"20-24": 25, "25-29": 0})
    result = table(data, ages=(20, 29))
    assert column(result, "age") == ["20-24", "25-29"]
    assert g(result) == pytest.approx([0.8 * (1 - np.exp(-5 * 0.125)), 1 - np.exp(-5 * 0.2)])
    assert q(result) == pytest.approx([0.2 * (1 - np.exp(-5 * 0.125)), 0])


def by_cohort(census_day="2012-01-01"):
    return {
        "marriages": frame({1992: 90, 1991: 160}, by="cohort", period="2012", previous_status=SINGLE),
        "deaths": frame({1992: 9, 1991: 4}, by="cohort", period="2012", marital_status=SINGLE),
        "population": census(census_day, {19: 900, 20: 800}, {19: 1000, 20: 1000}),
    }


def test_parallelograms():
    result = table(by_cohort())
    assert (g(result), q(result)) == (pytest.approx([0.1, 0.2]), pytest.approx([0.01, 0.005]))
    assert figure(result, "mean_age") == pytest.approx((0.1 * 20 + 0.178 * 21) / 0.278)


def test_parallelograms_take_half_of_two_ages_of_the_life_table():
    data = by_cohort() | {"life_tables": frame({19: 0.0, 20: 0.19, 21: 0.19}, "qx", period="2012")}
    assert q(table(data, mortality="life_tables")) == pytest.approx([0.1, 0.19])


def test_a_share_is_borrowed_within_18_months_only():
    def with_census(day):
        data = by_cohort(day)
        return data | {"population": joined(data["population"], frame({19: 2000, 20: 500}, date="2012-01-01"))}

    assert g(table(with_census("2010-07-15"))) == pytest.approx([90 / 1800, 160 / 400])
    with pytest.raises(ds.AnalysisError, match="within 18 months"):
        table(with_census("2010-06-15"))


def test_given_groups_take_the_life_tables_risk_over_the_group():
    result = table(given({"20-21": 0.3}, {20: 0.1, 21: 0.2}))
    assert (g(result), q(result)) == (pytest.approx([0.3]), pytest.approx([0.28]))


def test_graduation_keeps_every_groups_total(north):
    data = {kind: in_groups(part) for kind, part in north.items()}
    coarse, graduated = (
        ds.nuptiality_table(data, period="2000-2001", graduate=graduate, carry=False, interval=0.9)
        for graduate in (False, True)
    )
    assert column(graduated, "age") == [str(age) for age in range(15, 51)]
    for name in ("marriages", "deaths"):
        assert np.add.reduceat(column(graduated, name), range(0, 36, 5)) == pytest.approx(
            column(coarse, name), rel=1e-12
        )
    assert figure(graduated, "ever_married_lower") == pytest.approx(figure(coarse, "ever_married_lower"))


def test_graduation_comes_nearer_a_smooth_schedule_than_even_shares():
    ages = np.arange(15, 50)
    schedule = 0.15 * np.exp(-2 * np.log((ages - 13.5) / 12) ** 2)
    fine = np.array(column(ds.nuptiality_table(given(dict(zip(ages, schedule, strict=True)))), "marriages"))
    groups = {f"{age}-{age + 4}": 1 - np.prod(1 - schedule[age - 15 : age - 10]) for age in ages[::5]}
    graduated = column(ds.nuptiality_table(given(groups), graduate=True), "marriages")
    even = np.repeat(fine.reshape(-1, 5).mean(axis=1), 5)
    assert np.abs(graduated - fine).sum() < np.abs(even - fine).sum() / 2


def test_graduation_of_a_straight_line_is_even():
    result = ds.nuptiality_table(given({"20-24": 0.25, "25-29": 1 / 3}), graduate=True)
    assert column(result, "marriages") == pytest.approx([5000] * 10)


def test_graduation_beside_empty_groups_stays_in_its_group():
    result = ds.nuptiality_table(given({"15-19": 0, "20-24": 0.9, "25-29": 0, "30-34": 0.01}), graduate=True)
    assert np.add.reduceat(column(result, "marriages"), [0, 5, 10, 15]) == pytest.approx([0, 90_000, 0, 100], abs=1e-8)
