"""The change between two tables, split into marriage and mortality."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given as for_any
from hypothesis import settings
from hypothesis import strategies as st

import demostat as ds
from demostat.cli import main
from tests.estimates.marriage.cases import column, figure, from_rates, given, renamed, together

FIGURES = ("ever_married", "mean_age")
EFFECTS = [f"{name}_{factor}_effect" for name in FIGURES for factor in ("marriage", "mortality")]


def change(one, other, **options):
    return ds.decompose_nuptiality(together(one, other), **{"base": 2000, "target": 2010} | options)


def test_by_hand():
    result = change(given({20: 0.2, 21: 0.5}, {20: 0.1, 21: 0}, "2000"), given({20: 0.3, 21: 0.7}, {20: 0.05, 21: 0}))
    # At 20, a marriage is a gain for the 40% who would not marry at 21, and a death a loss for the 60% who would.
    assert column(result, "ever_married_marriage_effect") == pytest.approx([0.1 * 0.4, 0.675 * 0.2])
    assert column(result, "ever_married_mortality_effect") == pytest.approx([0.05 * 0.6, 0])


@settings(max_examples=10)
@for_any(st.lists(st.tuples(*[st.floats(0.01, 0.6), st.floats(0, 0.3)] * 2), min_size=1, max_size=12))
def test_effects_add_up_and_flip_with_the_direction(rows):
    g0, q0, g1, q1 = (dict(enumerate(values, 21)) for values in zip(*rows, strict=True))
    sides = given(g0, q0, "2000"), given(g1, q1)
    result, back = change(*sides), change(*sides, base=2010, target=2000)
    tables = ds.nuptiality_table(together(*sides)).summary
    for name in FIGURES:
        total = result.table.filter(like=name).sum(axis=None)
        assert [total, figure(result, f"{name}_change")] == pytest.approx([tables[name].diff()[1]] * 2, abs=1e-11)
    assert result.table[EFFECTS].to_numpy() == pytest.approx(-back.table[EFFECTS].to_numpy(), abs=1e-12)


@pytest.mark.parametrize("ages", [(20, 21), ("20-24", "25-29")])
@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("unchanged", ["marriage", "mortality"])
def test_a_factor_that_did_not_change_has_no_effect(ages, counted, unchanged):
    def side(period, marriage, mortality):
        g, q, lived = (dict.fromkeys(ages, value) for value in (0.1 * marriage, 0.02 * mortality, 1))
        return from_rates(g, lived, q, period) if counted else given(g, q, period)

    table = change(side("2000", 1, 1), side("2010", *((1, 2) if unchanged == "marriage" else (2, 1)))).table
    assert table.filter(like=unchanged).to_numpy() == pytest.approx(0, abs=1e-13)
    assert table[EFFECTS].abs().sum(axis=None) > 1e-3


def test_a_chain_adds_up_to_the_whole_change(north):
    links = ds.decompose_nuptiality(north, chained=True).summary
    whole = ds.decompose_nuptiality(north, base=2000, target=2011, interval=0.95, replicates=200)
    assert len(links) == 11
    assert links[EFFECTS[2:]].sum(axis=None) == pytest.approx(figure(whole, "mean_age_change"))
    assert (
        figure(whole, "mean_age_change_lower")
        < figure(whole, "mean_age_change")
        < figure(whole, "mean_age_change_upper")
    )


def test_two_areas_by_command(tmp_path):
    with ds.Store(tmp_path / "areas.db") as store:
        for kind, part in together(given({20: 0.2, 21: 0.5}), renamed(given({20: 0.4, 21: 0.5}), "B")).items():
            store.load(kind, part)
    arguments = ["--base-area", "A", "--summary", "--format", "json", "--db", str(tmp_path / "areas.db")]
    (row,) = json.loads(CliRunner().invoke(main, ["decompose-nuptiality", *arguments]).stdout)
    assert (row["area"], row["ever_married_marriage_effect"]) == ("B", pytest.approx(0.1))


def test_unlike_ages_are_refused_until_graduated():
    sides = given({"20-21": 0.3}, period="2000"), given({20: 0.2, 21: 0.3})
    with pytest.raises(ds.AnalysisError, match="different age groups: use graduate=True"):
        change(*sides)
    assert np.sum(column(change(*sides, graduate=True), EFFECTS[0])) == pytest.approx(0.44 - 0.3)
    with pytest.raises(ds.AnalysisError, match="the base has ages 20-21 and the target 20"):
        change(sides[0], given({20: 0.2}))


def test_a_bad_pair_is_skipped_and_its_side_named():
    good = together(given({20: 0.2}, period="2000"), given({20: 0.3}))
    bad = renamed(together(given({20: 0.9}, {20: 0.2}, "2000"), given({20: 0.3, 21: 0.1})), "B")
    result = change(good, bad, errors="skip")
    assert column(result, EFFECTS[0]) == pytest.approx([0.1])
    assert result.skipped["reason"].item().startswith("in the base, at age 20")


def test_intervals_need_counts():
    with pytest.raises(ds.AnalysisError, match="an interval needs counts"):
        change(given({20: 0.2}, period="2000"), given({20: 0.3}), interval=0.95)
