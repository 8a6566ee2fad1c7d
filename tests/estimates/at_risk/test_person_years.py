"""Everybody's person-years from stocks of any day, against populations whose size is a known line."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, human, rows, said, stock

RATE = human(ABRIDGED)


def size(moment):
    return 40_000 * (1 + 0.04 * (moment - 2000))


def data(dates, periods):
    """Stocks on dates, and deaths at `RATE` in periods given with their true start and end."""
    moments = [2000 + (pd.Timestamp(date) - pd.Timestamp("2000")).days / 365.25 for date in dates]
    deaths = [rows(ABRIDGED, count=RATE * size((a + b) / 2) * (b - a), period=name) for name, (a, b) in periods.items()]
    stocks = [stock(date, ABRIDGED, size(moment)) for date, moment in zip(dates, moments, strict=True)]
    return {"deaths": pd.concat(deaths), "population": pd.concat(stocks)}


YEARS = {str(year): (year, year + 1) for year in range(2000, 2004)}
SHARED = {"1990-2000": (1990.5, 2000.5), "2000-2005": (2000.5, 2005.5), "2005-2010": (2005.5, 2010.5)}
MOVING = {f"{year}-{year + 2}": (year, year + 3) for year in range(2000, 2003)}


def each_year(day, first=1999, last=2011):
    return [f"{year}-{day}" for year in range(first, last + 1)]


@pytest.mark.parametrize(
    ("dates", "periods", "period"),
    [
        (each_year("07-01"), YEARS, "2000-2003"),
        (each_year("04-01"), YEARS, "2001"),
        (each_year("10-01"), YEARS, "2001-2002"),
        (["2000-01-01", "2001-01-01", "2001-06-30"], YEARS, "2000-2001"),
        (each_year("01-01", last=2003), YEARS, "2003"),
        (each_year("01-01", first=2001), YEARS, "2000"),
        (each_year("07-01"), SHARED, "2005-2010"),
        (each_year("01-01"), SHARED, "2000-2010"),
        (["2000-07-01", "2005-07-01"], SHARED, "2000-2005"),
        (each_year("07-01"), MOVING, "2000-2002"),
    ],
)
def test_the_rates_are_right_on_any_dates(dates, periods, period):
    result = ds.life_table(data(dates, periods), period=period)
    assert result.table["mx"].to_numpy() == pytest.approx(RATE, rel=2e-3)
    assert not {"stock-off-centre", "stocks-far-apart", "period-length-unsure"} & set(result.warnings["code"])


@pytest.mark.parametrize(
    ("dates", "periods", "period", "code"),
    [
        (["2001-01-01"], YEARS, "2001", "stock-off-centre"),
        (["1999-03-01", "2009-03-01"], YEARS, "2003", "stocks-far-apart"),
        (
            each_year("07-01"),
            {"2000-2001": (2000, 2002), "2001-2002": (2001, 2003)},
            "2000-2001",
            "period-length-unsure",
        ),
    ],
)
def test_what_the_dates_cannot_tell_is_a_warning(dates, periods, period, code):
    assert code in set(ds.life_table(data(dates, periods), period=period).warnings["code"])


def test_a_year_from_the_last_stock_is_refused():
    with pytest.raises(ds.AnalysisError, match="need exposure"):
        ds.life_table(data(each_year("07-01", last=2002), YEARS), period=2003)


def test_yearly_exposure_is_halved_at_the_ends_of_a_period_from_mid_year():
    exposure = pd.concat(rows(ABRIDGED, person_years=size(y + 0.5), period=str(y)) for y in range(2000, 2011))
    result = ds.life_table({"deaths": data(["2000-01-01"], SHARED)["deaths"], "exposure": exposure}, period="2000-2005")
    assert result.table["mx"].to_numpy() == pytest.approx(RATE)
    assert "from mid-year to mid-year" in said(result)


def test_the_last_stock_is_extrapolated_along_its_cohorts():
    def alive(year):
        return np.where(year - np.arange(101) == 1980, 15_000, 10_000)

    lived = (alive(2001) + alive(2002)) / 2
    population = pd.concat(stock(f"{year}-01-01", SINGLE, alive(year)) for year in (2000, 2001))
    deaths = rows(SINGLE, count=human(SINGLE) * lived, period="2001")
    table = ds.life_table({"deaths": deaths, "population": population}).table
    assert table["observed_person_years"].to_numpy() == pytest.approx(lived)
