"""Cohorts of very different sizes that all marry at one rate and emigrate at another, on stocks of any day."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from demostat.batch.age_grid import YEARS
from demostat.batch.data import Inputs
from demostat.batch.scope import Log, Scope
from demostat.estimates.at_risk.by_status import InStatus
from tests.estimates.marriage.cases import census, figure, frame, joined, says, warned

AGES, CALENDAR = np.arange(10, 46), range(2000, 2010)
MARRYING, LEAVING = 0.08, 0.04
# The midpoints of twentieths of a year.
STEPS = (np.arange(20) + 0.5) / 20
TRUTH = 1 - np.exp(-MARRYING * 8)


def density(time, age):
    """Everybody and the never married, per year of age."""
    born = np.floor(time - age + 1e-9)
    everybody = 1e5 * np.select([born == 1980, born == 1983], [0.65, 1.35], 1) * np.exp(-LEAVING * (age - 10))
    return everybody, everybody * np.exp(-MARRYING * np.maximum(age - 15, 0))


def stock(date, by_status):
    day = pd.Timestamp(date)
    time = day.year + (day.day_of_year - 1) / (365 + day.is_leap_year)
    total, single = (dict(zip(AGES, d.mean(axis=1), strict=True)) for d in density(time, AGES[:, None] + STEPS))
    return census(date, single, total) if by_status else frame(total, date=date)


def marriages(year, by):
    """By `age` or by `cohort`. Times and ages are a quarter of a step apart, so that none lies on a diagonal."""
    time, age = np.broadcast_arrays(year + STEPS[:, None], 15 + (np.arange(31 * 40) + 0.5) / 40)
    counts = pd.Series((MARRYING * density(time, age)[1]).ravel() / 800)
    label = np.floor(age if by == "age" else time - age).astype(int).ravel()
    return frame(counts.groupby(label).sum().to_dict(), by=by, period=str(year))


def office(by="age", day="01-01", censuses=None, years=range(2000, 2011)):
    dates = [f"{year}-{day}" for year in years]
    censuses = censuses or dates
    stocks = [stock(date, date in censuses) for date in sorted({*dates, *censuses})]
    return {"population": joined(*stocks), "marriages": joined(*(marriages(year, by) for year in CALENDAR))}


OFFICES = {
    "squares": {},
    "cohorts": {"by": "cohort"},
    "mid-year": {"day": "07-01"},
    "cohorts over mid-year": {"by": "cohort", "day": "07-01"},
    "carried over mid-year": {"day": "06-30", "censuses": ["2000-04-01"], "years": CALENDAR},
    "carried back over mid-year": {"day": "07-01", "censuses": ["2009-10-01"], "years": CALENDAR},
    "totals every five years": {"censuses": ["2000-01-01"], "years": (2000, 2005, 2010)},
}
OPTIONS = {"ages": "21-28", "mortality": "none"}


@pytest.mark.parametrize("name", OFFICES)
def test_every_cohort_and_year_has_the_true_table(name):
    data = office(**OFFICES[name])
    for result in (
        ds.cohort_nuptiality(data, cohort=[1979, 1980], **OPTIONS),
        ds.nuptiality_table(data, period=[2003, 2008], **OPTIONS),
    ):
        assert result.summary["ever_married"].tolist() == pytest.approx([TRUTH] * 2, abs=0.005)
        assert warned(result) == []


def test_stocks_of_october_give_a_years_table_but_warn_of_an_uneven_cohort():
    data = office(day="10-01", years=range(1999, 2010))
    year = ds.nuptiality_table(data, period=2005, **OPTIONS)
    assert (figure(year, "ever_married"), warned(year)) == (pytest.approx(TRUTH, abs=0.005), [])
    result = ds.cohort_nuptiality(data, cohort=[1975, 1980], **OPTIONS)
    assert result.summary["warnings"].tolist() == ["", "cohort-size-unknown"]


def test_marriages_in_groups_go_to_cohorts_by_their_size():
    data = office()
    start = data["marriages"]["age"] // 5 * 5
    groups = data["marriages"].assign(age=start.astype(str) + "-" + (start + 4).astype(str))
    data["marriages"] = groups.groupby(["area", "sex", "period", "age"], as_index=False)["count"].sum()
    result = ds.cohort_nuptiality(data, cohort=[1979, 1980], graduate=True, **OPTIONS)
    assert np.ptp(result.summary["ever_married"]) < 0.002
    assert set(warned(result)) == {"cohorts-from-groups"}


def test_an_open_group_of_marriages_leaves_the_younger_ages_to_be_carried():
    data = office(censuses=["2000-01-01"])
    data["marriages"] = data["marriages"].query("age <= 44").astype({"age": str}).replace({"age": {"44": "44+"}})
    result = ds.nuptiality_table(data, period=2006, mortality="none")
    assert figure(result, "ages") == "15-43"
    assert figure(result, "ever_married") == pytest.approx(1 - np.exp(-MARRYING * 29), abs=0.005)


def test_a_fault_in_one_cohort_stops_only_its_own_table():
    data = office("cohort", censuses=["2000-01-01"])
    counts = data["marriages"]
    counts.loc[(counts["period"] == "2002") & (counts["cohort"] == 1978), "count"] *= 12
    counts.loc[(counts["period"] == "2001") & (counts["cohort"] == 1977), "count"] = np.nan
    result = ds.cohort_nuptiality(data, cohort=[1977, 1978, 1979], errors="skip", **OPTIONS)
    assert figure(result, "ever_married") == pytest.approx(TRUTH, abs=0.005)
    missing, negative = result.skipped["reason"]
    assert "marriages at age 24 are missing" in missing
    assert "carried from 2000-01-01, come to -" in negative


def test_carrying_with_no_totals_is_a_warning_unless_a_census_closes_it():
    data = office(years=[2000])
    data["deaths"] = data["marriages"].assign(count=0)
    assert warned(ds.nuptiality_table(data, period=2004, **OPTIONS)) == ["migration-unknown"]
    data["population"] = office(years=[2000, 2010])["population"]
    result = ds.nuptiality_table(data, period=2004, **OPTIONS)
    assert says(result, "migrants are in the error of closure")
    assert warned(result) == ["large-closure"]


def test_a_share_from_more_than_a_year_away_is_a_warning():
    data = office("cohort", censuses=["2001-08-01"])
    assert warned(ds.nuptiality_table(data, period=2003, carry=False, **OPTIONS)) == ["share-from-afar"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_any_status_has_person_years_by_a_borrowed_share():
    inputs = Inputs(office(censuses=["2004-01-01"]), None, None)
    year = Scope.of(Log(), pd.Series(["A"]), pd.Series(["2004"]), "female")
    married = InStatus(inputs, "ever married", False, YEARS < 40)
    assert married.has_person_years(year).all()
    everybody, single = density(2004 + STEPS[:, None], 30 + STEPS)
    assert married.person_years(year).members[0, 30] == pytest.approx((everybody - single).mean(), rel=1e-3)
