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
