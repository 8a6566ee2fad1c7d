"""The divorce table on uneven marriage cohorts with one known law of divorce, tabulated in each way."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma

import demostat as ds

LAW, EVER = gamma(2.5, scale=4.5), 0.42
YEARS = np.arange(1940, 2021)
WEDDINGS = 50_000 * np.exp(-0.008 * (YEARS - 1940)) * np.where(np.isin(YEARS, [1988, 1999, 2000, 2012]), 4 / 3, 1)
GROUPS = {"single": range(51), "grouped": (0, 1, 2, 3, 4, 5, 10, 15, 20, 25, 30, 35, 40)}


def tabulated(column, groups="single", unknown=0.0):
    """Weddings in each month of a year, and their divorces in each month of duration."""
    wedding, month, duration = np.indices((len(YEARS), 12, 60 * 12)).reshape(3, -1)
    count = WEDDINGS[wedding] / 24 * EVER * np.diff(LAW.cdf(np.arange(60 * 12 + 1) / 12))[duration]
    # Half of them fall in the next calendar month.
    rows = pd.concat(
        pd.DataFrame(
            {"period": YEARS[wedding] + (month + duration + late) // 12, "count": count * (1 - unknown)}
        ).assign(marriage_cohort=YEARS[wedding], duration=duration // 12)
        for late in (0, 1)
    ).query("2000 <= period <= 2020")
    rows["duration_reached"] = rows["period"] - rows["marriage_cohort"]
    if column != "marriage_cohort":
        bounds = np.array(GROUPS[groups])
        labels = np.array([f"{a}-{b - 1}" for a, b in pairwise(bounds)] + [f"{bounds[-1]}+"])
        rows[column] = pd.Categorical.from_codes(np.searchsorted(bounds, rows[column], "right") - 1, labels)
    rows = rows.groupby(["period", column], as_index=False)["count"].sum().astype({column: str})
    lost = (rows.groupby("period")["count"].sum() * unknown / (1 - unknown)).reset_index().assign(**{column: "unknown"})
    return {
        "divorces_by_duration": pd.concat([rows, lost]).assign(area="Synthetic"),
        "marriage_totals": pd.DataFrame({"area": "Synthetic", "period": YEARS, "count": WEDDINGS}),
    }


@pytest.mark.parametrize(
    ("column", "groups"),
    [(c, g) for c in ("duration", "duration_reached") for g in GROUPS] + [("marriage_cohort", "single")],
)
def test_periods_and_cohorts_recover_the_law(column, groups):
    data, years = tabulated(column, groups), 0.1 if groups == "single" else 0.25
    periods = ds.divorce_table(data, period=[2005, 2013, "2015-2019"], strict=True).summary
    assert periods["total_divorce_rate"].to_numpy() == pytest.approx(EVER, abs=0.005)
    assert periods["mean_duration"].to_numpy() == pytest.approx(LAW.mean(), abs=years)
    assert periods["median_duration"].to_numpy() == pytest.approx(LAW.median(), abs=years)
    cohorts = ds.divorce_table(data, cohort=[2000, 2001, "2002-2005"], strict=True).table.query("duration == '9'")
    true = EVER * LAW.cdf(10 if column == "duration" else 9.5)
    assert cohorts["ever_divorced"].tolist() == pytest.approx([true] * 3, abs=0.005)


def test_unknown_durations_warn_until_they_are_spread():
    data = tabulated("duration", unknown=0.04)
    assert ds.divorce_table(data, period=2010).summary["warnings"].item() == "unknown-duration-left-out"
    spread = ds.divorce_table(data, period=2010, spread_unknown=True, strict=True).summary
    assert spread["total_divorce_rate"].item() == pytest.approx(EVER, abs=0.005)


def of_one_year(law, bounds, trend=0.0):
    """The divorces of 2020, where each year's weddings are `trend` more than the next's."""
    weddings = 50_000 * np.exp(trend * (2020 - YEARS))
    count = EVER * np.diff(law.cdf(np.arange(len(YEARS)))) * (weddings[:0:-1] + weddings[-2::-1]) / 2
    labels = [f"{a}-{b - 1}" for a, b in pairwise(bounds)] + [f"{bounds[-1]}+"]
    divorces = pd.DataFrame({"period": 2020, "duration": labels, "count": np.add.reduceat(count, bounds)})
    return {
        "divorces_by_duration": divorces.assign(area="Synthetic"),
        "marriage_totals": pd.DataFrame({"area": "Synthetic", "period": YEARS, "count": weddings}),
    }


@pytest.mark.parametrize("law", [gamma(2, scale=6.5), gamma(1.5, scale=6), gamma(3, scale=3)])
@pytest.mark.parametrize(("bounds", "years"), [(range(31), 0.1), (range(0, 31, 5), 0.2), ((0, 2, 5, 10, 20, 30), 0.25)])
def test_the_mean_and_the_median_follow_the_law_inside_groups(law, bounds, years):
    summary = ds.divorce_table(of_one_year(law, bounds), strict=True).summary.iloc[0]
    assert summary["mean_duration"] == pytest.approx(law.mean(), abs=years)
    assert summary["median_duration"] == pytest.approx(law.median(), abs=years)


def test_an_open_group_of_much_larger_cohorts_warns():
    summary = ds.divorce_table(of_one_year(gamma(2, scale=6.5), range(31), trend=0.03)).summary.iloc[0]
    assert summary["warnings"] == "open-duration-uneven"
