"""Sound tables pass from the stored counts however these were tabulated, and counts that are 5% off never do."""

import pandas as pd
import pytest

import demostat as ds
from demostat.crosscheck import session
from tests.crosscheck.support import check_reached, need
from tests.crosscheck.tabulated import EVENTS, crosschecked, spoiled_counts
from tests.tabulations.offices import Tabulation

pytestmark = pytest.mark.usefixtures("r")

WOMEN = {"sex": "female"}
MARCH = {"census_day": "03-21", "years": "around a census", "deaths": "no status"}
VITAL = [
    {"stocks": "mid-year", "shape": "cohorts", "years": "pooled"},
    {"event_ages": "five-year", "unknown": "age"},
]
# Each estimator, with the shapes of input that lead to it.
ESTIMATORS = {
    "classical": ("nuptiality_table", WOMEN | {"method": "classical"}, [MARCH]),
    "share": ("nuptiality_table", WOMEN | {"method": "share"}, [MARCH]),
    "parallelogram": (
        "nuptiality_table",
        WOMEN | {"method": "parallelogram"},
        [{"shape": "cohorts", "deaths": "no status"}],
    ),
    "rates": (
        "nuptiality_table",
        WOMEN | {"method": "rates"},
        [
            {"shape": "squares", "unknown": "status"},
            {"shape": "squares", "census_day": "03-21", "deaths": "no status"},
            {"event_ages": "under 20", "stock_ages": "0-15", "stocks": "mid-year"},
            {"years": "shared ends", "stock_ages": "five-year"},
        ],
    ),
    "cohorts": ("cohort_nuptiality", WOMEN | {"cohort": 1979}, [{"shape": "squares"}, {"event_ages": "five-year"}]),
    "change in nuptiality": ("decompose_nuptiality", WOMEN, [{"shape": "squares"}]),
    "first-marriage rates": ("first_marriage_rates", WOMEN, [{"shape": "cohorts"}, {"stock_ages": "under 20"}]),
    "singulate mean age": ("singulate_mean_age", WOMEN, [{"children": "no status", "unknown": "status"}]),
    "life table": ("life_table", WOMEN, VITAL),
    "reproduction": ("reproduction", {}, VITAL),
    "three indices": ("decompose", {}, [{"shape": "squares"}]),
    "by age at death": ("decompose_mortality", {}, [{"event_ages": "five-year"}]),
    "by factor": ("decompose_by_status", {}, [{"shape": "squares"}]),
}


@pytest.mark.parametrize("spoil", ["nothing", "events", "at risk"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_only_sound_counts_pass(estimator, spoil):
    name, options, shapes = ESTIMATORS[estimator]
    tabulations = [Tabulation(**shape).made_possible() for shape in shapes]
    what = {"nothing": None, "events": EVENTS[name], "at risk": "population"}[spoil]
    details = crosschecked(name, tabulations, what, **options)
    assert set(details["tabulation"]) == set(map(str, tabulations))
    assert set(details.loc[details["reach"] == "arithmetic", "verdict"]) <= {"agrees"}
    verdicts = details[details["reach"] == "inputs"].groupby("tabulation")["verdict"].agg(set)
    assert len(verdicts) == len(tabulations)
    for tabulation, found in verdicts.items():
        assert "disagrees" in found if what else found == {"agrees"}, tabulation


def test_members_are_added_up_once_each_and_over_a_window():
    parts = [Tabulation(shape="squares").data(("population", "deaths"), area, range(2005, 2008)) for area in "AB"]
    parts[1] = spoiled_counts(parts[1], "deaths", 1.5)
    data = {kind: pd.concat([part[kind] for part in parts], ignore_index=True) for kind in parts[0]}
    data["areas"] = pd.DataFrame({"area": ["A", "B", "A", "Urban"], "parent": ["All", "All", "Urban", "All"]})
    options = {"area": "All", "sex": "total", "window": 2}
    assert len(check_reached(ds.crosscheck(data, analysis="life_table", packages="survival", **options))) > 0
    one_spoiled = data["deaths"].assign(
        count=lambda rows: rows["count"].mask(rows["area"] == "A", rows["count"] * 1.05)
    )
    assert not ds.crosscheck(data, ds.life_table(data | {"deaths": one_spoiled}, **options), packages="survival").passed


def test_r_reads_shared_end_years_from_the_store_itself(tmp_path):
    need("RSQLite")
    keys = {"area": "Synthetic", "sex": "female"}
    ages = pd.DataFrame(keys | {"age": ["0-59", "60+"]})
    with ds.Store(path := tmp_path / "shared.db") as store:
        store.load(
            "deaths", ages.merge(pd.DataFrame({"period": ["2000-2005", "2005-2010"], "count": 900}), how="cross")
        )
        stocks = pd.DataFrame({"date": ["2005-07-01", "2010-07-01"], "count": [10_000, 12_000]})
        store.load("population", ages.merge(stocks, how="cross"))
        store.save(ds.life_table(store, period="2005-2010"))
    code = """function(path) {
      store <- ds_open(path, "")
      on.exit(ds_close(store))
      ds_crosscheck(store, packages = "survival", strict = TRUE)$passed
    }"""
    assert session.call(code, str(path)) == [True]
