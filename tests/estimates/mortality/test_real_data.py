"""Against the UN's published figures, MortCast and INSEE."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds

KEYS = ["area", "period", "sex"]


@pytest.fixture(scope="module")
def un(shared):
    return {"death_rates": pd.read_csv(shared / "data/wpp2019/death_rates.csv")}


@pytest.mark.parametrize("rule", ["andreev-kingkade", "coale-demeny"])
def test_the_uns_life_expectancies(shared, un, rule):
    result = ds.life_table(un, infant_rule=rule)
    published = pd.read_csv(shared / "data/wpp2019/published_indicators.csv")
    both = result.summary.merge(published, on=["area", "period"])
    error = both["e0"] - np.where(both["sex"] == "female", both["e0_female"], both["e0_male"])
    assert len(both) == 5628
    assert (error.abs() <= 0.1).mean() >= 0.99
    assert result.table["qx"].between(0, 1).all()


def test_mortcast_gives_the_same_tables_below_its_floor_on_ax(shared, un):
    theirs = pd.read_csv(shared / "reference/mortcast_life_tables.csv")
    ours = ds.life_table(un, area=theirs["area"].unique(), infant_rule="coale-demeny", radix=1).table
    both = theirs.merge(ours, on=[*KEYS, "age"], suffixes=("_r", ""))
    assert len(both) == len(theirs)
    below_floor = (both["ax_r"] == 0.97).groupby([both[key] for key in KEYS]).cumsum() == 0
    like = both[below_floor]
    assert len(like) > 0.95 * len(both)
    for column in ("ax", "qx", "lx", "Lx"):
        assert like[column].to_numpy() == pytest.approx(like[f"{column}_r"].to_numpy(), abs=1e-9), column


def test_frances_counts_agree_with_its_published_table(shared):
    folder = shared / "data/france2012"
    data = {"deaths": "deaths.csv", "population": "population_totals.csv", "life_tables": "life_table.csv"}
    e0 = ds.life_table({kind: folder / name for kind, name in data.items()}, closure="kannisto").summary
    e0 = e0.pivot(index="sex", columns="period", values="e0")
    # One year against the mean of three, in a time when e0 rose by 0.2 a year.
    assert e0["2012"].to_numpy() == pytest.approx(e0["2011-2013"].to_numpy(), abs=0.2)
