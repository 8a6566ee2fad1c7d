"""The three indices, the additive scheme and the standards."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import demostat as ds
from demostat.cli import main
from tests.estimates.fertility.cases import (
    BULGARIA,
    CENSUSES,
    DEATH_RATES,
    RATES,
    changed,
    command,
    frame,
    joined,
    printed,
    rates,
    row,
    says,
    without,
    women,
)

BULGARIA_OPTIONS = [text for name, value in BULGARIA.items() for text in (f"--{name}", value)]
LEVEL_20 = "Coale-Demeny West 20"
EFFECTS = ["fertility_effect", "mortality_effect", "joint_effect"]
INDICES = ["ratio", "fertility_index", "mortality_index"]
BOTH_CHANGE = changed(fertility=RATES[::-1], mortality=DEATH_RATES * 3)


def test_published_russian_example():
    result = ds.three_index(1.038, 0.603, 1.067, 0.621)
    published = {"fertility_index": 0.582, "mortality_index_target": 0.971, "mortality_index_base": 0.973}
    for name, value in (published | {"mortality_index": 0.998, "ratio": 0.581}).items():
        assert getattr(result, name) == row(result)[name] == pytest.approx(value, abs=5e-4)
    run = CliRunner().invoke(main, ["three-index", "1.038", "0.603", "1.067", "0.621", "--format", "json"])
    assert json.loads(run.stdout) == [row(result) | {"warnings": ""}]


def test_published_additive_example():
    found = row(ds.three_index(1.2, 1.2 * 0.655 * 1.006, 1, 0.655))
    assert [found[name] for name in EFFECTS] == pytest.approx([-0.345, 0.006, -0.002], abs=5e-4)
    assert found["ratio"] - 1 == pytest.approx(-0.341, abs=5e-4)
    assert found["fertility_effect_absolute"] == pytest.approx(-0.345 * 1.2)


def test_the_four_sums_may_be_lists():
    result = ds.three_index([1, 2], 1, 1, [0.5, 0.25])
    assert result.summary["mortality_index"].tolist() == [2, 2]
    assert not hasattr(result, "mortality_index")


@pytest.mark.parametrize(
    ("sums", "message"),
    [
        ((0, 1, 1, 1), "r0_base cannot be 0"),
        ((1, 1, 1, np.nan), "standardised_target cannot be nan"),
        (([1, 1], [1, 1, 1], 1, 1), "four lists of one length"),
        (("high", 1, 1, 1), "four numbers"),
    ],
)
def test_bad_sums_are_refused(sums, message):
    with pytest.raises(ds.OptionError, match=message):
        ds.three_index(*sums)


def test_bulgaria_through_the_command(wpp_db):
    (found,) = printed(wpp_db, "decompose", *BULGARIA_OPTIONS, "--summary").to_dict("records")
    names = "r0_base", "r0_target", "fertility_index", "mortality_index"
    assert [found[name] for name in names] == pytest.approx([0.9225, 0.5691, 0.6175, 0.9990], abs=5e-5)


def test_all_countries_through_the_command(wpp_db):
    found = printed(wpp_db, "decompose", *BULGARIA_OPTIONS[2:], "--summary")
    assert len(found) == found["area"].nunique() == 201
    assert found.drop(columns="warnings").notna().all(axis=None)


def test_a_coale_demeny_standard_through_the_command(wpp_db, wpp, west):
    found = printed(wpp_db, "decompose", *BULGARIA_OPTIONS, "--standard", LEVEL_20, "--summary")
    lived = west.query("area == @LEVEL_20")["Lx"].to_numpy()[4:11] / 1e5
    before, after = (
        ds.reproduction(wpp, area="Bulgaria", period=BULGARIA[side]).table["daughters_rate"] @ lived
        for side in ("base", "target")
    )
    assert found.loc[0, ["standardised_base", "fertility_index"]].tolist() == pytest.approx([before, after / before])
    run = command(wpp_db, "decompose", *BULGARIA_OPTIONS, "--standard", LEVEL_20)
    assert f"The standard is the life table of {LEVEL_20}." in run.stderr
    assert "coale_demeny_west_female.csv" in run.stderr


schedules = st.tuples(
    st.lists(st.floats(1e-4, 0.3), min_size=7, max_size=7), st.lists(st.floats(0, 0.1), min_size=12, max_size=12)
)


@given(schedules, schedules, st.sampled_from(["mean", "base", "target", 1990]))
def test_indices_multiply_and_effects_add(before, after, standard):
    data = joined(rates("1990"), rates("2000", "A", *before), rates("2001", "A", *after))
    result = ds.decompose(data, base=2000, target=2001, standard=standard)
    found, change = row(result), row(result)["r0_target"] - row(result)["r0_base"]
    assert found["fertility_index"] * found["mortality_index"] == pytest.approx(found["ratio"], rel=1e-12)
    assert found["mortality_index_target"] / found["mortality_index_base"] == pytest.approx(found["mortality_index"])
    assert sum(found[name] for name in EFFECTS) == pytest.approx(found["ratio"] - 1, rel=1e-9, abs=1e-10)
    assert sum(found[f"{name}_absolute"] for name in EFFECTS) == pytest.approx(change, abs=1e-10)
    assert result.table.filter(like="contribution").sum(axis=None) == pytest.approx(change, abs=1e-12)


def test_the_periods_own_standards_give_the_two_index_forms():
    f, lived = (
        ds.reproduction(BOTH_CHANGE).table[name].to_numpy().reshape(2, 7) for name in ("daughters_rate", "person_years")
    )
    for standard, weights in (("base", lived[0]), ("target", lived[1]), ("mean", lived.mean(axis=0)), (2001, lived[1])):
        found = row(ds.decompose(BOTH_CHANGE, base=2000, standard=standard))
        assert found["fertility_index"] == pytest.approx(f[1] @ weights / (f[0] @ weights), rel=1e-13)


def test_swapping_gives_reciprocals_under_the_mean():
    there, back = (row(ds.decompose(BOTH_CHANGE, base=base)) for base in (2000, 2001))
    assert [there[name] * back[name] for name in INDICES] == pytest.approx([1, 1, 1], rel=1e-13)


def test_a_factor_that_did_not_change_has_an_index_of_one():
    assert row(ds.decompose(changed(fertility=RATES[::-1]), base=2000))["mortality_index"] == 1
    assert row(ds.decompose(changed(mortality=DEATH_RATES * 2), base=2000))["fertility_index"] == 1


def test_a_standard_may_be_an_area_a_result_or_a_frame(wpp):
    japan = ds.life_table(wpp, area="Japan", period="2015-2019")
    bare = japan.table.query("sex == 'female'")[["age", "lx", "Lx"]]
    named = ds.decompose(wpp, **BULGARIA, standard="Japan", standard_period="2015-2019")
    assert "Japan" in set(named.inputs["area"])
    for standard in (japan, bare):
        result = ds.decompose(wpp, **BULGARIA, standard=standard)
        pd.testing.assert_frame_equal(result.summary, named.summary, rtol=1e-12, atol=1e-14)
        assert str(result.sources[-1]) == "life_tables: the standard, given as a DataFrame"
        assert set(result.inputs["area"]) == {"Bulgaria"}
        assert says(result, "Standard: The life table is the published one.")


def test_a_coarse_standard_leaves_r0_as_it_is(counts, west):
    result = ds.decompose(counts, **CENSUSES, standard=west.query("area == @LEVEL_20"))
    assert result.summary["r0_base"].tolist() == ds.reproduction(counts, period=CENSUSES["base"]).summary["r0"].tolist()
    one = result.table.query("area == 'Synthetic Capital'")
    grouped = one["daughters_rate_base"].groupby(one["age"].astype(int) // 5).sum() / 5
    lived = west.query("area == @LEVEL_20")["Lx"].to_numpy()[grouped.index + 1] / 1e5
    assert result.summary["standardised_base"][0] == pytest.approx(grouped @ lived, rel=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"standard": "Japn"}, "no women's life table of 'Japn'.*'Japan'"),
        ({"standard": "Japan"}, "has 14 periods, from 1950-1954 to 2015-2019: choose one with standard_period"),
        ({"standard": 1900}, "in the standard, there are no deaths .* for 1900"),
        ({"standard_period": 2000}, "standard_period goes with a standard that names an area"),
        ({"standard": 0.5}, "standard must be mean, base, target"),
        ({"standard": ["base", "target"]}, "holds 2 life tables"),
        ({"standard": women(range(40), qx=0.01)}, "in the standard, .* no closed intervals"),
        ({"r0": "printed"}, "r0 cannot be 'printed'"),
    ],
)
def test_an_unusable_standard_is_refused(wpp, options, message):
    with pytest.raises(ds.DemostatError, match=message):
        ds.decompose(wpp, **BULGARIA, **options)


def published(*values):
    return {"reproduction_rates": pd.DataFrame({"area": "A", "period": [2000, 2001], "r0": values})}


def test_published_r0_needs_no_life_tables_of_the_periods(west):
    data = {"fertility_rates": BOTH_CHANGE["fertility_rates"], "life_tables": west, **published(1.038, 0.603)}
    result = ds.decompose(data, base=2000, standard=LEVEL_20)
    lived = west.query("area == @LEVEL_20")["Lx"].to_numpy()[4:11] / 1e5 / 2.05
    expected = row(ds.three_index(1.038, 0.603, RATES @ lived, RATES[::-1] @ lived))
    assert row(result) == pytest.approx({"area": "A", "base": "2000", "target": "2001", **expected})
    assert result.table.notna().all(axis=None)
    assert says(result, "Both R0 are the published ones")
    with pytest.raises(ds.AnalysisError, match="name a life table with standard"):
        ds.decompose(data, base=2000)
    with pytest.raises(ds.AnalysisError, match="a published R0 is not one"):
        ds.decompose(data, base=2000, standard=LEVEL_20, interval=0.95)


def test_computed_r0_comes_first_and_the_two_are_never_mixed(west):
    data = BOTH_CHANGE | published(1.038, 0.603) | {"life_tables": west}
    computed = ds.decompose(data, base=2000, standard=LEVEL_20)
    assert row(computed)["r0_base"] == row(ds.reproduction(data, period=2000))["r0"]
    assert says(computed, "there are published ones too")
    assert row(ds.decompose(data, base=2000, standard=LEVEL_20, r0="published"))["r0_base"] == 1.038
    assert (
        row(ds.decompose(without(data, "death_rates", period="2001"), base=2000, standard=LEVEL_20))["r0_base"] == 1.038
    )
    with pytest.raises(ds.AnalysisError, match="in the target, reproduction_rates has no R0"):
        ds.decompose(without(data, "reproduction_rates", period=2001), base=2000, standard=LEVEL_20, r0="published")


def test_one_table_for_both_periods_is_pointed_out():
    data = {
        "fertility_rates": BOTH_CHANGE["fertility_rates"],
        "life_tables": women(range(60), period="1999-2001", qx=0.01),
    }
    result = ds.decompose(data, base=2000)
    assert row(result)["mortality_index"] == 1
    assert says(result, "same life table, so mortality cannot change")


def test_a_table_must_cover_the_whole_of_the_others_last_age_group():
    tables = pd.concat([women(range(50), qx=0.01), women([*range(45), "45-59"], period="2001", qx=0.01)])
    with pytest.raises(ds.AnalysisError, match=r"in the base, .* childbearing, 15-59"):
        ds.decompose({"fertility_rates": BOTH_CHANGE["fertility_rates"], "life_tables": tables}, base=2000)


def test_a_note_says_which_side_it_is_about():
    result = ds.decompose(without(BOTH_CHANGE, "sex_ratio_at_birth", period="2001"), base=2000)
    assert says(result, "Target: No sex ratio at birth is given")
    assert "The life table is built from death rates." in result.assumptions


def test_a_pair_with_no_births_is_named_or_skipped():
    data = joined(BOTH_CHANGE, rates("2000", "B"), rates("2001", "B", fertility=0.0))
    with pytest.raises(ds.AnalysisError, match="B, 2000, 2001: in the target, no girls are born"):
        ds.decompose(data, base=2000)
    result = ds.decompose(data, base=2000, errors="skip")
    assert (result.summary["area"].tolist(), result.skipped["area"].tolist()) == (["A"], ["B"])


def test_the_range_over_standards_is_that_of_their_decompositions(wpp, west):
    pair = {"area": ["Niger", "Rwanda"], "base": "1985-1989", "target": "1990-1994"}
    result = ds.compare_standards(wpp, **pair, standard=west)
    assert result.table["standard"][:3].tolist() == ["base", "mean", "target"]
    assert result.table["area"].tolist() == ["Niger"] * 28 + ["Rwanda"] * 28
    for name, standard in (("target", "target"), (LEVEL_20, west.query("area == @LEVEL_20"))):
        alone = ds.decompose(wpp, **pair, standard=standard).summary
        assert (
            result.table.loc[result.table["standard"] == name, "mortality_index"].tolist()
            == alone["mortality_index"].tolist()
        )
    extremes = result.table.groupby("area")["fertility_index"].agg(["min", "max", np.ptp]).to_numpy()
    assert result.summary.filter(like="fertility_index").to_numpy() == pytest.approx(extremes)
    assert [source.name for source in result.sources].count("the standard, given as a DataFrame") == 1


def test_standards_are_compared_through_the_command(wpp_db):
    standards = "--standard", LEVEL_20, "--standard", "Japan", "--standard-period", "2015-2019"
    found = printed(wpp_db, "compare-standards", *BULGARIA_OPTIONS, *standards)
    assert found["standard"].tolist() == ["base", "mean", "target", LEVEL_20, "Japan, 2015-2019"]


def test_with_published_r0_only_named_standards_are_compared(west):
    data = {
        "fertility_rates": joined(rates(), {"fertility_rates": frame(range(15, 50), period="2001", rate=0.03)})[
            "fertility_rates"
        ]
    }
    data |= published(1.0, 0.5)
    result = ds.compare_standards(data, base=2000, standard=west)
    assert len(result.table) == 25
    assert row(result)["fertility_index_spread"] > 0
    with pytest.raises(ds.AnalysisError, match="name two or more with standard"):
        ds.compare_standards(data, base=2000)
