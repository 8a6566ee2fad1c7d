"""Life expectancy at other ages, and Chiang's intervals."""

import numpy as np
import pandas as pd
import pytest

import demostat as ds
from tests.estimates.mortality.cases import ABRIDGED, SINGLE, counts, human, rates

PEOPLE = 3000 * np.exp(-np.cumsum(human(SINGLE)))
DATA = counts(SINGLE, human(SINGLE) * PEOPLE, PEOPLE)


def test_a_constant_rate_gives_its_reciprocal_at_every_age():
    summary = ds.life_table(rates(["0-19", "20-64", "65+"], 0.02), at=[65, 20]).summary
    assert summary[["e0", "e20", "e65"]].iloc[0].tolist() == pytest.approx([50] * 3)


def test_an_age_inside_a_group_is_refused():
    with pytest.raises(ds.AnalysisError, match="begins at 67"):
        ds.life_table(DATA, at=67, abridged=True)
    with pytest.raises(ds.OptionError, match="at cannot be 'old'"):
        ds.life_table(DATA, at="old")


@pytest.mark.parametrize("abridged", [False, True])
def test_chiangs_intervals_are_as_wide_as_those_of_resampling(abridged):
    formula = ds.life_table(DATA, at=65, abridged=abridged, interval_method="chiang")
    drawn = ds.life_table(DATA, at=65, interval=0.95, replicates=2000).summary.iloc[0]
    summary, by_age = formula.summary.iloc[0], formula.table.set_index("age_start")
    for age in (0, 65):
        lower, upper = f"e{age}_lower", f"e{age}_upper"
        assert summary[upper] - summary[lower] == pytest.approx(drawn[upper] - drawn[lower], rel=0.08)
        assert by_age.loc[age, ["ex_lower", "ex_upper"]].tolist() == summary[[lower, upper]].tolist()


def test_chiangs_intervals_need_counts_as_they_were_counted():
    with pytest.raises(ds.AnalysisError, match="an interval needs counts"):
        ds.life_table(rates(ABRIDGED, human(ABRIDGED)), interval_method="chiang")
    with pytest.raises(ds.OptionError, match="leave out interval_method"):
        ds.life_table(DATA, interval_method="chiang", smooth=True)


def test_the_published_intervals_but_for_the_rule_for_ax(shared):
    published = pd.read_csv(shared / "reference/published/chiang_interval.csv")
    ages = [*ABRIDGED[:-1], "85-89", "90+"]
    table = ds.life_table(counts(ages, published["deaths"], published["population"]), interval_method="chiang").table
    # They take half of each group, where we follow Greville. That moves the widths by up to 3%.
    width = (published["uppercl"] - published["lowercl"]).to_numpy()
    assert (table["ex_upper"] - table["ex_lower"]).to_numpy() == pytest.approx(width, rel=0.03)
