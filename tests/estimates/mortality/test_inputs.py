"""Life tables from counts and from published columns."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, counts, human, rates, rows, said, stock

AGES = ["0", "1", "2+"]


def mx(data, **options):
    return ds.life_table(data, **options).table["mx"].tolist()


def test_person_years_are_the_mean_of_the_stocks_at_both_ends():
    stocks = pd.concat([stock("2000-01-01", AGES, 100), stock("2000-12-31", AGES, 300)])
    assert mx({"deaths": rows(AGES, count=[2, 4, 20]), "population": stocks}) == [0.01, 0.02, 0.1]


def test_a_mid_year_stock_serves_and_is_named():
    result = ds.life_table({"deaths": rows(AGES, count=10), "population": stock("2000-07-01", AGES, 100)})
    assert result.table["mx"].tolist() == [0.1] * 3
    assert "stock of 2000-07-01" in said(result)


def test_a_far_stock_does_not_serve():
    with pytest.raises(ds.AnalysisError, match="deaths of 2000 need exposure, or a population"):
        ds.life_table({"deaths": rows(AGES, count=10), "population": stock("2003-01-01", AGES, 100)})


def test_several_years_are_pooled():
    deaths = pd.concat([rows(AGES, count=[1, 0, 9]), rows(AGES, count=[3, 2, 11], period="2001")])
    stocks = pd.concat([stock(f"{year}-01-01", AGES, n) for year, n in ((2000, 60), (2001, 120), (2002, 100))])
    data = {"deaths": deaths, "population": stocks}
    assert mx(data, period="2000-2001") == pytest.approx([0.02, 0.01, 0.1])
    with pytest.raises(ds.AnalysisError, match=r"no deaths .* for 2000-2002"):
        ds.life_table(data, period="2000-2002")


def test_years_of_rates_are_averaged_and_that_is_said():
    frame = pd.concat([rows(AGES, rate=0.1), rows(AGES, rate=0.2, period="2001")])
    result = ds.life_table({"death_rates": frame}, period="2000-2001")
    assert result.table["mx"].tolist() == pytest.approx([0.15] * 3)
    assert "averaged" in said(result)


def test_years_of_rates_on_different_ages_are_not_averaged():
    frame = pd.concat([rows(AGES, rate=0.1), rows(["0", "1-4", "5+"], rate=0.2, period="2001")])
    with pytest.raises(ds.AnalysisError, match="different age groups"):
        ds.life_table({"death_rates": frame}, period="2000-2001")


def test_the_sexes_are_added_on_request():
    women, men = counts(AGES, 10, 100), counts(AGES, 50, 200, sex="male")
    data = {kind: pd.concat([women[kind], men[kind]]) for kind in women}
    assert mx(data, sex="total") == [0.2] * 3
    assert ds.life_table(data).summary["sex"].tolist() == ["female", "male"]


def test_the_never_married_alone_are_not_everybody():
    data = counts(AGES, 10, 100)
    data["deaths"]["marital_status"] = "never married"
    with pytest.raises(ds.AnalysisError, match=r"deaths \(of all statuses\)"):
        ds.life_table(data)


def test_counts_on_different_ages_go_to_the_coarser():
    data = {
        "deaths": rows(["0", "1", "3", "5-9", "12"], count=[1, 2, 2, 10, 30]),
        "exposure": rows(["0", "1-4", *map(str, range(5, 10)), "10+"], person_years=100),
    }
    table = ds.life_table(data).table
    assert dict(zip(table["age"], table["mx"], strict=True)) == {"0": 0.01, "1-4": 0.04, "5-9": 0.02, "10+": 0.3}


def test_triangles_add_up_and_parallelograms_are_split():
    exposure = rows(AGES, person_years=100)
    triangles = rows(["0", "0", "1", "2+"], cohort=[2000, 1999, 1999, None], count=[3, 1, 2, 10])
    assert mx({"deaths": triangles, "exposure": exposure}) == [0.04, 0.02, 0.1]
    by_cohort = rows(None, cohort=[2000, 1999, 1990], count=[3, 2, 10]).drop(columns="age")
    result = ds.life_table({"deaths": by_cohort, "exposure": exposure})
    assert result.table["mx"].tolist() == [0.045, 0.005, 0.1]
    assert "split between the cohort's two ages" in said(result)


def test_deaths_of_unknown_age_are_reported_and_spread_only_on_request():
    data = counts(AGES, [10, 10, 20], 100)
    data["deaths"] = rows([*AGES, "unknown"], count=[10, 10, 20, 4])
    assert "4 deaths of unknown age were left out" in said(ds.life_table(data))
    assert mx(data) == [0.1, 0.1, 0.2]
    assert mx(data, spread_unknown=True) == pytest.approx([0.11, 0.11, 0.22])


@pytest.mark.parametrize(
    ("deaths", "exposure", "message"),
    [
        ([1, np.nan, 1], 100, "the deaths are missing at age 1 in 2000"),
        (1, [100, np.nan, 100], "person-years .* are missing at age 1 in 2000"),
        (0, 100, "no deaths at any age"),
    ],
)
def test_missing_counts_are_named(deaths, exposure, message):
    with pytest.raises(ds.AnalysisError, match=message):
        ds.life_table(counts(AGES, deaths, exposure))


@pytest.mark.parametrize(
    ("kept", "message"),
    [(slice(0, 51), "deaths are missing at age 51"), (slice(15, None), "deaths are missing at age 0")],
)
def test_an_extract_of_the_deaths_is_not_taken_for_all_of_them(kept, message):
    data = counts(SINGLE, human(SINGLE) * 1e5, 1e5)
    with pytest.raises(ds.AnalysisError, match=message):
        ds.life_table(data | {"deaths": data["deaths"][kept]})


@pytest.mark.parametrize("ages", [ABRIDGED, SINGLE])
@pytest.mark.parametrize("columns", [["qx", "mx"], ["qx", "ax"], ["lx", "Lx"], ["mx"], ["mx", "qx", "ax", "lx", "Lx"]])
def test_a_table_rebuilt_from_its_own_columns_is_the_same(ages, columns):
    table = ds.life_table(rates(ages, human(ages))).table
    rebuilt = ds.life_table({"life_tables": table[["area", "period", "sex", "age", *columns]]}).table
    pd.testing.assert_frame_equal(rebuilt, table, rtol=1e-8)


@pytest.mark.parametrize("ages", [ABRIDGED, SINGLE])
@pytest.mark.parametrize("column", ["qx", "lx"])
def test_from_qx_or_lx_alone_the_open_groups_rate_is_stated_or_given(ages, column):
    table = ds.life_table(rates(ages, human(ages))).table
    data = {"life_tables": table[["area", "period", "sex", "age", column]]}
    fitted = ds.life_table(data)
    assert "Kannisto" in said(fitted)
    pd.testing.assert_frame_equal(fitted.table[["qx", "lx"]], table[["qx", "lx"]], rtol=1e-8)
    pd.testing.assert_frame_equal(ds.life_table(data, open_rate=table["mx"].iloc[-1]).table, table, rtol=1e-8)


def test_a_young_open_groups_rate_is_asked_for():
    with pytest.raises(ds.AnalysisError, match=r"open group 2\+ has no death rate.*open_rate"):
        ds.life_table({"life_tables": rows(AGES, qx=[0.1, 0.1, 1])})


def test_person_years_on_another_radix_than_the_survivors_are_refused():
    with pytest.raises(ds.DemostatError, match="Lx"):
        ds.life_table({"life_tables": rows(AGES, lx=[1e5, 9e4, 8e4], Lx=[0.95, 0.85, 8])})


def test_counts_are_preferred_and_the_other_inputs_named():
    data = counts(AGES, 10, 100) | rates(AGES, 0.5)
    assert mx(data) == [0.1] * 3
    assert "mortality='death_rates'" in said(ds.life_table(data))
    assert mx(data, mortality="death_rates") == [0.5] * 3


def test_a_batch_of_mixed_inputs_and_ages_equals_its_populations_one_by_one():
    sparse = np.where(np.arange(101) < 93, 1000.0, 0)
    parts = [
        rates(ABRIDGED, human(ABRIDGED), area="abridged"),
        rates(SINGLE[20:60], human(SINGLE[20:60]), area="cut off"),
        counts(SINGLE, human(SINGLE) * sparse, sparse, area="pooled"),
        counts(ABRIDGED, human(ABRIDGED) * 1000, 1000, area="counted", sex="male"),
        {"life_tables": rows(SINGLE, qx=[*human(SINGLE)[:-1], 1], area="published")},
    ]
    data = {kind: pd.concat(p[kind] for p in parts if kind in p) for part in parts for kind in part}
    for options in ({}, {"abridged": True}):
        one_by_one = pd.concat(ds.life_table(part, **options).table for part in parts)
        expected = one_by_one.sort_values("area", kind="stable", ignore_index=True)
        pd.testing.assert_frame_equal(ds.life_table(data, **options).table, expected, rtol=1e-12, check_like=True)
