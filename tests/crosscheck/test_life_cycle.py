"""The marital-status table against msm, and the split of life expectancy against DemoDecomp."""

import pandas as pd
import pytest

import demostat as ds
from tests.crosscheck.support import check_passed, check_reached, having, need, spoiled
from tests.estimates.life_cycle.test_life_expectancy import rates
from tests.tabulations.offices import Tabulation

KINDS = ("population", "marriages", "deaths", "divorces", "widowings")


def test_msm_builds_japans_table_from_its_counts(shared):
    need("msm")
    data = {file.stem: file for file in (shared / "data" / "japan2020").glob("*.csv")}
    agreed = check_reached(ds.crosscheck(data, analysis="marital_status_table"))
    assert {"years_married", "share_ending_in_divorce", "divorced", "widowings"} <= set(agreed["quantity"])


def test_msm_follows_stocks_and_tells_a_wrong_count():
    need("msm")
    data = Tabulation().data(KINDS, years=[2005])
    result = ds.marital_status_table(data, sex="female")
    assert set(check_reached(ds.crosscheck(data, result))["package"]) == {"msm"}
    other = data | {"divorces": data["divorces"].assign(count=lambda rows: rows["count"] * 1.01)}
    assert "divorces" in set(having(ds.crosscheck(other, result), "disagrees")["quantity"])


@pytest.mark.parametrize("levels", [{"stocks": "mid-year"}, {"deaths": "no status"}, {"unknown": "status"}])
def test_msm_checks_the_arithmetic_alone_where_r_has_no_route(levels):
    need("msm")
    data = Tabulation(**levels).data(KINDS, years=[2005])
    found = ds.crosscheck(data, analysis="marital_status_table", sex="male", spread_unknown=True)
    assert set(check_passed(found)["reach"]) == {"arithmetic"}


@pytest.mark.parametrize("package", ["stats", "DemoDecomp"])
@pytest.mark.parametrize("options", [{"base": 2000}, {"base": 2000, "direction": "forward"}, {"base_sex": "male"}])
def test_the_split_of_life_expectancy(package, options):
    need(package)
    data = {"death_rates": pd.concat([rates(), rates(0.7, period=2010), rates(1.5, sex="male")])}
    result = ds.decompose_life_expectancy(data, errors="skip", **options)
    assert "contribution" in set(check_reached(ds.crosscheck(data, result, packages=[package]))["quantity"])
    assert not ds.crosscheck(data, spoiled(result, "table", "contribution", 1.001, 12), packages=[package]).passed


def test_the_split_of_life_expectancy_from_counts():
    need("stats")
    data = Tabulation().data(["population", "deaths"], years=[2001, 2009])
    check_reached(ds.crosscheck(data, analysis="decompose_life_expectancy", sex="male", base=2001))
