"""Pooling, closures, and wider age groups."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, counts, human, kannisto, rates, rows, said


def left_to_live(age):
    """Under the true curve, by another road than the package's."""
    return quad(lambda years: np.exp(-quad(kannisto, age, age + years)[0]), 0, 60)[0]


def sparse(last_age):
    exposure = np.where(np.arange(101) <= last_age, 1000.0, 0)
    return counts(SINGLE, human(SINGLE) * exposure, exposure)


def test_old_ages_with_nobody_are_pooled_downward():
    result = ds.life_table(sparse(94))
    assert result.table["age"].iloc[-1] == "94+"
    assert result.table["mx"].iloc[-1] == pytest.approx(kannisto(94.5))
    assert "Ages from 94 were pooled" in said(result)


def test_an_open_group_with_no_deaths_is_pooled_downward():
    result = ds.life_table(counts(["0-59", "60-79", "80+"], [5, 30, 0], [1000, 200, 100]))
    assert result.table[["age", "mx"]].iloc[-1].tolist() == ["60+", 0.1]
    assert "pooled" in said(result)


def test_deaths_above_the_last_age_with_people_are_kept_in_the_pool():
    data = sparse(94)
    data["deaths"].loc[97, "count"] = 10
    assert ds.life_table(data).table["mx"].iloc[-1] == pytest.approx(kannisto(94.5) + 0.01)


def test_a_young_age_with_nobody_is_named_and_abridging_mends_it():
    data = sparse(100)
    data["exposure"].loc[7, "person_years"] = data["deaths"].loc[7, "count"] = 0
    with pytest.raises(ds.AnalysisError, match="nobody is at risk of dying at age 7 in 2000"):
        ds.life_table(data)
    assert ds.life_table(data, abridged=True).summary["e0"][0] == pytest.approx(
        ds.life_table(sparse(100)).summary["e0"][0], abs=0.1
    )


def test_kannisto_recovers_a_known_curve():
    result = ds.life_table(sparse(94), closure="kannisto")
    assert result.table["mx"].iloc[95:100].to_numpy() == pytest.approx(kannisto(np.arange(95.5, 100)), rel=1e-9)
    assert result.table["ex"].iloc[-1] == pytest.approx(left_to_live(100), rel=1e-8)
    assert "from age 95 come from a fitted Kannisto curve" in said(result)


def test_rates_missing_at_the_oldest_ages_come_from_the_curve():
    result = ds.life_table(rates(SINGLE, np.where(np.arange(101) < 97, human(SINGLE), np.nan)))
    assert result.table["mx"][98] == pytest.approx(kannisto(98.5))
    assert "from age 97" in said(result)


def test_a_curve_that_does_not_fit_says_so():
    with pytest.raises(ds.AnalysisError, match="Kannisto's curve does not fit"):
        ds.life_table(rates(SINGLE[80:], np.linspace(0.5, 0.1, 21)), closure="kannisto")


def test_a_published_table_that_is_cut_off_needs_a_closure():
    m = human(SINGLE)[:90]
    data = {"life_tables": rows(SINGLE[:90], qx=m / (1 + m / 2))}
    left = ds.life_table(data)
    assert left.table["ex"].isna().all()
    assert "cut off" in said(left)
    for options, expected in (
        ({"closure": "kannisto"}, left_to_live(90)),
        ({"closure": "constant"}, 1 / m[-1]),
        ({"open_rate": 0.25}, 4),
    ):
        closed = ds.life_table(data, **options).table
        assert closed["qx"][:90].tolist() == left.table["qx"].tolist()
        assert closed[["age", "ex"]].iloc[-1].tolist() == ["90+", pytest.approx(expected)]


@pytest.mark.parametrize("build", [rates, lambda ages, m: counts(ages, m * 1000, 1000)])
def test_a_bare_last_old_age_is_read_as_open_and_that_is_said(build):
    result = ds.life_table(build(range(101), human(SINGLE)))
    pd.testing.assert_frame_equal(result.table, ds.life_table(build(SINGLE, human(SINGLE))).table)
    assert "read as the open group 100+" in said(result)


@pytest.mark.parametrize("data", [rates(SINGLE, human(SINGLE)), sparse(100)])
def test_abridging_keeps_survivors_and_life_expectancy(data):
    full = ds.life_table(data).table
    abridged = ds.life_table(data, abridged=True).table
    assert abridged["age"].tolist()[:18] == ABRIDGED[:18]
    expected = full.loc[[0, 1, *range(5, 101, 5)], ["lx", "Tx", "ex"]].reset_index(drop=True)
    pd.testing.assert_frame_equal(abridged[["lx", "Tx", "ex"]], expected, rtol=1e-12)


def test_an_open_age_pools_counts_and_merges_rates():
    counted = ds.life_table(sparse(100), open_age=85).table
    assert counted[["age", "mx"]].iloc[-1].tolist() == ["85+", pytest.approx(human(SINGLE)[85:].mean())]
    data = rates(SINGLE, human(SINGLE))
    assert ds.life_table(data, open_age=85).table["ex"].tolist() == pytest.approx(
        ds.life_table(data).table["ex"][:86].tolist()
    )
    with pytest.raises(ds.AnalysisError, match="cannot be open from 83"):
        ds.life_table(rates(ABRIDGED, human(ABRIDGED)), open_age=83)
