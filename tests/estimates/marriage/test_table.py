"""The table itself: published figures, its derived tables, and what holds for any table."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given as for_any
from hypothesis import settings
from hypothesis import strategies as st

import demostat as ds
from tests.estimates.marriage.cases import around_census, column, figure, from_rates, given, renamed, says, together

BULGARIA = given({15: 0.00002, 16: 0.00358}, {15: 0.00034, 16: 0.00030}, "2000-2001")
FRANCE = {"ever_married": 0.566728, "died_single": 0.016166, "still_single": 0.417106, "ever_married_gross": 0.569808}
SMALL = given({20: 0.2, 21: 0.5, 22: 0.25}, {20: 0.1, 21: 0.1, 22: 0.0})


def test_published_bulgarian_women():
    result = ds.nuptiality_table(BULGARIA, rounded=True)
    assert column(result, "marriages") == [2, 358]
    assert column(result, "deaths") == [34, 30]
    assert column(result, "single") == [100_000, 99_964]
    assert figure(result, "still_single") * 100_000 == pytest.approx(99_576)
    assert says(result, "covers ages 15 to 16")


def test_nothing_is_rounded_unasked():
    assert column(ds.nuptiality_table(BULGARIA), "marriages") == pytest.approx([2, 99_964 * 0.00358], rel=1e-13)


def test_published_marriages_after_the_last_ages():
    # Only B(49) and B(50) are published, so these probabilities are chosen to give them.
    result = ds.nuptiality_table(given({49: 104 / 100_000, 50: 76 / 99_896}), rounded=True)
    assert column(result, "marriages_after") == [180, 76]


def test_the_ages_between_are_not_invented():
    data = given({15: 0.00002, 16: 0.00358, 49: 0.004, 50: 0.003})
    with pytest.raises(ds.AnalysisError, match="marriage probability at age 17 is missing"):
        ds.nuptiality_table(data)


def test_france(french_data):
    result = ds.nuptiality_table(french_data, period=2012, sex="female")
    assert {name: figure(result, name) for name in FRANCE} == pytest.approx(FRANCE, abs=5e-7)
    assert figure(result, "mean_age") == pytest.approx(31.1839, abs=5e-5)
    assert result.table.set_index("age").loc["30", "marriage_probability"] == pytest.approx(12_993 / 254_332.01)


def test_france_by_command(french_command):
    done = french_command("nuptiality", "--period", "2012", "--sex", "female", "--summary", "--format", "csv")
    row = pd.read_csv(io.StringIO(done.stdout)).iloc[0]
    assert row[list(FRANCE)].to_dict() == pytest.approx(FRANCE, abs=5e-7)
    assert row["method"] == "parallelogram"
    assert "borrowed, age for age, from the population of 2011-01-01" in done.stderr
    assert "8 marriages fall outside the table" in done.stderr


def test_net_table():
    result = ds.nuptiality_table(SMALL, radix=1000)
    assert column(result, "single") == pytest.approx([1000, 700, 280])
    assert column(result, "marriages_after") == pytest.approx([620, 420, 70])
    assert column(result, "will_marry") == pytest.approx([0.62, 0.6, 0.25])
    assert column(result, "married_before") == pytest.approx([0, 0.2, 0.55])
    assert column(result, "died_single_before") == pytest.approx([0, 0.1, 0.17])
    assert figure(result, "mean_age") == pytest.approx((200 * 20.5 + 350 * 21.5 + 70 * 22.5) / 620)


def test_quartiles():
    summary = ds.nuptiality_table(SMALL).summary.iloc[0]
    ages = summary[["first_quartile_age", "median_age", "third_quartile_age"]].tolist()
    assert ages == pytest.approx([20 + 155 / 200, 21 + 110 / 350, 21 + 265 / 350])


def test_quartiles_of_groups_follow_the_curve():
    # Marriages rise along a line from none at 20, so a quarter of them are by 25.
    summary = ds.nuptiality_table(given({"20-24": 0.2, "25-29": 0.75})).summary.iloc[0]
    assert summary[["first_quartile_age", "median_age"]].tolist() == pytest.approx([25, 20 + 50**0.5], abs=0.01)


def test_gross_table():
    gross = ds.nuptiality_table(SMALL, radix=1).gross
    assert gross["marriage_probability"].tolist() == pytest.approx([0.2 / 0.95, 0.5 / 0.95, 0.25])
    assert gross["single"].tolist() == pytest.approx([1, 15 / 19, 15 / 19 * 9 / 19])


def test_marriage_cohort():
    cohort = ds.nuptiality_table(SMALL, radix=6200).marriage_cohort
    assert cohort["still_to_marry"].tolist() == pytest.approx([6200, 4200, 700])
    assert cohort["marriage_probability"].tolist() == pytest.approx([20 / 62, 35 / 42, 1])
    assert cohort["mean_age"].tolist()[1:] == pytest.approx([(21 * 35 + 22 * 7) / 42 + 0.5, 22.5])
    assert cohort["expected_wait"].tolist()[1:] == pytest.approx([7 / 42 + 0.5, 0.5])


def test_rounding_takes_a_half_upward_and_carries_on_from_it():
    result = ds.nuptiality_table(given({20: 0.145, 21: 0.5}), radix=100, rounded=True)
    assert column(result, "marriages") == [15, 43]


@settings(max_examples=20)
@for_any(st.lists(st.tuples(st.floats(0, 0.7), st.floats(0, 0.3)), min_size=1, max_size=30), st.booleans())
def test_three_fates_sum_to_one(pairs, rounded):
    g, q = (dict(enumerate(values, 16)) for values in zip(*pairs, strict=True))
    result = ds.nuptiality_table(given(g, q), rounded=rounded)
    assert result.summary[["ever_married", "died_single", "still_single"]].sum(axis=1).item() == pytest.approx(1)
    assert result.table[["married_before", "died_single_before", "single_share"]].sum(
        axis=1
    ).to_numpy() == pytest.approx(1)
    assert (np.diff(column(result, "single")) <= 0).all()


def test_row_order_does_not_matter(north):
    shuffled = {kind: part.sample(frac=1, random_state=1) for kind, part in north.items()}
    pd.testing.assert_frame_equal(ds.nuptiality_table(shuffled).table, ds.nuptiality_table(north).table)


@pytest.mark.parametrize("graduate", [False, True])
def test_a_mixed_batch_equals_its_populations_one_by_one(north, french_data, graduate):
    parts = [
        renamed(around_census(), "classical"),
        renamed(around_census("2001-03-01", deaths_by_status=False), "compared"),
        renamed(from_rates({"15-19": 10, "20-29": 300}, {"15-19": 1000, "20-29": 2000}), "groups"),
        renamed(SMALL, "given"),
        north,
        french_data,
    ]
    whole = ds.nuptiality_table(together(*parts), graduate=graduate)
    alone = [ds.nuptiality_table(data, graduate=graduate) for data in parts]
    assert whole.summary["method"].nunique() >= 4
    for name in ("table", "summary", "gross", "marriage_cohort", "methods", "methods_by_age", "closure"):
        expected = pd.concat([result.frames[name] for result in alone if name in result.frames])
        pd.testing.assert_frame_equal(
            whole.frames[name], expected.sort_values("area", kind="stable", ignore_index=True)
        )


def test_intervals_have_the_binomial_width():
    data = from_rates({20: 2000}, {20: 9000})
    result = ds.nuptiality_table(data, interval=0.95, replicates=10_000)
    width = figure(result, "ever_married_upper") - figure(result, "ever_married_lower")
    assert width == pytest.approx(2 * 1.96 * np.sqrt(0.2 * 0.8 / 10_000), rel=0.05)


@pytest.mark.parametrize("analysis", [ds.nuptiality_table, ds.nuptiality_model])
def test_intervals_need_counts(analysis):
    with pytest.raises(ds.AnalysisError, match="an interval needs counts"):
        analysis(SMALL, interval=0.95)
