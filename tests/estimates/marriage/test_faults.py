"""Inputs that are wrong, missing or empty."""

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
    joined,
    renamed,
    says,
    together,
)

GOOD = from_rates({20: 10, 21: 20}, {20: 100, 21: 100})
TOO_MANY = from_rates({20: 10, 21: 120}, {20: 100, 21: 100})


def test_an_age_with_nobody_single_is_named():
    result = ds.nuptiality_table(from_rates({20: 10, 22: 5}, {20: 100, 21: 0, 22: 50}))
    assert column(result, "marriage_probability")[1] == 0
    assert result.table.notna().all(axis=None)
    assert says(result, "no person-years single at age 21")


def test_no_marriages_give_zeros_and_say_so():
    result = ds.nuptiality_table(from_rates({20: 0, 21: 0}, {20: 100, 21: 100}))
    assert column(result, "marriages") == [0, 0]
    assert np.isnan(figure(result, "mean_age"))
    assert says(result, "Nobody marries, so there is no mean age")


def test_more_marriages_than_single_people():
    with pytest.raises(ds.AnalysisError, match="A, 2010, female: at age 21 there are 120 first marriages but only 100"):
        ds.nuptiality_table(TOO_MANY)
    few = around_census() | {"population": census("2001-01-01", {20: 30, 21: 600}, {20: 1000, 21: 1000})}
    with pytest.raises(ds.AnalysisError, match="at age 20 there are 90 first marriages but only 84 single people"):
        ds.nuptiality_table(few)


def test_a_high_rate_in_a_group_stays_a_probability():
    result = ds.nuptiality_table(from_rates({"20-24": 604.5, "25-29": 1}, {"20-24": 1000, "25-29": 10}))
    assert column(result, "marriage_probability")[0] == pytest.approx(1 - np.exp(-5 * 0.6045))


def test_skip_computes_the_others_and_lists_the_bad():
    data = together(GOOD, renamed(TOO_MANY, "B"))
    with pytest.raises(ds.AnalysisError, match=r"(?s)B, 2010, female: at age 21.*errors='skip'"):
        ds.nuptiality_table(data)
    result = ds.nuptiality_table(data, errors="skip")
    assert result.table.equals(ds.nuptiality_table(GOOD).table)
    assert result.skipped["area"].tolist() == ["B"]


def test_unknown_ages_are_reported_and_spread_on_request():
    data = GOOD | {"marriages": frame({"20": 10, "21": 20, "unknown": 15}, period="2010")}
    result = ds.nuptiality_table(data)
    assert says(result, "15 marriages of unknown age were left out")
    assert column(result, "marriage_probability")[0] == pytest.approx(0.1 / 1.05)
    assert column(ds.nuptiality_table(data, spread_unknown=True), "marriage_probability")[0] == pytest.approx(
        0.15 / 1.075
    )


def test_an_absent_row_of_events_is_zero():
    result = ds.nuptiality_table(from_rates({20: 10, 22: 10}, {20: 100, 21: 100, 22: 100}))
    assert column(result, "marriages")[1] == 0


def with_deaths(counts):
    return GOOD | {"deaths": frame(counts, period="2010", marital_status=SINGLE)}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (from_rates({20: 10, 21: np.nan}, {20: 100, 21: 100}), "marriages at age 21 are missing"),
        (from_rates({20: 10, 22: 5}, {20: 100, 22: 100}), "person-years single for age 21 is missing"),
        (with_deaths({20: 1, 21: np.nan}), "deaths at age 21 are missing"),
        (with_deaths({"20": 1, "21+": 900}), "deaths at age 21 are missing, or in an open group"),
        ({kind: GOOD[kind] for kind in ("marriages", "exposure")}, "it needs mortality.*mortality=.none."),
        ({kind: GOOD[kind] for kind in ("marriages", "deaths")}, "the never married are not known"),
        (GOOD | {"marriages": GOOD["marriages"].assign(previous_status="total")}, "includes remarriages"),
        (given({20: 0.7}, {20: 0.4}), r"marrying \(0.7\) and of dying \(0.4\) add up to more than 1"),
        (given({20: 0.1, 21: 0.1}, {20: 0.01}), "covers ages 20, but 20 to 21 are needed"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(ds.AnalysisError, match=message):
        ds.nuptiality_table(data)


def test_more_never_married_than_people():
    population = joined(frame({20: 900}, date="2001-01-01", marital_status=SINGLE), frame({20: 800}, date="2001-01-01"))
    with pytest.raises(ds.DemostatError, match=r"900.*800|800.*900"):
        ds.nuptiality_table(around_census() | {"population": population}, ages=(20, 20))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method cannot be 'best'"),
        ({"ages": (50, 15)}, "ages cannot be"),
        ({"ages": "15+"}, "ages cannot be"),
        ({"radix": 0}, "radix cannot be 0"),
        ({"method": "classical"}, "needs a period of two years"),
        ({"method": "parallelogram"}, "needs marriages by cohort"),
        ({"period": 1999}, "no marriages for the period"),
    ],
)
def test_options_that_cannot_be_met(options, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.nuptiality_table(GOOD, **options)
