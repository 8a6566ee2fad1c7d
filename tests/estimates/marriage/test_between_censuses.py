"""The never married carried from a census."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from benchmarks import intercensal
from tests.estimates.marriage.cases import SINGLE, census, column, figure, frame, in_groups, joined, says

YEARS = range(2000, 2012)


def one_cohort(totals=(1000, 1000, 1000), counted=None, marriages=100):
    """Those born in 1980, of whom 800 of 1,000 are single on 1 January 2001, among others alike."""
    ages = range(10, 31)
    stocks = [census("2001-01-01", dict.fromkeys(ages, 800), dict.fromkeys(ages, 1000))]
    stocks += [frame(dict.fromkeys(ages, total), date=f"{year}-01-01") for year, total in enumerate(totals, 2002)]
    if counted:
        stocks.append(census("2005-01-01", dict.fromkeys(ages, counted), dict.fromkeys(ages, 1000)))
    years = [frame({1980: marriages}, by="cohort", period=str(year)) for year in range(2001, 2005)]
    return {"population": joined(*stocks), "marriages": joined(*years)}


def single_on_new_year(data, year, **options):
    age = year - 1980
    result = ds.nuptiality_table(data, period=year, ages=(age, age), mortality="none", **options)
    return 100 / column(result, "marriage_probability")[0]


def test_marriages_are_subtracted_year_by_year():
    assert [single_on_new_year(one_cohort(), year) for year in range(2001, 2005)] == pytest.approx([800, 700, 600, 500])


def test_without_carrying_the_share_is_borrowed():
    assert single_on_new_year(one_cohort(), 2002, carry=False) == pytest.approx(800)


def test_migrants_have_the_cohorts_share():
    single = single_on_new_year(one_cohort(totals=(1200,)), 2002)
    assert single == pytest.approx(800 - 100 + 200 * (800 + single) / (1000 + 1200))


def test_the_error_of_closure_is_spread_evenly_and_reported():
    data = one_cohort(counted=440)
    assert [single_on_new_year(data, year) for year in range(2002, 2005)] == pytest.approx([710, 620, 530])
    result = ds.nuptiality_table(data, period=2003, ages=(23, 23), mortality="none")
    closure = result.closure.set_index("age").loc["24"]
    assert closure[["date", "carried", "counted", "error"]].tolist() == ["2005-01-01", 400, 440, 40]
    assert says(result, "error of closure on 2005-01-01")


def test_a_year_after_the_last_census_has_no_closure():
    result = ds.nuptiality_table(one_cohort(), period=2004, ages=(24, 24), mortality="none")
    assert "closure" not in result.frames
    assert says(result, "No later census checks")


def test_more_marriages_than_were_single_are_refused():
    with pytest.raises(ds.AnalysisError, match="aged 23 on 2004-01-01, carried from 2001-01-01, come to -100"):
        single_on_new_year(one_cohort(marriages=300), 2004)


def test_no_cohort_is_carried_across_a_missing_year():
    data = one_cohort()
    data["marriages"] = data["marriages"].query("period != '2002'")
    with pytest.raises(ds.AnalysisError, match="every year's first marriages"):
        single_on_new_year(data, 2004)


@pytest.fixture(scope="module")
def counted_every_year(north, closed_country):
    population = closed_country.true_population.query("area == 'Synthetic North' and sex == 'female'")
    return ds.nuptiality_table(north | {"population": population}, period=YEARS)


@pytest.mark.parametrize("kept", ["date == date", "marital_status.notna()", "marital_status.isna() or date < '2011'"])
def test_a_closed_population_is_carried_exactly(north, counted_every_year, kept):
    population = north["population"].query(kept)
    years = YEARS if "2011" not in kept else range(2000, 2010)
    result = ds.nuptiality_table(north | {"population": population}, period=years)
    expected = counted_every_year.table[: len(result.table)]
    # Without totals, a census's own year is measured on the census alone.
    carried = ~result.table["period"].isin(["2000", "2001", "2010", "2011"] if "notna" in kept else [])
    pd.testing.assert_frame_equal(result.table[carried], expected[carried], rtol=1e-10)
    assert says(result, "nobody was taken to migrate") == ("notna" in kept)


def test_every_year_has_a_table_unasked(north):
    result = ds.nuptiality_table(north)
    assert result.summary["period"].tolist() == ["2000-2001", *map(str, range(2002, 2010)), "2010-2011"]
    assert result.closure["error"].abs().max() < 1e-9


def test_the_series_of_the_years_crossed_are_among_the_inputs(north):
    inputs = ds.nuptiality_table(north, period=2005).inputs
    assert sorted(inputs.query("kind == 'marriages'")["time"]) == [str(year) for year in range(2001, 2011)]


def test_what_was_assumed_in_another_year_is_said(north):
    unknown = frame({"unknown": 3}, area="Synthetic North", period="2003", previous_status=SINGLE)
    result = ds.nuptiality_table(north | {"marriages": joined(north["marriages"], unknown)}, period=2005)
    assert says(result, "In 2003, 3 marriages of unknown age were left out")


def test_squares_and_deaths_of_all_statuses(north, counted_every_year):
    keys = ["area", "period", "sex", "age"]
    marriages = north["marriages"].groupby([*keys, "previous_status"], as_index=False)["count"].sum()
    deaths = north["deaths"].groupby(keys, as_index=False)["count"].sum()
    result = ds.nuptiality_table(north | {"marriages": marriages, "deaths": deaths}, period=YEARS)
    gap = result.summary["ever_married_gross"] - counted_every_year.summary["ever_married_gross"]
    assert gap.abs().max() < intercensal.LIMITS["ever_married"]


def test_age_groups_are_carried(north, counted_every_year):
    result = ds.nuptiality_table({kind: in_groups(part) for kind, part in north.items()}, period=2005)
    assert says(result, "Populations in age groups were graduated")
    assert figure(result, "ever_married") == pytest.approx(counted_every_year.summary["ever_married"][5], abs=0.01)


@pytest.fixture(scope="module")
def open_country():
    """A country with migration, the tables of its true person-years, and what its hazards imply."""
    country = ds.synthetic_country(1_500_000, migration=True)
    realised = ds.nuptiality_table({**country.data, "exposure": country.true_exposure}, period=intercensal.YEARS)
    return country, realised.summary, pd.concat([country.truth(year) for year in intercensal.YEARS])


@pytest.mark.parametrize("day", intercensal.CENSUS_DAYS)
def test_with_migration_every_year_is_near_the_truth(open_country, day):
    country, realised, truth = open_country
    data, limits = intercensal.added({}, country, day), pd.Series(intercensal.LIMITS)
    # At this size one table's chance exceeds the limits. The same persons' table shares it, and a mean loses it.
    assert (intercensal.errors(data, realised).abs().max(skipna=False) < limits).all()
    assert (intercensal.errors(data, truth).mean(skipna=False).abs() < limits).all()


def test_cohorts_lost_on_the_way_to_the_later_census_are_mentioned():
    data = one_cohort(counted=440)
    options = {"period": 2002, "ages": (22, 22), "mortality": "none"}
    assert not says(ds.nuptiality_table(data, **options), "were not adjusted")
    data["marriages"].loc[data["marriages"]["period"] == "2004", "count"] = np.nan
    assert says(ds.nuptiality_table(data, **options), "were not adjusted")
